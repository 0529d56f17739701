# Local east-north-up frames. The origin is inputs 3 to 5, geodetic.

cdef struct Frame:
    Direction lat
    Direction lon
    Row x
    Row y
    Row z


cdef void frame_of(const Block* block, Frame* frame) noexcept nogil:
    cdef uint64_t differences = 0
    cdef int i, k, count
    for k in range(3, 6):
        for i in range(block.count):
            differences |= bits_of(block.inputs[k][i]) ^ bits_of(block.inputs[k][0])
    # One origin for the whole block, the usual case, is worked out once.
    count = block.count if differences else 1
    sincos_row(block.inputs[3], block.degrees, frame.lat.sine, frame.lat.cosine, count)
    sincos_row(block.inputs[4], block.degrees, frame.lon.sine, frame.lon.cosine, count)
    to_cartesian(figure_of(block).shape, &frame.lat, &frame.lon, block.inputs[5], frame.x, frame.y, frame.z, count)
    if not differences:
        repeat_first(frame.lat.sine, block.count)
        repeat_first(frame.lat.cosine, block.count)
        repeat_first(frame.lon.sine, block.count)
        repeat_first(frame.lon.cosine, block.count)
        repeat_first(frame.x, block.count)
        repeat_first(frame.y, block.count)
        repeat_first(frame.z, block.count)


cdef inline void repeat_first(Out row, int count) noexcept nogil:
    cdef double first = row[0]
    cdef int i
    for i in range(count):
        row[i] = first


cdef void into_frame(const Block* block, In x, In y, In z, Out east, Out north, Out up) noexcept nogil:
    cdef Frame frame
    cdef double dx, dy, dz, outward
    cdef int i
    frame_of(block, &frame)
    for i in range(block.count):
        dx, dy, dz = x[i] - frame.x[i], y[i] - frame.y[i], z[i] - frame.z[i]
        outward = mad(frame.lon.cosine[i], dx, frame.lon.sine[i] * dy)
        east[i] = mad(frame.lon.cosine[i], dy, -frame.lon.sine[i] * dx)
        north[i] = mad(frame.lat.cosine[i], dz, -frame.lat.sine[i] * outward)
        up[i] = mad(frame.lat.cosine[i], outward, frame.lat.sine[i] * dz)


cdef void out_of_frame(const Block* block, In east, In north, In up, Out x, Out y, Out z) noexcept nogil:
    cdef Frame frame
    cdef double outward
    cdef int i
    frame_of(block, &frame)
    for i in range(block.count):
        outward = mad(frame.lat.cosine[i], up[i], -frame.lat.sine[i] * north[i])
        x[i] = frame.x[i] + mad(frame.lon.cosine[i], outward, -frame.lon.sine[i] * east[i])
        y[i] = frame.y[i] + mad(frame.lon.sine[i], outward, frame.lon.cosine[i] * east[i])
        z[i] = frame.z[i] + mad(frame.lat.sine[i], up[i], frame.lat.cosine[i] * north[i])


cdef void ecef_to_enu_block(Block* block) noexcept nogil:
    into_frame(
        block, block.inputs[0], block.inputs[1], block.inputs[2], block.results[0], block.results[1], block.results[2]
    )


cdef void geodetic_to_enu_block(Block* block) noexcept nogil:
    cdef Row x, y, z
    load_cartesian(block, x, y, z)
    into_frame(block, x, y, z, block.results[0], block.results[1], block.results[2])


cdef void enu_to_ecef_block(Block* block) noexcept nogil:
    out_of_frame(
        block, block.inputs[0], block.inputs[1], block.inputs[2], block.results[0], block.results[1], block.results[2]
    )


cdef void enu_to_geodetic_block(Block* block) noexcept nogil:
    cdef Row x, y, z
    out_of_frame(block, block.inputs[0], block.inputs[1], block.inputs[2], x, y, z)
    store_geodetic(block, x, y, z)
