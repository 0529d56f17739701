# Geodetic, Cartesian and spherical coordinates. p is the distance from the axis.

cdef struct Direction:
    Row sine
    Row cosine


cdef inline void direction_of(const Block* block, int k, Direction* direction) noexcept nogil:
    sincos_row(block.inputs[k], block.degrees, direction.sine, direction.cosine, block.count)


cdef void to_meridian_plane(Shape shape, const Direction* lat, In h, Out p, Out z, int count) noexcept nogil:
    # p = (N + h) cos φ, z = (N (1 - e²) + h) sin φ, N from DMA 1987 eq. 3-109. Small terms are summed before a.
    cdef double t, w, bulge
    cdef int i
    for i in range(count):
        t = shape.e2 * lat.sine[i] * lat.sine[i]
        w = sqrt(1.0 - t)
        bulge = shape.a * t / mad(w, w, w)
        p[i] = (shape.a + (h[i] + bulge)) * lat.cosine[i]
        z[i] = (shape.a + (h[i] + mad(bulge, shape.axis_ratio2, -shape.e2 * shape.a))) * lat.sine[i]


cdef inline void to_cartesian(
    Shape shape, const Direction* lat, const Direction* lon, In h, Out x, Out y, Out z, int count
) noexcept nogil:
    cdef Row p
    cdef int i
    to_meridian_plane(shape, lat, h, p, z, count)
    for i in range(count):
        x[i] = p[i] * lon.cosine[i]
        y[i] = p[i] * lon.sine[i]


cdef void nearest_point(Shape shape, double x, double y, double z, double* run, double* rise, double* h) noexcept nogil:
    # Any point at all: the direction (run, rise) of the normal at the nearest point of the ellipse, and the height.
    # That point's parametric latitude has cos β = P/(k + e²), sin β = Z/k, with P = p/a and Z = |z| b/a², at the one
    # k > 0 that makes them a unit vector. Newton's method on 1/length - 1 rises to it from any lower bound.
    cdef double ratio = sqrt(shape.axis_ratio2)
    cdef double p = math.hypot(0.25 * x, 0.25 * y)
    cdef double across, along, k, cosine, sine, length, step
    cdef int _step
    if max(p, fabs(z)) > 1e20 * shape.a:
        run[0], rise[0], h[0] = p, 0.25 * z, 4.0 * math.hypot(p, 0.25 * z)
        return
    p = math.hypot(x, y)
    across, along = p / shape.a, ratio * fabs(z) / shape.a
    if shape.e2 == 0.0:
        cosine, sine = p, fabs(z) if p > 0.0 else 1.0
    elif along < 1e-40 * shape.e2 and across <= shape.e2:
        # In the equatorial plane within the evolute, where k tends to 0.
        cosine = across / shape.e2
        sine = sqrt((1.0 - cosine) * (1.0 + cosine))
    else:
        k = max(along, math.hypot(across, along) - shape.e2)
        for _step in range(200):
            cosine, sine = across / (k + shape.e2), along / k
            length = cosine * cosine + sine * sine
            step = (sqrt(length) - 1.0) * length / (cosine * cosine / (k + shape.e2) + sine * sine / k)
            if not k + step > k:
                break
            k += step
    length = max(cosine, sine)
    cosine, sine = ratio * (cosine / length), sine / length
    run[0], rise[0] = cosine, -sine if z < 0.0 else sine
    length = math.hypot(cosine, sine)
    cosine, sine = cosine / length, sine / length
    h[0] = mad(p, cosine, fabs(z) * sine) - shape.a * sqrt(1.0 - shape.e2 * sine * sine)


cdef void to_latitude_height(Shape shape, In x, In y, In z, bint degrees, Out lat, Out h, int count) noexcept nogil:
    # With R² = p² + (1 - e²) z², C = p²/R², S = 1 - C, ε = a e²/R and k = (1 + κ) R/a, the equation of nearest_point
    # reads C/(1 + κ + ε)² + S/(1 + κ)² = 1. Its root's series to ε⁴ and one Newton step are exact for ε <= 1/40,
    # that is, from 1700 km off the Earth's centre outward. All is in small quantities, so only R's rounding matters.
    cdef Row run, rise, radius, share, epsilon, higher_orders
    cdef double evolute = shape.a * shape.e2, ep2 = shape.e2 / shape.axis_ratio2
    cdef double nearest = max(40.0 * evolute, 1e-100)
    cdef double p2, radius2, inverse, c, s, e, product, series, k, outer, inner, t, stretch, rest
    cdef uint64_t flags = 0
    cdef int i
    for i in range(count):
        p2 = mad(x[i], x[i], y[i] * y[i])
        radius2 = mad(z[i], mad(-shape.e2, z[i], z[i]), p2)
        inverse = 1.0 / radius2
        run[i] = sqrt(p2)
        radius[i] = sqrt(radius2)
        share[i] = shape.axis_ratio2 * z[i] * z[i] * inverse
        epsilon[i] = evolute * radius[i] * inverse
        flags |= excess(radius[i], 1e100) | excess(nearest, radius[i])
    for i in range(count):
        s, e = share[i], epsilon[i]
        c = 1.0 - s
        product = c * s
        series = e * e * product * mad(e, mad(e, mad(-13.125, product, 2.5), 2.0 * (c - s)), 1.5)
        k = series - e * c
        outer = (k + e) * (2.0 + (k + e))
        inner = k * (2.0 + k)
        t = mad(1.0 + (k + e), c + inner, (1.0 + k) * (s + outer))
        higher_orders[i] = series - 0.5 * mad(outer, c + inner, s * inner) / t
    for i in range(count):
        k = mad(-epsilon[i], 1.0 - share[i], higher_orders[i])
        # h = (N/a)(a k - a (1 - e²)), and stretch is N/a - 1.
        t = ep2 * share[i]
        stretch = t / ((1.0 + k) * ((1.0 + k) + sqrt(mad(1.0 + k, 1.0 + k, t))))
        rest = mad(radius[i], higher_orders[i], evolute * share[i])
        h[i] = (radius[i] - shape.a) + mad(stretch, (radius[i] - shape.a) + rest, rest)
        run[i] = mad(run[i], k, run[i])
        rise[i] = mad(z[i], k + epsilon[i], z[i])
    if flags >> 63:
        for i in range(count):
            if not nearest <= radius[i] <= 1e100:
                nearest_point(shape, x[i], y[i], z[i], &run[i], &rise[i], &h[i])
    atan2_row(rise, run, degrees, lat, count)


cdef inline void store_geodetic(Block* block, In x, In y, In z) noexcept nogil:
    to_latitude_height(figure_of(block).shape, x, y, z, block.degrees, block.results[0], block.results[2], block.count)
    atan2_row(y, x, block.degrees, block.results[1], block.count)


cdef inline void load_cartesian(const Block* block, Out x, Out y, Out z) noexcept nogil:
    # From the first three inputs, which are geodetic.
    cdef Direction lat, lon
    direction_of(block, 0, &lat)
    direction_of(block, 1, &lon)
    to_cartesian(figure_of(block).shape, &lat, &lon, block.inputs[2], x, y, z, block.count)


cdef void geodetic_to_ecef_block(Block* block) noexcept nogil:
    load_cartesian(block, block.results[0], block.results[1], block.results[2])


cdef void ecef_to_geodetic_block(Block* block) noexcept nogil:
    store_geodetic(block, block.inputs[0], block.inputs[1], block.inputs[2])


cdef void carry_longitude(Block* block, In p) noexcept nogil:
    # A longitude in range comes back to the bit. A negative p has crossed the axis, to the opposite meridian.
    cdef double half_turn = 180.0 if block.degrees else M_PI
    cdef double lon
    cdef int i
    for i in range(block.count):
        block.results[1][i] = block.inputs[1][i]
    for i in range(block.count):
        lon = block.inputs[1][i]
        if fabs(lon) > half_turn:
            lon = math.remainder(lon, 360.0) if block.degrees else math.atan2(math.sin(lon), math.cos(lon))
            block.results[1][i] = lon
        if p[i] < 0.0:
            block.results[1][i] = lon - copysign(half_turn, lon)


cdef void geodetic_to_spherical_block(Block* block) noexcept nogil:
    cdef Direction lat
    cdef Row p, z
    cdef int i
    direction_of(block, 0, &lat)
    to_meridian_plane(figure_of(block).shape, &lat, block.inputs[2], p, z, block.count)
    carry_longitude(block, p)
    for i in range(block.count):
        p[i] = fabs(p[i])
    atan2_row(z, p, block.degrees, block.results[0], block.count)
    hypot_row(p, z, block.results[2], block.count)


cdef void reject_negative(Block* block, int k) noexcept nogil:
    cdef int i
    for i in range(block.count):
        if block.inputs[k][i] < 0.0:
            reject(block, i, NEGATIVE_DISTANCE)


cdef void spherical_to_geodetic_block(Block* block) noexcept nogil:
    cdef Direction lat
    cdef Row p, z, zero
    cdef int i
    direction_of(block, 0, &lat)
    for i in range(block.count):
        p[i] = block.inputs[2][i] * lat.cosine[i]
        z[i] = block.inputs[2][i] * lat.sine[i]
        zero[i] = 0.0
    reject_negative(block, 2)
    carry_longitude(block, p)
    to_latitude_height(
        figure_of(block).shape, p, zero, z, block.degrees, block.results[0], block.results[2], block.count
    )
