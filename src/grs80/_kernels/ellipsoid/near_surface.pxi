# The polynomials that stand in for the closed forms near an ellipsoid's surface, and the points that take them.
#
# A division or a square root takes as long as dozens of multiplications, and wider vectors do not shorten it. Near the
# surface of a nearly round body all that varies is small, so a short polynomial is right to rounding.
#
# Each one is fitted to a mean slope: the change from the surface, over the distance from it. So the value on the
# surface is untouched, and the rounding errors of the fit are scaled down by that small distance.

from libc.float cimport DBL_EPSILON

# The heights that the polynomials cover, in units of a: from -12.7 to 31.9 km on the Earth. On a body where they would
# be wrong by more than rounding, half or a quarter of this is tried.
cdef Interval NEAR_SURFACE = Interval(-1.0 / 500.0, 1.0 / 200.0)
cdef double[3] TRIED_SHARES = [1.0, 0.5, 0.25]
cdef Interval NOWHERE = Interval(1.0, -1.0)

# Gauss's rule of three points, for the mean over 0 to 1.
cdef double[3] GAUSS_POINTS = [0.1127016653792583, 0.5, 0.8872983346207417]
cdef double[3] GAUSS_WEIGHTS = [5 / 18.0, 8 / 18.0, 5 / 18.0]


cdef inline Mask outside(V x, Interval interval) noexcept nogil:
    # NaN is outside.
    return below(x, interval.low) | not_at_most(x, interval.high)


cdef inline bint any_outside(In row, Interval interval, int count) noexcept nogil:
    cdef Mask found = no_lanes()
    cdef int i
    for i in range(count):
        found |= outside(row[i], interval)
    return any_lane(found)


cdef inline bint any_inside(In row, Interval interval, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        if any_lane(equal(keep(outside(row[i], interval), 1.0), 0.0)):
            return True
    return False


cdef void copy_outside(In row, Interval interval, In source, Out target, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        target[i] = select(outside(row[i], interval), source[i], target[i])


cdef void sample_geodetic(double ep2, Interval levels, Out height, Out steepening) noexcept nogil:
    # With ν = h/N and ν' = ν/(1 - e²), a point has p = N (1 + ν) cos φ and z = N (1 - e²)(1 + ν') sin φ. So
    #     (p²/a²)/(1 + ν)² + (z²/b²)/(1 + ν')² = 1,   N²/a² = 1 + σ/(1 + ν')²,   tan φ = (z/p)(1 + e'²/(1 + ν'))
    # with σ = e'² z²/b². The first, rearranged so that nothing cancels, gives ν/level by iteration:
    #     level = ν (2 + ν + σ (2 + ν + ν')/(1 + ν')²)
    # Each step gains over two digits. The height is in units of a.
    cdef Row poleward, level, sigma, ratio
    cdef V nu, inner
    cdef int i, _step
    place_nodes(levels, poleward, level)
    for i in range(NODE_VECTORS):
        sigma[i], ratio[i] = ep2 * poleward[i], splat(0.5)
    for _step in range(7):
        for i in range(NODE_VECTORS):
            nu = ratio[i] * level[i]
            inner = 1.0 + (1.0 + ep2) * nu
            ratio[i] = inner * inner / ((2.0 + nu) * inner * inner + sigma[i] * (1.0 + nu + inner))
    for i in range(NODE_VECTORS):
        inner = 1.0 + (1.0 + ep2) * ratio[i] * level[i]
        height[i] = ratio[i] * sqrt(1.0 + sigma[i] / (inner * inner))
        steepening[i] = -ep2 * (1.0 + ep2) * ratio[i] / inner


cdef void fit_geodetic(Shape* shape) noexcept nogil:
    cdef NearGeodetic* near = &shape.near
    cdef Row height, steepening
    cdef double error
    cdef int attempt, k
    near.ep2, near.per_a2 = shape.e2 / shape.axis_ratio2, 1.0 / (shape.a * shape.a)
    for attempt in range(3 if shape.e2 <= NEARLY_ROUND else 0):
        near.levels = scaled(NEAR_SURFACE, 2.0 * TRIED_SHARES[attempt])
        sample_geodetic(near.ep2, near.levels, height, steepening)
        error = fit_quintic(height, near.levels, near.height)
        error = max(error, fit_quintic(steepening, near.levels, near.steepening))
        if error * near.levels.high <= DBL_EPSILON:
            for k in range(QUINTIC_TERMS):
                near.height[k] *= shape.a
            return
    near.levels = NOWHERE


cdef void sample_gravity(const Figure* figure, Interval heights, Out slope) noexcept nogil:
    # The mean of the closed form's gradient from the surface to each height, over gamma_e. A difference of two values
    # of gravity would have lost two digits or more.
    cdef Direction lat
    cdef Row sine2, h, part_way, gradient
    cdef int i, k
    place_nodes(heights, sine2, h)
    for i in range(NODE_VECTORS):
        lat.sine[i], lat.cosine[i] = sqrt(sine2[i]), sqrt(1.0 - sine2[i])
        slope[i] = splat(0.0)
    for k in range(3):
        for i in range(NODE_VECTORS):
            part_way[i] = GAUSS_POINTS[k] * h[i]
        gravity_gradient(figure, True, &lat, part_way, gradient, NODE_VECTORS)
        for i in range(NODE_VECTORS):
            slope[i] += GAUSS_WEIGHTS[k] / figure.surface.gamma_e * gradient[i]


cdef void fit_gravity(Figure* figure) noexcept nogil:
    cdef NearGravity* near = &figure.near
    cdef Row slope
    cdef int attempt
    for attempt in range(3 if figure.shape.e2 <= NEARLY_ROUND else 0):
        near.heights = scaled(NEAR_SURFACE, figure.shape.a * TRIED_SHARES[attempt])
        sample_gravity(figure, near.heights, slope)
        if fit_quintic(slope, near.heights, near.slope) * near.heights.high <= DBL_EPSILON:
            return
    near.heights = Interval(0.0, 0.0)


cdef inline Interval scaled(Interval interval, double factor) noexcept nogil:
    return Interval(interval.low * factor, interval.high * factor)
