"""The kernels that interpolate grids, fitted or not, and turn heights."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free

include "../_kernels/engine/driver.pxi"
include "../_kernels/grids/nodes.pxi"
include "../_kernels/grids/interpolation.pxi"
include "../_kernels/grids/surface.pxi"
include "../_kernels/geoid/covariance.pxi"
include "../_kernels/geoid/patches.pxi"
include "../_kernels/geoid/corrector.pxi"


cdef class GridKernel(Kernel):
    """See LayeredGrid in _kernels/grids/surface.pxi."""

    cdef LayeredGrid grid
    cdef tuple rasters

    def __init__(self, tuple rasters not None, Method method, bint reweight, Reading reading, bint degrees):
        cdef int k, count = <int>len(rasters)
        cdef double cost = (10 if method == BILINEAR else 28) * count
        self.rasters = rasters
        self.grid.rasters = <Raster*>PyMem_Calloc(count + 1, sizeof(Raster))
        if self.grid.rasters == NULL:
            raise MemoryError
        for k in range(count):
            self.grid.rasters[k] = describe(rasters[k], method == SPLINE)
        self.grid.raster_count, self.grid.method = count, method
        self.grid.reweight, self.grid.reading = reweight, reading
        if reading == BENCHMARK_MISFIT:
            set_up(self, grid_block, "Lxxx", 3, cost)
        else:
            set_up(self, grid_block, "Lx" if reading in (SURFACE_HEIGHT, UNCERTAINTY) else "Lxx", 1, cost)
        self.task.settings, self.task.degrees = &self.grid, degrees

    def __dealloc__(self):
        PyMem_Free(self.grid.rasters)


cdef class FitKernel(GridKernel):
    """See FittedGeoid in _kernels/geoid/corrector.pxi. Without rasters it gives the corrector alone.

    `corrector` is (Corrector, lat0, lon0, four parameters). The others are as in geoid/_corrector.py, or None.
    """

    cdef FittedGeoid fit
    cdef object patches

    def __init__(self, rasters, method, reweight, reading, degrees, corrector, errors, patches):
        GridKernel.__init__(self, rasters, method, reweight, reading, degrees)
        self.fit.grid, self.patches = self.grid, patches
        self.fit.corrector, self.fit.lat0, self.fit.lon0, parameters = corrector
        self.fit.parameters = parameters
        if errors is not None:
            self.fit.errors = describe_errors(errors)
        if self.fit.corrector == COLLOCATION:
            self.fit.patches = describe_patches(patches)
        self.task.function, self.task.settings = <void*>fit_block, &self.fit
        self.cost += 25 if self.fit.corrector == COLLOCATION else 8


def correlate(
    const double[:] x, const double[:] y, const double[:] to_x, const double[:] to_y, double length, double[:, ::1] out
):
    """Write the correlation of each point (x, y) with each of the others into a row. See correlation_row."""
    cdef Py_ssize_t i, first = 0, size = to_x.shape[0]
    cdef Row other_x, other_y, other_scale, found
    cdef int k, points, count
    if not (x.shape[0] == y.shape[0] == out.shape[0] and size == to_y.shape[0] == out.shape[1]):
        raise ValueError("the operands differ in length")
    with nogil:
        while first < size:
            points = <int>min(<Py_ssize_t>BLOCK, size - first)
            count = vectors_for(points)
            gather(<const char*>&to_x[first], to_x.strides[0], points, other_x)
            gather(<const char*>&to_y[first], to_y.strides[0], points, other_y)
            for k in range(count):
                other_scale[k] = chord_scale(other_x[k], other_y[k])
            for i in range(x.shape[0]):
                correlation_row(x[i], y[i], other_x, other_y, other_scale, length, found, count)
                memcpy(&out[i, first], found, points * sizeof(double))
            first += BLOCK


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
