# Several DEMs around a station. Each is summed as if it were alone, but only where no finer one reaches. A cell that
# the edge of a finer DEM crosses is cut along that edge, so no ground counts twice and none is left out.

cdef extern from *:
    # Less than this much of a cell is rounding.
    const double SLIVER "1e-6"

# A rectangle of latitude and longitude: its middle in cells from the station, and its size in cells.
cdef struct Patch:
    double north
    double east
    double rows
    double columns

# The DEMs that are finer than one, in that one's cells.
cdef struct Nest:
    Patch finer[MOST_DEMS]
    int count
    # The columns in a full turn.
    double turn


cdef inline Patch extent_of(const Station* station) noexcept nogil:
    # Of its DEM, to the outer side of the outermost cells. One that goes round has no edge in the east or west.
    cdef const Pyramid* pyramid = &station.dem.pyramid
    return Patch(
        0.5 * (pyramid.raster.rows - 1) - station.row,
        0.5 * (pyramid.columns - 1) - station.column,
        pyramid.raster.rows,
        4.0 * station.turn if pyramid.raster.period else pyramid.columns,
    )


cdef void find_finer_dems(const Station* stations, int dem, Nest* nest) noexcept nogil:
    # `stations` holds one station's place in each DEM, up to the one of this number.
    cdef Patch extent
    cdef double rows, columns
    cdef int k
    nest.count, nest.turn = dem, stations[dem].turn
    for k in range(dem):
        extent = extent_of(&stations[k])
        rows, columns = stations[k].lat_step / stations[dem].lat_step, stations[k].lon_step / stations[dem].lon_step
        nest.finer[k] = Patch(extent.north * rows, extent.east * columns, extent.rows * rows, extent.columns * columns)


cdef inline V depth_in_finer(const Nest* nest, V north, V east) noexcept nogil:
    # How many cells these places lie inside a finer DEM. It is negative outside them all.
    cdef V across, along, depth = splat(-DBL_MAX)
    cdef int k
    for k in range(nest.count):
        across, along = fabs(north - nest.finer[k].north), fabs(east - nest.finer[k].east)
        along = lesser(along, fabs(nest.turn - along))
        depth = greater(depth, lesser(0.5 * nest.finer[k].rows - across, 0.5 * nest.finer[k].columns - along))
    return depth


cdef inline Mask is_covered(const Nest* nest, V north, V east, double side) noexcept nogil:
    # Whether one finer DEM has the whole of the squares with these middles, and this side in cells.
    return below(0.5 * side - SLIVER, depth_in_finer(nest, north, east))


cdef inline Mask is_overlapped(const Nest* nest, V north, V east, double side) noexcept nogil:
    # Whether a finer DEM has any part of them.
    return below(SLIVER - 0.5 * side, depth_in_finer(nest, north, east))


cdef inline Patch patch_between(double south, double north, double west, double east) noexcept nogil:
    return Patch(0.5 * (south + north), 0.5 * (west + east), north - south, east - west)


cdef int cut_out(Patch cell, Patch finer, double turn, Patch* pieces) noexcept nogil:
    # The pieces of the cell that are outside `finer`, and their number. Of four, some may be empty.
    cdef double south = cell.north - 0.5 * cell.rows, north = cell.north + 0.5 * cell.rows
    cdef double west = cell.east - 0.5 * cell.columns, east = cell.east + 0.5 * cell.columns
    cdef double middle = finer.east + turn * math.floor((cell.east - finer.east) / turn + 0.5)
    cdef double low = max(south, finer.north - 0.5 * finer.rows), high = min(north, finer.north + 0.5 * finer.rows)
    cdef double left = max(west, middle - 0.5 * finer.columns), right = min(east, middle + 0.5 * finer.columns)
    if high - low < SLIVER or right - left < SLIVER:
        pieces[0] = cell
        return 1
    pieces[0], pieces[1] = patch_between(south, low, west, east), patch_between(high, north, west, east)
    pieces[2], pieces[3] = patch_between(low, high, west, left), patch_between(low, high, right, east)
    return 4
