/* `kernel_table.filter`, for a kernel file that has defined KERNEL and `filter_section`. */

KERNEL void filter(const monic_section *by, int sections, float *state, const float *in, float *out,
                   int rows, int width) {
    for (int i = 0; i < sections; i++)
        filter_section(by + i, state + 2 * i * width, i ? out : in, out, rows, width);
}
