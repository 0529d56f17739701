# Brings a kernel the points of a pyproj call: single numbers, rows, or buffers. None of this needs NumPy.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_RECORDS_RO, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.pythread cimport PyThread_get_thread_ident
from libc.string cimport memchr, strcmp

cdef extern from "engine/callable.h":
    ctypedef object (*Handler "grs80_handler")(PyObject*, PyObject* const*, Py_ssize_t, PyObject*)
    object callable_type "grs80_callable_type"(bint is_method)
    object new_callable "grs80_new_callable"(object kind, Handler handler, object target)

cdef enum:
    # Points are copied to the stack in pieces of this many.
    PIECE = 512

cdef struct LatestPoint:
    int form
    double given[4]

cdef object CALLABLE = callable_type(False)
cdef str UNUSUAL_POINT = "the point is impossible, off the grid, or in the area of an operation that is left"


cdef bint run_piece(const Task* task, const Column* columns, int size) noexcept nogil:
    # Whether the points that got NaN are to be left to PROJ. If not, they were missing and PROJ gives NaN too.
    cdef Py_ssize_t tally[TALLY_SIZE]
    memset(tally, 0, sizeof(tally))
    task.run_columns(task, columns, Column(NULL, 0), size, tally)
    return tally[<int>Cause.SINGULAR] or tally[<int>Cause.INFINITE_INPUT]


cdef bint run_records(const Task* task, double* given, double* found, int count) noexcept:
    # The same for points that lie one after another.
    cdef Column columns[8]
    cdef int k, width = task.input_count
    if count == 1 and task.run_point(task, given, found, NULL):
        return False
    for k in range(width):
        columns[k] = Column(<char*>(given + k), width * sizeof(double))
        columns[width + k] = Column(<char*>(found + k), width * sizeof(double))
    return run_piece(task, columns, count)


cdef class Switchboard:
    """Serves one transformer's single points without running Python.

    A subclass has the methods `make_kernel` and `on_containers`: see _patch_pyproj.py.
    """

    # For each form of call: None, its kernel, or the reason why it has none.
    cdef list kernels
    # Whether a reason may cease to hold.
    cdef public bint may_change
    cdef object forward, inverse
    # If PROJ chooses among operations, each thread's latest point is kept, so that PROJ can tell which one that had.
    cdef readonly bint remembers
    cdef long first_thread
    cdef LatestPoint latest
    cdef object other_threads

    def __init__(self, list kernels not None, directions, bint remembers):
        if len(kernels) != 16:
            raise ValueError("there are 16 forms of call")
        self.kernels, self.forward, self.inverse = kernels, directions.FORWARD, directions.INVERSE
        self.remembers, self.first_thread, self.latest.form = remembers, PyThread_get_thread_ident(), -1
        self.other_threads = __import__("threading").local() if remembers else None

    def as_function(self):
        """It takes the transformer and the arguments of `transform`, and gives the results or a reason."""
        return new_callable(CALLABLE, switch_call, self)

    def kernel_for(self, transformer, direction, bint radians, bint has_z, bint has_time):
        """The kernel or the reason, and the form."""
        cdef int form = self.form_of(direction, radians, has_z, has_time)
        return self.find_kernel(transformer, form), form

    cdef int form_of(self, direction, bint radians, bint has_z, bint has_time) except -2:
        # The four as the bits of one number, or -1 for an unknown direction.
        cdef bint is_inverse = direction is self.inverse
        if not is_inverse and direction is not self.forward:
            is_inverse = type(direction) is str and direction in ("INVERSE", "inverse")
            if not is_inverse and not (type(direction) is str and direction in ("FORWARD", "forward")):
                return -1
        return 8 * is_inverse + 4 * radians + 2 * has_z + has_time

    cdef object find_kernel(self, transformer, int form):
        kernel = "the direction is neither FORWARD nor INVERSE" if form < 0 else self.kernels[form]
        if kernel is None:
            kernel = self.kernels[form] = self.make_kernel(transformer, form)
        if self.remembers and type(kernel) is str:
            self.remember(-1, ())
        return kernel

    def remember(self, int form, point):
        cdef double given[4]
        cdef int k
        for k in range(4):
            given[k] = point[k] if k < len(point) else 0.0
        self.keep(form, given)

    cdef int keep(self, int form, const double* given) except -1:
        # A thread's own storage would take as long as the rest of the call.
        if PyThread_get_thread_ident() == self.first_thread:
            self.latest.form = form
            memcpy(self.latest.given, given, sizeof(self.latest.given))
        else:
            self.other_threads.latest = form, [given[0], given[1], given[2], given[3]]
        return 0

    def latest_point(self):
        """Its form of call, which is -1 if PROJ had it, and four numbers that begin with its coordinates."""
        if PyThread_get_thread_ident() == self.first_thread:
            return self.latest.form, self.latest.given
        return getattr(self.other_threads, "latest", (-1, []))


cdef object switch_call(PyObject* target, PyObject* const* arguments, Py_ssize_t _count, PyObject* _keywords):
    # The arguments are the transformer, xx, yy, zz, tt, radians, errcheck, direction and inplace.
    cdef Switchboard board = <Switchboard>target
    cdef double given[4]
    cdef double found[4]
    cdef PyObject* values[4]
    cdef double* places[4]
    cdef bint has_z = arguments[3] != <PyObject*>None, has_time = arguments[4] != <PyObject*>None
    cdef int k, width = 2 + has_z + has_time
    cdef int form = board.form_of(<object>arguments[7], <object>arguments[5], has_z, has_time)
    kernel = board.find_kernel(<object>arguments[0], form)
    if type(kernel) is str and not board.may_change:
        return kernel
    given[2] = given[3] = 0.0
    for k in range(width):
        values[k] = arguments[1 + k + (k == 2 and not has_z)]
        places[k] = only_value(<object>values[k]) if <object>arguments[8] is True else NULL
        if places[k] != NULL and places[0] != NULL:
            given[k] = places[k][0]
        elif places[0] != NULL or not read_number(values[k], &given[k]):
            return board.on_containers(<object>arguments[0], kernel, form, as_tuple(arguments + 1, 8))
    if type(kernel) is str:
        return kernel
    if board.remembers:
        board.keep(form, given)
    if run_records(&(<Kernel?>kernel).task, given, found, 1):
        return UNUSUAL_POINT
    if places[0] == NULL:
        return as_floats(found, width)
    for k in range(width):
        places[k][0] = found[k]
    return as_tuple(values, width)


cdef double* only_value(value) except? NULL:
    # Where a NumPy array of one float64 keeps it, if pyproj would overwrite it there. NULL for anything else.
    cdef Py_buffer view
    cdef double* place = NULL
    if type(value) is getattr(modules.get("numpy"), "ndarray", None) and value.dtype.kind == "f":
        PyObject_GetBuffer(value, &view, PyBUF_RECORDS_RO)
        if view.ndim and view.len == sizeof(double) and not view.readonly and strcmp(view.format, "d") == 0:
            place = <double*>view.buf
        PyBuffer_Release(&view)
    return place


cdef object as_tuple(PyObject* const* items, int count):
    cdef int k
    result = PyTuple_New(count)
    for k in range(count):
        PyTuple_SetItem(result, k, Py_NewRef(<object>items[k]))
    return result


def transform_rows(Kernel kernel not None, list rows not None, bint switch):
    """The result for each tuple, and the places of those that have none. With `switch`, y comes before x in both."""
    cdef double given[4 * PIECE]
    cdef double found[4 * PIECE]
    cdef double* point
    cdef list results = [], left = []
    cdef bint has_left
    cdef int i, k, count, width = kernel.task.input_count
    cdef Py_ssize_t start
    if width > 4:
        raise ValueError("a row has at most four coordinates")
    for start in range(0, len(rows), PIECE):
        count = <int>min(len(rows) - start, <Py_ssize_t>PIECE)
        for i in range(count):
            row, point = rows[start + i], given + i * width
            for k in range(width):
                if not read_number(PyTuple_GetItem(row, k ^ (switch and k < 2)), point + k):
                    # This is rejected.
                    for k in range(width):
                        point[k] = math.INFINITY
                    break
        has_left = run_records(&kernel.task, given, found, count)
        for i in range(count):
            point = found + i * width
            point[0], point[1] = point[switch], point[not switch]
            if has_left and math.isnan(point[0]):
                left.append(start + i)
                results.append(None)
            else:
                results.append(as_floats(point, width))
    return results, left


def transform_sequences(Kernel kernel not None, tuple sequences not None):
    """Lists for short lists of numbers, and tuples for tuples. None for others, or if a point is left."""
    cdef double given[4 * PIECE]
    cdef double found[4 * PIECE]
    cdef Py_ssize_t i, count = len(sequences[0])
    cdef int k, width = kernel.task.input_count
    if width > 4 or len(sequences) != width or count > PIECE:
        return None
    for k in range(width):
        sequence = tuple(sequences[k])
        if len(sequence) != count:
            return None
        for i in range(count):
            if not read_number(PyTuple_GetItem(sequence, i), given + i * width + k):
                return None
    if run_records(&kernel.task, given, found, <int>count):
        return None
    return tuple([type(sequences[k])([found[i * width + k] for i in range(count)]) for k in range(width)])


cdef class Buffers:
    """Up to four contiguous buffers of float64 to read, and as many to write, which may be the same ones."""

    cdef Py_buffer views[8]
    cdef int width, held
    cdef readonly Py_ssize_t size
    # For each point, whether it was rejected. Its targets then hold its inputs.
    cdef unsigned char* is_left

    def __init__(self, sources, targets):
        self.width = <int>len(sources)
        if self.width > 4 or len(targets) != self.width:
            raise ValueError("there must be up to four sources, and as many targets")
        for each in (*sources, *targets):
            PyObject_GetBuffer(
                each, &self.views[self.held], PyBUF_C_CONTIGUOUS | (PyBUF_WRITABLE if self.held >= self.width else 0)
            )
            self.held += 1
            if self.views[self.held - 1].len != self.views[0].len or self.views[self.held - 1].itemsize != 8:
                raise ValueError("the coordinates differ in size")
        self.size = self.views[0].len // <Py_ssize_t>sizeof(double)
        self.is_left = <unsigned char*>allocate(self.size + 1)

    def __dealloc__(self):
        cdef int k
        for k in range(self.held):
            PyBuffer_Release(&self.views[k])
        PyMem_Free(self.is_left)

    def run(self, Kernel kernel not None, Py_ssize_t start, Py_ssize_t stop):
        """Returns how many of these points were rejected. Threads may run different points at once."""
        cdef Py_ssize_t left = 0
        if kernel.task.input_count != self.width or not 0 <= start <= stop <= self.size:
            raise ValueError("the kernel or the span does not fit the buffers")
        with nogil:
            while start < stop:
                left += self.run_span(&kernel.task, start, <int>min(stop - start, <Py_ssize_t>PIECE))
                start += PIECE
        return left

    cdef int run_span(self, const Task* task, Py_ssize_t start, int size) noexcept nogil:
        cdef double copies[4][PIECE]
        cdef Column columns[8]
        cdef Column* targets = columns + self.width
        cdef int i, k, left = 0
        for k in range(2 * self.width):
            columns[k] = Column(<char*>(<double*>self.views[k].buf + start), sizeof(double))
        for k in range(self.width):
            if columns[k].start == targets[k].start:
                columns[k].start = <char*>memcpy(copies[k], columns[k].start, size * sizeof(double))
        for i in range(size if run_piece(task, columns, size) else 0):
            if math.isnan(value_at(targets[0], i)[0]):
                self.is_left[start + i] = True
                left += 1
                for k in range(self.width):
                    value_at(targets[k], i)[0] = value_at(columns[k], i)[0]
        return left

    def exchange_left(self, columns):
        """Swap the targets' rejected points with the values in these arrays. Doing so again puts them back."""
        cdef double[::1] values
        cdef double* target
        cdef unsigned char* flag
        cdef Py_ssize_t i, point
        cdef int k
        for k in range(self.width):
            values, target, point = columns[k], <double*>self.views[self.width + k].buf, -1
            for i in range(values.shape[0]):
                point += 1
                if not self.is_left[point]:
                    flag = <unsigned char*>memchr(self.is_left + point, 1, self.size - point)
                    if flag == NULL:
                        raise IndexError("there are more values than rejected points")
                    point = flag - self.is_left
                values[i], target[point] = target[point], values[i]
