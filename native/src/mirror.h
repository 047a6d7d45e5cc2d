/* Halves the products with the references, for a window of known length.
 *
 * Sines and cosines span a space with a basis that is half even and half odd about the window's
 * middle. The even half needs only z[t] + z[N - 1 - t] and the odd half only their difference, so
 * the first half of a window costs nothing and each later sample what it did before. */
#ifndef STRIATE_MIRROR_H
#define STRIATE_MIRROR_H

#include "loader.h"

typedef struct {
    const kernel_table *kernel;
    int length;
    int columns;   /* of each half, as [reference][frequency] in whole panels; 0 if unusable */
    float *panels; /* (2, columns / PANEL, length - length / 2, PANEL), from the middle on */
} mirror;

/* `basis` is (frequencies, count, length). It is usable if its even rows come first. */
void striate_mirror_load(mirror *self, loader *from, const float *basis, int frequencies, int count,
                         int length);

/* As `striate_references_add`, but `sums` and `out` are (2, components, columns) and mean nothing
 * until `last` passes the middle. `scratch` is (length + 1, components). */
void striate_mirror_add(const mirror *self, const float *z, int components, int first, int last,
                        const float *sums, float *out, float *scratch);

#endif
