#include "weighing.h"

#include <math.h>
#include <string.h>

void striate_weighing_load(weighing *self, loader *from, const fusion *model, const head *judge) {
    if (from->status || judge->kind != PROBABILITIES) return;
    for (int b = 0; b < model->branch_count; b++)
        if (model->branches[b].kind != LIKELIHOOD || model->branches[b].power != SIGNED) return;
    self->lags = striate_reserve(from, model->branch_count, sizeof *self->lags);
    for (int b = 0; b < model->branch_count && !from->status; b++)
        striate_lags_load(&self->lags[b], from, &model->branches[b]);
    self->log_prior = striate_reserve(from, MAX_SHIFTS * model->columns, sizeof(float));
    self->evidence = striate_reserve(from, MAX_SHIFTS * model->columns, sizeof(float));
    self->masses = striate_reserve(from, model->columns, sizeof(float));
}

bool striate_weighing_accepts(const weighing *self, const fusion *model,
                              const striate_weighing *asked) {
    if (!self->lags || !asked || !asked->shifts || !asked->log_prior) return false;
    if (asked->count < 1 || asked->count > MAX_SHIFTS) return false;
    int sound = asked->log_rest < INFINITY && asked->threshold > 0.5f, possible = false;
    for (int s = 0; s < asked->count; s++)
        sound &= fabs(asked->shifts[s]) <= MAX_SHIFT && (!s || asked->shifts[s] > asked->shifts[s - 1]);
    for (int i = 0; i < asked->count * model->columns; i++) {
        sound &= asked->log_prior[i] < INFINITY;
        possible |= asked->log_prior[i] > -INFINITY;
    }
    return sound && possible;
}

void striate_weighing_restart(weighing *self, const fusion *model, const striate_weighing *asked) {
    int count = self->count = asked->count;
    self->longest = asked->longest;
    self->log_rest = asked->log_rest;
    self->threshold = asked->threshold;
    memcpy(self->shifts, asked->shifts, (size_t)count * sizeof *self->shifts);
    memcpy(self->log_prior, asked->log_prior, (size_t)(count * model->columns) * sizeof(float));
    for (int b = 0; b < model->branch_count; b++)
        striate_lags_restart(&self->lags[b], &model->branches[b], self->shifts[0],
                             self->shifts[count - 1]);
}

void striate_weighing_advance(weighing *self, fusion *model, const float *epoch, int end) {
    for (int b = 0; b < model->branch_count; b++) {
        if (!model->branches[b].path.zero_phase) striate_branch_filter(&model->branches[b], epoch, end);
        striate_lags_advance(&self->lags[b], &model->branches[b]);
    }
}

/* Returns whether every score is finite. */
static bool score(weighing *self, fusion *model, const float *epoch, int end, int checkpoint) {
    int cells = self->count * model->columns;
    float gain = model->gains ? model->gains[checkpoint] : 1;
    memset(self->evidence, 0, (size_t)cells * sizeof *self->evidence);
    for (int b = 0; b < model->branch_count; b++) {
        branch *one = &model->branches[b];
        striate_branch_filter(one, epoch, end);
        striate_branch_close(one);
        striate_lags_close(&self->lags[b], one);
        for (int s = 0; s < self->count; s++)
            striate_lags_add_scores(&self->lags[b], one, self->shifts[s], gain * model->weights[b],
                                    self->evidence + s * model->columns);
    }
    return model->branches->path.kernel->all_finite(self->evidence, cells);
}

verdict striate_weighing_judge(weighing *self, fusion *model, const float *epoch, int end,
                               int checkpoint) {
    if (!score(self, model, epoch, end, checkpoint)) return (verdict){.leading = -1};
    int targets = model->columns, best = 0;
    float *masses = self->masses;
    float top = model->branches->path.kernel->masses(self->evidence, self->log_prior, self->count,
                                                     targets, self->log_rest, masses);
    double rest = expf(self->log_rest - top), total = rest;
    for (int k = 0; k < targets; k++) {
        total += masses[k];
        if (masses[k] > masses[best]) best = k;
    }
    float confidence = (float)(masses[best] / total);
    if (!isfinite(confidence)) return (verdict){.leading = -1};
    return (verdict){.leading = best, .confidence = confidence, .idle = rest > masses[best]};
}
