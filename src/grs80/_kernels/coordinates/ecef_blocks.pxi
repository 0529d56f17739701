# Between a block of points and rows of ECEF coordinates, for every kernel that passes through them.

cdef inline void to_cartesian(
    const Shape* shape, const Direction* lat, const Direction* lon, In h, Out x, Out y, Out z, int count
) noexcept nogil:
    cdef Row p
    cdef int i
    to_meridian_plane(shape, lat.sine, lat.cosine, h, p, z, count)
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
