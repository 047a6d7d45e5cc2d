/* Three loops of the AVX2 kernel on 512-bit vectors, for processors that have them. They add the
 * same terms in the same order, so their results are the same to the bit. */
#include "kernels.h"

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#include <string.h>

/* These versions of Clang count the vectors' width as a feature of its own. */
#if defined(__clang__) && !defined(__apple_build_version__) && \
    __clang_major__ >= 18 && __clang_major__ <= 21
#define WIDE __attribute__((target("avx512f,avx512dq,evex512")))
#else
#define WIDE __attribute__((target("avx512f,avx512dq")))
#endif
#define TILE static inline WIDE __attribute__((always_inline))
#define EACH(i, count) _Pragma("GCC unroll 16") for (int i = 0; i < (count); i++)

enum { ROWS = MOST_TILE_ROWS, AHEAD_BYTES = 1152 };

/* The last vector may be half a one. */
TILE void filter_tile(const monic_section *by, float *state, const float *in, float *out, int rows,
                      int width, int vectors, __mmask16 last) {
    __m512 b1 = _mm512_set1_ps(by->b1), b2 = _mm512_set1_ps(by->b2);
    __m512 a1 = _mm512_set1_ps(by->a1), a2 = _mm512_set1_ps(by->a2);
    __m512 w1[5], w2[5];
    __mmask16 lanes[5];
    EACH(v, vectors) {
        lanes[v] = v == vectors - 1 ? last : 0xffff;
        w1[v] = _mm512_maskz_loadu_ps(lanes[v], state + 16 * v);
        w2[v] = _mm512_maskz_loadu_ps(lanes[v], state + width + 16 * v);
    }
    _Pragma("GCC unroll 2") for (int t = 0; t < rows; t++, in += width, out += width) {
        __m512 x[5];
        EACH(v, vectors) x[v] = _mm512_maskz_loadu_ps(lanes[v], in + 16 * v);
        EACH(v, vectors) {
            __m512 w = _mm512_fnmadd_ps(a1, w1[v], _mm512_fnmadd_ps(a2, w2[v], x[v]));
            __m512 y = _mm512_fmadd_ps(b1, w1[v], _mm512_fmadd_ps(b2, w2[v], w));
            if (lanes[v] == 0xffff)
                _mm512_storeu_ps(out + 16 * v, y);
            else
                _mm256_storeu_ps(out + 16 * v, _mm512_castps512_ps256(y));
            w2[v] = w1[v];
            w1[v] = w;
        }
    }
    EACH(v, vectors) {
        _mm512_mask_storeu_ps(state + 16 * v, lanes[v], w1[v]);
        _mm512_mask_storeu_ps(state + width + 16 * v, lanes[v], w2[v]);
    }
}

WIDE void striate_avx512_filter(const monic_section *by, float *state, const float *in, float *out,
                                int rows, int width) {
    for (int c = 0; c < width; c += 80) {
        int left = smaller(80, width - c);
        __mmask16 last = left % 16 ? 0xff : 0xffff;
        EACH(v, 5) if ((left - 1) / 16 == v)
            filter_tile(by, state + c, in + c, out + c, rows, width, v + 1, last);
    }
}

/* A vector holds two groups, each laid out as for AVX2. */
TILE void spatial_tile(const spatial_job *job, int row, int group, int groups) {
    int vectors = (groups + 1) / 2;
    __m512 sums[SPATIAL_ROWS][2];
    EACH(r, SPATIAL_ROWS) EACH(v, vectors) sums[r][v] = _mm512_setzero_ps();
    ptrdiff_t stride = job->x_stride, group_stride = job->group_stride;
    const float *w = job->weights + group * group_stride;
    uintptr_t next = job->soon ? job->soon->next : 0, step = lookahead_step(job->soon);
    for (int d = 0; d < job->taps; d++) {
        const float *x = job->x + (row + d) * stride;
        for (const float *end = x + job->channels; x < end; x += 2, w += 8, next += 2 * step) {
            __m512 weights[2];
            if (step) EACH(i, 2) __builtin_prefetch((const void *)(next + i * step), 0, 2);
            EACH(v, vectors)
                weights[v] = _mm512_zextps256_ps512(_mm256_loadu_ps(w + 2 * v * group_stride));
            EACH(v, groups / 2)
                weights[v] =
                    _mm512_insertf32x8(weights[v], _mm256_loadu_ps(w + (2 * v + 1) * group_stride), 1);
            EACH(r, SPATIAL_ROWS) {
                double bits;
                memcpy(&bits, x + r * stride, sizeof bits);
                __m512 pair = _mm512_castpd_ps(_mm512_set1_pd(bits));
                EACH(v, vectors) sums[r][v] = _mm512_fmadd_ps(pair, weights[v], sums[r][v]);
            }
        }
    }
    if (step) job->soon->next = next;
    EACH(r, SPATIAL_ROWS) EACH(v, vectors) {
        __m512 both = sums[r][v] + _mm512_movehdup_ps(sums[r][v]);
        __m256 even = _mm256_castsi256_ps(_mm512_cvtepi64_epi32(_mm512_castps_si512(both)));
        float *out = job->out + ((row + r) * job->groups + group + 2 * v) * GROUP;
        if (2 * v + 1 < groups)
            _mm256_storeu_ps(out, even);
        else
            _mm_storeu_ps(out, _mm256_castps256_ps128(even));
    }
}

WIDE void striate_avx512_spatial(const spatial_job *job) {
    for (int group = 0; group < job->groups; group += 4)
        for (int row = 0; row + SPATIAL_ROWS <= job->rows; row += SPATIAL_ROWS)
            EACH(g, 4) if (smaller(4, job->groups - group) == g + 1)
                spatial_tile(job, row, group, g + 1);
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
    uintptr_t next = job->soon ? job->soon->next : 0, step = lookahead_step(job->soon);
    for (int d = job->depth; d; d--, a += a_stride, b += b_stride, next += 2 * step) {
        __m512 columns[3] = {_mm512_loadu_ps(b), _mm512_zextps256_ps512(_mm256_loadu_ps(b + 16))};
        if (panels == 2) {
            columns[1] = _mm512_insertf32x8(columns[1], _mm256_loadu_ps(b + apart), 1);
            columns[2] = _mm512_loadu_ps(b + apart + 8);
        }
        /* The processor's own prefetching leaves these loads waiting on the second cache. */
        EACH(p, panels) EACH(i, 2)
            __builtin_prefetch((const void *)((uintptr_t)(b + p * apart) + AHEAD_BYTES + i * 48u));
        if (step) EACH(i, 2) __builtin_prefetch((const void *)(next + i * step), 0, 2);
        EACH(r, ROWS) {
            __m512 value = _mm512_set1_ps(a[r]);
            EACH(v, vectors) sums[r][v] = _mm512_fmadd_ps(value, columns[v], sums[r][v]);
        }
    }
    if (step) job->soon->next = next;
    float *out = job->out + at;
    EACH(r, ROWS) EACH(v, vectors)
        _mm512_mask_storeu_ps(out + r * width + 16 * v, lanes[v], sums[r][v]);
}

WIDE void striate_avx512_product(const product_job *job) {
    int panel = 0;
    for (; panel + 2 <= job->panels; panel += 2)
        for (int row = 0; row < job->rows; row += ROWS) product_tile(job, row, panel, 2);
    for (int row = 0; panel < job->panels && row < job->rows; row += ROWS)
        product_tile(job, row, panel, 1);
}
#endif
