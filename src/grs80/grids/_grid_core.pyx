"""The kernel that interpolates grids and turns heights."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free

include "../_kernels/engine/driver.pxi"
include "../_kernels/grids/nodes.pxi"
include "../_kernels/grids/interpolation.pxi"
include "../_kernels/grids/surface.pxi"


cdef class SurfaceKernel(Kernel):
    """See Surface in _kernels/grids/surface.pxi. `corrector` is None, or (Corrector, lat0, lon0, four parameters)."""

    cdef Surface surface
    cdef tuple rasters

    def __init__(self, tuple rasters not None, Method method, bint reweight, corrector, Reading reading, bint degrees):
        cdef int k, count = <int>len(rasters)
        cdef double cost = (10 if method == BILINEAR else 28) * max(count, 1)
        self.rasters = rasters
        self.surface.rasters = <Raster*>PyMem_Calloc(count + 1, sizeof(Raster))
        if self.surface.rasters == NULL:
            raise MemoryError
        for k in range(count):
            self.surface.rasters[k] = describe(rasters[k], method == SPLINE)
        self.surface.raster_count, self.surface.method = count, method
        self.surface.reweight, self.surface.reading = reweight, reading
        if corrector is not None:
            self.surface.corrector, self.surface.lat0, self.surface.lon0, parameters = corrector
            for k in range(4):
                self.surface.parameters[k] = parameters[k]
        if reading == BENCHMARK_MISFIT:
            set_up(self, surface_block, "Lxxx", 3, cost)
        else:
            set_up(self, surface_block, "Lx" if reading == SURFACE_HEIGHT else "Lxx", 1, cost)
        self.task.settings, self.task.degrees = &self.surface, degrees

    def __dealloc__(self):
        PyMem_Free(self.surface.rasters)


def decode(raster, double[:, :] values):
    """Write the raster's values, with NaN for holes."""
    cdef Raster described = describe(raster, False)
    cdef int row, column
    with nogil:
        for row in range(described.rows):
            for column in range(described.columns):
                values[row, column] = node_value(&described, row, column)


def prefilter(double[:, :] lines, poles):
    """Divide each column by the filter with these poles, in place, from rest (Unser, Aldroubi and Eden 1993)."""
    cdef Py_ssize_t length = lines.shape[0], width = lines.shape[1], i, k, first, last
    # A few lines at a time stay in the cache, and still overlap their recurrences.
    cdef Py_ssize_t batch = 64 if lines.strides[1] == sizeof(double) else 8
    cdef double z, gain
    for z in poles:
        gain = (1.0 - z) * (1.0 - z)
        with nogil:
            first = 0
            while first < width:
                last = min(first + batch, width)
                for k in range(first, last):
                    lines[0, k] *= gain
                for i in range(1, length):
                    for k in range(first, last):
                        lines[i, k] = scalar_mad(z, lines[i - 1, k], gain * lines[i, k])
                for i in range(length - 2, -1, -1):
                    for k in range(first, last):
                        lines[i, k] = scalar_mad(z, lines[i + 1, k], lines[i, k])
                first = last
