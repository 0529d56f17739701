# Runs one of our kernels with the limits, and the rules for NaN, of a formula that is written with NumPy.

cdef enum:
    MOST_OPERANDS = 6
    # Missing and impossible points are gone over again after this many points, while they are still in the cache.
    POINTS_IN_CACHE = 2048

cdef struct Convention:
    Task ours
    # Ours within convention_block.
    Task wrapped
    # A point with an input beyond its limit is impossible.
    double limits[MOST_OPERANDS]
    # For each result, bit k is set if it depends on input k. Only a NaN in such an input makes it NaN.
    # The other library does not have a result without any.
    int uses[MOST_OPERANDS]
    # Their first result is ours times this.
    double factor
    # What an impossible point gets in every result.
    double impossible
    # Whether our kernel's own arithmetic carries a NaN to just the results that use it, and it has no factor.
    bint carries_nan


cdef void convention_block(Block* block) noexcept nogil:
    cdef const Convention* convention = <const Convention*>block.settings
    cdef double limit
    cdef int i, k
    for k in range(convention.ours.input_count):
        limit = convention.limits[k]
        if limit < DBL_MAX and rarely(any_beyond(block.inputs[k], limit, block.count)):
            for i in range(block.count):
                reject_lanes(block, i, beyond(block.inputs[k][i], limit), Cause.BAD_LATITUDE)
    block.settings = convention.ours.settings
    (<BlockFunction>convention.ours.function)(block)
    block.settings = convention
    for i in range(block.count if convention.factor != 1.0 else 0):
        block.results[0][i] *= convention.factor


cdef bint mend_point(const Convention* convention, double* given, double* found) noexcept nogil:
    # The results of a point to which the driver gave NaN. False if it is impossible.
    cdef const Task* task = &convention.wrapped
    cdef bint wanted = False
    cdef int k, missing = 0
    for k in range(task.input_count):
        if given[k] != given[k]:
            missing |= 1 << k
            # Any ordinary number will do, since the results that depend on it become NaN.
            given[k] = 0.0
        elif math.fabs(given[k]) > DBL_MAX:
            return False
    for k in range(task.result_count):
        wanted |= convention.uses[k] != 0 and not convention.uses[k] & missing
    if wanted and not run_point(task, given, found, NULL):
        return False
    for k in range(task.result_count):
        if convention.uses[k] & missing or not wanted:
            found[k] = NAN
    return True


cdef inline double* value_at(Column column, Py_ssize_t point) noexcept nogil:
    return <double*>(column.start + point * column.stride)


cdef int mend_points(const Convention* convention, const Column* columns, Column mask, int size) noexcept nogil:
    # Returns how many are impossible.
    cdef const Column* targets = columns + convention.wrapped.input_count
    cdef double given[MOST_OPERANDS]
    cdef double found[MOST_OPERANDS]
    cdef bint mended
    cdef int i, k, impossible = 0
    for i in range(size):
        if not math.isnan(value_at(targets[0], i)[0]) or (mask.start != NULL and mask.start[i * mask.stride]):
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
    cdef Row given[MOST_OPERANDS]
    cdef Row found[MOST_OPERANDS]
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
            limit = min(convention.limits[k], input_limit(task, k))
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
    cdef Column columns[2 * MOST_OPERANDS]
    cdef Py_ssize_t causes[TALLY_SIZE]
    cdef Py_ssize_t unusual, impossible
    cdef double unwanted
    cdef int k, points, place = 0
    for k in range(wrapped.input_count + wrapped.result_count):
        if k < wrapped.input_count or convention.uses[k - wrapped.input_count]:
            columns[k] = theirs[place]
            place += 1
        else:
            columns[k] = Column(<char*>&unwanted, 0)
    while size > 0:
        points, unusual = <int>min(size, <Py_ssize_t>POINTS_IN_CACHE), 0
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
    cdef double given[MOST_OPERANDS]
    cdef double found[MOST_OPERANDS]
    cdef int k, place = 0
    if not run_point(&convention.wrapped, inputs, found, NULL):
        memcpy(given, inputs, task.input_count * sizeof(double))
        if not mend_point(convention, given, found):
            return False
    for k in range(convention.wrapped.result_count):
        if convention.uses[k]:
            results[place] = found[k]
            place += 1
    return True


cdef class ConventionKernel(Kernel):
    """One of our kernels under a Convention. With `impossible` as NaN, our own rule on latitudes holds too."""

    cdef Convention convention
    cdef Kernel ours
    cdef object float64, ndarray

    def __init__(self, Kernel ours not None, limits, uses, double factor, double impossible, bint carries_nan):
        cdef Convention* convention = &self.convention
        cdef Task* wrapped = &convention.wrapped
        cdef int k
        if max(ours.task.input_count, ours.task.result_count) > MOST_OPERANDS or not uses[0]:
            raise ValueError("this kernel cannot have such a convention")
        numpy = __import__("numpy")
        self.ours, self.cost, self.float64, self.ndarray = ours, ours.cost, numpy.float64, numpy.ndarray
        convention.ours, wrapped[0] = ours.task, ours.task
        convention.factor, convention.impossible, convention.carries_nan = factor, impossible, carries_nan
        wrapped.function, wrapped.settings = <void*>convention_block, convention
        if not math.isnan(impossible):
            wrapped.latitudes = 0
        self.task = wrapped[0]
        for k in range(wrapped.input_count):
            convention.limits[k] = limits[k]
        for k in range(wrapped.result_count):
            convention.uses[k] = uses[k]
            self.task.result_count -= not convention.uses[k]
        self.task.run_columns, self.task.run_point = run_columns_by_convention, run_point_by_convention

    def on_plain(self, tuple inputs not None):
        """What NumPy would give for possible points in numbers, short arrays or short lists. None for others."""
        cdef double given[MOST_OPERANDS]
        cdef double found[MOST_OPERANDS]
        cdef const Task* task = &self.task if self.narrow is None else &self.narrow.task
        cdef PyObject* value
        cdef int k, arrays = 0
        for k in range(self.task.input_count):
            value = PyTuple_GetItem(inputs, k)
            if type_of(value) == <PyObject*>self.ndarray and (<object>value).ndim:
                arrays |= 1 << k
            elif type_of(value) == <PyObject*>list or type_of(value) == <PyObject*>tuple:
                arrays |= 1 << k
                # Our engine would read None as a missing point, which the others refuse.
                for item in <object>value:
                    if not read_number(<PyObject*>item, &given[k]):
                        return None
            elif not read_number(value, &given[k]):
                return None
        if arrays:
            return self.on_short_arrays(inputs, arrays)
        if not task.run_point(task, given, found, NULL):
            return None
        results = PyTuple_New(self.task.result_count)
        for k in range(self.task.result_count):
            scalar = PyType_GenericAlloc(<void*>self.float64, 0)
            (<Float64*><PyObject*>scalar).obval = found[k]
            PyTuple_SetItem(results, k, Py_NewRef(scalar))
        return results

    cdef object on_short_arrays(self, tuple inputs, int arrays):
        # Bit k of `arrays` is set if input k is one. A result that depends on none of them is a single number.
        cdef int k, place = 0
        results = self.quick(inputs)
        for k in range(0 if results is None else self.convention.ours.result_count):
            if self.convention.uses[k] and not self.convention.uses[k] & arrays:
                if not results[place].size:
                    return None
                results = (*results[:place], results[place].flat[0], *results[place + 1 :])
            place += self.convention.uses[k] != 0
        return results
