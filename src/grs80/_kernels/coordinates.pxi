# Geodetic, Cartesian, spherical and ellipsoidal-harmonic coordinates. p is the distance from the axis.

cdef inline void to_cartesian(
    const Shape* shape, const Direction* lat, const Direction* lon, In h, Out x, Out y, Out z, int count
) noexcept nogil:
    cdef Row p
    cdef int i
    to_meridian_plane(shape, lat, h, p, z, count)
    for i in range(count):
        x[i] = p[i] * lon.cosine[i]
        y[i] = p[i] * lon.sine[i]


cdef inline void store_geodetic(Block* block, In x, In y, In z) noexcept nogil:
    atan2_row(y, x, block.degrees, block.results[1], block.count)
    to_latitude_height(shape_of(block), x, y, z, block.degrees, block.results[0], block.results[2], block.count)


cdef inline void load_cartesian(const Block* block, Out x, Out y, Out z) noexcept nogil:
    # From the first three inputs, which are geodetic.
    cdef Direction lat, lon
    direction_of_latitude(block, 0, &lat)
    direction_of(block, 1, &lon)
    to_cartesian(shape_of(block), &lat, &lon, block.inputs[2], x, y, z, block.count)


cdef inline bint is_in_kilometres(const Block* block, int point) noexcept nogil:
    # A thousandth of the way from the centre to the surface, or to an orbit no higher than the geostationary.
    cdef double x = lanes(block.inputs[0])[point], y = lanes(block.inputs[1])[point], z = lanes(block.inputs[2])[point]
    cdef double unit2 = 1e-6 * shape_of(block).a * shape_of(block).a
    return 0.98 * shape_of(block).axis_ratio2 * unit2 < x * x + y * y + z * z < 49.0 * unit2


cdef inline void note_kilometres(Block* block) noexcept nogil:
    # The first three inputs are Cartesian. A warning takes most points, so a block's first speaks for the rest.
    cdef int point
    if rarely(is_in_kilometres(block, 0)):
        for point in range(block.points):
            if is_in_kilometres(block, point):
                note_unlikely(block, point, Cause.LIKELY_KILOMETRES)


cdef double[8] LANE_NUMBERS = [0, 1, 2, 3, 4, 5, 6, 7]


cdef void many_to_ecef(Block* block) noexcept nogil:
    load_cartesian(block, block.results[0], block.results[1], block.results[2])


cdef void geodetic_to_ecef_block(Block* block) noexcept nogil:
    cdef V angles, sine, cosine, p
    cdef int last = LANES - 1
    if LANES == 1 or block.points > 1 or math.fabs(lanes(block.inputs[1])[0]) > 1e3:
        many_to_ecef(block)
        return
    # A compiled loop waits for its single point. So the same steps stay in the registers, and the longitude rides
    # in the lanes beside the latitude.
    angles = select(equal((<const V*>LANE_NUMBERS)[0], 0.0), block.inputs[0][0], block.inputs[1][0])
    sincos(angles, block.degrees, &sine, &cosine)
    in_meridian_plane(shape_of(block)[0], sine, cosine, block.inputs[2][0], &p, block.results[2])
    block.results[0][0], block.results[1][0] = p * lanes(&cosine)[last], p * lanes(&sine)[last]


cdef void ecef_to_geodetic_block(Block* block) noexcept nogil:
    store_geodetic(block, block.inputs[0], block.inputs[1], block.inputs[2])
    note_kilometres(block)


cdef void carry_longitude(Block* block, Out p) noexcept nogil:
    # A longitude in range comes back to the bit. A negative p has crossed the axis, to the opposite meridian, and
    # is made positive.
    cdef double half_turn = 180.0 if block.degrees else M_PI
    cdef V* lon = block.results[1]
    cdef double large
    cdef int i
    for i in range(block.count):
        lon[i] = block.inputs[1][i]
        if block.degrees:
            lon[i] -= copysign(keep(beyond(lon[i], 180.0), 360.0), lon[i]) + 0.0
    if rarely(any_beyond(block.inputs[1], 500.0 if block.degrees else M_PI, block.count)):
        for i in range(block.count * LANES):
            large = lanes(block.inputs[1])[i]
            if block.degrees:
                lanes(lon)[i] = math.remainder(large, 360.0) if math.fabs(large) > 500.0 else lanes(lon)[i]
            elif math.fabs(large) > M_PI:
                lanes(lon)[i] = math.atan2(math.sin(large), math.cos(large))
    for i in range(block.count):
        lon[i] = select(below(p[i], 0.0), lon[i] - copysign(half_turn, lon[i]), lon[i])
        p[i] = fabs(p[i])


cdef void load_meridian_plane(Block* block, Out p, Out z) noexcept nogil:
    # From geodetic inputs, whose longitude becomes the second result.
    cdef Direction lat
    direction_of_latitude(block, 0, &lat)
    to_meridian_plane(shape_of(block), &lat, block.inputs[2], p, z, block.count)
    carry_longitude(block, p)


cdef void store_meridian_plane(Block* block, Out p, In z) noexcept nogil:
    # As geodetic results, with the longitude of the second input. The third input is a distance.
    cdef Row zero
    reject_negative(block, 2)
    fill_row(zero, 0.0, block.count)
    carry_longitude(block, p)
    to_latitude_height(shape_of(block), p, zero, z, block.degrees, block.results[0], block.results[2], block.count)


cdef void reject_negative(Block* block, int k) noexcept nogil:
    cdef int i
    for i in range(block.count):
        reject_lanes(block, i, below(block.inputs[k][i], 0.0), Cause.NEGATIVE_DISTANCE)


cdef void geodetic_to_spherical_block(Block* block) noexcept nogil:
    cdef Row p, z
    load_meridian_plane(block, p, z)
    atan2_row(z, p, block.degrees, block.results[0], block.count)
    hypot_row(p, z, block.results[2], block.count)


cdef void spherical_to_geodetic_block(Block* block) noexcept nogil:
    cdef Direction lat
    cdef Row p, z
    cdef int i
    direction_of_latitude(block, 0, &lat)
    for i in range(block.count):
        p[i] = block.inputs[2][i] * lat.cosine[i]
        z[i] = block.inputs[2][i] * lat.sine[i]
    store_meridian_plane(block, p, z)


cdef void geodetic_to_ellipsoidal_block(Block* block) noexcept nogil:
    cdef Confocal at
    cdef Row p, z
    load_meridian_plane(block, p, z)
    locate(shape_of(block).focal2, p, z, &at, block.count)
    atan2_row(at.sine, at.cosine, block.degrees, block.results[0], block.count)
    copy_row(at.u, block.results[2], block.count)


cdef void ellipsoidal_to_geodetic_block(Block* block) noexcept nogil:
    # p = sqrt(u² + E²) cos β, z = u sin β (Heiskanen and Moritz 1967 §1-19).
    cdef Direction beta
    cdef Row focal, p, z
    cdef int i
    direction_of_latitude(block, 0, &beta)
    fill_row(focal, math.sqrt(shape_of(block).focal2), block.count)
    hypot_row(block.inputs[2], focal, p, block.count)
    for i in range(block.count):
        p[i] *= beta.cosine[i]
        z[i] = block.inputs[2][i] * beta.sine[i]
    store_meridian_plane(block, p, z)


cdef void convert_latitude_block(Block* block) noexcept nogil:
    # Any auxiliary latitude is any other plus a series in sin 2jφ (Karney 2024, "On auxiliary latitudes"), which is
    # summed by Clenshaw's recurrence.
    cdef const Settings* settings = settings_of(block)
    cdef double per_radian = 180.0 / M_PI if block.degrees else 1.0
    cdef Direction doubled
    cdef Row angle
    cdef V twice_cosine, following, current
    cdef int i, j
    for i in range(block.count):
        angle[i] = 2.0 * block.inputs[0][i]
    sincos_of_latitudes(angle, block.degrees, doubled.sine, doubled.cosine, block.count)
    for i in range(block.count):
        twice_cosine, following, current = 2.0 * doubled.cosine[i], splat(0.0), splat(0.0)
        for j in range(settings.sine_terms - 1, -1, -1):
            following, current = current, mad(twice_cosine, current, settings.sine_series[j] - following)
        current = mad(per_radian * doubled.sine[i], current, block.inputs[0][i])
        # A result is a latitude again, even where rounding would carry it past a pole.
        block.results[0][i] = copysign(lesser(fabs(current), per_radian * (M_PI / 2.0)), current)
