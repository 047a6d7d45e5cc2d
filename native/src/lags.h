/* A likelihood branch's scores for a response that comes earlier or later than its templates.
 *
 * The components are multiplied with the templates at every whole lag, as running sums, and a
 * shift between two lags is interpolated. Every shift reads the same samples, so their scores can
 * be compared. */
#ifndef STRIATE_LAGS_H
#define STRIATE_LAGS_H

#include "branch.h"

enum {
    MAX_SHIFT = 20,     /* analysis samples, either way */
    LAG_TAPS = BLENDED, /* of the interpolation */
};

typedef struct {
    int first, count; /* the lags in use */
    int summed;       /* rows of z that are in `sums` */
    float *sums;      /* for each strip of templates, (lags, its width) */
    float *products;  /* (lags, width) at the window being read, with the offsets */
    float *delayed;   /* (samples, components, tile rows) new rows of z at neighbouring lags */
    float *shifted;   /* (width) the products at one shift */
    float *zeros;     /* (width) */
} lags;

void striate_lags_load(lags *self, loader *from, const branch *of);

/* Begins a trial in which shifts from `least` to `most` will be read. */
void striate_lags_restart(lags *self, const branch *of, double least, double most);

/* Adds the branch's new components to the sums, if they are enough to be worth a pass. */
void striate_lags_advance(lags *self, const branch *of);

/* Brings the products up to the window that the branch closed last. Windows must not shrink. */
void striate_lags_close(lags *self, const branch *of);

/* Adds `weight` times the (targets) scores at a shift. A positive one is a late response. */
void striate_lags_add_scores(lags *self, const branch *of, double shift, float weight,
                             float *scores);

#endif
