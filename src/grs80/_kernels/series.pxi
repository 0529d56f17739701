# A spherical-harmonic series (Deakin 1996 eq. 9) at points, and its Fourier coefficients along parallels.

cdef struct Placement:
    Shape shape
    # The series' reference radius, or 0 for a series on the unit sphere.
    double radius
    # Whether it is taken on the ellipsoid, whatever a point's height.
    bint on_surface

cdef struct Expansion:
    Coefficients coefficients
    Placement placement

cdef Row ZEROS

cdef struct Position:
    Row p
    Row z
    Row r
    Row t
    Row u


cdef void complete_position(Position* at, int count) noexcept nogil:
    # From p and z. Beyond a pole p and u are negative, which continues every part smoothly down the far meridian.
    cdef V t, u, polar
    cdef int i
    hypot_row(at.p, at.z, at.r, count)
    for i in range(count):
        t, u = at.z[i] / at.r[i], at.p[i] / at.r[i]
        # Near a pole degree n magnifies an error in t by n², so t is rounded with care.
        polar = copysign(1.0 - u * u / (1.0 + fabs(t)), t)
        at.t[i], at.u[i] = select(below(0.9, fabs(t)), polar, t), u


cdef inline const V* height_for(const Placement* placement, const V* h) noexcept nogil:
    if placement.on_surface:
        return ZEROS
    return h


cdef void find_position(const Placement* placement, const Direction* lat, In h, Position* at, int count) noexcept nogil:
    to_meridian_plane(&placement.shape, lat, height_for(placement, h), at.p, at.z, count)
    complete_position(at, count)


cdef void start_series(
    const Expansion* series, const Position* at, Recurrence* state, int count, bint mirrored
) noexcept nogil:
    cdef double radius = series.placement.radius
    cdef int i
    for i in range(count):
        state.t[i], state.u[i] = at.t[i], at.u[i]
        state.q[i] = splat(radius) / at.r[i] if radius > 0.0 else splat(1.0)
    start_orders(&series.coefficients, state, count, mirrored)


cdef void start_turning(Direction* multiple, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        multiple.cosine[i], multiple.sine[i] = splat(1.0), splat(0.0)


cdef void turn(Out cosine, Out sine, const Direction* lon, int count) noexcept nogil:
    # From mλ to (m + 1)λ.
    cdef V c, s
    cdef int i
    for i in range(count):
        c, s = cosine[i], sine[i]
        cosine[i] = mad(c, lon.cosine[i], -s * lon.sine[i])
        sine[i] = mad(s, lon.cosine[i], c * lon.sine[i])


cdef inline void add_terms(In a, In b, const Direction* multiple, Out total, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        total[i] += mad(a[i], multiple.cosine[i], b[i] * multiple.sine[i])


cdef void sum_at_points(
    const Expansion* series, const Position* at, const Direction* lon, Recurrence* state, Row* parts, int count
) noexcept nogil:
    cdef Direction multiple
    cdef bint more = True
    cdef int part, m = 0
    start_series(series, at, state, count, False)
    start_turning(&multiple, count)
    for part in range(<int>PARTS):
        memset(parts[part], 0, count * sizeof(V))
    while more:
        more = finish_order(&series.coefficients, state, m)
        form_terms(&series.coefficients, state, m, 1.0)
        for part in range(<int>PARTS):
            if series.coefficients.parts >> part & 1:
                add_terms(state.terms[part][0], state.terms[part][1], &multiple, parts[part], count)
        turn(multiple.cosine, multiple.sine, lon, count)
        m += 1


cdef void sum_on_parallels(
    const Expansion* series, const Position* at, Recurrence* state, double[:, :, :, ::1] spectra, int points
) noexcept nogil:
    # spectra[side, part, parallel] starts at zero and gets Z_m, real and imaginary: the part is Σ Re(Z_m exp(i m λ)).
    cdef bint more = True
    cdef int i, side, part, slot, m = 0
    start_series(series, at, state, vectors_for(points), spectra.shape[0] == 2)
    while more:
        more = finish_order(&series.coefficients, state, m)
        for side in range(spectra.shape[0]):
            form_terms(&series.coefficients, state, m, 1.0 - 2.0 * side)
            slot = 0
            for part in range(<int>PARTS):
                if series.coefficients.parts >> part & 1:
                    for i in range(points):
                        spectra[side, slot, i, 2 * m] = lanes(state.terms[part][0])[i]
                        spectra[side, slot, i, 2 * m + 1] = -lanes(state.terms[part][1])[i]
                    slot += 1
        m += 1


cdef void sum_fourier(
    const double[:, ::1] spectra, const double* degrees_east, double[:, ::1] values, int first, int points
) noexcept nogil:
    # Term by term, for longitudes that suit no FFT. The values start at zero.
    cdef Direction lon, multiple
    cdef Row angle
    cdef double* row
    cdef double a, b
    cdef int i, j, m, count = load_row(degrees_east, points, angle)
    sincos_row(angle, True, lon.sine, lon.cosine, count)
    start_turning(&multiple, count)
    for m in range(spectra.shape[1] // 2):
        for j in range(spectra.shape[0]):
            a, b, row = spectra[j, 2 * m], -spectra[j, 2 * m + 1], &values[j, first]
            for i in range(points // LANES):
                (<V*>row)[i] += mad(a, multiple.cosine[i], b * multiple.sine[i])
            for i in range(points - points % LANES, points):
                row[i] += scalar_mad(a, lanes(multiple.cosine)[i], b * lanes(multiple.sine)[i])
        turn(multiple.cosine, multiple.sine, &lon, count)
