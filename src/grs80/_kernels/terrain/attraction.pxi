# The upward attraction of columns of unit density, over G, at a station. A column runs from the station's level to a
# height z above it, and counts as missing mass if z is negative.
#
# The Earth's curvature lowers a column at the distance c by c²/2r (Forsberg 1984, A study of terrain reductions).
# What that leaves out is of the relative order z/r, and cancels over a plate.

# Upright prisms that wait to be summed, in metres from the station.
cdef struct Prisms:
    Row east
    Row north
    Row half_width
    Row half_length
    Row height
    Row density


cdef inline V thin_column(V x2, V y2, V z, V x_variance, V y_variance, V z_variance, double curvature) noexcept nogil:
    # For each square metre, at the squared distances x2 and y2: 1/c - 1/l, where l is the distance to the column's top.
    # The variances add the second-order terms of its width, its length and the roughness of its top (MacMillan 1930).
    cdef V c2 = x2 + y2
    cdef V c = sqrt(c2), slant = sqrt(mad(z, mad(-curvature, c2, z), c2))
    cdef V both = splat(1.0) / (c * slant)
    cdef V to_foot = both * slant, to_top = both * c
    cdef V foot2 = to_foot * to_foot, top2 = to_top * to_top
    cdef V along = 1.5 * mad(x_variance, x2, y_variance * y2), across = -0.5 * (x_variance + y_variance)
    cdef V foot = mad(foot2, mad(foot2, along, across), 1.0)
    cdef V top = mad(top2, mad(top2, mad(1.5 * z_variance, z * z, along), mad(-0.5, z_variance, across)), 1.0)
    return to_foot * foot - to_top * top


cdef inline V edge_logarithm(V start, V end, V foot_start, V foot_end, V top_start, V top_end) noexcept nogil:
    # Of ln(y + r) along one edge, at the foot less at the top. It is infinite only where its factor is zero.
    return logarithm(
        greater((end + foot_end) * (start + top_start), 1e-30) / greater((start + foot_start) * (end + top_end), 1e-30)
    )


cdef PartialSums prism_sum(const Prisms* prisms, int count, double curvature) noexcept nogil:
    # Nagy, Papp and Benedek 2000, eq. 7: the sum over the corners of x ln(y + r) + y ln(x + r) - z atan(xy/zr).
    # Logarithms are taken of products, and arctangents two at a time, as the argument of a complex product.
    cdef Row sines[4]
    cdef Row cosines[4]
    cdef Row angles[4]
    cdef Row depths[2]
    cdef V x[2]
    cdef V y[2]
    cdef V r[2][4]
    cdef PartialSums total = no_terms()
    cdef V drop, z, a, b, logarithms, arctangents
    cdef int i, k, face
    for i in range(count):
        # Mirrored into the first quadrant, where x + r does not cancel.
        a, b = prisms.half_width[i], prisms.half_length[i]
        x[0], x[1] = fabs(prisms.east[i]) - a, fabs(prisms.east[i]) + a
        y[0], y[1] = fabs(prisms.north[i]) - b, fabs(prisms.north[i]) + b
        drop = 0.5 * curvature * (x[0] * x[1] + y[0] * y[1] + (4.0 / 3.0) * (a * a + b * b))
        depths[0][i], depths[1][i] = drop, fabs(prisms.height[i] - drop)
        for face in range(2):
            z = depths[face][i]
            for k in range(4):
                r[face][k] = sqrt(mad(x[k % 2], x[k % 2], mad(y[k // 2], y[k // 2], z * z)))
            for k in range(2):
                a, b = r[face][2 * k], r[face][2 * k + 1]
                sines[2 * face + k][i] = z * y[k] * (x[1] * a - x[0] * b)
                cosines[2 * face + k][i] = mad(z * z, a * b, x[0] * x[1] * y[k] * y[k])
        logarithms = (
            x[1] * edge_logarithm(y[0], y[1], r[0][1], r[0][3], r[1][1], r[1][3])
            - x[0] * edge_logarithm(y[0], y[1], r[0][0], r[0][2], r[1][0], r[1][2])
            + y[1] * edge_logarithm(x[0], x[1], r[0][2], r[0][3], r[1][2], r[1][3])
            - y[0] * edge_logarithm(x[0], x[1], r[0][0], r[0][1], r[1][0], r[1][1])
        )
        add_terms(&total, i, prisms.density[i] * logarithms)
    for k in range(4):
        atan2_row(sines[k], cosines[k], False, angles[k], count)
    for i in range(count):
        arctangents = depths[1][i] * (angles[3][i] - angles[2][i]) - depths[0][i] * (angles[1][i] - angles[0][i])
        add_terms(&total, i, prisms.density[i] * arctangents)
    return total


cdef inline V cap_layer(V elevation, double fraction, double radius, double haversine) noexcept nogil:
    # A thin spherical cap, this fraction of the way down from a station on its axis to sea level, attracts it by
    # 2πGσ t² (1 + (t - cos α)/l), where t is the ratio of their radii and l² = 1 + t² - 2t cos α. This is the part
    # beyond the plate's 2πGσ.
    cdef V depth = fraction * elevation / (radius + elevation), t = 1.0 - depth
    return t * t * (2.0 * haversine - depth) / sqrt(mad(depth, depth, 4.0 * haversine * t)) - depth * (1.0 + t)


cdef inline V cap_less_plate(V elevation, V density, double radius, double haversine) noexcept nogil:
    # Bullard's B, by Gauss's rule of four points: LaFehr's closed form (1991) loses its digits near sea level.
    cdef V outer = cap_layer(elevation, 0.06943184420297371, radius, haversine)
    cdef V inner = cap_layer(elevation, 0.33000947820757187, radius, haversine)
    outer += cap_layer(elevation, 0.9305681557970263, radius, haversine)
    inner += cap_layer(elevation, 0.6699905217924281, radius, haversine)
    return plate_attraction(elevation, density) * mad(0.17392742256872692, outer, 0.32607257743127305 * inner)
