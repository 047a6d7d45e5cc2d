/* The body of `kernel_table.masses`, for a kernel file to include once it has defined KERNEL. The
 * compiler vectorises it for that file's instruction set. */
#include <string.h>

/* e^x to within 5e-6 of itself for x from -30 to 0, and e^-30 below. Unlike `expf`, it vectorises;
 * x is bounded by its bits, because a compiler may turn a comparison of floats into a branch. */
KERNEL inline float share(float x) {
    enum { BITS_OF_30 = 0x41f00000 };
    static const float LOG2_E = 1.44269504f, LN_2 = 0.693147181f;
    int32_t bits;
    memcpy(&bits, &x, sizeof bits);
    bits = smaller(bits & INT32_MAX, BITS_OF_30);
    memcpy(&x, &bits, sizeof x);
    int32_t halvings = (int32_t)(x * LOG2_E + 0.5f);
    float rest = (float)halvings * LN_2 - x, scale;
    bits = (127 - halvings) * (1 << 23);
    memcpy(&scale, &bits, sizeof scale);
    /* Taylor's series, in pairs that need not wait for each other. */
    float square = rest * rest, high = 1 / 24.f + rest * (1 / 120.f) + square * (1 / 720.f);
    return scale * (1 + rest + square * (0.5f + rest * (1 / 6.f)) + square * square * high);
}

KERNEL float masses(const float *restrict evidence, const float *restrict log_prior, int rows,
                    int columns, float least, float *restrict out) {
    ptrdiff_t cells = rows * columns;
    float top = least;
    for (int k = 0; k < columns; k++) out[k] = least;
    for (ptrdiff_t first = 0; first < cells; first += columns)
        for (int k = 0; k < columns; k++) {
            float odds = evidence[first + k] + log_prior[first + k];
            out[k] = odds > out[k] ? odds : out[k];
        }
    for (int k = 0; k < columns; k++) top = out[k] > top ? out[k] : top;
    memset(out, 0, (size_t)columns * sizeof *out);
    for (ptrdiff_t first = 0; first < cells; first += columns)
        for (int k = 0; k < columns; k++)
            out[k] += share(evidence[first + k] + log_prior[first + k] - top);
    return top;
}
