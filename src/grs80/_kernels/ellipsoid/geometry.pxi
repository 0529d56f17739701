# Radii of curvature and arcs.

cdef struct Curvature:
    Direction lat
    Row meridian
    Row prime_vertical


cdef void curvature_of(const Block* block, Curvature* radii) noexcept nogil:
    # DMA 1987 eqs 3-108, 3-109.
    cdef double a = shape_of(block).a, e2 = shape_of(block).e2, axis_ratio2 = shape_of(block).axis_ratio2
    cdef V w2
    cdef int i
    direction_of_latitude(block, 0, &radii.lat)
    for i in range(block.count):
        w2 = mad(e2 * radii.lat.cosine[i], radii.lat.cosine[i], axis_ratio2)
        radii.prime_vertical[i] = splat(a) / sqrt(w2)
        radii.meridian[i] = radii.prime_vertical[i] * (splat(axis_ratio2) / w2)


cdef void meridian_radius_block(Block* block) noexcept nogil:
    cdef Curvature radii
    cdef int i
    curvature_of(block, &radii)
    for i in range(block.count):
        block.results[0][i] = radii.meridian[i]


cdef void prime_vertical_radius_block(Block* block) noexcept nogil:
    cdef Curvature radii
    cdef int i
    curvature_of(block, &radii)
    for i in range(block.count):
        block.results[0][i] = radii.prime_vertical[i]


cdef void gaussian_radius_block(Block* block) noexcept nogil:
    cdef Curvature radii
    cdef int i
    curvature_of(block, &radii)
    for i in range(block.count):
        block.results[0][i] = sqrt(radii.meridian[i] * radii.prime_vertical[i])


cdef void geocentric_radius_block(Block* block) noexcept nogil:
    # DMA 1987 eq. 3-107, in the geodetic latitude.
    cdef double axis_ratio2 = shape_of(block).axis_ratio2
    cdef Curvature radii
    cdef V p, z
    cdef int i
    curvature_of(block, &radii)
    for i in range(block.count):
        p, z = radii.lat.cosine[i], axis_ratio2 * radii.lat.sine[i]
        block.results[0][i] = radii.prime_vertical[i] * sqrt(mad(p, p, z * z))


cdef void normal_section_radius_block(Block* block) noexcept nogil:
    # Euler's theorem, 1/R = cos²α/M + sin²α/N, with N/M = 1 + e'² cos²φ.
    cdef double ep2 = shape_of(block).e2 / shape_of(block).axis_ratio2
    cdef Curvature radii
    cdef Direction azimuth
    cdef V product
    cdef int i
    curvature_of(block, &radii)
    direction_of(block, 1, &azimuth)
    for i in range(block.count):
        product = radii.lat.cosine[i] * azimuth.cosine[i]
        block.results[0][i] = radii.prime_vertical[i] / mad(ep2 * product, product, 1.0)


cdef void parallel_arc_block(Block* block) noexcept nogil:
    # DMA 1987 eq. 3-113.
    cdef double to_radians = M_PI / 180.0 if block.degrees else 1.0
    cdef Curvature radii
    cdef int i
    curvature_of(block, &radii)
    for i in range(block.count):
        block.results[0][i] = radii.prime_vertical[i] * fabs(radii.lat.cosine[i]) * to_radians * block.inputs[1][i]


cdef void tabulate_meridian_arc(MeridianArc* arc, double n) noexcept:
    # In the third flattening n, M = a (1 - n)² (1 + n) |1 + n exp(2iφ)|^-3. The binomial series of its two conjugate
    # factors multiply to a Fourier series, which is integrated term by term (Helmert's expansion, to every order).
    cdef double binomial[MAX_ARC_TERMS]
    cdef double shrinkage = n * (n * n - n - 1.0)
    cdef double total
    cdef int j, k, terms = 1
    binomial[0] = 1.0
    while terms < MAX_ARC_TERMS and math.fabs(binomial[terms - 1]) > 1e-19:
        binomial[terms] = -binomial[terms - 1] * n * (terms + 0.5) / terms
        terms += 1
    arc.terms = terms
    for j in range(terms):
        total = 0.0
        for k in range(terms - 1 - j, 0, -1):
            total += binomial[k] * binomial[k + j]
        if j == 0:
            arc.coefficients[0] = shrinkage + total * (1.0 + shrinkage)
        else:
            arc.coefficients[j] = (1.0 - n) * (1.0 - n) * (1.0 + n) * (total + binomial[j]) * 2.0 / j


cdef void meridian_arc_block(Block* block) noexcept nogil:
    # The integral of DMA 1987 eq. 3-111. Short arcs keep their digits: sin 2jφ2 - sin 2jφ1 = 2 cos jΣ sin jΔ.
    cdef const MeridianArc* arc = settings_of(block).arc
    cdef double a = shape_of(block).a
    cdef double unit_arc = a * (M_PI / 180.0) if block.degrees else a
    cdef double coefficient
    cdef Direction sum_step, difference_step, sum_multiple, difference_multiple
    cdef Row lat_sum, difference, periodic
    cdef int i, j, count = block.count
    for i in range(count):
        lat_sum[i] = block.inputs[1][i] + block.inputs[0][i]
        difference[i] = block.inputs[1][i] - block.inputs[0][i]
        periodic[i] = splat(0.0)
    sincos_of_latitudes(lat_sum, block.degrees, sum_step.sine, sum_step.cosine, count)
    sincos_of_latitudes(difference, block.degrees, difference_step.sine, difference_step.cosine, count)
    for i in range(count):
        sum_multiple.sine[i], sum_multiple.cosine[i] = sum_step.sine[i], sum_step.cosine[i]
        difference_multiple.sine[i], difference_multiple.cosine[i] = difference_step.sine[i], difference_step.cosine[i]
    for j in range(1, arc.terms):
        coefficient = arc.coefficients[j]
        for i in range(count):
            periodic[i] = mad(coefficient * sum_multiple.cosine[i], difference_multiple.sine[i], periodic[i])
        add_angles(&sum_multiple, &sum_step, count)
        add_angles(&difference_multiple, &difference_step, count)
    coefficient = unit_arc * arc.coefficients[0]
    for i in range(count):
        block.results[0][i] = mad(unit_arc, difference[i], mad(coefficient, difference[i], a * periodic[i]))


cdef inline void add_angles(Direction* angle, const Direction* step, int count) noexcept nogil:
    cdef V sine
    cdef int i
    for i in range(count):
        sine = angle.sine[i]
        angle.sine[i] = mad(sine, step.cosine[i], angle.cosine[i] * step.sine[i])
        angle.cosine[i] = mad(angle.cosine[i], step.cosine[i], -sine * step.sine[i])


register("meridian_radius", meridian_radius_block, "L", 1, 3)
register("prime_vertical_radius", prime_vertical_radius_block, "L", 1, 3)
register("gaussian_radius", gaussian_radius_block, "L", 1, 4)
register("geocentric_radius", geocentric_radius_block, "L", 1, 4)
register("normal_section_radius", normal_section_radius_block, "Lx", 1, 6)
register("meridian_arc", meridian_arc_block, "LL", 1, 12)
register("parallel_arc", parallel_arc_block, "Lx", 1, 4)
