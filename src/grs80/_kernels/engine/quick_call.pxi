# Runs a kernel on numbers, lists or small plain arrays, and makes the results, without running Python.

cdef enum:
    # Nanoseconds of work from which the GIL is released; from which _dispatch may start threads; and up to which
    # Ctrl-C can wait.
    WORK_WITHOUT_GIL = 20000
    WORK_FOR_THREADS = 800000
    LONGEST_WORK = 20000000

# How a function's arguments and results hold the kernel's inputs and results.
cdef struct Packing:
    # The inputs in each argument: 1, or 3 for stacked triples.
    int argument_width
    # 0 for results that come apart; 1 or 2 for one array that holds a triple or a 3 by 3 matrix for each point.
    int result_axes
    # The type of the tuple that holds several results, or NULL for a single one.
    PyObject* result_type


cdef inline object new_tuple(PyObject* tuple_type, int size):
    return PyType_GenericAlloc(<void*>tuple_type, size)


cdef object as_floats(const Packing* packing, const double* numbers, int count):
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
        else:
            target = new_array(ndim, operands.shape)
        if not load_target(operands, <PyObject*>target, task.input_count + k, ndim, width):
            return None
        if packing.result_type == NULL:
            results = target
        else:
            PyTuple_SetItem(results, k, Py_NewRef(target))
    return results if not given or are_safe_to_write(operands, task.input_count, task.result_count) else None


cdef object run_quickly(
    Kernel kernel, const Packing* packing, PyObject** arguments, PyObject* out, double most_work, Py_ssize_t* tally
):
    # None to decline. The tally starts at zero, and its VALID is set to the number of points.
    cdef const Task* task = &kernel.task
    cdef Operands operands
    cdef double found[MAX_RESULTS]
    cdef PyObject* argument
    cdef list holders = None
    cdef bint all_numbers = True, as_arrays = packing.result_axes or out != <PyObject*>None
    cdef int j, k, width = packing.argument_width
    operands.ndim, operands.size = 0, 1
    for j in range(task.input_count // width):
        argument, k = arguments[j], j * width
        if width == 1 and read_number(argument, operands.numbers + k):
            operands.columns[k] = Column(<char*>(operands.numbers + k), 0)
            continue
        all_numbers = False
        if type_of(argument) == NDARRAY:
            holder = load_array(&operands, <Array*>argument, k, width)
        else:
            holder = load_sequence(&operands, argument, k, width) if is_sequence(argument) else None
        if holder is None:
            return None
        if <PyObject*>holder != argument:
            holders = [holder, holders]
    if all_numbers and not as_arrays and kernel.cost < WORK_WITHOUT_GIL:
        if task.run_point(task, operands.numbers, found, tally):
            tally[<int>VALID] = 1
            return as_floats(packing, found, task.result_count)
        memset(tally, 0, TALLY_SIZE * sizeof(Py_ssize_t))
    if operands.size > 1 and operands.size * kernel.cost >= most_work:
        return None
    if operands.ndim or as_arrays:
        results = find_targets(task, packing, &operands, out)
        if results is not None:
            run_operands(kernel, &operands, tally)
        return results
    for k in range(task.result_count):
        operands.columns[task.input_count + k] = Column(<char*>(found + k), 0)
    run_operands(kernel, &operands, tally)
    return as_floats(packing, found, task.result_count)


cdef void run_operands(Kernel kernel, Operands* operands, Py_ssize_t* tally) noexcept:
    cdef const Task* task = &kernel.task
    if operands.size * kernel.cost < WORK_WITHOUT_GIL:
        task.run_columns(task, operands.columns, Column(NULL, 0), operands.size, tally)
    else:
        with nogil:
            task.run_columns(task, operands.columns, Column(NULL, 0), operands.size, tally)
    tally[<int>VALID] = operands.size


cdef inline bint needs_a_report(const Py_ssize_t* tally) noexcept:
    cdef Py_ssize_t found = 0
    cdef int k
    for k in range(<int>MISSING + 1, TALLY_SIZE):
        found |= tally[k]
    return found != 0


cdef list as_list(const Py_ssize_t* tally):
    cdef int k
    return [tally[k] for k in range(TALLY_SIZE)]
