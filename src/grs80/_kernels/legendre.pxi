# Sums over the degree n of coefficient times (a/r)^n P_nm(t), one order m at a time, for a row of points.
# t and u are the sine and cosine of the geocentric latitude.
#
# The forward column recurrence (Holmes and Featherstone 2002) is P_n = α_n t P_n-1 - β_n P_n-2. Putting P_n = g_n p_n
# with g_n = β_n g_n-2 leaves one factor to tabulate. From order 1 it runs on P/u, so that nothing is divided by zero at
# a pole. Values that would underflow carry an exponent of their own (Fukushima 2012).

# A series Y = Σ (a/r)^n Y_n has these parts: Y, Σ (n + 1) ..., Σ (n + 1)(n + 2) ..., dY/dψ and dY/dλ / cos ψ.
cpdef enum Part:
    VALUE
    RADIAL
    CURVATURE
    NORTH
    EAST
    PARTS

cdef enum:
    # Degrees between two looks at the exponents. At order 10800 a value grows by at most 2^320 over them.
    STRETCH = 64
    # A cosine and a sine column for each part but EAST, which follows from VALUE.
    COLUMNS = 8

cdef struct Coefficients:
    # C_nm is c[m*stride + n].
    const double* c
    const double* s
    Py_ssize_t stride
    int min_degree
    int first_zonal
    int max_degree
    int max_order
    # Bit k is set if Part k is wanted.
    int parts
    # From tabulate_recurrence.
    const double* factors
    const double* scales
    int table_degree

cdef struct Stretch:
    double factors[STRETCH]
    double columns[COLUMNS][STRETCH]

cdef struct Recurrence:
    Row t
    Row u
    Row q
    Row qt
    Row q2
    Row q2_error
    Row q2_debt
    Row previous
    Row current
    # The true values are 2^(-600 exponent) times these. While that is not 1 they are far too small to count.
    Row exponent
    # With mirrored points, the terms of even and of odd n - m are kept apart.
    Row sums[2][COLUMNS]
    Row earlier_sums[2][COLUMNS]
    Row sectoral
    Row sectoral_exponent
    # The factors of cos mλ and sin mλ in each part.
    Row terms[<int>PARTS][2]
    int column_of[<int>PARTS]
    int columns
    int count
    bint mirrored
    bint exhausted


cdef inline Py_ssize_t order_offset(int degree, int m) noexcept nogil:
    # Where, in a packed triangle, order m would have its degree 0.
    return <Py_ssize_t>m * (2 * degree + 1 - m) // 2


cdef void tabulate_recurrence(int degree, int max_order, double* factors, double* scales) noexcept nogil:
    # At n: the factor that leads to n + 1, and g_n.
    cdef double beyond_four, alpha, last_alpha, scale, last_scale, next_scale
    cdef int n, m
    for m in range(max_order + 1):
        scale = last_scale = last_alpha = 1.0
        for n in range(m, degree + 1):
            # α² = (4k² - 1)/(k² - m²) for k = n + 1. A root just off 2, or a ratio just off 1, rounds with a bias.
            beyond_four = (4.0 * m * m - 1.0) / ((n + 1.0 - m) * (n + 1.0 + m))
            alpha = 2.0 + beyond_four / (2.0 + math.sqrt(4.0 + beyond_four))
            next_scale = last_scale * alpha / last_alpha if n > m else 1.0
            factors[order_offset(degree, m) + n] = alpha * scale / next_scale
            scales[order_offset(degree, m) + n] = scale
            last_alpha, last_scale, scale = alpha, scale, next_scale


cdef void weigh(
    const Coefficients* series, int m, int first, const double* weights, double* cosine, double* sine, int size
) noexcept nogil:
    # Order m's coefficients from degree first, times the weights.
    cdef const double* c = series.c + m * series.stride + first
    cdef const double* s = series.s + m * series.stride + first
    cdef int k, skipped = min((series.min_degree if m else series.first_zonal) - first, size)
    if not 0 <= m <= series.max_order:
        skipped = size
    for k in range(skipped):
        cosine[k] = sine[k] = 0.0
    for k in range(max(skipped, 0), size):
        cosine[k], sine[k] = weights[k] * c[k], weights[k] * s[k]


cdef int load_stretch(
    const Coefficients* series, const Recurrence* state, int m, int first, Stretch* out
) noexcept nogil:
    # Returns the number of degrees, padded to a multiple of four.
    cdef Py_ssize_t offset = order_offset(series.table_degree, m) + first
    cdef const double* scales = series.scales + offset
    cdef int j, k, part, size = min(<int>STRETCH, series.max_degree + 1 - first)
    cdef double weights[STRETCH]
    cdef double half = 0.5 if m == 1 else 1.0
    memcpy(out.factors, series.factors + offset, size * sizeof(double))
    weigh(series, m, first, scales, out.columns[0], out.columns[1], size)
    for part in range(<int>RADIAL, <int>EAST):
        if not series.parts >> part & 1:
            continue
        if part == RADIAL:
            for k in range(size):
                weights[k] = scales[k] * (first + k + 1)
        elif part == CURVATURE:
            for k in range(size):
                weights[k] = scales[k] * ((first + k + 1) * (first + k + 2))
        else:
            # dP_nm/dψ = sqrt((n - m)(n + m + 1)) P_n,m+1 - m tan ψ P_nm, with half under the root at m = 0.
            # So the order below gets its first term here.
            for k in range(size):
                weights[k] = scales[k] * math.sqrt(half * ((first + k - m + 1) * (first + k + m)))
        j = state.column_of[part]
        weigh(series, m - (part == NORTH), first, weights, out.columns[j], out.columns[j + 1], size)
    while size % 4:
        out.factors[size] = 0.0
        for j in range(state.columns):
            out.columns[j][size] = 0.0
        size += 1
    return size


cdef inline void run_stretch(
    Recurrence* state, const Stretch* stretch, int size, int columns, bint mirrored
) noexcept nogil:
    # Four degrees for each load and store of a point's state.
    cdef double a[4]
    cdef double c[COLUMNS][4]
    cdef V qt, q2, p0, p1, p2, p3, even
    cdef int i, j, k, n, count = state.count
    for n in range(0, size, 4):
        for k in range(4):
            a[k] = stretch.factors[n + k]
            for j in range(columns):
                c[j][k] = stretch.columns[j][n + k]
        for i in range(count):
            qt, q2, p0 = state.qt[i], state.q2[i], state.current[i]
            p1 = mad(a[0] * qt, p0, -(q2 * state.previous[i]))
            p2 = mad(a[1] * qt, p1, -(q2 * p0))
            p3 = mad(a[2] * qt, p2, -(q2 * p1))
            state.previous[i] = p3
            state.current[i] = mad(a[3] * qt, p3, -(q2 * p2))
            for j in range(columns):
                even = mad(c[j][2], p2, mad(c[j][0], p0, state.sums[0][j][i]))
                if mirrored:
                    state.sums[0][j][i] = even
                    state.sums[1][j][i] = mad(c[j][3], p3, mad(c[j][1], p1, state.sums[1][j][i]))
                else:
                    state.sums[0][j][i] = mad(c[j][3], p3, mad(c[j][1], p1, even))


cdef inline void run_any_width(Recurrence* state, const Stretch* stretch, int size, bint mirrored) noexcept nogil:
    # Constant widths get loops of their own.
    if state.columns == 2:
        run_stretch(state, stretch, size, 2, mirrored)
    elif state.columns == 4:
        run_stretch(state, stretch, size, 4, mirrored)
    elif state.columns == 6:
        run_stretch(state, stretch, size, 6, mirrored)
    else:
        run_stretch(state, stretch, size, 8, mirrored)


cdef void drop_scaled_sums(Recurrence* state) noexcept nogil:
    cdef int i, j, parity, count = state.count
    for parity in range(1 + state.mirrored):
        for j in range(state.columns):
            for i in range(count):
                state.sums[parity][j][i] = keep(equal(state.exponent[i], 0.0), state.sums[parity][j][i])


cdef struct Census:
    # Whether any point's values are not zero, are scaled, and are neither.
    bint any_left
    bint any_scaled
    bint any_counting


cdef Census rescale(Recurrence* state) noexcept nogil:
    # Values that fade, as they do far from the body, are set to zero before they turn subnormal and slow.
    cdef double down = math.ldexp(1.0, -600), faded = math.ldexp(1.0, -800)
    cdef V size, factor, exponent
    cdef Mask step, left = no_lanes(), scaled = no_lanes(), counting = no_lanes()
    cdef int i, count = state.count
    for i in range(count):
        size = fabs(state.previous[i]) + fabs(state.current[i])
        step = below(1.0, size) & below(0.0, state.exponent[i])
        factor = select(below(size, faded), 0.0, select(step, down, 1.0))
        exponent = state.exponent[i] - keep(step, 1.0)
        state.previous[i] *= factor
        state.current[i] *= factor
        state.exponent[i] = exponent
        left |= below(0.0, factor)
        scaled |= below(0.0, exponent)
        counting |= below(0.0, factor) & equal(exponent, 0.0)
    return Census(any_lane(left), any_lane(scaled), any_lane(counting))


cdef inline V polar_error(V q, V t) noexcept nogil:
    # Near a pole, degree n magnifies by n² any mismatch between the rounded q t and the rounded q². This is what the
    # second lacks; q is split so that its square is exact (Dekker).
    cdef V high = from_bits(bits_of(q) >> 27 << 27), low = q - high
    cdef V error = ((high * high - q * q) + 2.0 * high * low) + low * low
    error += 2.0 * q * ((fabs(q * t) - q) + q * (1.0 - fabs(t)))
    return keep(below(0.99, fabs(t)), error)


cdef void pay_polar_error(Recurrence* state) noexcept nogil:
    # Each stretch rounds q² so as to make up for the ones before.
    cdef V square, debt
    cdef int i, count = state.count
    for i in range(count):
        square, debt = state.q[i] * state.q[i], state.q2_debt[i] + state.q2_error[i]
        state.q2[i] = square + debt
        state.q2_debt[i] = debt - (state.q2[i] - square)


cdef void next_sectoral(Recurrence* state, int m) noexcept nogil:
    # P_11 = sqrt(3) u, and P_mm = sqrt((2m + 1)/2m) u P_m-1,m-1.
    cdef double up = math.ldexp(1.0, 600), down = math.ldexp(1.0, -600)
    cdef double growth = math.sqrt((2.0 * m + 1.0) / (2.0 * m))
    cdef V value
    cdef Mask step
    cdef int i, count = state.count
    if m < 2:
        for i in range(count):
            state.sectoral[i] = math.sqrt(3.0) * state.q[i] if m else splat(1.0)
            state.sectoral_exponent[i] = splat(0.0)
        return
    for i in range(count):
        value = state.sectoral[i] * (growth * state.q[i] * state.u[i])
        step = below(fabs(value), down)
        state.sectoral[i] = value * select(step, up, 1.0)
        state.sectoral_exponent[i] += keep(step, 1.0)


cdef void sum_order(const Coefficients* series, Recurrence* state, int m) noexcept nogil:
    cdef size_t row_bytes = state.count * sizeof(V)
    cdef Stretch stretch
    cdef Census census
    cdef int i, j, parity, first, size
    for parity in range(1 + state.mirrored):
        for j in range(state.columns):
            memcpy(state.earlier_sums[parity][j], state.sums[parity][j], row_bytes)
            memset(state.sums[parity][j], 0, row_bytes)
    if m > series.max_order + (series.parts >> NORTH & 1) or m > series.max_degree or state.exhausted:
        return
    next_sectoral(state, m)
    memset(state.previous, 0, row_bytes)
    memset(state.q2_debt, 0, row_bytes)
    memcpy(state.current, state.sectoral, row_bytes)
    memcpy(state.exponent, state.sectoral_exponent, row_bytes)
    for j in range((series.max_degree - m) // STRETCH + 1):
        first = m + j * STRETCH
        census = rescale(state)
        if not census.any_left:
            break
        pay_polar_error(state)
        size = load_stretch(series, state, m, first, &stretch)
        if not census.any_counting:
            run_stretch(state, &stretch, size, 0, False)
            continue
        if state.mirrored:
            run_any_width(state, &stretch, size, True)
        else:
            run_any_width(state, &stretch, size, False)
        if census.any_scaled:
            drop_scaled_sums(state)
    # Where an order never comes to count, no higher one does.
    for i in range(state.count):
        state.sectoral[i] = keep(equal(state.exponent[i], 0.0), state.sectoral[i])
    state.exhausted = not any_beyond(state.sectoral, 0.0, state.count)


cdef void start_orders(const Coefficients* series, Recurrence* state, int count, bint mirrored) noexcept nogil:
    # The caller has set t, u and q = a/r.
    cdef int i, part
    state.count, state.mirrored, state.exhausted, state.columns = count, mirrored, False, 0
    for part in range(<int>EAST):
        state.column_of[part] = state.columns
        state.columns += 2 if part == VALUE or series.parts >> part & 1 else 0
    for i in range(count):
        state.qt[i], state.q2_error[i] = state.q[i] * state.t[i], polar_error(state.q[i], state.t[i])
    sum_order(series, state, 0)


cdef bint finish_order(const Coefficients* series, Recurrence* state, int m) noexcept nogil:
    # Get ready to form order m's terms, which takes the next order too. Returns whether that one is worth forming.
    cdef bint more = m < series.max_order and not state.exhausted
    sum_order(series, state, m + 1)
    return more


cdef void join_parities(const Recurrence* state, In even, In odd, double side, Out total) noexcept nogil:
    cdef int i, count = state.count
    if state.mirrored:
        for i in range(count):
            total[i] = even[i] + side * odd[i]
    else:
        memcpy(total, even, count * sizeof(V))


cdef void form_terms(const Coefficients* series, Recurrence* state, int m, double side) noexcept nogil:
    # side is 1 for the points themselves, and -1 for their mirror images in the equator.
    cdef V* terms
    cdef double turned
    cdef Row above
    cdef int i, j, k, part, count = state.count
    for k in range(2):
        for part in range(<int>NORTH):
            if part == VALUE or series.parts >> part & 1:
                j = state.column_of[part] + k
                join_parities(state, state.earlier_sums[0][j], state.earlier_sums[1][j], side, state.terms[part][k])
        if series.parts >> EAST & 1:
            turned = m if k else -m
            for i in range(count):
                state.terms[<int>EAST][1 - k][i] = turned * state.terms[<int>VALUE][k][i]
        if series.parts >> NORTH & 1:
            j, turned = state.column_of[<int>NORTH] + k, -m * side
            join_parities(state, state.sums[0][j], state.sums[1][j], side, above)
            for i in range(count):
                state.terms[<int>NORTH][k][i] = mad(
                    turned * state.t[i], state.terms[<int>VALUE][k][i], state.u[i] * above[i]
                )
        for part in range(<int>NORTH):
            if m and series.parts >> part & 1:
                terms = state.terms[part][k]
                for i in range(count):
                    terms[i] *= state.u[i]
