# Between Python's numbers and doubles, for calls on one point, in which that is most of the work.

from cpython.ref cimport PyObject

cdef extern from "Python.h":
    PyObject* type_of "(PyObject*)Py_TYPE"(PyObject*)
    double PyFloat_AsDouble(PyObject*) except? -1
    long long PyLong_AsLongLongAndOverflow(PyObject*, int*)
    PyObject* PyFloat_FromDouble(double) except NULL
    object PyTuple_New(Py_ssize_t)
    # This takes over the reference to the item.
    int PyTuple_SetItem(object, Py_ssize_t, PyObject*) except -1
    PyObject* PyTuple_GetItem(object, Py_ssize_t) except NULL
    PyObject* Py_NewRef(object)
    object PyType_GenericAlloc(void* kind, Py_ssize_t size)

cdef extern from *:
    """
    /* The layout of NumPy's float64, which is a subclass of Python's float. */
    typedef struct { PyObject_HEAD double obval; } grs80_float64_object;
    """
    ctypedef struct Float64 "grs80_float64_object":
        double obval

cdef object modules = __import__("sys").modules
# For each type met so far, whether it is one of Python's or NumPy's real numbers.
cdef dict IS_NUMBER = {}


cdef bint is_number(kind) except -1:
    known = IS_NUMBER.get(kind)
    if known is None:
        numpy = modules.get("numpy")
        known = kind is bool or (
            kind.__module__ == "numpy" and issubclass(kind, numpy.generic) and numpy.dtype(kind).kind in "fiub"
        )
        IS_NUMBER[kind] = known
    return known


cdef inline bint read_number(PyObject* value, double* number) except -1:
    cdef PyObject* kind = type_of(value)
    cdef int overflow = 0
    if kind == <PyObject*>int:
        number[0] = <double>PyLong_AsLongLongAndOverflow(value, &overflow)
    elif kind == <PyObject*>float or is_number(<object>kind):
        number[0] = PyFloat_AsDouble(value)
    else:
        return False
    return not overflow


cdef object as_floats(const double* numbers, int count):
    cdef int k
    results = PyTuple_New(count)
    for k in range(count):
        PyTuple_SetItem(results, k, PyFloat_FromDouble(numbers[k]))
    return results
