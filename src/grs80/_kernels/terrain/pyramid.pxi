# A DEM summed up in ever larger squares, so that distant terrain costs a few terms however many cells it has.
# Level 0 cuts it into squares of LEAF by LEAF cells, each further level doubles the side, and the last has one square.

cdef enum:
    LEAF = 8
    LEAF_ROW_VECTORS = LEAF // LANES
    LEAF_VECTORS = LEAF * LEAF_ROW_VECTORS
    MOST_LEVELS = 28

# Four columns that stand for a square's cells. They are at the points of Gauss's rule, from the south-west to the
# north-east, and their tops lie on the bilinear surface that fits the cells best. With the cells' variance about that
# surface, they keep all the square's moments to the second order. NaN marks one with a hole, or past the DEM's edge.
cdef struct Square:
    float heights[4]
    float variance

cdef struct Pyramid:
    Raster raster
    # Without those that repeat after a full turn.
    int columns
    int levels
    # The index of each level's first square, then their total.
    Py_ssize_t starts[MOST_LEVELS + 1]
    # How far a square's four columns are from its middle along each axis, in cells: the cells' standard deviation.
    double offsets[MOST_LEVELS]


cdef inline int squares_along(int cells, int level) noexcept nogil:
    return ((cells - 1) // LEAF >> level) + 1


cdef inline Py_ssize_t square_index(const Pyramid* pyramid, int level, int row, int column) noexcept nogil:
    return pyramid.starts[level] + <Py_ssize_t>row * squares_along(pyramid.columns, level) + column


cdef inline bint has_square(const Pyramid* pyramid, int level, int row, int column) noexcept nogil:
    return row < squares_along(pyramid.raster.rows, level) and column < squares_along(pyramid.columns, level)


cdef void lay_out(Pyramid* pyramid) noexcept nogil:
    cdef int level = 0, longest
    pyramid.columns = pyramid.raster.period if pyramid.raster.period else pyramid.raster.columns
    longest = max(pyramid.raster.rows, pyramid.columns)
    pyramid.starts[0] = 0
    while level == 0 or squares_along(longest, level - 1) > 1:
        pyramid.starts[level + 1] = square_index(pyramid, level, squares_along(pyramid.raster.rows, level), 0)
        pyramid.offsets[level] = math.sqrt((math.ldexp(LEAF * LEAF, 2 * level) - 1.0) / 12.0)
        level += 1
    pyramid.levels = level


cdef inline void read_leaf(const Raster* raster, const char* corner, Storage storage, double* values) noexcept nogil:
    cdef Py_ssize_t row_stride = raster.row_stride, size = 8 if storage == FLOAT64 else 4 if storage == FLOAT32 else 2
    cdef int i, j
    for i in range(LEAF):
        for j in range(LEAF):
            values[i * LEAF + j] = stored_value(corner + i * row_stride + j * size, storage, False)


cdef void load_leaf(const Pyramid* pyramid, int row, int column, Out heights) noexcept nogil:
    # The cells of a square of level 0, row by row. Those past the edge are NaN.
    cdef const Raster* raster = &pyramid.raster
    cdef const char* corner = raster.nodes + LEAF * (row * raster.row_stride + column * raster.column_stride)
    cdef Coding coding = raster.coding
    cdef int i, j, rows = min(raster.rows - LEAF * row, LEAF), columns = min(pyramid.columns - LEAF * column, LEAF)
    cdef bint plain = rows == columns == LEAF and not raster.swapped
    # The usual kinds of storage each get a loop without a branch.
    if plain and raster.storage == FLOAT64 and raster.column_stride == 8:
        read_leaf(raster, corner, FLOAT64, lanes(heights))
    elif plain and raster.storage == FLOAT32 and raster.column_stride == 4:
        read_leaf(raster, corner, FLOAT32, lanes(heights))
    elif plain and raster.storage == INT16 and raster.column_stride == 2:
        read_leaf(raster, corner, INT16, lanes(heights))
    else:
        fill_row(heights, NAN, LEAF_VECTORS)
        for i in range(rows):
            for j in range(columns):
                lanes(heights)[i * LEAF + j] = stored_value(
                    corner + i * raster.row_stride + j * raster.column_stride, raster.storage, raster.swapped
                )
    for i in range(LEAF_VECTORS):
        heights[i] = decoded(heights[i], coding)


cdef void fit_square(In heights, In north, In east, int points, double variance, Square* square) noexcept nogil:
    # north and east place the heights, with the mean 0 and the variance 1. So each coefficient is a mean product.
    cdef PartialSums total = no_terms(), northward = total, eastward = total, twisted = total, squares = total
    cdef double mean, rise, slope, twist
    cdef int i
    for i in range(points // LANES):
        add_terms(&total, i, heights[i])
        add_products(&northward, i, heights[i], north[i])
        add_products(&eastward, i, heights[i], east[i])
        add_products(&twisted, i, heights[i], north[i] * east[i])
        add_products(&squares, i, heights[i], heights[i])
    mean, rise = total_of(&total) / points, total_of(&northward) / points
    slope, twist = total_of(&eastward) / points, total_of(&twisted) / points
    square.heights[0], square.heights[1] = <float>(mean - rise - slope + twist), <float>(mean - rise + slope - twist)
    square.heights[2], square.heights[3] = <float>(mean + rise - slope - twist), <float>(mean + rise + slope + twist)
    square.variance = <float>(
        variance + math.fabs(total_of(&squares) / points - mean * mean - rise * rise - slope * slope - twist * twist)
    )


cdef void summarise_leaves(const Pyramid* pyramid, int row, double floor, Square* squares, double* span) noexcept nogil:
    # One row of level 0, with no height taken below the floor. span is widened to hold the heights.
    cdef Row heights, north, east
    cdef V lowest = splat(span[0]), highest = splat(span[1])
    cdef int i, column
    for i in range(LEAF * LEAF):
        lanes(north)[i] = (i // LEAF - 0.5 * (LEAF - 1)) / pyramid.offsets[0]
        lanes(east)[i] = (i % LEAF - 0.5 * (LEAF - 1)) / pyramid.offsets[0]
    for column in range(squares_along(pyramid.columns, 0)):
        load_leaf(pyramid, row, column, heights)
        for i in range(LEAF_VECTORS):
            heights[i] = greater(floor, heights[i])
            lowest, highest = lesser(heights[i], lowest), greater(heights[i], highest)
        fit_square(heights, north, east, LEAF * LEAF, 0.0, &squares[square_index(pyramid, 0, row, column)])
    for i in range(LANES):
        span[0], span[1] = min(span[0], lanes(&lowest)[i]), max(span[1], lanes(&highest)[i])


cdef void summarise_level(const Pyramid* pyramid, int level, Square* squares) noexcept nogil:
    # Each square from the sixteen columns of its four quarters.
    cdef double between = math.ldexp(0.25 * LEAF, level) / pyramid.offsets[level]
    cdef double within = pyramid.offsets[level - 1] / pyramid.offsets[level], variance
    cdef const Square* quarter
    cdef Row heights, north, east
    cdef int i, k, row, column
    for i in range(16):
        lanes(north)[i] = (between if i & 8 else -between) + (within if i & 2 else -within)
        lanes(east)[i] = (between if i & 4 else -between) + (within if i & 1 else -within)
    for row in range(squares_along(pyramid.raster.rows, level)):
        for column in range(squares_along(pyramid.columns, level)):
            variance = 0.0
            fill_row(heights, NAN, 16 // LANES)
            if has_square(pyramid, level - 1, 2 * row + 1, 2 * column + 1):
                for k in range(4):
                    quarter = &squares[square_index(pyramid, level - 1, 2 * row + k // 2, 2 * column + k % 2)]
                    variance += 0.25 * quarter.variance
                    for i in range(4):
                        lanes(heights)[4 * k + i] = quarter.heights[i]
            fit_square(heights, north, east, 16, variance, &squares[square_index(pyramid, level, row, column)])
