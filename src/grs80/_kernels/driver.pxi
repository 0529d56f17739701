# Feeds points to a kernel a block at a time, and keeps the rules on bad points so that no kernel has to.

from libc.string cimport memcpy, memset

cdef enum:
    MAX_INPUTS = 10
    MAX_RESULTS = 16

# Why a point has no result. _dispatch/domain.py has the messages, in this order.
cdef enum Cause:
    VALID
    MISSING
    BAD_LATITUDE
    INFINITE
    SINGULAR
    NEGATIVE_DISTANCE
    GRAVITY_NOT_SI
    BAD_ECCENTRICITY
    NO_LEVEL_ELLIPSOID
    OUTSIDE_GRID
    IN_HOLE
    TOO_DEEP
    NO_MEMORY
    BAD_DISTANCE
    CAUSES

cdef struct Block:
    Row inputs[MAX_INPUTS]
    Row results[MAX_RESULTS]
    const void* settings
    int count
    int option
    bint degrees
    bint has_causes
    unsigned char causes[BLOCK]

ctypedef void (*BlockFunction)(Block*) noexcept nogil

cdef struct Plan:
    BlockFunction function
    int input_count
    int result_count
    # Bit k is set if input k is a latitude.
    int latitudes

cdef struct Column:
    char* start
    Py_ssize_t stride


cdef void reject(Block* block, int i, Cause cause) noexcept nogil:
    # Point i gets NaN in every result. Its first cause is the one reported.
    if not block.has_causes:
        memset(block.causes, VALID, BLOCK)
        block.has_causes = True
    if block.causes[i] == VALID:
        block.causes[i] = cause


cdef inline double input_limit(const Plan* plan, int k, bint degrees) noexcept nogil:
    if plan.latitudes >> k & 1:
        return 90.0 if degrees else M_PI / 2.0
    return DBL_MAX


cdef void load_mask(Block* block, Column mask, Py_ssize_t first) noexcept nogil:
    cdef const char* source = mask.start + first * mask.stride
    cdef unsigned char any_masked = 0
    cdef int i, count = block.count
    memset(block.causes, VALID, BLOCK)
    if mask.stride == 1:
        memcpy(block.causes, source, count)
    else:
        for i in range(count):
            block.causes[i] = source[i * mask.stride]
    for i in range(BLOCK):
        any_masked |= block.causes[i]
        block.causes[i] = MISSING if block.causes[i] else VALID
    block.has_causes = any_masked != 0


cdef void screen_inputs(const Plan* plan, Block* block, int suspects) noexcept nogil:
    cdef double value, limit
    cdef int i, k
    for k in range(plan.input_count):
        if suspects >> k & 1:
            limit = input_limit(plan, k, block.degrees)
            for i in range(block.count):
                value = fabs(block.inputs[k][i])
                if not value <= limit:
                    reject(block, i, BAD_LATITUDE if value <= DBL_MAX else INFINITE)
                    if value != value:
                        block.causes[i] = MISSING


cdef void screen_results(const Plan* plan, Block* block) noexcept nogil:
    cdef int i, k
    for k in range(plan.result_count):
        for i in range(block.count):
            if block.results[k][i] != block.results[k][i]:
                reject(block, i, SINGULAR)


cdef int list_bad_points(const Block* block, int* bad) noexcept nogil:
    cdef uint64_t eight_causes
    cdef int i, start, count = 0
    for start in range(0, BLOCK, 8):
        memcpy(&eight_causes, &block.causes[start], 8)
        if eight_causes:
            for i in range(start, start + 8):
                bad[count] = i
                count += block.causes[i] != VALID
    return count


cdef bint replace_bad_points(const Plan* plan, Block* block) noexcept nogil:
    # A good point takes their place, so a kernel sees finite numbers and true latitudes only. False if there is none.
    cdef int bad[BLOCK]
    cdef int i, k, good = 0, count = list_bad_points(block, bad)
    if count == block.count:
        return False
    while block.causes[good] != VALID:
        good += 1
    for k in range(plan.input_count):
        for i in range(count):
            block.inputs[k][bad[i]] = block.inputs[k][good]
    return True


cdef void blank_bad_points(
    const Plan* plan, const Block* block, const Column* targets, Py_ssize_t first, Py_ssize_t* tally
) noexcept nogil:
    cdef int bad[BLOCK]
    cdef int i, k, count = list_bad_points(block, bad)
    for i in range(count):
        tally[block.causes[bad[i]]] += 1
    for k in range(plan.result_count):
        for i in range(count):
            (<double*>(targets[k].start + (first + bad[i]) * targets[k].stride))[0] = NAN


cdef inline uint64_t gather(const char* source, Py_ssize_t stride, Out row, double limit, int count) noexcept nogil:
    cdef uint64_t flags = 0
    cdef double value
    cdef int i
    for i in range(count):
        value = (<const double*>(source + i * stride))[0]
        row[i] = value
        flags |= excess(value, limit)
    return flags


cdef inline uint64_t scatter(In row, char* target, Py_ssize_t stride, int count) noexcept nogil:
    cdef uint64_t flags = 0
    cdef int i
    for i in range(count):
        (<double*>(target + i * stride))[0] = row[i]
        flags |= excess(row[i], math.INFINITY)
    return flags


cdef int load_block(const Plan* plan, Block* block, const Column* columns, Py_ssize_t first) noexcept nogil:
    # Bit k of the result is set if input k has a bad value. Constant strides are spelled out to get their own loops.
    cdef uint64_t flags
    cdef const char* source
    cdef double limit
    cdef int k, suspects = 0
    for k in range(plan.input_count):
        source = columns[k].start + first * columns[k].stride
        limit = input_limit(plan, k, block.degrees)
        if columns[k].stride == sizeof(double):
            flags = gather(source, sizeof(double), block.inputs[k], limit, block.count)
        elif columns[k].stride == 0:
            flags = gather(source, 0, block.inputs[k], limit, block.count)
        else:
            flags = gather(source, columns[k].stride, block.inputs[k], limit, block.count)
        suspects |= <int>(flags >> 63) << k
    return suspects


cdef bint store_block(const Plan* plan, Block* block, const Column* columns, Py_ssize_t first) noexcept nogil:
    # Returns whether any value is NaN.
    cdef uint64_t flags = 0
    cdef char* target
    cdef int k
    for k in range(plan.result_count):
        target = columns[k].start + first * columns[k].stride
        if columns[k].stride == sizeof(double):
            flags |= scatter(block.results[k], target, sizeof(double), block.count)
        else:
            flags |= scatter(block.results[k], target, columns[k].stride, block.count)
    return flags >> 63


cdef void run_block(
    const Plan* plan, Block* block, const Column* columns, Column mask, Py_ssize_t first, Py_ssize_t* tally
) noexcept nogil:
    cdef const Column* targets = columns + plan.input_count
    cdef int suspects = load_block(plan, block, columns, first)
    block.has_causes = False
    if mask.start != NULL:
        load_mask(block, mask, first)
    if suspects:
        screen_inputs(plan, block, suspects)
    if not block.has_causes or replace_bad_points(plan, block):
        plan.function(block)
        if store_block(plan, block, targets, first):
            screen_results(plan, block)
    if block.has_causes:
        blank_bad_points(plan, block, targets, first, tally)
