# The quantities of a geopotential model, from the parts of its series (Deakin 1996 eqs 10-13; names as at ICGEM).
#
# The series is split. Its low zonal terms, which are large and depend on no longitude, come twice: as they are for V,
# and less the normal field's for T. So T is never a difference of large numbers, and the rest serves both.

cpdef enum Quantity:
    GRAVITATIONAL_POTENTIAL
    POTENTIAL
    DISTURBING_POTENTIAL
    GRAVITATION
    GRAVITY
    HEIGHT_ANOMALY
    GRAVITY_DISTURBANCE
    GRAVITY_ANOMALY
    GRAVITY_DISTURBANCE_SA
    GRAVITY_ANOMALY_SA
    SECOND_R_DERIVATIVE
    DEFLECTION_NORTH
    DEFLECTION_EAST
    GEOID_HEIGHT

# A degree n of the low zonal terms, with the factors of P_n and P_n-1 in P_n+1 (Bonnet's recurrence, not normalised).
cdef struct Zonal:
    double of_v
    double of_t
    double rise
    double fall

cdef struct Potential:
    const Series* rest
    const Zonal* zonals
    int zonal_count
    const Figure* figure
    double gm
    # The least r at which the normal field's series has converged, or 0 if no quantity needs that field.
    double deepest

# What is the same all along a parallel. It holds nothing but rows.
cdef struct Parallel:
    Position at
    Row gm_over_r
    Row gamma
    Row of_v[<int>EAST]
    Row of_t[<int>EAST]
    Direction lat

cdef struct Workspace:
    Parallel parallel
    Direction lon
    Row rest[PARTS]


# q^n P_n on its way up the degrees, and the sums for V and for T.
cdef struct BonnetRecurrence:
    V qt
    V q2
    V before
    V now
    V of_v
    V of_t


cdef inline BonnetRecurrence start_zonals(V q, V t) noexcept nogil:
    # At degree 1. The central term, the largest, is added last.
    return BonnetRecurrence(q * t, q * q, splat(1.0), q * t, splat(0.0), splat(0.0))


cdef inline void add_zonal(const Zonal* zonal, BonnetRecurrence* bonnet) noexcept nogil:
    cdef V following = mad(zonal.rise * bonnet.qt, bonnet.now, -(zonal.fall * bonnet.q2 * bonnet.before))
    bonnet.of_v, bonnet.of_t = mad(zonal.of_v, bonnet.now, bonnet.of_v), mad(zonal.of_t, bonnet.now, bonnet.of_t)
    bonnet.before, bonnet.now = bonnet.now, following


cdef inline void finish_zonals(
    const Zonal* central, V of_v, V of_t, Parallel* parallel, Part part, int i
) noexcept nogil:
    parallel.of_v[<int>part][i], parallel.of_t[<int>part][i] = of_v + central.of_v, of_t + central.of_t


cdef void sum_zonal_values(const Potential* potential, Parallel* parallel, int count) noexcept nogil:
    # Two vectors side by side, or the last beside itself.
    cdef V radius = splat(potential.rest.radius)
    cdef BonnetRecurrence one, other
    cdef int i, j, n
    for i in range(0, count, 2):
        j = min(i + 1, count - 1)
        one = start_zonals(radius / parallel.at.r[i], parallel.at.t[i])
        other = start_zonals(radius / parallel.at.r[j], parallel.at.t[j])
        for n in range(1, potential.zonal_count):
            add_zonal(potential.zonals + n, &one)
            add_zonal(potential.zonals + n, &other)
        finish_zonals(potential.zonals, one.of_v, one.of_t, parallel, VALUE, i)
        finish_zonals(potential.zonals, other.of_v, other.of_t, parallel, VALUE, j)


cdef void sum_zonal_parts(const Potential* potential, Parallel* parallel, int count) noexcept nogil:
    # The slope is q^n dP_n/dt, by P'_n+1 = t P'_n + (n + 1) P_n.
    cdef const Zonal* zonals = potential.zonals
    cdef V q, slope, above, weighted, curvature, radial_v, radial_t, north_v, north_t
    cdef BonnetRecurrence bonnet
    cdef int i, n
    for i in range(count):
        q = slope = splat(potential.rest.radius) / parallel.at.r[i]
        bonnet, above, curvature = start_zonals(q, parallel.at.t[i]), splat(1.0), splat(0.0)
        radial_v = radial_t = north_v = north_t = splat(0.0)
        for n in range(1, potential.zonal_count):
            above += 1.0
            weighted = above * bonnet.now
            radial_v, radial_t = mad(zonals[n].of_v, weighted, radial_v), mad(zonals[n].of_t, weighted, radial_t)
            north_v, north_t = mad(zonals[n].of_v, slope, north_v), mad(zonals[n].of_t, slope, north_t)
            curvature = mad(zonals[n].of_t, mad(above, weighted, weighted), curvature)
            slope = mad(bonnet.qt, slope, q * weighted)
            add_zonal(zonals + n, &bonnet)
        finish_zonals(zonals, bonnet.of_v, bonnet.of_t, parallel, VALUE, i)
        finish_zonals(zonals, radial_v, radial_t, parallel, RADIAL, i)
        parallel.of_t[<int>CURVATURE][i] = curvature + 2.0 * zonals.of_t
        parallel.of_v[<int>NORTH][i] = north_v * parallel.at.u[i]
        parallel.of_t[<int>NORTH][i] = north_t * parallel.at.u[i]


cdef void repeat(V value, V* row, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        row[i] = value


cdef void compute_parallel(const Potential* potential, Block* block, Parallel* parallel, int count) noexcept nogil:
    cdef const V* h = height_for(potential.rest, block.inputs[2])
    cdef int i
    sincos_of_latitudes(block.inputs[0], block.degrees, parallel.lat.sine, parallel.lat.cosine, count)
    find_position(potential.rest, &parallel.lat, h, &parallel.at, count)
    for i in range(count):
        parallel.gm_over_r[i] = splat(potential.gm) / parallel.at.r[i]
    if potential.rest.parts == 1 << VALUE:
        sum_zonal_values(potential, parallel, count)
    else:
        sum_zonal_parts(potential, parallel, count)
    if potential.deepest > 0.0:
        gravity_magnitude(potential.figure, True, parallel.lat.sine, parallel.lat.cosine, h, parallel.gamma, count)


cdef inline bint is_one_parallel(const V* lat, const V* h, int count) noexcept nogil:
    cdef Mask varies = no_lanes()
    cdef int i
    for i in range(count):
        varies |= below(0.0, fabs(lat[i] - lanes(lat)[0]) + fabs(h[i] - lanes(h)[0]))
    return not any_lane(varies)


cdef void repeat_for_values(const Potential* potential, Block* block, Parallel* parallel, bint may_keep) noexcept nogil:
    # The few rows that a series without derivatives needs can be kept for the blocks that follow.
    cdef V* rows[8]
    cdef int k
    rows[0], rows[1], rows[2] = &parallel.at.p[0], &parallel.at.r[0], &parallel.gamma[0]
    rows[3], rows[4], rows[5] = &parallel.at.t[0], &parallel.at.u[0], &parallel.gm_over_r[0]
    rows[6], rows[7] = &parallel.of_v[<int>VALUE][0], &parallel.of_t[<int>VALUE][0]
    if not block.has_kept:
        compute_parallel(potential, block, parallel, 1)
        for k in range(8):
            block.kept[k] = rows[k][0]
        block.has_kept = may_keep
    for k in range(8):
        repeat(block.kept[k], rows[k], block.count)


cdef void find_parallel(const Potential* potential, Block* block, Parallel* parallel, bint is_alone) noexcept nogil:
    # Along a grid's row it is found once and copied. `is_alone` says that the kernel has no other potential.
    cdef const V* h = height_for(potential.rest, block.inputs[2])
    cdef bint constant = block.constant & 0b101 == 0b101
    cdef int i, k
    if not (constant or is_one_parallel(block.inputs[0], h, block.count)):
        compute_parallel(potential, block, parallel, block.count)
    elif potential.rest.parts == 1 << VALUE:
        repeat_for_values(potential, block, parallel, constant and is_alone)
    else:
        compute_parallel(potential, block, parallel, 1)
        for k in range(<int>(sizeof(Parallel) // sizeof(Row)) if block.count > 1 else 0):
            repeat((<Row*>parallel)[k][0], (<Row*>parallel)[k], block.count)
    for i in range(block.count):
        reject_lanes(block, i, below(parallel.at.r[i], potential.deepest), Cause.TOO_DEEP)


cdef struct Vector:
    # Along r, ψ and λ.
    V up
    V north
    V east


cdef inline Vector gradient(const Workspace* work, const Row* zonal, int i) noexcept nogil:
    cdef V scale = work.parallel.gm_over_r[i] / work.parallel.at.r[i]
    return Vector(
        -scale * (zonal[<int>RADIAL][i] + work.rest[<int>RADIAL][i]),
        scale * (zonal[<int>NORTH][i] + work.rest[<int>NORTH][i]),
        scale * work.rest[<int>EAST][i],
    )


cdef inline V length_of(V up, V north, V east) noexcept nogil:
    return sqrt(mad(up, up, mad(north, north, east * east)))


cdef void potential_of(const Workspace* work, const Row* zonal, Part part, Out out, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        out[i] = work.parallel.gm_over_r[i] * (zonal[<int>part][i] + work.rest[<int>part][i])


cdef void height_anomaly(const Workspace* work, Out out, int count) noexcept nogil:
    # Bruns's formula.
    cdef int i
    potential_of(work, work.parallel.of_t, VALUE, out, count)
    for i in range(count):
        out[i] /= work.parallel.gamma[i]


cdef void gravity_disturbance(const Potential* potential, const Workspace* work, Out out, int count) noexcept nogil:
    # |γ + δ| - |γ| = δ·(2γ + δ)/(|γ + δ| + |γ|), with δ the gradient of T.
    cdef const Position* at = &work.parallel.at
    cdef Row from_axis, along_axis
    cdef Vector d
    cdef V up, north
    cdef int i
    meridian_gravity(potential.figure, True, at.p, at.z, from_axis, along_axis, count)
    for i in range(count):
        d = gradient(work, work.parallel.of_t, i)
        up = from_axis[i] * at.u[i] + along_axis[i] * at.t[i]
        north = along_axis[i] * at.u[i] - from_axis[i] * at.t[i]
        out[i] = (d.up * (2.0 * up + d.up) + d.north * (2.0 * north + d.north) + d.east * d.east) / (
            length_of(up + d.up, north + d.north, d.east) + work.parallel.gamma[i]
        )


cdef void find_quantity(
    Quantity quantity, const Potential* potential, const Block* block, const Workspace* work, Out out
) noexcept nogil:
    cdef const Parallel* parallel = &work.parallel
    cdef const Position* at = &parallel.at
    cdef double per_radian = 180.0 / M_PI if block.degrees else 1.0
    cdef double omega2 = potential.figure.field.omega2 if quantity == POTENTIAL or quantity == GRAVITY else 0.0
    cdef Row other, telluroid_gamma
    cdef Vector g
    cdef int i, count = block.count
    if quantity == GRAVITATIONAL_POTENTIAL or quantity == POTENTIAL:
        potential_of(work, parallel.of_v, VALUE, out, count)
        for i in range(count):
            out[i] += 0.5 * omega2 * at.p[i] * at.p[i]
    elif quantity == DISTURBING_POTENTIAL:
        potential_of(work, parallel.of_t, VALUE, out, count)
    elif quantity == GRAVITATION or quantity == GRAVITY:
        for i in range(count):
            g = gradient(work, parallel.of_v, i)
            out[i] = length_of(g.up + omega2 * at.p[i] * at.u[i], g.north - omega2 * at.p[i] * at.t[i], g.east)
    elif quantity == HEIGHT_ANOMALY:
        height_anomaly(work, out, count)
    elif quantity == GRAVITY_DISTURBANCE:
        gravity_disturbance(potential, work, out, count)
    elif quantity == GRAVITY_ANOMALY:
        gravity_disturbance(potential, work, out, count)
        height_anomaly(work, other, count)
        for i in range(count):
            other[i] = block.inputs[2][i] - other[i]
        gravity_magnitude(potential.figure, True, parallel.lat.sine, parallel.lat.cosine, other, telluroid_gamma, count)
        for i in range(count):
            out[i] += parallel.gamma[i] - telluroid_gamma[i]
    elif quantity == GRAVITY_DISTURBANCE_SA:
        for i in range(count):
            out[i] = -gradient(work, parallel.of_t, i).up
    elif quantity == GRAVITY_ANOMALY_SA:
        potential_of(work, parallel.of_t, VALUE, other, count)
        for i in range(count):
            out[i] = -gradient(work, parallel.of_t, i).up - 2.0 * other[i] / at.r[i]
    elif quantity == SECOND_R_DERIVATIVE:
        potential_of(work, parallel.of_t, CURVATURE, out, count)
        for i in range(count):
            out[i] = out[i] / at.r[i] / at.r[i]
    elif quantity == DEFLECTION_NORTH:
        for i in range(count):
            out[i] = -per_radian * gradient(work, parallel.of_t, i).north / parallel.gamma[i]
    else:
        for i in range(count):
            out[i] = -per_radian * gradient(work, parallel.of_t, i).east / parallel.gamma[i]


cdef void reject_overflows(Block* block, int result_count) noexcept nogil:
    cdef int i, k
    for k in range(result_count):
        for i in range(block.count):
            reject_lanes(block, i, beyond(block.results[k][i], DBL_MAX), Cause.TOO_DEEP)


cdef struct QuantitySettings:
    # Either has no series if no quantity needs it.
    Potential field
    Potential geoid
    const Series* correction
    # Whether the parts of the long series follow lat, lon and h as inputs, and need not be summed.
    bint given
    int quantity_count
    Quantity quantities[MAX_RESULTS]


cdef int obtain_parts(const Series* series, Block* block, Workspace* work, int source) noexcept nogil:
    # source is the input that holds the first part, if they are given. Returns the next one.
    cdef int part
    if not (<const QuantitySettings*>block.settings).given:
        sum_at_points(series, &work.parallel.at, &work.lon, block, work.rest)
        return source
    for part in range(PARTS):
        if series.parts >> part & 1:
            copy_row(block.inputs[source], work.rest[part], block.count)
            source += 1
    return source


cdef void quantities_block(Block* block) noexcept nogil:
    cdef const QuantitySettings* settings = <const QuantitySettings*>block.settings
    cdef Workspace work
    cdef int i, k, source = 3
    if not settings.given:
        direction_of(block, 1, &work.lon)
    if settings.field.rest != NULL:
        find_parallel(&settings.field, block, &work.parallel, settings.geoid.rest == NULL)
        source = obtain_parts(settings.field.rest, block, &work, source)
        for k in range(settings.quantity_count):
            if settings.quantities[k] != GEOID_HEIGHT:
                find_quantity(settings.quantities[k], &settings.field, block, &work, block.results[k])
    for k in range(settings.quantity_count):
        if settings.quantities[k] == GEOID_HEIGHT:
            find_parallel(&settings.geoid, block, &work.parallel, settings.field.rest == NULL)
            source = obtain_parts(settings.geoid.rest, block, &work, source)
            height_anomaly(&work, block.results[k], block.count)
            obtain_parts(settings.correction, block, &work, source)
            for i in range(block.count):
                block.results[k][i] += work.rest[<int>VALUE][i]
            break
    reject_overflows(block, settings.quantity_count)


cdef void parts_block(Block* block) noexcept nogil:
    # The wanted parts of a series by themselves.
    cdef const Series* series = <const Series*>block.settings
    cdef Workspace work
    cdef int part, k = 0
    direction_of_latitude(block, 0, &work.parallel.lat)
    direction_of(block, 1, &work.lon)
    find_position(series, &work.parallel.lat, block.inputs[2], &work.parallel.at, block.count)
    sum_at_points(series, &work.parallel.at, &work.lon, block, work.rest)
    for part in range(PARTS):
        if series.parts >> part & 1:
            copy_row(work.rest[part], block.results[k], block.count)
            k += 1
