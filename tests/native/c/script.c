#include "script.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "striate/engine.h"
#include "striate/front.h"
#include "striate/tracker.h"

enum { PUSH, START, SURVEY, SCORES, PROBABILITIES, EPOCH, RESET, CANCEL, WEIGH, EVIDENCE, CALLS };
enum { SIZES = 32, MAX_ELEMENTS = 1 << 20, MAX_CALLS = 512, MAX_EPOCH = 256, MAX_SHIFTS = 41 };

int script_is_streaming;

typedef struct {
    const uint8_t *next;
    size_t left;
} reader;

typedef struct {
    reader in;
    FILE *out;
    striate_engine *engine;
    striate_front *front;
    striate_tracker *tracker; /* in place of the other two */
} session;

/* Zeros once the bytes run out. */
static void take(reader *in, void *value, size_t size) {
    size_t found = size < in->left ? size : in->left;
    memset(value, 0, size);
    memcpy(value, in->next, found);
    in->next += found;
    in->left -= found;
}

static int64_t take_int(reader *in, size_t size) {
    int64_t value = 0;
    take(in, &value, size);
    return value;
}

static double take_double(reader *in) {
    double value;
    take(in, &value, sizeof value);
    return value;
}

/* A counted run of bytes, repeated or cut to `size`. The block is exact, for the sanitizer. */
static void *take_block(reader *in, size_t size) {
    size_t stored = (size_t)take_int(in, 3);
    if (stored > in->left) stored = in->left;
    uint8_t *block = calloc(size ? size : 1, 1);
    for (size_t at = 0; stored && at < size; at += stored)
        memcpy(block + at, in->next, size - at < stored ? size - at : stored);
    in->next += stored;
    in->left -= stored;
    return block;
}

/* Axes name entries of one table of sizes, so that one mutation resizes all arrays together. */
static striate_array take_array(reader *in, const int16_t *sizes) {
    size_t length = (size_t)take_int(in, 1);
    char *name = calloc(length + 1, 1);
    take(in, name, length);
    striate_array array = {.name = name};
    array.dtype = (int32_t)take_int(in, 1);
    array.rank = (int32_t)take_int(in, 1);
    int64_t elements = 1;
    for (int i = 0; i < array.rank && i < 4; i++)
        elements *= llabs(array.shape[i] = sizes[take_int(in, 1) % SIZES]);
    if (elements > MAX_ELEMENTS) array.shape[0] = elements = 0;
    array.data = take_block(in, (size_t)elements * (array.dtype == STRIATE_FLOAT64 ? 8 : 4));
    return array;
}

static void push(session *run) {
    int64_t channels = run->tracker ? striate_tracker_inputs(run->tracker)
                                    : striate_engine_info(run->engine)->inputs;
    int64_t samples = take_int(&run->in, 2) % 4096;
    channels += take_int(&run->in, 1) == UINT8_MAX;
    double *data = take_block(&run->in, (size_t)(channels * samples) * sizeof *data);
    striate_eeg eeg = {data, channels, samples, samples};
    script_is_streaming = 1;
    if (run->tracker) striate_tracker_push(run->tracker, &eeg);
    if (run->engine) striate_engine_push(run->engine, &eeg);
    if (run->front) striate_front_push(run->front, &eeg);
    script_is_streaming = 0;
    free(data);
}

static float *blank(int count) { return calloc((size_t)(count > 0 ? count : 1), sizeof(float)); }

/* Makes any call but a push, and reports the first thing that it writes. */
static void ask(session *run, int call) {
    striate_engine *engine = run->engine;
    const striate_info *info = striate_engine_info(engine);
    double onset = take_double(&run->in);
    int first = (int32_t)take_int(&run->in, 4), length = (int)take_int(&run->in, 1);
    double *weights = take_block(&run->in, (size_t)info->targets * sizeof *weights);
    const double *prior = length ? weights : NULL;
    int sizes[CALLS] = {[SURVEY] = info->checkpoint_count * info->columns,
                        [SCORES] = info->columns,
                        [PROBABILITIES] = info->targets + 1,
                        [EPOCH] = info->inputs * length,
                        [EVIDENCE] = MAX_SHIFTS * info->targets};
    float *values = blank(sizes[call]);
    float *more = blank(sizes[call] * (call == EPOCH ? 1 : info->branches));
    int64_t index;
    double shifts[UINT8_MAX];
    float *log_prior = blank(length * info->targets);
    for (int s = 0; s < length; s++) shifts[s] = weights[0] * (s - length / 2);
    for (int i = 0; i < length * info->targets; i++) log_prior[i] = (float)weights[i % info->targets];
    striate_weighing weighing = {length, shifts, log_prior, 0, 0.99f, first};
    memcpy(&index, &onset, sizeof index);

    script_is_streaming = 1;
    if (call == START) striate_engine_start(engine, onset, prior);
    if (call == SURVEY) striate_engine_survey(engine, onset, prior, values, more);
    if (call == SCORES) striate_engine_scores(engine, first, values, more);
    if (call == PROBABILITIES) striate_engine_probabilities(engine, values);
    if (call == EPOCH) striate_engine_epoch(engine, first, length, more);
    if (call == EPOCH) striate_front_epoch(run->front, onset, first, length, values);
    if (call == WEIGH) striate_engine_weigh(engine, onset, &weighing);
    if (call == EVIDENCE) striate_engine_evidence(engine, values);
    if (call == RESET) striate_engine_reset(engine, index);
    if (call == CANCEL) striate_engine_cancel(engine);
    script_is_streaming = 0;

    if (run->out) fwrite(values, sizeof *values, (size_t)sizes[call], run->out);
    free(values);
    free(more);
    free(log_prior);
    free(weights);
}

/* Makes any call of a tracker but a push. Whatever went in, only a sound motion has a velocity. */
static void track(session *run, int call) {
    int32_t field[2] = {0};
    striate_block block = {0};
    striate_motion motion = {0};
    if (call == START) take(&run->in, field, sizeof field);
    if (call == SCORES) take(&run->in, &block, sizeof block);
    int64_t index = call == RESET ? take_int(&run->in, 8) : 0;

    script_is_streaming = 1;
    if (call == START) striate_tracker_begin(run->tracker, field[0], field[1]);
    if (call == SCORES) striate_tracker_step(run->tracker, &block, &motion);
    if (call == RESET) striate_tracker_reset(run->tracker, index);
    script_is_streaming = 0;

    float *speed = motion.velocity, *aim = motion.aim;
    if (!isfinite(speed[0]) || !isfinite(speed[1])) abort();
    if (motion.state != STRIATE_GAZE_MOVING && (speed[0] != 0 || speed[1] != 0)) abort();
    if (!run->out || call != SCORES) return;
    float values[] = {(float)motion.state, speed[0], speed[1], aim[0], aim[1], motion.evidence};
    fwrite(values, sizeof values, 1, run->out);
    fwrite(motion.scores, sizeof motion.scores, 1, run->out);
}

/* Whatever went in, a selection is a real target with a finite confidence. */
static void check_state(const striate_engine *engine) {
    const striate_state *state = striate_engine_state(engine);
    bool sound = state->leading >= 0 && state->leading < striate_engine_info(engine)->targets &&
                 isfinite(state->confidence);
    if (state->outcome == STRIATE_SELECTED && !sound) abort();
    if (state->outcome == STRIATE_PENDING && state->due_sample <= state->next_sample) abort();
}

striate_status run_script(const uint8_t *bytes, size_t size, const char *kernel, FILE *out) {
    session run = {.in = {bytes, size}, .out = out};
    int16_t sizes[SIZES];
    striate_array arrays[UINT8_MAX] = {0};
    take(&run.in, sizes, sizeof sizes);
    size_t count = (size_t)take_int(&run.in, 1);
    for (size_t i = 0; i < count; i++) arrays[i] = take_array(&run.in, sizes);
    striate_error error;
    bool tracks = false;
    for (size_t i = 0; i < count; i++) tracks |= !strcmp(arrays[i].name, "tracker.layout");
    striate_status status = tracks
                                ? striate_tracker_create(arrays, count, kernel, &run.tracker, &error)
                                : striate_engine_create(arrays, count, kernel, &run.engine, &error);
    if (!status && !tracks)
        status = striate_front_create(arrays, count, kernel, MAX_EPOCH, &run.front, &error);
    for (size_t i = 0; i < count; i++) {
        free((void *)arrays[i].name);
        free((void *)arrays[i].data);
    }
    for (int calls = 0; !status && run.in.left && calls < MAX_CALLS; calls++) {
        int call = (int)take_int(&run.in, 1) % CALLS;
        if (call == PUSH)
            push(&run);
        else if (tracks)
            track(&run, call);
        else
            ask(&run, call);
        if (!tracks) check_state(run.engine);
    }
    striate_engine_destroy(run.engine);
    striate_front_destroy(run.front);
    striate_tracker_destroy(run.tracker);
    return status;
}
