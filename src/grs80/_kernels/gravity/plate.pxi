# The attraction of rock.

cdef extern from *:
    # CODATA 2018, m³/(kg s²)
    const double NEWTONIAN_CONSTANT "6.67430e-11"


cdef inline V plate_attraction(V elevation, V density) noexcept nogil:
    # Heiskanen and Moritz 1967 §3-3.
    return 2.0 * M_PI * NEWTONIAN_CONSTANT * density * elevation


cdef inline void note_grams(Block* block, int k, double lightest) noexcept nogil:
    # Input k is a density. No rock is as light as 25 kg/m³, nor as heavy as 25 g/cm³. A warning takes most points, so a
    # block's first speaks for the rest.
    cdef const double* density = lanes(block.inputs[k])
    cdef int point
    if rarely(density[0] < 25.0):
        for point in range(block.points):
            if lightest < density[point] < 25.0:
                note_unlikely(block, point, Cause.LIKELY_GRAMS)
