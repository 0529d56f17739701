/* The vector type that the kernels are written on, and the few operations that C's arithmetic does not give it.
 *
 * The compiler's flags choose the form: AVX-512, AVX2, SSE2, NEON, or one plain double where there are no vector
 * types. Nothing here uses a hardware estimate, so a form gives the same bits on every processor that runs it.
 */
#include <math.h>
#include <stdint.h>
#include <string.h>

#undef CYTHON_INLINE
#if defined(__GNUC__) || defined(__clang__)
#define CYTHON_INLINE inline __attribute__((always_inline))
#define grs80_prefetch(address) __builtin_prefetch(address)
#define grs80_rarely(condition) __builtin_expect(!!(condition), 0)
#else
#define GRS80_SCALAR
#ifdef _MSC_VER
#define CYTHON_INLINE __forceinline
#else
#define CYTHON_INLINE inline
#endif
#define grs80_prefetch(address) ((void)(address))
#define grs80_rarely(condition) (condition)
#endif

#if defined(GRS80_SCALAR)
#define GRS80_LANES 1
#elif defined(GRS80_EMULATED_AVX512) /* for testing that level on a processor without it */
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#define __mmask8 simde__mmask8
#define GRS80_LANES 8
#elif defined(__AVX512F__)
#include <immintrin.h>
#define GRS80_LANES 8
#elif defined(__AVX2__)
#include <immintrin.h>
#define GRS80_LANES 4
#elif defined(__x86_64__)
#include <emmintrin.h>
#define GRS80_LANES 2
#elif defined(__aarch64__)
#include <arm_neon.h>
#define GRS80_LANES 2
#else
#define GRS80_LANES 1
#endif

#if defined(__FMA__) || defined(__aarch64__)
#define grs80_scalar_mad(a, b, c) __builtin_fma(a, b, c)
#elif defined(_M_ARM64)
#define grs80_scalar_mad(a, b, c) fma(a, b, c)
#else
#define grs80_scalar_mad(a, b, c) ((a) * (b) + (c))
#endif

#if GRS80_LANES == 1

typedef double grs80_v;
typedef uint64_t grs80_bits;
typedef int grs80_mask;
static CYTHON_INLINE uint64_t grs80_bits_of(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}
static CYTHON_INLINE double grs80_from_bits(uint64_t bits) {
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}
#define grs80_splat(x) ((double)(x))
#define grs80_mad_(a, b, c) grs80_scalar_mad(a, b, c)
#define grs80_sqrt_(x) sqrt(x)
#define grs80_below_(a, b) ((a) < (b))
#define grs80_not_at_most_(a, b) (!((a) <= (b)))
#define grs80_equal_(a, b) ((a) == (b))
#define grs80_select_(mask, a, b) ((mask) ? (a) : (b))
#define grs80_any(mask) (mask)

#else

/* Aligned like a double, so that a kernel can work straight on the caller's arrays. */
typedef double grs80_v __attribute__((vector_size(8 * GRS80_LANES), aligned(8)));
typedef uint64_t grs80_bits __attribute__((vector_size(8 * GRS80_LANES), aligned(8)));
#define grs80_bits_of(x) ((grs80_bits)grs80_splat(x))
#define grs80_from_bits(bits) ((grs80_v)(bits))
/* A vector stays as it is, and a number fills every lane. Subtracting zero keeps even the sign of a zero. */
#define grs80_splat(x) ((x) - (grs80_v){0})

#if GRS80_LANES == 8
typedef __mmask8 grs80_mask;
#define grs80_mad_ _mm512_fmadd_pd
#define grs80_sqrt_ _mm512_sqrt_pd
#define grs80_min_ _mm512_min_pd
#define grs80_max_ _mm512_max_pd
#define grs80_below_(a, b) _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ)
#define grs80_not_at_most_(a, b) _mm512_cmp_pd_mask(a, b, _CMP_NLE_UQ)
#define grs80_equal_(a, b) _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ)
#define grs80_select_(mask, a, b) _mm512_mask_blend_pd(mask, b, a)
#define grs80_any(mask) ((mask) != 0)
#else
typedef grs80_bits grs80_mask;
#define grs80_keep_(mask, x) grs80_from_bits((mask) & (grs80_bits)(x))
#if GRS80_LANES == 4
#define grs80_mad_ _mm256_fmadd_pd
#define grs80_sqrt_ _mm256_sqrt_pd
#define grs80_min_ _mm256_min_pd
#define grs80_max_ _mm256_max_pd
#define grs80_below_(a, b) ((grs80_mask)_mm256_cmp_pd(a, b, _CMP_LT_OQ))
#define grs80_not_at_most_(a, b) ((grs80_mask)_mm256_cmp_pd(a, b, _CMP_NLE_UQ))
#define grs80_equal_(a, b) ((grs80_mask)_mm256_cmp_pd(a, b, _CMP_EQ_OQ))
#define grs80_select_(mask, a, b) _mm256_blendv_pd(b, a, (__m256d)(mask))
#define grs80_any(mask) _mm256_movemask_pd((__m256d)(mask))
#elif defined(__x86_64__)
#define grs80_mad_(a, b, c) ((a) * (b) + (c))
#define grs80_sqrt_ _mm_sqrt_pd
#define grs80_min_ _mm_min_pd
#define grs80_max_ _mm_max_pd
#define grs80_below_(a, b) ((grs80_mask)_mm_cmplt_pd(a, b))
#define grs80_not_at_most_(a, b) ((grs80_mask)_mm_cmpnle_pd(a, b))
#define grs80_equal_(a, b) ((grs80_mask)_mm_cmpeq_pd(a, b))
#define grs80_select_(mask, a, b) grs80_from_bits(((mask) & (grs80_bits)(a)) | (~(mask) & (grs80_bits)(b)))
#define grs80_any(mask) _mm_movemask_pd((__m128d)(mask))
#else
#define grs80_mad_(a, b, c) ((grs80_v)vfmaq_f64((float64x2_t)(c), (float64x2_t)(a), (float64x2_t)(b)))
#define grs80_sqrt_(x) ((grs80_v)vsqrtq_f64((float64x2_t)(x)))
#define grs80_below_(a, b) ((grs80_mask)((a) < (b)))
#define grs80_not_at_most_(a, b) (~(grs80_mask)((a) <= (b)))
#define grs80_equal_(a, b) ((grs80_mask)((a) == (b)))
#define grs80_select_(mask, a, b) ((grs80_v)vbslq_f64((uint64x2_t)(mask), (float64x2_t)(a), (float64x2_t)(b)))
#define grs80_any(mask) (vmaxvq_u32((uint32x4_t)(mask)) != 0)
#endif
#endif
#endif

#ifndef grs80_min_
#define grs80_min_(a, b) grs80_select_(grs80_below_(a, b), a, b)
#define grs80_max_(a, b) grs80_select_(grs80_below_(b, a), a, b)
#endif
#ifndef grs80_keep_
#define grs80_keep_(mask, x) grs80_select_(mask, x, grs80_splat(0.0))
#endif

/* Each operation is a function, so that an argument is evaluated once, behind a macro that lets it be a number. */
#define GRS80_SIGN 0x8000000000000000ULL
#define GRS80_FUNCTION(type, name, parameters, value) \
    static CYTHON_INLINE type grs80_v_##name parameters { return value; }
GRS80_FUNCTION(grs80_v, mad, (grs80_v a, grs80_v b, grs80_v c), grs80_mad_(a, b, c))
GRS80_FUNCTION(grs80_v, sqrt, (grs80_v x), grs80_sqrt_(x))
GRS80_FUNCTION(grs80_v, abs, (grs80_v x), grs80_from_bits(grs80_bits_of(x) & ~GRS80_SIGN))
GRS80_FUNCTION(grs80_v, copysign, (grs80_v x, grs80_v sign),
               grs80_from_bits((grs80_bits_of(x) & ~GRS80_SIGN) | (grs80_bits_of(sign) & GRS80_SIGN)))
GRS80_FUNCTION(grs80_v, min, (grs80_v a, grs80_v b), grs80_min_(a, b))
GRS80_FUNCTION(grs80_v, max, (grs80_v a, grs80_v b), grs80_max_(a, b))
GRS80_FUNCTION(grs80_v, select, (grs80_mask mask, grs80_v a, grs80_v b), grs80_select_(mask, a, b))
GRS80_FUNCTION(grs80_v, keep, (grs80_mask mask, grs80_v x), grs80_keep_(mask, x))
GRS80_FUNCTION(grs80_mask, below, (grs80_v a, grs80_v b), grs80_below_(a, b))
GRS80_FUNCTION(grs80_mask, not_at_most, (grs80_v a, grs80_v b), grs80_not_at_most_(a, b))
GRS80_FUNCTION(grs80_mask, equal, (grs80_v a, grs80_v b), grs80_equal_(a, b))
#define grs80_mad(a, b, c) grs80_v_mad(grs80_splat(a), grs80_splat(b), grs80_splat(c))
#define grs80_copysign(x, sign) grs80_v_copysign(grs80_splat(x), sign)
#define grs80_min(a, b) grs80_v_min(grs80_splat(a), grs80_splat(b))
#define grs80_max(a, b) grs80_v_max(grs80_splat(a), grs80_splat(b))
#define grs80_select(mask, a, b) grs80_v_select(mask, grs80_splat(a), grs80_splat(b))
#define grs80_keep(mask, x) grs80_v_keep(mask, grs80_splat(x))
#define grs80_below(a, b) grs80_v_below(grs80_splat(a), grs80_splat(b))
#define grs80_not_at_most(a, b) grs80_v_not_at_most(grs80_splat(a), grs80_splat(b))
#define grs80_equal(a, b) grs80_v_equal(grs80_splat(a), grs80_splat(b))
#define grs80_no_lanes() ((grs80_mask){0})

/* Lanes from, and to, doubles that lie `stride` bytes apart. */
#define GRS80_AT(k) (*(double *)(first + (k) * stride))
static CYTHON_INLINE grs80_v grs80_load_strided(const char *first, intptr_t stride) {
#if GRS80_LANES == 8
    return (grs80_v){GRS80_AT(0), GRS80_AT(1), GRS80_AT(2), GRS80_AT(3),
                     GRS80_AT(4), GRS80_AT(5), GRS80_AT(6), GRS80_AT(7)};
#elif GRS80_LANES == 4
    return (grs80_v){GRS80_AT(0), GRS80_AT(1), GRS80_AT(2), GRS80_AT(3)};
#elif GRS80_LANES == 2
    return (grs80_v){GRS80_AT(0), GRS80_AT(1)};
#else
    return GRS80_AT(0);
#endif
}

static CYTHON_INLINE void grs80_store_strided(char *first, intptr_t stride, grs80_v x) {
#if GRS80_LANES == 1
    GRS80_AT(0) = x;
#else
    GRS80_AT(0) = x[0], GRS80_AT(1) = x[1];
#if GRS80_LANES >= 4
    GRS80_AT(2) = x[2], GRS80_AT(3) = x[3];
#endif
#if GRS80_LANES == 8
    GRS80_AT(4) = x[4], GRS80_AT(5) = x[5], GRS80_AT(6) = x[6], GRS80_AT(7) = x[7];
#endif
#endif
}

/* Points in a block. Quick kernels wait less for memory on short blocks; setup.py gives the slow ones longer. */
#ifndef GRS80_BLOCK
#define GRS80_BLOCK 64
#endif
#define GRS80_VECTORS (GRS80_BLOCK / GRS80_LANES)

#if GRS80_LANES == 1
typedef double grs80_row[GRS80_VECTORS];
#else
typedef grs80_v grs80_row[GRS80_VECTORS] __attribute__((aligned(64)));
#endif
typedef const grs80_v *__restrict grs80_in;
typedef grs80_v *__restrict grs80_out;
