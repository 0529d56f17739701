# Between the caller's arrays, of any stride, and the rows of a block.

cdef enum:
    # How far ahead of the block the caller's arrays are asked for, and in what steps, in bytes.
    PREFETCH_DISTANCE = 1024
    CACHE_LINE = 64


cdef inline void prefetch_ahead(const char* start) noexcept nogil:
    cdef int line
    for line in range(BLOCK * <int>sizeof(double) // CACHE_LINE):
        prefetch(start + PREFETCH_DISTANCE + line * CACHE_LINE)


cdef void gather(const char* source, Py_ssize_t stride, int points, Out row) noexcept nogil:
    cdef int i, whole = <int>(<unsigned int>points // LANES)
    for i in range(whole):
        prefetch(source + (i * LANES + BLOCK) * stride)
        row[i] = load_strided(source + i * LANES * stride, stride)
    for i in range(whole * LANES, vectors_for(points) * LANES):
        lanes(row)[i] = (<const double*>(source + min(i, points - 1) * stride))[0]


cdef void scatter(In row, int points, char* target, Py_ssize_t stride) noexcept nogil:
    cdef int i, whole = <int>(<unsigned int>points // LANES)
    for i in range(whole):
        prefetch(target + (i * LANES + BLOCK) * stride)
        store_strided(target + i * LANES * stride, stride, row[i])
    for i in range(whole * LANES, points):
        (<double*>(target + i * stride))[0] = lanes(row)[i]


cdef inline bint are_triples(const Column* columns, int count, const Block* block) noexcept nogil:
    # Whether the first three are the columns of an (N, 3) array, which are quicker to move together.
    cdef int k
    if count < 3 or block.points < BLOCK:
        return False
    for k in range(3):
        if columns[k].stride != 3 * sizeof(double) or columns[k].start != columns[0].start + k * sizeof(double):
            return False
    return True


cdef inline void prefetch_next_triples(const double* start) noexcept nogil:
    # Each line once, and in order. Asking twice for some, or skipping some, is slower than not asking at all.
    cdef int line
    for line in range(3 * BLOCK * <int>sizeof(double) // CACHE_LINE):
        prefetch(<const char*>(start + 3 * BLOCK) + line * CACHE_LINE)


cdef void gather_triples(const double* source, Row* rows) noexcept nogil:
    cdef int i
    for i in range(VECTORS):
        load_triples(source + 3 * LANES * i, &rows[0][i], &rows[1][i], &rows[2][i])
    prefetch_next_triples(source)


cdef void scatter_triples(const Row* rows, double* target) noexcept nogil:
    cdef int i
    for i in range(VECTORS):
        store_triples(target + 3 * LANES * i, rows[0][i], rows[1][i], rows[2][i])
    prefetch_next_triples(target)
