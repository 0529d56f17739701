# Where a call of a public point function arrives. The first call with some options goes on to _dispatch, which chooses
# their kernel in Python and has it remembered here. Later calls with the same options go straight to that kernel.

cdef enum:
    MAX_PARAMETERS = 16

cdef object FUNCTION_TYPE = callable_type(False), METHOD_TYPE = callable_type(True)
cdef object MethodType = __import__("types").MethodType


@cython.final
cdef class Remembered:
    """The kernel for some values of a function's options.

    An option is matched by identity with the one in `options`, or else by equality with the one in `copies`, unless
    that is None. The caller must forget this before an object in `options` dies: they are not kept alive.
    `result_names` are the keys of a function that returns a dict.
    """

    cdef PyObject* options[MAX_PARAMETERS]
    cdef tuple copies, watches, result_names
    cdef Kernel kernel
    cdef public object anchors

    def __init__(self, tuple options, tuple copies, Kernel kernel not None, tuple watches, tuple result_names):
        cdef Py_ssize_t k
        for k in range(len(options)):
            self.options[k] = PyTuple_GetItem(<PyObject*>options, k)
        self.copies, self.kernel, self.watches, self.result_names = copies, kernel, watches, result_names

    cdef inline bint is_for(self, PyObject** options, int count, bint by_equality) except -1:
        cdef PyObject* copy
        cdef int k
        for k in range(count):
            if options[k] != self.options[k]:
                if not by_equality:
                    return False
                copy = PyTuple_GetItem(<PyObject*>self.copies, k)
                if copy == <PyObject*>None or type_of(copy) != type_of(options[k]):
                    return False
                if not PyObject_RichCompareBool(copy, options[k], Py_EQ):
                    return False
        return True

    cdef inline bint is_current(self) except -1:
        cdef Py_ssize_t k
        for k in range(size_of(<PyObject*>self.watches)):
            if not (<Watch>PyTuple_GetItem(<PyObject*>self.watches, k)).is_unchanged():
                return False
        return True


@cython.final
cdef class Entry:
    """`names` are the parameters of `body`: the inputs, `out`, `threads` and then the options.

    `positional` has the index among them of each positional parameter. A call that is not quick goes to
    `dispatch(values)`, and a quick one with unusual points to `report(values, tally)`, with a value for each name.
    """

    cdef object body, dispatch, report, result_type
    cdef tuple names, defaults
    cdef PyObject* name_at[MAX_PARAMETERS]
    cdef PyObject* default_at[MAX_PARAMETERS]
    cdef int positional[MAX_PARAMETERS]
    cdef int count, input_count, positional_count
    # Bit k is set if parameter k has no default.
    cdef unsigned int required
    cdef bint is_method
    cdef Packing packing
    # The latest first. It is replaced, never changed.
    cdef readonly tuple remembered

    def __init__(self, body, tuple names, dict defaults, tuple positional, int input_count, dispatch, report):
        cdef int k
        need_numpy()
        if len(names) > MAX_PARAMETERS:
            raise ValueError("too many parameters for a point function")
        self.body, self.dispatch, self.report, self.remembered = body, dispatch, report, ()
        self.names, self.defaults = names, tuple([defaults.get(name) for name in names])
        self.count, self.input_count, self.positional_count = <int>len(names), input_count, <int>len(positional)
        for k in range(self.count):
            self.name_at[k] = PyTuple_GetItem(<PyObject*>self.names, k)
            self.default_at[k] = PyTuple_GetItem(<PyObject*>self.defaults, k)
            self.required |= <unsigned int>(names[k] not in defaults) << k
        for k in range(self.positional_count):
            self.positional[k] = positional[k]

    def as_function(self, result_type, int argument_width, int result_axes, bint is_method):
        """The object to call. See Packing in _kernels/engine/quick_call.pxi."""
        self.result_type, self.is_method = result_type, is_method
        self.packing.argument_width, self.packing.result_axes = argument_width, result_axes
        if result_type is not None:
            self.packing.result_type = <PyObject*>result_type
        return new_callable(METHOD_TYPE if is_method else FUNCTION_TYPE, enter, self)

    def replace_remembered(self, tuple before, tuple after not None):
        """False, and no change, if `before` is no longer what is remembered."""
        with cython.critical_section(self):
            if self.remembered is not before:
                return False
            self.remembered = after
        return True

    def call(self, tuple arguments, keywords):
        cdef PyObject* stack[MAX_PARAMETERS]
        cdef Py_ssize_t k
        keywords = keywords or {}
        cdef tuple names = tuple(keywords), values = arguments + tuple(keywords.values())
        if len(values) > MAX_PARAMETERS:
            return self.body(*arguments, **keywords)
        for k in range(len(values)):
            stack[k] = PyTuple_GetItem(<PyObject*>values, k)
        return enter(<PyObject*>self, stack, len(arguments), <PyObject*>names)

    def bind(self, function, instance):
        return MethodType(function, instance) if self.is_method and instance is not None else function

    def __repr__(self):
        return repr(self.body)

    cdef inline int index_of(self, PyObject* keyword) except -2:
        cdef int k
        for k in range(self.count - 1, -1, -1):
            if self.name_at[k] == keyword:
                return k
        for k in range(self.count):
            if PyObject_RichCompareBool(self.name_at[k], keyword, Py_EQ):
                return k
        return -1

    cdef inline bint match(
        self, PyObject* const* arguments, Py_ssize_t count, PyObject* keywords, PyObject** values
    ) except -1:
        # Fills in a value for each parameter. False if the arguments do not fit them.
        cdef unsigned int given = 0
        cdef int j, k
        if count > self.positional_count:
            return False
        memcpy(values, self.default_at, sizeof(self.default_at))
        for j in range(count):
            values[self.positional[j]] = arguments[j]
            given |= 1U << self.positional[j]
        for j in range(0 if keywords == NULL else size_of(keywords)):
            k = self.index_of(PyTuple_GetItem(keywords, j))
            if k < 0 or given >> k & 1:
                return False
            values[k] = arguments[count + j]
            given |= 1U << k
        return given & self.required == self.required

    cdef inline Remembered recall(self, PyObject** options):
        cdef PyObject* each
        cdef Py_ssize_t k
        cdef int by_equality
        with cython.critical_section(self):
            remembered = self.remembered
        for by_equality in range(2):
            for k in range(size_of(<PyObject*>remembered)):
                each = PyTuple_GetItem(<PyObject*>remembered, k)
                if (<Remembered>each).is_for(options, self.count - self.input_count - 2, by_equality):
                    return <Remembered>each if (<Remembered>each).is_current() else None
        return None

    cdef object run(self, PyObject** values):
        cdef PyObject* threads = values[self.input_count + 1]
        cdef Py_ssize_t tally[TALLY_SIZE]
        cdef double found[MAX_RESULTS]
        cdef Packing packing = self.packing
        cdef double most_work = WORK_FOR_THREADS
        cdef int overflow
        if threads != <PyObject*>None:
            if type_of(threads) != <PyObject*>int or PyLong_AsLongLongAndOverflow(threads, &overflow) < 1:
                return None
            if PyLong_AsLongLongAndOverflow(threads, &overflow) == 1:
                most_work = LONGEST_WORK
        known = self.recall(values + self.input_count + 2)
        if known is None:
            return None
        if known.result_names is not None:
            packing.result_type = <PyObject*>tuple
        elif values[self.input_count] == <PyObject*>None and not packing.result_axes:
            if run_floats(known.kernel, values, found, tally):
                return as_floats(&packing, found, known.kernel.task.result_count)
        clear_tally(tally)
        results = run_quickly(known.kernel, &packing, values, values[self.input_count], most_work, tally)
        if results is not None and has_unusual_points(tally):
            self.report(as_tuple(values, self.count), as_list(tally))
        return results if results is None or known.result_names is None else dict(zip(known.result_names, results))


cdef tuple as_tuple(PyObject* const* values, Py_ssize_t count):
    cdef Py_ssize_t k
    return tuple([<object>values[k] for k in range(count)])


cdef object enter(PyObject* entry, PyObject* const* arguments, Py_ssize_t count, PyObject* keywords):
    cdef PyObject* values[MAX_PARAMETERS]
    if not (<Entry>entry).match(arguments, count, keywords, values):
        # Python words the error.
        names = () if keywords == NULL else <tuple>keywords
        named = dict(zip(names, as_tuple(arguments + count, len(names))))
        return (<Entry>entry).body(*as_tuple(arguments, count), **named)
    results = (<Entry>entry).run(values)
    return (<Entry>entry).dispatch(as_tuple(values, (<Entry>entry).count)) if results is None else results
