# The kernels of normal gravity and its potential, in the terms of field.pxi.

cdef extern from *:
    # The gravity that turns a potential into a geopotential height, in m/s² (WMO).
    const double STANDARD_GRAVITY "9.80665"


cdef inline void load_latitude_height(const Block* block, Direction* lat, Out p, Out z) noexcept nogil:
    direction_of_latitude(block, 0, lat)
    to_meridian_plane(shape_of(block), lat.sine, lat.cosine, block.inputs[1], p, z, block.count)


cdef inline V upward(const Direction* lat, In from_axis, In along_axis, int i) noexcept nogil:
    return mad(lat.cosine[i], from_axis[i], lat.sine[i] * along_axis[i])


cdef void gravity_anywhere(
    const Figure* figure, bint centrifugal, In sine, In cosine, In h, Out gamma, int count
) noexcept nogil:
    cdef Row p, z, from_axis, along_axis
    to_meridian_plane(&figure.shape, sine, cosine, h, p, z, count)
    meridian_gravity(figure, centrifugal, p, z, from_axis, along_axis, count)
    hypot_row(from_axis, along_axis, gamma, count)


cdef void gravity_magnitude(
    const Figure* figure, bint centrifugal, In sine, In cosine, In h, Out gamma, int count
) noexcept nogil:
    # Like gravity_at_latitudes, for a caller that has their sines and cosines already.
    cdef Interval near = figure.near.heights if centrifugal else NOWHERE
    cdef Row sine2, far
    cdef int i
    while rarely(count > VECTORS):
        count -= VECTORS
        gravity_magnitude(figure, centrifugal, sine + count, cosine + count, h + count, gamma + count, VECTORS)
    for i in range(count):
        sine2[i] = sine[i] * sine[i]
    if not (centrifugal and gravity_near_surface(figure, sine2, h, gamma, count)):
        gravity_anywhere(figure, centrifugal, sine, cosine, h, far, count)
        copy_outside(h, near, far, gamma, count)


cdef void normal_gravity_vector_block(Block* block) noexcept nogil:
    cdef Direction lat
    cdef Row p, z, from_axis, along_axis
    cdef int i
    load_latitude_height(block, &lat, p, z)
    meridian_gravity(figure_of(block), settings_of(block).centrifugal, p, z, from_axis, along_axis, block.count)
    for i in range(block.count):
        block.results[0][i] = mad(lat.cosine[i], along_axis[i], -lat.sine[i] * from_axis[i])
        block.results[1][i] = upward(&lat, from_axis, along_axis, i)


cdef void normal_gravity_ecef_block(Block* block) noexcept nogil:
    cdef const Figure* figure = figure_of(block)
    cdef double omega2 = figure.field.omega2 if settings_of(block).centrifugal else 0.0
    cdef Confocal at
    cdef Row p, per_cosine
    cdef V x, y
    cdef int i
    hypot_row(block.inputs[0], block.inputs[1], p, block.count)
    locate(figure.shape.focal2, p, block.inputs[2], &at, block.count)
    gravitation(figure.field, &at, per_cosine, block.results[2], block.count)
    for i in range(block.count):
        x, y = block.inputs[0][i], block.inputs[1][i]
        block.results[0][i] = mad(per_cosine[i], x * at.inverse_v[i], omega2 * x)
        block.results[1][i] = mad(per_cosine[i], y * at.inverse_v[i], omega2 * y)
    note_kilometres(block)


cdef void normal_potential_block(Block* block) noexcept nogil:
    cdef Direction lat
    cdef Confocal at
    cdef Row p, z
    load_latitude_height(block, &lat, p, z)
    locate(shape_of(block).focal2, p, z, &at, block.count)
    potential_at(figure_of(block).field, settings_of(block).centrifugal, &at, p, block.results[0], block.count)


cdef void gravity_gradient(
    const Figure* figure, bint centrifugal, const Direction* lat, In h, Out gradient, int count
) noexcept nogil:
    # γ² = (A² + B²) metric, with A = dU/du and B = (dU/dβ)/v, differentiated along the ellipsoid's normal.
    # Legendre's equation gives R'' = (6 R - 2 u R')/v².
    cdef Field field = figure.field
    cdef double omega2 = field.omega2 if centrifugal else 0.0
    cdef Confocal at
    cdef Slopes slopes
    cdef Row p, z, outward, northward, outward_change, northward_change, metric_change, length
    cdef V s, c, t, inverse, du, v_dbeta, curvature, tilt, slope, size
    cdef int i
    to_meridian_plane(&figure.shape, lat.sine, lat.cosine, h, p, z, count)
    locate(figure.shape.focal2, p, z, &at, count)
    for i in range(count):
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
    hypot_row(outward, northward, length, count)
    for i in range(count):
        size = greater(length[i], 5e-324)
        gradient[i] = sqrt(at.metric[i]) * (
            outward[i] / size * outward_change[i]
            + northward[i] / size * northward_change[i]
            + length[i] * metric_change[i]
        )


cdef void normal_gravity_gradient_block(Block* block) noexcept nogil:
    cdef Direction lat
    direction_of_latitude(block, 0, &lat)
    gravity_gradient(
        figure_of(block), settings_of(block).centrifugal, &lat, block.inputs[1], block.results[0], block.count
    )


cdef void find_geopotential(
    const Block* block, const Direction* lat, In elevation, Out height, Out slope
) noexcept nogil:
    # Z = (U0 - U(φ, elevation))/g0, and unless slope is NULL, its derivative with respect to elevation.
    cdef const Figure* figure = figure_of(block)
    cdef Confocal at
    cdef Row p, z, from_axis, along_axis
    cdef int i
    to_meridian_plane(&figure.shape, lat.sine, lat.cosine, elevation, p, z, block.count)
    locate(figure.shape.focal2, p, z, &at, block.count)
    potential_at(figure.field, True, &at, p, height, block.count)
    for i in range(block.count):
        height[i] = select(equal(elevation[i], 0.0), 0.0, (figure.field.u0 - height[i]) / splat(STANDARD_GRAVITY))
    if slope != NULL:
        gravity_at(figure.field, True, &at, p, from_axis, along_axis, block.count)
        for i in range(block.count):
            slope[i] = upward(lat, from_axis, along_axis, i) * (-1.0 / STANDARD_GRAVITY)


cdef void geopotential_height_block(Block* block) noexcept nogil:
    cdef Direction lat
    direction_of_latitude(block, 0, &lat)
    find_geopotential(block, &lat, block.inputs[1], block.results[0], NULL)


cdef void geopotential_to_elevation_block(Block* block) noexcept nogil:
    # Newton's method, from the elevation in a field that falls off as the inverse square. Z rises ever more slowly, to
    # its greatest value where gravity turns outward; a height above that has no elevation. A point stops once its own
    # step is so short that the next would be lost in rounding, so its neighbours do not change its bits.
    cdef const Figure* figure = figure_of(block)
    cdef double a = figure.shape.a
    cdef V* elevation = block.results[0]
    cdef Direction lat
    cdef Row height, slope, unsettled
    cdef V gamma, level, step
    cdef Mask moving
    cdef int i, _step
    direction_of_latitude(block, 0, &lat)
    for i in range(block.count):
        gamma = surface_gravity(&figure.surface, lat.sine[i] * lat.sine[i])
        # Adding 0 makes a zero positive, as any later step that a neighbour needs would.
        level = (block.inputs[1][i] + 0.0) * STANDARD_GRAVITY / gamma
        elevation[i], unsettled[i] = level * a / greater(a - level, 0.25 * a), splat(1.0)
    for _step in range(60):
        find_geopotential(block, &lat, elevation, height, slope)
        for i in range(block.count):
            moving = below(0.0, unsettled[i])
            reject_lanes(block, i, moving & not_at_most(1e-300, slope[i]), Cause.SINGULAR)
            step = keep(moving & below(0.0, slope[i]), (block.inputs[1][i] - height[i]) / slope[i])
            elevation[i] += step
            unsettled[i] = keep(below(1e-9 * (a + fabs(elevation[i])), fabs(step)), 1.0)
        if not any_beyond(unsettled, 0.0, block.count):
            return
    for i in range(block.count):
        reject_lanes(block, i, below(0.0, unsettled[i]), Cause.SINGULAR)


register("normal_gravity_vector", normal_gravity_vector_block, "Lx", 2, 10)
register("normal_gravity_ecef", normal_gravity_ecef_block, "xxx", 3, 10)
register("normal_potential", normal_potential_block, "Lx", 1, 10)
register("normal_gravity_gradient", normal_gravity_gradient_block, "Lx", 1, 16)
register("geopotential_height", geopotential_height_block, "Lx", 1, 10)
register("geopotential_to_elevation", geopotential_to_elevation_block, "Lx", 1, 28)
