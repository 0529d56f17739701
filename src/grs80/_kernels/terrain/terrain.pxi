# The terrain correction of a station: the attraction of each of its DEMs, from the finest to the first that covers the
# radius.

cdef extern from *:
    # If most of a survey is this many metres off the DEM, regional/_mistakes.py looks for the cause.
    const double SUSPECT_MISFIT "10.0"

cdef enum:
    # A shared offset shows in no fewer stations.
    FEWEST_FOR_AN_OFFSET = 10


cdef inline double longer_side(const Station* station) noexcept nogil:
    # Of a cell, in metres.
    return max(station.meridian * station.lat_step, station.vertical * station.lon_step * station.cosine)


cdef double add_dem(TerrainSum* sum, const Station* at_sea_level, double elevation, double radius) noexcept nogil:
    # Returns the station's height above this DEM.
    cdef Station* station = &sum.station
    cdef Patch extent = extent_of(at_sea_level)
    cdef double side, misfit, row = math.floor(at_sea_level.row + 0.5), column = math.floor(at_sea_level.column + 0.5)
    sum.station, station.elevation = at_sea_level[0], elevation
    station.meridian += elevation
    station.vertical += elevation
    station.mean_radius += elevation
    sum.rim = 2.0 * station.mean_radius * math.sin(0.5 * radius / at_sea_level.mean_radius)
    side = longer_side(station)
    sum.prism_zone = PRISM_SIDES * PRISM_SIDES * side * side
    sum.curvature = 1.0 / station.mean_radius
    sum.own_north, sum.own_east = row - station.row, column - station.column
    # Where the rim comes before the edge, it alone decides which of the inner cells count.
    if distance_to_edge(at_sea_level) >= radius:
        extent.rows = extent.columns = DBL_MAX
    misfit = add_inner_cells(sum, <int>row, <int>column, extent)
    add_quarters(sum, station.dem.pyramid.levels - 1, 0, 0)
    add_prisms(sum)
    add_far_columns(sum)
    return misfit


cdef double terrain_correction(
    const Terrain* terrain, const Station* stations, double elevation, double density, Cause* doubt
) noexcept nogil:
    # `stations` holds the station's place in each DEM. NaN if none of them covers the radius.
    cdef TerrainSum sum
    cdef double misfit
    cdef bint is_judged = False
    cdef int k, last = 0
    while last < terrain.dem_count - 1 and distance_to_edge(&stations[last]) < terrain.radius:
        last += 1
    if distance_to_edge(&stations[last]) < terrain.radius and not terrain.levels_gaps:
        return NAN
    sum.density, sum.water_density, sum.levels_gaps = density, terrain.water_density, terrain.levels_gaps
    sum.total, sum.far.count, sum.near.count, sum.has_hole = no_terms(), 0, 0, False
    for k in range(last + 1):
        find_finer_dems(stations, k, &sum.nest)
        misfit = math.fabs(add_dem(&sum, &stations[k], elevation, terrain.radius))
        if not is_judged and distance_to_edge(&stations[k]) > 0.0:
            is_judged = True
            # The coarser the cells, the deeper a valley that they can hide.
            if misfit > 150.0 + 0.3 * longer_side(&sum.station):
                doubt[0] = Cause.FAR_FROM_DEM
            elif misfit > SUSPECT_MISFIT:
                doubt[0] = Cause.OFF_DEM
    return NAN if sum.has_hole else NEWTONIAN_CONSTANT * total_of(&sum.total)


cdef void add_terrain(
    Block* block, const Terrain* terrain, int lat, int lon, int elevation, int density
) noexcept nogil:
    # To the result. The last four are the numbers of those inputs.
    cdef Station stations[MOST_DEMS]
    cdef double height, correction
    cdef Cause doubt
    cdef int point, k
    for point in range(block.points):
        if block.has_causes and block.causes[point] != Cause.VALID:
            continue
        height, doubt = lanes(block.inputs[elevation])[point], Cause.VALID
        # No ground is so high or low, and every cell would have to be summed.
        if math.fabs(height) > 0.01 * terrain.a:
            reject(block, point, Cause.SINGULAR)
            continue
        for k in range(terrain.dem_count):
            place(&stations[k], terrain, k, block, point, lat, lon)
        correction = terrain_correction(terrain, stations, height, lanes(block.inputs[density])[point], &doubt)
        lanes(block.results[0])[point] += correction
        if math.isnan(correction):
            reject(block, point, Cause.NO_TERRAIN)
        elif doubt == Cause.FAR_FROM_DEM or (doubt == Cause.OFF_DEM and block.points >= FEWEST_FOR_AN_OFFSET):
            note_unlikely(block, point, doubt)


cdef void terrain_correction_block(Block* block) noexcept nogil:
    # From lat, lon, elevation and density.
    fill_row(block.results[0], 0.0, block.count)
    add_terrain(block, <const Terrain*>block.settings, 0, 1, 2, 3)
    note_grams(block, 3, 0.0)
