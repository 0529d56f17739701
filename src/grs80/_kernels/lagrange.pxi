# Lagrange interpolation of high order in a block of nodes[row, column, layer].

cdef enum:
    WIDEST_STENCIL = 40
    MOST_LAYERS = 16

cdef struct Stencil:
    int size
    double nodes[WIDEST_STENCIL]
    double inverse_denominators[WIDEST_STENCIL]


cdef void complete_stencil(Stencil* stencil) noexcept nogil:
    cdef double product
    cdef int j, k
    for j in range(stencil.size):
        product = 1.0
        for k in range(stencil.size):
            product *= stencil.nodes[j] - stencil.nodes[k] if k != j else 1.0
        stencil.inverse_denominators[j] = 1.0 / product


cdef inline void lagrange_weights(const Stencil* stencil, double x, double* weights) noexcept nogil:
    # Products from both ends need no division, so a point may lie on a node.
    cdef double before = 1.0, after = 1.0
    cdef int k, size = stencil.size
    for k in range(size):
        weights[k] = before * stencil.inverse_denominators[k]
        before *= x - stencil.nodes[k]
    for k in range(size - 1, -1, -1):
        weights[k] *= after
        after *= x - stencil.nodes[k]


cdef inline void add_four_rows(
    const double* first, Py_ssize_t stride, const double* weights, double* totals, int size
) noexcept nogil:
    cdef double w0 = weights[0], w1 = weights[1], w2 = weights[2], w3 = weights[3], total
    cdef int k
    for k in range(size):
        total = scalar_mad(w0, first[k], scalar_mad(w1, first[stride + k], totals[k]))
        totals[k] = scalar_mad(w2, first[2 * stride + k], scalar_mad(w3, first[3 * stride + k], total))


cdef double interpolate_point(
    const double* corner, Py_ssize_t stride, const Stencil* across, const Stencil* up, double y, double x, double height
) noexcept nogil:
    # The stencil across starts at corner, and its size is a multiple of four.
    cdef double by_row[WIDEST_STENCIL]
    cdef double by_column[WIDEST_STENCIL]
    cdef double by_layer[WIDEST_STENCIL]
    cdef double totals[WIDEST_STENCIL * MOST_LAYERS]
    cdef double total = 0.0, column
    cdef int j, k, layers = up.size, size = across.size * up.size
    lagrange_weights(across, y, by_row)
    lagrange_weights(across, x, by_column)
    lagrange_weights(up, height, by_layer)
    memset(totals, 0, size * sizeof(double))
    for j in range(0, across.size, 4):
        add_four_rows(corner + j * stride, stride, &by_row[j], totals, size)
    for j in range(across.size):
        column = 0.0
        for k in range(layers):
            column = scalar_mad(by_layer[k], totals[j * layers + k], column)
        total = scalar_mad(by_column[j], column, total)
    return total
