# Local frames, whose up is the ellipsoid's normal at an origin. The origin is geodetic, from input 3 on.

cdef enum:
    FRAME_ROWS = 7

cdef struct Frame:
    Direction lat
    Direction lon
    Row x
    Row y
    Row z
    # What to multiply a vector's index by. It is 0 for one origin, the usual case, which is worked out once.
    int step

cdef struct Triple:
    Row x
    Row y
    Row z


cdef void find_frame(Block* block, Frame* frame, bint of_vectors) noexcept nogil:
    # Vectors turn with the frame but do not move with it, and their origin has no height.
    cdef int origin = 0b011000 if of_vectors else 0b111000
    cdef Row* rows = <Row*>frame
    cdef int k, count = 1 if block.constant & origin == origin else block.count
    frame.step = count > 1
    if block.has_kept:
        for k in range(FRAME_ROWS):
            rows[k][0] = block.kept[k]
        return
    sincos_of_latitudes(block.inputs[3], block.degrees, frame.lat.sine, frame.lat.cosine, count)
    sincos_row(block.inputs[4], block.degrees, frame.lon.sine, frame.lon.cosine, count)
    if of_vectors:
        for k in range(count):
            frame.x[k] = frame.y[k] = frame.z[k] = splat(0.0)
    else:
        to_cartesian(shape_of(block), &frame.lat, &frame.lon, block.inputs[5], frame.x, frame.y, frame.z, count)
    block.has_kept = block.constant & origin == origin
    for k in range(FRAME_ROWS):
        block.kept[k] = rows[k][0]


cdef void into_frame(
    const Frame* frame, In x, In y, In z, Out east, Out north, Out vertical, double upward, int count
) noexcept nogil:
    # upward is 1 for up, and -1 for down. Adding 0 keeps zeros positive.
    cdef V dx, dy, dz, outward
    cdef int i, j, step = frame.step
    for i in range(count):
        j = i * step
        dx, dy, dz = x[i] - frame.x[j], y[i] - frame.y[j], z[i] - frame.z[j]
        outward = mad(frame.lon.cosine[j], dx, frame.lon.sine[j] * dy)
        east[i] = mad(frame.lon.cosine[j], dy, -frame.lon.sine[j] * dx)
        north[i] = mad(frame.lat.cosine[j], dz, -frame.lat.sine[j] * outward)
        vertical[i] = mad(upward, mad(frame.lat.cosine[j], outward, frame.lat.sine[j] * dz), 0.0)


cdef void out_of_frame(
    const Frame* frame, In east, In north, In vertical, double upward, Out x, Out y, Out z, int count
) noexcept nogil:
    cdef V up, outward
    cdef int i, j, step = frame.step
    for i in range(count):
        j, up = i * step, upward * vertical[i]
        outward = mad(frame.lat.cosine[j], up, -frame.lat.sine[j] * north[i])
        x[i] = frame.x[j] + mad(frame.lon.cosine[j], outward, -frame.lon.sine[j] * east[i])
        y[i] = frame.y[j] + mad(frame.lon.sine[j], outward, frame.lon.cosine[j] * east[i])
        z[i] = frame.z[j] + mad(frame.lat.sine[j], up, frame.lat.cosine[j] * north[i])


cdef void wrap_to_positive(Out angle, bint degrees, int count) noexcept nogil:
    # From 0 up to, and not including, a full turn.
    cdef double turn = 360.0 if degrees else 2.0 * M_PI
    cdef V wrapped
    cdef int i
    for i in range(count):
        wrapped = angle[i] + keep(below(angle[i], 0.0), turn)
        angle[i] = keep(below(wrapped, turn), wrapped)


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


cdef void read_local_form(Block* block, Triple* enu) noexcept nogil:
    # East, north and up from the first three inputs.
    cdef LocalForm form = settings_of(block).given
    cdef double zenith = 90.0 if block.degrees else M_PI / 2.0
    cdef Direction azimuth, elevation
    cdef int i
    if form == EAST_NORTH_UP:
        for i in range(block.count):
            enu.x[i], enu.y[i], enu.z[i] = block.inputs[0][i], block.inputs[1][i], block.inputs[2][i]
    elif form == NORTH_EAST_DOWN:
        for i in range(block.count):
            enu.x[i], enu.y[i], enu.z[i] = block.inputs[1][i], block.inputs[0][i], 0.0 - block.inputs[2][i]
    else:
        reject_negative(block, 2)
        for i in range(block.count if form == AZIMUTH_ELEVATION_DISTANCE else 0):
            reject_lanes(block, i, beyond(block.inputs[1][i], zenith), Cause.BAD_ELEVATION_ANGLE)
        direction_of(block, 0, &azimuth)
        direction_of(block, 1, &elevation)
        from_polar(&azimuth, &elevation, block.inputs[2], enu.y, enu.x, enu.z, block.count)


cdef void write_local_form(Block* block, Triple* enu) noexcept nogil:
    cdef LocalForm form = settings_of(block).wanted
    cdef V** results = &block.results[0]
    cdef int i
    if form == EAST_NORTH_UP:
        for i in range(block.count):
            results[0][i], results[1][i], results[2][i] = enu.x[i], enu.y[i], enu.z[i]
    elif form == NORTH_EAST_DOWN:
        for i in range(block.count):
            results[0][i], results[1][i], results[2][i] = enu.y[i], enu.x[i], 0.0 - enu.z[i]
    else:
        for i in range(block.count if form == PYMAP3D_AER else 0):
            enu.x[i] = select(below(fabs(enu.x[i]), 1e-3), 0.0, enu.x[i])
            enu.y[i] = select(below(fabs(enu.y[i]), 1e-3), 0.0, enu.y[i])
            enu.z[i] = select(below(fabs(enu.z[i]), 1e-3), 0.0, enu.z[i])
        to_polar(enu.y, enu.x, enu.z, block.degrees, results[0], results[1], results[2], block.count)
        wrap_to_positive(results[0], block.degrees, block.count)


cdef void store_local(Block* block, const Frame* frame, In x, In y, In z) noexcept nogil:
    cdef Triple enu
    if settings_of(block).wanted == EAST_NORTH_UP:
        into_frame(frame, x, y, z, block.results[0], block.results[1], block.results[2], 1.0, block.count)
    elif settings_of(block).wanted == NORTH_EAST_DOWN:
        into_frame(frame, x, y, z, block.results[1], block.results[0], block.results[2], -1.0, block.count)
    else:
        into_frame(frame, x, y, z, enu.x, enu.y, enu.z, 1.0, block.count)
        write_local_form(block, &enu)


cdef void load_local(Block* block, const Frame* frame, Out x, Out y, Out z) noexcept nogil:
    cdef Triple enu
    if settings_of(block).given == EAST_NORTH_UP:
        out_of_frame(frame, block.inputs[0], block.inputs[1], block.inputs[2], 1.0, x, y, z, block.count)
    elif settings_of(block).given == NORTH_EAST_DOWN:
        out_of_frame(frame, block.inputs[1], block.inputs[0], block.inputs[2], -1.0, x, y, z, block.count)
    else:
        read_local_form(block, &enu)
        out_of_frame(frame, enu.x, enu.y, enu.z, 1.0, x, y, z, block.count)
