/* AVX2 and FMA. A core starts two multiply-adds a cycle and each takes four, so the tiles keep up
 * to twelve sums in registers. Tile sizes are constants once inlined, and their loops unroll. */
#include "kernels.h"

#if defined(__x86_64__) && defined(__GNUC__)
#include <cpuid.h>
#include <immintrin.h>
#include <string.h>

#define KERNEL static __attribute__((target("avx2,fma")))
#define TILE KERNEL inline __attribute__((always_inline))
#define EACH(i, count) _Pragma("GCC unroll 16") for (int i = 0; i < (count); i++)

enum { PREFETCH_BYTES = 4096, MATCH_PASS = 2 };

KERNEL bool transpose(const double *in, int64_t stride, int channels, int rows, double *out,
                      int width) {
    __m256d sign = _mm256_set1_pd(-0.0), limit = _mm256_set1_pd(MAX_INPUT_UV), over = {0};
    ptrdiff_t across = channels & ~3, down = rows & ~1;
    for (ptrdiff_t c = 0; c < across; c += 4)
        for (ptrdiff_t t = 0; t < down; t += 2) {
            __m256d pairs[2];
            EACH(i, 2) {
                const double *low = in + (c + i) * stride + t;
                pairs[i] = _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(low)),
                                                _mm_loadu_pd(low + 2 * stride), 1);
                __m256d size = _mm256_andnot_pd(sign, pairs[i]);
                over = _mm256_or_pd(over, _mm256_cmp_pd(size, limit, _CMP_NLE_UQ));
            }
            _mm256_storeu_pd(out + t * width + c, _mm256_unpacklo_pd(pairs[0], pairs[1]));
            _mm256_storeu_pd(out + (t + 1) * width + c, _mm256_unpackhi_pd(pairs[0], pairs[1]));
        }
    bool sound = !_mm256_movemask_pd(over);
    return striate_transpose_rest(in, stride, channels, rows, out, width, across, down) && sound;
}

TILE void filter_tile(const monic_section *by, float *state, const float *in, float *out, int rows,
                      int width, int vectors) {
    __m256 b1 = _mm256_set1_ps(by->b1), b2 = _mm256_set1_ps(by->b2);
    __m256 a1 = _mm256_set1_ps(by->a1), a2 = _mm256_set1_ps(by->a2);
    __m256 w1[3], w2[3];
    EACH(v, vectors) {
        w1[v] = _mm256_loadu_ps(state + 8 * v);
        w2[v] = _mm256_loadu_ps(state + width + 8 * v);
    }
    _Pragma("GCC unroll 2") for (int t = 0; t < rows; t++, in += width, out += width)
        EACH(v, vectors) {
        __m256 w = _mm256_fnmadd_ps(a2, w2[v], _mm256_loadu_ps(in + 8 * v));
        w = _mm256_fnmadd_ps(a1, w1[v], w);
        _mm256_storeu_ps(out + 8 * v, _mm256_fmadd_ps(b1, w1[v], _mm256_fmadd_ps(b2, w2[v], w)));
        w2[v] = w1[v];
        w1[v] = w;
    }
    EACH(v, vectors) {
        _mm256_storeu_ps(state + 8 * v, w1[v]);
        _mm256_storeu_ps(state + width + 8 * v, w2[v]);
    }
}

KERNEL void filter_section(const monic_section *by, float *state, const float *in, float *out,
                           int rows, int width) {
    int c = 0;
    for (; c + 24 <= width; c += 24) filter_tile(by, state + c, in + c, out + c, rows, width, 3);
    if (width - c == 16) filter_tile(by, state + c, in + c, out + c, rows, width, 2);
    if (width - c == 8) filter_tile(by, state + c, in + c, out + c, rows, width, 1);
}

TILE void filter_double_tile(const section *by, double *state, double *signal, int stride,
                             int rows, int width, int vectors) {
    __m256d b0 = _mm256_set1_pd(by->b0), b1 = _mm256_set1_pd(by->b1), b2 = _mm256_set1_pd(by->b2);
    __m256d a1 = _mm256_set1_pd(by->a1), a2 = _mm256_set1_pd(by->a2);
    __m256d s1[4], s2[4];
    EACH(v, vectors) {
        s1[v] = _mm256_loadu_pd(state + 4 * v);
        s2[v] = _mm256_loadu_pd(state + width + 4 * v);
    }
    for (ptrdiff_t t = 0; t < rows; t++) EACH(v, vectors) {
        double *at = signal + t * stride + 4 * v;
        __m256d x = _mm256_loadu_pd(at), y = _mm256_fmadd_pd(b0, x, s1[v]);
        s1[v] = _mm256_fnmadd_pd(a1, y, _mm256_fmadd_pd(b1, x, s2[v]));
        s2[v] = _mm256_fnmadd_pd(a2, y, _mm256_mul_pd(b2, x));
        _mm256_storeu_pd(at, y);
    }
    EACH(v, vectors) {
        _mm256_storeu_pd(state + 4 * v, s1[v]);
        _mm256_storeu_pd(state + width + 4 * v, s2[v]);
    }
}

KERNEL void filter_double(const section *by, double *state, double *signal, int stride, int rows,
                          int width) {
    int c = 0;
    for (; c + 16 <= width; c += 16)
        filter_double_tile(by, state + c, signal + c, stride, rows, width, 4);
    if (c < width) filter_double_tile(by, state + c, signal + c, stride, rows, width, 2);
}

typedef __m256 vector;
TILE vector add_times(vector a, float k, vector b) { return _mm256_fmadd_ps(_mm256_set1_ps(k), b, a); }
#include "plain_loops.h"
#include "section_by_section.h"
#include "toom_evaluate.h"

/* One load repeats two neighbouring channels across a vector, to meet their weights for a group
 * of four components. Even and odd lanes are added at the end. */
TILE void spatial_tile(const spatial_job *job, int row, int group, int rows, int groups) {
    __m256 sums[6][2];
    EACH(r, rows) EACH(g, groups) sums[r][g] = _mm256_setzero_ps();
    ptrdiff_t stride = job->x_stride, group_stride = job->group_stride;
    const float *w = job->weights + group * group_stride;
    for (int d = 0; d < job->taps; d++) {
        const float *x = job->x + (row + d) * stride;
        for (const float *end = x + job->channels; x < end; x += 2, w += 8) {
            __m256 weights[2];
            EACH(g, groups) weights[g] = _mm256_loadu_ps(w + g * group_stride);
            EACH(r, rows) {
                double bits;
                memcpy(&bits, x + r * stride, sizeof bits);
                __m256 pair = _mm256_castpd_ps(_mm256_set1_pd(bits));
                EACH(g, groups) sums[r][g] = _mm256_fmadd_ps(pair, weights[g], sums[r][g]);
            }
        }
    }
    EACH(r, rows) EACH(g, groups) {
        __m128 low = _mm256_castps256_ps128(sums[r][g]), high = _mm256_extractf128_ps(sums[r][g], 1);
        float *out = job->out + ((row + r) * job->groups + group + g) * GROUP;
        _mm_storeu_ps(out, _mm_hadd_ps(low, high));
    }
}

TILE void spatial_rows(const spatial_job *job, int group, int groups) {
    int row = 0;
    for (; row + 6 <= job->rows; row += 6) spatial_tile(job, row, group, 6, groups);
    EACH(rows, 6) if (rows && job->rows - row == rows) spatial_tile(job, row, group, rows, groups);
}

KERNEL void spatial(const spatial_job *job) {
    int group = 0;
    for (; group + 2 <= job->groups; group += 2) spatial_rows(job, group, 2);
    if (group < job->groups) spatial_rows(job, group, 1);
}

TILE void product_tile(const product_job *job, int row, int panel, int rows, int panels) {
    ptrdiff_t width = job->panels * PANEL, at = row * width + panel * PANEL;
    ptrdiff_t a_stride = job->rows, b_stride = job->depth_stride, apart = job->panel_stride;
    int vectors = 3 * panels;
    __m256 sums[4][9];
    EACH(r, rows) EACH(v, vectors) sums[r][v] = _mm256_setzero_ps();
    if (job->start)
        EACH(r, rows) EACH(v, vectors) sums[r][v] = _mm256_loadu_ps(job->start + at + r * width + 8 * v);
    const float *a = job->a + row, *b = job->b + panel * apart;
    for (ptrdiff_t d = 0; d < job->depth; d++) {
        __m256 columns[9];
        EACH(v, vectors) columns[v] = _mm256_loadu_ps(b + v / 3 * apart + d * b_stride + v % 3 * 8);
        EACH(r, rows) {
            __m256 value = _mm256_set1_ps(a[d * a_stride + r]);
            EACH(v, vectors) sums[r][v] = _mm256_fmadd_ps(value, columns[v], sums[r][v]);
        }
    }
    float *out = job->out + at;
    EACH(r, rows) EACH(v, vectors) _mm256_storeu_ps(out + r * width + 8 * v, sums[r][v]);
}

KERNEL void product(const product_job *job) {
    int whole = job->rows & ~3;
    for (int panel = 0; panel < job->panels; panel++)
        for (int row = 0; row < whole; row += 4) product_tile(job, row, panel, 4, 1);
    for (int row = whole; row < job->rows; row++) {
        int panel = 0;
        for (; panel + 3 <= job->panels; panel += 3) product_tile(job, row, panel, 1, 3);
        if (job->panels - panel == 2) product_tile(job, row, panel, 1, 2);
        if (job->panels - panel == 1) product_tile(job, row, panel, 1, 1);
    }
}

/* Consecutive blocks in a single pass over the sums. */
TILE void match_tile(const match_job *job, const __m256i *values, const int32_t *levels,
                     const float *steps, int pairs, int blocks) {
    __m256i weights[2][MATCH_BLOCK / 2];
    __m256 scales[2];
    EACH(b, blocks) {
        scales[b] = _mm256_set1_ps(steps[b]);
        EACH(p, pairs) weights[b][p] = _mm256_set1_epi32(levels[b * MATCH_BLOCK / 2 + p]);
    }
    ptrdiff_t apart = job->width / 8 * pairs;
    for (float *sums = job->sums, *end = sums + job->width; sums < end; sums += 8, values += pairs) {
        __m256 sum = _mm256_loadu_ps(sums);
        EACH(b, blocks) {
            __m256i exact = _mm256_setzero_si256();
            EACH(p, pairs) {
                const __m256i *at = values + b * apart + p;
                if (p % 2 == 0) __builtin_prefetch((const void *)((uintptr_t)at + PREFETCH_BYTES));
                exact = _mm256_add_epi32(exact, _mm256_madd_epi16(weights[b][p], _mm256_loadu_si256(at)));
            }
            sum = _mm256_fmadd_ps(scales[b], _mm256_cvtepi32_ps(exact), sum);
        }
        _mm256_storeu_ps(sums, sum);
    }
}

#include "x86_loops.h"

const kernel_table striate_avx2_table = {
    "avx2", 2, 4, transpose, filter, filter_double, evaluate, spatial, product,
    match, column_dots, PLAIN_LOOPS,
};

/* The bits of the widest vectors, or 0 without AVX2 and FMA. It asks the processor itself, as
 * `__builtin_cpu_supports` needs a library that Zig does not link. */
static int vector_bits(void) {
    unsigned eax, ebx, ecx, edx, saved, needed = bit_FMA | bit_OSXSAVE | bit_AVX;
    if (!__get_cpuid(1, &eax, &ebx, &ecx, &edx) || (ecx & needed) != needed) return 0;
    /* Which registers the operating system saves between threads. */
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(edx) : "c"(0));
    if ((saved & 6) != 6 || !__get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx)) return 0;
    if (!(ebx & bit_AVX2)) return 0;
    unsigned wide = bit_AVX512F | bit_AVX512DQ | bit_AVX512BW;
    return (saved & 0xe0) == 0xe0 && (ebx & wide) == wide ? 512 : 256;
}

const kernel_table *striate_avx2_kernel(bool widened) {
    int bits = vector_bits();
    return !bits ? NULL : bits == 512 && widened ? &striate_avx512_table : &striate_avx2_table;
}
#else
const kernel_table *striate_avx2_kernel(bool widened) { return (void)widened, NULL; }
#endif
