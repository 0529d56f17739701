# Sums over the degree n of coefficient times q^n P_nm(t), for a group of orders m at a time: see tiles.pxi.
# t and u are the sine and cosine of the geocentric latitude, and q is a/r.
#
# The lanes hold orders, not points. So one point keeps them all busy, and nothing about it depends on any other.
# At odd steps the recurrence runs on p/t, which saves a product. Values that would underflow carry an exponent of their
# own (Fukushima 2012).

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
    #endif
        return x;
    }
    """
    # Short of registers, a compiler would load the value again for each use.
    V in_register "grs80_in_register"(V x)

cdef enum:
    # So many tracks may lie on the stack, which in a thread can be as small as 128 KB.
    FEW_POINTS = 4

# The factors of cos mλ and sin mλ, or the real and imaginary part of a number.
cdef struct Pair:
    V c
    V s

# A point's way through the series.
cdef struct Track:
    # The true values are 2^(-600 exponent) times these. While that is not 1 they are far too small to count.
    V even
    V odd
    # Where the point's mirror image in the equator is wanted too, the odd steps' terms are kept apart.
    Pair sums[MOST_SUMS]
    Pair odd_sums[MOST_SUMS]
    # q^k, and t q^k at the odd steps.
    double powers[STRETCH]
    # (q u)^m and exp(i m λ), and what takes each to the next group.
    V sectoral
    Pair phase
    Pair turn
    Pair totals[MOST_SUMS]
    V sectoral_step
    double t2
    double stretch_power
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


cdef inline void start_track(const Terms* terms, double t, double u, double q, Track* track) noexcept nogil:
    cdef V step
    cdef V powers = rising_powers(splat(q), &step), odd_factor = select(lanes_with(0), t, 1.0)
    cdef int i, count = vectors_for(min(<int>STRETCH, steps_of(terms, 0)))
    for i in range(count):
        (<V*>track.powers)[i] = powers * (splat(t) if LANES == 1 and i & 1 else odd_factor)
        powers *= step
    track.stretch_power, track.t, track.u = lanes(&powers)[0], t, math.copysign(max(math.fabs(u), OFF_AXIS), u)
    # Near a pole degree n magnifies an error in t² by n², so it is rounded with care.
    track.t2 = scalar_mad(-u, u, 1.0) if u * u < 0.5 else t * t
    track.sectoral, track.sectoral_exponent = rising_powers(splat(q * track.u), &track.sectoral_step), 0
    # q^n stays above exp(-300) unless n (1 - q) is large.
    track.last_order, track.may_fade = terms.top_degree, terms.top_degree * (1.0 - q) > 300.0 * q
    if terms.top_degree > 40 and math.fabs(u) < 1.0:
        track.last_order = <int>highest_order(terms.top_order, track.t2, math.fabs(u))


# What a stretch keeps in registers. The sums are named, as compilers would leave an array in memory.
cdef struct Sums:
    Pair first
    Pair second
    Pair third
    Pair fourth
    Pair fifth

cdef struct Running:
    V even
    V odd
    V t2
    Sums sums
    Sums odd_sums


cdef inline void copy_sums(const Sums* source, Sums* target, int count) noexcept nogil:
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


cdef inline void add_term(Pair* sum, const V* coefficients, V value) noexcept nogil:
    sum.c, sum.s = mad(coefficients[0], value, sum.c), mad(coefficients[1], value, sum.s)


cdef inline void add_terms(Sums* sums, const V* step, V value, int count) noexcept nogil:
    add_term(&sums.first, step + 1, value)
    if count > 1:
        add_term(&sums.second, step + 3, value)
    if count > 2:
        add_term(&sums.third, step + 5, value)
    if count > 3:
        add_term(&sums.fourth, step + 7, value)
    if count > 4:
        add_term(&sums.fifth, step + 9, value)


cdef inline void resume(const Track* track, Running* now, int count, bint mirrored) noexcept nogil:
    now.even, now.odd, now.t2 = track.even, track.odd, splat(track.t2)
    copy_sums(<const Sums*>track.sums, &now.sums, count)
    if mirrored:
        copy_sums(<const Sums*>track.odd_sums, &now.odd_sums, count)


cdef inline void suspend(Track* track, const Running* now, int count, bint mirrored) noexcept nogil:
    track.even, track.odd = now.even * track.stretch_power, now.odd * track.stretch_power
    copy_sums(&now.sums, <Sums*>track.sums, count)
    if mirrored:
        copy_sums(&now.odd_sums, <Sums*>track.odd_sums, count)


cdef inline void even_step(Running* now, const V* step, double power, int count) noexcept nogil:
    now.odd = mad(step[0], now.even, -now.odd)
    add_terms(&now.sums, step, now.even * power, count)


cdef inline void odd_step(Running* now, const V* step, double power, int count, bint mirrored) noexcept nogil:
    now.even = mad(step[0] * now.t2, now.odd, -now.even)
    if mirrored:
        add_terms(&now.odd_sums, step, now.odd * power, count)
    else:
        add_terms(&now.sums, step, now.odd * power, count)


cdef inline void two_steps(Running* now, V even_factor, V odd_factor, bint folded) noexcept nogil:
    # The recurrence alone. In a folded series `even` is y_j, and `odd` the one before.
    if folded:
        now.odd, now.even = now.even, mad(mad(even_factor, now.t2, odd_factor), now.even, -now.odd)
    else:
        now.odd = mad(even_factor, now.even, -now.odd)
        now.even = mad(odd_factor * now.t2, now.odd, -now.even)


cdef inline void add_to_both(Pair* one, Pair* other, const V* coefficients, V first, V second) noexcept nogil:
    cdef V c = in_register(coefficients[0]), s
    one.c, other.c = mad(c, first, one.c), mad(c, second, other.c)
    s = in_register(coefficients[1])
    one.s, other.s = mad(s, first, one.s), mad(s, second, other.s)


cdef inline void folded_steps(Running* one, Running* other, const V* step, int count) noexcept nogil:
    # With one sum there are two points. Each coefficient is then loaded once, or loads would set the pace.
    # The recurrence goes first, as the next step waits for it.
    two_steps(one, step[0], step[1 + 2 * count], True)
    one.even = in_register(one.even)
    if count == 1:
        two_steps(other, step[0], step[3], True)
        other.even = in_register(other.even)
        add_to_both(&one.sums.first, &other.sums.first, step + 1, one.odd, other.odd)
        add_to_both(&one.odd_sums.first, &other.odd_sums.first, step + 4, one.odd, other.odd)
    else:
        add_terms(&one.sums, step, one.odd, count)
        add_terms(&one.odd_sums, step + 1 + 2 * count, one.odd, count)


# A tile, and the tracks that are to go through it.
cdef struct Stretch:
    const V* tile
    int steps
    Track** tracks
    int points
    # NULL where nothing need be asked for.
    const Upcoming* upcoming


cdef inline void add_stretch_with(const Stretch* stretch, int count, bint mirrored, bint folded) noexcept nogil:
    # With few sums a step waits for the one before, so two points go side by side. The last may be its own partner.
    cdef bint in_twos = count + mirrored < 3
    cdef Running one, other
    cdef Track* first
    cdef Track* second
    cdef const V* step
    cdef Py_ssize_t k, steps = stretch.steps
    cdef int i = 0, width = 1 + 2 * count
    while i < stretch.points:
        first, second = stretch.tracks[i], stretch.tracks[min(i + 1, stretch.points - 1)]
        if stretch.upcoming != NULL:
            ask_for(stretch.upcoming, i >> in_twos)
        resume(first, &one, count, mirrored)
        if in_twos:
            resume(second, &other, count, mirrored)
        step, k = stretch.tile, 0
        while folded and in_twos and k + 2 < steps:
            # Twice at a time, y_j and the one before need not change places.
            folded_steps(&one, &other, step, count)
            folded_steps(&one, &other, step + 2 * width, count)
            step, k = step + 4 * width, k + 4
        while k < steps:
            if folded:
                folded_steps(&one, &other, step, count)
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


cdef inline void add_up_to_four(const Stretch* stretch, int count, bint mirrored, bint folded) noexcept nogil:
    if count == 1:
        add_stretch_with(stretch, 1, mirrored, folded)
    elif count == 2:
        add_stretch_with(stretch, 2, mirrored, folded)
    elif count == 3:
        add_stretch_with(stretch, 3, mirrored, folded)
    else:
        add_stretch_with(stretch, 4, mirrored, folded)


cdef void add_stretch(const Terms* terms, const Stretch* stretch, bint mirrored) noexcept nogil:
    # Each number of sums gets a loop of its own. A folded series is always mirrored.
    if terms.folded:
        add_up_to_four(stretch, terms.sum_count, True, True)
    elif mirrored:
        add_up_to_four(stretch, terms.sum_count, True, False)
    elif terms.sum_count == 5:
        add_stretch_with(stretch, 5, False, False)
    else:
        add_up_to_four(stretch, terms.sum_count, False, False)


cdef inline void skip_stretch_with(const Stretch* stretch, int width, bint folded) noexcept nogil:
    # Four points side by side.
    cdef Track** tracks = stretch.tracks
    cdef Running a, b, c, d
    cdef const V* step
    cdef int _k, i, last = stretch.points - 1
    for i in range(0, stretch.points, 4):
        resume(tracks[i], &a, 0, False)
        resume(tracks[min(i + 1, last)], &b, 0, False)
        resume(tracks[min(i + 2, last)], &c, 0, False)
        resume(tracks[min(i + 3, last)], &d, 0, False)
        step = stretch.tile
        for _k in range(0, stretch.steps, 2):
            two_steps(&a, step[0], step[width], folded)
            two_steps(&b, step[0], step[width], folded)
            two_steps(&c, step[0], step[width], folded)
            two_steps(&d, step[0], step[width], folded)
            step += 2 * width
        suspend(tracks[i], &a, 0, False)
        suspend(tracks[min(i + 1, last)], &b, 0, False)
        suspend(tracks[min(i + 2, last)], &c, 0, False)
        suspend(tracks[min(i + 3, last)], &d, 0, False)


cdef void skip_stretch(const Terms* terms, const Stretch* stretch) noexcept nogil:
    if terms.folded:
        skip_stretch_with(stretch, 1 + 2 * terms.sum_count, True)
    else:
        skip_stretch_with(stretch, 1 + 2 * terms.sum_count, False)


cdef inline void clear(Pair* sums, int count) noexcept nogil:
    cdef Sums zeros
    zeros.first = zeros.second = zeros.third = zeros.fourth = zeros.fifth = Pair(splat(0.0), splat(0.0))
    copy_sums(&zeros, <Sums*>sums, count)


# The tracks of a group that are under way: those that add terms, and those that are still too small to.
cdef struct Queue:
    Track* adding[BLOCK]
    Track* waiting[BLOCK]
    int adding_count
    int waiting_count


cdef inline void enqueue(Queue* queue, Track* track, int end) noexcept nogil:
    # For the stretch up to the step `end`.
    if track.exponent or end <= track.rises_at:
        queue.waiting[queue.waiting_count] = track
        queue.waiting_count += 1
    else:
        queue.adding[queue.adding_count] = track
        queue.adding_count += 1


cdef inline bint has_faded(const Track* track) noexcept nogil:
    # As it does far from the body. That ends a track before its values turn subnormal and slow.
    return not any_lane(not_at_most(fabs(track.even) + fabs(track.odd), FADED))


cdef inline void requeue(Queue* queue, int end, bint may_fade) noexcept nogil:
    cdef Track* track
    cdef int i, count = queue.adding_count
    if may_fade:
        queue.adding_count = 0
        for i in range(count):
            if not (queue.adding[i].may_fade and has_faded(queue.adding[i])):
                enqueue(queue, queue.adding[i], end)
    count, queue.waiting_count = queue.waiting_count, 0
    for i in range(count):
        track = queue.waiting[i]
        if track.exponent and any_lane(below(1.0, fabs(track.even) + fabs(track.odd))):
            track.even, track.odd = track.even * SCALE_DOWN, track.odd * SCALE_DOWN
            track.exponent -= 1
        if not has_faded(track):
            enqueue(queue, track, end)
        elif track.exponent:
            # Where a group never comes to count, no higher one does.
            track.last_order = -1


cdef inline void next_sectoral(Track* track) noexcept nogil:
    track.sectoral *= track.sectoral_step
    if rarely(not any_lane(beyond(track.sectoral, SCALE_DOWN))):
        track.sectoral *= SCALE_UP
        track.sectoral_exponent += 1


cdef inline void start_group(const Terms* terms, int m, Track* track, bint mirrored) noexcept nogil:
    track.even, track.odd, track.exponent = track.sectoral, splat(0.0), track.sectoral_exponent
    track.rises_at = 0
    if m > 28 and terms.top_degree - m > 2 * STRETCH:
        # In this order `min` passes over the NaN of the Earth's centre, which no int can hold.
        track.rises_at = <int>min(1e6, lowest_degree(m, track.t2, math.fabs(track.u))) - (m + LANES)
    clear(track.sums, terms.sum_count)
    if mirrored:
        clear(track.odd_sums, terms.sum_count)
    next_sectoral(track)


cdef inline bint sum_group(
    const Terms* terms, int m, Track* tracks, int points, bint mirrored, V* spare_tile
) noexcept nogil:
    # Leaves the group's sums in each track whose last_order is still m or more. False if there was none to try.
    cdef Stretch stretch = Stretch(spare_tile, 0, NULL, 0, NULL)
    cdef Queue queue
    cdef Upcoming sources
    cdef bint may_fade = False
    cdef int i, first = 0, total = steps_of(terms, m), length = stretch_length(terms)
    queue.adding_count = queue.waiting_count = 0
    for i in range(points):
        if m <= tracks[i].last_order:
            start_group(terms, m, tracks + i, mirrored)
            enqueue(&queue, tracks + i, length)
            may_fade |= tracks[i].may_fade
    if not queue.adding_count + queue.waiting_count:
        return False
    while queue.adding_count + queue.waiting_count:
        stretch.steps = min(length, total - first)
        if terms.tiles != NULL:
            stretch.tile = terms.tiles + tile_offset(terms, m, first)
        else:
            make_tile(terms, m, first, stretch.steps, spare_tile)
        first += length
        if points > FEW_POINTS:
            sources = upcoming(terms, m, first) if first < total else upcoming(terms, m + LANES, 0)
            stretch.upcoming = &sources
        stretch.tracks, stretch.points = queue.adding, queue.adding_count
        add_stretch(terms, &stretch, mirrored)
        if first >= total:
            break
        if queue.waiting_count:
            stretch.tracks, stretch.points = queue.waiting, queue.waiting_count
            skip_stretch(terms, &stretch)
        requeue(&queue, first + length, may_fade)
    return True
