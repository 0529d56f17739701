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


cdef void into_frame(const Frame* frame, In x, In y, In z, Out east, Out north, Out up, int count) noexcept nogil:
    cdef double dx, dy, dz, outward
    cdef int i
    for i in range(count):
        dx, dy, dz = x[i] - frame.x[i], y[i] - frame.y[i], z[i] - frame.z[i]
        outward = mad(frame.lon.cosine[i], dx, frame.lon.sine[i] * dy)
        east[i] = mad(frame.lon.cosine[i], dy, -frame.lon.sine[i] * dx)
        north[i] = mad(frame.lat.cosine[i], dz, -frame.lat.sine[i] * outward)
        up[i] = mad(frame.lat.cosine[i], outward, frame.lat.sine[i] * dz)


cdef void out_of_frame(const Frame* frame, In east, In north, In up, Out x, Out y, Out z, int count) noexcept nogil:
    cdef double outward
    cdef int i
    for i in range(count):
        outward = mad(frame.lat.cosine[i], up[i], -frame.lat.sine[i] * north[i])
        x[i] = frame.x[i] + mad(frame.lon.cosine[i], outward, -frame.lon.sine[i] * east[i])
        y[i] = frame.y[i] + mad(frame.lon.sine[i], outward, frame.lon.cosine[i] * east[i])
        z[i] = frame.z[i] + mad(frame.lat.sine[i], up[i], frame.lat.cosine[i] * north[i])


cdef inline void store_local(Block* block, const Frame* frame, In x, In y, In z) noexcept nogil:
    into_frame(frame, x, y, z, block.results[0], block.results[1], block.results[2], block.count)


cdef inline void load_local(const Block* block, const Frame* frame, Out x, Out y, Out z) noexcept nogil:
    out_of_frame(frame, block.inputs[0], block.inputs[1], block.inputs[2], x, y, z, block.count)


cdef void ecef_to_enu_block(Block* block) noexcept nogil:
    cdef Frame frame
    frame_of(block, &frame)
    store_local(block, &frame, block.inputs[0], block.inputs[1], block.inputs[2])


cdef void geodetic_to_enu_block(Block* block) noexcept nogil:
    cdef Frame frame
    cdef Row x, y, z
    frame_of(block, &frame)
    load_cartesian(block, x, y, z)
    store_local(block, &frame, x, y, z)


cdef void enu_to_ecef_block(Block* block) noexcept nogil:
    cdef Frame frame
    frame_of(block, &frame)
    load_local(block, &frame, block.results[0], block.results[1], block.results[2])


cdef void enu_to_geodetic_block(Block* block) noexcept nogil:
    cdef Frame frame
    cdef Row x, y, z
    frame_of(block, &frame)
    load_local(block, &frame, x, y, z)
    store_geodetic(block, x, y, z)
