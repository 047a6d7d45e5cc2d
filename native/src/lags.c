#include "lags.h"

#include <math.h>
#include <string.h>

enum { MAX_LAGS = 2 * MAX_SHIFT + LAG_TAPS, BLOCK = 8 };

void striate_lags_load(lags *self, loader *from, const branch *of) {
    int width = of->templates.width;
    self->sums = striate_reserve(from, MAX_LAGS * width, sizeof(float));
    self->products = striate_reserve(from, MAX_LAGS * width, sizeof(float));
    self->delayed = striate_reserve(from, BLOCK * of->path.components * MAX_LAGS, sizeof(float));
    self->shifted = striate_reserve(from, width, sizeof(float));
}

static int first_tap(double shift) { return (int)floor(shift) - (LAG_TAPS / 2 - 1); }

static size_t bytes(const lags *self, const branch *of) {
    return (size_t)(self->count * of->templates.width) * sizeof(float);
}

void striate_lags_restart(lags *self, const branch *of, double least, double most) {
    self->first = first_tap(least);
    self->count = first_tap(most) + LAG_TAPS - self->first;
    self->summed = 0;
    memset(self->sums, 0, bytes(self, of));
}

/* out[lag] += template[t] * z[t + lag] for t in [begin, end), where z has `rows` samples. */
static void add_products(lags *self, const branch *of, int begin, int end, int rows, float *out) {
    const templates *with = &of->templates;
    int components = with->components;
    for (int first = begin; first < end; first += BLOCK) {
        int last = smaller(first + BLOCK, end);
        float *a = self->delayed;
        for (int t = first; t < last; t++)
            for (int c = 0; c < components; c++)
                for (int at = t + self->first; at < t + self->first + self->count; at++)
                    *a++ = at >= 0 && at < rows ? of->path.z[at * components + c] : 0;
        with->kernel->product(&(product_job){.a = self->delayed,
                                             .rows = self->count,
                                             .depth = (last - first) * components,
                                             .b = with->exact + first * components * PANEL,
                                             .panel_stride = with->length * components * PANEL,
                                             .depth_stride = PANEL,
                                             .panels = with->width / PANEL,
                                             .start = out,
                                             .out = out});
    }
}

/* The offsets are running sums, so those of the template samples in the window are a difference. */
static void add_offsets(const templates *with, int lag, int rows, float *out) {
    int begin = larger(0, -lag), end = smaller(rows - lag, with->length);
    if (!with->offsets || end <= begin) return;
    for (int r = 0; r < with->rows; r++) out[r] += with->offsets[(end - 1) * with->rows + r];
    for (int r = 0; begin && r < with->rows; r++) out[r] -= with->offsets[(begin - 1) * with->rows + r];
}

void striate_lags_advance(lags *self, const branch *of) {
    const templates *with = &of->templates;
    int rows = of->path.filtered - of->path.start, latest = self->first + self->count - 1;
    /* A zero-phase band changes every sample of z with each window. */
    int settled = of->path.zero_phase ? 0 : smaller(of->path.settled - latest, with->length);
    add_products(self, of, self->summed, settled, rows, self->sums);
    self->summed = larger(self->summed, settled);
    memcpy(self->products, self->sums, bytes(self, of));
    add_products(self, of, self->summed, smaller(rows - self->first, with->length), rows,
                 self->products);
    for (int i = 0; i < self->count; i++)
        add_offsets(with, self->first + i, rows, self->products + i * with->width);
}

/* Lagrange interpolation through the lags around the shift. */
static void interpolate(lags *self, int width, double shift) {
    int first = first_tap(shift);
    memset(self->shifted, 0, (size_t)width * sizeof *self->shifted);
    for (int i = 0; i < LAG_TAPS; i++) {
        double weight = 1;
        for (int j = 0; j < LAG_TAPS; j++)
            if (j != i) weight *= (shift - first - j) / (i - j);
        const float *products = self->products + (first + i - self->first) * width;
        for (int r = 0; r < width; r++) self->shifted[r] += (float)weight * products[r];
    }
}

void striate_lags_add_scores(lags *self, const branch *of, double shift, float weight,
                             float *scores) {
    interpolate(self, of->templates.width, shift);
    int rows = of->path.filtered - of->path.start - (int)floor(shift + 0.5);
    striate_branch_likelihoods(of, self->shifted, larger(1, smaller(rows, of->path.length)),
                               self->shifted);
    for (int k = 0; k < of->targets; k++) scores[k] += weight * self->shifted[k];
}
