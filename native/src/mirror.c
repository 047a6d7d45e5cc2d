#include "mirror.h"

#include <math.h>

static bool has_parity(const float *basis, int rows, int count, int length) {
    for (int row = 0; row < rows; row++, basis += length) {
        float sign = row % count < count / 2 ? 1 : -1;
        for (int t = 0; t < length; t++)
            if (fabsf(basis[t] - sign * basis[length - 1 - t]) > 1e-7f) return false;
    }
    return count % 2 == 0;
}

void striate_mirror_load(mirror *self, loader *from, const float *basis, int frequencies, int count,
                         int length) {
    if (!has_parity(basis, frequencies * count, count, length)) return;
    int half = count / 2, width = round_up(frequencies, LANES);
    int columns = round_up(half * width, PANEL), middle = length / 2, depth = length - middle;
    float *panels = striate_reserve(from, (int64_t)2 * columns * depth, sizeof(float));
    if (!panels) return;
    *self = (mirror){from->kernel, length, columns, panels};
    for (int f = 0; f < frequencies; f++)
        for (int r = 0; r < count; r++, basis += length) {
            int column = r / half * columns + r % half * width + f;
            float *out = panels + column / PANEL * depth * PANEL + column % PANEL;
            for (int d = 0; d < depth; d++) out[d * PANEL] = basis[middle + d];
            if (length % 2) out[0] /= 2; /* the middle sample is its own mirror image */
        }
}

/* `late` runs forwards and `early` backwards. */
static void fold(const float *late, const float *early, ptrdiff_t components, int rows,
                 float *restrict even, float *restrict odd) {
    for (int t = 0; t < rows; t++)
        for (ptrdiff_t c = 0; c < components; c++) {
            even[t * components + c] = late[c + t * components] + early[c - t * components];
            odd[t * components + c] = late[c + t * components] - early[c - t * components];
        }
}

void striate_mirror_add(const mirror *self, const float *z, int components, int first, int last,
                        const float *sums, float *out, float *scratch) {
    int middle = self->length / 2, depth = self->length - middle;
    first = larger(first, middle);
    if (last < first) return;
    float *even = scratch, *odd = scratch + depth * components;
    fold(z + first * components, z + (self->length - 1 - first) * components, components,
         last - first, even, odd);
    for (int side = 0; side < 2; side++) {
        int at = side * components * self->columns;
        self->kernel->product(&(product_job){
            .a = side ? odd : even,
            .rows = components,
            .depth = last - first,
            .b = self->panels + side * self->columns * depth + (first - middle) * PANEL,
            .panel_stride = depth * PANEL,
            .depth_stride = PANEL,
            .panels = self->columns / PANEL,
            .start = first > middle ? sums + at : NULL,
            .out = out + at});
    }
}
