# Tiles for many parallels at one height, which take a third less work than those of tiles.pxi. The symbols and the
# equations up to (11) are those of legendre.pxi.
#
# At one height above the ellipsoid q^n is, to rounding, a short polynomial in x = t². And x times a Legendre function
# is a sum of three of them: for either parity, (7) and (8) give
#
#     f_k x y_k = (y_k+2 + y_k)/f_k+1 + (y_k + y_k-2)/f_k-1,                                                (12)
#
# where y_-1 = 0 and the last fraction is absent at k = 0. So a series Σ d_k f_k y_k, times 2x - 1, is another with
#
#     d_k  ->  l_k (d_k+2 + d_k) + l_k-1 (d_k + d_k-2) - d_k,   l_k = 2/(f_k f_k+1).                        (13)
#
# Horner's rule with (13) folds q^n into the coefficients, which leaves a slightly longer series on the sphere. There
# Ishioka's (2018) recurrence, two degrees at a time, serves for both parities. By (7) the even terms are
#
#     Σ d_k f_k y_k = Σ (d_k + d_k+2) y_k+1,   over even k,                                                 (14)
#
# so only odd k remain. Put y_2j+1 = σ_j w_j, with ρ_j = f_2j+2/f_2j, σ_j+1 = ρ_j σ_j-1 and σ_0 = σ_-1 = f_0. By (12),
#
#     w_j+1 = (E_j x + F_j) w_j - w_j-1,   E_j = f_2j+1 f_2j+2 σ_j/σ_j+1,   F_j = -(1 + ρ_j) σ_j/σ_j+1.     (15)
#
# Two steps of a tile are E_j, the coefficients of the even terms, F_j, and those of the odd terms, which lack their t.

cdef enum:
    MOST_POWERS = 32

# q^n = Σ coefficients[i, n] (2x - 1)^(count - 1 - i). Each row is padded.
cdef struct Polynomials:
    const double* coefficients
    Py_ssize_t stride
    int count

# One step of a series that is being folded: l_k, and d_k as given and as folded so far.
cdef struct FoldingStep:
    V link
    CosSin given
    CosSin folded


cdef inline CosSin both(CosSin a, CosSin b) noexcept nogil:
    return CosSin(a.c + b.c, a.s + b.s)


cdef inline CosSin fold_step(FoldingStep* step, V coefficient, V link_below, CosSin below) noexcept nogil:
    # `below` is the sum of this step's value and that two steps down. Returns the same for two steps up. See (13).
    cdef CosSin above = both(step.folded, step[2].folded)
    step.folded.c = mad(step.link, above.c, mad(link_below, below.c, mad(coefficient, step.given.c, -step.folded.c)))
    step.folded.s = mad(step.link, above.s, mad(link_below, below.s, mad(coefficient, step.given.s, -step.folded.s)))
    return above


cdef inline void multiply_and_add(
    FoldingStep* steps, int first, int stop, const double* coefficients, CosSin* below
) noexcept nogil:
    # Part of a turn of Horner's rule: times 2x - 1, plus the given coefficients times those of the next power.
    cdef CosSin even = below[0] if first else steps[0].folded, odd = below[1] if first else steps[1].folded
    cdef V link = steps[first - 1].link if first else splat(0.0)
    cdef Py_ssize_t k
    for k in range(first, stop, 2):
        even = fold_step(steps + k, (<const V*>(coefficients + k))[0], link, even)
        odd = fold_step(steps + k + 1, (<const V*>(coefficients + k + 1))[0], steps[k].link, odd)
        link = steps[k + 1].link
    below[0], below[1] = even, odd


cdef void apply_polynomials(FoldingStep* steps, int count, Polynomials q, int m) noexcept nogil:
    # All the turns pass over a few steps while those are in the cache, each two steps behind the one before.
    cdef CosSin below[2 * MOST_POWERS]
    cdef int i, first, stop, start = 0
    while start < count + 2 * q.count:
        for i in range(q.count):
            first, stop = max(start - 2 * i, 0), min(start + TILE_DEGREES - 2 * i, count)
            if first < stop:
                multiply_and_add(steps, first, stop, q.coefficients + i * q.stride + m, below + 2 * i)
        start += TILE_DEGREES


cdef void fold_coefficients(
    V* tile, int width, const V* table, FoldingStep* steps, int count, Polynomials q, int m
) noexcept nogil:
    cdef CosSin even, zero = CosSin(splat(0.0), splat(0.0))
    cdef V inverse = splat(1.0) / table[0], following
    cdef int k
    for k in range(count):
        following = splat(1.0) / table[2 * k + 2]
        steps[k].link, steps[k].folded = 2.0 * inverse * following, zero
        steps[k].given = CosSin(inverse * tile[k * width], inverse * tile[k * width + 1])
        inverse = following
    steps[count].folded = steps[count + 1].folded = zero
    apply_polynomials(steps, count, q, m)
    for k in range(0, count, 2):
        # Both parities as multiples of y_k+1: see (14).
        even = both(steps[k].folded, steps[k + 2].folded)
        tile[k * width], tile[k * width + 1] = even.c, even.s
        tile[(k + 1) * width] = table[2 * k + 2] * steps[k + 1].folded.c
        tile[(k + 1) * width + 1] = table[2 * k + 2] * steps[k + 1].folded.s


cdef void fold_group(const Terms* terms, Polynomials q, int m, FoldingStep* steps) noexcept nogil:
    # The terms' top_degree has been raised by twice the polynomials' degree. `scale` is σ_j, and `ratio` is ρ_j.
    cdef const V* table = terms.table + 2 * steps_before(terms.table_degree, m)
    cdef V* tile = <V*>terms.tiles + tile_offset(terms, m, 0)
    cdef V ratio, change, following, scale = table[0], last_scale = table[0]
    cdef int j, k, count = steps_of(terms, m), width = 1 + 2 * terms.transfer_count
    make_tile(terms, m, 0, count, tile)
    for j in range(terms.transfer_count):
        fold_coefficients(tile + 1 + 2 * j, width, table, steps, count, q, m)
    for k in range(0, count, 2):
        ratio = table[2 * k + 4] / table[2 * k]
        following = ratio * last_scale
        change = scale / following
        for j in range(2 * width):
            tile[j] *= scale
        tile[0], tile[width] = table[2 * k + 4] * table[2 * k + 2] * change, -mad(ratio, change, change)
        last_scale, scale = scale, following
        tile += 2 * width
