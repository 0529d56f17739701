# The terrain correction: exact prisms next to the station, thin columns for the cells beyond, and farther out the
# squares of the pyramid, each as large as its error allows (after Barnes and Hut 1986). A cell counts if its middle is
# within the radius. Lanes hold columns of one station, so its result does not depend on the other stations.
#
# The sea is two layers: the DEM with the density of rock less that of water, and the ground with that of water.

cdef enum:
    # The cells this near to the station's own are cut anew around it.
    INNER_CELLS = 3

cdef extern from *:
    # Cells are prisms out to this many times their longer side.
    const double PRISM_SIDES "3.6"
    # A square is never used whole if it is larger than this fraction of its distance, counting its relief.
    const double WIDEST_ANGLE "0.4"
    # Nor if its likely error is above this. In metres: times Gρ, 1 m is 0.018 mGal.
    const double SQUARE_ERROR "0.012"
    # That error is the square's attraction times about the cube of that fraction, plus this where the rim crosses it.
    const double RIM_SHARE "0.03"

# Columns that wait to be summed, placed in cells from the station.
cdef struct Columns:
    Row north
    Row east
    Row rows
    Row columns
    Row height
    Row variance
    Row density
    int count

cdef struct Sum:
    Station station
    double density
    double water_density
    # The chord to the rim, and the square of the distance within which cells are prisms.
    double rim
    double prism_zone
    double curvature
    # The station's own cell, in cells from it.
    double own_north
    double own_east
    # Of the parts of squares, and of cells or their parts that are to be prisms.
    Columns far
    Columns near
    V total
    bint has_hole


cdef inline void append(
    Columns* queue, double north, double east, double rows, double columns, double height, double density
) noexcept nogil:
    cdef int k = queue.count
    lanes(queue.north)[k], lanes(queue.east)[k] = north, east
    lanes(queue.rows)[k], lanes(queue.columns)[k] = rows, columns
    lanes(queue.height)[k], lanes(queue.density)[k], lanes(queue.variance)[k] = height, density, 0.0
    queue.count = k + 1


cdef inline int take_all(Columns* queue) noexcept nogil:
    # Fills the last vector up with columns that weigh nothing, and returns the number of vectors.
    cdef int count = vectors_for(queue.count)
    while queue.count < count * LANES:
        append(queue, lanes(queue.north)[0], lanes(queue.east)[0], 1.0, 1.0, 0.0, 0.0)
    queue.count = 0
    return count


cdef inline V cell_column(const Station* station, V x2, V y2, V cosine, V height, V variance) noexcept nogil:
    cdef double length = station.meridian * station.lat_step
    cdef V width = station.vertical * station.lon_step * cosine
    return length * width * thin_column(
        x2,
        y2,
        height - station.elevation,
        width * width * (1.0 / 12.0),
        splat(length * length * (1.0 / 12.0)),
        variance,
        1.0 / station.mean_radius,
    )


cdef void add_far_columns(Sum* sum) noexcept nogil:
    cdef Station station = sum.station
    cdef Columns* far = &sum.far
    cdef V cosine, x2, y2, north, east, inside, total = sum.total
    cdef int i
    for i in range(take_all(far)):
        cosine = row_cosine(&station, far.north[i])
        x2, y2 = east_squared(&station, far.east[i]) * cosine, north_squared(&station, far.north[i])
        # The share that is within the rim grows evenly over the column's extent in the direction of the station.
        north = far.rows[i] * (station.meridian * station.lat_step)
        east = far.columns[i] * (station.vertical * station.lon_step) * cosine
        inside = 0.5 * (sum.rim * sum.rim - x2 - y2) / sqrt(mad(north * north, y2, east * east * x2))
        inside = lesser(greater(inside + 0.5, 0.0), 1.0) * far.rows[i] * far.columns[i] * far.density[i]
        total = mad(inside, cell_column(&station, x2, y2, cosine, far.height[i], far.variance[i]), total)
    sum.total = total


cdef void add_prisms(Sum* sum) noexcept nogil:
    # Each in the axes of its own meridian and parallel.
    cdef const Station* station = &sum.station
    cdef Columns* near = &sum.near
    cdef Prisms prisms
    cdef Direction north, east
    cdef V cosine, row_sine, x2, y2
    cdef int i, count = take_all(near)
    for i in range(count):
        prisms.north[i], prisms.east[i] = near.north[i] * station.lat_step, near.east[i] * station.lon_step
    sincos_of_latitudes(prisms.north, False, north.sine, north.cosine, count)
    sincos_of_latitudes(prisms.east, False, east.sine, east.cosine, count)
    for i in range(count):
        row_sine = mad(station.sine, north.cosine[i], station.cosine * north.sine[i])
        prisms.east[i] = station.vertical * station.cosine * east.sine[i]
        prisms.north[i] = station.meridian * (north.sine[i] - row_sine * station.cosine * (1.0 - east.cosine[i]))
        cosine = row_cosine(station, near.north[i])
        prisms.half_width[i] = 0.5 * station.vertical * station.lon_step * cosine * near.columns[i]
        prisms.half_length[i] = 0.5 * station.meridian * station.lat_step * near.rows[i]
        x2, y2 = east_squared(station, near.east[i]) * cosine, north_squared(station, near.north[i])
        prisms.density[i] = keep(below(x2 + y2, sum.rim * sum.rim), near.density[i])
        prisms.height[i] = keep(below(x2 + y2, sum.rim * sum.rim), near.height[i] - station.elevation)
    sum.total += prism_sum(&prisms, count, sum.curvature)


cdef void queue_prism(Sum* sum, double north, double east, double rows, double columns, double height) noexcept nogil:
    cdef double water = sum.water_density if height < 0.0 else 0.0
    if sum.near.count > BLOCK - 2:
        add_prisms(sum)
    append(&sum.near, north, east, rows, columns, height, sum.density - water)
    if water != 0.0:
        append(&sum.near, north, east, rows, columns, 0.0, water)


cdef inline void queue_square(
    Sum* sum, const Square* square, int level, double north, double east, double density
) noexcept nogil:
    cdef double offset = sum.station.terrain.pyramid.offsets[level], side = LEAF // 2 << level
    cdef Columns* far = &sum.far
    cdef int k, first
    if far.count > BLOCK - 4:
        add_far_columns(sum)
    first, far.count = far.count, far.count + 4
    for k in range(4):
        lanes(far.north)[first + k] = north + (offset if k & 2 else -offset)
        lanes(far.east)[first + k] = east + (offset if k & 1 else -offset)
        lanes(far.rows)[first + k] = lanes(far.columns)[first + k] = side
        lanes(far.height)[first + k], lanes(far.variance)[first + k] = square.heights[k], square.variance
        lanes(far.density)[first + k] = density


cdef void add_leaf(Sum* sum, int row, int column) noexcept nogil:
    # Cell by cell, but for the inner ones.
    cdef Station station = sum.station
    cdef V north[LEAF_ROW_VECTORS]
    cdef V east[LEAF_ROW_VECTORS]
    cdef V cosines[LEAF_ROW_VECTORS]
    cdef V meridional[LEAF_ROW_VECTORS]
    cdef V zonal[LEAF_ROW_VECTORS]
    cdef Row heights
    cdef V cosine, x2, y2, height, effect, marks, zero = splat(0.0), total = zero
    cdef Mask counts, inner, close, sea, holes = no_lanes()
    cdef double rim2 = sum.rim * sum.rim, prism_zone = sum.prism_zone, water = sum.water_density, density = sum.density
    cdef int i, j, lane, rows = min(station.terrain.pyramid.raster.rows - row * LEAF, LEAF)
    load_leaf(&station.terrain.pyramid, row, column, heights)
    for j in range(LEAF_ROW_VECTORS):
        north[j] = vector_of(LEAF_STEPS, j) + (row * LEAF - station.row)
        cosines[j], meridional[j] = row_cosine(&station, north[j]), north_squared(&station, north[j])
        marks = vector_of(LEAF_STEPS, j) + <double>(column * LEAF)
        east[j] = eastward(&station, marks)
        zonal[j] = select(below(marks, <double>station.terrain.pyramid.columns), east_squared(&station, east[j]), NAN)
    for i in range(rows):
        cosine, y2 = splat(lanes(cosines)[i]), splat(lanes(meridional)[i])
        for j in range(LEAF_ROW_VECTORS):
            x2, height = zonal[j] * cosine, heights[i * LEAF_ROW_VECTORS + j]
            counts = below(x2 + y2, rim2)
            if not any_lane(counts):
                continue
            holes |= counts & is_nan(height)
            inner = counts & below(
                greater(fabs(east[j] - sum.own_east), math.fabs(lanes(north)[i] - sum.own_north)), INNER_CELLS + 0.5
            )
            close = (counts ^ inner) & below(x2 + y2, prism_zone)
            counts ^= inner | close
            if rarely(any_lane(close)):
                marks = keep(close, 1.0)
                for lane in range(LANES):
                    if lanes(&marks)[lane] != 0.0:
                        queue_prism(sum, lanes(north)[i], lanes(&east[j])[lane], 1.0, 1.0, lanes(&height)[lane])
            effect = cell_column(&station, x2, y2, cosine, height, zero)
            total = mad(density, keep(counts, effect), total)
            sea = counts & below(height, 0.0)
            if water != 0.0 and any_lane(sea):
                total = mad(water, keep(sea, cell_column(&station, x2, y2, cosine, zero, zero) - effect), total)
    sum.total += total
    sum.has_hole |= any_lane(holes)


cdef inline bint is_fine_enough(const Sum* sum, const Square* square, const Quarters* view, int k) noexcept nogil:
    # For quarter k. False too for a square that is NaN.
    cdef double distance = lanes(view.distance)[k], reach = lanes(view.reach)[k], inverse = 1.0 / distance
    cdef double z, mean = 0.0, power = square.variance, angle2, attraction, share
    cdef int i
    for i in range(4):
        z = square.heights[i] - sum.station.elevation
        mean += 0.25 * z
        power += 0.25 * z * z
    angle2 = (reach * reach + 3.0 * (power - mean * mean)) * (inverse * inverse)
    attraction = 0.5 * lanes(view.area)[k] * inverse * (power * (inverse * inverse) + math.fabs(mean) * sum.curvature)
    share = angle2 * (reach * inverse) + (RIM_SHARE if distance + reach > sum.rim else 0.0)
    return (angle2 < WIDEST_ANGLE * WIDEST_ANGLE) & (attraction * share < SQUARE_ERROR)


cdef inline bint queue_quarter(Sum* sum, int level, int row, int column, const Quarters* view, int k) noexcept nogil:
    # Whole, or not at all.
    cdef const Terrain* terrain = sum.station.terrain
    cdef Py_ssize_t index = square_index(&terrain.pyramid, level, row, column)
    cdef double north = lanes(view.north)[k], east = lanes(view.east)[k], water = 0.0
    if not is_fine_enough(sum, &terrain.rock[index], view, k):
        return False
    if terrain.ground != NULL and memcmp(&terrain.rock[index], &terrain.ground[index], sizeof(Square)):
        if not is_fine_enough(sum, &terrain.ground[index], view, k):
            return False
        water = sum.water_density
        queue_square(sum, &terrain.ground[index], level, north, east, water)
    queue_square(sum, &terrain.rock[index], level, north, east, sum.density - water)
    return True


cdef void add_quarters(Sum* sum, int level, int row, int column) noexcept nogil:
    cdef Quarters view
    cdef int i, j, k
    view_quarters(&sum.station, level, row, column, &view)
    for k in range(4):
        i, j = row + k // 2, column + k % 2
        if lanes(view.distance)[k] - lanes(view.reach)[k] > sum.rim or sum.has_hole:
            continue
        if queue_quarter(sum, level, i, j, &view, k):
            continue
        if level:
            add_quarters(sum, level - 1, 2 * i, 2 * j)
        else:
            add_leaf(sum, i, j)


cdef enum:
    # The nodes along each side of the inner cells, with one more at each end.
    INNER_NODES = 2 * INNER_CELLS + 3


cdef void load_inner_nodes(const Pyramid* pyramid, int row, int column, double* nodes) noexcept nogil:
    # Around this node. The DEM's edge is repeated outward.
    cdef int i, j, at, period = pyramid.raster.period
    for j in range(INNER_NODES):
        at = column + j - INNER_NODES // 2
        at = (at + INNER_NODES * period) % period if period else min(max(at, 0), pyramid.columns - 1)
        for i in range(INNER_NODES):
            nodes[i * INNER_NODES + j] = node_value(
                &pyramid.raster, min(max(row + i - INNER_NODES // 2, 0), pyramid.raster.rows - 1), at
            )


cdef double inner_height(const double* nodes, double north, double east) noexcept nogil:
    # Bilinear, at so many cells from the middle node. Holes are passed over: those within the rim are found elsewhere.
    cdef int k, row = <int>(north + INNER_NODES // 2), column = <int>(east + INNER_NODES // 2)
    cdef double up = north + INNER_NODES // 2 - row, right = east + INNER_NODES // 2 - column
    cdef double node, weight, total = 0.0, weights = 0.0
    for k in range(4):
        node = nodes[(row + k // 2) * INNER_NODES + column + k % 2]
        weight = (up if k & 2 else 1.0 - up) * (right if k & 1 else 1.0 - right)
        if not math.isnan(node):
            total += weight * node
            weights += weight
    return total / weights


cdef inline double cut(int k, double own, double* middle) noexcept nogil:
    # The extent of the new cell k cells from the station, within the inner cells around `own`.
    cdef double start = max(k - 0.5, own - INNER_CELLS - 0.5), end = min(k + 0.5, own + INNER_CELLS + 0.5)
    middle[0] = 0.5 * (start + end)
    return end - start


cdef double add_inner_cells(Sum* sum, int row, int column) noexcept nogil:
    # Flat tops would put a wall beside a station that is off its node, and a slab above or below one that is off the
    # DEM's surface. So new cells are cut with the station in the middle of one, and take interpolated heights. They are
    # then moved to pass through the station, the less the farther they are. For a station on a node nothing changes.
    # Returns the station's height above the DEM.
    cdef double nodes[INNER_NODES * INNER_NODES]
    cdef double north, east, rows, columns, height, misfit, taper, elevation = sum.station.elevation
    cdef int i, j
    load_inner_nodes(&sum.station.terrain.pyramid, row, column, nodes)
    height = inner_height(nodes, -sum.own_north, -sum.own_east)
    # A station next to sea level over far deeper water is on a ship, and the sea floor stays where it is.
    misfit = 0.0 if sum.water_density != 0.0 and math.fabs(elevation) < -0.1 * height else elevation - height
    for i in range(-INNER_CELLS - 1, INNER_CELLS + 2):
        rows = cut(i, sum.own_north, &north)
        for j in range(-INNER_CELLS - 1, INNER_CELLS + 2):
            columns = cut(j, sum.own_east, &east)
            if rows > 1e-6 and columns > 1e-6:
                height = inner_height(nodes, north - sum.own_north, east - sum.own_east)
                taper = max(1.0 - (north * north + east * east) / ((INNER_CELLS + 0.5) * (INNER_CELLS + 0.5)), 0.0)
                queue_prism(sum, north, east, rows, columns, height + misfit * taper * taper)
    return misfit


cdef double terrain_correction(
    const Station* at_sea_level, double elevation, double density, bint* is_far_from_dem
) noexcept nogil:
    # NaN if the DEM does not cover the radius.
    cdef const Terrain* terrain = at_sea_level.terrain
    cdef Sum sum
    cdef Station* station = &sum.station
    cdef double side, row = math.floor(at_sea_level.row + 0.5), column = math.floor(at_sea_level.column + 0.5)
    if distance_to_edge(at_sea_level) < terrain.radius:
        return NAN
    sum.station, station.elevation = at_sea_level[0], elevation
    station.meridian += elevation
    station.vertical += elevation
    station.mean_radius += elevation
    sum.rim = 2.0 * station.mean_radius * math.sin(0.5 * terrain.radius / at_sea_level.mean_radius)
    side = max(station.meridian * station.lat_step, station.vertical * station.lon_step * station.cosine)
    sum.prism_zone = PRISM_SIDES * PRISM_SIDES * side * side
    sum.curvature = 1.0 / station.mean_radius
    sum.own_north, sum.own_east = row - station.row, column - station.column
    sum.density, sum.water_density = density, terrain.water_density
    sum.total, sum.far.count, sum.near.count, sum.has_hole = splat(0.0), 0, 0, False
    # The coarser the cells, the deeper a valley that they can hide.
    is_far_from_dem[0] = math.fabs(add_inner_cells(&sum, <int>row, <int>column)) > 150.0 + 0.3 * side
    add_quarters(&sum, terrain.pyramid.levels - 1, 0, 0)
    add_prisms(&sum)
    add_far_columns(&sum)
    return NAN if sum.has_hole else NEWTONIAN_CONSTANT * sum_of_lanes(sum.total)


cdef void add_terrain(
    Block* block, const Terrain* terrain, int lat, int lon, int elevation, int density
) noexcept nogil:
    # To the result. The last four are the numbers of those inputs.
    cdef Station station
    cdef double height, correction
    cdef bint is_far_from_dem = False
    cdef int point
    for point in range(block.points):
        if block.has_causes and block.causes[point] != Cause.VALID:
            continue
        place(&station, terrain, block, point, lat, lon)
        height = lanes(block.inputs[elevation])[point]
        # No ground is so high or low, and every cell would have to be summed.
        if math.fabs(height) > 0.01 * terrain.a:
            reject(block, point, Cause.SINGULAR)
            continue
        correction = terrain_correction(&station, height, lanes(block.inputs[density])[point], &is_far_from_dem)
        lanes(block.results[0])[point] += correction
        if math.isnan(correction):
            reject(block, point, Cause.NO_TERRAIN)
        elif is_far_from_dem:
            note_unlikely(block, point, Cause.FAR_FROM_DEM)


cdef void terrain_correction_block(Block* block) noexcept nogil:
    # From lat, lon, elevation and density.
    fill_row(block.results[0], 0.0, block.count)
    add_terrain(block, <const Terrain*>block.settings, 0, 1, 2, 3)
    note_grams(block, 3, 0.0)
