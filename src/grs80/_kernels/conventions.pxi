# Other libraries' conventions, laid around our own kernels for grs80.compat.

cdef void ecef_to_geodetic_eastward_block(Block* block) noexcept nogil:
    ecef_to_geodetic_block(block)
    wrap_to_positive(block.results[1], block.degrees, block.count)


cdef void spherical_to_ecef_block(Block* block) noexcept nogil:
    cdef Direction lat, lon
    direction_of_latitude(block, 0, &lat)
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
    load_latitude_height(block, &lat, block.results[0], z)
