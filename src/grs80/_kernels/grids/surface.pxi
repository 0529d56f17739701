# A grid's rasters as one surface, and the heights above it.

# What a kernel gives, with N the surface's height at the latitude and longitude.
cpdef enum Reading:
    SURFACE_HEIGHT
    # h - N, and H + N
    HEIGHT_LESS_SURFACE
    HEIGHT_PLUS_SURFACE
    # From h and H: h - H - N, and the position in degrees
    BENCHMARK_MISFIT
    # Only of a fit: the standard deviation of N
    UNCERTAINTY

cdef struct LayeredGrid:
    # A later raster overrides the earlier ones wherever it reaches.
    Raster* rasters
    int raster_count
    Method method
    bint reweight
    Reading reading


cdef void load_degrees(const Block* block, Out lat, Out lon) noexcept nogil:
    cdef double per_unit = 1.0 if block.degrees else 180.0 / M_PI
    cdef double given
    cdef int i
    for i in range(block.count):
        lat[i] = block.inputs[0][i] * per_unit
        lon[i] = block.inputs[1][i] * per_unit
    if rarely(any_beyond(lon, 720.0, block.count)):
        for i in range(block.count * LANES):
            given = lanes(block.inputs[1])[i]
            if math.fabs(lanes(lon)[i]) > 720.0 and block.degrees:
                lanes(lon)[i] = math.fmod(given, 360.0)
            elif math.fabs(lanes(lon)[i]) > 720.0:
                lanes(lon)[i] = math.atan2(math.sin(given), math.cos(given)) * per_unit


cdef void interpolate(
    const LayeredGrid* grid, int layer, In lat, In lon, Cells* cells, Out values, int points
) noexcept nogil:
    cdef const Raster* raster = &grid.rasters[layer]
    find_cells(raster, lat, lon, cells, vectors_for(points))
    if grid.method == SPLINE:
        spline(raster, cells, values, points)
    elif grid.method == CUBIC:
        cubic(raster, grid.reweight, cells, values, points)
    else:
        bilinear(raster, grid.reweight, cells, values, points)


cdef void interpolate_layers(Block* block, In lat, In lon, Out values) noexcept nogil:
    cdef const LayeredGrid* grid = <const LayeredGrid*>block.settings
    cdef Row finer
    cdef Cells cells, finer_cells
    cdef int i, layer
    interpolate(grid, 0, lat, lon, &cells, values, block.points)
    for layer in range(1, grid.raster_count):
        interpolate(grid, layer, lat, lon, &finer_cells, finer, block.points)
        for i in range(block.count):
            values[i] = select(below(0.0, finer_cells.outside[i]), values[i], finer[i])
            cells.outside[i] *= finer_cells.outside[i]
    if rarely(any_beyond(cells.outside, 0.0, block.count) or any_beyond(values, DBL_MAX, block.count)):
        for i in range(block.count):
            reject_lanes(block, i, below(0.0, cells.outside[i]), Cause.OUTSIDE_GRID)
            reject_lanes(block, i, is_nan(values[i]), Cause.IN_HOLE)


cdef inline void take_reading(Block* block, Reading reading, In lat, In lon) noexcept nogil:
    # The first row of results holds N.
    cdef double sign = 1.0 if reading == HEIGHT_PLUS_SURFACE else -1.0
    cdef V* values = block.results[0]
    cdef int i
    if reading != SURFACE_HEIGHT:
        for i in range(block.count):
            values[i] = mad(sign, values[i], block.inputs[2][i])
    if reading == BENCHMARK_MISFIT:
        for i in range(block.count):
            values[i] -= block.inputs[3][i]
            block.results[1][i], block.results[2][i] = lat[i], lon[i]


cdef void grid_block(Block* block) noexcept nogil:
    cdef Row lat, lon
    load_degrees(block, lat, lon)
    interpolate_layers(block, lat, lon, block.results[0])
    take_reading(block, (<const LayeredGrid*>block.settings).reading, lat, lon)
