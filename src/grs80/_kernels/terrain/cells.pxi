# The attraction of one DEM: exact prisms next to the station, thin columns for the cells beyond, and farther out the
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
cdef struct ColumnQueue:
    Row north
    Row east
    Row rows
    Row columns
    Row height
    Row variance
    Row density
    int count

cdef struct TerrainSum:
    Station station
    Nest nest
    double density
    double water_density
    bint levels_gaps
    # The chord to the rim, and the square of the distance within which cells are prisms.
    double rim
    double prism_zone
    double curvature
    # The station's own cell, in cells from it.
    double own_north
    double own_east
    # Of the parts of squares, and of cells or their parts that are to be prisms.
    ColumnQueue far
    ColumnQueue near
    PartialSums total
    bint has_hole


cdef inline void append(
    ColumnQueue* queue, double north, double east, double rows, double columns, double height, double density
) noexcept nogil:
    cdef int k = queue.count
    lanes(queue.north)[k], lanes(queue.east)[k] = north, east
    lanes(queue.rows)[k], lanes(queue.columns)[k] = rows, columns
    lanes(queue.height)[k], lanes(queue.density)[k], lanes(queue.variance)[k] = height, density, 0.0
    queue.count = k + 1


cdef inline int take_all(ColumnQueue* queue) noexcept nogil:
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


cdef void add_far_columns(TerrainSum* sum) noexcept nogil:
    cdef Station station = sum.station
    cdef ColumnQueue* far = &sum.far
    cdef PartialSums total = sum.total
    cdef V cosine, x2, y2, north, east, inside
    cdef int i
    for i in range(take_all(far)):
        cosine = row_cosine(&station, far.north[i])
        x2, y2 = east_squared(&station, far.east[i]) * cosine, north_squared(&station, far.north[i])
        # The share that is within the rim grows evenly over the column's extent in the direction of the station.
        north = far.rows[i] * (station.meridian * station.lat_step)
        east = far.columns[i] * (station.vertical * station.lon_step) * cosine
        inside = 0.5 * (sum.rim * sum.rim - x2 - y2) / sqrt(mad(north * north, y2, east * east * x2))
        inside = lesser(greater(inside + 0.5, 0.0), 1.0) * far.rows[i] * far.columns[i] * far.density[i]
        add_products(&total, i, inside, cell_column(&station, x2, y2, cosine, far.height[i], far.variance[i]))
    sum.total = total


cdef void add_prisms(TerrainSum* sum) noexcept nogil:
    # Each in the axes of its own meridian and parallel.
    cdef const Station* station = &sum.station
    cdef ColumnQueue* near = &sum.near
    cdef Prisms prisms
    cdef PartialSums total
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
    total = prism_sum(&prisms, count, sum.curvature)
    add_sums(&sum.total, &total)


cdef void queue_prism(TerrainSum* sum, Patch cell, double height) noexcept nogil:
    cdef double water = sum.water_density if height < 0.0 else 0.0
    if sum.near.count > BLOCK - 2:
        add_prisms(sum)
    append(&sum.near, cell.north, cell.east, cell.rows, cell.columns, height, sum.density - water)
    if water != 0.0:
        append(&sum.near, cell.north, cell.east, cell.rows, cell.columns, 0.0, water)


cdef void queue_cell(TerrainSum* sum, Patch cell, double height, int first_dem) noexcept nogil:
    # As prisms, without what the finer DEMs from this one on have of it.
    cdef Patch pieces[4]
    cdef int k
    if not (cell.rows > SLIVER and cell.columns > SLIVER) or (sum.levels_gaps and math.isnan(height)):
        return
    if first_dem == sum.nest.count:
        queue_prism(sum, cell, height)
        return
    for k in range(cut_out(cell, sum.nest.finer[first_dem], sum.nest.turn, pieces)):
        queue_cell(sum, pieces[k], height, first_dem + 1)


cdef inline void queue_square(
    TerrainSum* sum, const Square* square, int level, double north, double east, double density
) noexcept nogil:
    cdef double offset = sum.station.dem.pyramid.offsets[level], side = LEAF // 2 << level
    cdef ColumnQueue* far = &sum.far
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


cdef void add_leaf(TerrainSum* sum, int row, int column, bint overlapped) noexcept nogil:
    # Cell by cell, but for the inner ones. `overlapped` says that a finer DEM has a part of it.
    cdef Station station = sum.station
    cdef V north[LEAF_ROW_VECTORS]
    cdef V east[LEAF_ROW_VECTORS]
    cdef V cosines[LEAF_ROW_VECTORS]
    cdef V meridional[LEAF_ROW_VECTORS]
    cdef V zonal[LEAF_ROW_VECTORS]
    cdef Row heights
    cdef PartialSums total = no_terms()
    cdef Patch cell
    cdef V cosine, x2, y2, height, effect, marks, zero = splat(0.0)
    cdef Mask counts, inner, close, sea, holes = no_lanes()
    cdef double rim2 = sum.rim * sum.rim, prism_zone = sum.prism_zone, water = sum.water_density, density = sum.density
    cdef int i, j, lane, rows = min(station.dem.pyramid.raster.rows - row * LEAF, LEAF)
    load_leaf(&station.dem.pyramid, row, column, heights)
    for j in range(LEAF_ROW_VECTORS):
        north[j] = vector_of(LEAF_STEPS, j) + (row * LEAF - station.row)
        cosines[j], meridional[j] = row_cosine(&station, north[j]), north_squared(&station, north[j])
        marks = vector_of(LEAF_STEPS, j) + <double>(column * LEAF)
        east[j] = eastward(&station, marks)
        zonal[j] = select(below(marks, <double>station.dem.pyramid.columns), east_squared(&station, east[j]), NAN)
    for i in range(rows):
        cosine, y2 = splat(lanes(cosines)[i]), splat(lanes(meridional)[i])
        for j in range(LEAF_ROW_VECTORS):
            x2, height = zonal[j] * cosine, heights[i * LEAF_ROW_VECTORS + j]
            counts, close = below(x2 + y2, rim2), below(x2 + y2, prism_zone)
            if rarely(overlapped):
                counts ^= counts & is_covered(&sum.nest, splat(lanes(north)[i]), east[j], 1.0)
                close |= is_overlapped(&sum.nest, splat(lanes(north)[i]), east[j], 1.0)
            if not any_lane(counts):
                continue
            holes |= counts & is_nan(height)
            counts ^= counts & is_nan(height)
            inner = counts & below(
                greater(fabs(east[j] - sum.own_east), math.fabs(lanes(north)[i] - sum.own_north)), INNER_CELLS + 0.5
            )
            close &= counts ^ inner
            counts ^= inner | close
            if rarely(any_lane(close)):
                marks = keep(close, 1.0)
                for lane in range(LANES):
                    if lanes(&marks)[lane] != 0.0:
                        cell = Patch(lanes(north)[i], lanes(&east[j])[lane], 1.0, 1.0)
                        queue_cell(sum, cell, lanes(&height)[lane], 0)
            effect = cell_column(&station, x2, y2, cosine, height, zero)
            add_products(&total, j, splat(density), keep(counts, effect))
            sea = counts & below(height, 0.0)
            if water != 0.0 and any_lane(sea):
                effect = cell_column(&station, x2, y2, cosine, zero, zero) - effect
                add_products(&total, j, splat(water), keep(sea, effect))
    add_sums(&sum.total, &total)
    sum.has_hole |= any_lane(holes) and not sum.levels_gaps


cdef inline bint is_fine_enough(
    const TerrainSum* sum, const Square* square, const Quarters* view, int k
) noexcept nogil:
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


cdef inline bint queue_quarter(
    TerrainSum* sum, int level, int row, int column, const Quarters* view, int k
) noexcept nogil:
    # Whole, or not at all.
    cdef const Dem* dem = sum.station.dem
    cdef Py_ssize_t index = square_index(&dem.pyramid, level, row, column)
    cdef double north = lanes(view.north)[k], east = lanes(view.east)[k], water = 0.0
    if not is_fine_enough(sum, &dem.rock[index], view, k):
        return False
    if dem.ground != NULL and memcmp(&dem.rock[index], &dem.ground[index], sizeof(Square)):
        if not is_fine_enough(sum, &dem.ground[index], view, k):
            return False
        water = sum.water_density
        queue_square(sum, &dem.ground[index], level, north, east, water)
    queue_square(sum, &dem.rock[index], level, north, east, sum.density - water)
    return True


cdef void add_quarters(TerrainSum* sum, int level, int row, int column) noexcept nogil:
    cdef Quarters view
    cdef V north, east
    cdef bint overlapped = False
    cdef int i, j, k
    view_quarters(&sum.station, level, row, column, &view)
    for k in range(4):
        i, j = row + k // 2, column + k % 2
        if lanes(view.distance)[k] - lanes(view.reach)[k] > sum.rim or sum.has_hole:
            continue
        if sum.nest.count:
            north, east = splat(lanes(view.north)[k]), splat(lanes(view.east)[k])
            if any_lane(is_covered(&sum.nest, north, east, LEAF << level)):
                continue
            overlapped = any_lane(is_overlapped(&sum.nest, north, east, LEAF << level))
        if not overlapped and queue_quarter(sum, level, i, j, &view, k):
            continue
        if level:
            add_quarters(sum, level - 1, 2 * i, 2 * j)
        else:
            add_leaf(sum, i, j, overlapped)
