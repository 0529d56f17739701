# Geodetic coordinates from one frame to another: to ECEF, through Helmert steps, and back, a block at a time.
# Each point gets the first operation whose area holds it, and so one answer, whatever its neighbours are.

# In the unit of the call's angles.
cdef struct Area:
    double middle_lat
    double middle_lon
    double half_height
    double half_width

cdef struct Operation:
    Area area
    const Shape* source
    const Shape* target
    Helmert* steps
    int step_count

cdef struct DatumShift:
    Operation* operations
    int operation_count
    # The first operation also serves outside its area.
    bint serves_everywhere
    bint has_rates
    # Where PROJ knows a more accurate way, which is no Helmert transformation.
    Area* bettered
    int bettered_count

# No survey is that old, and no rate holds that long. A GPS week, a Julian day or a year of two digits is outside.
cdef double FIRST_EPOCH = 1900.0, LAST_EPOCH = 2100.0


cdef inline V within_half_turn(V angle, bint degrees) noexcept nogil:
    cdef double turn = 360.0 if degrees else 2.0 * M_PI
    return mad(-turn, nearest_integer(angle * (1.0 / turn)), angle)


cdef inline Mask is_outside(const Area* area, const Block* block, int i) noexcept nogil:
    cdef V north = block.inputs[0][i] - area.middle_lat
    cdef V east = within_half_turn(block.inputs[1][i] - area.middle_lon, block.degrees)
    return beyond(north, area.half_height) | beyond(east, area.half_width)


cdef inline void note_lanes(Block* block, int i, Mask mask, Cause cause) noexcept nogil:
    cdef V marks
    cdef int lane
    if rarely(any_lane(mask)):
        marks = keep(mask, 1.0)
        for lane in range(LANES):
            if lanes(&marks)[lane] != 0.0:
                note_unlikely(block, i * LANES + lane, cause)


cdef void apply_operation(const Operation* operation, const Block* block, Out lat, Out lon, Out h) noexcept nogil:
    cdef Direction parallel, meridian
    cdef Row x, y, z
    cdef int i, k, count = block.count
    if operation.step_count == 0 and operation.source == operation.target:
        # The two frames are declared to be the same, so not even rounding may move the point.
        for i in range(count):
            lat[i], h[i] = block.inputs[0][i], block.inputs[2][i]
            lon[i] = within_half_turn(block.inputs[1][i], block.degrees)
        return
    direction_of_latitude(block, 0, &parallel)
    direction_of(block, 1, &meridian)
    to_cartesian(operation.source, &parallel, &meridian, block.inputs[2], x, y, z, count)
    for k in range(operation.step_count):
        apply_helmert(&operation.steps[k], block.inputs[3], x, y, z, count)
    atan2_row(y, x, block.degrees, lon, count)
    to_latitude_height(operation.target, x, y, z, block.degrees, lat, h, count)


cdef void apply_by_place(const DatumShift* shift, Block* block) noexcept nogil:
    cdef Row choice
    cdef Row found[3]
    cdef Mask wanted
    cdef int i, j, k
    fill_row(choice, -1.0, block.count)
    for j in range(shift.operation_count - 1, -1, -1):
        for i in range(block.count):
            choice[i] = select(is_outside(&shift.operations[j].area, block, i), choice[i], <double>j)
    for k in range(3):
        fill_row(block.results[k], 0.0, block.count)
    for i in range(block.count):
        reject_lanes(block, i, below(choice[i], 0.0), Cause.NO_DATUM_SHIFT)
    for j in range(shift.operation_count):
        wanted = no_lanes()
        for i in range(block.count):
            wanted |= equal(choice[i], <double>j)
        if any_lane(wanted):
            apply_operation(&shift.operations[j], block, found[0], found[1], found[2])
            for k in range(3):
                for i in range(block.count):
                    block.results[k][i] = select(equal(choice[i], <double>j), found[k][i], block.results[k][i])


cdef void shift_datum_block(Block* block) noexcept nogil:
    # The inputs are the latitude, the longitude, the height and the epoch.
    cdef const DatumShift* shift = <const DatumShift*>block.settings
    cdef V epoch, is_bettered
    cdef int i, k
    for i in range(block.count if shift.has_rates else 0):
        epoch = block.inputs[3][i]
        reject_lanes(block, i, below(epoch, FIRST_EPOCH) | below(LAST_EPOCH, epoch), Cause.BAD_EPOCH)
    if shift.serves_everywhere:
        apply_operation(shift.operations, block, block.results[0], block.results[1], block.results[2])
        for i in range(block.count):
            note_lanes(block, i, is_outside(&shift.operations.area, block, i), Cause.OUTSIDE_AREA_OF_USE)
    else:
        apply_by_place(shift, block)
    for i in range(block.count if shift.bettered_count else 0):
        is_bettered = splat(0.0)
        for k in range(shift.bettered_count):
            is_bettered = select(is_outside(&shift.bettered[k], block, i), is_bettered, 1.0)
        note_lanes(block, i, equal(is_bettered, 1.0), Cause.GRID_SHIFT_IS_BETTER)
