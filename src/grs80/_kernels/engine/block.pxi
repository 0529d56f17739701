# A block of points as a kernel sees it, and how the kernel marks those that have no result.

# What a block function gets: up to BLOCK points, all finite and with true latitudes. It must not write to the inputs,
# which may be the caller's own arrays. The results overlap nothing.
cdef struct Block:
    const V* inputs[MAX_INPUTS]
    V* results[MAX_RESULTS]
    const void* settings
    bint degrees
    # The vectors in each row. In the inputs, lanes past the last of the points repeat one of them.
    int count
    int points
    # Bit k is set if input k is known to be the same at every point.
    int constant
    bint has_causes
    unsigned char causes[BLOCK]
    Py_ssize_t* tally
    # What the block function has worked out from constant inputs, and keeps for the call's later blocks.
    V kept[8]
    bint has_kept

ctypedef void (*BlockFunction)(Block*) noexcept nogil


cdef void reject(Block* block, int point, Cause cause) noexcept nogil:
    # The point gets NaN in every result. Its first cause is the one reported.
    if not block.has_causes:
        memset(block.causes, Cause.VALID, BLOCK)
        block.has_causes = True
    if point < block.points and block.causes[point] == Cause.VALID:
        block.causes[point] = cause


cdef inline void reject_lanes(Block* block, int i, Mask mask, Cause cause) noexcept nogil:
    # The points of vector i for which the mask is true.
    cdef V marks
    cdef int lane
    if rarely(any_lane(mask)):
        marks = keep(mask, 1.0)
        for lane in range(LANES):
            if lanes(&marks)[lane] != 0.0:
                reject(block, i * LANES + lane, cause)


cdef inline void reject_negative(Block* block, int k) noexcept nogil:
    cdef int i
    for i in range(block.count):
        reject_lanes(block, i, below(block.inputs[k][i], 0.0), Cause.NEGATIVE_DISTANCE)


cdef void note_unlikely(Block* block, int point, Cause cause) noexcept nogil:
    # The point keeps its result, but its input is not what a user is likely to mean.
    if block.tally != NULL and point < block.points and not (block.has_causes and block.causes[point] != Cause.VALID):
        block.tally[<int>cause] += 1
