# Interpolation from nodes to scattered points. geopotential/_windows.py and _layers.py design the weights.
#
# For each cell of points, a filter first turns the rows of nodes around it into a patch of finer rows, which stays in
# the cache. A point is then a weighted sum of a few of the patch's rows and columns, in each layer.

cdef enum:
    # The number of weights in a direction is padded to a multiple of TAP_GROUP, which is whole vectors on any level.
    # The filter makes so many fine rows at a time, too.
    TAP_GROUP = 8
    MOST_TAPS = 24
    # Points whose weights are found together, so that none waits for its own.
    BATCH = 16
    # The filter works on a copy of so many rows at a time. At a fixed distance, its lines need no register each.
    COPIED_ROWS = 264

# Each weight is a polynomial in the point's place, from -1 to 1. The coefficients are [power, weight], highest first.
cdef struct Weights:
    const double* coefficients
    int terms
    int padded

# coefficients[tap, fine row] for a group of fine rows. The next group's taps start `advance` rows later.
cdef struct RowFilter:
    const double* coefficients
    int taps
    int advance

# values[part, column, layer, row]
cdef struct Nodes:
    const double* values
    int parts
    int columns
    int layers
    int rows

# A cell's points, its fine rows and columns, and where the nodes for those start among all that are kept.
cdef struct Patch:
    Py_ssize_t first_point
    Py_ssize_t end_point
    Py_ssize_t first_fine_row
    Py_ssize_t fine_rows
    Py_ssize_t first_column
    Py_ssize_t columns
    Py_ssize_t kept_row
    Py_ssize_t kept_column

# One direction of a batch of points: each one's first node, and its weights from there.
cdef struct Taps:
    int first[BATCH]
    double weights[BATCH][MOST_TAPS]

# totals[part, number], and each point's number.
cdef struct Results:
    double* totals
    Py_ssize_t size
    const Py_ssize_t* numbers

# A point's position in a direction is its coordinate times `scale`. A longitude is first taken in turns.
cdef struct Stencil:
    Weights weights
    const double* coordinates
    double scale
    int width


cdef inline void filter_eight_lines(
    const double* row, const V* coefficients, int taps, V* fine, Py_ssize_t fine_stride
) noexcept nogil:
    # One vector of fine rows in each. Eight sums keep the processor busy, and are named so as to stay in registers.
    cdef const double* end = row + taps
    cdef V a, b, c, d, e, f, g, h, tap
    a = b = c = d = e = f = g = h = splat(0.0)
    while row < end:
        tap = coefficients[0]
        a, b = mad(tap, row[0], a), mad(tap, row[COPIED_ROWS], b)
        c, d = mad(tap, row[2 * COPIED_ROWS], c), mad(tap, row[3 * COPIED_ROWS], d)
        e, f = mad(tap, row[4 * COPIED_ROWS], e), mad(tap, row[5 * COPIED_ROWS], f)
        g, h = mad(tap, row[6 * COPIED_ROWS], g), mad(tap, row[7 * COPIED_ROWS], h)
        row, coefficients = row + 1, coefficients + TAP_GROUP // LANES
    fine[0], fine[fine_stride], fine[2 * fine_stride], fine[3 * fine_stride] = a, b, c, d
    fine += 4 * fine_stride
    fine[0], fine[fine_stride], fine[2 * fine_stride], fine[3 * fine_stride] = e, f, g, h


cdef inline Py_ssize_t rows_under(RowFilter row_filter, Py_ssize_t fine_rows) noexcept nogil:
    return (fine_rows // TAP_GROUP - 1) * row_filter.advance + row_filter.taps


cdef void refine_rows(
    const double* corner, Py_ssize_t stride, Py_ssize_t lines, RowFilter row_filter, Py_ssize_t fine_rows, double* fine,
    Py_ssize_t fine_stride
) noexcept nogil:
    # A line is the rows of one column and layer. `fine` has room to end on a whole eight of them.
    cdef double copy[8 * COPIED_ROWS]
    cdef Py_ssize_t groups = fine_rows // TAP_GROUP, rows = rows_under(row_filter, fine_rows)
    cdef Py_ssize_t line, ahead, group, i
    for line in range(0, lines, 8):
        for i in range(8):
            memcpy(copy + i * COPIED_ROWS, corner + min(line + i, lines - 1) * stride, rows * sizeof(double))
        ahead = 0
        for group in range(groups):
            # The next eight lines are asked for a few at a time.
            while ahead * groups < 8 * (group + 1):
                for i in range(0, rows + 7, 8):
                    prefetch(corner + (line + 8 + ahead) * stride + i)
                ahead += 1
            for i in range(TAP_GROUP // LANES):
                filter_eight_lines(
                    copy + group * row_filter.advance, <const V*>row_filter.coefficients + i, row_filter.taps,
                    <V*>(fine + line * fine_stride + group * TAP_GROUP) + i, fine_stride // LANES,
                )


cdef void refine_patch(Nodes nodes, int part, RowFilter row_filter, const Patch* patch, double* fine) noexcept nogil:
    cdef const double* corner = nodes.values + (part * nodes.columns + patch.kept_column) * nodes.layers * nodes.rows
    cdef Py_ssize_t done = 0, most = ((COPIED_ROWS - row_filter.taps) // row_filter.advance + 1) * TAP_GROUP
    while done < patch.fine_rows:
        refine_rows(
            corner + patch.kept_row + done // TAP_GROUP * row_filter.advance, nodes.rows, patch.columns * nodes.layers,
            row_filter, min(most, patch.fine_rows - done), fine + done, patch.fine_rows,
        )
        done += most


cdef void find_weights(Weights polynomials, const double* places, Taps* taps) noexcept nogil:
    # Horner's rule, for eight points side by side.
    cdef const V* coefficients
    cdef const double* x
    cdef V a, b, c, d, e, f, g, h, term
    cdef int i, j, _k, count = <int>(<unsigned int>polynomials.padded // LANES)
    for j in range(0, BATCH, 8):
        for i in range(count):
            coefficients, x = <const V*>polynomials.coefficients + i, places + j
            a = b = c = d = e = f = g = h = coefficients[0]
            for _k in range(1, polynomials.terms):
                coefficients += count
                term = coefficients[0]
                a, b, c, d = mad(a, x[0], term), mad(b, x[1], term), mad(c, x[2], term), mad(d, x[3], term)
                e, f, g, h = mad(e, x[4], term), mad(f, x[5], term), mad(g, x[6], term), mad(h, x[7], term)
            (<V*>taps.weights[j])[i], (<V*>taps.weights[j + 1])[i] = a, b
            (<V*>taps.weights[j + 2])[i], (<V*>taps.weights[j + 3])[i] = c, d
            (<V*>taps.weights[j + 4])[i], (<V*>taps.weights[j + 5])[i] = e, f
            (<V*>taps.weights[j + 6])[i], (<V*>taps.weights[j + 7])[i] = g, h


cdef inline void load_batch(const double* source, int points, double* batch) noexcept nogil:
    # A short batch is filled up with its last point.
    cdef int i
    prefetch(source + 4 * BATCH)
    prefetch(source + 4 * BATCH + 8)
    if points == BATCH:
        memcpy(batch, source, BATCH * sizeof(double))
    else:
        for i in range(BATCH):
            batch[i] = source[min(i, points - 1)]


cdef bint find_taps(
    const Stencil* stencil, bint is_longitude, Py_ssize_t point, int points, Py_ssize_t first_node, Py_ssize_t nodes,
    Taps* taps
) noexcept nogil:
    # The first node is at the whole part of the position. False if a point's nodes are not all in the patch.
    cdef Row places
    cdef V position, whole
    cdef Mask outside = no_lanes()
    cdef int i, lane
    load_batch(stencil.coordinates + point, points, lanes(places))
    for i in range(BATCH // LANES):
        position = (in_turns(places[i]) if is_longitude else places[i]) * stencil.scale - <double>first_node
        whole = round_down(position)
        outside |= below(whole, 0.0) | not_at_most(whole, <double>(nodes - stencil.width))
        places[i] = mad(2.0, position - whole, -1.0)
        for lane in range(LANES):
            taps.first[i * LANES + lane] = <int>lanes(&whole)[lane]
    find_weights(stencil.weights, lanes(places), taps)
    return not any_lane(outside)


cdef inline V weigh_columns(const double* line, Py_ssize_t stride, const double* by_column, int width) noexcept nogil:
    # One vector of rows. The width is even.
    cdef V even = by_column[0] * (<const V*>line)[0], odd = by_column[1] * (<const V*>(line + stride))[0]
    cdef int j
    for j in range(2, width, 2):
        line += 2 * stride
        even = mad(by_column[j], (<const V*>line)[0], even)
        odd = mad(by_column[j + 1], (<const V*>(line + stride))[0], odd)
    return even + odd


cdef inline void weigh_rows_with(
    const double* fine, Py_ssize_t stride, const Taps* taps, int layer, int vector, int width, int points, V* sums
) noexcept nogil:
    cdef V by_row, found
    cdef int j
    for j in range(points):
        by_row = taps[2].weights[j][layer] * (<const V*>taps[0].weights[j])[vector]
        found = weigh_columns(fine + taps[1].first[j] * stride + taps[0].first[j], stride, taps[1].weights[j], width)
        sums[j] = mad(by_row, found, sums[j]) if layer or vector else by_row * found


cdef void weigh_rows(
    const double* fine, Py_ssize_t stride, const Taps* taps, int layer, int vector, int width, int points, V* sums
) noexcept nogil:
    # Adds one vector of rows in one layer to each point's sums. The commonest widths get a loop of their own.
    if width == 8:
        weigh_rows_with(fine, stride, taps, layer, vector, 8, points, sums)
    elif width == 10:
        weigh_rows_with(fine, stride, taps, layer, vector, 10, points, sums)
    elif width == 12:
        weigh_rows_with(fine, stride, taps, layer, vector, 12, points, sums)
    else:
        weigh_rows_with(fine, stride, taps, layer, vector, width, points, sums)


cdef void weigh_patch(
    const double* fine, Py_ssize_t rows, const Stencil* stencils, const Taps* taps, int points,
    const Py_ssize_t* numbers, double* totals
) noexcept nogil:
    # Adds to the totals of a batch. Stencils and taps are by row, column and layer.
    cdef V sums[BATCH]
    cdef double total
    cdef int i, j, layer, layers = stencils[2].width
    for layer in range(layers):
        for i in range(stencils[0].width // LANES):
            weigh_rows(fine + layer * rows + i * LANES, layers * rows, taps, layer, i, stencils[1].width, points, sums)
    for j in range(points):
        total = lanes(sums + j)[0]
        for i in range(1, LANES):
            total += lanes(sums + j)[i]
        totals[numbers[j]] += total


cdef bint interpolate_patch(
    Nodes nodes, RowFilter row_filter, const Stencil* stencils, const Patch* patch, Taps* taps, double* fine,
    Results results
) noexcept nogil:
    cdef Py_ssize_t size = patch.columns * nodes.layers * patch.fine_rows, point = patch.first_point
    cdef double heights[BATCH]
    cdef int j, part, points
    for part in range(nodes.parts):
        refine_patch(nodes, part, row_filter, patch, fine + part * size)
    while point < patch.end_point:
        points = <int>min(<Py_ssize_t>BATCH, patch.end_point - point)
        prefetch(results.numbers + point + 4 * BATCH)
        prefetch(results.numbers + point + 4 * BATCH + 8)
        for j in range(points):
            if not 0 <= results.numbers[point + j] < results.size:
                return False
            prefetch(results.totals + results.numbers[point + j])
        if not (
            find_taps(stencils, False, point, points, patch.first_fine_row, patch.fine_rows, taps)
            and find_taps(stencils + 1, True, point, points, patch.first_column, patch.columns, taps + 1)
        ):
            return False
        if stencils[2].coordinates != NULL:
            load_batch(stencils[2].coordinates + point, points, heights)
            find_weights(stencils[2].weights, heights, taps + 2)
        for part in range(nodes.parts):
            weigh_patch(
                fine + part * size, patch.fine_rows, stencils, taps, points, results.numbers + point,
                results.totals + part * results.size,
            )
        point += BATCH
    return True


cdef Stencil as_stencil(given, Py_ssize_t points) except *:
    # The addresses stay valid while what was given lives.
    cdef const double[:, ::1] polynomials = given.polynomials
    cdef const double[::1] coordinates = given.coordinates
    cdef Weights weights = Weights(&polynomials[0, 0], <int>polynomials.shape[0], <int>polynomials.shape[1])
    if weights.terms < 1 or weights.padded % TAP_GROUP or not 0 < given.width <= weights.padded <= MOST_TAPS:
        raise ValueError("the weights have no such shape")
    if coordinates is None:
        return Stencil(weights, NULL, given.scale, given.width)
    if coordinates.shape[0] != points:
        raise ValueError("the coordinates do not match the points")
    return Stencil(weights, &coordinates[0], given.scale, given.width)


cdef inline bint is_within(const Patch* patch, Nodes nodes, RowFilter row_filter, Py_ssize_t points) noexcept nogil:
    return (
        0 <= patch.first_point <= patch.end_point <= points
        and patch.fine_rows > 0 and patch.fine_rows % TAP_GROUP == 0 and patch.columns > 0
        and 0 <= patch.kept_row <= nodes.rows - rows_under(row_filter, patch.fine_rows)
        and 0 <= patch.kept_column <= nodes.columns - patch.columns
    )


def interpolate(
    const double[:, :, :, ::1] values,
    const double[:, ::1] row_coefficients,
    int advance,
    tuple given not None,
    const Py_ssize_t[:, ::1] patches,
    const Py_ssize_t[::1] numbers,
    double[:, ::1] totals,
):
    """Add to totals[part, numbers[point]] from values[part, column, layer, row], for the points of each Patch.

    The stencils are given by row, column and layer. Without heights as its coordinates, the last takes them as 0.
    """
    cdef Nodes nodes = Nodes(
        &values[0, 0, 0, 0], <int>values.shape[0], <int>values.shape[1], <int>values.shape[2], <int>values.shape[3]
    )
    cdef RowFilter row_filter = RowFilter(&row_coefficients[0, 0], <int>row_coefficients.shape[0], advance)
    cdef const Patch* patch = <const Patch*>&patches[0, 0]
    cdef Results results = Results(&totals[0, 0], totals.shape[1], &numbers[0])
    cdef Stencil stencils[3]
    cdef Py_ssize_t i, largest = 0, points = numbers.shape[0]
    cdef bint inside = True
    for i in range(3):
        stencils[i] = as_stencil(given[i], points)
    if stencils[0].width % TAP_GROUP or stencils[1].width % 2 or stencils[2].width != nodes.layers:
        raise ValueError("the stencils have no such widths")
    if row_coefficients.shape[1] != TAP_GROUP or not 0 < advance <= row_filter.taps <= COPIED_ROWS:
        raise ValueError("the filter has no such shape")
    if patches.shape[1] * sizeof(Py_ssize_t) != sizeof(Patch) or totals.shape[0] != nodes.parts:
        raise ValueError("the patches or the totals have no such shape")
    for i in range(patches.shape[0]):
        if not is_within(patch + i, nodes, row_filter, points):
            raise ValueError("a patch reaches past the nodes or the points")
        largest = max(largest, patch[i].fine_rows * (patch[i].columns * nodes.layers * nodes.parts + 8))
    cdef char[::1] memory = empty(64 + 3 * sizeof(Taps) + largest * sizeof(double), "b")
    cdef Taps* taps = <Taps*>aligned(&memory[0])
    with nogil:
        find_weights(stencils[2].weights, lanes(ZEROS), taps + 2)
        for i in range(patches.shape[0]):
            inside &= interpolate_patch(nodes, row_filter, stencils, patch + i, taps, <double*>(taps + 3), results)
    if not inside:
        raise ValueError("a point lies outside its patch or the totals")
