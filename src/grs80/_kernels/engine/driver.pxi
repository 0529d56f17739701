# Feeds points to a block function, and keeps the rules on bad points so that no block function has to.
# Every module of kernels starts by including this file.

from grs80._engine cimport MAX_INPUTS, MAX_RESULTS, TALLY_SIZE, Cause, Column, Kernel, Task

include "vector.pxi"
include "block.pxi"
include "columns.pxi"
include "elementary.pxi"


cdef inline double input_limit(const Task* task, int k) noexcept nogil:
    if task.latitudes >> k & 1:
        return 90.0 if task.degrees else M_PI / 2.0
    return DBL_MAX


cdef inline bint may_be_bad(In row, double limit, int count) noexcept nogil:
    return may_be_beyond(row, DBL_MAX, count) if limit == DBL_MAX else any_beyond(row, limit, count)


cdef void load_mask(Block* block, Column mask, Py_ssize_t first) noexcept nogil:
    cdef const char* source = mask.start + first * mask.stride
    cdef uint64_t eight_flags
    cdef int i, start
    for start in range(0, block.points, 8):
        if mask.stride == 1 and start + 8 <= block.points:
            memcpy(&eight_flags, source + start, 8)
            if not eight_flags:
                continue
        for i in range(start, min(start + 8, block.points)):
            if source[i * mask.stride]:
                reject(block, i, Cause.MISSING)


cdef void screen_input(Block* block, int k, double limit) noexcept nogil:
    cdef double value
    cdef int i, point
    for i in range(block.count):
        if any_lane(beyond(block.inputs[k][i], limit)):
            for point in range(i * LANES, min((i + 1) * LANES, block.points)):
                value = math.fabs(lanes(block.inputs[k])[point])
                if not value <= limit:
                    reject(block, point, Cause.BAD_LATITUDE if value <= DBL_MAX else Cause.INFINITE_INPUT)
                    if value != value:
                        block.causes[point] = Cause.MISSING


cdef int list_bad_points(const Block* block, int* bad) noexcept nogil:
    cdef uint64_t eight_causes
    cdef int i, start, count = 0
    for start in range(0, block.points, 8):
        memcpy(&eight_causes, &block.causes[start], 8)
        if eight_causes:
            for i in range(start, start + 8):
                bad[count] = i
                count += block.causes[i] != Cause.VALID
    return count


cdef bint replace_bad_points(const Task* task, Block* block, Row* buffers) noexcept nogil:
    # A good point takes their place, in a copy of the inputs. False if there is none.
    cdef int bad[BLOCK]
    cdef double* values
    cdef int i, k, good = 0, count = list_bad_points(block, bad)
    if count == block.points:
        return False
    while block.causes[good] != Cause.VALID:
        good += 1
    for k in range(task.input_count):
        if block.inputs[k] != &buffers[k][0]:
            copy_row(block.inputs[k], buffers[k], block.count)
            block.inputs[k] = buffers[k]
        values = lanes(buffers[k])
        for i in range(count):
            values[bad[i]] = values[good]
        for i in range(block.points, block.count * LANES):
            values[i] = values[good]
    return True


cdef void blank_bad_points(const Task* task, Block* block, const Column* targets, Py_ssize_t first) noexcept nogil:
    cdef int bad[BLOCK]
    cdef int i, k, count = list_bad_points(block, bad)
    for i in range(count):
        block.tally[block.causes[bad[i]]] += 1
    for k in range(task.result_count):
        for i in range(count):
            (<double*>(targets[k].start + (first + bad[i]) * targets[k].stride))[0] = NAN


cdef inline bint is_in_place(const Column* column, const Block* block) noexcept nogil:
    # Whether the block function can work on the caller's array itself.
    return column.stride == sizeof(double) and block.points == block.count * LANES


cdef inline void load_inputs(
    const Task* task, Block* block, const Column* columns, Py_ssize_t first, Row* buffers
) noexcept nogil:
    cdef const char* source
    cdef double limit
    cdef bint any_bad, triples = are_triples(columns, task.input_count, block)
    cdef int k
    if triples:
        gather_triples(<const double*>(columns[0].start + first * columns[0].stride), buffers)
    for k in range(task.input_count):
        source, limit = columns[k].start + first * columns[k].stride, input_limit(task, k)
        block.inputs[k] = buffers[k]
        if columns[k].stride == 0:
            if first == 0:
                fill_row(buffers[k], (<const double*>source)[0], block.count)
            any_bad = any_lane(beyond(buffers[k][0], limit))
        else:
            if is_in_place(&columns[k], block):
                block.inputs[k] = <const V*>source
                if block.points == BLOCK:
                    prefetch_ahead(source)
            elif k >= 3 or not triples:
                gather(source, columns[k].stride, block.points, buffers[k])
            any_bad = may_be_bad(block.inputs[k], limit, block.count)
        if rarely(any_bad):
            screen_input(block, k, limit)


cdef inline void compute_results(
    const Task* task, Block* block, const Column* targets, Py_ssize_t first, Row* buffers, bint overwrites_inputs
) noexcept nogil:
    cdef bint any_undefined = False, triples = are_triples(targets, task.result_count, block)
    cdef char* target
    cdef int k
    for k in range(task.result_count):
        block.results[k] = buffers[k]
        if is_in_place(&targets[k], block) and not overwrites_inputs:
            target = targets[k].start + first * targets[k].stride
            block.results[k] = <V*>target
            if block.points == BLOCK:
                prefetch_ahead(target)
    (<BlockFunction>task.function)(block)
    if triples:
        scatter_triples(buffers, <double*>(targets[0].start + first * targets[0].stride))
    for k in range(task.result_count):
        any_undefined |= may_be_beyond(block.results[k], DBL_MAX, block.count)
        if block.results[k] == &buffers[k][0] and (k >= 3 or not triples):
            scatter(buffers[k], block.points, targets[k].start + first * targets[k].stride, targets[k].stride)
    if rarely(any_undefined):
        reject_undefined(task, block)


cdef void reject_undefined(const Task* task, Block* block) noexcept nogil:
    cdef int i, k
    for k in range(task.result_count):
        for i in range(block.count):
            reject_lanes(block, i, is_nan(block.results[k][i]), Cause.SINGULAR)


cdef Py_ssize_t run_plain_blocks(
    const Task* task, Block* block, const Column* columns, Py_ssize_t first, Py_ssize_t size
) noexcept nogil:
    # The usual case, without the questions that would take a quarter of a quick kernel's time: after a whole block with
    # no bad input, more such blocks, of arrays that are worked on in place. Returns the first point that it leaves.
    cdef const Column* targets = columns + task.input_count
    cdef bint any_undefined
    cdef int k
    while size - first >= BLOCK:
        for k in range(task.input_count):
            if columns[k].stride:
                block.inputs[k] = <const V*>(<const double*>columns[k].start + first)
                prefetch_ahead(<const char*>block.inputs[k])
                if rarely(may_be_bad(block.inputs[k], input_limit(task, k), VECTORS)):
                    return first
        for k in range(task.result_count):
            block.results[k] = <V*>(<double*>targets[k].start + first)
            prefetch_ahead(<const char*>block.results[k])
        (<BlockFunction>task.function)(block)
        any_undefined = False
        for k in range(task.result_count):
            any_undefined |= may_be_beyond(block.results[k], DBL_MAX, VECTORS)
        if rarely(any_undefined):
            reject_undefined(task, block)
        if rarely(block.has_causes):
            blank_bad_points(task, block, targets, first)
            block.has_causes = False
        first += BLOCK
    return first


cdef void run_columns(
    const Task* task, const Column* columns, Column mask, Py_ssize_t size, Py_ssize_t* tally
) noexcept nogil:
    cdef Row input_buffers[MAX_INPUTS]
    cdef Row result_buffers[MAX_RESULTS]
    cdef const Column* targets = columns + task.input_count
    cdef Block block
    cdef Py_ssize_t first = 0
    cdef bint overwrites_inputs = False, plain = mask.start == NULL
    cdef int j, k
    block.settings, block.degrees, block.tally, block.constant = task.settings, task.degrees, tally, 0
    for k in range(task.input_count):
        block.constant |= (columns[k].stride == 0) << k
        for j in range(task.result_count):
            overwrites_inputs |= columns[k].start == targets[j].start
    for k in range(task.input_count + task.result_count):
        plain &= columns[k].stride == sizeof(double) or (k < task.input_count and columns[k].stride == 0)
    block.has_kept = False
    while first < size:
        block.points = <int>min(<Py_ssize_t>BLOCK, size - first)
        block.count, block.has_causes = vectors_for(block.points), False
        if mask.start != NULL:
            load_mask(&block, mask, first)
        load_inputs(task, &block, columns, first, input_buffers)
        if not block.has_causes or replace_bad_points(task, &block, input_buffers):
            compute_results(task, &block, targets, first, result_buffers, overwrites_inputs)
        if block.has_causes:
            blank_bad_points(task, &block, targets, first)
        first += BLOCK
        if plain and not overwrites_inputs and not block.has_causes:
            first = run_plain_blocks(task, &block, columns, first, size)


cdef inline bint solve_point(
    const Task* task, const double* inputs, int input_count, double* results, int result_count, Py_ssize_t* tally
) noexcept nogil:
    # The point goes through the same block function as arrays do, and so gets the same bits.
    cdef V given[MAX_INPUTS]
    cdef V found[MAX_RESULTS]
    cdef Block block
    cdef bint defined = True
    cdef int k
    for k in range(input_count):
        if not math.fabs(inputs[k]) <= input_limit(task, k):
            return False
        given[k] = splat(inputs[k])
        block.inputs[k] = &given[k]
    for k in range(result_count):
        block.results[k] = &found[k]
    block.settings, block.degrees, block.tally, block.constant = task.settings, task.degrees, tally, -1
    block.count, block.points, block.has_causes, block.has_kept = 1, 1, False, False
    (<BlockFunction>task.function)(&block)
    for k in range(result_count):
        results[k] = lanes(&found[k])[0]
        defined &= results[k] == results[k]
    return defined and not block.has_causes


cdef bint run_point(const Task* task, const double* inputs, double* results, Py_ssize_t* tally) noexcept nogil:
    return solve_point(task, inputs, task.input_count, results, task.result_count, tally)


cdef bint run_triple(const Task* task, const double* inputs, double* results, Py_ssize_t* tally) noexcept nogil:
    # The commonest counts get code without loops.
    return solve_point(task, inputs, 3, results, 3, tally)


cdef int set_up(Kernel kernel, BlockFunction function, str inputs, int result_count, double cost) except -1:
    # inputs has a letter for each: L for a latitude, x for any other number. cost is about the nanoseconds a point.
    cdef int k
    if len(inputs) > MAX_INPUTS or result_count > MAX_RESULTS:
        raise ValueError("too many inputs or results for a kernel")
    kernel.task.function, kernel.task.run_columns, kernel.task.run_point = <void*>function, run_columns, run_point
    kernel.task.input_count, kernel.task.result_count, kernel.task.latitudes = <int>len(inputs), result_count, 0
    for k in range(kernel.task.input_count):
        kernel.task.latitudes |= (inputs[k] == "L") << k
    if len(inputs) == result_count == 3:
        kernel.task.run_point = run_triple
    kernel.cost = cost
    return 0
