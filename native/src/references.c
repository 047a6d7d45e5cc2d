#include "references.h"

#include <math.h>
#include <string.h>

#include "linalg.h"

enum { MAX_REFERENCES = MAX_EIGEN_SIZE };

static float *element(const references *self, int frequency, int reference, int t) {
    int column = reference * self->width + frequency;
    return self->panels + (column / PANEL * self->length + t) * PANEL + column % PANEL;
}

static void extend_grams(references *self, int window) {
    int count = self->count;
    if (window < self->gram_length) {
        memset(self->grams, 0, (size_t)(self->frequencies * count * count) * sizeof *self->grams);
        self->gram_length = 0;
    }
    for (int f = 0; f < self->frequencies; f++)
        for (int i = 0; i < count; i++)
            for (int j = 0; j <= i; j++) {
                const float *a = element(self, f, i, 0), *b = element(self, f, j, 0);
                double *sum = &self->grams[(f * count + i) * count + j];
                for (int t = self->gram_length; t < window; t++)
                    *sum += (double)a[t * PANEL] * b[t * PANEL];
            }
    self->gram_length = window;
}

/* Writes the whitener of a window to `table`, and returns it, or NULL if it is the identity. */
static const float *make_whitener(references *self, int window, float *table) {
    int count = self->count;
    bool identity = true;
    extend_grams(self, window);
    for (int f = 0; f < self->frequencies; f++) {
        double whitener[MAX_REFERENCES * MAX_REFERENCES];
        striate_whitener(self->grams + f * count * count, count, 1e-7, whitener);
        for (int i = 0; i < count * count; i++) {
            table[i * self->width + f] = (float)whitener[i];
            bool diagonal = i / count == i % count && self->grams[f * count * count + i] > 0;
            identity &= fabs(whitener[i] - diagonal) < 1e-6;
        }
    }
    return identity ? NULL : table;
}

void striate_references_load(references *self, loader *from, const int32_t *checkpoints,
                             int checkpoint_count) {
    striate_load_under(from, "");
    if (from->status || !striate_load_has(from, "references")) return;
    *self = (references){.kernel = from->kernel,
                         .length = checkpoints[checkpoint_count - 1],
                         .checkpoints = checkpoints,
                         .checkpoint_count = checkpoint_count};
    const float *source = striate_view_floats(
        from, "references",
        SHAPE(UP_TO(MAX_TARGETS, &self->frequencies), UP_TO(MAX_REFERENCES, &self->count),
              EXACTLY(self->length)));
    self->frequency_of_target =
        striate_load_ints(from, "frequency_of_target", 0, self->frequencies - 1,
                          SHAPE(UP_TO(MAX_TARGETS, &self->targets)));
    self->width = round_up(self->frequencies, LANES);
    self->columns = round_up(self->count * self->width, PANEL);
    int table_size = self->count * self->count * self->width;
    self->panels = striate_reserve(from, (int64_t)self->columns * self->length, sizeof(float));
    self->grams = striate_reserve(from, table_size, sizeof(double));
    self->whiteners = striate_reserve(from, checkpoint_count, sizeof *self->whiteners);
    self->spare_whitener = striate_reserve(from, table_size, sizeof(float));
    float *tables = striate_reserve(from, (int64_t)checkpoint_count * table_size, sizeof(float));
    if (from->status) return;

    for (int f = 0; f < self->frequencies; f++)
        for (int r = 0; r < self->count; r++)
            for (int t = 0; t < self->length; t++) 
                *element(self, f, r, t) = source[(f * self->count + r) * self->length + t];
    for (int m = 0; m < checkpoint_count; m++)
        self->whiteners[m] = make_whitener(self, checkpoints[m], tables + m * table_size);
    if (checkpoint_count == 1 && !self->whiteners[0])
        striate_mirror_load(&self->mirror, from, source, self->frequencies, self->count,
                            self->length);
}

void striate_references_add(const references *self, const float *z, int components, int first,
                            int last, const float *sums, float *out) {
    self->kernel->product(&(product_job){.a = z + first * components,
                                         .rows = components,
                                         .depth = last - first,
                                         .b = self->panels + first * PANEL,
                                         .panel_stride = self->length * PANEL,
                                         .depth_stride = PANEL,
                                         .panels = self->columns / PANEL,
                                         .start = first ? sums : NULL,
                                         .out = out});
}

const float *striate_references_whitener(references *self, int window) {
    if (!self->frequencies) return NULL;
    for (int m = 0; m < self->checkpoint_count; m++)
        if (self->checkpoints[m] == window) return self->whiteners[m];
    return make_whitener(self, window, self->spare_whitener);
}

void striate_references_whiten(const references *self, const float *whitener, float *products,
                               int components) {
    int width = self->width;
    for (int c = 0; whitener && c < components; c++) {
        float *row = products + c * self->columns;
        for (int r = self->count - 1; r >= 0; r--)
            self->kernel->column_dots(row, whitener + r * self->count * width, width, r + 1, width,
                                      row + r * width);
    }
}
