# A raster: values at evenly spaced latitudes and longitudes, read as the file stores them.

from libc.stdint cimport int16_t, int32_t, uint16_t, uint32_t

cpdef enum Storage:
    FLOAT64
    FLOAT32
    INT32
    UINT32
    INT16
    UINT16

# A stored value is a hole if it equals hole or exceeds limit; any other stands for value*scale + offset.
cdef struct Coding:
    double hole
    double limit
    double scale
    double offset

cdef struct Raster:
    const char* nodes
    Py_ssize_t row_stride
    Py_ssize_t column_stride
    int rows
    int columns
    # The columns in a full turn, or 0 for a regional grid.
    int period
    Storage storage
    bint swapped
    double south
    double west
    double lat_step
    double lon_step
    double lat_slack
    double lon_slack
    Coding coding
    # B-spline coefficients, starting two nodes south and west of the raster and ending three north and five east.
    const double* spline
    Py_ssize_t spline_stride


cdef inline uint32_t reverse_bytes(uint32_t word) noexcept nogil:
    return word >> 24 | (word >> 8 & 0xFF00U) | (word << 8 & 0xFF0000U) | word << 24


cdef inline double stored_value(const char* address, Storage storage, bint swapped) noexcept nogil:
    cdef uint64_t wide
    cdef uint32_t word
    cdef uint16_t half
    cdef double value
    cdef float single
    if storage == FLOAT64:
        memcpy(&wide, address, 8)
        if swapped:
            wide = <uint64_t>reverse_bytes(<uint32_t>wide) << 32 | reverse_bytes(<uint32_t>(wide >> 32))
        memcpy(&value, &wide, 8)
        return value
    if storage == INT16 or storage == UINT16:
        memcpy(&half, address, 2)
        half = <uint16_t>(half >> 8 | half << 8) if swapped else half
        return <double><int16_t>half if storage == INT16 else <double>half
    memcpy(&word, address, 4)
    word = reverse_bytes(word) if swapped else word
    if storage == FLOAT32:
        memcpy(&single, &word, 4)
        return single
    return <double><int32_t>word if storage == INT32 else <double>word


cdef inline V decoded(V stored, Coding coding) noexcept nogil:
    return select(beyond(stored, coding.limit) | equal(stored, coding.hole), NAN, stored * coding.scale + coding.offset)


cdef double node_value(const Raster* raster, int row, int column) noexcept nogil:
    cdef const char* address = raster.nodes + row * raster.row_stride + column * raster.column_stride
    cdef V value = decoded(splat(stored_value(address, raster.storage, raster.swapped)), raster.coding)
    return lanes(&value)[0]


cdef Raster describe(raster, bint with_spline) except *:
    # The addresses stay valid while the raster lives.
    cdef Raster described
    stored = raster.stored
    described.nodes = <const char*><size_t>stored.ctypes.data
    described.row_stride, described.column_stride = stored.strides
    described.rows, described.columns = stored.shape
    described.storage, described.swapped = raster.storage, not stored.dtype.isnative
    described.period = raster.period
    described.south, described.west = raster.lat[0], raster.lon[0]
    described.lat_step, described.lon_step = raster.steps
    described.lat_slack, described.lon_slack = raster.slack
    described.coding.hole, described.coding.limit, described.coding.scale, described.coding.offset = raster.coding
    described.spline, described.spline_stride = NULL, 0
    if with_spline:
        described.spline = <const double*><size_t>raster.spline.ctypes.data
        described.spline_stride = <Py_ssize_t>raster.spline.strides[0] // <Py_ssize_t>sizeof(double)
    return described
