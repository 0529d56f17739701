# Our kernels as other libraries define their results, for grs80.compat. convention_driver.pxi runs them.

cdef bint round_right_angles(const Block* block, int k, Direction* direction, int count) noexcept nogil:
    # The others work in radians, where a right angle is 6e-17 short. So their cos 90° and sin 180° are not 0, and x and
    # y keep a pole's longitude, and the difference between 180° and -180°. False if there is no right angle.
    cdef Mask right = no_lanes()
    cdef V error
    cdef int i
    for i in range(count if block.degrees else 0):
        right |= equal(direction.sine[i] * direction.cosine[i], 0.0)
        error = keep(below(fabs(block.inputs[k][i]), 361.0), block.inputs[k][i]) * (-6.123233995736766e-17 / 90.0)
        direction.sine[i] += keep(equal(direction.sine[i], 0.0), direction.cosine[i] * error)
        direction.cosine[i] -= keep(equal(direction.cosine[i], 0.0), direction.sine[i] * error)
    return any_lane(right)


cdef void rounded_direction(const Block* block, int k, Direction* direction) noexcept nogil:
    # Like a NumPy formula, this works out a single angle only once.
    cdef int i, count = 1 if block.constant >> k & 1 else block.count
    sincos_row(block.inputs[k], block.degrees, direction.sine, direction.cosine, count)
    round_right_angles(block, k, direction, count)
    for i in range(count, block.count):
        direction.sine[i], direction.cosine[i] = direction.sine[0], direction.cosine[0]


cdef void load_rounded_cartesian(const Block* block, Out x, Out y, Out z) noexcept nogil:
    cdef Direction lat, lon
    rounded_direction(block, 0, &lat)
    rounded_direction(block, 1, &lon)
    to_cartesian(shape_of(block), &lat, &lon, block.inputs[2], x, y, z, block.count)


cdef void rounded_frame(Block* block, Frame* frame) noexcept nogil:
    find_frame(block, frame, False)
    cdef int count = block.count if frame.step else 1
    if round_right_angles(block, 3, &frame.lat, count) | round_right_angles(block, 4, &frame.lon, count):
        to_cartesian(shape_of(block), &frame.lat, &frame.lon, block.inputs[5], frame.x, frame.y, frame.z, count)


cdef void geodetic_to_ecef_rounded_block(Block* block) noexcept nogil:
    load_rounded_cartesian(block, block.results[0], block.results[1], block.results[2])


cdef void spherical_to_ecef_rounded_block(Block* block) noexcept nogil:
    cdef Direction lat, lon
    rounded_direction(block, 0, &lat)
    rounded_direction(block, 1, &lon)
    from_polar(&lon, &lat, block.inputs[2], block.results[0], block.results[1], block.results[2], block.count)


cdef void ecef_to_local_rounded_block(Block* block) noexcept nogil:
    cdef Frame frame
    rounded_frame(block, &frame)
    store_local(block, &frame, block.inputs[0], block.inputs[1], block.inputs[2])


cdef void geodetic_to_local_rounded_block(Block* block) noexcept nogil:
    cdef Frame frame
    cdef Row x, y, z
    rounded_frame(block, &frame)
    load_rounded_cartesian(block, x, y, z)
    store_local(block, &frame, x, y, z)


cdef void local_to_ecef_rounded_block(Block* block) noexcept nogil:
    cdef Frame frame
    rounded_frame(block, &frame)
    load_local(block, &frame, block.results[0], block.results[1], block.results[2])


cdef void local_to_geodetic_rounded_block(Block* block) noexcept nogil:
    cdef Frame frame
    cdef Row x, y, z
    rounded_frame(block, &frame)
    load_local(block, &frame, x, y, z)
    store_geodetic(block, x, y, z)


cdef void ecef_to_geodetic_eastward_block(Block* block) noexcept nogil:
    # Boule's longitudes are from 0° to 360°, both included.
    cdef int i
    ecef_to_geodetic_block(block)
    for i in range(block.count):
        block.results[1][i] += keep(below(block.results[1][i], 0.0), 360.0)


cdef void ecef_to_spherical_block(Block* block) noexcept nogil:
    to_polar(
        block.inputs[0], block.inputs[1], block.inputs[2], block.degrees,
        block.results[1], block.results[0], block.results[2], block.count,
    )


cdef void axis_distance_block(Block* block) noexcept nogil:
    cdef Direction lat
    cdef Row z
    rounded_direction(block, 0, &lat)
    to_meridian_plane(shape_of(block), &lat, block.inputs[1], block.results[0], z, block.count)


cdef void centrifugal_potential_block(Block* block) noexcept nogil:
    cdef int i
    axis_distance_block(block)
    for i in range(block.count):
        block.results[0][i] *= 0.5 * figure_of(block).field.omega2 * block.results[0][i]


cdef void signed_gravity_block(Block* block) noexcept nogil:
    # Boule's gravity is negative where it points out of the confocal ellipsoid. That takes a centrifugal force near
    # the attraction, so it is looked for only from half the radius of the synchronous orbit outward.
    cdef const Figure* figure = figure_of(block)
    cdef Direction lat
    cdef Confocal at
    cdef Row p, z, from_axis, along_axis
    cdef Mask far = no_lanes()
    cdef V r
    cdef int i
    normal_gravity_block(block)
    for i in range(block.count):
        r = figure.shape.a + fabs(block.inputs[1][i])
        far |= below(figure.field.gm, 8.0 * figure.field.omega2 * r * r * r)
    if rarely(any_lane(far)):
        load_latitude_height(block, &lat, p, z)
        locate(figure.shape.focal2, p, z, &at, block.count)
        gravity_at(figure.field, True, &at, p, from_axis, along_axis, block.count)
        for i in range(block.count):
            r = mad(from_axis[i], at.ratio[i] * at.cosine[i], along_axis[i] * at.sine[i])
            block.results[0][i] = negate_where(below(0.0, r), block.results[0][i])
