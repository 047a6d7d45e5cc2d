/* Plain C11, for any CPU, and the reference that the other kernels are tested against. */
#include <math.h>
#include <string.h>

#include "kernels.h"

bool striate_transpose_rest(const double *in, int64_t stride, int channels, int rows, double *out,
                            int width, ptrdiff_t across, ptrdiff_t down) {
    bool sound = true;
    for (ptrdiff_t t = 0; t < rows; t++)
        for (ptrdiff_t c = t < down ? across : 0; c < channels; c++)
            sound &= fabs(out[t * width + c] = in[c * stride + t]) <= MAX_INPUT_UV;
    return sound;
}

static bool transpose(const double *in, int64_t stride, int channels, int rows, double *out,
                      int width) {
    return striate_transpose_rest(in, stride, channels, rows, out, width, 0, 0);
}

static void filter_section(const monic_section *by, float *state, const float *in, float *out,
                           int rows, int width) {
    monic_section f = *by;
    float *restrict w1 = state, *restrict w2 = state + width;
    for (int t = 0; t < rows; t++, in += width, out += width)
        for (int c = 0; c < width; c++) {
            float w = in[c] - f.a2 * w2[c] - f.a1 * w1[c];
            out[c] = w + f.b1 * w1[c] + f.b2 * w2[c];
            w2[c] = w1[c];
            w1[c] = w;
        }
}

static void filter_double(const section *by, double *state, double *signal, int stride, int rows,
                          int width) {
    section f = *by;
    double *restrict s1 = state, *restrict s2 = state + width;
    for (int t = 0; t < rows; t++) {
        double *restrict row = signal + t * stride;
        for (int c = 0; c < width; c++) {
            double x = row[c], y = f.b0 * x + s1[c];
            s1[c] = f.b1 * x + s2[c] - f.a1 * y;
            s2[c] = f.b2 * x - f.a2 * y;
            row[c] = y;
        }
    }
}

#define KERNEL static
typedef float vector;
static vector add_times(vector a, float k, vector b) { return a + k * b; }
#include "plain_loops.h"
#include "section_by_section.h"
#include "toom_evaluate.h"

static void spatial(const spatial_job *job) {
    for (int t = 0; t < job->rows; t++)
        for (int g = 0; g < job->groups; g++) {
            const float *w = job->weights + g * job->group_stride;
            float even[GROUP] = {0}, odd[GROUP] = {0};
            for (int d = 0; d < job->taps; d++) {
                const float *x = job->x + (t + d) * job->x_stride;
                for (int c = 0; c < job->channels; c += 2, w += 2 * GROUP)
                    for (int k = 0; k < GROUP; k++) {
                        even[k] += x[c] * w[k];
                        odd[k] += x[c + 1] * w[GROUP + k];
                    }
            }
            float *out = job->out + (t * job->groups + g) * GROUP;
            for (int k = 0; k < GROUP; k++) out[k] = even[k] + odd[k];
        }
}

static void product(const product_job *job) {
    for (int p = 0; p < job->panels; p++)
        for (int r = 0; r < job->rows; r++) {
            int at = (r * job->panels + p) * PANEL;
            float sums[PANEL] = {0};
            if (job->start) memcpy(sums, job->start + at, sizeof sums);
            for (int d = 0; d < job->depth; d++) {
                const float *b = job->b + p * job->panel_stride + d * job->depth_stride;
                for (int j = 0; j < PANEL; j++) sums[j] += job->a[d * job->rows + r] * b[j];
            }
            memcpy(job->out + at, sums, sizeof sums);
        }
}

/* Returns one level's worth, which is not finite if a value is not. */
static float round_block(const float *z, int count, int16_t *levels) {
    float total = TINY;
    for (int c = 0; c < count; c++) total += fabsf(z[c]);
    for (int c = 0; c < count && total < INFINITY; c++)
        levels[c] = (int16_t)(z[c] * (MATCH_LEVELS / total) + copysignf(0.5f, z[c]));
    return total / MATCH_LEVELS;
}

static void match(const match_job *job) {
    const int16_t *values = job->values;
    for (int t = 0; t < job->rows; t++)
        for (int first = 0; first < job->components; first += job->size) {
            int16_t levels[MATCH_BLOCK] = {0};
            float step = round_block(job->z + t * job->components + first,
                                     smaller(job->size, job->components - first), levels);
            for (float *sums = job->sums; sums < job->sums + job->width; sums += LANES) {
                int32_t exact[LANES] = {0};
                for (int c = 0; c < job->size; c++, values += LANES)
                    for (int l = 0; l < LANES; l++) exact[l] += levels[c] * values[l];
                for (int l = 0; l < LANES; l++) sums[l] += step * (float)exact[l];
            }
        }
}

static void column_dots(const float *a, const float *b, int stride, int depth, int width,
                        float *out) {
    for (int j = 0; j < width; j += LANES) {
        float sums[LANES] = {0};
        for (int d = 0; d < depth; d++)
            for (int l = 0; l < LANES; l++) sums[l] += a[d * stride + j + l] * b[d * stride + j + l];
        memcpy(out + j, sums, sizeof sums);
    }
}

const kernel_table *striate_portable_kernel(void) {
    static const kernel_table table = {
        "portable", 1, 1, transpose, filter, filter_double, evaluate, spatial, product,
        match, column_dots, PLAIN_LOOPS,
    };
    return &table;
}
