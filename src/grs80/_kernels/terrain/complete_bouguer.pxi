# The curvature correction, and the complete Bouguer anomaly (Hinze and others 2005).

cdef extern from *:
    # The cap lies on a sphere of the Earth's mean radius, in metres.
    const double MEAN_RADIUS "6371008.8"

cdef struct CompleteAnomaly:
    # It comes first, for the block functions that need no more.
    Terrain terrain
    # Gives the simple Bouguer anomaly from gravity, lat, elevation and density.
    const Task* simple
    # How far the cap reaches, in metres.
    double cap


cdef void subtract_curvature(Block* block, int elevation, int density, double cap) noexcept nogil:
    # From the result. elevation and density are the numbers of those inputs.
    cdef double half_chord = math.sin(0.5 * min(cap / MEAN_RADIUS, M_PI))
    cdef int i
    for i in range(block.count):
        block.results[0][i] -= cap_less_plate(
            block.inputs[elevation][i], block.inputs[density][i], MEAN_RADIUS, half_chord * half_chord
        )


cdef void curvature_correction_block(Block* block) noexcept nogil:
    # From elevation and density. The settings are how far the cap reaches.
    cdef int i
    fill_row(block.results[0], 0.0, block.count)
    subtract_curvature(block, 0, 1, (<const double*>block.settings)[0])
    for i in range(block.count):
        block.results[0][i] = 0.0 - block.results[0][i]
    note_grams(block, 1, 0.0)


cdef void run_simple_anomaly(Block* block, const Task* simple, int point) noexcept nogil:
    # One point at a time, since only a tally tells what is the matter with it.
    cdef Py_ssize_t tally[TALLY_SIZE]
    cdef Column columns[5]
    cdef int k
    for k in range(4):
        columns[k] = Column(<char*>&lanes(block.inputs[k])[point], 0)
    columns[4] = Column(<char*>&lanes(block.results[0])[point], 0)
    memset(tally, 0, sizeof(tally))
    simple.run_columns(simple, columns, Column(NULL, 0), 1, tally)
    for k in range(TALLY_SIZE):
        if tally[k] and math.isnan(lanes(block.results[0])[point]):
            reject(block, point, <Cause>k)
        elif tally[k]:
            note_unlikely(block, point, <Cause>k)


cdef void complete_anomaly_block(Block* block) noexcept nogil:
    # From gravity, lat, elevation, density and lon.
    cdef const CompleteAnomaly* settings = <const CompleteAnomaly*>block.settings
    cdef int point
    fill_row(block.results[0], 0.0, block.count)
    for point in range(block.points):
        run_simple_anomaly(block, settings.simple, point)
    subtract_curvature(block, 2, 3, settings.cap)
    add_terrain(block, &settings.terrain, 1, 4, 2, 3)
