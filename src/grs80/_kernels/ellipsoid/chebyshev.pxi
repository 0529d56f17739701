# Fits the polynomial that `quintic` evaluates to a function f(x, w), for x from 0 to 1 and w in an interval.
#
# The values at Chebyshev's nodes give the series of f in products of Chebyshev's polynomials, by sums alone (Mason and
# Handscomb 2003, "Chebyshev Polynomials", §6.3). No term exceeds its coefficient, so those that are dropped bound the
# error. No library takes part, so the coefficients are the same on every processor.

cdef enum:
    # Along each axis. A row holds the values at all nodes, with x changing quickest.
    NODES = 8
    NODE_VECTORS = NODES * NODES // LANES

# cos((k + 1/2) π/8)
cdef double[NODES] CHEBYSHEV_NODES = [
    0.9807852804032304, 0.8314696123025452, 0.5555702330196022, 0.19509032201612828,
    -0.19509032201612828, -0.5555702330196022, -0.8314696123025452, -0.9807852804032304,
]

ctypedef double Matrix[NODES][NODES]

# NODE_WEIGHTS[n][k] is the share of the value at node k in the coefficient of T_n.
cdef Matrix NODE_WEIGHTS


cdef void tabulate_node_weights() noexcept:
    cdef int k, n
    for k in range(NODES):
        NODE_WEIGHTS[0][k], NODE_WEIGHTS[1][k] = 2.0 / NODES, 2.0 / NODES * CHEBYSHEV_NODES[k]
        for n in range(2, NODES):
            NODE_WEIGHTS[n][k] = 2.0 * CHEBYSHEV_NODES[k] * NODE_WEIGHTS[n - 1][k] - NODE_WEIGHTS[n - 2][k]
        NODE_WEIGHTS[0][k] *= 0.5


tabulate_node_weights()


cdef void place_nodes(Interval interval, Out x, Out w) noexcept nogil:
    cdef double middle = 0.5 * (interval.high + interval.low), half = 0.5 * (interval.high - interval.low)
    cdef int k
    for k in range(NODES * NODES):
        lanes(x)[k] = 0.5 + 0.5 * CHEBYSHEV_NODES[k % NODES]
        lanes(w)[k] = middle + half * CHEBYSHEV_NODES[k // NODES]


cdef void tabulate_powers(Interval interval, Matrix powers) noexcept nogil:
    # powers[m][n] multiplies the m-th power of the variable in T_n, stretched over the interval.
    cdef double scale = 2.0 / (interval.high - interval.low), shift = -0.5 * scale * (interval.high + interval.low)
    cdef int m, n
    memset(powers, 0, sizeof(Matrix))
    powers[0][0], powers[0][1], powers[1][1] = 1.0, shift, scale
    for n in range(2, 6):
        for m in range(n + 1):
            powers[m][n] = 2.0 * (shift * powers[m][n - 1] + (scale * powers[m - 1][n - 1] if m else 0.0))
            powers[m][n] -= powers[m][n - 2]


cdef void transform_both_axes(Matrix table, Matrix along_x, Matrix along_w) noexcept nogil:
    # table[j][i] becomes the sum of along_w[j][n] along_x[i][m] table[n][m].
    cdef Matrix halfway
    cdef int i, j
    for j in range(NODES):
        for i in range(NODES):
            halfway[i][j] = dot_product(along_x[i], table[j])
    for j in range(NODES):
        for i in range(NODES):
            table[j][i] = dot_product(along_w[j], halfway[i])


cdef inline double dot_product(const double* first, const double* second) noexcept nogil:
    cdef double total = 0.0
    cdef int k
    for k in range(NODES):
        total += first[k] * second[k]
    return total


cdef double fit_quintic(In values, Interval interval, double* coefficients) noexcept nogil:
    # From the values at the points of place_nodes. Returns the bound on the error.
    cdef Matrix table, powers_of_x, powers_of_w
    cdef double error = 0.0
    cdef int i, j
    memcpy(table, values, sizeof(Matrix))
    transform_both_axes(table, NODE_WEIGHTS, NODE_WEIGHTS)
    for j in range(NODES):
        for i in range(max(6 - j, 0), NODES):
            error += math.fabs(table[j][i])
            table[j][i] = 0.0
    tabulate_powers(Interval(0.0, 1.0), powers_of_x)
    tabulate_powers(interval, powers_of_w)
    transform_both_axes(table, powers_of_x, powers_of_w)
    for j in range(6):
        memcpy(coefficients, table[j], (6 - j) * sizeof(double))
        coefficients += 6 - j
    return error
