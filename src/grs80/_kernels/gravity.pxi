# The normal gravity field in closed form (Heiskanen and Moritz 1967 §2-7, 2-8).
#
# A point lies on the confocal ellipsoid with semi-axes v and u, at the parametric latitude β. There
#     U = (GM/E) atan(E/u) + R (sin²β - 1/3)/2 + ω²p²/2,   R = ω²a² q/q0 = K F(y)/v³,   dR/du = -3 K G(y)/v⁴
# with K = Field.oblateness, and y, F and G as in level.pxi. The block's option adds the centrifugal part.

cdef enum:
    # Enough terms of F and G for y <= 1/32, which on the Earth is from 3400 km deep outward.
    SHORT_SERIES = 10

cdef struct Confocal:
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


cdef void locate_any_point(double focal2, double p, double z, Confocal* at, int i) noexcept nogil:
    # Scaled by the largest length, and rearranged against cancellation within the focal sphere.
    cdef double focal = sqrt(focal2)
    cdef double scale = min(max(fabs(p), fabs(z), focal), DBL_MAX)
    cdef double excess2, root, u, v, sine
    p, z, focal = max(min(p / scale, 1.5), -1.5), z / scale, focal / scale
    excess2 = (p - focal) * (p + focal) + z * z
    root = math.hypot(excess2, 2.0 * focal * z)
    if excess2 > 0.0:
        u = sqrt(0.5 * (root + excess2))
        sine = z / u
    else:
        # The field is two-valued on the focal disc; its northern side is taken.
        sine = sqrt(0.5 * (root - excess2)) / focal
        u = fabs(z) / sine if sine > 0.0 else 0.0
        sine = -sine if z < 0.0 else sine
    v = math.hypot(u, focal)
    at.inverse_v[i] = 1.0 / v / scale
    at.ratio[i] = u / v
    at.sine[i] = sine
    at.cosine[i] = p / v
    at.y[i] = (focal / v) * (focal / v)
    at.metric[i] = 1.0 / (at.ratio[i] * at.ratio[i] + at.y[i] * sine * sine)
    q_factors(at.y[i], at.ratio[i], &at.q_factor[i], &at.q_prime_factor[i])


cdef void locate(double focal2, In p, In z, Confocal* at, int count) noexcept nogil:
    cdef double nearest2 = max(31.0 * focal2, 1e-140)
    cdef double excess2, u, v, inverse
    cdef Row u2
    cdef uint64_t flags = 0
    cdef int i
    for i in range(count):
        excess2 = 0.5 * mad(p[i], p[i], mad(z[i], z[i], -focal2))
        u2[i] = excess2 + sqrt(mad(excess2, excess2, focal2 * z[i] * z[i]))
        flags |= excess(u2[i], 1e140) | excess(nearest2, fabs(u2[i]))
    for i in range(count):
        u, v = sqrt(u2[i]), sqrt(u2[i] + focal2)
        inverse = 1.0 / v
        at.inverse_v[i] = inverse
        at.ratio[i] = u * inverse
        at.sine[i] = z[i] / u
        at.cosine[i] = p[i] * inverse
        at.y[i] = focal2 * inverse * inverse
    for i in range(count):
        at.metric[i] = 1.0 / mad(-at.y[i] * at.cosine[i], at.cosine[i], 1.0)
        at.q_factor[i] = horner(at.y[i], Q_SERIES, SHORT_SERIES)
        at.q_prime_factor[i] = horner(at.y[i], Q_PRIME_SERIES, SHORT_SERIES)
    if flags >> 63:
        for i in range(count):
            if not nearest2 <= u2[i] <= 1e140:
                locate_any_point(focal2, p[i], z[i], at, i)


cdef struct Slopes:
    # R/v, dR/du, and the derivative along u of the gravitational potential
    double second_degree
    double second_degree_slope
    double outward


cdef inline Slopes slopes_at(Field field, const Confocal* at, int i) noexcept nogil:
    cdef double inverse = at.inverse_v[i]
    cdef double strength = field.oblateness * inverse * inverse * inverse * inverse
    cdef Slopes slopes
    slopes.second_degree = strength * at.q_factor[i]
    slopes.second_degree_slope = -3.0 * strength * at.q_prime_factor[i]
    slopes.outward = mad(
        slopes.second_degree_slope, mad(0.5 * at.sine[i], at.sine[i], -1.0 / 6.0), -field.gm * inverse * inverse
    )
    return slopes


cdef void gravitation(Field field, const Confocal* at, Out per_cosine, Out along_axis, int count) noexcept nogil:
    # The component away from the axis is per_cosine times cos β.
    cdef Slopes slopes
    cdef double sine
    cdef int i
    for i in range(count):
        slopes = slopes_at(field, at, i)
        sine = at.sine[i]
        per_cosine[i] = mad(slopes.outward, at.ratio[i], -slopes.second_degree * sine * sine) * at.metric[i]
        along_axis[i] = (
            mad(slopes.second_degree * at.ratio[i], at.cosine[i] * at.cosine[i], slopes.outward) * sine * at.metric[i]
        )


cdef void meridian_gravity(
    const Figure* figure, bint centrifugal, In p, In z, Out from_axis, Out along_axis, int count
) noexcept nogil:
    cdef double omega2 = figure.field.omega2 if centrifugal else 0.0
    cdef Confocal at
    cdef int i
    locate(figure.shape.focal2, p, z, &at, count)
    gravitation(figure.field, &at, from_axis, along_axis, count)
    for i in range(count):
        from_axis[i] = mad(from_axis[i], at.cosine[i], omega2 * p[i])


cdef inline double surface_gravity(SurfaceGravity formula, double sine) noexcept nogil:
    # Somigliana's formula (Moritz 1980 §3), or a series.
    cdef double square = sine * sine
    cdef double growth = square * horner(square, formula.coefficients, 4)
    return mad(formula.gamma_e, growth, formula.gamma_e) / sqrt(mad(-formula.e2, square, 1.0))


cdef void gravity_magnitude(
    const Figure* figure, bint centrifugal, const Direction* lat, In h, Out gamma, int count
) noexcept nogil:
    # A point with h = 0 gets Somigliana's value whatever its neighbours are.
    cdef SurfaceGravity formula = figure.surface
    cdef Row p, z, from_axis, along_axis
    cdef uint64_t any_off = 0, any_on = 0
    cdef double on_surface
    cdef int i
    for i in range(count):
        any_off |= bits_of(fabs(h[i]))
        any_on |= bits_of(fabs(h[i])) - 1
    if centrifugal and not any_off:
        for i in range(count):
            gamma[i] = surface_gravity(formula, lat.sine[i])
        return
    to_meridian_plane(figure.shape, lat, h, p, z, count)
    meridian_gravity(figure, centrifugal, p, z, from_axis, along_axis, count)
    hypot_row(from_axis, along_axis, gamma, count)
    if centrifugal and any_on >> 63:
        for i in range(count):
            on_surface = surface_gravity(formula, lat.sine[i])
            gamma[i] = on_surface if h[i] == 0.0 else gamma[i]


cdef void normal_gravity_block(Block* block) noexcept nogil:
    cdef Direction lat
    direction_of(block, 0, &lat)
    gravity_magnitude(figure_of(block), block.option, &lat, block.inputs[1], block.results[0], block.count)


cdef inline void load_meridian_plane(const Block* block, Direction* lat, Out p, Out z) noexcept nogil:
    direction_of(block, 0, lat)
    to_meridian_plane(figure_of(block).shape, lat, block.inputs[1], p, z, block.count)


cdef void normal_gravity_vector_block(Block* block) noexcept nogil:
    cdef Direction lat
    cdef Row p, z, from_axis, along_axis
    cdef int i
    load_meridian_plane(block, &lat, p, z)
    meridian_gravity(figure_of(block), block.option, p, z, from_axis, along_axis, block.count)
    for i in range(block.count):
        block.results[0][i] = mad(lat.cosine[i], along_axis[i], -lat.sine[i] * from_axis[i])
        block.results[1][i] = mad(lat.cosine[i], from_axis[i], lat.sine[i] * along_axis[i])


cdef void normal_gravity_ecef_block(Block* block) noexcept nogil:
    cdef const Figure* figure = figure_of(block)
    cdef double omega2 = figure.field.omega2 if block.option else 0.0
    cdef Confocal at
    cdef Row p, per_cosine
    cdef double x, y
    cdef int i
    hypot_row(block.inputs[0], block.inputs[1], p, block.count)
    locate(figure.shape.focal2, p, block.inputs[2], &at, block.count)
    gravitation(figure.field, &at, per_cosine, block.results[2], block.count)
    for i in range(block.count):
        x, y = block.inputs[0][i], block.inputs[1][i]
        block.results[0][i] = mad(per_cosine[i], x * at.inverse_v[i], omega2 * x)
        block.results[1][i] = mad(per_cosine[i], y * at.inverse_v[i], omega2 * y)


cdef void normal_potential_block(Block* block) noexcept nogil:
    cdef const Figure* figure = figure_of(block)
    cdef Field field = figure.field
    cdef double half_omega2 = 0.5 * field.omega2 if block.option else 0.0
    cdef Direction lat
    cdef Confocal at
    cdef Row p, z, arc
    cdef double inverse, y, second_degree
    cdef int i
    load_meridian_plane(block, &lat, p, z)
    locate(figure.shape.focal2, p, z, &at, block.count)
    # arc is (v/E) atan(E/u). The definition of q' gives it without an arctangent, but not near the focal disc.
    for i in range(block.count):
        y = at.y[i]
        arc[i] = mad(-y / 3.0, mad(0.4 * y, at.q_prime_factor[i], 1.0), 1.0) / sqrt(1.0 - y)
    if any_exceeds(at.y, 0.25, block.count):
        for i in range(block.count):
            if at.y[i] > 0.25:
                arc[i] = math.atan2(sqrt(at.y[i]), at.ratio[i]) / sqrt(at.y[i])
    for i in range(block.count):
        inverse = at.inverse_v[i]
        second_degree = field.oblateness * inverse * inverse * inverse * at.q_factor[i]
        block.results[0][i] = mad(
            field.gm * inverse,
            arc[i],
            mad(second_degree, mad(0.5 * at.sine[i], at.sine[i], -1.0 / 6.0), half_omega2 * p[i] * p[i]),
        )


cdef void normal_gravity_gradient_block(Block* block) noexcept nogil:
    # γ² = (A² + B²) metric, with A = dU/du and B = (dU/dβ)/v, differentiated along the ellipsoid's normal.
    # Legendre's equation gives R'' = (6 R - 2 u R')/v².
    cdef const Figure* figure = figure_of(block)
    cdef Field field = figure.field
    cdef double omega2 = field.omega2 if block.option else 0.0
    cdef Direction lat
    cdef Confocal at
    cdef Slopes slopes
    cdef Row p, z, outward, northward, outward_change, northward_change, metric_change, length
    cdef double s, c, t, inverse, du, v_dbeta, curvature, tilt, slope, size
    cdef int i
    load_meridian_plane(block, &lat, p, z)
    locate(figure.shape.focal2, p, z, &at, block.count)
    for i in range(block.count):
        slopes = slopes_at(field, &at, i)
        s, c, t, inverse = at.sine[i], at.cosine[i], at.ratio[i], at.inverse_v[i]
        du = (lat.cosine[i] * t * c + lat.sine[i] * s) * at.metric[i]
        v_dbeta = (lat.sine[i] * t * c - lat.cosine[i] * s) * at.metric[i]
        tilt = slopes.second_degree * inverse
        slope = slopes.second_degree_slope * inverse
        curvature = 2.0 * field.gm * inverse * inverse * inverse * t + (3.0 * tilt - t * slope) * (s * s - 1.0 / 3.0)
        outward[i] = slopes.outward + omega2 * p[i] * t * c
        northward[i] = (slopes.second_degree * c - omega2 * p[i]) * s
        outward_change[i] = (curvature + omega2 * c * c) * du + (slope - 2.0 * omega2 * t) * s * c * v_dbeta
        northward_change[i] = (slope - (tilt + omega2) * t) * s * c * du + (tilt - omega2) * (c * c - s * s) * v_dbeta
        metric_change[i] = -at.y[i] * c * (c * t * du + s * v_dbeta) * inverse * at.metric[i]
    hypot_row(outward, northward, length, block.count)
    for i in range(block.count):
        size = length[i] if length[i] > 5e-324 else 5e-324
        block.results[0][i] = sqrt(at.metric[i]) * (
            outward[i] / size * outward_change[i]
            + northward[i] / size * northward_change[i]
            + length[i] * metric_change[i]
        )
