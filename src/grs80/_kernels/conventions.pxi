# Other libraries' conventions, laid around our own kernels for grs80.compat.

# The option's two low bits say how a local vector is given, and the next two how it is wanted.
cdef enum LocalForm:
    EAST_NORTH_UP
    NORTH_EAST_DOWN
    AZIMUTH_ELEVATION_RANGE


cdef void swap_to_down(Out first, Out second, Out third, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        first[i], second[i], third[i] = second[i], first[i], -third[i]


cdef void wrap_to_positive(Out angle, bint degrees, int count) noexcept nogil:
    cdef double turn = 360.0 if degrees else 2.0 * M_PI
    cdef int i
    for i in range(count):
        angle[i] += turn if angle[i] < 0.0 else 0.0


cdef void from_polar(
    const Direction* around, const Direction* above, In r, Out x, Out y, Out z, int count
) noexcept nogil:
    cdef int i
    for i in range(count):
        x[i] = r[i] * above.cosine[i] * around.cosine[i]
        y[i] = r[i] * above.cosine[i] * around.sine[i]
        z[i] = r[i] * above.sine[i]


cdef void to_polar(In x, In y, In z, bint degrees, Out around, Out above, Out r, int count) noexcept nogil:
    cdef Row p
    hypot_row(x, y, p, count)
    hypot_row(p, z, r, count)
    atan2_row(y, x, degrees, around, count)
    atan2_row(z, p, degrees, above, count)


cdef void read_local_form(Block* block) noexcept nogil:
    cdef Direction azimuth, elevation
    cdef Row distance
    cdef int i
    if block.option & 3 == NORTH_EAST_DOWN:
        swap_to_down(block.inputs[0], block.inputs[1], block.inputs[2], block.count)
    elif block.option & 3 == AZIMUTH_ELEVATION_RANGE:
        reject_negative(block, 2)
        direction_of(block, 0, &azimuth)
        direction_of(block, 1, &elevation)
        for i in range(block.count):
            distance[i] = block.inputs[2][i]
        from_polar(&azimuth, &elevation, distance, block.inputs[1], block.inputs[0], block.inputs[2], block.count)


cdef void write_local_form(Block* block) noexcept nogil:
    cdef Row enu[3]
    cdef double value
    cdef int i, k
    if block.option >> 2 == NORTH_EAST_DOWN:
        swap_to_down(block.results[0], block.results[1], block.results[2], block.count)
    elif block.option >> 2 == AZIMUTH_ELEVATION_RANGE:
        # pymap3d takes a component under a millimetre as zero, which steadies the azimuth at the zenith.
        for k in range(3):
            for i in range(block.count):
                value = block.results[k][i]
                enu[k][i] = 0.0 if fabs(value) < 1e-3 else value
        to_polar(
            enu[1], enu[0], enu[2], block.degrees, block.results[0], block.results[1], block.results[2], block.count
        )
        wrap_to_positive(block.results[0], block.degrees, block.count)


cdef void ecef_to_local_block(Block* block) noexcept nogil:
    ecef_to_enu_block(block)
    write_local_form(block)


cdef void geodetic_to_local_block(Block* block) noexcept nogil:
    geodetic_to_enu_block(block)
    write_local_form(block)


cdef void local_to_ecef_block(Block* block) noexcept nogil:
    read_local_form(block)
    enu_to_ecef_block(block)


cdef void local_to_geodetic_block(Block* block) noexcept nogil:
    read_local_form(block)
    enu_to_geodetic_block(block)


cdef void local_to_local_block(Block* block) noexcept nogil:
    cdef int i, k
    read_local_form(block)
    for k in range(3):
        for i in range(block.count):
            block.results[k][i] = block.inputs[k][i]
    write_local_form(block)


cdef void frame_at_centre(Block* block, Frame* frame) noexcept nogil:
    # Vectors turn with the frame but do not move with it.
    memset(block.inputs[5], 0, block.count * sizeof(double))
    frame_of(block, frame)
    memset(frame.x, 0, block.count * sizeof(double))
    memset(frame.y, 0, block.count * sizeof(double))
    memset(frame.z, 0, block.count * sizeof(double))


cdef void vector_to_local_block(Block* block) noexcept nogil:
    cdef Frame frame
    frame_at_centre(block, &frame)
    store_local(block, &frame, block.inputs[0], block.inputs[1], block.inputs[2])
    write_local_form(block)


cdef void local_to_vector_block(Block* block) noexcept nogil:
    cdef Frame frame
    frame_at_centre(block, &frame)
    load_local(block, &frame, block.results[0], block.results[1], block.results[2])


cdef void ecef_to_geodetic_eastward_block(Block* block) noexcept nogil:
    ecef_to_geodetic_block(block)
    wrap_to_positive(block.results[1], block.degrees, block.count)


cdef void spherical_to_ecef_block(Block* block) noexcept nogil:
    cdef Direction lat, lon
    direction_of(block, 0, &lat)
    direction_of(block, 1, &lon)
    from_polar(&lon, &lat, block.inputs[2], block.results[0], block.results[1], block.results[2], block.count)


cdef void ecef_to_spherical_block(Block* block) noexcept nogil:
    to_polar(
        block.inputs[0], block.inputs[1], block.inputs[2], block.degrees,
        block.results[1], block.results[0], block.results[2], block.count,
    )


cdef void axis_distance_block(Block* block) noexcept nogil:
    cdef Direction lat
    cdef Row z
    load_meridian_plane(block, &lat, block.results[0], z)
