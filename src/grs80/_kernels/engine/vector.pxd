# The vector type V, which holds LANES doubles, one for each point. Cython takes it for a double, so arithmetic reads as
# usual, also between a V and a number. A V cannot be compared with < or tested with `if`: use the functions below.
# Where their arguments are declared V, a number will do; in a division, an assignment or a call of a
# Cython function of our own, write splat(number).

from libc.stdint cimport uint64_t

cdef extern from "engine/vector.h" nogil:
    enum:
        LANES "GRS80_LANES"
        # The points, and the vectors, in a block.
        BLOCK "GRS80_BLOCK"
        VECTORS "GRS80_VECTORS"
    ctypedef double V "grs80_v"
    # The bits of each lane, as an unsigned integer.
    ctypedef uint64_t Bits "grs80_bits"
    # True or false for each lane. Masks combine with & and |.
    ctypedef uint64_t Mask "grs80_mask"
    # One value for each point of a block.
    ctypedef V Row "grs80_row"[VECTORS]
    # Pointers to rows that promise not to overlap.
    ctypedef const V* In "grs80_in"
    ctypedef V* Out "grs80_out"

    V splat "grs80_splat"(double x)
    # a*b + c, rounded once where the instruction set can.
    V mad "grs80_mad"(V a, V b, V c)
    double scalar_mad "grs80_scalar_mad"(double a, double b, double c)
    V sqrt "grs80_v_sqrt"(V x)
    V fabs "grs80_v_abs"(V x)
    V copysign "grs80_copysign"(V x, V sign)
    # Each gives b where either is NaN.
    V lesser "grs80_min"(V a, V b)
    V greater "grs80_max"(V a, V b)

    Mask below "grs80_below"(V a, V b)
    Mask equal "grs80_equal"(V a, V b)
    # a > b, or either is NaN.
    Mask not_at_most "grs80_not_at_most"(V a, V b)
    Mask no_lanes "grs80_no_lanes"()
    bint any_lane "grs80_any"(Mask mask)
    V select "grs80_select"(Mask mask, V if_true, V if_false)
    # select(mask, x, 0), but quicker.
    V keep "grs80_keep"(Mask mask, V x)

    Bits bits_of "grs80_bits_of"(V x)
    V from_bits "grs80_from_bits"(Bits bits)
    V load_strided "grs80_load_strided"(const char* first, Py_ssize_t stride)
    void store_strided "grs80_store_strided"(char* first, Py_ssize_t stride, V x)
    void prefetch "grs80_prefetch"(const void* address)
    bint rarely "grs80_rarely"(bint condition)

cdef extern from "engine/triples.h" nogil:
    void load_triples "grs80_load_triples"(const double* source, V* x, V* y, V* z)
    void store_triples "grs80_store_triples"(double* target, V x, V y, V z)
