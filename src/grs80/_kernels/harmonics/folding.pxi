# Tiles for many parallels on one surface, which take a third less work than those of tiles.pxi.
#
# On the surface q^n is a polynomial in x = t², and x times a Legendre function is a sum of three of them. So q^n can be
# folded into the coefficients, which leaves a series on the sphere. There one recurrence, two degrees at a time, serves
# for both parities (Ishioka 2018): y_j+1 = (A x + B) y_j - y_j-1. A pair of steps is A, the coefficients of the even
# terms, B, and those of the odd terms, which lack their factor t.
#
# With f_k the factors of tiles.pxi, and p_k divided by t at odd k, the recurrence reads p_k+1 + p_k-1 = f_k p_k at even
# k, and f_k x p_k at odd k. All the rest follows from that.

cdef enum:
    MOST_POWERS = 32

# q^n = Σ coefficients[i, n] (2x - 1)^(count - 1 - i). Each row is padded.
cdef struct Polynomials:
    const double* coefficients
    Py_ssize_t stride
    int count

# One step of a sum that is being folded. Coefficients are divided by f_k, and the link is 2/(f_k f_k+1).
cdef struct Folding:
    V link
    Pair given
    Pair folded


cdef inline Pair both(Pair a, Pair b) noexcept nogil:
    return Pair(a.c + b.c, a.s + b.s)


cdef inline Pair fold_step(Folding* step, V coefficient, V link_below, Pair below) noexcept nogil:
    # `below` is the sum of this step's value and that two steps down. Returns the same for two steps up.
    cdef Pair above = both(step.folded, step[2].folded)
    step.folded.c = mad(step.link, above.c, mad(link_below, below.c, mad(coefficient, step.given.c, -step.folded.c)))
    step.folded.s = mad(step.link, above.s, mad(link_below, below.s, mad(coefficient, step.given.s, -step.folded.s)))
    return above


cdef inline void multiply_and_add(
    Folding* steps, int first, int stop, const double* coefficients, Pair* below
) noexcept nogil:
    # Part of a turn of Horner's rule: times 2x - 1, plus the given coefficients times those of the next power.
    cdef Pair even = below[0] if first else steps[0].folded, odd = below[1] if first else steps[1].folded
    cdef V link = steps[first - 1].link if first else splat(0.0)
    cdef Py_ssize_t k
    for k in range(first, stop, 2):
        even = fold_step(steps + k, (<const V*>(coefficients + k))[0], link, even)
        odd = fold_step(steps + k + 1, (<const V*>(coefficients + k + 1))[0], steps[k].link, odd)
        link = steps[k + 1].link
    below[0], below[1] = even, odd


cdef void apply_polynomials(Folding* steps, int count, Polynomials q, int m) noexcept nogil:
    # All the turns pass over a few steps while those are in the cache, each two steps behind the one before.
    cdef Pair below[2 * MOST_POWERS]
    cdef int i, first, stop, start = 0
    while start < count + 2 * q.count:
        for i in range(q.count):
            first, stop = max(start - 2 * i, 0), min(start + STRETCH - 2 * i, count)
            if first < stop:
                multiply_and_add(steps, first, stop, q.coefficients + i * q.stride + m, below + 2 * i)
        start += STRETCH


cdef void fold_sum(V* pairs, int width, const V* table, Folding* steps, int count, Polynomials q, int m) noexcept nogil:
    cdef Pair even, zero = Pair(splat(0.0), splat(0.0))
    cdef V inverse = splat(1.0) / table[0], following
    cdef int k
    for k in range(count):
        following = splat(1.0) / table[2 * k + 2]
        steps[k].link, steps[k].folded = 2.0 * inverse * following, zero
        steps[k].given = Pair(inverse * pairs[k * width], inverse * pairs[k * width + 1])
        inverse = following
    steps[count].folded = steps[count + 1].folded = zero
    apply_polynomials(steps, count, q, m)
    for k in range(0, count, 2):
        # Both parities as multiples of p_k+1.
        even = both(steps[k].folded, steps[k + 2].folded)
        pairs[k * width], pairs[k * width + 1] = even.c, even.s
        pairs[(k + 1) * width] = table[2 * k + 2] * steps[k + 1].folded.c
        pairs[(k + 1) * width + 1] = table[2 * k + 2] * steps[k + 1].folded.s


cdef void fold_group(const Terms* terms, Polynomials q, int m, Folding* steps) noexcept nogil:
    # The terms' top_degree has been raised by twice the polynomials' degree. p_2j+1 is `scale` times y_j.
    cdef const V* table = terms.recurrence + 2 * steps_before(terms.recurrence_degree, m)
    cdef V* tile = <V*>terms.tiles + tile_offset(terms, m, 0)
    cdef V ratio, change, following, scale = table[0], last_scale = table[0]
    cdef int j, k, count = steps_of(terms, m), width = 1 + 2 * terms.sum_count
    make_tile(terms, m, 0, count, tile)
    for j in range(terms.sum_count):
        fold_sum(tile + 1 + 2 * j, width, table, steps, count, q, m)
    for k in range(0, count, 2):
        ratio = table[2 * k + 4] / table[2 * k]
        following = ratio * last_scale
        change = scale / following
        for j in range(2 * width):
            tile[j] *= scale
        tile[0], tile[width] = table[2 * k + 4] * table[2 * k + 2] * change, -mad(ratio, change, change)
        last_scale, scale = scale, following
        tile += 2 * width
