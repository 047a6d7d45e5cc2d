/* The sines and cosines that all branches share, one set for each frequency.
 *
 * A signal's products with them are kept in one row of `columns`, as [reference][frequency], so
 * that what follows works on all frequencies at once. */
#ifndef STRIATE_REFERENCES_H
#define STRIATE_REFERENCES_H

#include "mirror.h"

typedef struct {
    const kernel_table *kernel;
    int frequencies; /* 0 in a model without references */
    int count;       /* references a frequency */
    int length;
    int width;   /* frequencies, padded to whole vectors */
    int columns; /* count * width, padded to whole panels */
    int targets;
    const int32_t *frequency_of_target;
    float *panels; /* (columns / PANEL, length, PANEL) */

    /* Over a shorter window the references are no longer orthonormal. A whitener, (count, count,
     * width), makes them so; NULL stands for the identity. */
    int checkpoint_count;
    const int32_t *checkpoints;
    const float **whiteners; /* for each checkpoint */
    float *spare_whitener;   /* for any other window */
    double *grams;           /* (frequencies, count, count) over the first `gram_length` samples */
    int gram_length;
    mirror mirror; /* for models that read only the longest window */
} references;

void striate_references_load(references *self, loader *from, const int32_t *checkpoints,
                             int checkpoint_count);

/* out = sums + the products of rows [first, last) of `z` with the references. `sums` holds those
 * of the rows before, if there are any. Both are (components, columns), and may be one array. */
void striate_references_add(const references *self, const float *z, int components, int first,
                            int last, const float *sums, float *out);

/* Valid until the next call. */
const float *striate_references_whitener(references *self, int window);

/* Turns (components, columns) products into coordinates in an orthonormal basis, in place. */
void striate_references_whiten(const references *self, const float *whitener, float *products,
                               int components);

#endif
