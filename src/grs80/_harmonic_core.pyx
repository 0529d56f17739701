"""The kernels of geopotential models."""

from libc.stdlib cimport free, malloc

include "_kernels/engine/driver.pxi"
include "_kernels/elementary.pxi"
include "_kernels/level.pxi"
include "_kernels/figure.pxi"
include "_kernels/meridian.pxi"
include "_kernels/field.pxi"
include "_kernels/legendre.pxi"
include "_kernels/series.pxi"
include "_kernels/quantities.pxi"
include "_kernels/lagrange.pxi"

BLOCK_POINTS, MAX_STENCIL, MAX_LAYERS = BLOCK, WIDEST_STENCIL, MOST_LAYERS

ctypedef void (*Job)(Block*, Workspace*) noexcept nogil


cdef inline Workspace* aligned(void* memory) noexcept nogil:
    return <Workspace*>((<size_t>memory | 63) + 1)


cdef void with_workspace(Job job, Block* block, int result_count) noexcept nogil:
    # From the heap: a thread's stack may be as small as 128 KB.
    cdef void* memory = malloc(sizeof(Workspace) + 64)
    cdef int i, k
    if memory == NULL:
        for i in range(block.points):
            reject(block, i, Cause.NO_MEMORY)
        return
    job(block, aligned(memory))
    free(memory)
    for k in range(result_count):
        for i in range(block.count):
            reject_lanes(block, i, beyond(block.results[k][i], DBL_MAX), Cause.TOO_DEEP)


cdef class RecurrenceTable:
    cdef readonly int degree
    cdef int max_order
    cdef double* entries
    cdef Py_ssize_t size

    def __cinit__(self, int degree, int max_order):
        self.degree, self.max_order = degree, min(max_order, degree)
        self.size = order_offset(degree, self.max_order) + degree + 1
        self.entries = <double*>malloc(2 * self.size * sizeof(double))
        if self.entries == NULL:
            raise MemoryError
        with nogil:
            tabulate_recurrence(degree, self.max_order, self.entries, self.entries + self.size)

    def __dealloc__(self):
        free(self.entries)


cdef void series_job(Block* block, Workspace* work) noexcept nogil:
    cdef const Expansion* series = <const Expansion*>block.settings
    cdef int part
    direction_of(block, 0, &work.parallel.lat)
    direction_of(block, 1, &work.lon)
    find_position(&series.placement, &work.parallel.lat, block.inputs[2], &work.parallel.at, block.count)
    sum_at_points(series, &work.parallel.at, &work.lon, &work.state, work.rest, block.count)
    for part in range(<int>PARTS):
        copy_row(work.rest[part], block.results[part], block.count)


cdef void series_block(Block* block) noexcept nogil:
    with_workspace(series_job, block, 0)


cdef class Series(Kernel):
    """As a kernel, it gives all five parts from lat and lon in degrees, and h. Those not in `parts` are zero."""

    cdef Expansion expansion
    cdef readonly object c, s
    cdef readonly tuple parts
    cdef readonly int min_degree, first_zonal, max_degree, max_order
    cdef readonly double radius
    cdef readonly bint on_surface
    cdef object figure
    cdef RecurrenceTable table

    def __init__(
        self,
        c,
        s,
        RecurrenceTable table not None,
        *,
        int min_degree,
        int first_zonal,
        int max_degree,
        tuple parts,
        figure,
        double radius,
        bint on_surface,
    ):
        # c[n, m] and s[n, m] are in Fortran order. Order 0 starts at the degree first_zonal.
        cdef const double[::1, :] cosines = c, sines = s
        cdef int max_order = min(cosines.shape[1] - 1, max_degree)
        if c.shape != s.shape or max_degree >= min(cosines.shape[0], table.degree + 1):
            raise ValueError("the coefficients or the table end below max_degree")
        if table.max_order < min(max_order + 1, max_degree):
            raise ValueError("the table has too few orders")
        self.c, self.s, self.table, self.figure, self.parts = c, s, table, figure, parts
        self.min_degree, self.first_zonal, self.max_degree = min_degree, first_zonal, max_degree
        self.max_order, self.radius, self.on_surface = max_order, radius, on_surface
        self.expansion.coefficients = Coefficients(
            &cosines[0, 0], &sines[0, 0], cosines.shape[0], min_degree, first_zonal, max_degree, max_order,
            sum([1 << part for part in parts]), table.entries, table.entries + table.size, table.degree,
        )
        self.expansion.placement = Placement(unpack_ellipsoid(figure).figure.shape, radius, on_surface)
        self.task.settings, self.task.degrees = &self.expansion, True
        columns = 2 * len({<int>VALUE, *parts} - {<int>EAST})
        cost = 20 + (max_order + 1.0) * (max_degree + 20.0 - 0.5 * max_order) * (3 + columns) * 0.05
        set_up(self, series_block, "Lxx", PARTS, cost)

    def on_parallels(self, const double[::1] lat, const double[::1] h, double[:, :, :, ::1] spectra):
        """Fill in spectra[side, part, parallel], which start at zero. A second side gets the mirror images."""
        cdef int count = <int>lat.shape[0]
        cdef void* memory
        cdef Workspace* work
        cdef Row latitudes, heights
        cdef int vectors
        if not 0 < count <= BLOCK or count != h.shape[0] or count != spectra.shape[2] or spectra.shape[0] > 2:
            raise ValueError("the parallels do not match the spectra")
        if spectra.shape[1] != len(self.parts) or spectra.shape[3] != 2 * (self.max_order + 1):
            raise ValueError("the spectra do not match the series")
        memory = malloc(sizeof(Workspace) + 64)
        if memory == NULL:
            raise MemoryError
        work = aligned(memory)
        with nogil:
            vectors = load_row(&lat[0], count, latitudes)
            load_row(&h[0], count, heights)
            sincos_row(latitudes, True, work.parallel.lat.sine, work.parallel.lat.cosine, vectors)
            find_position(&self.expansion.placement, &work.parallel.lat, heights, &work.parallel.at, vectors)
            sum_on_parallels(&self.expansion, &work.parallel.at, &work.state, spectra, count)
        free(memory)


cdef struct Request:
    Potential field
    Potential geoid
    Expansion correction
    bint has_field
    bint has_geoid
    # Whether the parts of the long series follow lat, lon and h as inputs, and need not be summed.
    bint given
    int quantity_count
    Quantity quantities[MAX_RESULTS]


cdef int obtain_parts(
    const Expansion* series, const Block* block, Workspace* work, Row* parts, int source
) noexcept nogil:
    # source is the input that holds the first part, if they are given. Returns the next one.
    cdef int part
    if not (<const Request*>block.settings).given:
        sum_at_points(series, &work.parallel.at, &work.lon, &work.state, parts, block.count)
        return source
    for part in range(<int>PARTS):
        if series.coefficients.parts >> part & 1:
            memcpy(parts[part], block.inputs[source], block.count * sizeof(V))
            source += 1
    return source


cdef void quantities_job(Block* block, Workspace* work) noexcept nogil:
    cdef const Request* request = <const Request*>block.settings
    cdef int k, source = 3
    if not request.given:
        direction_of(block, 1, &work.lon)
    if request.has_field:
        find_parallel(&request.field, block, work)
        source = obtain_parts(&request.field.rest, block, work, work.rest, source)
        for k in range(request.quantity_count):
            if request.quantities[k] != GEOID_HEIGHT:
                find_quantity(request.quantities[k], &request.field, block, work, block.results[k])
    if request.has_geoid:
        find_parallel(&request.geoid, block, work)
        source = obtain_parts(&request.geoid.rest, block, work, work.rest, source)
        obtain_parts(&request.correction, block, work, work.correction, source)
        for k in range(request.quantity_count):
            if request.quantities[k] == GEOID_HEIGHT:
                find_quantity(GEOID_HEIGHT, &request.geoid, block, work, block.results[k])


cdef void quantities_block(Block* block) noexcept nogil:
    with_workspace(quantities_job, block, (<const Request*>block.settings).quantity_count)


cdef void acceleration_job(Block* block, Workspace* work) noexcept nogil:
    find_acceleration(<const Potential*>block.settings, block, work)


cdef void acceleration_block(Block* block) noexcept nogil:
    with_workspace(acceleration_job, block, 3)


cdef Potential describe(potential) except *:
    # The addresses stay valid while the potential lives.
    cdef Series rest = potential.rest, zonal = potential.zonal
    cdef const Figure* figure = &unpack_ellipsoid(rest.figure).figure
    return Potential(rest.expansion, zonal.expansion, figure, potential.gm, potential.deepest)


cdef class QuantityKernel(Kernel):
    cdef Request request
    cdef tuple potentials
    # The long series, in the order in which their parts are given.
    cdef readonly list series

    def __init__(self, tuple quantities not None, field, geoid, Series correction, bint degrees, bint given):
        if len(quantities) > MAX_RESULTS:
            raise ValueError("too many quantities")
        self.potentials, self.series = (field, geoid), []
        self.request.has_field, self.request.has_geoid, self.request.given = field is not None, geoid is not None, given
        if field is not None:
            self.request.field = describe(field)
            self.series.append(field.rest)
        if geoid is not None:
            self.series += [geoid.rest, correction]
            self.request.geoid, self.request.correction = describe(geoid), (<Series?>correction).expansion
        self.request.quantity_count = len(quantities)
        for k, quantity in enumerate(quantities):
            self.request.quantities[<int>k] = quantity
        part_count = sum([len(each.parts) for each in self.series]) if given else 0
        cost = 40 + (0 if given else sum([each.cost for each in self.series]))
        set_up(self, quantities_block, "Lxx" + "x" * part_count, len(quantities), cost)
        self.task.settings, self.task.degrees = &self.request, degrees


cdef class AccelerationKernel(Kernel):
    cdef Potential potential
    cdef object source

    def __init__(self, potential):
        self.source, self.potential = potential, describe(potential)
        set_up(self, acceleration_block, "xxx", 3, potential.rest.cost)
        self.task.settings = &self.potential


def sum_along_parallels(const double[:, ::1] spectra, const double[::1] lon, double[:, ::1] values):
    """Add Σ Re(Z_m exp(i m λ)) to values[parallel], for longitudes in degrees."""
    cdef int first = 0, size = <int>lon.shape[0]
    if values.shape[0] != spectra.shape[0] or values.shape[1] != size:
        raise ValueError("the values do not match the spectra and longitudes")
    with nogil:
        while first < size:
            sum_fourier(spectra, &lon[first], values, first, min(<int>BLOCK, size - first))
            first += BLOCK


def interpolate(
    const double[:, :, ::1] nodes,
    int width,
    const double[::1] layers,
    const double[::1] rows,
    const double[::1] columns,
    const double[::1] heights,
    double[::1] values,
):
    """A point's stencil starts at the whole parts of its row and column, and the point lies in its middle cell."""
    cdef Py_ssize_t i, row, column, stride = nodes.strides[0] // sizeof(double)
    cdef Stencil across, up
    cdef bint outside = False
    cdef int k
    if width % 4 or not 0 < width <= WIDEST_STENCIL or not layers.shape[0] == nodes.shape[2] <= MOST_LAYERS:
        raise ValueError("the stencil has no such size")
    across.size, up.size = width, <int>layers.shape[0]
    for k in range(width):
        across.nodes[k] = k + 1 - width // 2
    for k in range(up.size):
        up.nodes[k] = layers[k]
    complete_stencil(&across)
    complete_stencil(&up)
    with nogil:
        for i in range(values.shape[0]):
            if not (0.0 <= rows[i] < nodes.shape[0] - width + 1 and 0.0 <= columns[i] < nodes.shape[1] - width + 1):
                outside = True
                break
            row, column = <Py_ssize_t>rows[i], <Py_ssize_t>columns[i]
            values[i] = interpolate_point(
                &nodes[row, column, 0], stride, &across, &up, rows[i] - row, columns[i] - column, heights[i]
            )
    if outside:
        raise ValueError("a point's stencil leaves the nodes")
