# The normal gravity field in closed form (Heiskanen and Moritz 1967 §2-7, 2-8).
#
# A point lies on the confocal ellipsoid with semi-axes v and u, at the parametric latitude β. There
#     U = (GM/E) atan(E/u) + R (sin²β - 1/3)/2 + ω²p²/2,   R = ω²a² q/q0 = K F(y)/v³,   dR/du = -3 K G(y)/v⁴
# with K = Field.oblateness, and y, F and G as in _core.pyx.

cdef struct Confocal:
    Row u
    Row inverse_v
    # u/v
    Row ratio
    Row sine
    Row cosine
    Row y
    # 1/(1 - y cos²β), the inverse square of the metric's scale factor
    Row metric
    Row q_factor
    Row q_prime_factor


cdef void locate_any_point(double focal2, double p, double z, Confocal* at, int point) noexcept nogil:
    # Scaled by the largest length, and rearranged against cancellation within the focal sphere.
    cdef double focal = math.sqrt(focal2)
    cdef double scale = min(max(math.fabs(p), math.fabs(z), focal), DBL_MAX)
    cdef double outside2, root, u, v, sine, y
    p, z, focal = max(min(p / scale, 1.5), -1.5), z / scale, focal / scale
    outside2 = (p - focal) * (p + focal) + z * z
    root = math.hypot(outside2, 2.0 * focal * z)
    if outside2 > 0.0:
        u = math.sqrt(0.5 * (root + outside2))
        sine = z / u
    else:
        # The field is two-valued on the focal disc; its northern side is taken.
        sine = math.sqrt(0.5 * (root - outside2)) / focal
        u = math.fabs(z) / sine if sine > 0.0 else 0.0
        sine = -sine if z < 0.0 else sine
    v = math.hypot(u, focal)
    y = (focal / v) * (focal / v)
    lanes(at.u)[point], lanes(at.inverse_v)[point], lanes(at.ratio)[point] = u * scale, 1.0 / v / scale, u / v
    lanes(at.sine)[point], lanes(at.cosine)[point], lanes(at.y)[point] = sine, p / v, y
    lanes(at.metric)[point] = 1.0 / ((u / v) * (u / v) + y * sine * sine)
    q_factors(y, u / v, lanes(at.q_factor) + point, lanes(at.q_prime_factor) + point)


cdef void locate(double focal2, In p, In z, Confocal* at, int count) noexcept nogil:
    # Ten terms of F and G are enough for y <= 1/32, which on the Earth is from 3400 km deep outward.
    cdef double nearest2 = max(31.0 * focal2, 1e-140)
    cdef V outside2, inverse
    cdef Row u2
    cdef Mask rare = no_lanes()
    cdef int i
    for i in range(count):
        outside2 = 0.5 * mad(p[i], p[i], mad(z[i], z[i], -focal2))
        u2[i] = outside2 + sqrt(mad(outside2, outside2, focal2 * z[i] * z[i]))
        rare |= not_at_most(u2[i], 1e140) | below(u2[i], nearest2)
    for i in range(count):
        at.u[i] = sqrt(u2[i])
        at.inverse_v[i] = splat(1.0) / sqrt(u2[i] + focal2)
    for i in range(count):
        inverse = at.inverse_v[i]
        at.ratio[i] = at.u[i] * inverse
        at.sine[i] = z[i] / at.u[i]
        at.cosine[i] = p[i] * inverse
        at.y[i] = focal2 * inverse * inverse
    for i in range(count):
        at.metric[i] = splat(1.0) / mad(-at.y[i] * at.cosine[i], at.cosine[i], 1.0)
        at.q_factor[i] = polynomial_10(at.y[i], Q_SERIES)
        at.q_prime_factor[i] = polynomial_10(at.y[i], Q_PRIME_SERIES)
    if rarely(any_lane(rare)):
        for i in range(count * LANES):
            if not nearest2 <= lanes(u2)[i] <= 1e140:
                locate_any_point(focal2, lanes(p)[i], lanes(z)[i], at, i)


cdef struct Slopes:
    # R/v, dR/du, and the derivative along u of the gravitational potential
    V second_degree
    V second_degree_slope
    V outward


cdef inline Slopes slopes_at(Field field, const Confocal* at, int i) noexcept nogil:
    cdef V inverse = at.inverse_v[i]
    cdef V strength = field.oblateness * inverse * inverse * (inverse * inverse)
    cdef Slopes slopes
    slopes.second_degree = strength * at.q_factor[i]
    slopes.second_degree_slope = -3.0 * at.q_prime_factor[i] * strength
    slopes.outward = mad(
        slopes.second_degree_slope, mad(0.5 * at.sine[i], at.sine[i], -1.0 / 6.0), -field.gm * inverse * inverse
    )
    return slopes


cdef void gravitation(Field field, const Confocal* at, Out per_cosine, Out along_axis, int count) noexcept nogil:
    # The component away from the axis is per_cosine times cos β.
    cdef Slopes slopes
    cdef V sine
    cdef int i
    for i in range(count):
        slopes = slopes_at(field, at, i)
        sine = at.sine[i]
        per_cosine[i] = mad(slopes.outward, at.ratio[i], -slopes.second_degree * (sine * sine)) * at.metric[i]
        along_axis[i] = (
            mad(slopes.second_degree * at.ratio[i], at.cosine[i] * at.cosine[i], slopes.outward) * (sine * at.metric[i])
        )


cdef void gravity_at(
    Field field, bint centrifugal, const Confocal* at, In p, Out from_axis, Out along_axis, int count
) noexcept nogil:
    cdef double omega2 = field.omega2 if centrifugal else 0.0
    cdef int i
    gravitation(field, at, from_axis, along_axis, count)
    for i in range(count):
        from_axis[i] = mad(from_axis[i], at.cosine[i], omega2 * p[i])


cdef void meridian_gravity(
    const Figure* figure, bint centrifugal, In p, In z, Out from_axis, Out along_axis, int count
) noexcept nogil:
    cdef Confocal at
    while rarely(count > VECTORS):
        count -= VECTORS
        meridian_gravity(figure, centrifugal, p + count, z + count, from_axis + count, along_axis + count, VECTORS)
    locate(figure.shape.focal2, p, z, &at, count)
    gravity_at(figure.field, centrifugal, &at, p, from_axis, along_axis, count)


cdef void potential_at(
    Field field, bint centrifugal, const Confocal* at, In p, Out potential, int count
) noexcept nogil:
    cdef double half_omega2 = 0.5 * field.omega2 if centrifugal else 0.0
    cdef double root
    cdef Row arc
    cdef V inverse, y, second_degree
    cdef int i
    # arc is (v/E) atan(E/u). The definition of q' gives it without an arctangent, but not near the focal disc.
    for i in range(count):
        y = at.y[i]
        arc[i] = mad(y * (-1.0 / 3.0), mad(0.4 * y, at.q_prime_factor[i], 1.0), 1.0) / sqrt(1.0 - y)
    if rarely(any_beyond(at.y, 0.25, count)):
        for i in range(count * LANES):
            if lanes(at.y)[i] > 0.25:
                root = math.sqrt(lanes(at.y)[i])
                lanes(arc)[i] = math.atan2(root, lanes(at.ratio)[i]) / root
    for i in range(count):
        inverse = at.inverse_v[i]
        second_degree = field.oblateness * inverse * inverse * inverse * at.q_factor[i]
        potential[i] = mad(
            field.gm * inverse,
            arc[i],
            mad(second_degree, mad(0.5 * at.sine[i], at.sine[i], -1.0 / 6.0), half_omega2 * p[i] * p[i]),
        )
