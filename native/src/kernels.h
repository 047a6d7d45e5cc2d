/* The inner loops, one table for each instruction set.
 *
 * Signals are time-major: a row is one sample of all channels, padded with zeros to whole vectors.
 * Every kernel adds up each output in one fixed order whatever the number of rows, which is why
 * results are the same to the bit for any chunking of the stream. */
#ifndef STRIATE_KERNELS_H
#define STRIATE_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    LANES = 8,  /* every `width` is a multiple of this */
    GROUP = 4,  /* components in one group of packed spatial weights */
    PANEL = 24, /* columns in one panel of a matrix product */
    SPATIAL_ROWS = 6,
    MOST_TILE_ROWS = 8,
    CACHE_LINE = 64,
    MATCH_BLOCK = 8,
    MATCH_LEVELS = 32760,
    POINTS = 8, /* of Toom-Cook filtering */
};

#define MAX_INPUT_UV 1e9
#define TINY 1e-30f /* added to a magnitude, so that it can divide */

/* A second-order section with a0 = 1, run in transposed direct form II. */
typedef struct {
    double b0, b1, b2, a1, a2;
} section;

/* The same with b0 = 1, run in direct form II. */
typedef struct {
    float b1, b2, a1, a2;
} monic_section;

/* Memory that will be read soon. A kernel that has the time asks the cache for it a line at a
 * time between its multiplications, and moves `next` on. Addresses are integers, because `next`
 * may pass the end. */
typedef struct {
    uintptr_t next, end;
    uintptr_t step; /* bytes from one request to the next: a CACHE_LINE, or less to go slower */
} lookahead;

static inline uintptr_t lookahead_step(const lookahead *soon) {
    return soon && soon->next < soon->end ? soon->step : 0;
}

/* out[t][k] = sum over d < taps, c < channels of x[t + d][c] * weight(d, c, k) */
typedef struct {
    const float *x;
    int x_stride;
    int channels; /* even */
    int taps;
    /* [group][tap][c / interleave][GROUP][c % interleave], with groups `group_stride` apart */
    const float *weights;
    int group_stride;
    int groups;
    float *out; /* (rows, groups * GROUP) */
    int rows;
    lookahead *soon; /* or NULL */
} spatial_job;

/* out[r][j] = start[r][j] + sum over d < depth of a[d][r] * b[d][j] */
typedef struct {
    const float *a; /* (depth, rows) */
    int rows;
    int depth;
    const float *b; /* b[d][j] is at j / PANEL * panel_stride + d * depth_stride + j % PANEL */
    int panel_stride;
    int depth_stride;
    int panels;
    const float *start; /* like `out`, and may be it; NULL for zeros */
    float *out;         /* (rows, panels * PANEL) */
    lookahead *soon;    /* or NULL */
} product_job;

/* sums[j] += sum over t < rows, c < components of z[t][c] * value(t, c, j)
 *
 * A row of z is cut into blocks of `size`. Each is rounded to integers whose magnitudes add up to
 * MATCH_LEVELS, so that its products with the values add up exactly in 32 bits. */
typedef struct {
    const float *z; /* (rows, components), with MATCH_BLOCK more floats that may be read */
    int rows;
    int components;
    int size;              /* even, and at most MATCH_BLOCK */
    const int16_t *values; /* [block][j / LANES][c / interleave][LANES][c % interleave] */
    int width;
    float *sums;
} match_job;

typedef struct {
    const char *name;
    int interleave; /* 2 if the kernel multiplies neighbouring terms of a sum at once, else 1 */
    int tile_rows;  /* `product` is fastest for a multiple of this, at most MOST_TILE_ROWS */

    /* out[t * width + c] = in[c * stride + t]. False if a value is NaN or beyond +-MAX_INPUT_UV. */
    bool (*transpose)(const double *in, int64_t stride, int channels, int rows, double *out,
                      int width);

    /* One section over (rows, width); `state` is (2, width). `in` may be `out`. */
    void (*filter)(const monic_section *by, float *state, const float *in, float *out, int rows,
                   int width);
    /* The same in place, in double precision. A negative `stride` runs backwards in time. */
    void (*filter_double)(const section *by, double *state, double *signal, int stride, int rows,
                          int width);

    /* Evaluates each of `blocks` runs of POINTS rows, which begin POINTS / 2 rows apart, as fir.c
     * describes. `out` is (blocks, POINTS, width). Both are aligned to whole vectors. */
    void (*evaluate)(const float *x, int blocks, int width, float *out);

    void (*spatial)(const spatial_job *job);
    void (*product)(const product_job *job);
    void (*match)(const match_job *job);

    /* out[j] = sum over d < depth of a[d * stride + j] * b[d * stride + j]. `out` may be a row
     * of `a`. */
    void (*column_dots)(const float *a, const float *b, int stride, int depth, int width,
                        float *out);

    /* out[k] = sum over r < rows of exp(evidence[r][k] + log_prior[r][k] - top). Returns `top`,
     * which is the largest of those sums of two and `least`. */
    float (*masses)(const float *evidence, const float *log_prior, int rows, int columns,
                    float least, float *out);
} kernel_table;

static inline int round_up(int value, int step) { return (value + step - 1) / step * step; }
static inline int smaller(int a, int b) { return a < b ? a : b; }
static inline int larger(int a, int b) { return a > b ? a : b; }

/* Finishes a `transpose` of which the first `across` channels of the first `down` rows are done. */
bool striate_transpose_rest(const double *in, int64_t stride, int channels, int rows, double *out,
                            int width, ptrdiff_t across, ptrdiff_t down);

/* Each is NULL where the CPU or the compiler lacks the instruction set. If `widened`, AVX2's uses
 * 512-bit vectors where there are any. */
const kernel_table *striate_avx2_kernel(bool widened);
const kernel_table *striate_neon_kernel(void);
const kernel_table *striate_portable_kernel(void);

/* `spatial` does only whole tiles of SPATIAL_ROWS, and `product` needs ones of MOST_TILE_ROWS. */
void striate_avx512_filter(const monic_section *by, float *state, const float *in, float *out,
                           int rows, int width);
void striate_avx512_spatial(const spatial_job *job);
void striate_avx512_product(const product_job *job);

/* The kernel of that name, the fastest for NULL, or NULL if this CPU cannot run it. "avx2-256" is
 * AVX2's without 512-bit vectors. */
const kernel_table *striate_find_kernel(const char *name);

#endif
