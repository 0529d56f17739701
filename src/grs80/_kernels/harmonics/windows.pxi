# Weighted sums of the nodes around scattered points. geopotential/_windows.py and _layers.py design the weights.

cdef enum:
    # The number of weights in a direction is padded to a multiple of TAP_GROUP, which is whole vectors on any level.
    TAP_GROUP = 8
    MOST_TAPS = 128
    MOST_COLUMNS = 24
    MOST_LAYERS = 16

# Each weight is a polynomial in the point's place, from -1 to 1. The coefficients are [power, weight], highest first.
cdef struct Weights:
    const double* coefficients
    int terms
    int padded

# values[part, column, layer, row]
cdef struct Nodes:
    const double* values
    int parts
    int columns
    int layers
    int rows


cdef inline void find_weights(Weights polynomials, double place, V* weights) noexcept nogil:
    # Even and odd powers go side by side. There is an even number of terms.
    cdef const V* coefficients
    cdef V odd, even, square = splat(place * place)
    cdef int i, _k, count = <int>(<unsigned int>polynomials.padded // LANES)
    for i in range(count):
        coefficients = <const V*>polynomials.coefficients + i
        odd, even = coefficients[0], coefficients[count]
        for _k in range((polynomials.terms >> 1) - 1):
            coefficients += 2 * count
            odd, even = mad(odd, square, coefficients[0]), mad(even, square, coefficients[count])
        weights[i] = mad(odd, place, even)


cdef inline double weigh_nodes(
    const double* corner, Py_ssize_t stride, const double* by_line, int lines, const V* by_row, int vectors
) noexcept nogil:
    # A line is the rows of one column and layer. Their number is even.
    cdef const V* line
    cdef const V* following
    cdef V first, second, a, b, c, d, total = splat(0.0)
    cdef double result = 0.0
    cdef int i, j = 0
    while j < lines:
        line, following = <const V*>(corner + j * stride), <const V*>(corner + (j + 1) * stride)
        a = b = c = d = splat(0.0)
        i = 0
        while i + 1 < vectors:
            first, second = by_row[i], by_row[i + 1]
            a, b = mad(first, line[i], a), mad(second, line[i + 1], b)
            c, d = mad(first, following[i], c), mad(second, following[i + 1], d)
            i += 2
        if i < vectors:
            a, c = mad(by_row[i], line[i], a), mad(by_row[i], following[i], c)
        total += mad(by_line[j], a + b, by_line[j + 1] * (c + d))
        j += 2
    for i in range(LANES):
        result += lanes(&total)[i]
    return result


cdef void transpose(
    const double* rows, int count, Py_ssize_t length, const Py_ssize_t* columns, int size, char* target,
    Py_ssize_t stride
) noexcept nogil:
    # The chosen columns of some rows go, each in one piece, to places `stride` bytes apart.
    cdef double* line
    cdef int i, j
    for j in range(size):
        line = <double*>(target + j * stride)
        prefetch(target + (j + 16) * stride)
        prefetch(target + (j + 16) * stride + (count - 1) * sizeof(double))
        for i in range(count // LANES):
            (<V*>line)[i] = load_strided(<const char*>(rows + i * LANES * length + columns[j]), length * sizeof(double))
        for i in range(count - count % LANES, count):
            line[i] = rows[i * length + columns[j]]


cdef inline Py_ssize_t ask_for_columns(Nodes nodes, Py_ssize_t asked, double last_column) noexcept nogil:
    # Points come in the order of their columns, so each asks for a little of what lies ahead. Returns how far that is.
    cdef Py_ssize_t column_size = <Py_ssize_t>nodes.layers * nodes.rows
    cdef Py_ssize_t needed = <Py_ssize_t>last_column * column_size, end
    cdef int k
    asked = max(asked, needed)
    end = min(asked + 256, needed + 4 * column_size)
    while asked < end:
        for k in range(nodes.parts):
            prefetch(nodes.values + k * nodes.columns * column_size + asked)
        asked += 8
    return asked


cdef bint interpolate_point(
    Nodes nodes, const Weights* weights, int width, double row, double column, double height, double* totals
) noexcept nogil:
    # Adds to each part's total. The weights are by row, column and layer, and `width` columns count. The first node is
    # at the whole parts of the row and the column. False if the point's nodes are not all there.
    cdef double by_row[MOST_TAPS]
    cdef double by_column[MOST_COLUMNS]
    cdef double by_layer[MOST_LAYERS]
    cdef double by_line[MOST_COLUMNS * MOST_LAYERS]
    cdef Py_ssize_t first_row, first_column, column_size = <Py_ssize_t>nodes.layers * nodes.rows
    cdef const double* corner
    cdef int j, k, vectors = <int>(<unsigned int>weights[0].padded // LANES)
    if not (0.0 <= row < nodes.rows - weights[0].padded + 1 and 0.0 <= column < nodes.columns - width + 1):
        return False
    first_row, first_column = <Py_ssize_t>row, <Py_ssize_t>column
    find_weights(weights[0], 2.0 * (row - first_row) - 1.0, <V*>by_row)
    find_weights(weights[1], 2.0 * (column - first_column) - 1.0, <V*>by_column)
    find_weights(weights[2], height, <V*>by_layer)
    for k in range(nodes.layers):
        for j in range(width):
            by_line[j * nodes.layers + k] = by_column[j] * by_layer[k]
    corner = nodes.values + first_column * column_size + first_row
    for k in range(nodes.parts):
        totals[k] += weigh_nodes(corner, nodes.rows, by_line, width * nodes.layers, <const V*>by_row, vectors)
        corner += nodes.columns * column_size
    return True
