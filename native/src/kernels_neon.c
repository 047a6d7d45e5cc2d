/* AArch64 NEON. With 32 registers and multiply-add by lane, the tiles keep up to 24 sums in
 * registers and load little. Tile sizes are constants once inlined, and their loops unroll. */
#include "kernels.h"

#if defined(__aarch64__) && defined(__GNUC__)
#include <arm_neon.h>

#define TILE static inline __attribute__((always_inline))
#define EACH(i, count) _Pragma("GCC unroll 16") for (int i = 0; i < (count); i++)

static bool transpose(const double *in, int64_t stride, int channels, int rows, double *out,
                      int width) {
    float64x2_t limit = vdupq_n_f64(MAX_INPUT_UV);
    uint64x2_t within = vdupq_n_u64(UINT64_MAX);
    ptrdiff_t across = channels & ~1, down = rows & ~1;
    for (ptrdiff_t c = 0; c < across; c += 2)
        for (ptrdiff_t t = 0; t < down; t += 2) {
            float64x2_t a = vld1q_f64(in + c * stride + t), b = vld1q_f64(in + (c + 1) * stride + t);
            within = vandq_u64(within, vandq_u64(vcaleq_f64(a, limit), vcaleq_f64(b, limit)));
            vst1q_f64(out + t * width + c, vzip1q_f64(a, b));
            vst1q_f64(out + (t + 1) * width + c, vzip2q_f64(a, b));
        }
    bool sound = vminvq_u32(vreinterpretq_u32_u64(within));
    return striate_transpose_rest(in, stride, channels, rows, out, width, across, down) && sound;
}

TILE void filter_tile(const monic_section *by, float *state, const float *in, float *out, int rows,
                      int width, int vectors) {
    monic_section f = *by;
    float32x4_t w1[6], w2[6], w[6], y[6];
    EACH(v, vectors) {
        w1[v] = vld1q_f32(state + 4 * v);
        w2[v] = vld1q_f32(state + width + 4 * v);
    }
    _Pragma("GCC unroll 2") for (int t = 0; t < rows; t++, in += width, out += width) {
        EACH(v, vectors) w[v] = vfmsq_n_f32(vld1q_f32(in + 4 * v), w2[v], f.a2);
        EACH(v, vectors) w[v] = vfmsq_n_f32(w[v], w1[v], f.a1);
        EACH(v, vectors) y[v] = vfmaq_n_f32(w[v], w2[v], f.b2);
        EACH(v, vectors) vst1q_f32(out + 4 * v, vfmaq_n_f32(y[v], w1[v], f.b1));
        EACH(v, vectors) w2[v] = w1[v], w1[v] = w[v];
    }
    EACH(v, vectors) {
        vst1q_f32(state + 4 * v, w1[v]);
        vst1q_f32(state + width + 4 * v, w2[v]);
    }
}

static void filter_section(const monic_section *by, float *state, const float *in, float *out,
                           int rows, int width) {
    int c = 0;
    for (; c + 24 <= width; c += 24) filter_tile(by, state + c, in + c, out + c, rows, width, 6);
    if (width - c == 16) filter_tile(by, state + c, in + c, out + c, rows, width, 4);
    if (width - c == 8) filter_tile(by, state + c, in + c, out + c, rows, width, 2);
}

static void filter_double(const section *by, double *state, double *signal, int stride, int rows,
                          int width) {
    section f = *by;
    for (int c = 0; c < width; c += 8) {
        float64x2_t s1[4], s2[4], x[4], y[4];
        EACH(v, 4) {
            s1[v] = vld1q_f64(state + c + 2 * v);
            s2[v] = vld1q_f64(state + width + c + 2 * v);
        }
        for (ptrdiff_t t = 0; t < rows; t++) {
            double *row = signal + t * stride + c;
            EACH(v, 4) x[v] = vld1q_f64(row + 2 * v);
            EACH(v, 4) y[v] = vfmaq_n_f64(s1[v], x[v], f.b0);
            EACH(v, 4) s1[v] = vfmsq_n_f64(vfmaq_n_f64(s2[v], x[v], f.b1), y[v], f.a1);
            EACH(v, 4) s2[v] = vfmsq_n_f64(vmulq_n_f64(x[v], f.b2), y[v], f.a2);
            EACH(v, 4) vst1q_f64(row + 2 * v, y[v]);
        }
        EACH(v, 4) {
            vst1q_f64(state + c + 2 * v, s1[v]);
            vst1q_f64(state + width + c + 2 * v, s2[v]);
        }
    }
}

#define KERNEL static
typedef float32x4_t vector;
TILE vector add_times(vector a, float k, vector b) { return vfmaq_n_f32(a, b, k); }
#include "plain_loops.h"
#include "section_by_section.h"
#include "toom_evaluate.h"

TILE void spatial_tile(const spatial_job *job, int row, int group, int rows, int groups) {
    float32x4_t sums[8][2];
    EACH(r, rows) EACH(g, groups) sums[r][g] = vdupq_n_f32(0);
    ptrdiff_t stride = job->x_stride, group_stride = job->group_stride;
    const float *w = job->weights + group * group_stride;
    for (int d = 0; d < job->taps; d++) {
        const float *x = job->x + (row + d) * stride;
        for (const float *end = x + job->channels; x < end; x += 2, w += 8) {
            float32x4_t even[2], odd[2];
            float32x2_t pairs[8];
            EACH(g, groups) {
                even[g] = vld1q_f32(w + g * group_stride);
                odd[g] = vld1q_f32(w + g * group_stride + 4);
            }
            EACH(r, rows) pairs[r] = vld1_f32(x + r * stride);
            EACH(r, rows) EACH(g, groups) sums[r][g] = vfmaq_lane_f32(sums[r][g], even[g], pairs[r], 0);
            EACH(r, rows) EACH(g, groups) sums[r][g] = vfmaq_lane_f32(sums[r][g], odd[g], pairs[r], 1);
        }
    }
    float *out = job->out + (row * job->groups + group) * GROUP;
    EACH(r, rows) EACH(g, groups) vst1q_f32(out + (r * job->groups + g) * GROUP, sums[r][g]);
}

TILE void spatial_rows(const spatial_job *job, int group, int groups) {
    int row = 0;
    for (; row + 8 <= job->rows; row += 8) spatial_tile(job, row, group, 8, groups);
    for (; row + 4 <= job->rows; row += 4) spatial_tile(job, row, group, 4, groups);
    for (; row < job->rows; row++) spatial_tile(job, row, group, 1, groups);
}

static void spatial(const spatial_job *job) {
    int group = 0;
    for (; group + 2 <= job->groups; group += 2) spatial_rows(job, group, 2);
    if (group < job->groups) spatial_rows(job, group, 1);
}

TILE void product_tile(const product_job *job, int row, int panel, int rows) {
    ptrdiff_t width = job->panels * PANEL, at = row * width + panel * PANEL;
    ptrdiff_t a_stride = job->rows, b_stride = job->depth_stride;
    float32x4_t sums[4][6];
    EACH(r, rows) EACH(v, 6) sums[r][v] = vdupq_n_f32(0);
    if (job->start)
        EACH(r, rows) EACH(v, 6) sums[r][v] = vld1q_f32(job->start + at + r * width + 4 * v);
    const float *a = job->a + row, *b = job->b + panel * job->panel_stride;
    for (ptrdiff_t d = 0; d < job->depth; d++) {
        float32x4_t values = rows == 4 ? vld1q_f32(a + d * a_stride) : vld1q_dup_f32(a + d * a_stride);
        EACH(v, 6) {
            float32x4_t columns = vld1q_f32(b + d * b_stride + 4 * v);
            EACH(r, rows) sums[r][v] = vfmaq_n_f32(sums[r][v], columns, values[r]);
        }
    }
    float *out = job->out + at;
    EACH(r, rows) EACH(v, 6) vst1q_f32(out + r * width + 4 * v, sums[r][v]);
}

static void product(const product_job *job) {
    for (int panel = 0; panel < job->panels; panel++) {
        int row = 0;
        for (; row + 4 <= job->rows; row += 4) product_tile(job, row, panel, 4);
        for (; row < job->rows; row++) product_tile(job, row, panel, 1);
    }
}

TILE void match_tile(const int16_t *values, int16x8_t levels, float step, float *sums, int size,
                     int vectors) {
    int32x4_t low[2], high[2];
    EACH(c, size) EACH(v, vectors) {
        int16x8_t row = vld1q_s16(values + (v * size + c) * 8);
        low[v] = c ? vmlal_n_s16(low[v], vget_low_s16(row), levels[c])
                   : vmull_n_s16(vget_low_s16(row), levels[c]);
        high[v] = c ? vmlal_high_n_s16(high[v], row, levels[c]) : vmull_high_n_s16(row, levels[c]);
    }
    EACH(v, vectors) {
        float *at = sums + 8 * v;
        vst1q_f32(at, vfmaq_n_f32(vld1q_f32(at), vcvtq_f32_s32(low[v]), step));
        vst1q_f32(at + 4, vfmaq_n_f32(vld1q_f32(at + 4), vcvtq_f32_s32(high[v]), step));
    }
}

/* Returns the levels, and writes one level's worth. */
TILE int16x8_t round_block(const float *z, int count, float *step) {
    float32x4_t halves[2];
    EACH(h, 2) {
        uint32x4_t wanted = vcltq_s32((int32x4_t){0, 1, 2, 3}, vdupq_n_s32(count - 4 * h));
        halves[h] = vbslq_f32(wanted, vld1q_f32(z + 4 * h), vdupq_n_f32(0));
    }
    float total = vaddvq_f32(vabsq_f32(halves[0]) + vabsq_f32(halves[1])) + TINY;
    float gain = MATCH_LEVELS / total;
    *step = total * (1.0f / MATCH_LEVELS);
    return vmovn_high_s32(vmovn_s32(vcvtnq_s32_f32(halves[0] * gain)), vcvtnq_s32_f32(halves[1] * gain));
}

TILE void match_size(match_job job, int size) {
    for (int t = 0; t < job.rows; t++, job.z += job.components)
        for (int first = 0; first < job.components; first += size, job.values += job.width * size) {
            float step;
            int16x8_t levels = round_block(job.z + first, smaller(size, job.components - first), &step);
            ptrdiff_t j = 0;
            for (; j + 16 <= job.width; j += 16)
                match_tile(job.values + j * size, levels, step, job.sums + j, size, 2);
            if (j < job.width) match_tile(job.values + j * size, levels, step, job.sums + j, size, 1);
        }
}

static void match(const match_job *job) {
    EACH(p, MATCH_BLOCK / 2) if (job->size == 2 * p + 2) match_size(*job, 2 * p + 2);
}

TILE void column_dots_tile(const float *a, const float *b, ptrdiff_t stride, int depth, float *out,
                           int vectors) {
    float32x4_t sums[10];
    EACH(v, vectors) sums[v] = vdupq_n_f32(0);
    for (ptrdiff_t d = 0; d < depth; d++) EACH(v, vectors) {
        ptrdiff_t at = d * stride + 4 * v;
        sums[v] = vfmaq_f32(sums[v], vld1q_f32(a + at), vld1q_f32(b + at));
    }
    EACH(v, vectors) vst1q_f32(out + 4 * v, sums[v]);
}

static void column_dots(const float *a, const float *b, int stride, int depth, int width,
                        float *out) {
    int j = 0;
    for (; j + 40 <= width; j += 40) column_dots_tile(a + j, b + j, stride, depth, out + j, 10);
    for (; j < width; j += 8) column_dots_tile(a + j, b + j, stride, depth, out + j, 2);
}

const kernel_table *striate_neon_kernel(void) {
    static const kernel_table table = {
        "neon", 1, 4, transpose, filter, filter_double, evaluate, spatial, product,
        match, column_dots, PLAIN_LOOPS,
    };
    return &table;
}
#else
const kernel_table *striate_neon_kernel(void) { return NULL; }
#endif
