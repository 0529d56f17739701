/* Three vectors from, and to, consecutive triples of doubles: the rows of an (N, 3) array. It follows vector.h. */

static CYTHON_INLINE void grs80_load_triples(const double *from, grs80_v *x, grs80_v *y, grs80_v *z) {
#if GRS80_LANES == 4
    __m256d xy = _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(from)), _mm_loadu_pd(from + 6), 1);
    __m256d zx = _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(from + 2)), _mm_loadu_pd(from + 8), 1);
    __m256d yz = _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(from + 4)), _mm_loadu_pd(from + 10), 1);
    *x = _mm256_blend_pd(xy, zx, 10), *y = _mm256_shuffle_pd(xy, yz, 5), *z = _mm256_blend_pd(zx, yz, 10);
#else
    *x = grs80_load_strided((const char *)from, 24);
    *y = grs80_load_strided((const char *)(from + 1), 24);
    *z = grs80_load_strided((const char *)(from + 2), 24);
#endif
}

static CYTHON_INLINE void grs80_store_triples(double *to, grs80_v x, grs80_v y, grs80_v z) {
#if GRS80_LANES == 4
    __m256d xy = _mm256_unpacklo_pd(x, y), zx = _mm256_blend_pd(z, x, 10), yz = _mm256_unpackhi_pd(y, z);
    _mm256_storeu_pd(to, _mm256_insertf128_pd(xy, _mm256_castpd256_pd128(zx), 1));
    _mm256_storeu_pd(to + 4, _mm256_blend_pd(yz, xy, 12));
    _mm256_storeu_pd(to + 8, _mm256_permute2f128_pd(zx, yz, 0x31));
#else
    grs80_store_strided((char *)to, 24, x);
    grs80_store_strided((char *)(to + 1), 24, y);
    grs80_store_strided((char *)(to + 2), 24, z);
#endif
}
