# Runs one of our kernels with another library's order of axes, units, limits and rules for NaN, for grs80.compat.

cdef enum:
    MAX_AXES = 6
    # Missing and impossible points are gone over again after this many points, while they are still in the cache.
    STRETCH = 2048

# One input or result of our kernel, as the other library has it.
cdef struct Axis:
    # Its place among their inputs or results, or -1 for a result that they do not have.
    int position
    # Ours is theirs times this for an input, and theirs is ours times this for a result.
    double factor
    # Of an input: a point beyond it, in our unit, is impossible.
    double limit
    # Of a result: bit k is set if it depends on our input k. Only a NaN in such an input makes it NaN.
    int uses

cdef struct Convention:
    Task ours
    # Ours within convention_block, with PROJ's time as one more input and result if there is one.
    Task wrapped
    Axis inputs[MAX_AXES]
    Axis results[MAX_AXES]
    # What an impossible point gets in every result.
    double impossible
    # Whether a point that PROJ refuses gets infinity, as from PROJ, and so does not count as impossible.
    bint fails_like_proj
    # Whether our kernel's own arithmetic carries a NaN to just the results that use it, and it has no factors.
    bint carries_nan


cdef void convention_block(Block* block) noexcept nogil:
    cdef const Convention* convention = <const Convention*>block.settings
    cdef const Axis* axis
    cdef Row scaled[MAX_AXES]
    cdef int i, k
    for k in range(convention.ours.input_count):
        axis = &convention.inputs[k]
        if axis.factor != 1.0:
            for i in range(block.count):
                scaled[k][i] = block.inputs[k][i] * axis.factor
            block.inputs[k] = scaled[k]
        if axis.limit < DBL_MAX and rarely(any_beyond(block.inputs[k], axis.limit, block.count)):
            for i in range(block.count):
                reject_lanes(block, i, beyond(block.inputs[k][i], axis.limit), Cause.BAD_LATITUDE)
    block.settings = convention.ours.settings
    (<BlockFunction>convention.ours.function)(block)
    block.settings = convention
    for k in range(convention.ours.result_count):
        for i in range(block.count if convention.results[k].factor != 1.0 else 0):
            block.results[k][i] *= convention.results[k].factor
    if convention.wrapped.input_count > convention.ours.input_count:
        copy_row(block.inputs[3], block.results[3], block.count)


cdef bint mend_point(const Convention* convention, double* given, double* found) noexcept nogil:
    # The results of a point to which the driver gave NaN. False if it is impossible.
    cdef const Task* task = &convention.wrapped
    cdef Py_ssize_t ignored[TALLY_SIZE]
    cdef double time = 0.0
    cdef bint refused = False, wanted = False, infinite = False
    cdef int k, missing = 0
    for k in range(task.input_count):
        if given[k] != given[k]:
            missing |= 1 << k
            # Any ordinary number will do, since the results that depend on it become NaN.
            given[k] = 0.0
        elif convention.fails_like_proj and k < 3:
            # PROJ has tolerances of its own right at the limits.
            refused |= given[k] == math.INFINITY
            refused |= math.fabs(given[k] * convention.inputs[k].factor) > convention.inputs[k].limit * 1.000001
        else:
            infinite |= math.fabs(given[k]) > DBL_MAX
    if infinite and task.input_count == convention.ours.input_count:
        return False
    for k in range(task.result_count):
        found[k] = math.INFINITY if refused and not missing else NAN
        wanted |= not convention.results[k].uses & missing
    if refused or not wanted:
        return True
    if task.input_count > convention.ours.input_count:
        # To PROJ an infinite time is no time.
        time, given[3] = given[3], 0.0
    memset(ignored, 0, sizeof(ignored))
    if not run_point(task, given, found, ignored):
        return False
    if task.input_count > convention.ours.input_count:
        found[3] = time
    for k in range(task.result_count):
        if convention.results[k].uses & missing:
            found[k] = NAN
    return True


cdef inline double* value_at(Column column, Py_ssize_t point) noexcept nogil:
    return <double*>(column.start + point * column.stride)


cdef int mend_points(const Convention* convention, const Column* columns, Column mask, int size) noexcept nogil:
    # Returns how many are impossible.
    cdef const Column* targets = columns + convention.wrapped.input_count
    cdef double given[MAX_AXES]
    cdef double found[MAX_AXES]
    cdef bint mended
    cdef int i, k, kept = 0, impossible = 0
    while convention.results[kept].position < 0:
        kept += 1
    for i in range(size):
        if not math.isnan(value_at(targets[kept], i)[0]) or (mask.start != NULL and mask.start[i * mask.stride]):
            continue
        for k in range(convention.wrapped.input_count):
            given[k] = value_at(columns[k], i)[0]
        mended = mend_point(convention, given, found)
        impossible += not mended
        for k in range(convention.wrapped.result_count):
            value_at(targets[k], i)[0] = found[k] if mended else convention.impossible
    return impossible


cdef bint run_through_nan(const Convention* convention, const Column* columns, int size) noexcept nogil:
    # A rotation is so little work that setting missing points aside would treble it. False at an impossible point.
    cdef const Task* task = &convention.wrapped
    cdef const Column* targets = columns + task.input_count
    cdef Row given[MAX_AXES]
    cdef Row found[MAX_AXES]
    cdef Block block
    cdef Py_ssize_t ignored[TALLY_SIZE]
    cdef Mask impossible = no_lanes()
    cdef double limit
    cdef int i, k, first
    block.settings, block.degrees, block.tally, block.constant = convention.ours.settings, task.degrees, ignored, 0
    ignored[<int>Cause.LIKELY_KILOMETRES], block.has_causes, block.has_kept, first = 0, False, False, 0
    while first < size:
        block.points = min(<int>BLOCK, size - first)
        block.count = vectors_for(block.points)
        for k in range(task.input_count):
            if block.constant >> k & 1:
                continue
            block.constant |= (columns[k].stride == 0) << k
            block.inputs[k] = <const V*>value_at(columns[k], first)
            if not is_in_place(&columns[k], &block):
                gather(<const char*>block.inputs[k], columns[k].stride, block.points, given[k])
                block.inputs[k] = given[k]
            limit = min(convention.inputs[k].limit, input_limit(task, k))
            for i in range(block.count):
                impossible |= below(limit, fabs(block.inputs[k][i]))
        if any_lane(impossible):
            return False
        for k in range(task.result_count):
            block.results[k] = <V*>value_at(targets[k], first) if is_in_place(&targets[k], &block) else &found[k][0]
        (<BlockFunction>convention.ours.function)(&block)
        if block.has_causes:
            return False
        for k in range(task.result_count):
            if block.results[k] == &found[k][0]:
                scatter(found[k], block.points, <char*>value_at(targets[k], first), targets[k].stride)
        first += BLOCK
    return True


cdef void run_columns_by_convention(
    const Task* task, const Column* theirs, Column mask, Py_ssize_t size, Py_ssize_t* tally
) noexcept nogil:
    # The results must not overwrite the inputs. Unlikely inputs are not counted: the other library says nothing.
    cdef const Convention* convention = <const Convention*>task.settings
    cdef const Task* wrapped = &convention.wrapped
    cdef Column columns[2 * MAX_AXES]
    cdef Py_ssize_t causes[TALLY_SIZE]
    cdef Py_ssize_t unusual, impossible
    cdef double unwanted
    cdef int k, position, points
    for k in range(wrapped.input_count):
        columns[k] = theirs[convention.inputs[k].position]
    for k in range(wrapped.result_count):
        position = convention.results[k].position
        columns[task.input_count + k] = Column(<char*>&unwanted, 0)
        if position >= 0:
            columns[task.input_count + k] = theirs[task.input_count + position]
    while size > 0:
        points, unusual = <int>min(size, <Py_ssize_t>STRETCH), 0
        memset(causes, 0, sizeof(causes))
        if not (convention.carries_nan and mask.start == NULL and run_through_nan(convention, columns, points)):
            run_columns(wrapped, columns, mask, points, causes)
        for k in range(<int>Cause.MISSING, <int>Cause.LIKELY_KILOMETRES):
            unusual += causes[k]
        impossible = mend_points(convention, columns, mask, points) if unusual else 0
        if not math.isnan(convention.impossible):
            tally[<int>Cause.SINGULAR] += impossible
        elif impossible:
            for k in range(<int>Cause.MISSING + 1, <int>Cause.LIKELY_KILOMETRES):
                tally[k] += causes[k]
        size -= points
        for k in range(wrapped.input_count + wrapped.result_count):
            columns[k].start += points * columns[k].stride
        if mask.start != NULL:
            mask.start += points * mask.stride


cdef bint run_point_by_convention(
    const Task* task, const double* inputs, double* results, Py_ssize_t* _tally
) noexcept nogil:
    cdef const Convention* convention = <const Convention*>task.settings
    cdef Py_ssize_t ignored[TALLY_SIZE]
    cdef double given[MAX_AXES]
    cdef double found[MAX_AXES]
    cdef int k
    for k in range(task.input_count):
        given[k] = inputs[convention.inputs[k].position]
    ignored[<int>Cause.LIKELY_KILOMETRES] = 0
    if not (run_point(&convention.wrapped, given, found, ignored) or mend_point(convention, given, found)):
        return False
    for k in range(convention.wrapped.result_count):
        if convention.results[k].position >= 0:
            results[convention.results[k].position] = found[k]
    return True


cdef class ConventionKernel(Kernel):
    """One of our kernels under a Convention, with the fields of an Axis for each of its inputs and then its results.

    An input's tuple is (position, factor, limit), and a result's (position, factor, uses). One more of each stands
    for PROJ's time. With `impossible` as NaN, our own rule on latitudes holds too.
    """

    cdef Convention convention
    cdef Kernel ours

    def __init__(
        self, Kernel ours not None, inputs, results, double impossible, bint fails_like_proj, bint carries_nan
    ):
        cdef Convention* convention = &self.convention
        cdef Task* wrapped = &convention.wrapped
        cdef int k, kept = 0
        self.ours, self.cost, convention.ours, wrapped[0] = ours, ours.cost, ours.task, ours.task
        convention.impossible, convention.fails_like_proj = impossible, fails_like_proj
        convention.carries_nan = carries_nan
        wrapped.function, wrapped.settings = <void*>convention_block, convention
        wrapped.input_count, wrapped.result_count = <int>len(inputs), <int>len(results)
        if max(wrapped.input_count, wrapped.result_count) > MAX_AXES:
            raise ValueError("too many inputs or results for a convention")
        if not math.isnan(impossible):
            wrapped.latitudes = 0
        for k in range(wrapped.input_count):
            axis = inputs[k]
            convention.inputs[k] = Axis(axis[0], axis[1], axis[2], 0)
        for k in range(wrapped.result_count):
            axis = results[k]
            convention.results[k] = Axis(axis[0], axis[1], 0.0, axis[2])
            kept += convention.results[k].position >= 0
        self.task = wrapped[0]
        self.task.result_count = kept
        self.task.run_columns, self.task.run_point = run_columns_by_convention, run_point_by_convention
