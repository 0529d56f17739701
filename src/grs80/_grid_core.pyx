"""The kernel that interpolates grids and turns heights."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free

include "_kernels/kernel.pxi"
include "_kernels/raster.pxi"

cdef enum Corrector:
    NO_CORRECTOR
    PLANE
    FOUR_PARAMETER

cdef struct Surface:
    # A later raster overrides the earlier ones wherever it reaches.
    Raster* rasters
    int raster_count
    Method method
    bint reweight
    Corrector corrector
    double parameters[4]
    double lat0
    double lon0

STORAGES = ("f8", "f4", "i4", "u4", "i2", "u2")
METHODS = ("bilinear", "cubic", "spline")
CORRECTORS = ("", "plane", "four-parameter")


cdef void load_degrees(const Block* block, Out lat, Out lon) noexcept nogil:
    cdef double per_unit = 1.0 if block.degrees else 180.0 / M_PI
    cdef double given
    cdef int i
    for i in range(block.count):
        lat[i] = block.inputs[0][i] * per_unit
        lon[i] = block.inputs[1][i] * per_unit
    if any_exceeds(lon, 720.0, block.count):
        for i in range(block.count):
            given = block.inputs[1][i]
            if fabs(lon[i]) > 720.0 and block.degrees:
                lon[i] = math.fmod(given, 360.0)
            elif fabs(lon[i]) > 720.0:
                lon[i] = math.atan2(math.sin(given), math.cos(given)) * per_unit


cdef void interpolate(
    const Surface* surface, const Raster* raster, const Cells* cells, Out values, int count
) noexcept nogil:
    if surface.method == SPLINE:
        spline(raster, cells, values, count)
    elif surface.method == CUBIC:
        cubic(raster, surface.reweight, cells, values, count)
    else:
        bilinear(raster, surface.reweight, cells, values, count)


cdef void add_corrector(const Surface* surface, In lat, In lon, Out values, int count) noexcept nogil:
    cdef const double* p = &surface.parameters[0]
    cdef Row lat_sine, lat_cosine, lon_sine, lon_cosine
    cdef double eastward
    cdef int i
    if surface.corrector == PLANE:
        for i in range(count):
            eastward = lon[i] - surface.lon0
            eastward = mad(-360.0, nearest_integer(eastward / 360.0), eastward)
            values[i] += p[0] + p[1] * (lat[i] - surface.lat0) + p[2] * eastward
    else:
        # A shift of datum (Heiskanen and Moritz 1967 §5-9).
        sincos_row(lat, True, lat_sine, lat_cosine, count)
        sincos_row(lon, True, lon_sine, lon_cosine, count)
        for i in range(count):
            values[i] += p[0] + lat_cosine[i] * (p[1] * lon_cosine[i] + p[2] * lon_sine[i]) + p[3] * lat_sine[i]


cdef void surface_block(Block* block) noexcept nogil:
    # The option is 0 for the surface itself, else the sign with which it is added to input 2.
    cdef const Surface* surface = <const Surface*>block.settings
    cdef double* values = block.results[0]
    cdef double sign = block.option, earlier
    cdef Row lat, lon, outside, finer
    cdef Cells cells
    cdef int i, layer, count = block.count
    load_degrees(block, lat, lon)
    if surface.raster_count == 0:
        memset(values, 0, count * sizeof(double))
    for layer in range(surface.raster_count):
        find_cells(&surface.rasters[layer], lat, lon, &cells, count)
        interpolate(surface, &surface.rasters[layer], &cells, &finer[0] if layer else values, count)
        if layer == 0:
            memcpy(outside, cells.outside, count * sizeof(double))
            continue
        for i in range(count):
            earlier = values[i]
            values[i] = earlier if cells.outside[i] != 0.0 else finer[i]
            outside[i] *= cells.outside[i]
    if surface.raster_count and (any_exceeds(outside, 0.0, count) or any_exceeds(values, DBL_MAX, count)):
        for i in range(count):
            if outside[i] != 0.0 or values[i] != values[i]:
                reject(block, i, OUTSIDE_GRID if outside[i] != 0.0 else IN_HOLE)
    if surface.corrector != NO_CORRECTOR:
        add_corrector(surface, lat, lon, values, count)
    if block.option:
        for i in range(count):
            values[i] = mad(sign, values[i], block.inputs[2][i])


cdef Raster describe(raster, bint with_spline) except *:
    # The addresses stay valid while the raster lives.
    cdef const double[:, :] coefficients
    cdef Raster described
    stored = raster.stored
    described.nodes = <const char*><size_t>stored.__array_interface__["data"][0]
    described.row_stride, described.column_stride = stored.strides
    described.rows, described.columns = stored.shape
    described.storage = STORAGES.index(stored.dtype.str[1:])
    described.swapped = not stored.dtype.isnative
    described.period = raster.period
    described.south, described.west = raster.lat[0], raster.lon[0]
    described.lat_step, described.lon_step = raster.steps
    described.lat_slack, described.lon_slack = raster.slack
    described.hole, described.limit, described.scale, described.offset = raster.coding
    described.spline, described.spline_stride = NULL, 0
    if with_spline:
        coefficients = raster.spline
        described.spline, described.spline_stride = &coefficients[0, 0], coefficients.strides[0] // sizeof(double)
    return described


cdef class SurfaceKernel(Kernel):
    cdef Surface surface
    cdef tuple rasters

    def __init__(self, tuple rasters not None, str method, bint reweight, corrector, int sign, bint degrees):
        self.rasters = rasters
        self.surface.rasters = <Raster*>PyMem_Calloc(len(rasters) + 1, sizeof(Raster))
        if self.surface.rasters == NULL:
            raise MemoryError
        self.surface.method, self.surface.reweight = METHODS.index(method), reweight
        for layer, raster in enumerate(rasters):
            self.surface.rasters[<int>layer] = describe(raster, self.surface.method == SPLINE)
        self.surface.raster_count = len(rasters)
        if corrector is not None:
            kind, self.surface.lat0, self.surface.lon0, parameters = corrector
            self.surface.corrector = CORRECTORS.index(kind)
            self.surface.parameters = [*parameters, 0, 0, 0][:4]
        self.plan = Plan(surface_block, 3 if sign else 2, 1, 1)
        self.settings, self.option, self.degrees = &self.surface, sign, degrees
        self.cost = (12 if self.surface.method == BILINEAR else 35) * max(len(rasters), 1)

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
                        lines[i, k] = mad(z, lines[i - 1, k], gain * lines[i, k])
                for i in range(length - 2, -1, -1):
                    for k in range(first, last):
                        lines[i, k] = mad(z, lines[i + 1, k], lines[i, k])
                first = last


cdef void benchmark_block(Block* block) noexcept nogil:
    # From lat, lon, h and H: h - H - N, and the position in degrees.
    cdef int i
    surface_block(block)
    load_degrees(block, block.results[1], block.results[2])
    for i in range(block.count):
        block.results[0][i] -= block.inputs[3][i]


cdef class BenchmarkKernel(SurfaceKernel):
    def __init__(self, tuple rasters not None, str method, bint reweight, bint degrees):
        SurfaceKernel.__init__(self, rasters, method, reweight, None, -1, degrees)
        self.plan = Plan(benchmark_block, 4, 3, 1)
