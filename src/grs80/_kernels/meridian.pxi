# Between geodetic latitude and height, and the meridian plane: p is the distance from the axis.

# (1 - t)^(-1/2) = 1 + t (1/2 + 3t/8 + ...). Seven terms are exact for t <= 1/128, which covers the Earth.
cdef double[7] INVERSE_ROOT_SERIES = [1 / 2.0, 3 / 8.0, 5 / 16.0, 35 / 128.0, 63 / 256.0, 231 / 1024.0, 429 / 2048.0]


cdef inline void in_meridian_plane(Shape shape, V sine, V cosine, V h, V* p, V* z) noexcept nogil:
    # p = (N + h) cos φ, z = (N (1 - e²) + h) sin φ, N from DMA 1987 eq. 3-109. Small terms are summed before a.
    cdef V t = shape.e2 * sine * sine, w, bulge
    if rarely(shape.e2 > 1.0 / 128.0):
        w = sqrt(1.0 - t)
        bulge = shape.a * t / mad(w, w, w)
    else:
        bulge = shape.a * t * polynomial_7(t, INVERSE_ROOT_SERIES)
    p[0] = (shape.a + (h + bulge)) * cosine
    z[0] = (shape.a + (h + mad(bulge, shape.axis_ratio2, -shape.e2 * shape.a))) * sine


cdef void to_meridian_plane(const Shape* shape, const Direction* lat, In h, Out p, Out z, int count) noexcept nogil:
    cdef Shape constants = shape[0]
    cdef int i
    for i in range(count):
        in_meridian_plane(constants, lat.sine[i], lat.cosine[i], h[i], &p[i], &z[i])


cdef void nearest_point(
    const Shape* shape, double x, double y, double z, double* run, double* rise, double* h
) noexcept nogil:
    # Any point at all: the direction (run, rise) of the normal at the nearest point of the ellipse, and the height.
    # That point's parametric latitude has cos β = P/(k + e²), sin β = Z/k, with P = p/a and Z = |z| b/a², at the one
    # k > 0 that makes them a unit vector. Newton's method on 1/length - 1 rises to it from any lower bound.
    cdef double ratio = math.sqrt(shape.axis_ratio2)
    cdef double p = math.hypot(0.25 * x, 0.25 * y)
    cdef double across, along, k, cosine, sine, length, step
    cdef int _step
    if max(p, math.fabs(z)) > 1e20 * shape.a:
        run[0], rise[0], h[0] = p, 0.25 * z, 4.0 * math.hypot(p, 0.25 * z)
        return
    p = math.hypot(x, y)
    across, along = p / shape.a, ratio * math.fabs(z) / shape.a
    if shape.e2 == 0.0:
        cosine, sine = p, math.fabs(z) if p > 0.0 else 1.0
    elif along < 1e-40 * shape.e2 and across <= shape.e2:
        # In the equatorial plane within the evolute, where k tends to 0.
        cosine = across / shape.e2
        sine = math.sqrt((1.0 - cosine) * (1.0 + cosine))
    else:
        k = max(along, math.hypot(across, along) - shape.e2)
        for _step in range(200):
            cosine, sine = across / (k + shape.e2), along / k
            length = cosine * cosine + sine * sine
            step = (math.sqrt(length) - 1.0) * length / (cosine * cosine / (k + shape.e2) + sine * sine / k)
            if not k + step > k:
                break
            k += step
    length = max(cosine, sine)
    cosine, sine = ratio * (cosine / length), sine / length
    run[0], rise[0] = cosine, -sine if z < 0.0 else sine
    length = math.hypot(cosine, sine)
    cosine, sine = cosine / length, sine / length
    h[0] = scalar_mad(p, cosine, math.fabs(z) * sine) - shape.a * math.sqrt(1.0 - shape.e2 * sine * sine)


cdef void to_latitude_height(
    const Shape* shape, In x, In y, In z, bint degrees, Out lat, Out h, int count
) noexcept nogil:
    # With R² = p² + (1 - e²) z², C = p²/R², S = 1 - C, ε = a e²/R and k = (1 + κ) R/a, the equation of nearest_point
    # reads C/(1 + κ + ε)² + S/(1 + κ)² = 1. Its root's series to ε⁴ and one Newton step are exact for ε <= 1/40,
    # that is, from 1700 km off the Earth's centre outward. All is in small quantities, so only R's rounding matters.
    cdef Row run, rise, radius, share, epsilon, higher_orders
    cdef double a = shape.a, e2 = shape.e2, axis_ratio2 = shape.axis_ratio2
    cdef double evolute = a * e2, ep2 = e2 / axis_ratio2, nearest = max(40.0 * evolute, 1e-100)
    cdef V p2, radius2, inverse, c, s, e, product, k, outer, inner, t, stretch, rest
    cdef Mask rare = no_lanes()
    cdef int i
    for i in range(count):
        p2 = mad(x[i], x[i], y[i] * y[i])
        radius2 = mad(z[i], mad(-e2, z[i], z[i]), p2)
        inverse = splat(1.0) / radius2
        radius[i] = sqrt(radius2)
        run[i] = sqrt(p2)
        share[i] = axis_ratio2 * z[i] * z[i] * inverse
        epsilon[i] = evolute * inverse * radius[i]
        rare |= not_at_most(radius[i], 1e100) | below(radius[i], nearest)
    for i in range(count):
        s, e = share[i], epsilon[i]
        c = 1.0 - s
        product = c * s
        higher_orders[i] = e * e * product * mad(e, mad(e, mad(-13.125, product, 2.5), 2.0 * (c - s)), 1.5)
    for i in range(count):
        s, e = share[i], epsilon[i]
        c = 1.0 - s
        k = mad(-e, c, higher_orders[i])
        outer = (k + e) * (2.0 + (k + e))
        inner = k * (2.0 + k)
        t = mad(1.0 + (k + e), c + inner, (1.0 + k) * (s + outer))
        higher_orders[i] -= mad(outer, c + inner, s * inner) / (t + t)
    for i in range(count):
        k = mad(-epsilon[i], 1.0 - share[i], higher_orders[i])
        # h = (N/a)(a k - a (1 - e²)), and stretch is N/a - 1.
        t = ep2 * share[i]
        stretch = t / ((1.0 + k) * ((1.0 + k) + sqrt(mad(1.0 + k, 1.0 + k, t))))
        rest = mad(radius[i], higher_orders[i], evolute * share[i])
        h[i] = (radius[i] - a) + mad(stretch, (radius[i] - a) + rest, rest)
        run[i] = mad(run[i], k, run[i])
        rise[i] = mad(z[i], k + epsilon[i], z[i])
    if rarely(any_lane(rare)):
        for i in range(count * LANES):
            if not nearest <= lanes(radius)[i] <= 1e100:
                nearest_point(
                    shape, lanes(x)[i], lanes(y)[i], lanes(z)[i], lanes(run) + i, lanes(rise) + i, lanes(h) + i
                )
    atan2_row(rise, run, degrees, lat, count)
