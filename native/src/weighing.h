/* A trial that is scored at several shifts of the latency, and stopped by a prior over them. */
#ifndef STRIATE_WEIGHING_H
#define STRIATE_WEIGHING_H

#include "fusion.h"
#include "head.h"
#include "lags.h"
#include "striate/engine.h"

enum { MAX_SHIFTS = 41 };

typedef struct {
    lags *lags; /* (branches), or NULL if the model's scores are no log-likelihoods */
    int count, longest;
    double shifts[MAX_SHIFTS];
    float log_rest, threshold;
    float *log_prior; /* (shifts, targets) */
    float *evidence;  /* (shifts, targets) at the latest checkpoint */
    float *masses;    /* (targets) */
} weighing;

void striate_weighing_load(weighing *self, loader *from, const fusion *model, const head *judge);
bool striate_weighing_accepts(const weighing *self, const fusion *model,
                              const striate_weighing *asked);
void striate_weighing_restart(weighing *self, const fusion *model, const striate_weighing *asked);

/* Takes the samples before `end`, as `striate_fusion_advance` does for a trial that is not weighed. */
void striate_weighing_advance(weighing *self, fusion *model, const float *epoch, int end);

/* Scores and judges the window that ends at `end`. */
verdict striate_weighing_judge(weighing *self, fusion *model, const float *epoch, int end,
                               int checkpoint);

#endif
