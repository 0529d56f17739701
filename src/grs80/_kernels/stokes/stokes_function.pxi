# Stokes' function and its modifications, of the haversine s² = sin²(ψ/2).

cdef enum:
    PIECE_TERMS = 8

cdef struct Modification:
    # The haversine beyond which the kernel is zero, and a constant taken off within.
    double cap
    double shift
    # The low degrees taken off, as polynomial pieces in tan(ψ/4), or NULL.
    const double* pieces
    int piece_count
    double pieces_per_unit


cdef inline V stokes_of(V s, V haversine) noexcept nogil:
    # Deakin 1996 eq. 14, after Heiskanen and Moritz 1967.
    cdef V cosine = mad(-2.0, haversine, 1.0)
    return (splat(1.0) / s + mad(-6.0, s, 1.0)) - cosine * mad(3.0, logarithm(s + haversine), 5.0)


cdef void stokes_function_block(Block* block) noexcept nogil:
    cdef double half_turn = 180.0 if block.degrees else M_PI
    cdef const V* psi = block.inputs[0]
    cdef Row half, sine, cosine
    cdef int i, count = block.count
    for i in range(count):
        half[i] = 0.5 * psi[i]
    sincos_row(half, block.degrees, sine, cosine, count)
    for i in range(count):
        block.results[0][i] = stokes_of(sine[i], sine[i] * sine[i])
        reject_lanes(block, i, below(psi[i], 1e-300) | below(half_turn, psi[i]), Cause.BAD_DISTANCE)


cdef void remove_low_degrees(const Modification* kernel, In haversine, Out values, int count) noexcept nogil:
    cdef double last = kernel.piece_count - 1e-9, per_unit = kernel.pieces_per_unit, at
    cdef Row position
    cdef int i, piece
    for i in range(count):
        position[i] = lesser(per_unit * sqrt(haversine[i]) / (1.0 + sqrt(fabs(1.0 - haversine[i]))), last)
    for i in range(count * LANES):
        at = lanes(position)[i]
        piece = <int>at
        lanes(values)[i] -= scalar_polynomial(at - piece - 0.5, kernel.pieces + PIECE_TERMS * piece, PIECE_TERMS)


cdef void modified_kernel(const Modification* kernel, In haversine, Out values, int count) noexcept nogil:
    # It is zero at the computation point itself, whose share is found by subtraction.
    cdef double cap = kernel.cap, shift = kernel.shift
    cdef int i
    for i in range(count):
        values[i] = stokes_of(sqrt(haversine[i]), haversine[i]) - shift
    if kernel.pieces != NULL:
        remove_low_degrees(kernel, haversine, values, count)
    for i in range(count):
        values[i] = select(below(cap, haversine[i]), 0.0, keep(below(0.0, haversine[i]), values[i]))


cdef void taper(double radius, In haversine, Out values, int count) noexcept nogil:
    # A smooth window that ends at the haversine radius.
    cdef V inside
    cdef int i
    for i in range(count):
        inside = greater(1.0 - haversine[i] / splat(radius), 0.0)
        inside = inside * inside
        values[i] *= inside * inside


cdef void kernel_along(
    const Modification* kernel,
    double window,
    double meridional,
    double cosines,
    const double* zonal,
    double* values,
    Py_ssize_t size,
) noexcept nogil:
    # Between two parallels, hav ψ = hav Δφ + cos φ cos φ' hav Δλ. A window of 0 is none.
    cdef double reach = math.nextafter(min(kernel.cap, window) if window > 0.0 else kernel.cap, DBL_MAX)
    cdef Row haversine, found
    cdef Py_ssize_t first = 0
    cdef Mask within
    cdef int i, count, points
    while first < size:
        points = <int>min(<Py_ssize_t>BLOCK, size - first)
        count, within = load_row(zonal + first, points, haversine), no_lanes()
        for i in range(count):
            haversine[i] = mad(cosines, haversine[i], meridional)
            within |= below(haversine[i], reach)
        if any_lane(within):
            modified_kernel(kernel, haversine, found, count)
            if window > 0.0:
                taper(window, haversine, found, count)
            memcpy(values + first, found, points * sizeof(double))
        else:
            memset(values + first, 0, points * sizeof(double))
        first += BLOCK


cdef inline void add_product(const double* kernel, const double* part, double* total, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t k, whole = size // LANES
    for k in range(whole):
        (<V*>total)[k] = mad((<const V*>kernel)[k], (<const V*>part)[k], (<V*>total)[k])
    for k in range(whole * LANES, size):
        total[k] = scalar_mad(kernel[k], part[k], total[k])


cdef void add_spectra(
    const double* kernel, const double* spectra, double* totals, Py_ssize_t parts, Py_ssize_t size
) noexcept nogil:
    # The parts are the real and the imaginary ones of each field in turn. The kernel's spectrum is real.
    cdef Py_ssize_t part
    for part in range(parts):
        add_product(kernel, spectra + part * size, totals + part * size, size)
