# Interpolation between the nodes of a raster.

cpdef enum Method:
    BILINEAR
    CUBIC
    SPLINE

cdef enum:
    # The spline reads six coefficients along a row, as whole vectors.
    SPLINE_VECTORS = (6 + LANES - 1) // LANES

# Where points fall in a raster: the cell's corner, and the fraction of the way across it.
cdef struct Cells:
    Row row
    Row column
    Row north
    Row east
    # 1 for a point outside the raster, else 0.
    Row outside

# For each point, a distance in bytes along one axis of the stored nodes.
ctypedef Bits Offsets[VECTORS]


cdef inline Bits as_integer(V whole) noexcept nogil:
    return bits_of(whole + ROUNDER) - bits_of(ROUNDER)


cdef inline Py_ssize_t offset_at(const Bits* offsets, int point) noexcept nogil:
    return <Py_ssize_t>(<const int64_t*>offsets)[point]


cdef inline Mask split_position(V position, double last, double slack, V* cell, V* fraction) noexcept nogil:
    # Returns which points are outside. One within the slack of an edge is on it, and one within 1e-9 cells of a node
    # is at the node.
    cdef V inside = lesser(greater(position, 0.0), last)
    cdef V nearest = nearest_integer(inside)
    cdef V past = keep(not_at_most(fabs(inside - nearest), 1e-9), inside - nearest)
    cdef V back = keep(below(past, 0.0), 1.0)
    cell[0], fraction[0] = nearest - back, past + back
    return beyond(position - inside, slack)


cdef void find_cells(const Raster* raster, In lat, In lon, Cells* cells, int count) noexcept nogil:
    cdef double last_row = raster.rows - 1, last_column = raster.period if raster.period else raster.columns - 1
    cdef double south = raster.south, west = raster.west, lat_slack = raster.lat_slack, lon_slack = raster.lon_slack
    cdef double per_lat = 1.0 / raster.lat_step, per_lon = 1.0 / raster.lon_step
    cdef double middle = 0.5 * last_column * raster.lon_step
    cdef V eastward
    cdef Mask outside
    cdef int i
    for i in range(count):
        outside = split_position((lat[i] - south) * per_lat, last_row, lat_slack, &cells.row[i], &cells.north[i])
        cells.outside[i] = keep(outside, 1.0)
    for i in range(count):
        eastward = lon[i] - west
        eastward = mad(-360.0, nearest_integer((eastward - middle) * (1.0 / 360.0)), eastward)
        outside = split_position(eastward * per_lon, last_column, lon_slack, &cells.column[i], &cells.east[i])
        cells.outside[i] = select(outside, 1.0, cells.outside[i])


cdef inline Bits row_offset(const Raster* raster, V row) noexcept nogil:
    return as_integer(lesser(row, raster.rows - 1.0) * <double>raster.row_stride)


cdef inline Bits column_offset(const Raster* raster, V column) noexcept nogil:
    # A global grid goes on round the Earth.
    cdef double last = raster.columns - 1.0, period = raster.period
    column = column - keep(below(last, column), period) + keep(below(column, 0.0), period)
    return as_integer(lesser(column, last) * <double>raster.column_stride)


cdef inline void gather_as(
    Storage storage, bint swapped, const char* nodes, const Bits* row, const Offsets* columns, Row* found, int points
) noexcept nogil:
    cdef const char* start
    cdef int point
    for point in range(points):
        start = nodes + offset_at(row, point)
        lanes(found[0])[point] = stored_value(start + offset_at(columns[0], point), storage, swapped)
        lanes(found[1])[point] = stored_value(start + offset_at(columns[1], point), storage, swapped)


cdef void gather_two_columns(
    const Raster* raster, const Bits* row, const Offsets* columns, Row* found, int points
) noexcept nogil:
    # The stored values in two columns of one row, for each point. The commonest storages get loops of their own.
    cdef int point
    if raster.storage == FLOAT32 and raster.swapped:
        gather_as(FLOAT32, True, raster.nodes, row, columns, found, points)
    elif raster.storage == FLOAT32:
        gather_as(FLOAT32, False, raster.nodes, row, columns, found, points)
    elif raster.storage == INT32 and not raster.swapped:
        gather_as(INT32, False, raster.nodes, row, columns, found, points)
    elif raster.storage == FLOAT64 and not raster.swapped:
        gather_as(FLOAT64, False, raster.nodes, row, columns, found, points)
    else:
        gather_as(raster.storage, raster.swapped, raster.nodes, row, columns, found, points)
    for point in range(points, vectors_for(points) * LANES):
        lanes(found[0])[point], lanes(found[1])[point] = lanes(found[0])[0], lanes(found[1])[0]


cdef inline void prefetch_nodes(const Raster* raster, const Bits* row, const Bits* column, int i) noexcept nogil:
    # Scattered points miss the cache. Asked for early, their nodes arrive while the other points are located.
    cdef int point
    for point in range(i * LANES, (i + 1) * LANES):
        prefetch(raster.nodes + offset_at(row, point) + offset_at(column, point))


cdef void bilinear(const Raster* raster, bint reweight, const Cells* cells, Out values, int points) noexcept nogil:
    cdef Coding coding = raster.coding
    cdef Offsets rows[2]
    cdef Offsets columns[2]
    cdef Row corners[4]
    cdef V nodes[4]
    cdef V weights[4]
    cdef V north, east, total
    cdef int i, k, count = vectors_for(points)
    for i in range(count):
        for k in range(2):
            rows[k][i] = row_offset(raster, cells.row[i] + <double>k)
            columns[k][i] = column_offset(raster, cells.column[i] + <double>k)
        for k in range(2):
            prefetch_nodes(raster, rows[k], columns[0], i)
    for k in range(2):
        gather_two_columns(raster, rows[k], columns, &corners[2 * k], points)
    for i in range(count):
        north, east = cells.north[i], cells.east[i]
        weights[0], weights[1] = (1.0 - east) * (1.0 - north), east * (1.0 - north)
        weights[2], weights[3] = (1.0 - east) * north, east * north
        nodes[0], nodes[1] = decoded(corners[0][i], coding), decoded(corners[1][i], coding)
        nodes[2], nodes[3] = decoded(corners[2][i], coding), decoded(corners[3][i], coding)
        total = mad(weights[1], nodes[1], mad(weights[0], nodes[0], 0.0))
        values[i] = mad(weights[3], nodes[3], mad(weights[2], nodes[2], total))
        if rarely(any_lane(is_nan(values[i]))):
            values[i] = beside_holes(nodes, weights, reweight)


cdef inline V beside_holes(const V* nodes, const V* weights, bint reweight) noexcept nogil:
    # A hole without weight does no harm. With reweight, holes hand their weight to the other corners, as in PROJ.
    cdef V total = splat(0.0), kept = splat(0.0), lost = splat(0.0)
    cdef Mask hole
    cdef int k
    for k in range(4):
        hole = is_nan(nodes[k])
        total = mad(weights[k], select(hole, 0.0, nodes[k]), total)
        kept += select(hole, 0.0, weights[k])
        lost += keep(hole, weights[k])
    return select(below(0.0, lost), total / kept if reweight else splat(NAN), total)


cdef inline void cubic_weights(V t, Row* weights, int i) noexcept nogil:
    # Lagrange's, for nodes at -1, 0, 1 and 2.
    weights[0][i] = t * (t - 1.0) * (t - 2.0) / splat(-6.0)
    weights[1][i] = (t + 1.0) * (t - 1.0) * (t - 2.0) * 0.5
    weights[2][i] = (t + 1.0) * t * (t - 2.0) * -0.5
    weights[3][i] = (t + 1.0) * t * (t - 1.0) / splat(6.0)


cdef inline V add_weighted(V weight, V value, V total) noexcept nogil:
    # A hole without weight does no harm.
    return mad(weight, select(equal(weight, 0.0), 0.0, value), total)


cdef void cubic(const Raster* raster, bint reweight, const Cells* cells, Out values, int points) noexcept nogil:
    # The 4 by 4 nodes move inward at an edge. Beside a hole, reweighting falls back on bilinear, since weights of
    # both signs cannot be rescaled safely.
    cdef Coding coding = raster.coding
    cdef Offsets rows[4]
    cdef Offsets columns[4]
    cdef Row across[4]
    cdef Row along[4]
    cdef Row nodes[4]
    cdef V row, column, line
    cdef int i, j, k, count = vectors_for(points)
    for i in range(count):
        row, column = lesser(greater(cells.row[i], 1.0), raster.rows - 3.0), cells.column[i]
        if not raster.period:
            column = lesser(greater(column, 1.0), raster.columns - 3.0)
        cubic_weights(cells.north[i] + (cells.row[i] - row), across, i)
        cubic_weights(cells.east[i] + (cells.column[i] - column), along, i)
        for k in range(4):
            rows[k][i] = row_offset(raster, row + (k - 1.0))
            columns[k][i] = column_offset(raster, column + (k - 1.0))
            prefetch_nodes(raster, rows[k], columns[0], i)
        values[i] = splat(0.0)
    for j in range(4):
        gather_two_columns(raster, rows[j], &columns[0], &nodes[0], points)
        gather_two_columns(raster, rows[j], &columns[2], &nodes[2], points)
        for i in range(count):
            line = splat(0.0)
            for k in range(4):
                line = add_weighted(along[k][i], decoded(nodes[k][i], coding), line)
            values[i] = add_weighted(across[j][i], line, values[i])
    if reweight and any_beyond(values, DBL_MAX, count):
        bilinear(raster, True, cells, nodes[0], points)
        for i in range(count):
            values[i] = select(is_nan(values[i]), nodes[0][i], values[i])


cdef inline V outer_piece(V t) noexcept nogil:
    return (t * t) * (t * t) * t * (1.0 / 120.0)


cdef inline V middle_piece(V t) noexcept nogil:
    return mad(mad(mad(mad(mad(-5.0, t, 5.0), t, 10.0), t, 10.0), t, 5.0), t, 1.0) * (1.0 / 120.0)


cdef inline V inner_piece(V t) noexcept nogil:
    return mad(mad(mad(mad(mad(10.0, t, -20.0), t, -20.0), t, 20.0), t, 50.0), t, 26.0) * (1.0 / 120.0)


cdef inline void quintic_weights(V t, V* weights) noexcept nogil:
    # The B-spline of degree 5 at the six nodes from -2 to 3 (Unser, Aldroubi and Eden 1993).
    weights[5], weights[4], weights[3] = outer_piece(t), middle_piece(t), inner_piece(t)
    t = 1.0 - t
    weights[0], weights[1], weights[2] = outer_piece(t), middle_piece(t), inner_piece(t)


cdef inline void prefetch_coefficients(const double* corner, Py_ssize_t stride) noexcept nogil:
    cdef int j
    for j in range(6):
        prefetch(corner + j * stride)
        prefetch(corner + j * stride + 5)


cdef inline void sum_rows(
    const double* table, Py_ssize_t corner, Py_ssize_t stride, const double* weights, double* sums
) noexcept nogil:
    # The six columns from the corner, each summed over six rows, whose weights are LANES apart. The vectors are placed
    # so as to touch no line of the cache but those of the six. One of eight lanes spills two sums to either side.
    cdef Py_ssize_t start
    cdef V total
    cdef int j, k
    for k in range(SPLINE_VECTORS):
        start = -min(corner & 7, 2) if LANES == 8 else min(k * LANES, 6 - LANES)
        total = weights[0] * (<const V*>(table + corner + start))[0]
        for j in range(1, 6):
            total = mad(weights[j * LANES], (<const V*>(table + corner + start + j * stride))[0], total)
        (<V*>(sums + start))[0] = total


cdef void spline(const Raster* raster, const Cells* cells, Out values, int points) noexcept nogil:
    # Each point's six rows are summed with the columns in the lanes, and its columns then with the points in the lanes.
    # Scattered points wait for some ten lines of the cache each. So these are asked for a few points ahead, and all the
    # arithmetic is done in that one loop, while they arrive.
    cdef V across[6]
    cdef V along[6]
    cdef Offsets corners
    cdef double sums[LANES][16]
    cdef const double* table = raster.spline
    cdef Py_ssize_t stride = raster.spline_stride
    cdef V total
    cdef int i, k, lane, point, count = vectors_for(points), ahead = 8
    for i in range(count):
        corners[i] = as_integer(mad(cells.row[i], <double>stride, cells.column[i]))
    for point in range(min(ahead, points)):
        prefetch_coefficients(table + offset_at(corners, point), stride)
    for i in range(count):
        quintic_weights(cells.north[i], across)
        for lane in range(LANES):
            point = i * LANES + lane
            # The points of a survey mostly share a cell.
            if point + ahead < points and offset_at(corners, point + ahead) != offset_at(corners, point):
                prefetch_coefficients(table + offset_at(corners, point + ahead), stride)
            sum_rows(table, offset_at(corners, point), stride, lanes(across) + lane, &sums[lane][2])
        quintic_weights(cells.east[i], along)
        total = splat(0.0)
        for k in range(6):
            total = mad(along[k], load_strided(<const char*>&sums[0][2 + k], sizeof(sums[0])), total)
        values[i] = total
        if rarely(any_lane(equal(cells.north[i] + cells.east[i], 0.0))):
            restore_nodes(raster, cells, values, i)


cdef void restore_nodes(const Raster* raster, const Cells* cells, Out values, int i) noexcept nogil:
    # The spline passes through the nodes only to rounding.
    cdef int point, column
    for point in range(i * LANES, (i + 1) * LANES):
        if lanes(cells.north)[point] == 0.0 and lanes(cells.east)[point] == 0.0:
            column = <int>lanes(cells.column)[point]
            column -= raster.period if column >= raster.columns else 0
            lanes(values)[point] = node_value(raster, <int>lanes(cells.row)[point], column)
