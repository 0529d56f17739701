# Gravity formulas, and the reduction of observed gravity to anomalies.

# Moritz 1980 §5: elevation (km) and atmospheric correction (mGal).
ATMOSPHERIC_TABLE = (
    (0, 0.87), (0.5, 0.82), (1, 0.77), (1.5, 0.73), (2, 0.68), (2.5, 0.64), (3, 0.60), (3.5, 0.57), (4, 0.53),
    (4.5, 0.50), (5, 0.47), (5.5, 0.44), (6, 0.41), (6.5, 0.38), (7, 0.36), (7.5, 0.33), (8, 0.31), (8.5, 0.29),
    (9, 0.27), (9.5, 0.25), (10, 0.23), (11, 0.20), (12, 0.17), (13, 0.14), (14, 0.12), (15, 0.10), (16, 0.09),
    (17, 0.08), (18, 0.06), (19, 0.05), (20, 0.05), (22, 0.03), (24, 0.02), (26, 0.02), (28, 0.01), (30, 0.01),
    (32, 0.01), (34, 0.00), (37, 0.00), (40, 0.00),
)

# CODATA 2018, m³/(kg s²)
cdef double NEWTONIAN_CONSTANT = 6.67430e-11
G = NEWTONIAN_CONSTANT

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
    return mad(position - step, ATMOSPHERE[step + 1] - ATMOSPHERE[step], ATMOSPHERE[step])


cdef inline double plate_attraction(double elevation, double density) noexcept nogil:
    # Heiskanen and Moritz 1967 §3-3.
    return 2.0 * M_PI * NEWTONIAN_CONSTANT * density * elevation


cdef void atmospheric_correction_block(Block* block) noexcept nogil:
    cdef int i
    for i in range(block.count):
        block.results[0][i] = atmospheric_correction(block.inputs[0][i])


cdef void bouguer_correction_block(Block* block) noexcept nogil:
    cdef int i
    for i in range(block.count):
        block.results[0][i] = plate_attraction(block.inputs[0][i], block.inputs[1][i])


cdef void reject_other_units(Block* block, double limit) noexcept nogil:
    # Input 0 is gravity.
    cdef int i
    if any_exceeds(block.inputs[0], limit, block.count):
        for i in range(block.count):
            if fabs(block.inputs[0][i]) > limit:
                reject(block, i, GRAVITY_NOT_SI)


cdef void gravity_excess_block(Block* block) noexcept nogil:
    # g - γ at the height given (DMA 1987 eq. 3-3). The option adds the atmospheric correction.
    cdef Direction lat
    cdef Row gamma
    cdef int i
    direction_of(block, 1, &lat)
    gravity_magnitude(figure_of(block), True, &lat, block.inputs[2], gamma, block.count)
    for i in range(block.count):
        block.results[0][i] = block.inputs[0][i] - gamma[i]
    if block.option:
        for i in range(block.count):
            block.results[0][i] += atmospheric_correction(block.inputs[2][i])
    # In Gal it would be 100 times normal gravity.
    reject_other_units(block, 50.0 * figure_of(block).surface.gamma_e)


cdef void bouguer_anomaly_block(Block* block) noexcept nogil:
    cdef int i
    gravity_excess_block(block)
    for i in range(block.count):
        block.results[0][i] -= plate_attraction(block.inputs[2][i], block.inputs[3][i])


cdef void gravity_formula_block(Block* block) noexcept nogil:
    cdef SurfaceGravity formula = (<const SurfaceGravity*>block.settings)[0]
    cdef Direction lat
    cdef int i
    direction_of(block, 0, &lat)
    for i in range(block.count):
        block.results[0][i] = surface_gravity(formula, lat.sine[i])


cdef void convert_anomaly_block(Block* block) noexcept nogil:
    # The settings are two formulas, the source and the target.
    cdef SurfaceGravity source = (<const SurfaceGravity*>block.settings)[0]
    cdef SurfaceGravity target = (<const SurfaceGravity*>block.settings)[1]
    cdef Direction lat
    cdef int i
    direction_of(block, 1, &lat)
    for i in range(block.count):
        block.results[0][i] = block.inputs[0][i] + (
            surface_gravity(source, lat.sine[i]) - surface_gravity(target, lat.sine[i])
        )
