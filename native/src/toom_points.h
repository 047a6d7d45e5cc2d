/* Toom-Cook's way to the points, for a kernel file that has defined KERNEL, the type `vector`, and
 * `add_times(a, k, b)` = a + k * b for a float k. See fir.c. */

/* From POINTS vectors that lie `row` apart, to as many. */
KERNEL inline void to_points(const vector *restrict d, ptrdiff_t row, vector *restrict at) {
    vector d1 = d[row], d2 = d[2 * row], d3 = d[3 * row];
    vector d4 = d[4 * row], d5 = d[5 * row], d6 = d[6 * row];
    at[0] = add_times(d[0] - d6, 5.25f, d4 - d2);
    at[7 * row] = add_times(d[7 * row] - d1, 5.25f, d3 - d5);
    vector even = add_times(d2 + d6, -4.25f, d4), odd = add_times(d1 + d5, -4.25f, d3);
    at[row] = even + odd;
    at[2 * row] = even - odd;
    even = add_times(add_times(d6, 0.25f, d2), -1.25f, d4);
    odd = add_times(add_times(d5, 0.25f, d1), -1.25f, d3);
    at[3 * row] = add_times(even, 2, odd);
    at[4 * row] = add_times(even, -2, odd);
    even = add_times(add_times(d6, 4, d2), -5, d4);
    odd = add_times(add_times(d5, 4, d1), -5, d3);
    at[5 * row] = add_times(even, 0.5f, odd);
    at[6 * row] = add_times(even, -0.5f, odd);
}
