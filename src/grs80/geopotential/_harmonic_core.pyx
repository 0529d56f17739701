"""The kernels of geopotential models: spherical-harmonic synthesis at points and along parallels.

The derivation opens _kernels/harmonics/legendre.pxi, and the other files there cite its equations by number.
"""

from numpy import empty

from grs80._engine import empty as empty_on_huge_pages

from grs80._core cimport gravity_magnitude, meridian_gravity, to_meridian_plane
from grs80._engine cimport as_list, needs_a_report
from grs80._kernels.ellipsoid.figure cimport Figure, Shape, unpack_ellipsoid

include "../_kernels/engine/driver.pxi"
include "../_kernels/harmonics/tiles.pxi"
include "../_kernels/harmonics/legendre.pxi"
include "../_kernels/harmonics/folding.pxi"
include "../_kernels/harmonics/series.pxi"
include "../_kernels/harmonics/fft.pxi"
include "../_kernels/harmonics/quantities.pxi"
include "../_kernels/harmonics/ecef_derivatives.pxi"
include "../_kernels/harmonics/cells.pxi"
include "../_kernels/harmonics/windows.pxi"

cdef enum:
    # A series keeps its tiles if they take no more bytes than this: for accelerations, to about degree 540.
    KEPT_TILES = 8 << 20

BLOCK_POINTS, PADDING, MAX_POWERS, MAX_TAPS = BLOCK, TAP_GROUP, MOST_POWERS, MOST_TAPS


cdef class RecurrenceTable:
    cdef readonly int degree
    cdef object memory
    cdef V* start

    def __cinit__(self, int degree):
        cdef double[::1] view
        view = self.memory = empty(8 + 2 * steps_in_all(degree) * LANES)
        self.degree, self.start = degree, <V*>aligned(&view[0])
        with nogil:
            tabulate_recurrence(degree, self.start)


cdef void choose_transfers(Series* series) noexcept:
    # NORTH and EAST need VALUE's lumped coefficients too.
    cdef Terms* terms = &series.terms
    cdef bint sideways = series.parts >> NORTH != 0
    cdef int part
    for part in range(<int>EAST):
        series.lumped_of[part] = terms.transfer_count
        if series.parts >> part & 1 or (part == VALUE and sideways):
            terms.transfers[terms.transfer_count] = Transfer(part, part == NORTH)
            terms.transfer_count += 1
    series.lumped_of[<int>EAST], series.total_count = terms.transfer_count, terms.transfer_count + sideways
    series.first_complex = series.lumped_of[<int>NORTH]


cdef class SeriesKernel(Kernel):
    """As a kernel, it gives the parts of a series from lat and lon in degrees, and h.

    A series with no parts is one of second derivatives, for CartesianKernel. `keep_tiles` makes single points quick.
    """

    cdef Series series
    cdef readonly object source
    cdef RecurrenceTable table
    cdef object tiles, polynomials
    cdef Polynomials powers_of_q

    def __init__(self, source, figure, RecurrenceTable table not None, bint keep_tiles):
        cdef const double[::1, :] c = source.c, s = source.s
        cdef Terms* terms = &self.series.terms
        cdef int part, count = 0
        if self.source is not None:
            raise ValueError("the kernel has its series")
        self.source, self.table = source, table
        for part in source.parts:
            self.series.parts |= 1 << part
            count += 1
        terms.c, terms.s, terms.stride, terms.layers = &c[0, 0], &s[0, 0], c.shape[0], 1
        terms.min_degree, terms.first_zonal, terms.max_degree = source.min_degree, source.first_zonal, source.max_degree
        terms.top_degree = terms.top_order = terms.max_degree + (0 if count else 2)
        terms.table, terms.table_degree = table.start, table.degree
        if s.shape[0] != terms.stride or terms.max_degree >= min(terms.stride, c.shape[1], s.shape[1]):
            raise ValueError("the coefficients end below max_degree")
        if terms.top_degree > table.degree:
            raise ValueError("the table ends below max_degree")
        if count:
            choose_transfers(&self.series)
        else:
            terms.transfer_count = self.series.total_count = MOST_TRANSFERS
            for part in range(MOST_TRANSFERS):
                terms.transfers[part] = Transfer(SECOND_DERIVATIVE, part - 2)
        self.series.shape = unpack_ellipsoid(figure).figure.shape
        self.series.radius, self.series.on_surface = source.radius, source.on_surface
        if keep_tiles and bytes_of_tiles(terms) <= KEPT_TILES:
            self.allocate_tiles()
            make_all_tiles(terms, <V*>terms.tiles)
        cost = 30 + (terms.top_degree + 20.0) ** 2 * (1.5 + terms.transfer_count) * 0.04
        set_up(self, parts_block, "Lxx", count, cost)
        self.task.settings, self.task.degrees = &self.series, True

    cdef int allocate_tiles(self) except -1:
        cdef double[::1] memory
        memory = self.tiles = empty(8 + bytes_of_tiles(&self.series.terms) // sizeof(double))
        self.series.terms.tiles = <const V*>aligned(&memory[0])
        return 0

    def start_folding(self, polynomials):
        """Returns the number of groups to `fold`. From then on the kernel serves only for `on_parallels`."""
        cdef const double[:, ::1] view = polynomials
        cdef Terms* terms = &self.series.terms
        cdef int top_degree = terms.max_degree + 2 * <int>view.shape[0] - 2
        if not 0 < view.shape[0] <= MOST_POWERS or top_degree + TAP_GROUP >= view.shape[1]:
            raise ValueError("the polynomials have no such shape")
        if top_degree + 2 > terms.table_degree:
            raise ValueError("the table is too short for folding")
        self.polynomials, self.powers_of_q = polynomials, Polynomials(&view[0, 0], view.shape[1], <int>view.shape[0])
        terms.top_degree, terms.folded = top_degree, True
        self.allocate_tiles()
        return terms.top_order // LANES + 1

    def fold(self, int first, int stop):
        cdef const Terms* terms = &self.series.terms
        cdef void* memory
        cdef int group
        if not (terms.folded and 0 <= first and stop <= terms.top_order // LANES + 1):
            raise ValueError("there are no such groups to fold")
        memory = malloc(64 + (terms.top_degree + 4) * sizeof(FoldingStep))
        if memory == NULL:
            raise MemoryError
        with nogil:
            for group in range(first, stop):
                fold_group(terms, self.powers_of_q, group * LANES, <FoldingStep*>aligned(memory))
        free(memory)

    @property
    def transfer_count(self):
        return self.series.terms.transfer_count

    def on_parallels(
        self,
        const double[::1] p,
        const double[::1] z,
        const double[:, ::1] weights,
        const double[::1] factors,
        double[:, :, :, :, ::1] spectra,
    ):
        """Fill in spectra[side, layer, part, parallel], each order times its factor. A second side is the mirror image.

        Each layer is the series with its degrees times a row of the weights. With None there is one, unchanged.
        The factors are padded at both ends.
        """
        cdef Series series = self.series
        cdef Spectra target = Spectra(
            &spectra[0, 0, 0, 0, 0], <int>spectra.shape[0], <int>spectra.shape[1], <int>spectra.shape[3],
            <int>spectra.shape[4] // 2, &factors[TAP_GROUP],
        )
        cdef Position at
        cdef bint done
        series.terms.transfer_count *= target.layers
        if not (0 < target.parallels <= BLOCK and target.parallels == p.shape[0] == z.shape[0] and target.sides <= 2):
            raise ValueError("the parallels do not match the spectra")
        if spectra.shape[2] != self.task.result_count or not 0 < series.terms.transfer_count < MOST_TRANSFERS:
            raise ValueError("the spectra do not match the series")
        if factors.shape[0] < target.orders + 2 * TAP_GROUP:
            raise ValueError("the spectra do not match the factors")
        if target.layers != (1 if weights is None else weights.shape[0]):
            raise ValueError("the spectra do not match the layers")
        if weights is not None:
            if weights.shape[1] <= series.terms.max_degree + TAP_GROUP or series.terms.folded:
                raise ValueError("the weights do not suit the series")
            series.terms.tiles, series.terms.layers = NULL, target.layers
            series.terms.layer_weights, series.terms.layer_stride = &weights[0, 0], weights.shape[1]
        with nogil:
            load_row(&p[0], target.parallels, at.p)
            complete_position(&at, load_row(&z[0], target.parallels, at.z))
            done = sum_on_parallels(&series, &at, target, self.task.result_count)
        if not done:
            raise MemoryError


cdef Potential describe(potential) except *:
    # The addresses stay valid while the potential lives.
    cdef SeriesKernel rest = <SeriesKernel?>potential.rest
    cdef const double[:, ::1] zonals = potential.zonals
    cdef const Figure* figure = &unpack_ellipsoid(potential.figure).figure
    return Potential(
        &rest.series, <const Zonal*>&zonals[0, 0], <int>zonals.shape[0], figure, potential.gm, potential.deepest
    )


cdef class QuantityKernel(Kernel):
    cdef QuantitySettings settings
    cdef object field, geoid
    # The long series, in the order in which their parts are given. The geoid's correction is the last.
    cdef readonly tuple series

    def __init__(self, tuple quantities not None, field, geoid, tuple series not None, bint degrees, bint given):
        cdef SeriesKernel each
        cdef double cost = 40
        cdef int k, part_count = 0
        if len(quantities) > MAX_RESULTS:
            raise ValueError("too many quantities")
        self.field, self.geoid, self.series = field, geoid, series
        self.settings.given, self.settings.quantity_count = given, <int>len(quantities)
        for k in range(self.settings.quantity_count):
            self.settings.quantities[k] = <Quantity><int>quantities[k]
        if field is not None:
            self.settings.field = describe(field)
        if geoid is not None:
            self.settings.geoid = describe(geoid)
        for each in series:
            self.settings.correction = &each.series
            part_count += each.task.result_count if given else 0
            cost += 0 if given else each.cost
        set_up(self, quantities_block, "Lxx" + "x" * part_count, self.settings.quantity_count, cost)
        self.task.settings, self.task.degrees = &self.settings, degrees

    def along_rows(
        self, const Py_ssize_t[:] rows, const double[::1] lat, double h, list parts not None, list tables not None
    ):
        """Fill in those rows of the quantities' tables, from the given parts[k][i] for rows[i]. A row of -1 is skipped.

        Returns how many points had each Cause, or None if all were valid.
        """
        cdef const Task* task = &self.task
        cdef Column columns[MAX_INPUTS + MAX_RESULTS]
        cdef Py_ssize_t tally[TALLY_SIZE]
        cdef char* starts[MAX_INPUTS + MAX_RESULTS]
        cdef Py_ssize_t strides[MAX_INPUTS + MAX_RESULTS]
        cdef const double[:, :] view
        cdef Py_ssize_t i, size = tables[0].shape[1]
        cdef int k, count = task.input_count + task.result_count
        if 3 + len(parts) != task.input_count or len(tables) != task.result_count:
            raise ValueError("the parts or the tables do not match the quantities")
        for k, view in enumerate(parts + tables, 3):
            if view.shape[1] != size or view.shape[0] != (rows.shape[0] if k < task.input_count else lat.shape[0]):
                raise ValueError("the parts or the tables do not match the rows")
            starts[k], strides[k], columns[k].stride = <char*>&view[0, 0], view.strides[0], view.strides[1]
        # With the parts given, the longitude goes unused.
        columns[1] = columns[2] = Column(<char*>&h, 0)
        memset(tally, 0, sizeof(tally))
        with nogil:
            for i in range(rows.shape[0]):
                if 0 <= rows[i] < lat.shape[0]:
                    columns[0] = Column(<char*>&lat[rows[i]], 0)
                    for k in range(3, count):
                        columns[k].start = starts[k] + (i if k < task.input_count else rows[i]) * strides[k]
                    task.run_columns(task, columns, Column(NULL, 0), size, tally)
        return as_list(tally) if tally[<int>Cause.MISSING] or needs_a_report(tally) else None


cdef class CartesianKernel(Kernel):
    """From x, y and z, the acceleration if the series has the parts of a gradient, or the tensor if it has none."""

    cdef CartesianSettings settings
    cdef SeriesKernel series

    def __init__(self, SeriesKernel series not None, double gm, double central):
        self.series, self.settings = series, CartesianSettings(&series.series, gm, central)
        if series.series.parts:
            set_up(self, acceleration_block, "xxx", 3, series.cost)
        else:
            set_up(self, tensor_block, "xxx", 6, series.cost)
        self.task.settings = &self.settings


def last_order(double degree, double t, double u):
    """Higher orders add nothing at a latitude with this sine and cosine."""
    return <int>min(degree, highest_order(degree, t * t, u))


def sum_along_parallels(const double[:, ::1] spectra, const double[::1] lon, double[:, ::1] values):
    """Add Σ Re(Z_m exp(i m λ)) to values[parallel], for longitudes in degrees. The rows of values are padded."""
    cdef int first = 0, size = <int>lon.shape[0], stride = <int>values.shape[1]
    cdef int rows = <int>spectra.shape[0], orders = <int>spectra.shape[1] // 2
    if values.shape[0] != rows or stride < size + TAP_GROUP:
        raise ValueError("the values do not match the spectra and longitudes")
    with nogil:
        while first < size:
            sum_fourier(
                &spectra[0, 0], rows, orders, &lon[first], min(<int>BLOCK, size - first), &values[0, first], stride
            )
            first += BLOCK
