# Elementary functions over rows of points. Rare arguments are redone one at a time, in a second loop.

cdef extern from "engine/polynomials.h" nogil:
    const double* SINE "GRS80_SINE"
    const double* COSINE "GRS80_COSINE"
    const double* SQUARED_SINE "GRS80_SQUARED_SINE"
    const double* ARCTANGENT "GRS80_ARCTANGENT"
    const double* LOGARITHM "GRS80_LOGARITHM"

cdef extern from *:
    # Adding 1.5 * 2^52 pushes the fraction out of the significand, whose last bits then hold the whole number.
    const double ROUNDER "6755399441055744.0"
    const uint64_t SIGN_BIT "GRS80_SIGN"

cdef struct Direction:
    Row sine
    Row cosine


cdef inline double scalar_polynomial(double x, const double* coefficients, int terms) noexcept nogil:
    cdef double total = coefficients[terms - 1]
    cdef int k
    for k in range(terms - 2, -1, -1):
        total = scalar_mad(total, x, coefficients[k])
    return total


# Polynomials with the coefficients c[0], c[1], ... by Estrin's scheme, whose steps wait less for each other than
# Horner's. Each is named for its number of terms.
cdef inline V polynomial_3(V x, const double* c) noexcept nogil:
    return mad(x * x, c[2], mad(x, c[1], c[0]))


cdef inline V polynomial_4(V x, const double* c) noexcept nogil:
    return mad(x * x, mad(x, c[3], c[2]), mad(x, c[1], c[0]))


cdef inline V polynomial_6(V x, const double* c) noexcept nogil:
    return mad(x * x, polynomial_4(x, c + 2), mad(x, c[1], c[0]))


cdef inline V polynomial_7(V x, const double* c) noexcept nogil:
    return mad((x * x) * (x * x), polynomial_3(x, c + 4), polynomial_4(x, c))


cdef inline V polynomial_10(V x, const double* c) noexcept nogil:
    return mad((x * x) * (x * x), polynomial_6(x, c + 4), polynomial_4(x, c))


cdef inline V polynomial_11(V x, const double* c) noexcept nogil:
    return mad((x * x) * (x * x), polynomial_7(x, c + 4), polynomial_4(x, c))


# Horner's scheme takes fewer instructions, and is the quicker where other work fills its waits.
cdef inline V horner_3(V x, const double* c) noexcept nogil:
    return mad(mad(c[2], x, c[1]), x, c[0])


cdef inline V horner_4(V x, const double* c) noexcept nogil:
    return mad(horner_3(x, c + 1), x, c[0])


cdef inline V horner_5(V x, const double* c) noexcept nogil:
    return mad(horner_4(x, c + 1), x, c[0])


cdef inline V horner_6(V x, const double* c) noexcept nogil:
    return mad(horner_5(x, c + 1), x, c[0])


cdef inline V horner_7(V x, const double* c) noexcept nogil:
    return mad(horner_6(x, c + 1), x, c[0])


cdef inline V quintic(V x, V y, const double* c) noexcept nogil:
    # Of total degree 5. The coefficients of 1, x, ..., x⁵ come first, then those of y, xy, ..., x⁴y, and so on.
    cdef V total = mad(y, mad(y, c[20], mad(x, c[19], c[18])), horner_3(x, c + 15))
    total = mad(y, mad(y, total, horner_4(x, c + 11)), horner_5(x, c + 6))
    return mad(y, total, horner_6(x, c))


cdef inline V nearest_integer(V x) noexcept nogil:
    # For |x| < 2^51.
    return (x + ROUNDER) - ROUNDER


cdef inline V negate_where(Mask mask, V x) noexcept nogil:
    return from_bits(bits_of(x) ^ bits_of(keep(mask, -0.0)))


cdef inline V reduce_degrees(V angle, V* rounded) noexcept nogil:
    # To radians within pi/4 of a whole number of right angles, which the last bits of rounded count. The reduction is
    # exact, so cos 90° is 0.
    rounded[0] = mad(angle, 1.0 / 90.0, ROUNDER)
    return mad(-90.0, rounded[0] - ROUNDER, angle) * (M_PI / 180.0)


cdef inline V reduce_radians(V angle, V* rounded) noexcept nogil:
    # Cody and Waite's reduction: pi/2 in two parts of 33 bits, whose multiples are exact, and the rest.
    rounded[0] = mad(angle, 2.0 / M_PI, ROUNDER)
    cdef V quarters = rounded[0] - ROUNDER
    cdef V x = mad(-6.077100506303966e-11, quarters, mad(-1.5707963267341256, quarters, angle))
    return mad(-2.0222662487959506e-21, quarters, x)


cdef inline void sincos_near_zero(V x, V* sine, V* cosine) noexcept nogil:
    cdef V square = x * x
    sine[0] = mad(x * square, polynomial_6(square, SINE), x)
    cosine[0] = mad(square, mad(square, polynomial_6(square, COSINE), -0.5), 1.0)


cdef inline void add_right_angles(Bits quarters, V* sine, V* cosine) noexcept nogil:
    # A zero comes out positive, but for the sine of -180°, so that this longitude survives a round trip. Bit 50 of
    # quarters is set for a negative count, and a sum of zeros is negative only if both are.
    cdef Bits s = bits_of(sine[0]), c = bits_of(cosine[0])
    cdef Bits exchange = (s ^ c) & (0 - (quarters & 1))
    sine[0] = from_bits(s ^ exchange ^ ((quarters << 62) & SIGN_BIT)) + from_bits((quarters << 13) & SIGN_BIT)
    cosine[0] = from_bits(c ^ exchange ^ (((quarters + 1) << 62) & SIGN_BIT)) + 0.0


cdef inline void sincos(V angle, bint degrees, V* sine, V* cosine) noexcept nogil:
    # Of one vector of angles that are no more than some turns.
    cdef V rounded
    sincos_near_zero(reduce_degrees(angle, &rounded) if degrees else reduce_radians(angle, &rounded), sine, cosine)
    add_right_angles(bits_of(rounded), sine, cosine)


cdef void sincos_of_latitudes(In angle, bint degrees, Out sine, Out cosine, int count) noexcept nogil:
    # Or of any angles that sincos takes. Its steps have a loop each, which lets the processor overlap more vectors.
    cdef Row rounded
    cdef int i
    if degrees:
        for i in range(count):
            sine[i] = reduce_degrees(angle[i], &rounded[i])
    else:
        for i in range(count):
            sine[i] = reduce_radians(angle[i], &rounded[i])
    for i in range(count):
        sincos_near_zero(sine[i], &sine[i], &cosine[i])
    for i in range(count):
        add_right_angles(bits_of(rounded[i]), &sine[i], &cosine[i])


cdef void sincos_row(In angle, bint degrees, Out sine, Out cosine, int count) noexcept nogil:
    cdef double reducible = 1e14 if degrees else 1e5
    cdef double large
    cdef V s, c
    cdef int i
    sincos_of_latitudes(angle, degrees, sine, cosine, count)
    if rarely(may_be_beyond(angle, reducible, count)):
        for i in range(count * LANES):
            large = lanes(angle)[i]
            if math.fabs(large) <= reducible:
                continue
            if degrees:
                sincos(splat(math.fmod(large, 360.0)), True, &s, &c)
                lanes(sine)[i], lanes(cosine)[i] = lanes(&s)[0], lanes(&c)[0]
            else:
                lanes(sine)[i], lanes(cosine)[i] = math.sin(large), math.cos(large)


cdef void squared_sines(In lat, bint degrees, Out sine2, int count) noexcept nogil:
    # Of latitudes, to 5e-16 of 1 and not of themselves, for a third of the work of a sine and a cosine.
    cdef double per_octant = 1.0 / 45.0 if degrees else 4.0 / M_PI
    cdef V x, square, fourth
    cdef int i
    for i in range(count):
        x = mad(fabs(lat[i]), per_octant, -1.0)
        square = x * x
        fourth = square * square
        sine2[i] = mad(x, mad(fourth * fourth, horner_4(square, SQUARED_SINE + 4), horner_4(square, SQUARED_SINE)), 0.5)


cdef inline void direction_of(const Block* block, int k, Direction* direction) noexcept nogil:
    sincos_row(block.inputs[k], block.degrees, direction.sine, direction.cosine, block.count)


cdef inline void direction_of_latitude(const Block* block, int k, Direction* direction) noexcept nogil:
    sincos_of_latitudes(block.inputs[k], block.degrees, direction.sine, direction.cosine, block.count)


cdef inline V reduce_to_octant(V y, V x, V* octants) noexcept nogil:
    # The angle of (x, |y|) is a whole number of octants plus the arctangent of the result, which is within pi/8.
    cdef V across = fabs(y), along = fabs(x)
    cdef V small = lesser(across, along), large = greater(across, along)
    cdef Mask steep = below(along, across), backward = below(x, 0.0), past_half, huge = below(1e300, large)
    cdef V whole, t
    if rarely(any_lane(huge)):
        # Halving keeps small + large finite.
        small *= select(huge, 0.5, 1.0)
        large *= select(huge, 0.5, 1.0)
    past_half = below(0.41421356237309503 * large, small)
    t = (small - keep(past_half, large)) / greater(large + keep(past_half, small), 5e-324)
    whole = fabs(keep(steep, 2.0) - keep(past_half, 1.0))
    octants[0] = fabs(keep(backward, 4.0) - whole)
    return negate_where(steep ^ backward, t)


cdef void atan2_row(In y, In x, bint degrees, Out angle, int count) noexcept nogil:
    # The octants are exact in either unit. atan2(0, ±0) is 0.
    cdef double octant = 45.0 if degrees else M_PI / 4.0
    cdef double octant_error = 0.0 if degrees else 3.061616997868383e-17
    cdef double per_radian = 180.0 / M_PI if degrees else 1.0
    cdef Row tangent, octants
    cdef V t, square
    cdef int i
    for i in range(count):
        tangent[i] = reduce_to_octant(y[i], x[i], &octants[i])
    for i in range(count):
        t = tangent[i]
        square = t * t
        t = mad(t * square, polynomial_11(square, ARCTANGENT), t)
        angle[i] = copysign(mad(octants[i], octant, mad(t, per_radian, octants[i] * octant_error)), y[i])


cdef void hypot_row(In x, In y, Out length, int count) noexcept nogil:
    cdef Mask extreme = no_lanes()
    cdef V square
    cdef int i
    for i in range(count):
        square = mad(x[i], x[i], y[i] * y[i])
        length[i] = sqrt(square)
        extreme |= not_at_most(square, 1e299) | below(square, 1e-299)
    # Where the squares overflowed or underflowed.
    if rarely(any_lane(extreme)):
        for i in range(count * LANES):
            if not 1e-150 <= lanes(length)[i] <= 1e150:
                lanes(length)[i] = math.hypot(lanes(x)[i], lanes(y)[i])


cdef inline V logarithm(V x) noexcept nogil:
    # For normal, positive x = m 2^k with m within a factor sqrt 2 of 1: ln m = 2 atanh((m - 1)/(m + 1)).
    cdef uint64_t root_half = 0x3FE6A09E667F3BCDULL
    cdef Bits shifted = bits_of(x) + <uint64_t>(0x3FF0000000000000ULL - root_half)
    cdef V exponent = from_bits(shifted >> 52 | 0x4330000000000000ULL) - (4503599627370496.0 + 1023.0)
    cdef V m = from_bits((shifted & 0x000FFFFFFFFFFFFFULL) + root_half)
    cdef V t = 2.0 * (m - 1.0) / (m + 1.0)
    cdef V square = 0.25 * t * t
    return mad(exponent, math.M_LN2, mad(t * square, polynomial_7(square, LOGARITHM), t))
