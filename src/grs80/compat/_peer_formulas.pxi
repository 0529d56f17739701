# Our kernels as other libraries define their results, for grs80.compat. _peer_driver.pxi runs them.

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


cdef inline bint find_ray(Block* block, Direction* first, Direction* second) noexcept nogil:
    # Whether the angles in inputs 0 and 1 are the same at every point, as along a radar beam or up a mast. Then only
    # the first vector of each direction is set. A kernel with a frame cannot use this, since both use `kept`.
    if block.has_kept:
        first.sine[0], first.cosine[0] = block.kept[0], block.kept[1]
        second.sine[0], second.cosine[0] = block.kept[2], block.kept[3]
        return True
    rounded_direction(block, 0, first)
    rounded_direction(block, 1, second)
    block.has_kept = block.constant & 0b11 == 0b11
    block.kept[0], block.kept[1] = first.sine[0], first.cosine[0]
    block.kept[2], block.kept[3] = second.sine[0], second.cosine[0]
    return block.has_kept


cdef inline void load_rounded_polar(Block* block, bint around_is_first, Out x, Out y, Out z) noexcept nogil:
    cdef Direction first, second
    cdef const Direction* around = &first if around_is_first else &second
    cdef const Direction* above = &second if around_is_first else &first
    cdef const V* r = block.inputs[2]
    cdef int i, count = block.count
    if find_ray(block, &first, &second):
        for i in range(count):
            from_polar(around, above, r + i, x + i, y + i, z + i, 1)
    else:
        from_polar(around, above, r, x, y, z, count)


cdef void rounded_frame(Block* block, Frame* frame) noexcept nogil:
    find_frame(block, frame, False)
    cdef int count = block.count if frame.step else 1
    if round_right_angles(block, 3, &frame.lat, count) | round_right_angles(block, 4, &frame.lon, count):
        to_cartesian(shape_of(block), &frame.lat, &frame.lon, block.inputs[5], frame.x, frame.y, frame.z, count)


cdef void geodetic_to_ecef_rounded_block(Block* block) noexcept nogil:
    cdef Direction lat, lon
    cdef V* x = block.results[0]
    cdef V* y = block.results[1]
    cdef V sine, cosine
    cdef int i, count = block.count
    if not find_ray(block, &lat, &lon):
        to_cartesian(shape_of(block), &lat, &lon, block.inputs[2], x, y, block.results[2], count)
        return
    sine, cosine = lat.sine[0], lat.cosine[0]
    for i in range(1, count):
        lat.sine[i], lat.cosine[i] = sine, cosine
    to_meridian_plane(shape_of(block), lat.sine, lat.cosine, block.inputs[2], x, block.results[2], count)
    sine, cosine = lon.sine[0], lon.cosine[0]
    for i in range(count):
        x[i], y[i] = x[i] * cosine, x[i] * sine


cdef void spherical_to_ecef_rounded_block(Block* block) noexcept nogil:
    load_rounded_polar(block, False, block.results[0], block.results[1], block.results[2])


cdef void aer_to_local_rounded_block(Block* block) noexcept nogil:
    cdef int i, north = settings_of(block).wanted == EAST_NORTH_UP
    reject_negative(block, 2)
    load_rounded_polar(block, True, block.results[north], block.results[1 - north], block.results[2])
    for i in range(block.count if settings_of(block).wanted == NORTH_EAST_DOWN else 0):
        block.results[2][i] = -block.results[2][i]


cdef void ecef_to_local_rounded_block(Block* block) noexcept nogil:
    cdef Frame frame
    rounded_frame(block, &frame)
    store_local(block, &frame, block.inputs[0], block.inputs[1], block.inputs[2])


cdef void geodetic_to_local_rounded_block(Block* block) noexcept nogil:
    cdef Frame frame
    cdef Direction lat, lon
    cdef Row x, y, z
    rounded_frame(block, &frame)
    rounded_direction(block, 0, &lat)
    rounded_direction(block, 1, &lon)
    to_cartesian(shape_of(block), &lat, &lon, block.inputs[2], x, y, z, block.count)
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
    store_geodetic(block, block.inputs[0], block.inputs[1], block.inputs[2])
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
    to_meridian_plane(shape_of(block), lat.sine, lat.cosine, block.inputs[1], block.results[0], z, block.count)


cdef void parallel_radius_block(Block* block) noexcept nogil:
    cdef Row h
    fill_row(h, 0.0, block.count)
    block.inputs[1] = h
    axis_distance_block(block)


cdef void transverse_radius_block(Block* block) noexcept nogil:
    # N is the distance from the axis with cos φ left out. That needs neither a root nor a division on the Earth.
    cdef Direction lat
    cdef Row h, z
    direction_of_latitude(block, 0, &lat)
    fill_row(lat.cosine, 1.0, block.count)
    fill_row(h, 0.0, block.count)
    to_meridian_plane(shape_of(block), lat.sine, lat.cosine, h, block.results[0], z, block.count)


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
    cdef Row p, z, from_axis, along_axis
    cdef Mask far = no_lanes()
    cdef V r, near_focus, far_focus
    cdef double focal
    cdef int i
    gravity_at_latitudes(figure, True, block.inputs[0], block.degrees, block.inputs[1], block.results[0], block.count)
    for i in range(block.count):
        r = figure.shape.a + fabs(block.inputs[1][i])
        far |= below(figure.field.gm, 8.0 * figure.field.omega2 * r * r * r)
    if rarely(any_lane(far)):
        direction_of_latitude(block, 0, &lat)
        to_meridian_plane(&figure.shape, lat.sine, lat.cosine, block.inputs[1], p, z, block.count)
        meridian_gravity(figure, True, p, z, from_axis, along_axis, block.count)
        focal = math.sqrt(figure.shape.focal2)
        for i in range(block.count):
            # An ellipse's normal is the sum of the unit vectors from its foci.
            near_focus = splat(1.0) / sqrt(mad(p[i] - focal, p[i] - focal, z[i] * z[i]))
            far_focus = splat(1.0) / sqrt(mad(p[i] + focal, p[i] + focal, z[i] * z[i]))
            r = from_axis[i] * mad(p[i] - focal, near_focus, (p[i] + focal) * far_focus)
            r = mad(along_axis[i], z[i] * (near_focus + far_focus), r)
            block.results[0][i] = negate_where(below(0.0, r), block.results[0][i])


register("ecef_to_geodetic_eastward", ecef_to_geodetic_eastward_block, "xxx", 3, 12)
register("geodetic_to_ecef_rounded", geodetic_to_ecef_rounded_block, "Lxx", 3, 6)
register("spherical_to_ecef_rounded", spherical_to_ecef_rounded_block, "Lxx", 3, 6)
register("aer_to_local_rounded", aer_to_local_rounded_block, "xxx", 3, 6)
register("ecef_to_local_rounded", ecef_to_local_rounded_block, "xxxLxx", 3, 6)
register("geodetic_to_local_rounded", geodetic_to_local_rounded_block, "LxxLxx", 3, 10)
register("local_to_ecef_rounded", local_to_ecef_rounded_block, "xxxLxx", 3, 6)
register("local_to_geodetic_rounded", local_to_geodetic_rounded_block, "xxxLxx", 3, 16)
register("ecef_to_spherical", ecef_to_spherical_block, "xxx", 3, 8)
register("parallel_radius", parallel_radius_block, "L", 1, 4)
register("transverse_radius", transverse_radius_block, "L", 1, 2)
register("centrifugal_potential", centrifugal_potential_block, "Lx", 1, 4)
register("signed_gravity", signed_gravity_block, "Lx", 1, 8)
