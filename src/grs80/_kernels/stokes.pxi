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


cdef inline double stokes_of(double s, double haversine) noexcept nogil:
    # Deakin 1996 eq. 14, after Heiskanen and Moritz 1967.
    cdef double cosine = mad(-2.0, haversine, 1.0)
    return (1.0 / s + mad(-6.0, s, 1.0)) - cosine * mad(3.0, logarithm(s + haversine), 5.0)


cdef void stokes_function_block(Block* block) noexcept nogil:
    cdef double half_turn = 180.0 if block.degrees else M_PI
    cdef Row half, sine, cosine
    cdef int i, count = block.count
    for i in range(count):
        half[i] = 0.5 * block.inputs[0][i]
    sincos_row(half, block.degrees, sine, cosine, count)
    for i in range(count):
        block.results[0][i] = stokes_of(sine[i], sine[i] * sine[i])
    for i in range(count):
        if not 1e-300 < block.inputs[0][i] <= half_turn:
            reject(block, i, BAD_DISTANCE)


cdef void remove_low_degrees(const Modification* kernel, In haversine, Out values, int count) noexcept nogil:
    cdef double last = kernel.piece_count - 1e-9, per_unit = kernel.pieces_per_unit, at
    cdef Row position
    cdef int i, piece
    for i in range(count):
        at = per_unit * sqrt(haversine[i]) / (1.0 + sqrt(fabs(1.0 - haversine[i])))
        position[i] = at if at < last else last
    for i in range(count):
        piece = <int>position[i]
        values[i] -= horner(position[i] - piece - 0.5, kernel.pieces + PIECE_TERMS * piece, PIECE_TERMS)


cdef void modified_kernel(const Modification* kernel, In haversine, Out values, int count) noexcept nogil:
    # It is zero at the computation point itself, whose share is found by subtraction.
    cdef double cap = kernel.cap, shift = kernel.shift, value
    cdef int i
    for i in range(count):
        values[i] = stokes_of(sqrt(haversine[i]), haversine[i]) - shift
    if kernel.pieces != NULL:
        remove_low_degrees(kernel, haversine, values, count)
    for i in range(count):
        value = values[i]
        value = value if haversine[i] <= cap else 0.0
        values[i] = value if haversine[i] > 0.0 else 0.0


cdef void taper(double radius, In haversine, Out values, int count) noexcept nogil:
    # A smooth window that ends at the haversine radius.
    cdef double inside
    cdef int i
    for i in range(count):
        inside = 1.0 - haversine[i] / radius
        inside = inside * inside if inside > 0.0 else 0.0
        values[i] *= inside * inside


cdef void kernel_along(
    const Modification* kernel, double window, double meridional, double cosines, In zonal, Out values, Py_ssize_t size
) noexcept nogil:
    # Between two parallels, hav ψ = hav Δφ + cos φ cos φ' hav Δλ. A window of 0 is none.
    cdef double reach = min(kernel.cap, window) if window > 0.0 else kernel.cap
    cdef Row haversine
    cdef Py_ssize_t first = 0
    cdef uint64_t beyond
    cdef int i, count
    while first < size:
        count = <int>min(<Py_ssize_t>BLOCK, size - first)
        beyond = 1ULL << 63
        for i in range(count):
            haversine[i] = mad(cosines, zonal[first + i], meridional)
            beyond &= excess(haversine[i], reach)
        if beyond:
            memset(values + first, 0, count * sizeof(double))
        else:
            modified_kernel(kernel, haversine, values + first, count)
            if window > 0.0:
                taper(window, haversine, values + first, count)
        first += BLOCK


cdef inline void add_product(In kernel, In spectrum, Out total, Py_ssize_t size) noexcept nogil:
    # The spectrum and the total hold their real parts, then their imaginary ones; the kernel's are real.
    cdef Py_ssize_t k
    for k in range(size):
        total[k] = mad(kernel[k], spectrum[k], total[k])
        total[size + k] = mad(kernel[k], spectrum[size + k], total[size + k])
