#if defined(_MSC_VER) && !defined(__clang__) && defined(_M_X64) && !defined(_M_ARM64EC)
#define GRS80_X86
#include <immintrin.h>
#include <intrin.h>
static void grs80_cpuid(int leaf, unsigned registers[4]) { __cpuidex((int *)registers, leaf, 0); }
static unsigned grs80_saved_state(void) { return (unsigned)_xgetbv(0); }
#elif defined(__x86_64__)
#define GRS80_X86
#include <cpuid.h>
static void grs80_cpuid(int leaf, unsigned registers[4]) {
    __cpuid_count(leaf, 0, registers[0], registers[1], registers[2], registers[3]);
}
static unsigned grs80_saved_state(void) {
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

static int grs80_vector_level(void) {
#ifdef GRS80_X86
    const unsigned fma_osxsave_avx = 1u << 12 | 1u << 27 | 1u << 28, xmm_ymm = 6, avx2 = 1u << 5;
    const unsigned avx512_f_dq_bw_vl = 1u << 16 | 1u << 17 | 1u << 30 | 1u << 31, zmm = 0xE0;
    unsigned registers[4];
    grs80_cpuid(0, registers);
    if (registers[0] < 7) return 0;
    grs80_cpuid(1, registers);
    if ((registers[2] & fma_osxsave_avx) != fma_osxsave_avx) return 0;
    if ((grs80_saved_state() & xmm_ymm) != xmm_ymm) return 0;
    grs80_cpuid(7, registers);
    if (!(registers[1] & avx2)) return 0;
    return (registers[1] & avx512_f_dq_bw_vl) == avx512_f_dq_bw_vl && (grs80_saved_state() & zmm) == zmm ? 2 : 1;
#else
    return 0;
#endif
}
