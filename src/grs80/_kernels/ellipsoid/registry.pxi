# Kernels by name, and the class that binds one to an ellipsoid and its options.

from cpython.mem cimport PyMem_Calloc, PyMem_Free

cdef dict REGISTRY = {}


cdef void register(const char* name, BlockFunction function, const char* inputs, int results, double cost) except *:
    # See set_up in _kernels/engine/driver.pxi.
    cdef Kernel template = Kernel()
    set_up(template, function, inputs.decode(), results, cost)
    REGISTRY[name.decode()] = template


cdef SurfaceGravity gravity_formula(tuple formula) except *:
    cdef SurfaceGravity packed
    cdef int k
    packed.gamma_e, packed.e2 = formula[0], formula[2]
    for k in range(4):
        packed.coefficients[k] = formula[1][k]
    return packed


cdef class CoreKernel(Kernel):
    """A registered kernel with its Settings. `ellipsoid` is from `pack_ellipsoid`; a formula is (gamma_e, c, e2)."""

    cdef Settings settings
    cdef object ellipsoid
    cdef double* sine_series

    def __init__(
        self,
        str name,
        ellipsoid,
        bint degrees,
        *,
        bint centrifugal=True,
        bint atmosphere=False,
        LocalForm given=EAST_NORTH_UP,
        LocalForm wanted=EAST_NORTH_UP,
        tuple source=None,
        tuple target=None,
        tuple sine_series=(),
    ):
        cdef Kernel template = REGISTRY[name]
        cdef const PackedEllipsoid* packed = unpack_ellipsoid(ellipsoid)
        cdef int k, terms = <int>len(sine_series)
        self.task, self.cost, self.ellipsoid = template.task, template.cost + 0.3 * terms, ellipsoid
        self.task.settings, self.task.degrees = &self.settings, degrees
        self.settings.figure, self.settings.arc = &packed.figure, &packed.arc
        self.settings.centrifugal, self.settings.atmosphere = centrifugal, atmosphere
        self.settings.given, self.settings.wanted = given, wanted
        if source is not None:
            self.settings.source = gravity_formula(source)
        if target is not None:
            self.settings.target = gravity_formula(target)
        if terms:
            self.sine_series = <double*>allocate(terms * sizeof(double))
            for k in range(terms):
                self.sine_series[k] = sine_series[k]
            self.settings.sine_series, self.settings.sine_terms = self.sine_series, terms

    def __dealloc__(self):
        PyMem_Free(self.sine_series)


cdef void* allocate(size_t size) except NULL:
    cdef void* memory = PyMem_Calloc(1, size)
    if memory == NULL:
        raise MemoryError
    return memory
