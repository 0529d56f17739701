/* The few things the kernels need that Cython cannot spell, for GCC, Clang and MSVC. */
#include <math.h>
#include <stdint.h>
#include <string.h>

/* Points per block. Quick kernels wait less for memory on short blocks; setup.py gives the slow ones longer. */
#ifndef GRS80_BLOCK
#define GRS80_BLOCK 64
#endif

#ifdef _MSC_VER
typedef __declspec(align(64)) double grs80_row[GRS80_BLOCK];
#else
typedef double grs80_row[GRS80_BLOCK] __attribute__((aligned(64)));
#endif

typedef const double *__restrict grs80_in;
typedef double *__restrict grs80_out;

/* A call left in a loop would stop it from being vectorised. */
#undef CYTHON_INLINE
#ifdef _MSC_VER
#define CYTHON_INLINE __forceinline
#else
#define CYTHON_INLINE inline __attribute__((always_inline))
#endif

#if defined(__FMA__) || defined(__AVX2__) || defined(__aarch64__) || defined(_M_ARM64)
#define grs80_mad(a, b, c) fma(a, b, c)
#else
#define grs80_mad(a, b, c) ((a) * (b) + (c))
#endif

static CYTHON_INLINE uint64_t grs80_bits(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

static CYTHON_INLINE double grs80_from_bits(uint64_t bits) {
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}
