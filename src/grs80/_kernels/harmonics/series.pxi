# The sum over the orders, (3) of legendre.pxi: term by term at a point, or as the spectrum of a parallel for an FFT.

from libc.stdlib cimport free, malloc

cdef extern from * nogil:
    """
    static CYTHON_INLINE void grs80_interleave(grs80_v a, grs80_v b, grs80_v *mixed) {
    #if GRS80_LANES == 8
        mixed[0] = _mm512_permutex2var_pd(a, _mm512_set_epi64(11, 3, 10, 2, 9, 1, 8, 0), b);
        mixed[1] = _mm512_permutex2var_pd(a, _mm512_set_epi64(15, 7, 14, 6, 13, 5, 12, 4), b);
    #elif GRS80_LANES == 4
        mixed[0] = (grs80_v){a[0], b[0], a[1], b[1]}, mixed[1] = (grs80_v){a[2], b[2], a[3], b[3]};
    #elif GRS80_LANES == 2
        mixed[0] = (grs80_v){a[0], b[0]}, mixed[1] = (grs80_v){a[1], b[1]};
    #else
        mixed[0] = a, mixed[1] = b;
    #endif
    }
    """
    # Two vectors of lanes from a and b in turn. Through memory, the loads would wait for the stores.
    void interleave "grs80_interleave"(V a, V b, V* mixed)

cdef enum:
    # Tiles of up to so many bytes in all are in the cache, and need not be shared by more than a few points.
    CACHED_TILES = 100000

cdef struct Series:
    Terms terms
    Shape shape
    # The reference radius, or 0 for a series on the unit sphere.
    double radius
    # Whether it is taken on the ellipsoid, whatever a point's height.
    bint on_surface
    # Bit k is set if Part k is wanted.
    int parts
    # Which lumped coefficients belong to each Part. EAST's are m times VALUE's, and follow those of the transfers.
    int lumped_of[PARTS]
    # How many of them are totalled over the orders, and the first whose total is needed as a complex number.
    int total_count
    int first_complex

cdef struct Position:
    Row p
    Row z
    Row r
    Row t
    Row u

# For each transfer, Σ_m (A_m - i B_m) exp(i m λ).
cdef struct Totals:
    Row real[MOST_TRANSFERS]
    Row imaginary[MOST_TRANSFERS]

cdef Row ZEROS


cdef inline void* aligned(void* memory) noexcept nogil:
    return <void*>((<size_t>memory | 63) + 1)


cdef inline void* allocate_recurrences(const Terms* terms, int points) noexcept nogil:
    # With a spare tile behind them.
    return malloc(64 + points * sizeof(Recurrence) + TILE_DEGREES * (1 + 2 * terms.transfer_count) * sizeof(V))


cdef void complete_position(Position* at, int count) noexcept nogil:
    # From p and z. Beyond a pole p and u are negative, which continues every part smoothly down the far meridian.
    cdef int i
    hypot_row(at.p, at.z, at.r, count)
    for i in range(count):
        at.t[i], at.u[i] = at.z[i] / at.r[i], at.p[i] / at.r[i]


cdef inline const V* height_for(const Series* series, const V* h) noexcept nogil:
    if series.on_surface:
        return ZEROS
    return h


cdef void find_position(const Series* series, const Direction* lat, In h, Position* at, int count) noexcept nogil:
    to_meridian_plane(&series.shape, lat.sine, lat.cosine, height_for(series, h), at.p, at.z, count)
    complete_position(at, count)


cdef inline void start_at(const Series* series, const Position* at, int point, Recurrence* recurrence) noexcept nogil:
    cdef double q = series.radius / lanes(at.r)[point] if series.radius > 0.0 and not series.terms.folded else 1.0
    start_recurrence(&series.terms, lanes(at.t)[point], lanes(at.u)[point], q, recurrence)


cdef inline Complex product(Complex a, Complex b) noexcept nogil:
    return Complex(mad(a.real, b.real, -(a.imaginary * b.imaginary)), mad(a.imaginary, b.real, a.real * b.imaginary))


cdef inline void start_phases(double cosine, double sine, Recurrence* recurrence) noexcept nogil:
    cdef Complex turn = Complex(splat(cosine), splat(sine)), phase = Complex(splat(1.0), splat(0.0)), turned
    cdef int bit
    for bit in range(3):
        if 1 << bit < LANES:
            turned = product(phase, turn) if bit else turn
            phase.real = select(lanes_with(bit), turned.real, phase.real)
            phase.imaginary = select(lanes_with(bit), turned.imaginary, phase.imaginary)
            turn = product(turn, turn)
    recurrence.phase, recurrence.turn = phase, turn


cdef inline void add_group(int m, Recurrence* recurrence, int count, int total_count, int first_complex) noexcept nogil:
    # The group's terms of (3), for `count` transfers.
    cdef Complex phase = recurrence.phase
    cdef CosSin* lumped = recurrence.lumped
    cdef V orders = orders_from(m)
    cdef int j = count
    if total_count > j:
        lumped[j].c, lumped[j].s = orders * lumped[0].c, orders * lumped[0].s
    for j in range(total_count):
        recurrence.totals[j].real += mad(lumped[j].c, phase.real, lumped[j].s * phase.imaginary)
        if j >= first_complex:
            recurrence.totals[j].imaginary += mad(lumped[j].c, phase.imaginary, -(lumped[j].s * phase.real))
    recurrence.phase = product(phase, recurrence.turn)


cdef inline void store_total(const V* terms, V* row, int point) noexcept nogil:
    cdef double total = lanes(terms)[LANES - 1]
    cdef int lane
    for lane in range(LANES - 2, -1, -1):
        total += lanes(terms)[lane]
    if <unsigned int>point % LANES:
        lanes(row)[point] = total
    else:
        # This fills the lanes past the last point too.
        row[<unsigned int>point // LANES] = splat(total)


cdef void total_some(
    const Series* series, const Position* at, const Direction* lon, int first, int points, Recurrence* recurrences,
    Totals* totals
) noexcept nogil:
    cdef V* spare_tile = <V*>(recurrences + points)
    cdef int i, j, m = 0
    for i in range(points):
        start_at(series, at, first + i, recurrences + i)
        start_phases(lanes(lon.cosine)[first + i], lanes(lon.sine)[first + i], recurrences + i)
        clear(<CosSin*>recurrences[i].totals, series.total_count)
    while m <= series.terms.top_order and sum_group(&series.terms, m, recurrences, points, False, spare_tile):
        for i in range(points):
            if m <= recurrences[i].last_order:
                add_group(m, recurrences + i, series.terms.transfer_count, series.total_count, series.first_complex)
        m += LANES
    for i in range(points):
        for j in range(series.total_count):
            store_total(&recurrences[i].totals[j].real, totals.real[j], first + i)
            if j >= series.first_complex:
                store_total(&recurrences[i].totals[j].imaginary, totals.imaginary[j], first + i)


cdef void total_short_gradient(
    const Series* series, const Position* at, const Direction* lon, Totals* totals
) noexcept nogil:
    # The steps of total_some, for the one point of an orbit at a low degree, where its queues would cost the most.
    cdef const Terms* terms = &series.terms
    cdef Recurrence recurrence
    cdef Registers now
    cdef const V* step
    cdef int j, k, m = 0
    start_at(series, at, 0, &recurrence)
    start_phases(lanes(lon.cosine)[0], lanes(lon.sine)[0], &recurrence)
    clear(<CosSin*>recurrence.totals, 4)
    while m <= min(terms.top_order, recurrence.last_order) and not recurrence.sectoral_exponent:
        now.even, now.odd, now.t2 = recurrence.sectoral, splat(0.0), splat(recurrence.t2)
        clear(<CosSin*>&now.lumped, 3)
        next_sectoral(&recurrence)
        step = terms.tiles + tile_offset(terms, m, 0)
        for k in range(0, steps_of(terms, m), 2):
            even_step(&now, step, recurrence.powers[k], 3)
            odd_step(&now, step + 7, recurrence.powers[k + 1], 3, False)
            step += 14
        copy_lumped(&now.lumped, <LumpedCoefficients*>recurrence.lumped, 3)
        add_group(m, &recurrence, 3, 4, 2)
        m += LANES
    for j in range(1, 4):
        store_total(&recurrence.totals[j].real, totals.real[j], 0)
        if j >= 2:
            store_total(&recurrence.totals[j].imaginary, totals.imaginary[j], 0)


cdef inline bint is_short_gradient(const Series* series) noexcept nogil:
    cdef int gradient = 1 << RADIAL | 1 << NORTH | 1 << EAST
    return series.parts == gradient and series.terms.tiles != NULL and series.terms.top_degree < TILE_DEGREES


cdef void find_totals(
    const Series* series, const Position* at, const Direction* lon, Block* block, Totals* totals
) noexcept nogil:
    cdef const Terms* terms = &series.terms
    cdef Recurrence few[FEW_POINTS + 1]
    cdef void* memory
    cdef int i = 0
    if terms.tiles != NULL and (block.points <= FEW_POINTS or bytes_of_tiles(terms) <= CACHED_TILES):
        while i < block.points:
            total_some(series, at, lon, i, min(<int>FEW_POINTS, block.points - i), <Recurrence*>aligned(few), totals)
            i += FEW_POINTS
        return
    memory = allocate_recurrences(terms, block.points)
    if memory == NULL:
        memset(totals, 0, sizeof(Totals))
        for i in range(block.points):
            reject(block, i, Cause.NO_MEMORY)
        return
    total_some(series, at, lon, 0, block.points, <Recurrence*>aligned(memory), totals)
    free(memory)


cdef void sum_at_points(
    const Series* series, const Position* at, const Direction* lon, Block* block, Row* parts
) noexcept nogil:
    # Parts that are not wanted are left as they are.
    cdef int i, part, north = series.lumped_of[<int>NORTH], east = series.lumped_of[<int>EAST]
    cdef Totals totals
    cdef V secant
    if block.points == 1 and is_short_gradient(series):
        total_short_gradient(series, at, lon, &totals)
    else:
        find_totals(series, at, lon, block, &totals)
    for i in range(block.count):
        for part in range(<int>NORTH):
            if series.parts >> part & 1:
                parts[part][i] = totals.real[series.lumped_of[part]][i]
        if series.total_count > series.terms.transfer_count:
            secant = splat(1.0) / greater(at.u[i], OFF_AXIS)
            parts[<int>EAST][i] = -totals.imaginary[east][i] * secant
            if series.parts >> NORTH & 1:
                # Its lumped coefficients belong to the orders below, so it is turned back by λ. See (10).
                parts[<int>NORTH][i] = mad(totals.real[north][i], lon.cosine[i], mad(
                    totals.imaginary[north][i], lon.sine[i], -at.t[i] * secant * totals.real[east][i]
                ))


cdef struct Spectra:
    # Z[side, layer, part, parallel, m], complex. With factors of 1, a part is Σ Re(Z_m exp(i m λ)).
    double* start
    int sides
    int layers
    int parallels
    int orders
    # One for each order, with a vector's room before and after.
    const double* factors


cdef inline void write_orders(Spectra spectra, double* spectrum, int m, V real, V imaginary, bint adds) noexcept nogil:
    cdef V factors
    cdef V mixed[2]
    cdef int lane
    if m >= spectra.orders:
        return
    factors = (<const V*>(spectra.factors + m))[0]
    prefetch(spectrum + 2 * (m + 2 * LANES))
    prefetch(spectrum + 2 * (m + 3 * LANES) - 1)
    interleave(factors * real, factors * imaginary, mixed)
    if 0 <= m <= spectra.orders - LANES:
        (<V*>(spectrum + 2 * m))[0] = (<V*>(spectrum + 2 * m))[0] + mixed[0] if adds else mixed[0]
        (<V*>(spectrum + 2 * m))[1] = (<V*>(spectrum + 2 * m))[1] + mixed[1] if adds else mixed[1]
    else:
        for lane in range(2 * (m < 0), 2 * min(<int>LANES, spectra.orders - m)):
            spectrum[2 * m + lane] = spectrum[2 * m + lane] + lanes(mixed)[lane] if adds else lanes(mixed)[lane]


cdef inline CosSin on_side(const Recurrence* recurrence, int j, double sign, bint folded) noexcept nogil:
    cdef CosSin even = recurrence.lumped[j], odd = recurrence.odd_lumped[j]
    cdef double of_odd = sign * recurrence.t if folded else sign
    return CosSin(mad(of_odd, odd.c, even.c), mad(of_odd, odd.s, even.s))


cdef inline void store_part(
    const Series* series, const Recurrence* recurrence, int m, int part, int first, double sign, Spectra spectra,
    double* spectrum
) noexcept nogil:
    # `first` is the layer's first transfer, and `sign` is -1 for the mirror image in the equator.
    cdef bint folded = series.terms.folded
    cdef CosSin lumped = on_side(recurrence, first + (series.lumped_of[part] if part < NORTH else 0), sign, folded)
    cdef V factor
    if part < NORTH:
        write_orders(spectra, spectrum, m, lumped.c, -lumped.s, False)
    elif part == EAST:
        factor = orders_from(m) * (1.0 / recurrence.u)
        write_orders(spectra, spectrum, m, factor * lumped.s, factor * lumped.c, False)
    else:
        # The second term of (10), and then the first, which belongs to the orders below.
        factor = orders_from(m) * (1.0 / recurrence.u) * (sign * recurrence.t)
        write_orders(spectra, spectrum, m, -factor * lumped.c, factor * lumped.s, False)
        lumped = on_side(recurrence, first + series.lumped_of[part], sign, folded)
        write_orders(spectra, spectrum, m - 1, lumped.c, -lumped.s, True)


cdef void store_group(const Series* series, const Recurrence* recurrences, int m, Spectra spectra) noexcept nogil:
    cdef int i, side, layer, part, per_layer = series.terms.transfer_count // spectra.layers
    cdef double* spectrum = spectra.start
    cdef double sign
    for side in range(spectra.sides):
        sign = 1.0 - 2.0 * side
        for layer in range(spectra.layers):
            for part in range(PARTS):
                for i in range(spectra.parallels if series.parts >> part & 1 else 0):
                    if m <= recurrences[i].last_order:
                        store_part(series, recurrences + i, m, part, layer * per_layer, sign, spectra, spectrum)
                    spectrum += 2 * spectra.orders


cdef bint sum_on_parallels(const Series* series, const Position* at, Spectra spectra, int part_count) noexcept nogil:
    # False if there is no memory.
    cdef void* memory = allocate_recurrences(&series.terms, spectra.parallels)
    cdef Recurrence* recurrences = <Recurrence*>aligned(memory)
    cdef int written[BLOCK]
    cdef int i, rest, m = 0, count = spectra.parallels
    if memory == NULL:
        return False
    for i in range(count):
        start_at(series, at, i, recurrences + i)
        clear(recurrences[i].odd_lumped, MOST_TRANSFERS)
        written[i] = 0
    while m <= series.terms.top_order and sum_group(
        &series.terms, m, recurrences, count, spectra.sides == 2 or series.terms.folded, <V*>(recurrences + count)
    ):
        store_group(series, recurrences, m, spectra)
        for i in range(count):
            if m <= recurrences[i].last_order:
                written[i] = min(m + LANES, spectra.orders)
        m += LANES
    for i in range(spectra.sides * spectra.layers * part_count * count):
        rest = 2 * (spectra.orders - written[i % count])
        memset(spectra.start + 2 * (i + 1) * <Py_ssize_t>spectra.orders - rest, 0, rest * sizeof(double))
    free(memory)
    return True


cdef void sum_fourier(
    const double* spectra, int rows, int orders, const double* degrees_east, int points, double* values, int stride
) noexcept nogil:
    # Term by term, for longitudes that suit no FFT, two orders at a time. The rows of values are padded.
    cdef Direction lon, even, odd
    cdef Row angle
    cdef Complex phase, turn
    cdef const double* z
    cdef V* row
    cdef V a, b, c, d
    cdef int i, j, m = 0, count = load_row(degrees_east, points, angle)
    sincos_row(angle, True, lon.sine, lon.cosine, count)
    while m < orders:
        for i in range(count):
            turn = Complex(lon.cosine[i], lon.sine[i])
            phase = product(Complex(odd.cosine[i], odd.sine[i]), turn) if m else Complex(splat(1.0), splat(0.0))
            even.cosine[i], even.sine[i] = phase.real, phase.imaginary
            phase = product(phase, turn)
            odd.cosine[i], odd.sine[i] = phase.real, phase.imaginary
        for j in range(rows):
            z, row = spectra + 2 * (<Py_ssize_t>j * orders + m), <V*>(values + <Py_ssize_t>j * stride)
            a, b = splat(z[0]), splat(-z[1])
            c, d = splat(z[2] if m + 1 < orders else 0.0), splat(-z[3] if m + 1 < orders else 0.0)
            for i in range(count):
                row[i] += mad(a, even.cosine[i], mad(b, even.sine[i], mad(c, odd.cosine[i], d * odd.sine[i])))
        m += 2
