/* The AVX2 kernel on 512-bit vectors, for processors that have them. It adds the same terms in the
 * same order, so its results are the same to the bit. */
#include "kernels.h"

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#include <string.h>

/* These versions of Clang count the vectors' width as a feature of its own. */
#if defined(__clang__) && !defined(__apple_build_version__) && \
    __clang_major__ >= 18 && __clang_major__ <= 21
#define KERNEL static __attribute__((target("fma,avx512f,avx512dq,avx512bw,evex512")))
#else
#define KERNEL static __attribute__((target("fma,avx512f,avx512dq,avx512bw")))
#endif
#define TILE KERNEL inline __attribute__((always_inline))
#define EACH(i, count) _Pragma("GCC unroll 16") for (int i = 0; i < (count); i++)

enum { ROWS = MOST_TILE_ROWS, SPATIAL_ROWS = 7, MATCH_PASS = 4 };
enum { AHEAD_BYTES = 1152, MATCH_AHEAD_BYTES = 512 };

/* A vector, or its first half with zeros after it. */
TILE __m512 load(const float *at, bool whole) {
    return whole ? _mm512_loadu_ps(at) : _mm512_zextps256_ps512(_mm256_loadu_ps(at));
}

TILE void store(float *at, __m512 values, bool whole) {
    if (whole)
        _mm512_storeu_ps(at, values);
    else
        _mm256_storeu_ps(at, _mm512_castps512_ps256(values));
}

/* Eight samples of eight channels, or fewer. Returns the bits of the largest magnitude, which are
 * greatest for NaN. */
TILE __m512i transpose_tile(const double *in, int64_t stride, int channels, int rows, double *out,
                            ptrdiff_t width) {
    __m512d x[8], y[8];
    __m512i most = _mm512_setzero_si512();
    EACH(c, 8) {
        x[c] = c < channels ? _mm512_maskz_loadu_pd((__mmask8)((1 << rows) - 1), in + c * stride)
                            : _mm512_setzero_pd();
        most = _mm512_max_epi64(most, _mm512_castpd_si512(_mm512_abs_pd(x[c])));
    }
    EACH(i, 4) {
        y[i] = _mm512_unpacklo_pd(x[2 * i], x[2 * i + 1]);
        y[i + 4] = _mm512_unpackhi_pd(x[2 * i], x[2 * i + 1]);
    }
    EACH(pass, 2) {
        EACH(i, 4) {
            x[i] = _mm512_shuffle_f64x2(y[2 * i], y[2 * i + 1], 0x88);
            x[i + 4] = _mm512_shuffle_f64x2(y[2 * i], y[2 * i + 1], 0xdd);
        }
        EACH(i, 8) y[i] = x[i];
    }
    EACH(t, 8) if (t < rows) _mm512_storeu_pd(out + t * width, y[t]);
    return most;
}

KERNEL bool transpose(const double *in, int64_t stride, int channels, int rows, double *out,
                      int width) {
    __m512i most = _mm512_setzero_si512();
    for (int c = 0; c < channels; c += 8)
        for (int t = 0; t < rows; t += 8) {
            const double *from = in + c * stride + t;
            double *to = out + t * width + c;
            most = _mm512_max_epi64(
                most, c + 8 <= channels && t + 8 <= rows
                          ? transpose_tile(from, stride, 8, 8, to, width)
                          : transpose_tile(from, stride, channels - c, smaller(8, rows - t), to, width));
        }
    return !_mm512_cmpgt_epi64_mask(most, _mm512_castpd_si512(_mm512_set1_pd(MAX_INPUT_UV)));
}

/* One or two sections in a pass over `halves` half vectors. */
TILE void filter_tile(const monic_section *by, int sections, float *state, const float *in,
                      float *out, int rows, ptrdiff_t width, int halves) {
    int vectors = (halves + 1) / 2;
    __m512 b1[2], b2[2], a1[2], a2[2], w1[2][3], w2[2][3];
    EACH(s, sections) {
        b1[s] = _mm512_set1_ps(by[s].b1), b2[s] = _mm512_set1_ps(by[s].b2);
        a1[s] = _mm512_set1_ps(by[s].a1), a2[s] = _mm512_set1_ps(by[s].a2);
        EACH(v, vectors) {
            w1[s][v] = load(state + 2 * s * width + 16 * v, v < halves / 2);
            w2[s][v] = load(state + (2 * s + 1) * width + 16 * v, v < halves / 2);
        }
    }
    _Pragma("GCC unroll 2") for (int t = 0; t < rows; t++, in += width, out += width) {
        __m512 x[3];
        EACH(v, vectors) x[v] = load(in + 16 * v, v < halves / 2);
        EACH(s, sections) EACH(v, vectors) {
            __m512 w = _mm512_fnmadd_ps(a1[s], w1[s][v], _mm512_fnmadd_ps(a2[s], w2[s][v], x[v]));
            x[v] = _mm512_fmadd_ps(b1[s], w1[s][v], _mm512_fmadd_ps(b2[s], w2[s][v], w));
            w2[s][v] = w1[s][v];
            w1[s][v] = w;
        }
        EACH(v, vectors) store(out + 16 * v, x[v], v < halves / 2);
    }
    EACH(s, sections) EACH(v, vectors) {
        store(state + 2 * s * width + 16 * v, w1[s][v], v < halves / 2);
        store(state + (2 * s + 1) * width + 16 * v, w2[s][v], v < halves / 2);
    }
}

KERNEL void filter(const monic_section *by, int sections, float *state, const float *in, float *out,
                   int rows, int width) {
    for (; sections >= 2; sections -= 2, by += 2, state += 4 * width, in = out)
        for (int c = 0; c < width; c += 48)
            EACH(h, 6) if (smaller(48, width - c) == 8 * (h + 1))
                filter_tile(by, 2, state + c, in + c, out + c, rows, width, h + 1);
    striate_avx2_table.filter(by, sections, state, in, out, rows, width);
}

TILE void filter_double_tile(const section *by, double *state, double *signal, ptrdiff_t stride,
                             int rows, int width, int vectors) {
    __m512d b0 = _mm512_set1_pd(by->b0), b1 = _mm512_set1_pd(by->b1), b2 = _mm512_set1_pd(by->b2);
    __m512d a1 = _mm512_set1_pd(by->a1), a2 = _mm512_set1_pd(by->a2), s1[5], s2[5];
    EACH(v, vectors) {
        s1[v] = _mm512_loadu_pd(state + 8 * v);
        s2[v] = _mm512_loadu_pd(state + width + 8 * v);
    }
    for (ptrdiff_t t = 0; t < rows; t++) EACH(v, vectors) {
        double *at = signal + t * stride + 8 * v;
        __m512d x = _mm512_loadu_pd(at), y = _mm512_fmadd_pd(b0, x, s1[v]);
        s1[v] = _mm512_fnmadd_pd(a1, y, _mm512_fmadd_pd(b1, x, s2[v]));
        s2[v] = _mm512_fnmadd_pd(a2, y, _mm512_mul_pd(b2, x));
        _mm512_storeu_pd(at, y);
    }
    EACH(v, vectors) {
        _mm512_storeu_pd(state + 8 * v, s1[v]);
        _mm512_storeu_pd(state + width + 8 * v, s2[v]);
    }
}

KERNEL void filter_double(const section *by, double *state, double *signal, int stride, int rows,
                          int width) {
    for (int c = 0; c < width; c += 40)
        EACH(v, 5) if (smaller(40, width - c) == 8 * (v + 1))
            filter_double_tile(by, state + c, signal + c, stride, rows, width, v + 1);
}

typedef __m512 vector;
TILE vector add_times(vector a, float k, vector b) { return _mm512_fmadd_ps(_mm512_set1_ps(k), b, a); }
#include "plain_loops.h"
#include "toom_points.h"

/* Each run shares its first half with the one before, which stays in registers. */
TILE void evaluate_tile(const float *x, int blocks, ptrdiff_t width, float *out, bool whole) {
    vector rows[POINTS], at[POINTS];
    EACH(i, 4) rows[i + 4] = load(x + i * width, whole);
    for (; blocks; blocks--, out += POINTS * width) {
        x += 4 * width;
        EACH(i, 4) rows[i] = rows[i + 4], rows[i + 4] = load(x + i * width, whole);
        to_points(rows, 1, at);
        EACH(i, POINTS) store(out + i * width, at[i], whole);
    }
}

KERNEL void evaluate(const float *x, int blocks, int width, float *out) {
    int c = 0;
    for (; c + 16 <= width; c += 16) evaluate_tile(x + c, blocks, width, out + c, true);
    if (c < width) evaluate_tile(x + c, blocks, width, out + c, false);
}

/* A vector holds two groups, each laid out as for AVX2. */
TILE void spatial_tile(const spatial_job *job, int row, int group, int rows, int groups) {
    int vectors = (groups + 1) / 2;
    __m512 sums[SPATIAL_ROWS][2];
    EACH(r, rows) EACH(v, vectors) sums[r][v] = _mm512_setzero_ps();
    ptrdiff_t stride = job->x_stride, group_stride = job->group_stride;
    const float *w = job->weights + group * group_stride;
    for (int d = 0; d < job->taps; d++) {
        const float *x = job->x + (row + d) * stride;
        for (const float *end = x + job->channels; x < end; x += 2, w += 8) {
            __m512 weights[2];
            EACH(v, vectors) weights[v] = load(w + 2 * v * group_stride, false);
            EACH(v, groups / 2)
                weights[v] =
                    _mm512_insertf32x8(weights[v], _mm256_loadu_ps(w + (2 * v + 1) * group_stride), 1);
            EACH(r, rows) {
                double bits;
                memcpy(&bits, x + r * stride, sizeof bits);
                __m512 pair = _mm512_castpd_ps(_mm512_set1_pd(bits));
                EACH(v, vectors) sums[r][v] = _mm512_fmadd_ps(pair, weights[v], sums[r][v]);
            }
        }
    }
    ptrdiff_t width = job->groups * GROUP;
    float *out = job->out + row * width + group * GROUP;
    EACH(r, rows) EACH(v, vectors) {
        __m512 both = sums[r][v] + _mm512_movehdup_ps(sums[r][v]);
        __m256 even = _mm256_castsi256_ps(_mm512_cvtepi64_epi32(_mm512_castps_si512(both)));
        if (v < groups / 2)
            _mm256_storeu_ps(out + r * width + 8 * v, even);
        else
            _mm_storeu_ps(out + r * width + 8 * v, _mm256_castps256_ps128(even));
    }
}

/* Each size of tile is a function, because within one the compiler runs out of registers. */
#define SPATIAL_TILE(rows, groups) \
    KERNEL void spatial_##rows##_##groups(const spatial_job *job, int row, int group) { \
        spatial_tile(job, row, group, rows, groups); \
    }
#define SPATIAL_TILES(rows) \
    SPATIAL_TILE(rows, 1) SPATIAL_TILE(rows, 2) SPATIAL_TILE(rows, 3) SPATIAL_TILE(rows, 4)
#define NAMES(rows) {spatial_##rows##_1, spatial_##rows##_2, spatial_##rows##_3, spatial_##rows##_4}
SPATIAL_TILES(1) SPATIAL_TILES(2) SPATIAL_TILES(3) SPATIAL_TILES(4)
SPATIAL_TILES(5) SPATIAL_TILES(6) SPATIAL_TILES(7)

/* Rows are shared evenly among the tiles, as a tile of few waits for its own sums. */
static void spatial(const spatial_job *job) {
    static void (*const tile[SPATIAL_ROWS][4])(const spatial_job *, int, int) = {
        NAMES(1), NAMES(2), NAMES(3), NAMES(4), NAMES(5), NAMES(6), NAMES(7)};
    if (job->groups == 1) {
        striate_avx2_table.spatial(job);
        return;
    }
    for (int group = 0; group < job->groups; group += 4)
        for (int row = 0, tiles = (job->rows + SPATIAL_ROWS - 1) / SPATIAL_ROWS; tiles; tiles--) {
            int rows = tiles > 1 ? (job->rows - row) / tiles : job->rows - row;
            tile[rows - 1][smaller(4, job->groups - group) - 1](job, row, group);
            row += rows;
        }
}

/* Two panels make three vectors, and one panel a vector and a half. */
TILE void product_tile(const product_job *job, int row, int panel, int panels) {
    ptrdiff_t width = job->panels * PANEL, at = row * width + panel * PANEL;
    ptrdiff_t a_stride = job->rows, b_stride = job->depth_stride, apart = job->panel_stride;
    int vectors = 1 + panels;
    __mmask16 lanes[] = {0xffff, panels == 2 ? 0xffff : 0xff, 0xffff};
    __m512 sums[ROWS][3];
    EACH(r, ROWS) EACH(v, vectors) sums[r][v] = _mm512_setzero_ps();
    if (job->start)
        EACH(r, ROWS) EACH(v, vectors)
            sums[r][v] = _mm512_maskz_loadu_ps(lanes[v], job->start + at + r * width + 16 * v);
    const float *a = job->a + row, *b = job->b + panel * apart;
    int depths[] = {job->late, job->depth - job->late - job->early, job->early};
    EACH(part, 3)
        for (int d = depths[part]; d; d--, a += a_stride, b += b_stride) {
            __m512 columns[3] = {load(b, true), load(b + 16, false)};
            if (panels == 2) {
                columns[1] = _mm512_insertf32x8(columns[1], _mm256_loadu_ps(b + apart), 1);
                columns[2] = load(b + apart + 8, true);
            }
            /* The processor's own prefetching leaves these loads waiting on the second cache. */
            EACH(p, panels) EACH(i, 2)
                __builtin_prefetch((const void *)((uintptr_t)(b + p * apart) + AHEAD_BYTES + i * 48u));
            EACH(r, ROWS) if (r < ROWS / 2 ? part != 0 : part != 2) {
                __m512 value = _mm512_set1_ps(a[r]);
                EACH(v, vectors) sums[r][v] = _mm512_fmadd_ps(value, columns[v], sums[r][v]);
            }
        }
    float *out = job->out + at;
    EACH(r, ROWS) EACH(v, vectors)
        _mm512_mask_storeu_ps(out + r * width + 16 * v, lanes[v], sums[r][v]);
}

KERNEL void product(const product_job *job) {
    if (job->rows % ROWS) {
        striate_avx2_table.product(job);
        return;
    }
    int panel = 0;
    for (; panel + 2 <= job->panels; panel += 2)
        for (int row = 0; row < job->rows; row += ROWS) product_tile(job, row, panel, 2);
    for (int row = 0; panel < job->panels && row < job->rows; row += ROWS)
        product_tile(job, row, panel, 1);
}

/* One block's products with 16 templates, or with 8 and zeros. The first `pairs` half vectors of
 * `values` belong to the first 8. */
TILE __m512 match_block(const __m256i *values, const __m512i *weights, int pairs, bool whole) {
    __m512i zero = _mm512_setzero_si512(), low = zero, high = zero, both = zero;
    EACH(v, pairs) {
        if (!whole && 2 * v >= pairs) continue;
        const __m256i *at = values + 2 * v;
        __builtin_prefetch((const void *)((uintptr_t)at + MATCH_AHEAD_BYTES));
        __m512i templates = _mm512_castps_si512(load((const float *)at, whole || 2 * v + 1 < pairs));
        __m512i *sum = 2 * v + 1 < pairs ? &low : 2 * v >= pairs ? &high : &both;
        *sum = _mm512_add_epi32(*sum, _mm512_madd_epi16(weights[v], templates));
    }
    both = _mm512_add_epi32(both, _mm512_mask_blend_epi32(0xff00, low, high));
    return _mm512_cvtepi32_ps(_mm512_add_epi32(both, _mm512_shuffle_i64x2(low, high, 0x4e)));
}

TILE void match_tile(const match_job *job, const __m256i *values, const int32_t *levels,
                     const float *steps, int pairs, int blocks) {
    __m512i weights[MATCH_PASS][MATCH_BLOCK / 2];
    __m512 scales[MATCH_PASS];
    EACH(b, blocks) {
        const int32_t *own = levels + b * MATCH_BLOCK / 2;
        scales[b] = _mm512_set1_ps(steps[b]);
        EACH(v, pairs)
            weights[b][v] = _mm512_mask_set1_epi32(_mm512_set1_epi32(own[2 * v % pairs]), 0xff00,
                                                   own[(2 * v + 1) % pairs]);
    }
    ptrdiff_t apart = job->width / 8 * pairs;
    float *sums = job->sums, *end = sums + job->width;
    EACH(half, 2)
        for (; end - sums >= (half ? 8 : 16); sums += half ? 8 : 16, values += (2 - half) * pairs) {
            __m512 sum = load(sums, !half);
            EACH(b, blocks)
                sum = _mm512_fmadd_ps(scales[b],
                                      match_block(values + b * apart, weights[b], pairs, !half), sum);
            store(sums, sum, !half);
        }
}

#include "x86_loops.h"

const kernel_table striate_avx512_table = {
    "avx2", 2, ROWS, transpose, filter, filter_double, evaluate, spatial, product,
    match, column_dots, PLAIN_LOOPS,
};
#endif
