# Sorts scattered points into cells of latitude and longitude, and places them among the nodes: see
# geopotential/_cells.py.

# So many bands from the equator to the pole, of so many strips each, on either side, and so many sectors of longitude.
cdef struct CellLayout:
    int bands
    int strips
    int sectors


cdef inline V round_down(V x) noexcept nogil:
    cdef V whole = nearest_integer(x)
    return whole - keep(below(x, whole), 1.0)


cdef inline V in_turns(V lon) noexcept nogil:
    # From degrees to the range from 0 to 1.
    cdef V turns = lon * (1.0 / 360.0)
    return turns - round_down(turns)


cdef inline void load_column(Column column, Py_ssize_t first, int points, Out row) noexcept nogil:
    cdef const char* source = column.start + first * column.stride
    cdef int i
    if column.stride == 0:
        fill_row(row, (<const double*>source)[0], vectors_for(points))
    elif column.stride == sizeof(double) and points == BLOCK:
        prefetch_ahead(source)
        copy_row(<const V*>source, row, VECTORS)
    else:
        gather(source, column.stride, points, row)


cdef void load_in_degrees(
    const Column* columns, Py_ssize_t first, int points, bint degrees, Row* rows
) noexcept nogil:
    # lat, lon and h. The longitudes come within two turns of 0, and stay as exact as they were.
    cdef double limit = 720.0 if degrees else 12.0, lon
    cdef int i, count = vectors_for(points)
    for i in range(3):
        load_column(columns[i], first, points, rows[i])
    for i in range(points if rarely(any_beyond(rows[1], limit, count)) else 0):
        lon = lanes(rows[1])[i]
        if math.fabs(lon) > limit:
            lanes(rows[1])[i] = math.fmod(lon, 360.0) if degrees else math.atan2(math.sin(lon), math.cos(lon))
    for i in range(0 if degrees else count):
        rows[0][i] = select(beyond(rows[0][i], M_PI / 2.0), NAN, rows[0][i] * (180.0 / M_PI))
        rows[1][i] *= 180.0 / M_PI


cdef void find_cells(CellLayout layout, const Row* rows, int points, int* cells) noexcept nogil:
    # Their numbers in the order [band, south, sector, strip], or -1 for a bad point.
    cdef double strips = layout.strips, sectors = layout.sectors, bands = layout.bands
    cdef Row found
    cdef V lat, place, band, strip, sector
    cdef int i
    for i in range(vectors_for(points)):
        lat = rows[0][i]
        place = lesser(fabs(lat) * (bands / 90.0), bands - 1e-9)
        band = round_down(place)
        strip = lesser(round_down((place - band) * strips), strips - 1.0)
        sector = lesser(round_down(in_turns(rows[1][i]) * sectors), sectors - 1.0)
        found[i] = select(
            beyond(lat, 90.0) | beyond(rows[1][i], DBL_MAX) | beyond(rows[2][i], DBL_MAX),
            -1.0,
            mad(mad(mad(2.0, band, keep(below(lat, 0.0), 1.0)), sectors, sector), strips, strip),
        )
    for i in range(points):
        cells[i] = <int>lanes(found)[i]


cdef Column column_of(const double[:] values) noexcept:
    return Column(<char*>&values[0], values.strides[0])


def sort_into_cells(
    const double[:] lat,
    const double[:] lon,
    const double[:] h,
    const unsigned char[:] mask,
    bint degrees,
    Py_ssize_t[:, :, :, ::1] ends,
):
    """The good points' lat and lon in degrees, their h, and their numbers, in the order of their cells.

    ends[band, south, sector, strip] starts at zero, and gets where each cell's points end. An h that is one number,
    broadcast, comes back empty.
    """
    cdef CellLayout layout = CellLayout(<int>ends.shape[0], <int>ends.shape[3], <int>ends.shape[2])
    cdef Py_ssize_t block, first, place, total = 0, size = lat.shape[0], blocks = (size + BLOCK - 1) // BLOCK
    cdef Py_ssize_t* counts = &ends[0, 0, 0, 0]
    cdef bint has_mask = mask is not None, has_heights = h.strides[0] != 0
    cdef Column columns[3]
    cdef Row rows[3]
    cdef int i, cell, points
    if not 0 < size == lon.shape[0] == h.shape[0] or (has_mask and mask.shape[0] != size) or ends.shape[1] != 2:
        raise ValueError("the points do not match each other or the cells")
    columns[0], columns[1], columns[2] = column_of(lat), column_of(lon), column_of(h)
    # They are kept, so that each cell gets what it counted even if another thread changes the points meanwhile.
    cdef int[::1] cells = empty(size, "intc")
    with nogil:
        for block in range(blocks):
            first = block * BLOCK
            points = <int>min(<Py_ssize_t>BLOCK, size - first)
            load_in_degrees(columns, first, points, degrees, rows)
            find_cells(layout, rows, points, &cells[first])
            for i in range(points):
                if has_mask and mask[first + i]:
                    cells[first + i] = -1
                elif cells[first + i] >= 0:
                    counts[cells[first + i]] += 1
        for cell in range(2 * layout.bands * layout.sectors * layout.strips):
            counts[cell], total = total, total + counts[cell]
    results = [empty_on_huge_pages((count,)) for count in (total, total, total if has_heights else 0, total)]
    results[3] = results[3].view("intp")[:total]
    cdef double[::1] new_lat = results[0], new_lon = results[1], new_h = results[2]
    cdef Py_ssize_t[::1] numbers = results[3]
    with nogil:
        for block in range(blocks):
            first = block * BLOCK
            points = <int>min(<Py_ssize_t>BLOCK, size - first)
            load_in_degrees(columns, first, points, degrees, rows)
            for i in range(points):
                cell = cells[first + i]
                if cell < 0:
                    continue
                place = counts[cell]
                counts[cell] = place + 1
                new_lat[place], new_lon[place], numbers[place] = lanes(rows[0])[i], lanes(rows[1])[i], first + i
                # The cells are too many for the processor to follow by itself.
                prefetch(&new_lat[place] + 8)
                prefetch(&new_lon[place] + 8)
                prefetch(&numbers[place] + 8)
                if has_heights:
                    new_h[place] = lanes(rows[2])[i]
                    prefetch(&new_h[place] + 8)
    return tuple(results)


cdef void store_and_bound(In row, int points, double* target, double* bounds) noexcept nogil:
    cdef V low = splat(bounds[0]), high = splat(bounds[1])
    cdef int i
    for i in range(vectors_for(points)):
        low, high = lesser(low, row[i]), greater(high, row[i])
    for i in range(LANES):
        bounds[0], bounds[1] = min(bounds[0], lanes(&low)[i]), max(bounds[1], lanes(&high)[i])
    if target != NULL:
        memcpy(target, row, points * sizeof(double))


def place_cells(
    figure,
    double a,
    double b,
    const double[:] lat,
    const double[:] lon,
    const double[:] h,
    const Py_ssize_t[::1] edges,
    double[:, ::1] places,
    double[:, :, ::1] bounds,
):
    """For the points between each two edges, from lat and lon in degrees.

    places[0] gets |ψ| in radians. If there is a places[1], it gets the logarithm of r over the radius of the ellipsoid
    with the semi-axes a and b. bounds[cell] is widened to the least and greatest of |ψ|, turns and that logarithm.
    """
    cdef Shape shape = unpack_ellipsoid(figure).figure.shape
    cdef Py_ssize_t cell, first, size = places.shape[1]
    cdef Column columns[3]
    cdef Row rows[3]
    cdef Row p, z, found
    cdef Direction direction
    cdef int i, points, count
    if not 0 < size == lat.shape[0] == lon.shape[0] == h.shape[0] or not 0 <= min(edges) <= max(edges) <= size:
        raise ValueError("the places do not match the points")
    if (bounds.shape[0] + 1, bounds.shape[1], bounds.shape[2]) != (edges.shape[0], 3, 2):
        raise ValueError("the bounds do not match the cells")
    columns[0], columns[1], columns[2] = column_of(lat), column_of(lon), column_of(h)
    with nogil:
        for cell in range(bounds.shape[0]):
            first = edges[cell]
            while first < edges[cell + 1]:
                points = <int>min(<Py_ssize_t>BLOCK, edges[cell + 1] - first)
                count = vectors_for(points)
                load_in_degrees(columns, first, points, True, rows)
                sincos_of_latitudes(rows[0], True, direction.sine, direction.cosine, count)
                to_meridian_plane(&shape, direction.sine, direction.cosine, rows[2], p, z, count)
                atan2_row(z, p, False, found, count)
                for i in range(count):
                    found[i], rows[1][i] = fabs(found[i]), in_turns(rows[1][i])
                store_and_bound(found, points, &places[0, first], &bounds[cell, 0, 0])
                store_and_bound(rows[1], points, NULL, &bounds[cell, 1, 0])
                if places.shape[0] > 1:
                    for i in range(count):
                        p[i], z[i] = p[i] * (1.0 / a), z[i] * (1.0 / b)
                        found[i] = 0.5 * logarithm(mad(p[i], p[i], z[i] * z[i]))
                    store_and_bound(found, points, &places[1, first], &bounds[cell, 2, 0])
                first += BLOCK
