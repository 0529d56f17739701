# The factors and coefficients that (7) and (8) of legendre.pxi need, in the order in which they are used.
#
# A vector holds a group of LANES successive orders m, and step k of the group has each at its degree n = m + k. A tile
# is up to TILE_DEGREES steps, and stays in the cache while many points go through it. Each step is f_k, and then for
# each transfer C̄_nm and S̄_nm, both times K_nm g_k P̄_mm/u^m.

# The series Y and its derivatives: see (9) to (11).
cpdef enum Part:
    VALUE
    RADIAL
    CURVATURE
    NORTH
    EAST

cdef enum:
    PARTS = 5
    TILE_DEGREES = 64
    MOST_TRANSFERS = 5
    # A transfer's kind is one of the first four Parts, or this: see ecef_derivatives.pxi.
    SECOND_DERIVATIVE = 5

# The factor K_nm of (2), by which a derivative multiplies each coefficient.
cdef struct Transfer:
    int kind
    # The functions of order m are taken with the coefficients of order m - shift.
    int shift

cdef struct Terms:
    # C_nm is c[m*stride + n].
    const double* c
    const double* s
    Py_ssize_t stride
    int min_degree
    int first_zonal
    int max_degree
    # The highest degree of a Legendre function. Second derivatives raise it by two, and folding.pxi by more.
    int top_degree
    int top_order
    bint folded
    int transfer_count
    Transfer transfers[MOST_TRANSFERS]
    # NULL, or layer_weights[layer, degree], up to LANES past the last. The transfers then repeat for each layer.
    const double* layer_weights
    Py_ssize_t layer_stride
    int layers
    # From tabulate_recurrence.
    const V* table
    int table_degree
    # All the tiles, or NULL if each is made when it is needed.
    const V* tiles

cdef double[8] LANE_NUMBERS = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]


cdef inline V orders_from(int m) noexcept nogil:
    return (<const V*>LANE_NUMBERS)[0] + <double>m


cdef inline Py_ssize_t steps_before(int degree, int m) noexcept nogil:
    # In the groups below order m. Each has room to end on a whole pair of steps.
    return <Py_ssize_t>(m // LANES) * (2 * degree + 4 + LANES - m) // 2


cdef inline Py_ssize_t steps_in_all(int degree) noexcept nogil:
    return steps_before(degree, (degree // LANES + 1) * LANES)


cdef void tabulate_recurrence(int degree, V* table) noexcept nogil:
    # For each step f_k of (6), and g_k times the P̄_mm/u^m of (5).
    cdef V m, beyond_four, alpha, last_alpha, g, last_g, next_g, sectoral
    cdef double square = 1.0
    cdef int group, order, k, lane
    for group in range(degree // LANES + 1):
        for lane in range(LANES):
            order = group * LANES + lane
            square = square + square / (2.0 * order) if order > 1 else 1.0 + 2.0 * order
            lanes(&sectoral)[lane] = math.sqrt(square)
        m = orders_from(group * LANES)
        g = last_g = last_alpha = splat(1.0)
        for k in range(degree + 2 - group * LANES):
            # α² = (4j² - 1)/(j² - m²) for j = n + 1. A root just off 2, or a ratio just off 1, rounds with a bias.
            beyond_four = (4.0 * m * m - 1.0) / ((k + 1.0) * (2.0 * m + (k + 1.0)))
            alpha = 2.0 + beyond_four / (2.0 + sqrt(4.0 + beyond_four))
            next_g = last_g * alpha / last_alpha if k else g
            table[0], table[1] = alpha * g / next_g, g * sectoral
            last_alpha, last_g, g = alpha, g, next_g
            table += 2


cdef void gather_coefficients(const Terms* terms, int n, int m, int shift, V* cos_sin) noexcept nogil:
    # Lane by lane from degree n and order m, where some lie outside the series.
    cdef double c, s
    cdef int lane, degree, order
    for lane in range(LANES):
        degree, order, c, s = n + lane, m + lane, 0.0, 0.0
        if max(order, terms.min_degree if order else terms.first_zonal) <= degree <= terms.max_degree:
            if order >= 0:
                c = terms.c[order * terms.stride + degree]
                s = terms.s[order * terms.stride + degree] if order else 0.0
            elif order == -1 and shift == 2 and degree > 0:
                c, s = -terms.c[terms.stride + degree], terms.s[terms.stride + degree]
        lanes(cos_sin)[lane], lanes(cos_sin + 1)[lane] = c, s


cdef V second_derivative_weight(V n, V m, int shift) noexcept nogil:
    # The ratio of the normalisations of the solid harmonics (n - 2, m - shift) and (n, m).
    cdef V square = (2.0 * n - 3.0) / (2.0 * n + 1.0)
    cdef int k
    for k in range(2 - shift):
        square *= n - m - <double>k
    for k in range(2 + shift):
        square *= n + m - <double>k
    return sqrt(square + keep(equal(m, 0.0) ^ equal(m, <double>shift), square))


cdef inline V transfer_factor(const Transfer* transfer, V n, V m) noexcept nogil:
    if transfer.kind == RADIAL:
        return n + 1.0
    if transfer.kind == CURVATURE:
        return (n + 1.0) * (n + 2.0)
    if transfer.kind == NORTH:
        # The first term of (10), for the order below.
        return sqrt(select(equal(m, 1.0), 0.5, 1.0) * (n - m + 1.0) * (n + m))
    return second_derivative_weight(n, m, transfer.shift)


cdef void weigh_layers(const Terms* terms, int degree, int steps, V* tile) noexcept nogil:
    # From the plain coefficients in the first layer's place, which therefore comes last.
    cdef int j, k, layer, width = 1 + 2 * terms.transfer_count, per_layer = 2 * terms.transfer_count // terms.layers
    cdef const double* weights
    cdef V* step
    for layer in range(terms.layers - 1, -1, -1):
        weights = terms.layer_weights + layer * terms.layer_stride + degree
        for j in range(1, per_layer + 1, 2):
            for k in range(steps):
                step = tile + k * width + j
                step[layer * per_layer] = (<const V*>(weights + k))[0] * step[0]
                step[layer * per_layer + 1] = (<const V*>(weights + k))[0] * step[1]


cdef void make_tile(const Terms* terms, int m, int first, int steps, V* tile) noexcept nogil:
    cdef const V* table = terms.table + 2 * (steps_before(terms.table_degree, m) + first)
    cdef Py_ssize_t start, diagonal = (terms.stride + 1) * sizeof(double)
    cdef int j, k, degree, order, inside_from, inside_to, width = 1 + 2 * terms.transfer_count
    cdef V weight, orders = orders_from(m)
    cdef V* cos_sin
    cdef Transfer transfer
    for k in range(steps):
        tile[k * width] = table[2 * k]
    for j in range(terms.transfer_count // terms.layers):
        transfer = terms.transfers[j]
        degree, order = m + first - 2 * (transfer.kind == SECOND_DERIVATIVE), m - transfer.shift
        start = order * terms.stride + degree
        inside_from = max(terms.min_degree, order) - degree if order > 0 else steps
        inside_to = terms.max_degree - (LANES - 1) - degree
        for k in range(steps):
            cos_sin, weight = tile + k * width + 1 + 2 * j, table[2 * k + 1]
            if transfer.kind != VALUE:
                weight *= transfer_factor(&transfer, orders + <double>(first + k), orders)
            if inside_from <= k <= inside_to:
                cos_sin[0] = weight * load_strided(<const char*>(terms.c + start + k), diagonal)
                cos_sin[1] = weight * load_strided(<const char*>(terms.s + start + k), diagonal)
            else:
                gather_coefficients(terms, degree + k, order, transfer.shift, cos_sin)
                cos_sin[0], cos_sin[1] = weight * cos_sin[0], weight * cos_sin[1]
    if terms.layer_weights != NULL:
        weigh_layers(terms, m + first, steps, tile)


cdef inline int steps_of(const Terms* terms, int m) noexcept nogil:
    return (terms.top_degree + 2 - m) & ~1


cdef inline Py_ssize_t tile_offset(const Terms* terms, int m, int first) noexcept nogil:
    return (steps_before(terms.top_degree, m) + first) * (1 + 2 * terms.transfer_count)


cdef inline int tile_length(const Terms* terms) noexcept nogil:
    # Three layers of the widest vectors would fill the cache.
    if terms.layers > 2 and LANES == 8:
        return TILE_DEGREES * 5 // 8
    # A folded series needs no powers of q, so only the size of the cache limits its tiles.
    return 2 * TILE_DEGREES if terms.folded and terms.transfer_count * LANES <= 8 else TILE_DEGREES


# The next tile, or what it will be made from, to be asked for while this one is in use.
cdef struct NextTile:
    const V* steps
    int width
    const double* c
    const double* s
    Py_ssize_t diagonal


cdef inline NextTile next_tile(const Terms* terms, int m, int first) noexcept nogil:
    cdef Py_ssize_t start = m * (terms.stride + 1) + first
    cdef int width = tile_length(terms) // TILE_DEGREES * (1 + 2 * terms.transfer_count)
    cdef const V* table = terms.table + 2 * (steps_before(terms.table_degree, m) + first)
    if terms.tiles != NULL:
        return NextTile(terms.tiles + tile_offset(terms, m, first), width, NULL, NULL, 0)
    return NextTile(table, 2, terms.c + start, terms.s + start, terms.stride + 1)


cdef inline void prefetch_tile(const NextTile* sources, unsigned int turn) noexcept nogil:
    # In TILE_DEGREES turns, all of it. An address past the end does no harm.
    cdef Py_ssize_t offset = turn % LANES * sources.diagonal + turn // LANES * 8
    cdef int k = 0
    if turn >= TILE_DEGREES:
        return
    while k < sources.width:
        prefetch(sources.steps + turn * sources.width + k)
        k += 8 // LANES
    if sources.c != NULL and turn < (TILE_DEGREES // 8 + 1) * LANES:
        prefetch(sources.c + offset)
        prefetch(sources.s + offset)


cdef inline Py_ssize_t bytes_of_tiles(const Terms* terms) noexcept nogil:
    return steps_in_all(terms.top_degree) * (1 + 2 * terms.transfer_count) * <Py_ssize_t>sizeof(V)


cdef void make_all_tiles(const Terms* terms, V* tiles) noexcept nogil:
    cdef int m = 0
    while m <= terms.top_degree:
        make_tile(terms, m, 0, steps_of(terms, m), tiles + tile_offset(terms, m, 0))
        m += LANES
