# Spherical and ellipsoidal-harmonic coordinates. p is the distance from the axis.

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
    to_meridian_plane(shape_of(block), lat.sine, lat.cosine, block.inputs[2], p, z, block.count)
    carry_longitude(block, p)


cdef void store_meridian_plane(Block* block, Out p, In z) noexcept nogil:
    # As geodetic results, with the longitude of the second input. The third input is a distance.
    cdef Row zero
    reject_negative(block, 2)
    fill_row(zero, 0.0, block.count)
    carry_longitude(block, p)
    to_latitude_height(shape_of(block), p, zero, z, block.degrees, block.results[0], block.results[2], block.count)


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


register("geodetic_to_spherical", geodetic_to_spherical_block, "Lxx", 3, 8)
register("spherical_to_geodetic", spherical_to_geodetic_block, "Lxx", 3, 12)
register("geodetic_to_ellipsoidal", geodetic_to_ellipsoidal_block, "Lxx", 3, 12)
register("ellipsoidal_to_geodetic", ellipsoidal_to_geodetic_block, "Lxx", 3, 13)
