# What the engine and the modules of kernels know of each other. The engine is built once, they once for each level.

cdef enum:
    MAX_INPUTS = 16
    MAX_RESULTS = 16
    TALLY_SIZE = 32

# What is the matter with a point. _dispatch/domain.py words each.
cpdef enum Cause:
    VALID
    MISSING
    # These points get NaN.
    BAD_LATITUDE
    INFINITE_INPUT
    SINGULAR
    NEGATIVE_DISTANCE
    GRAVITY_NOT_SI
    BAD_ECCENTRICITY
    NO_LEVEL_ELLIPSOID
    OUTSIDE_GRID
    IN_HOLE
    TOO_DEEP
    NO_MEMORY
    BAD_DISTANCE
    BAD_ELEVATION_ANGLE
    NO_TERRAIN
    BAD_EPOCH
    NO_DATUM_SHIFT
    # These keep their results.
    LIKELY_KILOMETRES
    LIKELY_GRAMS
    UNLIKELY_GRAVITY
    LIKELY_MILLIGALS
    FAR_FROM_DEM
    OFF_DEM
    OUTSIDE_AREA_OF_USE
    GRID_SHIFT_IS_BETTER
    FAR_FROM_BENCHMARKS

cdef struct Column:
    char* start
    Py_ssize_t stride

# A block function with its settings, and the driver of its level. A tally counts the points of each Cause.
cdef struct Task:
    void* function
    const void* settings
    bint degrees
    int input_count
    int result_count
    # Bit k is set if input k is a latitude.
    int latitudes
    # The columns are the inputs, then the results. The mask, of bytes, may start at NULL.
    void (*run_columns)(const Task*, const Column*, Column mask, Py_ssize_t size, Py_ssize_t* tally) noexcept nogil
    # False if the point has no result; only run_columns tells why. Here the tally may be NULL.
    bint (*run_point)(const Task*, const double* inputs, double* results, Py_ssize_t* tally) noexcept nogil


cdef class Kernel:
    cdef Task task
    # About the nanoseconds a point takes, from which the dispatcher sizes chunks and counts threads.
    cdef readonly double cost
    # Bit k is set if the kernel does not read input k, so that it may be None.
    cdef int optional_inputs
    # None, or the same kernel on narrower vectors, for calls on a few points. See _dispatch/simd.py.
    cdef public Kernel narrow


cdef inline bint needs_a_report(const Py_ssize_t* tally) noexcept:
    cdef Py_ssize_t found = 0
    cdef int k
    for k in range(<int>Cause.MISSING + 1, TALLY_SIZE):
        found |= tally[k]
    return found != 0


cdef inline list as_list(const Py_ssize_t* tally):
    cdef int k
    return [tally[k] for k in range(TALLY_SIZE)]
