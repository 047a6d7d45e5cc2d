#include "templates.h"

#include <math.h>
#include <string.h>

enum {
    CACHED_BYTES = 2 << 20,        /* exact templates beyond this get a rounded copy, */
    MOST_DOUBLED_BYTES = 16 << 20, /* unless it would strain a small machine's memory */
};

static void pack_exactly(templates *self, int row, const float *source) {
    int depth = self->length * self->components;
    float *column = self->exact + row / PANEL * depth * PANEL + row % PANEL;
    for (int c = 0; c < self->components; c++)
        for (int t = 0; t < self->length; t++) column[(t * self->components + c) * PANEL] = *source++;
    self->scales[row] = 1;
}

static void pack_rounded(templates *self, int row, const float *source) {
    int interleave = self->kernel->interleave, size = self->size;
    float peak = TINY;
    for (int i = 0; i < self->components * self->length; i++)
        peak = fabsf(source[i]) > peak ? fabsf(source[i]) : peak;
    self->scales[row] = peak / INT16_MAX;
    for (int component = 0; component < self->components; component++) {
        int c = component % size, lane = row % LANES;
        int16_t *column = self->values + (component / size * self->width + row - lane) * size +
                          (c - c % interleave) * LANES + lane * interleave + c % interleave;
        for (int t = 0; t < self->length; t++, source++)
            column[t * self->blocks * self->width * size] =
                (int16_t)(*source / peak * INT16_MAX + copysignf(0.5f, *source));
    }
}

void striate_templates_load(templates *self, loader *from, int components, int length, bool exact) {
    *self = (templates){.kernel = from->kernel, .components = components, .length = length};
    const float *source = striate_view_floats(
        from, "templates",
        SHAPE(UP_TO(2 * MAX_TARGETS, &self->rows), EXACTLY(components), EXACTLY(length)));
    if (striate_load_has(from, "offsets"))
        self->offsets =
            striate_load_floats(from, "offsets", SHAPE(EXACTLY(length), EXACTLY(self->rows)));
    if (from->status) return;
    self->width = round_up(self->rows, exact ? PANEL : LANES);
    self->blocks = round_up(components, MATCH_BLOCK) / MATCH_BLOCK;
    self->size = round_up(round_up(components, self->blocks) / self->blocks, 2);
    int64_t cells = (int64_t)length * self->width;
    int64_t exact_bytes = cells * components * (int64_t)sizeof(float);
    bool rounded = !exact || (exact_bytes > CACHED_BYTES && exact_bytes < MOST_DOUBLED_BYTES);
    if (exact) self->exact = striate_reserve(from, cells * components, sizeof(float));
    if (rounded)
        self->values = striate_reserve(from, cells * self->blocks * self->size, sizeof(int16_t));
    self->scales = striate_reserve(from, self->rows, sizeof(float));
    self->sums = striate_reserve(from, self->width, sizeof(float));
    self->products = striate_reserve(from, self->width, sizeof(float));
    for (int row = 0; row < self->rows && !from->status; row++) {
        if (exact) pack_exactly(self, row, source + row * components * length);
        if (rounded) pack_rounded(self, row, source + row * components * length);
    }
}

void striate_templates_restart(templates *self) {
    self->summed = 0;
    memset(self->sums, 0, (size_t)self->width * sizeof *self->sums);
}

static void match(const templates *self, const float *z, int rows, float *sums) {
    int first = self->summed, components = self->components;
    if (!self->values)
        self->kernel->product(&(product_job){.a = z + first * components,
                                             .rows = 1,
                                             .depth = (rows - first) * components,
                                             .b = self->exact + first * components * PANEL,
                                             .panel_stride = self->length * components * PANEL,
                                             .depth_stride = PANEL,
                                             .panels = self->width / PANEL,
                                             .start = sums,
                                             .out = sums});
    else
        self->kernel->match(
            &(match_job){.z = z + first * components,
                         .rows = rows - first,
                         .components = components,
                         .size = self->size,
                         .values = self->values + first * self->blocks * self->size * self->width,
                         .width = self->width,
                         .sums = sums});
}

void striate_templates_add(templates *self, const float *z, int rows) {
    match(self, z, rows, self->sums);
    self->summed = rows;
}

const float *striate_templates_read(templates *self, const float *z, int rows) {
    float *products = self->products;
    memcpy(products, self->sums, (size_t)self->width * sizeof *products);
    match(self, z, rows, products);
    for (int row = 0; row < self->rows; row++) products[row] *= self->scales[row];
    for (int row = 0; self->offsets && row < self->rows; row++)
        products[row] += self->offsets[(rows - 1) * self->rows + row];
    return products;
}
