"""The kernel that shifts positions between reference frames."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free

from grs80._core cimport to_latitude_height, to_meridian_plane

include "../_kernels/engine/driver.pxi"
include "../_kernels/ellipsoid/settings.pxi"
include "../_kernels/coordinates/ecef_blocks.pxi"
include "../_kernels/datums/helmert.pxi"
include "../_kernels/datums/shift.pxi"


cdef Area area_from(bounds, bint degrees) except *:
    cdef double unit = 1.0 if degrees else M_PI / 180.0
    # Rounding must not put a point of the border outside.
    cdef double margin = 1e-9
    return Area(
        unit * (bounds.south + bounds.north) / 2,
        unit * (bounds.west + bounds.width / 2),
        unit * ((bounds.north - bounds.south) / 2 + margin),
        unit * (bounds.width / 2 + margin),
    )


cdef void* allocate_items(Py_ssize_t count, size_t size) except NULL:
    cdef void* memory = PyMem_Calloc(count + 1, size)
    if memory == NULL:
        raise MemoryError
    return memory


cdef class ShiftKernel(Kernel):
    """For a DatumShift of datums/operations.py. `figures` has the packed form of each of its ellipsoids."""

    cdef DatumShift shift
    cdef dict figures

    def __init__(self, given, dict figures not None, bint degrees):
        cdef Operation* packed
        cdef int j, k
        self.figures = figures
        self.shift.operations = <Operation*>allocate_items(len(given.operations), sizeof(Operation))
        self.shift.operation_count = <int>len(given.operations)
        for j, operation in enumerate(given.operations):
            packed = &self.shift.operations[j]
            packed.area = area_from(operation.area, degrees)
            packed.source = &unpack_ellipsoid(figures[operation.source_ellipsoid]).figure.shape
            packed.target = &unpack_ellipsoid(figures[operation.target_ellipsoid]).figure.shape
            packed.steps = <Helmert*>allocate_items(len(operation.steps), sizeof(Helmert))
            packed.step_count = <int>len(operation.steps)
            for k, step in enumerate(operation.steps):
                packed.steps[k] = helmert_from(step)
        self.shift.bettered = <Area*>allocate_items(len(given.bettered), sizeof(Area))
        self.shift.bettered_count = <int>len(given.bettered)
        for k, bounds in enumerate(given.bettered):
            self.shift.bettered[k] = area_from(bounds, degrees)
        self.shift.serves_everywhere, self.shift.has_rates = given.serves_everywhere, given.has_rates
        set_up(self, shift_datum_block, "Lxxx", 3, 22)
        self.task.settings, self.task.degrees = &self.shift, degrees
        self.optional_inputs = 0 if self.shift.has_rates else 1 << 3

    def __dealloc__(self):
        cdef int j
        for j in range(self.shift.operation_count):
            PyMem_Free(self.shift.operations[j].steps)
        PyMem_Free(self.shift.operations)
        PyMem_Free(self.shift.bettered)
