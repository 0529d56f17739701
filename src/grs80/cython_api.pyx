"""grs80's functions for one point, for Cython code to cimport. cython_api.pxd declares them."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.math cimport NAN

from grs80._engine cimport Kernel, Task

from grs80._entrances import preparing

include "_entrances/cython_functions.pxi"

__all__ = ["PreparedEllipsoid", "PreparedGeoid", "PreparedModel"]

cdef enum:
    TRUNCATION_LISTS = 32

# What an ellipsoid, a geoid or a model can do: a task for each function, with and without deg and centrifugal.
# _entrances/slots.py has their order.
cdef struct Table:
    # Numba reads these from the table's address.
    double constants[CONSTANT_COUNT]
    const Task* tasks[4 * FUNCTION_COUNT]
    # Of a model: the first of each linked list of its Truncations. See _entrances/numba_symbols.pxi.
    void* truncations[TRUNCATION_LISTS]

# What each table points to, by the table's address. Extensions know the size of a Prepared, so that has no room for it.
cdef dict KEPT = {}


cdef inline int slot(int place, bint deg, bint centrifugal) noexcept nogil:
    return 4 * place + 2 * (not deg) + (not centrifugal)


cdef inline const Table* table_of(Prepared prepared, const Table* default) noexcept nogil:
    return default if prepared is None else <const Table*>prepared.table


cdef inline void run(const Table* table, int slot, const double* point, void* results, size_t size) noexcept nogil:
    # size is that of the results, in bytes.
    cdef const Task* task = NULL
    cdef size_t k
    if table != NULL and slot < 4 * FUNCTION_COUNT:
        task = table.tasks[slot]
    if task == NULL or not task.run_point(task, point, <double*>results, NULL):
        for k in range(size // sizeof(double)):
            (<double*>results)[k] = NAN


cdef class Prepared:
    def __cinit__(self):
        self.table = PyMem_Calloc(1, sizeof(Table))
        if self.table == NULL:
            raise MemoryError

    def __init__(self, variants, constants=()):
        cdef Table* table = <Table*>self.table
        cdef Kernel kernel
        cdef int k, place
        if len(constants) > CONSTANT_COUNT or not all([0 <= each[0] < FUNCTION_COUNT for each in variants]):
            raise ImportError("grs80.cython_api was compiled from older sources: build it again")
        KEPT.setdefault(<size_t>table, []).extend(variants)
        for place, deg, centrifugal, kernel in variants:
            table.tasks[slot(place, deg, centrifugal)] = &kernel.task
        for k in range(len(constants)):
            table.constants[k] = constants[k]

    def __dealloc__(self):
        if KEPT is not None:
            KEPT.pop(<size_t>self.table, None)
        PyMem_Free(self.table)


cdef class PreparedEllipsoid(Prepared):
    """An ellipsoid, or the name of one. Where it has no gravity field, the functions of gravity give NaN."""

    def __init__(self, ellipsoid="GRS80"):
        Prepared.__init__(self, *preparing.of_ellipsoid(ellipsoid))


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

include "_entrances/numba_symbols.pxi"
