# The largest radius around a station that its DEMs cover, for the warning that they do not cover the one asked for.


cdef double nearest_hole_in_leaf(
    const Station* station, const Nest* nest, int row, int column, double nearest
) noexcept nogil:
    cdef const Pyramid* pyramid = &station.dem.pyramid
    cdef Row heights
    cdef V north, east, distance
    cdef int i, j
    load_leaf(pyramid, row, column, heights)
    for i in range(min(LEAF, pyramid.raster.rows - row * LEAF)):
        for j in range(min(LEAF, pyramid.columns - column * LEAF)):
            north, east = splat(row * LEAF + i - station.row), eastward(station, splat(<double>(column * LEAF + j)))
            if math.isnan(lanes(heights)[i * LEAF + j]) and not any_lane(is_covered(nest, north, east, 1.0)):
                distance = chord_to(station, north, east, row_cosine(station, north))
                nearest = min(nearest, lanes(&distance)[0])
    return nearest


cdef double nearest_hole(
    const Station* station, const Nest* nest, int level, int row, int column, double nearest
) noexcept nogil:
    # The chord to the nearest hole in four quarters, if that is less than `nearest`.
    cdef Quarters view
    cdef int i, j, k, turn, first = 0
    view_quarters(station, level, row, column, &view)
    # The nearest quarter comes first, so that a hole in it rules the others out.
    for k in range(4):
        first = k if lanes(view.distance)[k] < lanes(view.distance)[first] else first
    for turn in range(4):
        k = turn ^ first
        i, j = row + k // 2, column + k % 2
        if lanes(view.distance)[k] - lanes(view.reach)[k] >= nearest:
            continue
        if not math.isnan(station.dem.rock[square_index(&station.dem.pyramid, level, i, j)].variance):
            continue
        if level:
            nearest = nearest_hole(station, nest, level - 1, 2 * i, 2 * j, nearest)
        else:
            nearest = nearest_hole_in_leaf(station, nest, i, j, nearest)
    return nearest


cdef void coverage_block(Block* block) noexcept nogil:
    # From lat and lon. The result is no larger than the terrain's radius.
    cdef const Terrain* terrain = <const Terrain*>block.settings
    cdef Station stations[MOST_DEMS]
    cdef Nest nest
    cdef double to_hole, radius
    cdef int point, k
    fill_row(block.results[0], 0.0, block.count)
    for point in range(block.points):
        to_hole, radius = terrain.radius, 0.0
        for k in range(terrain.dem_count):
            place(&stations[k], terrain, k, block, point, 0, 1)
            find_finer_dems(stations, k, &nest)
            to_hole = nearest_hole(&stations[k], &nest, terrain.dems[k].pyramid.levels - 1, 0, 0, to_hole)
            radius = max(radius, min(distance_to_edge(&stations[k]), to_hole))
        lanes(block.results[0])[point] = radius
