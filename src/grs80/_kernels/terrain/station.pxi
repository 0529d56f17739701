# Where a station lies in a DEM, and how far the DEM reaches around it.

cdef enum:
    MOST_DEMS = 8

cdef struct Dem:
    Pyramid pyramid
    # The squares of the DEM, and of the ground, which is the DEM with the sea filled in. NULL if there is no sea.
    const Square* rock
    const Square* ground

cdef struct Terrain:
    # From the finest to the coarsest.
    Dem dems[MOST_DEMS]
    int dem_count
    double water_density
    double radius
    # Whether ground that no DEM has counts as level with the station. Otherwise it makes the result NaN.
    bint levels_gaps
    # The ellipsoid.
    double a
    double e2

# Distances are chords at the station's level, on a sphere that is stretched to the ellipsoid's curvature there.
cdef struct Station:
    const Dem* dem
    # Its place in the DEM, in cells; and the steps of the DEM, in radians.
    double row
    double column
    double lat_step
    double lon_step
    # The columns in a full turn.
    double turn
    double lat
    double sine
    double cosine
    double elevation
    # The radii of curvature along and across the meridian, and their mean.
    double meridian
    double vertical
    double mean_radius

cdef enum:
    QUARTER_VECTORS = (4 + LANES - 1) // LANES

# The four quarters of a square as the station sees them, from the south-west to the north-east.
cdef struct Quarters:
    # Their middles, in cells from the station.
    V north[QUARTER_VECTORS]
    V east[QUARTER_VECTORS]
    # In metres. No point of a quarter is farther than `reach` from its middle. One past the edge is infinitely far.
    V distance[QUARTER_VECTORS]
    V reach[QUARTER_VECTORS]
    V area[QUARTER_VECTORS]

# The row and the column of each quarter, repeated to fill the widest vector; and the numbers of a leaf's rows.
cdef double[8] QUARTER_ROWS = [0, 0, 1, 1, 0, 0, 1, 1]
cdef double[8] QUARTER_COLUMNS = [0, 1, 0, 1, 0, 1, 0, 1]
cdef double[8] LEAF_STEPS = [0, 1, 2, 3, 4, 5, 6, 7]

# 4 sin²(x/2)/x² in powers of x², good to 2e-5 at ±π and to rounding within a few degrees.
cdef double[7] CHORD_SERIES = [
    1.0, -2.0 / 24.0, 2.0 / 720.0, -2.0 / 40320.0, 2.0 / 3628800.0, -2.0 / 479001600.0, 2.0 / 87178291200.0
]


cdef inline V chord_squared(V angle) noexcept nogil:
    return angle * angle * polynomial_7(angle * angle, CHORD_SERIES)


cdef inline V vector_of(const double* table, int i) noexcept nogil:
    return load_strided(<const char*>(table + i * LANES), sizeof(double))


cdef inline V row_cosine(const Station* station, V north) noexcept nogil:
    return greater(mad(-0.5, chord_squared(mad(north, station.lat_step, station.lat)), 1.0), 0.0)


cdef inline V north_squared(const Station* station, V north) noexcept nogil:
    return station.meridian * station.meridian * chord_squared(north * station.lat_step)


cdef inline V east_squared(const Station* station, V east) noexcept nogil:
    # Still to be multiplied by the row's cosine.
    return station.vertical * station.vertical * station.cosine * chord_squared(east * station.lon_step)


cdef inline V chord_to(const Station* station, V north, V east, V cosine) noexcept nogil:
    return sqrt(mad(east_squared(station, east), cosine, north_squared(station, north)))


cdef inline V eastward(const Station* station, V column) noexcept nogil:
    # In cells, the shorter way round.
    cdef V east = column - station.column
    return east - keep(beyond(east, 0.5 * station.turn), copysign(station.turn, east))


cdef void place(
    Station* station, const Terrain* terrain, int dem, const Block* block, int point, int lat, int lon
) noexcept nogil:
    # At sea level, in the DEM of this number. lat and lon are the numbers of those inputs.
    cdef const Raster* raster = &terrain.dems[dem].pyramid.raster
    cdef double per_unit = 1.0 if block.degrees else 180.0 / M_PI, degrees = lanes(block.inputs[lat])[point] * per_unit
    cdef double middle = 0.5 * (terrain.dems[dem].pyramid.columns - 1), w2
    cdef double east = math.remainder(lanes(block.inputs[lon])[point], 360.0 / per_unit) * per_unit - raster.west
    station.dem, station.elevation = &terrain.dems[dem], 0.0
    station.row = (degrees - raster.south) / raster.lat_step
    station.column = middle + math.remainder(east - middle * raster.lon_step, 360.0) / raster.lon_step
    station.lat_step, station.lon_step = raster.lat_step * (M_PI / 180.0), raster.lon_step * (M_PI / 180.0)
    station.turn = 360.0 / raster.lon_step
    station.lat = degrees * (M_PI / 180.0)
    station.sine, station.cosine = math.sin(station.lat), math.cos(station.lat)
    w2 = 1.0 - terrain.e2 * station.sine * station.sine
    station.vertical = terrain.a / math.sqrt(w2)
    station.meridian = station.vertical * (1.0 - terrain.e2) / w2
    station.mean_radius = math.sqrt(station.meridian * station.vertical)


cdef inline void view_quarters(const Station* station, int level, int row, int column, Quarters* view) noexcept nogil:
    # The quarters are of this level, and the first has this row and column. Each counts as far as it lies in the DEM.
    cdef const Pyramid* pyramid = &station.dem.pyramid
    cdef double side = LEAF << level
    cdef V south, west, rows, columns, cosine, length, width, distance
    cdef int i
    for i in range(QUARTER_VECTORS):
        south = (vector_of(QUARTER_ROWS, i) + <double>row) * side
        west = (vector_of(QUARTER_COLUMNS, i) + <double>column) * side
        rows, columns = lesser(side, <double>pyramid.raster.rows - south), lesser(side, <double>pyramid.columns - west)
        view.north[i] = mad(0.5, rows, south - (station.row + 0.5))
        view.east[i] = eastward(station, mad(0.5, columns, west - 0.5))
        cosine = row_cosine(station, view.north[i])
        distance = chord_to(station, view.north[i], view.east[i], cosine)
        view.distance[i] = select(below(0.0, lesser(rows, columns)), distance, math.INFINITY)
        length, width = rows * station.lat_step, columns * station.lon_step
        view.reach[i] = 0.5 * station.vertical * sqrt(
            mad(length, length, cosine * mad(0.5, fabs(length), cosine) * width * width)
        )
        view.area[i] = station.vertical * station.vertical * length * width * cosine


cdef double distance_to_edge(const Station* station) noexcept nogil:
    # Along the ground, to the outer side of the outermost cells. It is negative for a station beyond them.
    cdef const Raster* raster = &station.dem.pyramid.raster
    cdef double nearest = M_PI * station.meridian, angle
    # Next to a pole the cells are wedges, for which prisms will not do: at 4 rows from it they can be 1 mGal off.
    if 0.5 * M_PI - math.fabs(station.lat) < min(20.0 * station.lat_step, M_PI / 18.0):
        return 0.0
    # A DEM that goes round has no edge at a pole.
    if not (raster.period and raster.south - 0.51 * raster.lat_step < -90.0):
        nearest = min(nearest, (station.row + 0.5) * station.lat_step * station.meridian)
    if not (raster.period and raster.south + (raster.rows - 0.49) * raster.lat_step > 90.0):
        nearest = min(nearest, (raster.rows - 0.5 - station.row) * station.lat_step * station.meridian)
    if not raster.period:
        angle = min(min(station.column + 0.5, raster.columns - 0.5 - station.column) * station.lon_step, 0.5 * M_PI)
        angle = math.asin(station.cosine * math.sin(angle)) if angle > 0.0 else angle
        nearest = min(nearest, angle * station.vertical)
    return nearest
