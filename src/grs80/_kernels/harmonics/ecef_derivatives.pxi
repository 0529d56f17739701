# The first and second derivatives of the gravitational potential along the body's own axes.
#
# A derivative of a solid harmonic is another, a degree higher: ∂/∂z keeps its order, and ∂/∂x ± i ∂/∂y raises or lowers
# it (Cunningham 1970). So the second derivatives are plain series, which nothing troubles at a pole. There are five,
# with the orders shifted by -2 to 2. Order -1 stands for minus the conjugate of order 1.

cdef struct CartesianSettings:
    # It lacks degree 0, which is added last to keep its rounding from the small terms.
    const Series* series
    double gm
    double central


cdef inline void locate_ecef(const Block* block, Position* at, Direction* lon) noexcept nogil:
    cdef int i
    hypot_row(block.inputs[0], block.inputs[1], at.p, block.count)
    for i in range(block.count):
        at.z[i] = block.inputs[2][i]
    complete_position(at, block.count)
    for i in range(block.count):
        lon.cosine[i] = select(below(0.0, at.p[i]), block.inputs[0][i] / at.p[i], 1.0)
        lon.sine[i] = keep(below(0.0, at.p[i]), block.inputs[1][i] / at.p[i])


cdef void acceleration_block(Block* block) noexcept nogil:
    cdef const CartesianSettings* settings = <const CartesianSettings*>block.settings
    cdef Position at
    cdef Direction lon
    cdef Row parts[PARTS]
    cdef V scale, up, north, east, from_axis
    cdef int i
    locate_ecef(block, &at, &lon)
    sum_at_points(settings.series, &at, &lon, block, parts)
    for i in range(block.count):
        scale = splat(settings.gm) / at.r[i] / at.r[i]
        up = -scale * (settings.central + parts[<int>RADIAL][i])
        north, east = scale * parts[<int>NORTH][i], scale * parts[<int>EAST][i]
        from_axis = up * at.u[i] - north * at.t[i]
        block.results[0][i] = from_axis * lon.cosine[i] - east * lon.sine[i]
        block.results[1][i] = from_axis * lon.sine[i] + east * lon.cosine[i]
        block.results[2][i] = up * at.t[i] + north * at.u[i]
    reject_overflows(block, 3)


cdef void tensor_block(Block* block) noexcept nogil:
    # Transfer j has the shift j - 2. The results are xx, xy, xz, yy, yz and zz.
    cdef const CartesianSettings* settings = <const CartesianSettings*>block.settings
    cdef double radius = settings.series.radius
    cdef Position at
    cdef Direction lon
    cdef Totals totals
    cdef V half, central, x, y, z, zz, xx_less_yy
    cdef int i
    locate_ecef(block, &at, &lon)
    find_totals(settings.series, &at, &lon, block, &totals)
    for i in range(block.count):
        half = splat(0.5 * settings.gm / (radius * radius)) / at.r[i]
        central = splat(3.0 * settings.gm * settings.central) / at.r[i] / at.r[i] / at.r[i]
        x, y, z = at.u[i] * lon.cosine[i], at.u[i] * lon.sine[i], at.t[i]
        zz = 2.0 * half * totals.real[2][i] + central * mad(z, z, -1.0 / 3.0)
        xx_less_yy = half * (totals.real[4][i] + totals.real[0][i]) + central * (x - y) * (x + y)
        block.results[0][i] = 0.5 * (xx_less_yy - zz)
        block.results[1][i] = 0.5 * half * (totals.imaginary[4][i] - totals.imaginary[0][i]) + central * x * y
        block.results[2][i] = half * (totals.real[3][i] - totals.real[1][i]) + central * x * z
        block.results[3][i] = -0.5 * (xx_less_yy + zz)
        block.results[4][i] = half * (totals.imaginary[3][i] + totals.imaginary[1][i]) + central * y * z
        block.results[5][i] = zz
    reject_overflows(block, 6)
