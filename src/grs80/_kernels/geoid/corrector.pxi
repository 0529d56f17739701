# A geoid with the corrector of a fit, and how uncertain that is.

cpdef enum Corrector:
    PLANE
    FOUR_PARAMETER
    COLLOCATION

# ErrorModel in geoid/_corrector.py explains these.
cdef struct ErrorModel:
    double frame[3][3]
    double radius
    double drift
    double limit
    double variance
    double whitening[4][4]

cdef struct FittedGeoid:
    # First, since interpolate_layers reads a block's settings as this.
    LayeredGrid grid
    Corrector corrector
    double parameters[4]
    double lat0
    double lon0
    # All zero, so that nothing warns, for a fit from a pickle that holds no error model.
    ErrorModel errors
    Patches patches

# Points of the unit sphere along the Earth's axes, and the sines and cosines that they come from.
cdef struct SpherePoints:
    Direction lat
    Direction lon
    Row axes[3]


cdef ErrorModel describe_errors(errors) except *:
    cdef ErrorModel described
    described.frame = errors.frame.tolist()
    described.whitening = errors.whitening.tolist()
    described.radius, described.drift = errors.radius, errors.drift
    described.limit, described.variance = errors.limit, errors.variance
    return described


cdef void place_on_sphere(In lat, In lon, SpherePoints* sphere, int count) noexcept nogil:
    cdef int i
    sincos_of_latitudes(lat, True, sphere.lat.sine, sphere.lat.cosine, count)
    sincos_of_latitudes(lon, True, sphere.lon.sine, sphere.lon.cosine, count)
    for i in range(count):
        sphere.axes[0][i] = sphere.lat.cosine[i] * sphere.lon.cosine[i]
        sphere.axes[1][i] = sphere.lat.cosine[i] * sphere.lon.sine[i]
        sphere.axes[2][i] = sphere.lat.sine[i]


cdef inline V weighted_rows(const double* weights, const Row* rows, int i) noexcept nogil:
    return mad(weights[0], rows[0][i], mad(weights[1], rows[1][i], weights[2] * rows[2][i]))


cdef void drift_variance(const ErrorModel* errors, const SpherePoints* sphere, Out variance, int count) noexcept nogil:
    # Beyond the circle round the benchmarks, an error that they cannot show grows with the chord, up to a metre.
    cdef V squared_chord, drifted
    cdef int i
    for i in range(count):
        squared_chord = mad(-2.0, weighted_rows(errors.frame[2], sphere.axes, i), 2.0)
        variance[i] = splat(0.0)
        if any_lane(below(errors.radius * errors.radius, squared_chord)):
            drifted = lesser(errors.drift * (sqrt(squared_chord) - errors.radius), 1.0)
            variance[i] = keep(below(errors.radius * errors.radius, squared_chord), drifted * drifted)


cdef void add_scatter(const ErrorModel* errors, const Row* terms, Out variance, int count) noexcept nogil:
    # A least-squares prediction has the variance s² (1 + leverage). `terms` are the design's columns after the first.
    cdef V whitened, total
    cdef int i, k
    for i in range(count):
        total = splat(1.0)
        for k in range(4):
            whitened = errors.whitening[k][0] + weighted_rows(&errors.whitening[k][1], terms, i)
            total = mad(whitened, whitened, total)
        variance[i] = mad(errors.variance, total, variance[i])


cdef void add_plane(const FittedGeoid* fit, In lat, In lon, Out values, Out variance, int count) noexcept nogil:
    cdef const double* p = &fit.parameters[0]
    cdef Row terms[3]
    cdef V eastward
    cdef int i
    for i in range(count):
        eastward = lon[i] - fit.lon0
        terms[0][i] = lat[i] - fit.lat0
        terms[1][i] = mad(-360.0, nearest_integer(eastward / splat(360.0)), eastward)
        terms[2][i] = splat(0.0)
        values[i] += p[0] + p[1] * terms[0][i] + p[2] * terms[1][i]
    add_scatter(&fit.errors, terms, variance, count)


cdef void add_datum_shift(
    const FittedGeoid* fit, const SpherePoints* sphere, Out values, Out variance, int count
) noexcept nogil:
    # Heiskanen and Moritz (1967), §5-9.
    cdef const double* p = &fit.parameters[0]
    cdef V equatorial
    cdef int i
    for i in range(count):
        equatorial = p[1] * sphere.lon.cosine[i] + p[2] * sphere.lon.sine[i]
        values[i] += p[0] + sphere.lat.cosine[i] * equatorial + p[3] * sphere.lat.sine[i]
    add_scatter(&fit.errors, sphere.axes, variance, count)


cdef void add_collocation(
    const FittedGeoid* fit, const SpherePoints* sphere, Out values, Out variance, int count
) noexcept nogil:
    cdef bint always = fit.grid.reading == UNCERTAINTY
    cdef int32_t flags = 0
    cdef Row x, y, corrector
    cdef PatchPositions positions
    cdef V scale
    cdef int i, point
    for i in range(count):
        scale = splat(1.0) / greater(1.0 + weighted_rows(fit.errors.frame[2], sphere.axes, i), 1e-300)
        x[i] = scale * weighted_rows(fit.errors.frame[0], sphere.axes, i)
        y[i] = scale * weighted_rows(fit.errors.frame[1], sphere.axes, i)
        # The centre's antipode has no direction, and is as far off as can be.
        x[i] = select(below(1e12, scale), 1e12, x[i])
    find_patches(&fit.patches, x, y, &positions, count)
    for point in range(count * LANES):
        lanes(corrector)[point] = bicubic(fit.patches.correctors, &positions, point)
        flags |= positions.patch[point]
    for i in range(count):
        values[i] += fit.parameters[0] + corrector[i]
    # A height needs the variance only where it might warn.
    if not (always or flags & MAY_WARN or any_beyond(variance, 0.0, count)):
        return
    for point in range(count * LANES):
        if always or positions.patch[point] & MAY_WARN or lanes(variance)[point] > 0.0:
            lanes(variance)[point] += max(bicubic(fit.patches.variances, &positions, point), fit.errors.variance)


cdef void note_far_points(Block* block, In variance, double limit) noexcept nogil:
    cdef int point
    if rarely(any_beyond(variance, limit * limit, block.count)):
        for point in range(block.points):
            if lanes(variance)[point] > limit * limit:
                note_unlikely(block, point, Cause.FAR_FROM_BENCHMARKS)


cdef void fit_block(Block* block) noexcept nogil:
    cdef const FittedGeoid* fit = <const FittedGeoid*>block.settings
    cdef V* values = block.results[0]
    cdef Row lat, lon, variance
    cdef SpherePoints sphere
    cdef int i, count = block.count
    load_degrees(block, lat, lon)
    if fit.grid.raster_count:
        interpolate_layers(block, lat, lon, values)
    else:
        fill_row(values, 0.0, count)
    place_on_sphere(lat, lon, &sphere, count)
    drift_variance(&fit.errors, &sphere, variance, count)
    if fit.corrector == PLANE:
        add_plane(fit, lat, lon, values, variance, count)
    elif fit.corrector == FOUR_PARAMETER:
        add_datum_shift(fit, &sphere, values, variance, count)
    else:
        add_collocation(fit, &sphere, values, variance, count)
    if fit.grid.reading == UNCERTAINTY:
        for i in range(count):
            values[i] = sqrt(variance[i]) if fit.errors.variance else splat(NAN)
    else:
        note_far_points(block, variance, fit.errors.limit)
        take_reading(block, fit.grid.reading, lat, lon)
