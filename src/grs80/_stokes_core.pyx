"""The kernels of Stokes' integral."""

include "_kernels/engine/driver.pxi"
include "_kernels/elementary.pxi"
include "_kernels/stokes.pxi"

TERMS = PIECE_TERMS


cdef class FunctionKernel(Kernel):
    def __init__(self, bint degrees):
        set_up(self, stokes_function_block, "x", 1, 5)
        self.task.degrees = degrees


cdef class IntegralKernel:
    """See Modification in _kernels/stokes.pxi. pieces[piece, power] may have no rows."""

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
    cdef Py_ssize_t j, size = spectra.shape[2]
    if not 0 <= row <= first <= spectra.shape[0] - kernels.shape[0] or kernels.shape[1] < size:
        raise ValueError("the kernels do not match the spectra")
    with nogil:
        for j in range(kernels.shape[0]):
            add_spectrum(&kernels[j, 0], &spectra[first + j, 0, 0], &from_north[row, 0, 0], size)
            if first + j != row:
                add_spectrum(&kernels[j, 0], &spectra[row, 0, 0], &from_south[first + j, 0, 0], size)
