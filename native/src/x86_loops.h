/* `match` and `column_dots` for both widths of x86 vector. A kernel file includes this once it has
 * defined KERNEL, TILE, EACH, `match_tile` and the MATCH_PASS blocks that it takes at a time. */

/* Writes the levels in pairs, and returns one level's worth. */
TILE float round_block(const float *z, int count, int32_t *pairs) {
    __m256i lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    __m256i wanted = _mm256_cmpgt_epi32(_mm256_set1_epi32(count), lanes);
    __m256 block = _mm256_and_ps(_mm256_loadu_ps(z), _mm256_castsi256_ps(wanted));
    __m256 total = _mm256_andnot_ps(_mm256_set1_ps(-0.0f), block);
    total += _mm256_permute2f128_ps(total, total, 1);
    total += _mm256_permute_ps(total, 0x4e);
    total += _mm256_permute_ps(total, 0xb1) + TINY;
    __m256 step = total * (1.0f / MATCH_LEVELS);
    __m256i levels = _mm256_cvtps_epi32(block / step);
    __m128i low = _mm256_castsi256_si128(levels), high = _mm256_extracti128_si256(levels, 1);
    _mm_storeu_si128((__m128i *)pairs, _mm_packs_epi32(low, high));
    return step[0];
}

/* Rounding has a long latency, so many blocks are rounded together before any is used. */
TILE void match_pairs(const match_job *job, int pairs) {
    enum { BATCH = 16 };
    const __m256i *values = (const __m256i *)job->values;
    const float *z = job->z, *end = z + job->rows * job->components;
    for (int left_in_row = job->components, apart = job->width / 8 * pairs; z < end;) {
        int32_t levels[BATCH * MATCH_BLOCK / 2];
        float steps[BATCH];
        int blocks = 0, b = 0;
        for (; blocks < BATCH && z < end; blocks++) {
            int count = smaller(2 * pairs, left_in_row);
            steps[blocks] = round_block(z, count, levels + blocks * MATCH_BLOCK / 2);
            z += count;
            left_in_row = left_in_row > count ? left_in_row - count : job->components;
        }
        for (; b + MATCH_PASS <= blocks; b += MATCH_PASS)
            match_tile(job, values + b * apart, levels + b * MATCH_BLOCK / 2, steps + b, pairs,
                       MATCH_PASS);
        for (; b < blocks; b++)
            match_tile(job, values + b * apart, levels + b * MATCH_BLOCK / 2, steps + b, pairs, 1);
        values += blocks * apart;
    }
}

KERNEL void match(const match_job *job) {
    EACH(p, MATCH_BLOCK / 2) if (job->size == 2 * p + 2) match_pairs(job, p + 1);
}

TILE void column_dots_tile(const float *a, const float *b, ptrdiff_t stride, int depth, float *out,
                           int vectors) {
    __m256 sums[5];
    EACH(v, vectors) sums[v] = _mm256_setzero_ps();
    for (ptrdiff_t d = 0; d < depth; d++) EACH(v, vectors) {
        ptrdiff_t at = d * stride + 8 * v;
        sums[v] = _mm256_fmadd_ps(_mm256_loadu_ps(a + at), _mm256_loadu_ps(b + at), sums[v]);
    }
    EACH(v, vectors) _mm256_storeu_ps(out + 8 * v, sums[v]);
}

KERNEL void column_dots(const float *a, const float *b, int stride, int depth, int width,
                        float *out) {
    int j = 0;
    for (; j + 40 <= width; j += 40) column_dots_tile(a + j, b + j, stride, depth, out + j, 5);
    for (; j < width; j += 8) column_dots_tile(a + j, b + j, stride, depth, out + j, 1);
}
