/* `kernel_table.evaluate`, for a kernel whose `vector` divides every row. */
#include "toom_points.h"

KERNEL void evaluate(const float *x, int blocks, int width, float *out) {
    enum { STEP = sizeof(vector) / sizeof(float) };
    ptrdiff_t row = width / STEP;
    const vector *d = (const vector *)x;
    vector *at = (vector *)out;
    for (int b = 0; b < blocks; b++, d += POINTS / 2 * row, at += POINTS * row)
        for (ptrdiff_t c = 0; c < row; c++) to_points(d + c, row, at + c);
}
