# A grid's rasters as one surface, with the corrector of a fit, and the heights above it.

cpdef enum Corrector:
    NO_CORRECTOR
    PLANE
    FOUR_PARAMETER

# What a kernel gives, with N the surface's height at the latitude and longitude.
cpdef enum Reading:
    SURFACE_HEIGHT
    # h - N, and H + N
    HEIGHT_LESS_SURFACE
    HEIGHT_PLUS_SURFACE
    # From h and H: h - H - N, and the position in degrees
    BENCHMARK_MISFIT

cdef struct Surface:
    # A later raster overrides the earlier ones wherever it reaches.
    Raster* rasters
    int raster_count
    Method method
    bint reweight
    Reading reading
    Corrector corrector
    double parameters[4]
    double lat0
    double lon0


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
    const Surface* surface, int layer, In lat, In lon, Cells* cells, Out values, int points
) noexcept nogil:
    cdef const Raster* raster = &surface.rasters[layer]
    find_cells(raster, lat, lon, cells, vectors_for(points))
    if surface.method == SPLINE:
        spline(raster, cells, values, points)
    elif surface.method == CUBIC:
        cubic(raster, surface.reweight, cells, values, points)
    else:
        bilinear(raster, surface.reweight, cells, values, points)


cdef void interpolate_layers(Block* block, In lat, In lon, Out values) noexcept nogil:
    cdef const Surface* surface = <const Surface*>block.settings
    cdef Row finer
    cdef Cells cells, finer_cells
    cdef int i, layer
    interpolate(surface, 0, lat, lon, &cells, values, block.points)
    for layer in range(1, surface.raster_count):
        interpolate(surface, layer, lat, lon, &finer_cells, finer, block.points)
        for i in range(block.count):
            values[i] = select(below(0.0, finer_cells.outside[i]), values[i], finer[i])
            cells.outside[i] *= finer_cells.outside[i]
    if rarely(any_beyond(cells.outside, 0.0, block.count) or any_beyond(values, DBL_MAX, block.count)):
        for i in range(block.count):
            reject_lanes(block, i, below(0.0, cells.outside[i]), Cause.OUTSIDE_GRID)
            reject_lanes(block, i, is_nan(values[i]), Cause.IN_HOLE)


cdef void add_corrector(const Surface* surface, In lat, In lon, Out values, int count) noexcept nogil:
    cdef const double* p = &surface.parameters[0]
    cdef Row lat_sine, lat_cosine, lon_sine, lon_cosine
    cdef V eastward
    cdef int i
    if surface.corrector == PLANE:
        for i in range(count):
            eastward = lon[i] - surface.lon0
            eastward = mad(-360.0, nearest_integer(eastward / splat(360.0)), eastward)
            values[i] += p[0] + p[1] * (lat[i] - surface.lat0) + p[2] * eastward
    else:
        # A shift of datum (Heiskanen and Moritz 1967 §5-9).
        sincos_of_latitudes(lat, True, lat_sine, lat_cosine, count)
        sincos_of_latitudes(lon, True, lon_sine, lon_cosine, count)
        for i in range(count):
            values[i] += p[0] + lat_cosine[i] * (p[1] * lon_cosine[i] + p[2] * lon_sine[i]) + p[3] * lat_sine[i]


cdef void surface_block(Block* block) noexcept nogil:
    cdef const Surface* surface = <const Surface*>block.settings
    cdef double sign = 1.0 if surface.reading == HEIGHT_PLUS_SURFACE else -1.0
    cdef V* values = block.results[0]
    cdef Row lat, lon
    cdef int i, count = block.count
    load_degrees(block, lat, lon)
    if surface.raster_count:
        interpolate_layers(block, lat, lon, values)
    else:
        fill_row(values, 0.0, count)
    if surface.corrector != NO_CORRECTOR:
        add_corrector(surface, lat, lon, values, count)
    if surface.reading != SURFACE_HEIGHT:
        for i in range(count):
            values[i] = mad(sign, values[i], block.inputs[2][i])
    if surface.reading == BENCHMARK_MISFIT:
        for i in range(count):
            values[i] -= block.inputs[3][i]
            block.results[1][i], block.results[2][i] = lat[i], lon[i]
