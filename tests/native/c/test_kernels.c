/* Every kernel against the portable one, over all the sizes that its tiles treat differently.
 * Guard values around each output catch stray writes where there is no sanitizer. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernels.h"
#include "striate/base.h"

enum { GUARD = 32, MOST = 4096 };
static const float UNTOUCHED = -12345;
static const section BAND = {0.4, 0.7, 0.3, -0.9, 0.5};
static const monic_section MONIC[] = {
    {-2, 0.9f, -0.9f, 0.5f}, {0.2f, 0.1f, 0.3f, 0.1f}, {0.1f, -0.2f, -0.2f, 0.3f}};

typedef void (*exercise)(const kernel_table *kernel, int a, int b, float *out);

static float noise(void) { return (float)rand() / (float)RAND_MAX - 0.5f; }

/* An exact block, so that the sanitizer sees a read past its end. */
static float *random_floats(int count) {
    float *values = malloc((size_t)(count ? count : 1) * sizeof *values);
    for (int i = 0; i < count; i++) values[i] = noise();
    return values;
}

/* Then with a bad value in each place in turn, which must not go unnoticed. */
static void transpose(const kernel_table *kernel, int rows, int channels, float *out) {
    enum { WIDTH = 16 };
    int count = rows * channels;
    double *in = malloc((size_t)(count ? count : 1) * sizeof *in), block[MOST / 2] = {0};
    for (int i = 0; i < count; i++) in[i] = noise();
    *out++ = kernel->transpose(in, rows, channels, rows, block, WIDTH);
    for (int i = 0; i < (rows + 1) * WIDTH; i++) *out++ = (float)block[i];
    for (int i = 0; i < count; in[i++] = 0) {
        in[i] = i % 3 ? NAN : -2 * MAX_INPUT_UV;
        *out++ = kernel->transpose(in, rows, channels, rows, block, WIDTH);
    }
    free(in);
}

static void filter(const kernel_table *kernel, int rows, int vectors, float *out) {
    int width = vectors * LANES, sections = 1 + rows % 3;
    float *in = random_floats(rows * width), *state = out + rows * width;
    for (int i = 0; i < 2 * sections * width; i++) state[i] = noise();
    kernel->filter(MONIC, sections, state, in, out, rows, width);
    free(in);
}

static void filter_double(const kernel_table *kernel, int rows, int vectors, float *out) {
    int width = vectors * LANES, count = (rows + 2) * width;
    double *values = malloc((size_t)count * sizeof *values), *signal = values + 2 * width;
    for (int i = 0; i < count; i++) values[i] = noise();
    kernel->filter_double(&BAND, values, signal, width, rows, width);
    if (rows) kernel->filter_double(&BAND, values, signal + (rows - 1) * width, -width, rows, width);
    for (int i = 0; i < count; i++) out[i] = (float)values[i];
    free(values);
}

static void spatial(const kernel_table *kernel, int rows, int groups, float *out) {
    int channels = 2 + 2 * (rows % 5), taps = 1 + groups % 3, step = kernel->interleave;
    int stride = channels * taps * GROUP;
    float *x = random_floats((rows + taps - 1) * 16), *weights = random_floats(groups * stride);
    for (int c = 0; c < groups * taps * channels; c++)
        for (int k = 0; k < GROUP; k++)
            weights[(c - c % step) * GROUP + k * step + c % step] = noise();
    kernel->spatial(&(spatial_job){x, 16, channels, taps, weights, stride, groups, out, rows});
    free(x);
    free(weights);
}

static void product(const kernel_table *kernel, int rows, int depth, float *out) {
    int panels = 1 + depth % 5;
    float *a = random_floats(depth * rows), *b = random_floats(panels * depth * PANEL);
    product_job job = {a, rows, depth, b, depth * PANEL, PANEL, panels, NULL, out, 0, 0};
    if (rows == MOST_TILE_ROWS) job.late = depth / 3, job.early = depth / 2;
    for (int r = 0; r < rows / 2; r++) {
        for (int d = 0; d < job.late; d++) a[d * rows + r] = 0;
        for (int d = 0; d < job.early; d++) a[(depth - d) * rows - 1 - r] = 0;
    }
    kernel->product(&job);
    job.start = out;
    kernel->product(&job);
    free(a);
    free(b);
}

/* The kernels may round z differently, so it is made of whole levels. */
static void match(const kernel_table *kernel, int variant, int vectors, float *out) {
    int width = vectors * LANES, size = 2 + variant % 4 * 2, components = 1 + variant, rows = 2;
    int step = kernel->interleave, runs = rows * round_up(components, size) * vectors;
    float *z = random_floats(rows * components + MATCH_BLOCK);
    int16_t *values = malloc((size_t)runs * LANES * sizeof *values);
    for (int i = 0; i < rows * components; i++) z[i] = copysignf(1e-6f, z[i]);
    for (int c = 0; c < runs; c++)
        for (int l = 0; l < LANES; l++)
            values[(c - c % step) * LANES + l * step + c % step] = (int16_t)(noise() * 65534);
    for (int j = 0; j < width; j++) out[j] = noise();
    kernel->match(&(match_job){z, rows, components, size, values, width, out});
    free(z);
    free(values);
}

static void evaluate(const kernel_table *kernel, int blocks, int vectors, float *out) {
    int count = (blocks % 5 + 1) * POINTS / 2 * vectors * LANES;
    float *x = aligned_alloc(LANES * sizeof *x, (size_t)count * sizeof *x);
    for (int i = 0; i < count; i++) x[i] = noise();
    kernel->evaluate(x, blocks % 5, vectors * LANES, out);
    free(x);
}

static void column_dots(const kernel_table *kernel, int depth, int vectors, float *out) {
    int width = vectors * LANES;
    float *a = random_floats(depth * width), *b = random_floats(depth * width);
    kernel->column_dots(a, b, width, depth, width, out);
    free(a);
    free(b);
}

static void plain_loops(const kernel_table *kernel, int a, int b, float *out) {
    int count = a * 3 + b;
    float *values = random_floats(POINTS * count), *more = values + count;
    double doubles[MOST / POINTS];
    for (int i = 0; i < count; i++) doubles[i] = noise();
    kernel->to_floats(doubles, count, out);
    kernel->add_scaled(0.3f, values, count, out);
    kernel->add_squares(values, more, count, out);
    kernel->add_difference(out, values, more, count, out + count);
    kernel->blend(more, values, count, count, out + 2 * count);
    kernel->interpolate(values, count, out + 3 * count);
    bool sound = kernel->all_finite(values, count);
    values[a] = b % 2 ? NAN : -INFINITY;
    if (!sound || kernel->all_finite(values, count)) *out = NAN;
    free(values);
}

/* Also against the library's exponential. */
static void masses(const kernel_table *kernel, int rows, int columns, float *out) {
    columns *= 3;
    float *evidence = random_floats(rows * columns), *prior = random_floats(rows * columns);
    for (int i = 0; i < rows * columns; i++)
        prior[i] = i % 7 ? (float)(i % 5 * 20) * prior[i] : -INFINITY;
    float top = out[columns] = kernel->masses(evidence, prior, rows, columns, -1, out);
    for (int k = 0; k < columns; k++) {
        float sum = 0;
        for (int i = k; i < rows * columns; i += columns) sum += expf(evidence[i] + prior[i] - top);
        if (fabsf(out[k] - sum) > 1e-5f * sum + 1e-11f) out[k] = NAN;
    }
    free(evidence);
    free(prior);
}

static void run(exercise what, const kernel_table *kernel, int a, int b, float *out) {
    for (int i = 0; i < MOST; i++) out[i] = UNTOUCHED;
    srand(1);
    what(kernel, a, b, out + GUARD);
}

static int agrees(exercise what, const char *title, const kernel_table *kernel,
                  const kernel_table *other, float tolerance) {
    static _Alignas(LANES * sizeof(float)) float found[MOST], wanted[MOST];
    for (int a = 0; a <= 19; a++)
        for (int b = 1; b <= 11; b++) {
            run(what, kernel, a, b, found);
            run(what, other, a, b, wanted);
            for (int i = 0; i < MOST; i++)
                if (!(fabsf(found[i] - wanted[i]) <= tolerance)) {
                    printf("%s %s(%d, %d)[%d] is %g, not %g\n", kernel->name, title, a, b,
                           i - GUARD, found[i], wanted[i]);
                    return 0;
                }
        }
    return 1;
}

#define AGREES(what) agrees(what, #what, kernel, other, tolerance)

static int all_agree(const kernel_table *kernel, const kernel_table *other, float tolerance) {
    return AGREES(transpose) && AGREES(filter) && AGREES(filter_double) && AGREES(spatial) &&
           AGREES(product) && AGREES(evaluate) && AGREES(match) && AGREES(column_dots) &&
           AGREES(plain_loops) && AGREES(masses);
}

int main(void) {
    for (int i = 0; striate_kernel_name(i); i++) {
        const kernel_table *kernel = striate_find_kernel(striate_kernel_name(i));
        if (!all_agree(kernel, striate_portable_kernel(), 1e-5f)) return EXIT_FAILURE;
        puts(kernel->name);
    }
    const kernel_table *narrow = striate_find_kernel("avx2-256");
    return narrow && !all_agree(striate_find_kernel("avx2"), narrow, 0) ? EXIT_FAILURE : EXIT_SUCCESS;
}
