# The weights of ordinary kriging (Cressie 1993 §3.2), for a variogram that is the distance d, plus a nugget ν:
#
#     Σ_j (d_ij - ν δ_ij) w_j + μ = d_i,   Σ w_j = 1,   variance = Σ w_i d_i + μ + ν
#
# where d_i is the distance from neighbour i to the place. That matrix is not definite. So w_0 and μ are eliminated,
# which leaves the covariances of the differences from neighbour 0, and those suit Cholesky's method:
#
#     Σ_j (d_i0 + d_j0 - d_ij + ν + ν δ_ij) w_j = d_i0 + d_0 - d_i + ν,   for i and j from 1.

cdef enum:
    MOST_NEIGHBOURS = 16


cdef inline double distance_between(const double* a, const double* b) noexcept nogil:
    cdef double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2]
    return math.sqrt(x * x + y * y + z * z)


cdef double solve_kriging(
    const double** neighbours, int count, const double* place, double nugget, double* weights
) noexcept nogil:
    # Each of the neighbours, and the place, is an x, y and z. Returns the variance.
    cdef double factor[MOST_NEIGHBOURS][MOST_NEIGHBOURS]
    cdef double to_first[MOST_NEIGHBOURS]
    cdef double to_place[MOST_NEIGHBOURS]
    cdef double rest, variance
    cdef int i, j, k
    for i in range(count):
        to_first[i] = distance_between(neighbours[i], neighbours[0])
        to_place[i] = distance_between(neighbours[i], place)
    # Row by row: the lower factor, and the forward substitution.
    for i in range(1, count):
        for j in range(1, i + 1):
            rest = to_first[i] + to_first[j] - distance_between(neighbours[i], neighbours[j]) + nugget
            for k in range(1, j):
                rest -= factor[i][k] * factor[j][k]
            factor[i][j] = math.sqrt(rest + nugget) if j == i else rest / factor[j][j]
        rest = to_first[i] + to_place[0] - to_place[i] + nugget
        for k in range(1, i):
            rest -= factor[i][k] * weights[k]
        weights[i] = rest / factor[i][i]
    weights[0] = 1.0
    for i in range(count - 1, 0, -1):
        for k in range(i + 1, count):
            weights[i] -= factor[k][i] * weights[k]
        weights[i] /= factor[i][i]
        weights[0] -= weights[i]
    # μ comes from the equation of neighbour 0.
    variance = to_place[0] + nugget * weights[0] + nugget
    for i in range(count):
        variance += weights[i] * (to_place[i] - to_first[i])
    return variance
