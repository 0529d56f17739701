# Feeds points to a kernel a block at a time, and keeps the rules on bad points so that no kernel has to.

from libc.string cimport memset

cdef enum:
    MAX_INPUTS = 6
    MAX_RESULTS = 16

# Why a point has no result. _dispatch/domain.py has the messages, in this order.
cdef enum Cause:
    VALID
    BAD_LATITUDE
    INFINITE
    SINGULAR
    NEGATIVE_DISTANCE
    GRAVITY_NOT_SI
    BAD_ECCENTRICITY
    NO_LEVEL_ELLIPSOID
    OUTSIDE_GRID
    IN_HOLE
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


cdef bint load_mask(Column mask, Py_ssize_t first, Out bad, int count) noexcept nogil:
    # Sets bad to 1 at masked points and 0 elsewhere. Returns whether any is masked.
    cdef const char* source = mask.start + first * mask.stride
    cdef char flags = 0
    cdef int i
    if mask.stride == 1:
        for i in range(count):
            flags |= source[i]
        if flags:
            for i in range(count):
                bad[i] = source[i]
    else:
        for i in range(count):
            flags |= source[i * mask.stride]
            bad[i] = source[i * mask.stride]
    return flags != 0


cdef inline void replace_bad(Out row, In bad, double replacement, int count) noexcept nogil:
    cdef double value
    cdef int i
    for i in range(count):
        value = row[i]
        row[i] = replacement if bad[i] != 0.0 else value


cdef bint screen_inputs(const Plan* plan, Block* block, Out bad, Py_ssize_t* tally) noexcept nogil:
    # Marks NaN and impossible points as bad, and puts a good point in their place, so that a kernel sees finite
    # numbers and true latitudes only. Returns whether there is a good point.
    cdef int i, k, good = 0
    cdef double limit, mark
    for k in range(plan.input_count):
        for i in range(block.count):
            mark = bad[i]
            bad[i] = 1.0 if block.inputs[k][i] != block.inputs[k][i] else mark
    for k in range(plan.input_count):
        limit = input_limit(plan, k, block.degrees)
        replace_bad(block.inputs[k], bad, 0.0, block.count)
        if any_exceeds(block.inputs[k], limit, block.count):
            for i in range(block.count):
                if fabs(block.inputs[k][i]) > limit:
                    tally[<int>(BAD_LATITUDE if fabs(block.inputs[k][i]) <= DBL_MAX else INFINITE)] += 1
                    bad[i] = 1.0
    while good < block.count and bad[good] != 0.0:
        good += 1
    if good == block.count:
        return False
    for k in range(plan.input_count):
        replace_bad(block.inputs[k], bad, block.inputs[k][good], block.count)
    return True


cdef void screen_results(const Plan* plan, Block* block, Out bad, Py_ssize_t* tally) noexcept nogil:
    # Marks the points that the kernel rejected or gave NaN.
    cdef int i, k
    for k in range(plan.result_count):
        if any_exceeds(block.results[k], math.INFINITY, block.count):
            for i in range(block.count):
                if block.results[k][i] != block.results[k][i]:
                    reject(block, i, SINGULAR)
    if block.has_causes:
        for i in range(block.count):
            if block.causes[i] != VALID and bad[i] == 0.0:
                tally[block.causes[i]] += 1
                bad[i] = 1.0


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


cdef bint load_block(const Plan* plan, Block* block, const Column* columns, Py_ssize_t first) noexcept nogil:
    # Returns whether any value is bad. Constant strides are spelled out so that each gets a loop of its own.
    cdef uint64_t flags = 0
    cdef const char* source
    cdef double limit
    cdef int k
    for k in range(plan.input_count):
        source = columns[k].start + first * columns[k].stride
        limit = input_limit(plan, k, block.degrees)
        if columns[k].stride == sizeof(double):
            flags |= gather(source, sizeof(double), block.inputs[k], limit, block.count)
        elif columns[k].stride == 0:
            flags |= gather(source, 0, block.inputs[k], limit, block.count)
        else:
            flags |= gather(source, columns[k].stride, block.inputs[k], limit, block.count)
    return flags >> 63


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
    cdef Row bad
    cdef bint suspect = load_block(plan, block, columns, first)
    cdef bint masked = mask.start != NULL and load_mask(mask, first, bad, block.count)
    cdef int k
    block.has_causes = False
    if not (suspect or masked):
        plan.function(block)
        if not (block.has_causes or store_block(plan, block, targets, first)):
            return
        memset(bad, 0, sizeof(bad))
        screen_results(plan, block, bad, tally)
    else:
        if not masked:
            memset(bad, 0, sizeof(bad))
        if screen_inputs(plan, block, bad, tally):
            plan.function(block)
            screen_results(plan, block, bad, tally)
    for k in range(plan.result_count):
        replace_bad(block.results[k], bad, NAN, block.count)
    store_block(plan, block, targets, first)
