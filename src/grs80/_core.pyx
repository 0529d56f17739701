"""The heart of grs80: q0 and q0′, the iteration for e², Somigliana's gravity, and the ECEF conversions.

`run` takes the caller's arrays as typed memoryviews and releases the GIL. The driver then cuts them into blocks of
points, sets missing and impossible ones aside, and hands each block to one of the `*_block` loops below. A few points
reach the same loops without memoryviews, through _kernels/engine/quick_call.pxi. In the loops a `V` is a vector of
several points, and a `Row` is a block's worth of them: see _kernels/engine/vector.pxd.

Gravity and ECEF to geodetic each have a short way for points near the surface, a polynomial whose coefficients
_kernels/ellipsoid/near_surface.pxi fits to each ellipsoid. Every other point takes the closed forms.

The includes at the end build the other kernels of the ellipsoid on these four. _core.pxd offers them to other modules.
"""

from grs80._engine cimport as_list, needs_a_report
from grs80._kernels.ellipsoid.figure cimport QUINTIC_TERMS, Interval, NearGeodetic, NearGravity

include "_kernels/engine/driver.pxi"
include "_kernels/ellipsoid/settings.pxi"
include "_kernels/ellipsoid/registry.pxi"


def run(Kernel kernel not None, operands):
    """Work through one-dimensional arrays: the float64 inputs, the results, then optionally a uint8 mask.

    An input may also be a float. Returns how many points had each Cause, or None if all were valid.
    """
    cdef const Task* task = &kernel.task
    cdef Column columns[MAX_INPUTS + MAX_RESULTS]
    cdef Column mask = Column(NULL, 0)
    cdef Py_ssize_t tally[TALLY_SIZE]
    cdef const double[:] source
    cdef const unsigned char[:] flags
    cdef double[:] target
    cdef Py_ssize_t size = len(operands[task.input_count])
    cdef double constants[MAX_INPUTS]
    cdef int k, column_count = task.input_count + task.result_count
    if any([type(each) is not float and len(each) != size for each in operands]):
        raise ValueError("the operands differ in length")
    if size == 0:
        return None
    for k in range(task.input_count):
        if type(operands[k]) is float:
            constants[k] = operands[k]
            columns[k] = Column(<char*>&constants[k], 0)
        else:
            source = operands[k]
            columns[k] = Column(<char*>&source[0], source.strides[0])
    for k in range(task.input_count, column_count):
        target = operands[k]
        columns[k] = Column(<char*>&target[0], target.strides[0])
    if len(operands) > column_count:
        flags = operands[column_count]
        mask = Column(<char*>&flags[0], flags.strides[0])
    memset(tally, 0, sizeof(tally))
    with nogil:
        task.run_columns(task, columns, mask, size, tally)
    return as_list(tally) if tally[<int>Cause.MISSING] or needs_a_report(tally) else None


# ---- q0 and q0′ ------------------------------------------------------------------------------------------------------
# The closed forms of q and q' (Moritz 1980 §3; DMA 1987 eqs 3-65, 3-66) lose five digits on the Earth. With
# y = E²/(u² + E²), which is e² on the ellipsoid, they are hypergeometric series of positive terms:
#     q = (2/15) y^(3/2) F(y),  F = 2F1(3/2, 3/2; 7/2; y)
#     q' = (2/5) y G(y),        G = 2F1(1, 2; 7/2; y)
# F and G are 1 on a sphere. They are called q_factor and q_prime_factor here.

cdef enum:
    LONGEST_SERIES = 200

cdef double Q_SERIES[LONGEST_SERIES]
cdef double Q_PRIME_SERIES[LONGEST_SERIES]


cdef void tabulate_series() noexcept:
    cdef int n
    Q_SERIES[0] = Q_PRIME_SERIES[0] = 1.0
    for n in range(LONGEST_SERIES - 1):
        Q_SERIES[n + 1] = Q_SERIES[n] * ((n + 1.5) * (n + 1.5)) / ((n + 3.5) * (n + 1.0))
        Q_PRIME_SERIES[n + 1] = Q_PRIME_SERIES[n] * (n + 2.0) / (n + 3.5)


tabulate_series()


cdef void q_factors(double y, double complement, double* q_factor, double* q_prime_factor) noexcept nogil:
    # complement is sqrt(1 - y), which the caller knows more exactly than y tells.
    cdef double root, arc
    cdef int terms
    if y <= 0.8:
        terms = 2 + <int>(-40.0 / math.log(y if y > 1e-20 else 1e-20))
        q_factor[0] = scalar_polynomial(y, Q_SERIES, terms)
        q_prime_factor[0] = scalar_polynomial(y, Q_PRIME_SERIES, terms)
    else:
        root = math.sqrt(y)
        arc = math.atan2(root, complement) / root
        q_factor[0] = 3.75 * ((3.0 - 2.0 * y) * arc - 3.0 * complement) / (y * y)
        q_prime_factor[0] = 2.5 * (3.0 * (1.0 - complement * arc) - y) / (y * y)


cdef void find_q0(Block* block, bint prime) noexcept nogil:
    cdef double e2, q_factor, q_prime_factor
    cdef int i
    fill_row(block.results[0], 0.0, block.count)
    for i in range(block.points):
        e2 = lanes(block.inputs[0])[i]
        if not 0.0 <= e2 < 1.0:
            reject(block, i, Cause.BAD_ECCENTRICITY)
            continue
        q_factors(e2, math.sqrt(1.0 - e2), &q_factor, &q_prime_factor)
        lanes(block.results[0])[i] = e2 * q_prime_factor / 2.5 if prime else e2 * math.sqrt(e2) * q_factor / 7.5


cdef void q0_block(Block* block) noexcept nogil:
    find_q0(block, False)


cdef void q0_prime_block(Block* block) noexcept nogil:
    find_q0(block, True)


def q_factors_of(double e2, double axis_ratio):
    """F(e²) and G(e²)."""
    cdef double q_factor, q_prime_factor
    q_factors(e2, axis_ratio, &q_factor, &q_prime_factor)
    return q_factor, q_prime_factor


register("q0", q0_block, "x", 1, 40)
register("q0_prime", q0_prime_block, "x", 1, 40)


# ---- The iteration for e² --------------------------------------------------------------------------------------------

cdef double eccentricity_from_j2(double j2, double spin) noexcept nogil:
    # Solves e² = 3 J2 + spin/F(e²), spin = ω²a³/GM (Moritz 1980 §3; DMA 1987 eq. 3-24). The difference of the two
    # sides rises with e², so there is one root or none (NaN). Newton's method, kept within a bracket.
    cdef double low = 0.0, high = 1.0, e2 = 3.0 * j2 + spin
    cdef double q_factor, q_prime_factor, complement, residual, slope, following
    cdef int _step
    if not (e2 >= -2e-15 * spin and 3.0 * j2 + spin * 8.0 / (15.0 * M_PI) < 1.0):
        return NAN
    if e2 <= 0.0:
        return 0.0
    e2 = min(e2, 0.9)
    for _step in range(100):
        complement = math.sqrt(1.0 - e2)
        q_factors(e2, complement, &q_factor, &q_prime_factor)
        residual = (e2 - 3.0 * j2) - spin / q_factor
        if residual > 0.0:
            high = e2
        else:
            low = e2
        slope = 9.0 / 14.0 if e2 < 1e-8 else 1.5 * (q_prime_factor / complement - q_factor) / e2
        following = e2 - residual / (1.0 + spin * slope / (q_factor * q_factor))
        if math.fabs(following - e2) <= 1e-15 * (e2 + spin):
            return min(max(following, 0.0), high)
        e2 = following if low < following < high else 0.5 * (low + high)
    return e2


cdef void solve_e2_block(Block* block) noexcept nogil:
    cdef double a, gm, omega, e2
    cdef int i
    fill_row(block.results[0], 0.0, block.count)
    for i in range(block.points):
        a, gm, omega = lanes(block.inputs[0])[i], lanes(block.inputs[1])[i], lanes(block.inputs[3])[i]
        e2 = eccentricity_from_j2(lanes(block.inputs[2])[i], (omega * a) * (omega * a) * a / gm)
        lanes(block.results[0])[i] = e2
        if not (a > 0.0 and gm > 0.0 and e2 >= 0.0):
            reject(block, i, Cause.NO_LEVEL_ELLIPSOID)


def e2_from_j2(double j2, double spin):
    """e² for spin = ω²a³/GM, or NaN if there is none."""
    return eccentricity_from_j2(j2, spin)


register("solve_e2", solve_e2_block, "xxxx", 1, 200)


# ---- Somigliana's gravity --------------------------------------------------------------------------------------------
# Gravity and the prime vertical's radius N both have the factor 1/sqrt(1 - e² sin²φ). On a nearly round body its
# binomial series is right to rounding, and quicker than the root and the division.

cdef extern from *:
    # The greatest e² that counts as nearly round. The Earth has 1/149.
    const double NEARLY_ROUND "(1.0 / 128.0)"

# 1/sqrt(1 - t) = 1 + t (1/2 + 3t/8 + ...)
cdef double[7] INVERSE_ROOT_SERIES = [1 / 2.0, 3 / 8.0, 5 / 16.0, 35 / 128.0, 63 / 256.0, 231 / 1024.0, 429 / 2048.0]


cdef inline V somigliana_excess(V growth, V t) noexcept nogil:
    # Somigliana's formula is γ = γe (1 + growth)/sqrt(1 - t), with growth = k sin²φ and t = e² sin²φ (Moritz 1980 §3).
    # This is γ/γe - 1 on a nearly round body, which leaves γ a single rounding.
    return mad(mad(growth, t, t), horner_7(t, INVERSE_ROOT_SERIES), growth)


cdef inline V surface_gravity(const SurfaceGravity* formula, V sine2) noexcept nogil:
    # Somigliana's formula on any body, or one of the standard series.
    cdef V growth = sine2 * polynomial_4(sine2, &formula.coefficients[0])
    if rarely(formula.e2 > NEARLY_ROUND):
        return mad(formula.gamma_e, growth, formula.gamma_e) / sqrt(mad(-formula.e2, sine2, 1.0))
    return mad(formula.gamma_e, somigliana_excess(growth, formula.e2 * sine2), formula.gamma_e)


cdef bint gravity_near_surface(const Figure* figure, In sine2, In h, Out gamma, int count) noexcept nogil:
    # Somigliana's value plus h times the polynomial of NearGravity, so at h = 0 it is Somigliana's to the bit.
    # False if a point is not near the surface; its result is then of no use.
    cdef double gamma_e = figure.surface.gamma_e, k = figure.surface.coefficients[0], e2 = figure.surface.e2
    cdef V excess, lowest = splat(0.0), highest = splat(0.0)
    cdef int i
    if rarely(figure.near.heights.high == 0.0):
        for i in range(count):
            gamma[i] = surface_gravity(&figure.surface, sine2[i])
        return not any_beyond(h, 0.0, count)
    for i in range(count):
        excess = somigliana_excess(k * sine2[i], e2 * sine2[i])
        gamma[i] = mad(gamma_e, mad(h[i], quintic(sine2[i], h[i], figure.near.slope), excess), gamma_e)
        # In this order, a NaN leaves them as they are.
        lowest, highest = lesser(h[i], lowest), greater(h[i], highest)
    return not any_lane(outside(lowest, figure.near.heights) | outside(highest, figure.near.heights))


cdef void gravity_at_latitudes(
    const Figure* figure, bint centrifugal, In lat, bint degrees, In h, Out gamma, int count
) noexcept nogil:
    # A point's own height chooses its way, so it has the same bits whatever its neighbours are.
    cdef Interval near = figure.near.heights if centrifugal else NOWHERE
    cdef Direction direction
    cdef Row sine2, far
    if any_inside(h, near, count):
        squared_sines(lat, degrees, sine2, count)
        if gravity_near_surface(figure, sine2, h, gamma, count):
            return
    sincos_of_latitudes(lat, degrees, direction.sine, direction.cosine, count)
    gravity_anywhere(figure, centrifugal, direction.sine, direction.cosine, h, far, count)
    copy_outside(h, near, far, gamma, count)


cdef void normal_gravity_block(Block* block) noexcept nogil:
    gravity_at_latitudes(
        figure_of(block), settings_of(block).centrifugal, block.inputs[0], block.degrees, block.inputs[1],
        block.results[0], block.count,
    )


register("normal_gravity", normal_gravity_block, "Lx", 1, 3)


# ---- Geodetic to ECEF ------------------------------------------------------------------------------------------------
# Both conversions go through the meridian plane, in which p is the distance from the axis. The steps that add the
# longitude, load_cartesian and store_geodetic, are shared with other modules in _kernels/coordinates/ecef_blocks.pxi.

cdef inline void in_meridian_plane(const Shape* shape, V sine, V cosine, V h, V* p, V* z) noexcept nogil:
    # p = (N + h) cos φ, z = (N (1 - e²) + h) sin φ, N from DMA 1987 eq. 3-109. Small terms are summed before a, so the
    # bulge is N - a.
    cdef double a = shape.a, e2 = shape.e2, axis_ratio2 = shape.axis_ratio2
    cdef V t = e2 * sine * sine, w, bulge
    if rarely(e2 > NEARLY_ROUND):
        w = sqrt(1.0 - t)
        bulge = a * t / mad(w, w, w)
    else:
        bulge = a * t * polynomial_7(t, INVERSE_ROOT_SERIES)
    p[0] = (a + (h + bulge)) * cosine
    z[0] = (a + (h + mad(bulge, axis_ratio2, -e2 * a))) * sine


cdef void to_meridian_plane(const Shape* shape, In sine, In cosine, In h, Out p, Out z, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        in_meridian_plane(shape, sine[i], cosine[i], h[i], &p[i], &z[i])


cdef double[8] LANE_NUMBERS = [0, 1, 2, 3, 4, 5, 6, 7]


cdef inline V in_first_lane(V first, V others) noexcept nogil:
    return select(equal((<const V*>LANE_NUMBERS)[0], 0.0), first, others)


cdef void many_to_ecef(Block* block) noexcept nogil:
    # Apart, so that a single point does not pay for making room for its rows.
    load_cartesian(block, block.results[0], block.results[1], block.results[2])


cdef void geodetic_to_ecef_block(Block* block) noexcept nogil:
    cdef V angles, sine, cosine, p
    cdef int last = LANES - 1
    if LANES == 1 or block.points > 1 or math.fabs(lanes(block.inputs[1])[0]) > 1e3:
        many_to_ecef(block)
        return
    # A compiled loop waits for its single point. So the same steps stay in the registers, and the longitude rides
    # in the lanes beside the latitude.
    angles = in_first_lane(block.inputs[0][0], block.inputs[1][0])
    sincos(angles, block.degrees, &sine, &cosine)
    in_meridian_plane(shape_of(block), sine, cosine, block.inputs[2][0], &p, block.results[2])
    block.results[0][0], block.results[1][0] = p * lanes(&cosine)[last], p * lanes(&sine)[last]


register("geodetic_to_ecef", geodetic_to_ecef_block, "Lxx", 3, 6)


# ---- ECEF to geodetic ------------------------------------------------------------------------------------------------
# Three ways, from the quickest to the most general, each of which leaves the rest to the next. They give the height,
# and the direction (run, rise) of the normal in the meridian plane.

cdef inline V level_of(const Shape* shape, V x, V y, V z) noexcept nogil:
    # p²/a² + z²/b² - 1, which is about 2 h/a. Starting from -a² keeps the sums, and so their rounding, small.
    return mad(shape.near.ep2, z * z, mad(z, z, mad(y, y, mad(x, x, -shape.a * shape.a)))) * shape.near.per_a2


cdef void normal_near_surface(
    const Shape* shape, In x, In y, In z, In level, Out run, Out rise, Out h, int count
) noexcept nogil:
    # By the polynomials of NearGeodetic. Adding a and taking it away drops the digits of h that the coordinates
    # cannot hold, so that a + 1 on the equator is exactly 1 high.
    cdef double a = shape.a, ep2 = shape.near.ep2, per_b2 = shape.near.per_a2 * (1.0 + ep2)
    cdef V poleward
    cdef int i
    for i in range(count):
        poleward = z[i] * z[i] * per_b2
        h[i] = mad(level[i], quintic(poleward, level[i], shape.near.height), a) - a
        run[i] = sqrt(mad(x[i], x[i], y[i] * y[i]))
        rise[i] = mad(z[i], mad(level[i], quintic(poleward, level[i], shape.near.steepening), ep2), z[i])


cdef void normal_by_series(const Shape* shape, In x, In y, In z, Out run, Out rise, Out h, int count) noexcept nogil:
    # With R² = p² + (1 - e²) z², C = p²/R², S = 1 - C, ε = a e²/R and k = (1 + κ) R/a, the equation of nearest_point
    # reads C/(1 + κ + ε)² + S/(1 + κ)² = 1. Its root's series to ε⁴ and one Newton step are exact for ε <= 1/40,
    # that is, from 1700 km off the Earth's centre outward. All is in small quantities, so only R's rounding matters.
    cdef Row radius, share, epsilon, higher_orders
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


cdef void nearest_point(
    const Shape* shape, double x, double y, double z, double* run, double* rise, double* h
) noexcept nogil:
    # For any point at all, the normal is that of the nearest point of the ellipse.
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


cdef inline void find_normal(const Shape* shape, In x, In y, In z, Out run, Out rise, Out h, int count) noexcept nogil:
    # A point's own position chooses its way, so it has the same bits whatever its neighbours are.
    cdef Interval near = shape.near.levels
    cdef Row level, far_run, far_rise, far_h
    cdef int i
    for i in range(count):
        level[i] = level_of(shape, x[i], y[i], z[i])
    cdef bint any_far = any_outside(level, near, count)
    if not any_far or any_inside(level, near, count):
        normal_near_surface(shape, x, y, z, level, run, rise, h, count)
    if any_far:
        normal_by_series(shape, x, y, z, far_run, far_rise, far_h, count)
        copy_outside(level, near, far_run, run, count)
        copy_outside(level, near, far_rise, rise, count)
        copy_outside(level, near, far_h, h, count)


cdef void to_latitude_height(
    const Shape* shape, In x, In y, In z, bint degrees, Out lat, Out h, int count
) noexcept nogil:
    cdef Row run, rise
    find_normal(shape, x, y, z, run, rise, h, count)
    atan2_row(rise, run, degrees, lat, count)


cdef void ecef_to_geodetic_block(Block* block) noexcept nogil:
    cdef const V** ecef = &block.inputs[0]
    cdef V run, rise
    if LANES == 1 or block.points > 1:
        store_geodetic(block, ecef[0], ecef[1], ecef[2])
    else:
        # Here too, a single point's longitude rides beside its latitude.
        find_normal(shape_of(block), ecef[0], ecef[1], ecef[2], &run, &rise, block.results[2], 1)
        run, rise = in_first_lane(run, ecef[0][0]), in_first_lane(rise, ecef[1][0])
        atan2_row(&rise, &run, block.degrees, block.results[0], 1)
        block.results[1][0] = splat(lanes(block.results[0])[LANES - 1])
    note_kilometres(block)


register("ecef_to_geodetic", ecef_to_geodetic_block, "xxx", 3, 10)


# ---- What is built on them -------------------------------------------------------------------------------------------

include "_kernels/ellipsoid/chebyshev.pxi"
include "_kernels/ellipsoid/near_surface.pxi"
include "_kernels/ellipsoid/packing.pxi"
include "_kernels/ellipsoid/geometry.pxi"
include "_kernels/ellipsoid/rotation.pxi"
include "_kernels/coordinates/ecef_blocks.pxi"
include "_kernels/coordinates/curvilinear.pxi"
include "_kernels/coordinates/latitudes.pxi"
include "_kernels/coordinates/local_frames.pxi"
include "_kernels/coordinates/local_kernels.pxi"
include "_kernels/gravity/field.pxi"
include "_kernels/gravity/normal_gravity.pxi"
include "_kernels/gravity/plate.pxi"
include "_kernels/gravity/reductions.pxi"

G = NEWTONIAN_CONSTANT
LARGEST_ANOMALY = LARGEST_LIKELY_ANOMALY
