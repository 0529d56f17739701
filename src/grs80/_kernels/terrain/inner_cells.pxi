# The cells around a station. Flat tops would put a wall beside a station that is off its node, and a slab above or
# below one that is off the DEM's surface. So new cells are cut with the station in the middle of one, and take
# interpolated heights. They are then moved to pass through the station, the less the farther they are. For a station on
# a node nothing changes.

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


cdef inline bint is_on_a_ship(double elevation, double dem_height, double water_density) noexcept nogil:
    # A station next to sea level over far deeper water is. The sea floor then stays where it is.
    return water_density != 0.0 and math.fabs(elevation) < -0.1 * dem_height


cdef inline double cut(int k, double own, double dem_middle, double dem_size, double* middle) noexcept nogil:
    # The extent of the new cell k cells from the station, within the DEM and the inner cells around `own`.
    cdef double start = max(k - 0.5, own - INNER_CELLS - 0.5, dem_middle - 0.5 * dem_size)
    cdef double end = min(k + 0.5, own + INNER_CELLS + 0.5, dem_middle + 0.5 * dem_size)
    middle[0] = 0.5 * (start + end)
    return end - start


cdef double add_inner_cells(TerrainSum* sum, int row, int column, Patch extent) noexcept nogil:
    # As far as they are within the extent. Returns the station's height above the DEM.
    cdef double nodes[INNER_NODES * INNER_NODES]
    cdef double height, misfit, shift, taper, elevation = sum.station.elevation
    cdef V depth = depth_in_finer(&sum.nest, splat(0.0), splat(0.0))
    cdef Patch cell
    cdef int i, j
    load_inner_nodes(&sum.station.dem.pyramid, row, column, nodes)
    height = inner_height(nodes, -sum.own_north, -sum.own_east)
    misfit = 0.0 if math.isnan(height) or is_on_a_ship(elevation, height, sum.water_density) else elevation - height
    # A coarse DEM need not meet a station that has a finer one for a cell around it, and is truer where it is.
    shift = misfit * min(max(1.0 - lanes(&depth)[0], 0.0), 1.0)
    for i in range(-INNER_CELLS - 1, INNER_CELLS + 2):
        cell.rows = cut(i, sum.own_north, extent.north, extent.rows, &cell.north)
        for j in range(-INNER_CELLS - 1, INNER_CELLS + 2):
            cell.columns = cut(j, sum.own_east, extent.east, extent.columns, &cell.east)
            if cell.rows > SLIVER and cell.columns > SLIVER:
                height = inner_height(nodes, cell.north - sum.own_north, cell.east - sum.own_east)
                taper = (cell.north * cell.north + cell.east * cell.east) / ((INNER_CELLS + 0.5) * (INNER_CELLS + 0.5))
                taper = max(1.0 - taper, 0.0)
                queue_cell(sum, cell, height + shift * taper * taper, 0)
    return misfit
