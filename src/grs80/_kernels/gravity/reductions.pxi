# Gravity formulas, and the reduction of observed gravity to anomalies.

cdef extern from *:
    # 5000 mGal, in m/s²: five times any anomaly on the Earth. A larger one is probably in mGal.
    const double LARGEST_LIKELY_ANOMALY "0.05"

# Moritz 1980 §5: elevation (km) and atmospheric correction (mGal).
ATMOSPHERIC_TABLE = (
    (0, 0.87), (0.5, 0.82), (1, 0.77), (1.5, 0.73), (2, 0.68), (2.5, 0.64), (3, 0.60), (3.5, 0.57), (4, 0.53),
    (4.5, 0.50), (5, 0.47), (5.5, 0.44), (6, 0.41), (6.5, 0.38), (7, 0.36), (7.5, 0.33), (8, 0.31), (8.5, 0.29),
    (9, 0.27), (9.5, 0.25), (10, 0.23), (11, 0.20), (12, 0.17), (13, 0.14), (14, 0.12), (15, 0.10), (16, 0.09),
    (17, 0.08), (18, 0.06), (19, 0.05), (20, 0.05), (22, 0.03), (24, 0.02), (26, 0.02), (28, 0.01), (30, 0.01),
    (32, 0.01), (34, 0.00), (37, 0.00), (40, 0.00),
)

# The table every 500 m, so that a point finds its interval without a search.
cdef enum:
    ATMOSPHERE_STEPS = 80

cdef double ATMOSPHERE[ATMOSPHERE_STEPS + 2]


cdef tabulate_atmosphere():
    cdef int step
    for (low, below), (high, above) in zip(ATMOSPHERIC_TABLE, ATMOSPHERIC_TABLE[1:]):
        for step in range(int(2 * low), int(2 * high)):
            ATMOSPHERE[step] = (below + (above - below) * (0.5 * step - low) / (high - low)) * 1e-5


tabulate_atmosphere()


cdef inline double atmospheric_correction(double elevation) noexcept nogil:
    cdef double position = min(max(elevation / 500.0, 0.0), <double>ATMOSPHERE_STEPS)
    cdef int step = <int>position
    return scalar_mad(position - step, ATMOSPHERE[step + 1] - ATMOSPHERE[step], ATMOSPHERE[step])


cdef void add_atmospheric_correction(In elevation, Out total, int count) noexcept nogil:
    cdef int point
    for point in range(count * LANES):
        lanes(total)[point] += atmospheric_correction(lanes(elevation)[point])


cdef void atmospheric_correction_block(Block* block) noexcept nogil:
    fill_row(block.results[0], 0.0, block.count)
    add_atmospheric_correction(block.inputs[0], block.results[0], block.count)


cdef void bouguer_correction_block(Block* block) noexcept nogil:
    cdef int i
    for i in range(block.count):
        block.results[0][i] = plate_attraction(block.inputs[0][i], block.inputs[1][i])
    # A lighter plate may be of air.
    note_grams(block, 1, 1.5)


cdef void check_observed_gravity(Block* block, In gamma) noexcept nogil:
    # Input 0 is gravity. In Gal it would be 100 times normal gravity; an anomaly in any unit is seldom near it.
    # Zero may be meant, and so may anything far from the body.
    cdef double gamma_e = figure_of(block).surface.gamma_e
    cdef const V* gravity = block.inputs[0]
    cdef Mask unlikely = no_lanes()
    cdef double observed, normal
    cdef int i
    for i in range(block.count):
        reject_lanes(block, i, beyond(gravity[i], 50.0 * gamma_e), Cause.GRAVITY_NOT_SI)
        unlikely |= below(0.5 * gamma[i], fabs(gravity[i] - gamma[i]))
    if rarely(any_lane(unlikely)):
        for i in range(block.points):
            observed, normal = lanes(gravity)[i], lanes(gamma)[i]
            if observed != 0.0 and normal > 0.5 * gamma_e and math.fabs(observed - normal) > 0.5 * normal:
                note_unlikely(block, i, Cause.UNLIKELY_GRAVITY)


cdef void gravity_less_normal_block(Block* block) noexcept nogil:
    # g - γ at the height given (DMA 1987 eq. 3-3).
    cdef Row gamma
    cdef int i
    gravity_at_latitudes(figure_of(block), True, block.inputs[1], block.degrees, block.inputs[2], gamma, block.count)
    for i in range(block.count):
        block.results[0][i] = block.inputs[0][i] - gamma[i]
    if settings_of(block).atmosphere:
        add_atmospheric_correction(block.inputs[2], block.results[0], block.count)
    check_observed_gravity(block, gamma)


cdef void bouguer_anomaly_block(Block* block) noexcept nogil:
    cdef int i
    gravity_less_normal_block(block)
    for i in range(block.count):
        block.results[0][i] -= plate_attraction(block.inputs[2][i], block.inputs[3][i])
    note_grams(block, 3, 0.0)


cdef void gravity_formula_block(Block* block) noexcept nogil:
    cdef Row sine2
    cdef int i
    squared_sines(block.inputs[0], block.degrees, sine2, block.count)
    for i in range(block.count):
        block.results[0][i] = surface_gravity(&settings_of(block).target, sine2[i])


cdef void convert_anomaly_block(Block* block) noexcept nogil:
    cdef const Settings* settings = settings_of(block)
    cdef Row sine2
    cdef int i
    squared_sines(block.inputs[1], block.degrees, sine2, block.count)
    for i in range(block.count):
        block.results[0][i] = block.inputs[0][i] + (
            surface_gravity(&settings.source, sine2[i]) - surface_gravity(&settings.target, sine2[i])
        )
    if rarely(any_beyond(block.inputs[0], LARGEST_LIKELY_ANOMALY, block.count)):
        for i in range(block.points):
            if math.fabs(lanes(block.inputs[0])[i]) > LARGEST_LIKELY_ANOMALY:
                note_unlikely(block, i, Cause.LIKELY_MILLIGALS)


register("gravity_formula", gravity_formula_block, "L", 1, 2)
register("convert_anomaly", convert_anomaly_block, "xL", 1, 3)
register("atmospheric_correction", atmospheric_correction_block, "x", 1, 2)
register("gravity_less_normal", gravity_less_normal_block, "xLx", 1, 5)
register("bouguer_correction", bouguer_correction_block, "xx", 1, 2)
register("bouguer_anomaly", bouguer_anomaly_block, "xLxx", 1, 5)
