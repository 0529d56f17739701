"""The kernels of Stokes' integral, of kriging and of the terrain."""

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.string cimport memcmp

include "../_kernels/engine/driver.pxi"
include "../_kernels/stokes/stokes_function.pxi"
include "../_kernels/stokes/kriging.pxi"
include "../_kernels/gravity/plate.pxi"
include "../_kernels/grids/nodes.pxi"
include "../_kernels/terrain/partial_sums.pxi"
include "../_kernels/terrain/pyramid.pxi"
include "../_kernels/terrain/station.pxi"
include "../_kernels/terrain/nesting.pxi"
include "../_kernels/terrain/coverage.pxi"
include "../_kernels/terrain/attraction.pxi"
include "../_kernels/terrain/cells.pxi"
include "../_kernels/terrain/inner_cells.pxi"
include "../_kernels/terrain/terrain.pxi"
include "../_kernels/terrain/complete_bouguer.pxi"

TERMS = PIECE_TERMS


cdef class FunctionKernel(Kernel):
    def __init__(self, bint degrees):
        set_up(self, stokes_function_block, "x", 1, 5)
        self.task.degrees = degrees


cdef class IntegralKernel:
    """See Modification in _kernels/stokes/stokes_function.pxi. pieces[piece, power] may have no rows."""

    cdef Modification kernel
    cdef const double[:, ::1] pieces

    def __init__(self, double cap, double shift, const double[:, ::1] pieces, double pieces_per_unit):
        if pieces.shape[1] != PIECE_TERMS:
            raise ValueError("the pieces have the wrong degree")
        self.pieces = pieces
        self.kernel = Modification(cap, shift, NULL, <int>pieces.shape[0], pieces_per_unit)
        if pieces.shape[0]:
            self.kernel.pieces = &pieces[0, 0]

    def between(
        self,
        const double[::1] meridional,
        const double[::1] cosines,
        const double[::1] zonal,
        double[:, ::1] values,
        double window=0,
    ):
        """values[j, k] is the kernel at the haversine meridional[j] + cosines[j] zonal[k]."""
        cdef Py_ssize_t j
        if not meridional.shape[0] == cosines.shape[0] == values.shape[0] or not 0 < zonal.shape[0] <= values.shape[1]:
            raise ValueError("the values do not match the haversines")
        with nogil:
            for j in range(values.shape[0]):
                kernel_along(&self.kernel, window, meridional[j], cosines[j], &zonal[0], &values[j, 0], zonal.shape[0])


def exchange(
    const double[:, ::1] kernels,
    const double[:, :, ::1] spectra,
    Py_ssize_t row,
    Py_ssize_t first,
    double[:, :, ::1] from_north,
    double[:, :, ::1] from_south,
):
    """kernels[j] is the kernel's spectrum between `row` and the row first + j. Each gets the other's share."""
    cdef Py_ssize_t j, parts = spectra.shape[1], size = spectra.shape[2]
    if not 0 <= row <= first <= spectra.shape[0] - kernels.shape[0] or kernels.shape[1] < size:
        raise ValueError("the kernels do not match the spectra")
    with nogil:
        for j in range(kernels.shape[0]):
            add_spectra(&kernels[j, 0], &spectra[first + j, 0, 0], &from_north[row, 0, 0], parts, size)
            if first + j != row:
                add_spectra(&kernels[j, 0], &spectra[row, 0, 0], &from_south[first + j, 0, 0], parts, size)


def kriging_weights(
    const double[:, ::1] points,
    const double[:, ::1] places,
    const int[:, ::1] nearest,
    double nugget,
    double[:, ::1] weights,
    double[::1] variances,
):
    """weights[i, k] is that of points[nearest[i, k]] at places[i]."""
    cdef const double* neighbours[MOST_NEIGHBOURS]
    cdef Py_ssize_t i
    cdef int k, count = <int>nearest.shape[1]
    if not places.shape[0] == nearest.shape[0] == weights.shape[0] == variances.shape[0]:
        raise ValueError("the weights do not match the places")
    if not 0 < count == weights.shape[1] <= MOST_NEIGHBOURS or not points.shape[1] == places.shape[1] == 3:
        raise ValueError("the weights do not match the neighbours")
    with nogil:
        for i in range(places.shape[0]):
            for k in range(count):
                neighbours[k] = &points[nearest[i, k], 0]
            variances[i] = solve_kriging(neighbours, count, &places[i, 0], nugget, &weights[i, 0])


cdef class Squares:
    """See pyramid.pxi. Heights below `floor` count as that. It is ready once both methods have done all."""

    cdef Pyramid pyramid
    cdef Square* squares
    cdef double floor
    cdef object stored
    cdef readonly int leaf_rows

    def __cinit__(self, raster, double floor):
        self.stored, self.floor, self.pyramid.raster = raster.stored, floor, describe(raster, False)
        lay_out(&self.pyramid)
        self.leaf_rows = squares_along(self.pyramid.raster.rows, 0)
        self.squares = <Square*>PyMem_Malloc(self.pyramid.starts[self.pyramid.levels] * sizeof(Square))
        if self.squares == NULL:
            raise MemoryError

    def __dealloc__(self):
        PyMem_Free(self.squares)

    def summarise_leaves(self, int start, int stop):
        """These rows of level 0. Returns their lowest and highest heights, with 0 among them."""
        cdef double[2] span = [0.0, 0.0]
        cdef int row
        with nogil:
            for row in range(max(start, 0), min(stop, self.leaf_rows)):
                summarise_leaves(&self.pyramid, row, self.floor, self.squares, span)
        return span[0], span[1]

    def summarise_levels(self):
        cdef int level
        with nogil:
            for level in range(1, self.pyramid.levels):
                summarise_level(&self.pyramid, level, self.squares)


cdef class TerrainKernel(Kernel):
    """The terrain correction. `dems` has each DEM's squares of rock and of ground, from the finest DEM on."""

    cdef CompleteAnomaly settings
    cdef tuple dems
    cdef Kernel simple

    def __init__(
        self, tuple dems, double water_density, double radius, bint levels_gaps, double a, double e2, bint degrees
    ):
        cdef Terrain* terrain = &self.settings.terrain
        cdef Squares rock, ground
        cdef int k
        if not 0 < len(dems) <= MOST_DEMS:
            raise ValueError(f"dem may list from 1 to {<int>MOST_DEMS} DEMs, not {len(dems)}")
        self.dems, terrain.dem_count = dems, <int>len(dems)
        for k in range(terrain.dem_count):
            rock, ground = dems[k]
            terrain.dems[k].pyramid, terrain.dems[k].rock = rock.pyramid, rock.squares
            terrain.dems[k].ground = NULL if ground is None else ground.squares
        terrain.water_density, terrain.radius, terrain.levels_gaps = water_density, radius, levels_gaps
        terrain.a, terrain.e2 = a, e2
        self.task.settings, self.task.degrees = &self.settings, degrees
        self.choose_function()

    cdef choose_function(self):
        set_up(self, terrain_correction_block, "Lxxx", 1, 3e4 * len(self.dems))


cdef class CompleteAnomalyKernel(TerrainKernel):
    """The complete Bouguer anomaly, given the `simple` one's kernel and how far the cap reaches."""

    def __init__(self, Kernel simple not None, double cap, *terrain):
        TerrainKernel.__init__(self, *terrain)
        self.simple, self.settings.simple, self.settings.cap = simple, &simple.task, cap

    cdef choose_function(self):
        set_up(self, complete_anomaly_block, "xLxxx", 1, 3e4 * len(self.dems))


cdef class CoverageKernel(TerrainKernel):
    cdef choose_function(self):
        set_up(self, coverage_block, "Lx", 1, 1e3)


cdef class CurvatureKernel(Kernel):
    cdef double cap

    def __init__(self, double cap):
        set_up(self, curvature_correction_block, "xx", 1, 8)
        self.cap, self.task.settings = cap, &self.cap


cdef void copy_stations_block(Block* block) noexcept nogil:
    cdef int k
    for k in range(4):
        copy_row(block.inputs[k], block.results[k], block.count)


cdef class StationsKernel(Kernel):
    """Hands back a latitude and three more numbers, once the rules for points have paired and screened them."""

    def __init__(self, bint degrees):
        set_up(self, copy_stations_block, "Lxxx", 4, 2)
        self.task.degrees = degrees
