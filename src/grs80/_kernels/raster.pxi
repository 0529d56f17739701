# Values on a regular latitude-longitude lattice, read as the file stores them, and interpolated.

from libc.stdint cimport int16_t, int32_t, uint16_t, uint32_t

cdef enum Storage:
    FLOAT64_NODES
    FLOAT32_NODES
    INT32_NODES
    UINT32_NODES
    INT16_NODES
    UINT16_NODES

cdef enum Method:
    BILINEAR
    CUBIC
    SPLINE

cdef struct Raster:
    const char* nodes
    Py_ssize_t row_stride
    Py_ssize_t column_stride
    int rows
    int columns
    # The columns in a full turn, or 0 for a regional grid.
    int period
    Storage storage
    bint swapped
    double south
    double west
    double lat_step
    double lon_step
    double lat_slack
    double lon_slack
    # A stored value is a hole if it equals hole or exceeds limit; any other stands for value*scale + offset.
    double hole
    double limit
    double scale
    double offset
    # B-spline coefficients, starting two nodes south and west of the lattice and ending three north and east.
    const double* spline
    Py_ssize_t spline_stride

# Where points fall in a lattice: the cell's corner, and the fraction of the way across it.
cdef struct Cells:
    Row row
    Row column
    Row north
    Row east
    Row outside


cdef inline uint32_t reverse_bytes(uint32_t word) noexcept nogil:
    return word >> 24 | (word >> 8 & 0xFF00U) | (word << 8 & 0xFF0000U) | word << 24


cdef inline double stored_value(const char* address, Storage storage, bint swapped) noexcept nogil:
    cdef uint64_t wide
    cdef uint32_t word
    cdef uint16_t half
    cdef float single
    if storage == FLOAT64_NODES:
        memcpy(&wide, address, 8)
        if swapped:
            wide = <uint64_t>reverse_bytes(<uint32_t>wide) << 32 | reverse_bytes(<uint32_t>(wide >> 32))
        return from_bits(wide)
    if storage == INT16_NODES or storage == UINT16_NODES:
        memcpy(&half, address, 2)
        half = <uint16_t>(half >> 8 | half << 8) if swapped else half
        return <double><int16_t>half if storage == INT16_NODES else <double>half
    memcpy(&word, address, 4)
    word = reverse_bytes(word) if swapped else word
    if storage == FLOAT32_NODES:
        memcpy(&single, &word, 4)
        return single
    return <double><int32_t>word if storage == INT32_NODES else <double>word


cdef inline double decoded(double stored, double hole, double limit, double scale, double offset) noexcept nogil:
    cdef double value = stored * scale + offset
    value = value if fabs(stored) <= limit else NAN
    return value if stored != hole else NAN


cdef inline double node_value(const Raster* raster, int row, int column) noexcept nogil:
    cdef const char* address = raster.nodes + row * raster.row_stride + column * raster.column_stride
    cdef double stored = stored_value(address, raster.storage, raster.swapped)
    return decoded(stored, raster.hole, raster.limit, raster.scale, raster.offset)


cdef inline void split_position(
    double position, double last, double slack, double* cell, double* fraction, double* outside
) noexcept nogil:
    # A point within the slack of an edge is on it, and one within 1e-9 cells of a node is at the node.
    cdef double inside = position if position > 0.0 else 0.0
    cdef double nearest, mark = outside[0]
    inside = inside if inside < last else last
    outside[0] = 1.0 if fabs(position - inside) > slack else mark
    nearest = nearest_integer(inside)
    inside = nearest if fabs(inside - nearest) < 1e-9 else inside
    cell[0] = nearest - (1.0 if nearest > inside else 0.0)
    fraction[0] = inside - cell[0]


cdef void find_cells(const Raster* raster, In lat, In lon, Cells* cells, int count) noexcept nogil:
    cdef double last_row = raster.rows - 1, last_column = raster.period if raster.period else raster.columns - 1
    cdef double south = raster.south, west = raster.west, lat_slack = raster.lat_slack, lon_slack = raster.lon_slack
    cdef double per_lat = 1.0 / raster.lat_step, per_lon = 1.0 / raster.lon_step
    cdef double middle = 0.5 * last_column * raster.lon_step, northward, eastward
    cdef int i
    for i in range(count):
        cells.outside[i] = 0.0
        northward = (lat[i] - south) * per_lat
        split_position(northward, last_row, lat_slack, &cells.row[i], &cells.north[i], &cells.outside[i])
        eastward = lon[i] - west
        eastward = mad(-360.0, nearest_integer((eastward - middle) / 360.0), eastward)
        split_position(eastward * per_lon, last_column, lon_slack, &cells.column[i], &cells.east[i], &cells.outside[i])


cdef inline int column_within(const Raster* raster, int column) noexcept nogil:
    if column >= raster.columns:
        return column - raster.period if raster.period else raster.columns - 1
    return column + raster.period if column < 0 else column


cdef inline void gather_corners(
    const Raster* raster, Storage storage, const Cells* cells, Row* corners, int count
) noexcept nogil:
    cdef const char* south
    cdef const char* north
    cdef Py_ssize_t west, east
    cdef int i, row, column
    for i in range(count):
        row, column = <int>cells.row[i], column_within(raster, <int>cells.column[i])
        south = raster.nodes + row * raster.row_stride
        north = south + (raster.row_stride if row + 1 < raster.rows else 0)
        west, east = column * raster.column_stride, column_within(raster, column + 1) * raster.column_stride
        corners[0][i] = stored_value(south + west, storage, raster.swapped)
        corners[1][i] = stored_value(south + east, storage, raster.swapped)
        corners[2][i] = stored_value(north + west, storage, raster.swapped)
        corners[3][i] = stored_value(north + east, storage, raster.swapped)


cdef void bilinear(const Raster* raster, bint reweight, const Cells* cells, Out values, int count) noexcept nogil:
    # With reweight, holes hand their weight to the other corners, as in PROJ.
    cdef double hole = raster.hole, limit = raster.limit, scale = raster.scale, offset = raster.offset
    cdef double tolerated = 2.0 if reweight else 0.0
    cdef double value, weight, total, kept, lost
    cdef Row corners[4]
    cdef int i, k
    # The commonest storages get loops of their own.
    if raster.storage == FLOAT32_NODES:
        gather_corners(raster, FLOAT32_NODES, cells, corners, count)
    elif raster.storage == INT32_NODES:
        gather_corners(raster, INT32_NODES, cells, corners, count)
    else:
        gather_corners(raster, raster.storage, cells, corners, count)
    for i in range(count):
        total = kept = lost = 0.0
        for k in range(4):
            value = decoded(corners[k][i], hole, limit, scale, offset)
            weight = cells.east[i] if k & 1 else 1.0 - cells.east[i]
            weight *= cells.north[i] if k & 2 else 1.0 - cells.north[i]
            total = mad(weight, value if value == value else 0.0, total)
            kept += weight if value == value else 0.0
            lost += 0.0 if value == value else weight
        total /= kept if lost > 0.0 else 1.0
        values[i] = total if lost <= tolerated else NAN


cdef inline void cubic_weights(double t, double* weights) noexcept nogil:
    # Lagrange's, for nodes at -1, 0, 1 and 2.
    weights[0] = t * (t - 1.0) * (t - 2.0) / -6.0
    weights[1] = (t + 1.0) * (t - 1.0) * (t - 2.0) * 0.5
    weights[2] = (t + 1.0) * t * (t - 2.0) * -0.5
    weights[3] = (t + 1.0) * t * (t - 1.0) / 6.0


cdef void cubic(const Raster* raster, bint reweight, const Cells* cells, Out values, int count) noexcept nogil:
    # The 4 by 4 nodes move inward at an edge. Beside a hole, reweighting falls back on bilinear, since weights of
    # both signs cannot be rescaled safely.
    cdef double along[4]
    cdef double across[4]
    cdef double total, line, node
    cdef Row fallback
    cdef int i, j, k, row, column
    for i in range(count):
        row = min(max(<int>cells.row[i], 1), raster.rows - 3)
        column = <int>cells.column[i]
        column = column if raster.period else min(max(column, 1), raster.columns - 3)
        cubic_weights(cells.north[i] + (cells.row[i] - row), across)
        cubic_weights(cells.east[i] + (cells.column[i] - column), along)
        total = 0.0
        for j in range(4):
            if across[j] != 0.0:
                line = 0.0
                for k in range(4):
                    if along[k] != 0.0:
                        node = node_value(raster, row + j - 1, column_within(raster, column + k - 1))
                        line = mad(along[k], node, line)
                total = mad(across[j], line, total)
        values[i] = total
    if reweight and any_exceeds(values, DBL_MAX, count):
        bilinear(raster, True, cells, fallback, count)
        for i in range(count):
            values[i] = values[i] if values[i] == values[i] else fallback[i]


cdef void spline(const Raster* raster, const Cells* cells, Out values, int count) noexcept nogil:
    cdef Row across[6]
    cdef Row along[6]
    cdef Row lines[6]
    cdef Py_ssize_t stride = raster.spline_stride
    cdef const double* corner
    cdef double sums[6]
    cdef int i, j, k
    quintic_weights(cells.north, across, count)
    quintic_weights(cells.east, along, count)
    for i in range(count):
        corner = raster.spline + <Py_ssize_t>cells.row[i] * stride + <Py_ssize_t>cells.column[i]
        for k in range(6):
            sums[k] = across[0][i] * corner[k]
        for j in range(1, 6):
            for k in range(6):
                sums[k] = mad(across[j][i], corner[j * stride + k], sums[k])
        for k in range(6):
            lines[k][i] = sums[k]
    for i in range(count):
        values[i] = along[0][i] * lines[0][i]
        for k in range(1, 6):
            values[i] = mad(along[k][i], lines[k][i], values[i])
    # The spline passes through the nodes only to rounding.
    for i in range(count):
        if cells.north[i] == 0.0 and cells.east[i] == 0.0:
            values[i] = node_value(raster, <int>cells.row[i], column_within(raster, <int>cells.column[i]))


cdef void quintic_weights(In fraction, Row* weights, int count) noexcept nogil:
    # The B-spline of degree 5 at the six nodes from -2 to 3 (Unser, Aldroubi and Eden 1993).
    cdef double t
    cdef int i
    for i in range(count):
        t = fraction[i]
        weights[5][i], weights[4][i], weights[3][i] = outer_piece(t), middle_piece(t), inner_piece(t)
        t = 1.0 - t
        weights[0][i], weights[1][i], weights[2][i] = outer_piece(t), middle_piece(t), inner_piece(t)


cdef inline double outer_piece(double t) noexcept nogil:
    return (t * t) * (t * t) * t * (1.0 / 120.0)


cdef inline double middle_piece(double t) noexcept nogil:
    return mad(mad(mad(mad(mad(-5.0, t, 5.0), t, 10.0), t, 10.0), t, 5.0), t, 1.0) * (1.0 / 120.0)


cdef inline double inner_piece(double t) noexcept nogil:
    return mad(mad(mad(mad(mad(10.0, t, -20.0), t, -20.0), t, 20.0), t, 50.0), t, 26.0) * (1.0 / 120.0)
