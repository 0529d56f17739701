# Helpers on rows of the vector type V, which vector.pxd explains.

from libc cimport math
from libc.float cimport DBL_MAX
from libc.math cimport M_PI, NAN
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from grs80._kernels.engine.vector cimport (
    BLOCK, LANES, V, VECTORS, Bits, In, Mask, Out, Row, any_lane, below, bits_of, copysign, equal, fabs, from_bits,
    greater, keep, lesser, load_strided, load_triples, mad, no_lanes, not_at_most, prefetch, rarely, scalar_mad,
    select, splat, sqrt, store_strided, store_triples,
)


cdef inline double* lanes(const V* row) noexcept nogil:
    # A row point by point, for the rare points that are redone one at a time.
    return <double*>row


cdef inline int vectors_for(int points) noexcept nogil:
    return <int>((<unsigned int>points + LANES - 1) // LANES)


cdef inline Mask is_nan(V x) noexcept nogil:
    return not_at_most(x, x)


cdef inline Mask beyond(V x, double limit) noexcept nogil:
    # |x| > limit, or x is NaN.
    return not_at_most(fabs(x), limit)


cdef inline bint any_beyond(In row, double limit, int count) noexcept nogil:
    cdef Mask found = no_lanes()
    cdef int i
    for i in range(count):
        found |= beyond(row[i], limit)
    return any_lane(found)


cdef inline bint may_be_beyond(In row, double limit, int count) noexcept nogil:
    # Like any_beyond, but with false alarms: it tests the sum of squares, for a third of the work. For vast limits.
    cdef V sums[4]
    cdef int i, k
    if count != VECTORS:
        return any_beyond(row, limit, count)
    for k in range(4):
        sums[k] = row[k] * row[k]
    for i in range(1, VECTORS // 4):
        for k in range(4):
            sums[k] = mad(row[4 * i + k], row[4 * i + k], sums[k])
    return any_lane(not_at_most((sums[0] + sums[1]) + (sums[2] + sums[3]), min(0.5 * limit * limit, DBL_MAX)))


cdef inline void fill_row(Out row, double value, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        row[i] = splat(value)


cdef inline void copy_row(In source, Out target, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        target[i] = source[i]


cdef inline int load_row(const double* source, int points, Out row) noexcept nogil:
    # Fills the last vector up with the last point, and returns the number of vectors.
    cdef int i, count = vectors_for(points)
    memcpy(row, source, points * sizeof(double))
    for i in range(points, count * LANES):
        lanes(row)[i] = source[points - 1]
    return count
