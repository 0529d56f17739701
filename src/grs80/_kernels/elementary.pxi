# Elementary functions over rows of points, free of calls and branches so that the compiler vectorises them.

from libc cimport math
from libc.float cimport DBL_MAX
from libc.math cimport M_PI, NAN, copysign, fabs, sqrt
from libc.stdint cimport uint64_t

cdef extern from "platform.h" nogil:
    enum: BLOCK "GRS80_BLOCK"
    ctypedef double Row "grs80_row"[BLOCK]
    # Pointers that promise not to overlap.
    ctypedef const double* In "grs80_in"
    ctypedef double* Out "grs80_out"
    # a*b + c, rounded once where the instruction set can.
    double mad "grs80_mad"(double a, double b, double c)
    uint64_t bits_of "grs80_bits"(double x)
    double from_bits "grs80_from_bits"(uint64_t bits)

cdef extern from "polynomials.h" nogil:
    const double* SINE "GRS80_SINE"
    const double* COSINE "GRS80_COSINE"
    const double* ARCTANGENT "GRS80_ARCTANGENT"
    const double* LOGARITHM "GRS80_LOGARITHM"
    enum:
        SINE_TERMS "GRS80_SINE_TERMS"
        COSINE_TERMS "GRS80_COSINE_TERMS"
        ARCTANGENT_TERMS "GRS80_ARCTANGENT_TERMS"
        LOGARITHM_TERMS "GRS80_LOGARITHM_TERMS"


cdef inline double horner(double x, const double* coefficients, int terms) noexcept nogil:
    cdef double total = coefficients[terms - 1]
    cdef int k
    for k in range(terms - 2, -1, -1):
        total = mad(total, x, coefficients[k])
    return total


cdef inline double nearest_integer(double x) noexcept nogil:
    # Adding 1.5 * 2^52 pushes the fraction out of the significand. For |x| < 2^51.
    return (x + 6755399441055744.0) - 6755399441055744.0


cdef inline uint64_t excess(double x, double limit) noexcept nogil:
    # The top bit tells whether |x| > limit or x is NaN. Unlike comparisons, an OR of these vectorises everywhere.
    return bits_of(limit) - bits_of(fabs(x))


cdef inline bint any_exceeds(In row, double limit, int count) noexcept nogil:
    cdef uint64_t flags = 0
    cdef int i
    for i in range(count):
        flags |= excess(row[i], limit)
    return flags >> 63


cdef inline void sincos_near_zero(double x, double quarters, double* sine, double* cosine) noexcept nogil:
    # Sine and cosine of x radians, |x| <= pi/4, plus a whole number of right angles.
    cdef double square = x * x
    cdef double s = mad(x * square, horner(square, SINE, SINE_TERMS), x)
    cdef double c = mad(square, mad(square, horner(square, COSINE, COSINE_TERMS), -0.5), 1.0)
    cdef double turn = mad(-4.0, nearest_integer(0.25 * quarters), quarters)
    cdef double turn_cosine = 1.0 - fabs(turn)
    cdef double turn_sine = turn * (2.0 - fabs(turn))
    sine[0] = mad(s, turn_cosine, c * turn_sine)
    cosine[0] = mad(c, turn_cosine, -s * turn_sine)


cdef inline void sincos_degrees(double angle, double* sine, double* cosine) noexcept nogil:
    # The reduction is exact, so cos 90° is 0.
    cdef double quarters = nearest_integer(angle * (1.0 / 90.0))
    sincos_near_zero(mad(-90.0, quarters, angle) * (M_PI / 180.0), quarters, sine, cosine)


cdef inline void sincos_radians(double angle, double* sine, double* cosine) noexcept nogil:
    # Cody and Waite's reduction: pi/2 in two parts of 33 bits, whose multiples are exact, and the rest.
    cdef double quarters = nearest_integer(angle * (2.0 / M_PI))
    cdef double x = mad(-1.5707963267341256, quarters, angle)
    x = mad(-6.077100506303966e-11, quarters, x)
    sincos_near_zero(mad(-2.0222662487959506e-21, quarters, x), quarters, sine, cosine)


cdef void sincos_row(In angle, bint degrees, Out sine, Out cosine, int count) noexcept nogil:
    cdef double reducible = 1e14 if degrees else 1e5
    cdef uint64_t flags = 0
    cdef int i
    if degrees:
        for i in range(count):
            sincos_degrees(angle[i], &sine[i], &cosine[i])
            flags |= excess(angle[i], reducible)
    else:
        for i in range(count):
            sincos_radians(angle[i], &sine[i], &cosine[i])
            flags |= excess(angle[i], reducible)
    if flags >> 63:
        for i in range(count):
            if fabs(angle[i]) <= reducible:
                continue
            if degrees:
                sincos_degrees(math.fmod(angle[i], 360.0), &sine[i], &cosine[i])
            else:
                sine[i] = math.sin(angle[i])
                cosine[i] = math.cos(angle[i])


cdef void atan2_row(In y, In x, bint degrees, Out angle, int count) noexcept nogil:
    # The angle is a whole number of octants, exact in either unit, plus a remainder. atan2(0, ±0) is 0.
    cdef double octant = 45.0 if degrees else M_PI / 4.0
    cdef double octant_error = 0.0 if degrees else 3.061616997868383e-17
    cdef double per_radian = 180.0 / M_PI if degrees else 1.0
    cdef double across, along, small, large, scale, above, below, t, square, octants
    cdef int i
    for i in range(count):
        across = fabs(y[i])
        along = fabs(x[i])
        small = across if across < along else along
        large = across if across > along else along
        # Halving keeps small + large finite.
        scale = 0.5 if large > 1.0 else 1.0
        small *= scale
        large *= scale
        octants = 1.0 if small > 0.41421356237309503 * large else 0.0
        above = mad(-octants, large, small)
        below = mad(octants, small, large)
        t = above / (below if below > 5e-324 else 5e-324)
        t = -t if across > along else t
        octants = 2.0 - octants if across > along else octants
        t = -t if x[i] < 0.0 else t
        octants = 4.0 - octants if x[i] < 0.0 else octants
        square = t * t
        t = mad(t * square, horner(square, ARCTANGENT, ARCTANGENT_TERMS), t)
        angle[i] = copysign(mad(octants, octant, mad(t, per_radian, octants * octant_error)), y[i])


cdef void hypot_row(In x, In y, Out length, int count) noexcept nogil:
    cdef uint64_t flags = 0
    cdef int i
    for i in range(count):
        length[i] = sqrt(mad(x[i], x[i], y[i] * y[i]))
        flags |= excess(length[i], 1e150) | excess(1e-150, length[i])
    # Where the squares overflowed or underflowed.
    if flags >> 63:
        for i in range(count):
            if not 1e-150 <= length[i] <= 1e150:
                length[i] = math.hypot(x[i], y[i])


cdef inline double logarithm(double x) noexcept nogil:
    # For normal, positive x = m 2^k with m within a factor sqrt 2 of 1: ln m = 2 atanh((m - 1)/(m + 1)).
    cdef uint64_t root_half = 0x3FE6A09E667F3BCDULL
    cdef uint64_t shifted = bits_of(x) + (0x3FF0000000000000ULL - root_half)
    cdef double exponent = from_bits(shifted >> 52 | 0x4330000000000000ULL) - (4503599627370496.0 + 1023.0)
    cdef double m = from_bits((shifted & 0x000FFFFFFFFFFFFFULL) + root_half)
    cdef double t = 2.0 * (m - 1.0) / (m + 1.0)
    cdef double square = 0.25 * t * t
    return mad(exponent, math.M_LN2, mad(t * square, horner(square, LOGARITHM, LOGARITHM_TERMS), t))
