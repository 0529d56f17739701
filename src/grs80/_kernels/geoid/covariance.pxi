# The correlation between two places of what a geoid misses. Places are points of the stereographic plane: see
# geoid/_network.py.

# Those of Taylor's series, which is good to 2e-16 within ln(2)/2 of zero.
cdef double EXPONENTIAL[13]
EXPONENTIAL[:] = [
    1.0, 1.0, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800,
    1.0 / 39916800, 1.0 / 479001600,
]


cdef inline V exponential(V x) noexcept nogil:
    # For |x| < 700: e^x = 2^k e^r, with ln 2 in two parts so that r = x - k ln 2 is exact.
    cdef V rounded = mad(x, math.M_LOG2E, ROUNDER)
    cdef V k = rounded - ROUNDER
    cdef V r = mad(-1.9082149292705877e-10, k, mad(-0.6931471803691238, k, x))
    cdef V series = mad(r * r, polynomial_11(r, &EXPONENTIAL[2]), r) + 1.0
    return series * from_bits((bits_of(rounded) + 1023) << 52)


cdef inline V chord_scale(V x, V y) noexcept nogil:
    # The projection's scale. On the unit sphere, chord² is the plane's distance² times this at both ends.
    return splat(2.0) / mad(x, x, mad(y, y, 1.0))


cdef inline void correlation_row(
    double x, double y, In other_x, In other_y, In other_scale, double length, Out found, int count
) noexcept nogil:
    # The second-order Markov model (1 + d/L) exp(-d/L) of the chord d (Kasper 1971). Beyond 50 L it is taken as 0,
    # since products of smaller numbers underflow, which is slow.
    cdef V scale = chord_scale(splat(x), splat(y)) * (1.0 / (length * length))
    cdef V east, north
    cdef int i
    for i in range(count):
        east, north = other_x[i] - x, other_y[i] - y
        found[i] = sqrt(mad(east, east, north * north) * (scale * other_scale[i]))
    for i in range(count):
        found[i] = keep(below(found[i], 50.0), (1.0 + found[i]) * exponential(-lesser(found[i], 50.0)))
