"""What the processor can run. Built without vector flags, so it is safe to import anywhere."""

cdef extern from "cpu.h":
    bint grs80_has_avx2()


def has_avx2():
    """Whether the processor has AVX2 and FMA, and the operating system saves their registers."""
    return grs80_has_avx2()
