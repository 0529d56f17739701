# Spherical-harmonic synthesis: the derivation, in the code's symbols, and the sums over the degree.
#
# THE SERIES. A point has the geocentric radius r, latitude ψ and longitude λ, and the model the reference radius a.
# With t = sin ψ, u = cos ψ and q = a/r, the potential is GM/r times (Deakin 1996 eq. 11.1)
#
#     Y = Σ_n q^n Σ_m (C̄_nm cos mλ + S̄_nm sin mλ) P̄_nm(t).                                                   (1)
#
# The functions are fully normalised, with no Condon-Shortley phase. Summing over the degree first gives the lumped
# coefficients of each order, which are the same all along a parallel:
#
#     (A_m, B_m) = Σ_n K_nm q^n (C̄_nm, S̄_nm) P̄_nm(t),                                                        (2)
#     Y = Σ_m (A_m cos mλ + B_m sin mλ) = Re Σ_m (A_m - i B_m) exp(i m λ).                                   (3)
#
# The transfer factor K_nm is 1 for Y itself. Derivatives have others, and share the recurrence. This file has (2),
# and series.pxi and fft.pxi have (3).
#
# THE LEGENDRE FUNCTIONS. The standard forward column recurrence keeps the order and raises the degree. It starts from
# the sectoral recurrence, and P̄_m-1,m = 0 (Holmes and Featherstone 2002 eqs 11-13, whose a and b are α and β here):
#
#     P̄_nm = α_n t P̄_n-1,m - β_n P̄_n-2,m,   α_n² = (4n² - 1)/(n² - m²),   β_n = α_n/α_n-1,                   (4)
#     P̄_mm = u sqrt((2m + 1)/(2m)) P̄_m-1,m-1 for m > 1,   P̄_11 = u sqrt 3,   P̄_00 = 1.                       (5)
#
# Two changes of variable take (4) from three products a step to one and a half. Count the steps by k = n - m, and put
# P̄_nm = (P̄_mm/u^m) g_k p_k, with g_0 = g_1 = 1 and g_k = β_n g_k-2. That leaves one factor:
#
#     p_k+1 = f_k t p_k - p_k-1,   f_k = α_n+1 g_k/g_k+1,   p_0 = u^m,   p_-1 = 0.                           (6)
#
# p_k has the parity of k in t. So put y_k = p_k at even k, and y_k = p_k/t at odd k:
#
#     y_k+1 = f_k y_k - y_k-1        at even k, in even_step,                                                (7)
#     y_k+1 = f_k t² y_k - y_k-1     at odd k, in odd_step.                                                  (8)
#
# f_k, g_k and P̄_mm/u^m depend on no point. tiles.pxi tabulates them, and puts the last two into the coefficients.
# Of q^n, the factor q^m joins p_0. The rest comes from `powers` within a tile, which also gives the odd steps their t
# back, and from `q_per_tile` between tiles. At -ψ the terms of odd k change sign. Where they are kept apart, one
# recurrence therefore serves a parallel and its mirror image in the equator.
#
# UNDERFLOW. u^m leaves the range of a double long before the P̄_nm that grow from it cease to matter: at 68° it does so
# from m = 720, and orders up to 820 count at degree 2190. So y is an X-number, a double times 2^(-600 exponent), after
# Fukushima (2012). While the exponent is not 0 the terms are far too small to count, and skip_tile runs only (7) and
# (8). The same goes for degrees well below the turning point n = m/u, under which P̄_nm dies away exponentially.
# Orders well above u times the highest degree are left out altogether.
#
# DERIVATIVES. Each is a Part. Along the radius, GM/r q^n goes as r^-(n + 1). Along the meridian the derivative is
# taken from the next order, so that it needs no recurrence of its own:
#
#     RADIAL      -r² ∂(Y/r)/∂r,     K = n + 1;        CURVATURE   r³ ∂²(Y/r)/∂r²,   K = (n + 1)(n + 2);     (9)
#     NORTH       ∂Y/∂ψ,             dP̄_nm/dψ = sqrt(j (n - m)(n + m + 1)) P̄_n,m+1 - m (t/u) P̄_nm;          (10)
#     EAST        ∂Y/∂λ / u          = -Im Σ_m m (A_m - i B_m) exp(i m λ) / u.                              (11)
#
# j is 1/2 at m = 0, and else 1. The first term of (10) is a transfer with a `shift` of 1: the functions of order m + 1
# meet the coefficients of order m. Its second term and (11) both come from m times the lumped coefficients of Y.
# ecef_derivatives.pxi has the second derivatives, and quantities.pxi makes the geodetic quantities from the parts.
#
# The lanes of a vector hold orders, not points. So one point keeps them all busy, and its bits depend on no other.

cdef extern from *:
    # 2^600, 2^-600 and 2^-800.
    const double SCALE_UP "4.149515568880993e+180"
    const double SCALE_DOWN "2.409919865102884e-181"
    const double FADED "1.499696813895631e-241"
    # The least |u|. Terms are divided by it, and at a pole this gives their limit.
    const double OFF_AXIS "1e-24"

cdef extern from * nogil:
    """
    static CYTHON_INLINE grs80_v grs80_in_register(grs80_v x) {
    #if GRS80_LANES == 4 && defined(__GNUC__)
        __asm__ volatile("" : "+x"(x));
    #elif GRS80_LANES == 8 && defined(__AVX512F__) && defined(__GNUC__)
        __asm__ volatile("" : "+v"(x));
    #endif
        return x;
    }
    """
    # Short of registers, a compiler would load the value again for each use.
    V in_register "grs80_in_register"(V x)

cdef enum:
    # So many points' recurrences may lie on the stack, which in a thread can be as small as 128 KB.
    FEW_POINTS = 4

# The factors of cos mλ and sin mλ: C and S, or the lumped coefficients A and B.
cdef struct CosSin:
    V c
    V s

cdef struct Complex:
    V real
    V imaginary

# The state of (7) and (8) for one point, and of its sum over the orders.
cdef struct Recurrence:
    # q^n y_k at the latest even and odd k, with the n of the tile's start. They are X-numbers, with `exponent`.
    V even
    V odd
    # Where the point's mirror image in the equator is wanted too, the odd steps' terms are kept apart.
    CosSin lumped[MOST_TRANSFERS]
    CosSin odd_lumped[MOST_TRANSFERS]
    # q^k, and t q^k at the odd steps.
    double powers[TILE_DEGREES]
    # (q u)^m and exp(i m λ), and what takes each to the next group.
    V sectoral
    Complex phase
    Complex turn
    Complex totals[MOST_TRANSFERS]
    V sectoral_step
    double t2
    double q_per_tile
    double t
    double u
    int exponent
    int sectoral_exponent
    int last_order
    # In the present group, the first step at which the functions may matter.
    int rises_at
    bint may_fade
    char up_to_a_cache_line[12]

# Which lanes' numbers have bit 0, 1 and 2 set.
cdef double[24] LANE_BITS = [0, 1, 0, 1, 0, 1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 0, 0, 1, 1, 1, 1]


cdef inline Mask lanes_with(int bit) noexcept nogil:
    return below(0.0, (<const V*>&LANE_BITS[8 * bit])[0])


cdef inline V rising_powers(V x, V* following) noexcept nogil:
    # x^0, x^1, ... in the lanes, and x^LANES.
    cdef V powers = splat(1.0)
    cdef int bit
    for bit in range(3):
        if 1 << bit < LANES:
            powers = select(lanes_with(bit), powers * x, powers)
            x *= x
    following[0] = x
    return powers


cdef inline double highest_order(double degree, double t2, double u) noexcept nogil:
    # Past m = n u the functions die away, and past this order they are below 1e-20 of their largest.
    return degree * u + 28.0 + 4.0 * math.sqrt(degree * u * t2)


cdef inline double lowest_degree(int m, double t2, double u) noexcept nogil:
    # The inverse of highest_order, for m > 28.
    cdef double root = math.sqrt(4.0 * t2 + (m - 28.0)) - 2.0 * math.sqrt(t2)
    return root * root / u


cdef inline void start_recurrence(
    const Terms* terms, double t, double u, double q, Recurrence* recurrence
) noexcept nogil:
    cdef V step
    cdef V powers = rising_powers(splat(q), &step), odd_factor = select(lanes_with(0), t, 1.0)
    cdef int i, count = vectors_for(min(<int>TILE_DEGREES, tile_length(terms), steps_of(terms, 0)))
    for i in range(count):
        (<V*>recurrence.powers)[i] = powers * (splat(t) if LANES == 1 and i & 1 else odd_factor)
        powers *= step
    recurrence.q_per_tile = lanes(&powers)[0]
    recurrence.t, recurrence.u = t, math.copysign(max(math.fabs(u), OFF_AXIS), u)
    # Near a pole degree n magnifies an error in t² by n², so it is rounded with care.
    recurrence.t2 = scalar_mad(-u, u, 1.0) if u * u < 0.5 else t * t
    recurrence.sectoral = rising_powers(splat(q * recurrence.u), &recurrence.sectoral_step)
    recurrence.sectoral_exponent = 0
    # q^n stays above exp(-300) unless n (1 - q) is large.
    recurrence.last_order, recurrence.may_fade = terms.top_degree, terms.top_degree * (1.0 - q) > 300.0 * q
    if terms.top_degree > 40 and math.fabs(u) < 1.0:
        recurrence.last_order = <int>highest_order(terms.top_order, recurrence.t2, math.fabs(u))


# What stays in the registers during a tile. Each A and B is named, as compilers would leave an array in memory.
cdef struct LumpedCoefficients:
    CosSin first
    CosSin second
    CosSin third
    CosSin fourth
    CosSin fifth

cdef struct Registers:
    V even
    V odd
    V t2
    LumpedCoefficients lumped
    LumpedCoefficients odd_lumped


cdef inline void copy_lumped(const LumpedCoefficients* source, LumpedCoefficients* target, int count) noexcept nogil:
    if count > 0:
        target.first.c, target.first.s = source.first.c, source.first.s
    if count > 1:
        target.second.c, target.second.s = source.second.c, source.second.s
    if count > 2:
        target.third.c, target.third.s = source.third.c, source.third.s
    if count > 3:
        target.fourth.c, target.fourth.s = source.fourth.c, source.fourth.s
    if count > 4:
        target.fifth.c, target.fifth.s = source.fifth.c, source.fifth.s


cdef inline void add_term(CosSin* lumped, const V* coefficients, V value) noexcept nogil:
    lumped.c, lumped.s = mad(coefficients[0], value, lumped.c), mad(coefficients[1], value, lumped.s)


cdef inline void add_terms(LumpedCoefficients* lumped, const V* step, V value, int count) noexcept nogil:
    add_term(&lumped.first, step + 1, value)
    if count > 1:
        add_term(&lumped.second, step + 3, value)
    if count > 2:
        add_term(&lumped.third, step + 5, value)
    if count > 3:
        add_term(&lumped.fourth, step + 7, value)
    if count > 4:
        add_term(&lumped.fifth, step + 9, value)


cdef inline void resume(const Recurrence* recurrence, Registers* now, int count, bint mirrored) noexcept nogil:
    now.even, now.odd, now.t2 = recurrence.even, recurrence.odd, splat(recurrence.t2)
    copy_lumped(<const LumpedCoefficients*>recurrence.lumped, &now.lumped, count)
    if mirrored:
        copy_lumped(<const LumpedCoefficients*>recurrence.odd_lumped, &now.odd_lumped, count)


cdef inline void suspend(Recurrence* recurrence, const Registers* now, int count, bint mirrored) noexcept nogil:
    recurrence.even, recurrence.odd = now.even * recurrence.q_per_tile, now.odd * recurrence.q_per_tile
    copy_lumped(&now.lumped, <LumpedCoefficients*>recurrence.lumped, count)
    if mirrored:
        copy_lumped(&now.odd_lumped, <LumpedCoefficients*>recurrence.odd_lumped, count)


cdef inline void even_step(Registers* now, const V* step, double power, int count) noexcept nogil:
    now.odd = mad(step[0], now.even, -now.odd)
    add_terms(&now.lumped, step, now.even * power, count)


cdef inline void odd_step(Registers* now, const V* step, double power, int count, bint mirrored) noexcept nogil:
    now.even = mad(step[0] * now.t2, now.odd, -now.even)
    if mirrored:
        add_terms(&now.odd_lumped, step, now.odd * power, count)
    else:
        add_terms(&now.lumped, step, now.odd * power, count)


cdef inline void two_steps(Registers* now, V even_factor, V odd_factor, bint folded) noexcept nogil:
    # The recurrence alone. In a folded series `even` is w_j of folding.pxi, and `odd` the one before.
    if folded:
        now.odd, now.even = now.even, mad(mad(even_factor, now.t2, odd_factor), now.even, -now.odd)
    else:
        now.odd = mad(even_factor, now.even, -now.odd)
        now.even = mad(odd_factor * now.t2, now.odd, -now.even)


cdef inline void add_to_both(CosSin* one, CosSin* other, const V* coefficients, V first, V second) noexcept nogil:
    cdef V c = in_register(coefficients[0]), s
    one.c, other.c = mad(c, first, one.c), mad(c, second, other.c)
    s = in_register(coefficients[1])
    one.s, other.s = mad(s, first, one.s), mad(s, second, other.s)


cdef inline void add_terms_to_both(
    LumpedCoefficients* one, LumpedCoefficients* other, const V* step, V first, V second, int count
) noexcept nogil:
    add_to_both(&one.first, &other.first, step + 1, first, second)
    if count > 1:
        add_to_both(&one.second, &other.second, step + 3, first, second)
    if count > 2:
        add_to_both(&one.third, &other.third, step + 5, first, second)


cdef inline void mirrored_steps(
    Registers* one, Registers* other, const V* step, const double* powers, const double* other_powers, int count
) noexcept nogil:
    # even_step and odd_step for two parallels, with each coefficient loaded once.
    cdef V factor = in_register(step[0])
    one.odd, other.odd = mad(factor, one.even, -one.odd), mad(factor, other.even, -other.odd)
    add_terms_to_both(&one.lumped, &other.lumped, step, one.even * powers[0], other.even * other_powers[0], count)
    step += 1 + 2 * count
    factor = in_register(step[0])
    one.even, other.even = mad(factor * one.t2, one.odd, -one.even), mad(factor * other.t2, other.odd, -other.even)
    add_terms_to_both(&one.odd_lumped, &other.odd_lumped, step, one.odd * powers[1], other.odd * other_powers[1], count)


cdef inline void folded_steps(Registers* one, Registers* other, const V* step, int count) noexcept nogil:
    # With one transfer there are two points. Each coefficient is then loaded once, or loads would set the pace.
    # The recurrence goes first, as the next step waits for it.
    two_steps(one, step[0], step[1 + 2 * count], True)
    one.even = in_register(one.even)
    if count == 1:
        two_steps(other, step[0], step[3], True)
        other.even = in_register(other.even)
        add_to_both(&one.lumped.first, &other.lumped.first, step + 1, one.odd, other.odd)
        add_to_both(&one.odd_lumped.first, &other.odd_lumped.first, step + 4, one.odd, other.odd)
    else:
        add_terms(&one.lumped, step, one.odd, count)
        add_terms(&one.odd_lumped, step + 1 + 2 * count, one.odd, count)


# A tile, and the points that are to go through it.
cdef struct TileWork:
    const V* tile
    int steps
    Recurrence** recurrences
    int points
    # NULL where nothing need be asked for.
    const NextTile* next_tile


cdef inline void sum_tile_with(const TileWork* work, int count, bint mirrored, bint folded) noexcept nogil:
    # With few transfers a step waits for the one before, so two points go side by side. The last may go with itself.
    # AVX-512 has the registers for two parallels of up to three, which halves the loads from its large tiles.
    cdef bint shares_loads = LANES == 8 and mirrored and not folded and count <= 3
    cdef bint in_twos = count + mirrored < 3 or shares_loads
    cdef Registers one, other
    cdef Recurrence* first
    cdef Recurrence* second
    cdef const V* step
    cdef Py_ssize_t k, steps = work.steps
    cdef int i = 0, width = 1 + 2 * count
    while i < work.points:
        first, second = work.recurrences[i], work.recurrences[min(i + 1, work.points - 1)]
        if work.next_tile != NULL:
            prefetch_tile(work.next_tile, i >> in_twos)
        resume(first, &one, count, mirrored)
        if in_twos:
            resume(second, &other, count, mirrored)
        step, k = work.tile, 0
        while folded and in_twos and k + 2 < steps:
            # Twice at a time, w_j and the one before need not change places.
            folded_steps(&one, &other, step, count)
            folded_steps(&one, &other, step + 2 * width, count)
            step, k = step + 4 * width, k + 4
        while k < steps:
            if folded:
                folded_steps(&one, &other, step, count)
            elif shares_loads:
                mirrored_steps(&one, &other, step, &first.powers[k], &second.powers[k], count)
            else:
                even_step(&one, step, first.powers[k], count)
                if in_twos:
                    even_step(&other, step, second.powers[k], count)
                odd_step(&one, step + width, first.powers[k + 1], count, mirrored)
                if in_twos:
                    odd_step(&other, step + width, second.powers[k + 1], count, mirrored)
            step, k = step + 2 * width, k + 2
        suspend(first, &one, count, mirrored)
        if in_twos:
            suspend(second, &other, count, mirrored)
        i += 1 + in_twos


cdef inline void sum_tile_with_up_to_four(const TileWork* work, int count, bint mirrored, bint folded) noexcept nogil:
    if count == 1:
        sum_tile_with(work, 1, mirrored, folded)
    elif count == 2:
        sum_tile_with(work, 2, mirrored, folded)
    elif count == 3:
        sum_tile_with(work, 3, mirrored, folded)
    else:
        sum_tile_with(work, 4, mirrored, folded)


cdef void sum_tile(const Terms* terms, const TileWork* work, bint mirrored) noexcept nogil:
    # Each number of transfers gets a loop of its own. A folded series is always mirrored.
    if terms.folded:
        sum_tile_with_up_to_four(work, terms.transfer_count, True, True)
    elif mirrored:
        sum_tile_with_up_to_four(work, terms.transfer_count, True, False)
    elif terms.transfer_count == 5:
        sum_tile_with(work, 5, False, False)
    else:
        sum_tile_with_up_to_four(work, terms.transfer_count, False, False)


cdef inline void skip_tile_with(const TileWork* work, int width, bint folded) noexcept nogil:
    # Four points side by side.
    cdef Recurrence** recurrences = work.recurrences
    cdef Registers a, b, c, d
    cdef const V* step
    cdef int _k, i, last = work.points - 1
    for i in range(0, work.points, 4):
        resume(recurrences[i], &a, 0, False)
        resume(recurrences[min(i + 1, last)], &b, 0, False)
        resume(recurrences[min(i + 2, last)], &c, 0, False)
        resume(recurrences[min(i + 3, last)], &d, 0, False)
        step = work.tile
        for _k in range(0, work.steps, 2):
            two_steps(&a, step[0], step[width], folded)
            two_steps(&b, step[0], step[width], folded)
            two_steps(&c, step[0], step[width], folded)
            two_steps(&d, step[0], step[width], folded)
            step += 2 * width
        suspend(recurrences[i], &a, 0, False)
        suspend(recurrences[min(i + 1, last)], &b, 0, False)
        suspend(recurrences[min(i + 2, last)], &c, 0, False)
        suspend(recurrences[min(i + 3, last)], &d, 0, False)


cdef void skip_tile(const Terms* terms, const TileWork* work) noexcept nogil:
    if terms.folded:
        skip_tile_with(work, 1 + 2 * terms.transfer_count, True)
    else:
        skip_tile_with(work, 1 + 2 * terms.transfer_count, False)


cdef inline void clear(CosSin* lumped, int count) noexcept nogil:
    cdef LumpedCoefficients zeros
    zeros.first = zeros.second = zeros.third = zeros.fourth = zeros.fifth = CosSin(splat(0.0), splat(0.0))
    copy_lumped(&zeros, <LumpedCoefficients*>lumped, count)


# The points of a group that are under way: those that add terms, and those that are still too small to.
cdef struct Queue:
    Recurrence* adding[BLOCK]
    Recurrence* waiting[BLOCK]
    int adding_count
    int waiting_count


cdef inline void enqueue(Queue* queue, Recurrence* recurrence, int end) noexcept nogil:
    # For the tile up to the step `end`.
    if recurrence.exponent or end <= recurrence.rises_at:
        queue.waiting[queue.waiting_count] = recurrence
        queue.waiting_count += 1
    else:
        queue.adding[queue.adding_count] = recurrence
        queue.adding_count += 1


cdef inline bint has_faded(const Recurrence* recurrence) noexcept nogil:
    # As it does far from the body. That ends a recurrence before its values turn subnormal and slow.
    return not any_lane(not_at_most(fabs(recurrence.even) + fabs(recurrence.odd), FADED))


cdef inline void requeue(Queue* queue, int end, bint may_fade) noexcept nogil:
    cdef Recurrence* recurrence
    cdef int i, count = queue.adding_count
    if may_fade:
        queue.adding_count = 0
        for i in range(count):
            if not (queue.adding[i].may_fade and has_faded(queue.adding[i])):
                enqueue(queue, queue.adding[i], end)
    count, queue.waiting_count = queue.waiting_count, 0
    for i in range(count):
        recurrence = queue.waiting[i]
        if recurrence.exponent and any_lane(below(1.0, fabs(recurrence.even) + fabs(recurrence.odd))):
            recurrence.even, recurrence.odd = recurrence.even * SCALE_DOWN, recurrence.odd * SCALE_DOWN
            recurrence.exponent -= 1
        if not has_faded(recurrence):
            enqueue(queue, recurrence, end)
        elif recurrence.exponent:
            # Where a group never comes to count, no higher one does.
            recurrence.last_order = -1


cdef inline void next_sectoral(Recurrence* recurrence) noexcept nogil:
    # The factor u^m of the sectoral recurrence (5), times q^m.
    recurrence.sectoral *= recurrence.sectoral_step
    if rarely(not any_lane(beyond(recurrence.sectoral, SCALE_DOWN))):
        recurrence.sectoral *= SCALE_UP
        recurrence.sectoral_exponent += 1


cdef inline void start_group(const Terms* terms, int m, Recurrence* recurrence, bint mirrored) noexcept nogil:
    recurrence.even, recurrence.odd, recurrence.exponent = recurrence.sectoral, splat(0.0), recurrence.sectoral_exponent
    recurrence.rises_at = 0
    if m > 28 and terms.top_degree - m > 2 * TILE_DEGREES:
        # In this order `min` passes over the NaN of the Earth's centre, which no int can hold.
        recurrence.rises_at = <int>min(1e6, lowest_degree(m, recurrence.t2, math.fabs(recurrence.u))) - (m + LANES)
    clear(recurrence.lumped, terms.transfer_count)
    if mirrored:
        clear(recurrence.odd_lumped, terms.transfer_count)
    next_sectoral(recurrence)


cdef inline bint sum_group(
    const Terms* terms, int m, Recurrence* recurrences, int points, bint mirrored, V* spare_tile
) noexcept nogil:
    # Leaves the group's A and B with each point whose last_order is still m or more. False if there was none to try.
    cdef TileWork work = TileWork(spare_tile, 0, NULL, 0, NULL)
    cdef Queue queue
    cdef NextTile sources
    cdef bint may_fade = False
    cdef int i, first = 0, total = steps_of(terms, m), length = tile_length(terms)
    queue.adding_count = queue.waiting_count = 0
    for i in range(points):
        if m <= recurrences[i].last_order:
            start_group(terms, m, recurrences + i, mirrored)
            enqueue(&queue, recurrences + i, length)
            may_fade |= recurrences[i].may_fade
    if not queue.adding_count + queue.waiting_count:
        return False
    while queue.adding_count + queue.waiting_count:
        work.steps = min(length, total - first)
        if terms.tiles != NULL:
            work.tile = terms.tiles + tile_offset(terms, m, first)
        else:
            make_tile(terms, m, first, work.steps, spare_tile)
        first += length
        if points > FEW_POINTS:
            sources = next_tile(terms, m, first) if first < total else next_tile(terms, m + LANES, 0)
            work.next_tile = &sources
        work.recurrences, work.points = queue.adding, queue.adding_count
        sum_tile(terms, &work, mirrored)
        if first >= total:
            break
        if queue.waiting_count:
            work.recurrences, work.points = queue.waiting, queue.waiting_count
            skip_tile(terms, &work)
        requeue(&queue, first + length, may_fade)
    return True
