"""grs80's functions for one point, for Cython code to cimport. cython_api.pxd declares them."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.math cimport NAN

from grs80._engine cimport Kernel, Task

from grs80._entrances import preparing

include "_entrances/cython_functions.pxi"

__all__ = ["PreparedEllipsoid", "PreparedGeoid", "PreparedModel"]

# The functions that compiled code can call, by their names in Python. The last ones are for Numba alone.
cpdef enum Function:
    GEODETIC_TO_ECEF
    ECEF_TO_GEODETIC
    GEODETIC_TO_SPHERICAL
    SPHERICAL_TO_GEODETIC
    GEODETIC_TO_ELLIPSOIDAL
    ELLIPSOIDAL_TO_GEODETIC
    GEODETIC_TO_ENU
    ENU_TO_GEODETIC
    ECEF_TO_ENU
    ENU_TO_ECEF
    GEODETIC_TO_NED
    NED_TO_GEODETIC
    ECEF_TO_NED
    NED_TO_ECEF
    GEODETIC_TO_AER
    AER_TO_GEODETIC
    ECEF_TO_AER
    AER_TO_ECEF
    ECEF_VECTOR_TO_ENU
    ENU_VECTOR_TO_ECEF
    NORMAL_GRAVITY
    NORMAL_GRAVITY_VECTOR
    NORMAL_POTENTIAL
    NORMAL_GRAVITY_GRADIENT
    NORMAL_GRAVITY_ECEF
    GEOPOTENTIAL_HEIGHT
    GEOPOTENTIAL_TO_ELEVATION
    Q0
    Q0_PRIME
    SOLVE_E2
    GEOID_HEIGHT
    ORTHOMETRIC_HEIGHT
    ELLIPSOIDAL_HEIGHT
    ACCELERATION
    GRADIENT_TENSOR
    MERIDIAN_RADIUS
    PRIME_VERTICAL_RADIUS
    GAUSSIAN_RADIUS
    GEOCENTRIC_RADIUS
    NORMAL_SECTION_RADIUS
    MERIDIAN_ARC
    PARALLEL_ARC
    GRAVITY_DISTURBANCE
    INTERPOLATE

cdef enum:
    MOST_FUNCTIONS = 64
    MOST_CONSTANTS = 32

# What an ellipsoid, a geoid or a model can do: a task for each function, with and without deg and centrifugal.
cdef struct Table:
    # Numba reads these from the table's address.
    double constants[MOST_CONSTANTS]
    const Task* tasks[4 * MOST_FUNCTIONS]

# The kernels of each table, by its address.
cdef dict KERNELS = {}
cdef dict CONSTANTS = {}


cdef inline int slot(Function function, bint deg, bint centrifugal) noexcept nogil:
    return 4 * <int>function + 2 * (not deg) + (not centrifugal)


cdef inline const Table* table_of(Prepared prepared, const Table* default) noexcept nogil:
    return default if prepared is None else <const Table*>prepared.table


cdef inline void run(const Table* table, int slot, const double* point, void* results, size_t size) noexcept nogil:
    # size is that of the results, in bytes.
    cdef const Task* task = NULL
    cdef size_t k
    if table != NULL:
        task = table.tasks[slot]
    if task == NULL or not task.run_point(task, point, <double*>results, NULL):
        for k in range(size // sizeof(double)):
            (<double*>results)[k] = NAN


cdef class Prepared:
    def __cinit__(self):
        self.table = PyMem_Calloc(1, sizeof(Table))
        if self.table == NULL:
            raise MemoryError

    def __init__(self, kernels, constants=()):
        cdef Table* table = <Table*>self.table
        cdef Kernel kernel
        cdef int k
        kernels = [each for each in kernels if each[0].upper() in Function.__members__]
        KERNELS[<size_t>table] = kernels + KERNELS.get(<size_t>table, [])
        for name, deg, centrifugal, kernel in kernels:
            table.tasks[slot(Function[name.upper()], deg, centrifugal)] = &kernel.task
        for k in range(min(len(constants), <Py_ssize_t>MOST_CONSTANTS)):
            table.constants[k] = constants[k]

    def __dealloc__(self):
        if KERNELS is not None:
            KERNELS.pop(<size_t>self.table, None)
        PyMem_Free(self.table)


cdef class PreparedEllipsoid(Prepared):
    """An ellipsoid, or the name of one. Where it has no gravity field, the functions of gravity give NaN."""

    def __init__(self, ellipsoid="GRS80"):
        Prepared.__init__(self, *preparing.of_ellipsoid(ellipsoid, Function.__members__))


cdef class PreparedGeoid(Prepared):
    """Whatever `geoid=` takes in Python, as it is now."""

    def __init__(self, geoid="egm96"):
        Prepared.__init__(self, preparing.of_geoid(geoid))


cdef class PreparedModel(Prepared):
    """A GravityModel, with the degrees to use."""

    def __init__(self, model, *, min_degree=0, max_degree=None):
        Prepared.__init__(self, preparing.of_model(model, min_degree, max_degree))


cdef PreparedEllipsoid GRS80 = PreparedEllipsoid()
cdef const Table* DEFAULT = <const Table*>GRS80.table


cdef object prepare_constant(bytes pickled):
    # Compiled code holds the address for good, so what is prepared is never freed.
    if pickled not in CONSTANTS:
        try:
            prepare, *arguments = __import__("pickle").loads(pickled)
            CONSTANTS.setdefault(pickled, prepare(*arguments))
        except Exception:
            # Cached code may name a file that has gone. It cannot raise, so this is printed, once, and it gets NaN.
            CONSTANTS.setdefault(pickled, Prepared([]))
            raise
    return CONSTANTS[pickled]


cdef const void* table_of_constant(const char* pickled, Py_ssize_t size) noexcept with gil:
    return (<Prepared?>prepare_constant(pickled[:size])).table


def address_of(Prepared prepared not None):
    return <size_t>prepared.table


def slot_of(str name, bint deg, bint centrifugal):
    return slot(Function[name.upper()], deg, centrifugal)


# What Numba's code calls.
ADDRESSES = {"grs80_run": <size_t>&run, "grs80_table_of_constant": <size_t>&table_of_constant}
