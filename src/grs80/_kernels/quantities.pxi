# The quantities of a geopotential model, from the parts of its series (Deakin 1996 eqs 9-13; names as at ICGEM).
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

cdef struct Potential:
    Expansion rest
    # Of order 0, with V's coefficients as c and T's as s.
    Expansion zonal
    const Figure* figure
    double gm
    # The least r at which the normal field's series has converged, or 0 if no quantity needs that field.
    double deepest

# What is the same all along a parallel. It holds nothing but rows.
cdef struct Parallel:
    Position at
    Direction lat
    Row of_v[<int>EAST]
    Row of_t[<int>EAST]
    Row gamma

cdef struct Workspace:
    Recurrence state
    Parallel parallel
    Direction lon
    Row rest[<int>PARTS]
    Row correction[<int>PARTS]


cdef void sum_zonal(const Potential* potential, Workspace* work, int count) noexcept nogil:
    cdef int part
    start_series(&potential.zonal, &work.parallel.at, &work.state, count, False)
    finish_order(&potential.zonal.coefficients, &work.state, 0)
    form_terms(&potential.zonal.coefficients, &work.state, 0, 1.0)
    for part in range(<int>EAST):
        memcpy(work.parallel.of_v[part], work.state.terms[part][0], count * sizeof(V))
        memcpy(work.parallel.of_t[part], work.state.terms[part][1], count * sizeof(V))


cdef void find_parallel(const Potential* potential, Block* block, Workspace* work) noexcept nogil:
    # Along a grid's row it is found once and copied.
    cdef Parallel* parallel = &work.parallel
    cdef const V* lat = block.inputs[0]
    cdef const V* h = height_for(&potential.rest.placement, block.inputs[2])
    cdef Row* rows = <Row*>parallel
    cdef bint varies = False
    cdef int i, k, count
    for i in range(block.points):
        varies |= lanes(lat)[i] != lanes(lat)[0] or lanes(h)[i] != lanes(h)[0]
    count = block.count if varies else 1
    sincos_row(lat, block.degrees, parallel.lat.sine, parallel.lat.cosine, count)
    find_position(&potential.rest.placement, &parallel.lat, h, &parallel.at, count)
    sum_zonal(potential, work, count)
    if potential.deepest > 0.0:
        gravity_magnitude(potential.figure, True, &parallel.lat, h, parallel.gamma, count)
    if count < block.count:
        for k in range(<int>(sizeof(Parallel) // sizeof(Row))):
            for i in range(1, block.count):
                rows[k][i] = rows[k][0]
    for i in range(block.count):
        reject_lanes(block, i, below(parallel.at.r[i], potential.deepest), Cause.TOO_DEEP)


cdef struct Vector:
    # Along r, ψ and λ.
    V up
    V north
    V east


cdef inline Vector gradient(double gm, const Workspace* work, const Row* zonal, int i) noexcept nogil:
    cdef V scale = splat(gm) / work.parallel.at.r[i] / work.parallel.at.r[i]
    return Vector(
        -scale * (zonal[<int>RADIAL][i] + work.rest[<int>RADIAL][i]),
        scale * (zonal[<int>NORTH][i] + work.rest[<int>NORTH][i]),
        scale * work.rest[<int>EAST][i],
    )


cdef inline V length_of(V up, V north, V east) noexcept nogil:
    return sqrt(mad(up, up, mad(north, north, east * east)))


cdef void potential_of(
    double gm, const Workspace* work, const Row* zonal, Part part, Out out, int count
) noexcept nogil:
    cdef int i
    for i in range(count):
        out[i] = splat(gm) / work.parallel.at.r[i] * (zonal[<int>part][i] + work.rest[<int>part][i])


cdef void height_anomaly(double gm, const Workspace* work, Out out, int count) noexcept nogil:
    # Bruns's formula.
    cdef int i
    potential_of(gm, work, work.parallel.of_t, VALUE, out, count)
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
        d = gradient(potential.gm, work, work.parallel.of_t, i)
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
    cdef double gm = potential.gm, per_radian = 180.0 / M_PI if block.degrees else 1.0
    cdef double omega2 = potential.figure.field.omega2 if quantity == POTENTIAL or quantity == GRAVITY else 0.0
    cdef Row other, telluroid_gamma
    cdef Vector g
    cdef int i, count = block.count
    if quantity == GRAVITATIONAL_POTENTIAL or quantity == POTENTIAL:
        potential_of(gm, work, parallel.of_v, VALUE, out, count)
        for i in range(count):
            out[i] += 0.5 * omega2 * at.p[i] * at.p[i]
    elif quantity == DISTURBING_POTENTIAL:
        potential_of(gm, work, parallel.of_t, VALUE, out, count)
    elif quantity == GRAVITATION or quantity == GRAVITY:
        for i in range(count):
            g = gradient(gm, work, parallel.of_v, i)
            out[i] = length_of(g.up + omega2 * at.p[i] * at.u[i], g.north - omega2 * at.p[i] * at.t[i], g.east)
    elif quantity == HEIGHT_ANOMALY:
        height_anomaly(gm, work, out, count)
    elif quantity == GEOID_HEIGHT:
        height_anomaly(gm, work, out, count)
        for i in range(count):
            out[i] += work.correction[<int>VALUE][i]
    elif quantity == GRAVITY_DISTURBANCE:
        gravity_disturbance(potential, work, out, count)
    elif quantity == GRAVITY_ANOMALY:
        gravity_disturbance(potential, work, out, count)
        height_anomaly(gm, work, other, count)
        for i in range(count):
            other[i] = block.inputs[2][i] - other[i]
        gravity_magnitude(potential.figure, True, &parallel.lat, other, telluroid_gamma, count)
        for i in range(count):
            out[i] += parallel.gamma[i] - telluroid_gamma[i]
    elif quantity == GRAVITY_DISTURBANCE_SA:
        for i in range(count):
            out[i] = -gradient(gm, work, parallel.of_t, i).up
    elif quantity == GRAVITY_ANOMALY_SA:
        potential_of(gm, work, parallel.of_t, VALUE, other, count)
        for i in range(count):
            out[i] = -gradient(gm, work, parallel.of_t, i).up - 2.0 * other[i] / at.r[i]
    elif quantity == SECOND_R_DERIVATIVE:
        potential_of(gm, work, parallel.of_t, CURVATURE, out, count)
        for i in range(count):
            out[i] = out[i] / at.r[i] / at.r[i]
    elif quantity == DEFLECTION_NORTH:
        for i in range(count):
            out[i] = -per_radian * gradient(gm, work, parallel.of_t, i).north / parallel.gamma[i]
    else:
        for i in range(count):
            out[i] = -per_radian * gradient(gm, work, parallel.of_t, i).east / parallel.gamma[i]


cdef void find_acceleration(const Potential* potential, Block* block, Workspace* work) noexcept nogil:
    cdef Position* at = &work.parallel.at
    cdef Vector g
    cdef V from_axis
    cdef int i, count = block.count
    hypot_row(block.inputs[0], block.inputs[1], at.p, count)
    memcpy(at.z, block.inputs[2], count * sizeof(V))
    complete_position(at, count)
    for i in range(count):
        work.lon.cosine[i] = select(below(0.0, at.p[i]), block.inputs[0][i] / at.p[i], 1.0)
        work.lon.sine[i] = keep(below(0.0, at.p[i]), block.inputs[1][i] / at.p[i])
    sum_zonal(potential, work, count)
    sum_at_points(&potential.rest, at, &work.lon, &work.state, work.rest, count)
    for i in range(count):
        g = gradient(potential.gm, work, work.parallel.of_v, i)
        from_axis = g.up * at.u[i] - g.north * at.t[i]
        block.results[0][i] = from_axis * work.lon.cosine[i] - g.east * work.lon.sine[i]
        block.results[1][i] = from_axis * work.lon.sine[i] + g.east * work.lon.cosine[i]
        block.results[2][i] = g.up * at.t[i] + g.north * at.u[i]
