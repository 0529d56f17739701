# Numbers, lists and plain arrays as the driver's columns. Whatever is unusual or wrong is declined, before anything is
# written, and _dispatch then takes the call or words its error.

cdef enum:
    MAX_DIMENSIONS = 8
    # Lists of up to this many numbers are read onto the stack.
    SHORT_LIST = 16
    # An array of another type is converted whole up to this size; _dispatch converts longer ones a piece at a time.
    LONGEST_CONVERTED = 32768

cdef struct Operands:
    Column columns[MAX_INPUTS + MAX_RESULTS]
    # The points' shape. ndim is 0 until an input has one.
    int ndim
    npy_intp shape[MAX_DIMENSIONS + 2]
    Py_ssize_t size
    double numbers[MAX_INPUTS]
    double lists[MAX_INPUTS][SHORT_LIST]

cdef object numpy = None
cdef frozenset OTHER_NUMBERS = None


cdef inline int need_numpy() except -1:
    # Every way into this file calls it first. Importing NumPy any sooner would fix its settings, such as
    # OMP_NUM_THREADS, before a program under grs80.compat has made them.
    global numpy, OTHER_NUMBERS
    if numpy is None:
        module = __import__("numpy")
        start_numpy()
        OTHER_NUMBERS = frozenset([bool, *[module.dtype(code).type for code in "?bBhHiIlLqQefg"]])
        numpy = module
    return 0


cdef inline bint read_number(PyObject* value, double* number) except -1:
    cdef PyObject* kind = type_of(value)
    cdef int overflow = 0
    if kind == <PyObject*>float or kind == FLOAT64:
        number[0] = PyFloat_AsDouble(value)
    elif kind == <PyObject*>int:
        number[0] = <double>PyLong_AsLongLongAndOverflow(value, &overflow)
    elif kind == FLOAT32:
        number[0] = (<Float32*>value).obval
    elif kind != NDARRAY and <object>kind in OTHER_NUMBERS:
        number[0] = PyFloat_AsDouble(value)
    else:
        return False
    return not overflow


cdef inline bint is_sequence(PyObject* value) noexcept:
    return type_of(value) == <PyObject*>list or type_of(value) == <PyObject*>tuple


cdef bint read_sequence(PyObject* sequence, Py_ssize_t length, double* numbers) except -1:
    # None is a missing point.
    cdef Py_ssize_t k
    for k in range(length):
        item = PySequence_GetItem(sequence, k)
        if item is None:
            numbers[k] = NAN
        elif not read_number(<PyObject*>item, numbers + k):
            return False
    return True


cdef inline Py_ssize_t size_from(int ndim, const npy_intp* shape) noexcept:
    cdef Py_ssize_t size = 1
    cdef int k
    for k in range(ndim):
        size *= shape[k]
    return size


cdef inline bint same_shape(int ndim, const npy_intp* shape, int other_ndim, const npy_intp* other) noexcept:
    cdef int k
    if ndim != other_ndim:
        return False
    for k in range(ndim):
        if shape[k] != other[k]:
            return False
    return True


cdef inline bint join_shape(Operands* operands, int ndim, const npy_intp* shape) noexcept:
    # Only a single number is broadcast here.
    cdef int k
    if ndim == 0 or operands.ndim or ndim > MAX_DIMENSIONS:
        return ndim == 0 or same_shape(ndim, shape, operands.ndim, operands.shape)
    operands.ndim, operands.size = ndim, size_from(ndim, shape)
    for k in range(ndim):
        operands.shape[k] = shape[k]
    return True


cdef inline bint find_columns(Array* array, int ndim, int width, Column* columns) noexcept:
    # The first ndim axes count the points, and any others hold the `width` values of each.
    cdef Py_ssize_t stride = width * sizeof(double), across = sizeof(double)
    cdef int k
    if ndim == 1 and PyArray_NDIM(array) <= 2:
        stride, across = PyArray_STRIDES(array)[0], PyArray_STRIDES(array)[PyArray_NDIM(array) - 1]
    elif not PyArray_IS_C_CONTIGUOUS(array):
        return False
    for k in range(width):
        columns[k] = Column(PyArray_BYTES(array) + k * across, stride if ndim else 0)
    return True


cdef inline object load_array(Operands* operands, Array* array, int k, int width):
    # Returns what holds the values, or None to decline.
    cdef int kind = PyArray_TYPE(array), ndim = PyArray_NDIM(array) - (width > 1)
    holder = <object><PyObject*>array
    if ndim < 0 or (width > 1 and PyArray_DIMS(array)[ndim] != width):
        return None
    if not join_shape(operands, ndim, PyArray_DIMS(array)):
        return None
    if kind != NPY_DOUBLE or not PyArray_ISBEHAVED_RO(array):
        if not (kind <= NPY_LONGDOUBLE or kind == NPY_HALF) or (ndim > 1 and not PyArray_IS_C_CONTIGUOUS(array)):
            return None
        if size_from(ndim, PyArray_DIMS(array)) > LONGEST_CONVERTED:
            return None
        holder = new_array(PyArray_NDIM(array), PyArray_DIMS(array))
        PyArray_CopyInto(<Array*><PyObject*>holder, array)
    return holder if find_columns(<Array*><PyObject*>holder, ndim, width, operands.columns + k) else None


cdef object load_sequence(Operands* operands, PyObject* sequence, int k, int width):
    # Returns what holds the values, or None to decline.
    cdef npy_intp length = size_of(sequence)
    cdef double* numbers = operands.lists[k]
    cdef int j
    holder = <object>sequence
    if width > 1:
        for j in range(width):
            operands.columns[k + j] = Column(<char*>(numbers + j), 0)
        return holder if length == width and read_sequence(sequence, length, numbers) else None
    if not join_shape(operands, 1, &length):
        return None
    if length > SHORT_LIST:
        holder = new_array(1, &length)
        numbers = <double*>PyArray_BYTES(<Array*><PyObject*>holder)
    operands.columns[k] = Column(<char*>numbers, sizeof(double))
    return holder if read_sequence(sequence, length, numbers) else None


cdef inline Py_ssize_t magnitude(Py_ssize_t number) noexcept:
    return -number if number < 0 else number


cdef inline bint may_collide(Column first, Column second, Py_ssize_t size) noexcept:
    # Columns of one table, which interleave, do not.
    cdef Py_ssize_t gap = second.start - first.start, width = sizeof(double), stride = magnitude(first.stride)
    cdef Py_ssize_t first_span = (size - 1) * first.stride, second_span = (size - 1) * second.stride
    if gap + min(second_span, 0) >= max(first_span, 0) + width:
        return False
    if gap + max(second_span, 0) + width <= min(first_span, 0):
        return False
    return not stride or first.stride != second.stride or not width <= magnitude(gap) % stride <= stride - width


cdef inline bint is_writable_as(PyObject* target, int ndim, const npy_intp* shape) noexcept:
    cdef Array* array = <Array*>target
    if type_of(target) != NDARRAY or PyArray_TYPE(array) != NPY_DOUBLE or not PyArray_ISBEHAVED(array):
        return False
    return same_shape(PyArray_NDIM(array), PyArray_DIMS(array), ndim, shape)


cdef bint are_safe_to_write(const Operands* operands, int input_count, int result_count) noexcept:
    # A result may take the very place of an input, since each point is read before it is written.
    cdef Column target, other
    cdef int j, k
    for k in range(input_count, input_count + result_count):
        target = operands.columns[k]
        if operands.size > 1 and magnitude(target.stride) < <Py_ssize_t>sizeof(double):
            return False
        for j in range(k):
            other = operands.columns[j]
            if j < input_count and other.start == target.start and other.stride == target.stride:
                continue
            if may_collide(target, other, operands.size):
                return False
    return True
