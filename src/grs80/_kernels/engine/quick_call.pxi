# Runs a kernel on numbers, lists or small plain arrays, and makes the results, without running Python.

cdef enum:
    # Nanoseconds of work from which the GIL is released; from which _dispatch may start threads; and up to which
    # Ctrl-C can wait.
    WORK_WITHOUT_GIL = 20000
    WORK_FOR_THREADS = 800000
    LONGEST_WORK = 20000000
    # Up to this many points go to a kernel's narrow twin.
    FEW_POINTS = 32

# How a function's arguments and results hold the kernel's inputs and results.
cdef struct Packing:
    # The inputs in each argument: 1, or 3 for stacked triples.
    int argument_width
    # 0 for results that come apart; 1 or 2 for one array that holds a triple or a 3 by 3 matrix for each point.
    int result_axes
    # The type of the tuple that holds several results, or NULL for a single one.
    PyObject* result_type


# Copying this, and comparing with it, is quicker than the loops that would clear a tally and search it.
cdef Py_ssize_t EMPTY_TALLY[TALLY_SIZE]


cdef inline void clear_tally(Py_ssize_t* tally) noexcept:
    memcpy(tally, EMPTY_TALLY, sizeof(EMPTY_TALLY))


cdef inline bint has_unusual_points(const Py_ssize_t* tally) noexcept:
    cdef int first = <int>MISSING + 1
    return memcmp(tally + first, EMPTY_TALLY, (TALLY_SIZE - first) * sizeof(Py_ssize_t)) != 0


cdef inline object new_tuple(PyObject* tuple_type, int size):
    return PyType_GenericAlloc(<void*>tuple_type, size)


cdef inline object as_floats(const Packing* packing, const double* numbers, int count):
    cdef int k
    if packing.result_type == NULL:
        return numbers[0]
    results = new_tuple(packing.result_type, count)
    for k in range(count):
        PyTuple_SetItem(results, k, PyFloat_FromDouble(numbers[k]))
    return results


cdef object find_targets(const Task* task, const Packing* packing, Operands* operands, PyObject* out):
    # The arrays to write, new or from `out`, as the call will return them. None to decline.
    cdef int k, ndim = operands.ndim + packing.result_axes
    cdef int count = 1 if packing.result_axes else task.result_count
    cdef int width = task.result_count if packing.result_axes else 1
    cdef bint given = out != <PyObject*>None
    operands.shape[operands.ndim] = operands.shape[operands.ndim + 1] = 3
    if given and (size_of(out) if is_sequence(out) else 1) != count:
        return None
    results = None if packing.result_type == NULL else new_tuple(packing.result_type, count)
    for k in range(count):
        if given:
            target = PySequence_GetItem(out, k) if is_sequence(out) else <object>out
            if not is_writable_as(<PyObject*>target, ndim, operands.shape):
                return None
        else:
            target = new_array(ndim, operands.shape)
        if not find_columns(<Array*><PyObject*>target, operands.ndim, width, operands.columns + task.input_count + k):
            return None
        if packing.result_type == NULL:
            results = target
        else:
            PyTuple_SetItem(results, k, Py_NewRef(target))
    return results if not given or are_safe_to_write(operands, task.input_count, task.result_count) else None


cdef inline bint run_floats(Kernel kernel, PyObject** arguments, double* found, Py_ssize_t* tally) except -1:
    # The commonest call of all, of a good point in Python's floats. False to leave it to run_quickly.
    cdef const Task* task = &kernel.task if kernel.narrow is None else &kernel.narrow.task
    cdef double inputs[MAX_INPUTS]
    cdef int k
    if kernel.cost >= WORK_WITHOUT_GIL:
        return False
    for k in range(task.input_count):
        if type_of(arguments[k]) != <PyObject*>float:
            return False
        inputs[k] = PyFloat_AsDouble(arguments[k])
    clear_tally(tally)
    return task.run_point(task, inputs, found, tally) and not has_unusual_points(tally)


cdef object run_quickly(
    Kernel kernel, const Packing* packing, PyObject** arguments, PyObject* out, double most_work, Py_ssize_t* tally
):
    # None to decline. The tally starts at zero, and its VALID is set to the number of points.
    cdef const Task* task = &kernel.task
    cdef Operands operands
    cdef double found[MAX_RESULTS]
    cdef PyObject* argument
    cdef list holders = None
    cdef int j, k, width = packing.argument_width
    operands.ndim, operands.size = 0, 1
    for j in range(task.input_count if width == 1 else task.input_count // 3):
        argument, k = arguments[j], j * width
        if type_of(argument) == NDARRAY:
            holder = load_array(&operands, <Array*>argument, k, width)
        elif width == 1 and read_number(argument, operands.numbers + k):
            operands.columns[k] = Column(<char*>(operands.numbers + k), 0)
            continue
        elif argument == <PyObject*>None and kernel.optional_inputs >> k & 1:
            operands.numbers[k] = 0.0
            operands.columns[k] = Column(<char*>(operands.numbers + k), 0)
            continue
        else:
            holder = load_sequence(&operands, argument, k, width) if is_sequence(argument) else None
        if holder is None:
            return None
        if <PyObject*>holder != argument:
            holders = [holder, holders]
    if operands.size > 1 and operands.size * kernel.cost >= most_work:
        return None
    if operands.size <= FEW_POINTS and kernel.narrow is not None:
        task = &kernel.narrow.task
    if operands.ndim or packing.result_axes or out != <PyObject*>None:
        results = find_targets(task, packing, &operands, out)
        if results is not None:
            run_operands(task, operands.size * kernel.cost, &operands, tally)
        return results
    for k in range(task.result_count):
        operands.columns[task.input_count + k] = Column(<char*>(found + k), 0)
    run_operands(task, kernel.cost, &operands, tally)
    return as_floats(packing, found, task.result_count)


cdef inline bint run_one_point(const Task* task, const Column* columns, Py_ssize_t* tally) noexcept:
    cdef double inputs[MAX_INPUTS]
    cdef double results[MAX_RESULTS]
    cdef int k
    for k in range(task.input_count):
        inputs[k] = (<const double*>columns[k].start)[0]
    if not task.run_point(task, inputs, results, tally):
        clear_tally(tally)
        return False
    for k in range(task.result_count):
        (<double*>columns[task.input_count + k].start)[0] = results[k]
    return True


cdef inline void run_operands(const Task* task, double work, const Operands* operands, Py_ssize_t* tally) noexcept:
    if work >= WORK_WITHOUT_GIL:
        with nogil:
            task.run_columns(task, operands.columns, Column(NULL, 0), operands.size, tally)
    elif operands.size != 1 or not run_one_point(task, operands.columns, tally):
        task.run_columns(task, operands.columns, Column(NULL, 0), operands.size, tally)
    tally[<int>VALID] = operands.size
