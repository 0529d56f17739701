# The parts of Python's and NumPy's C interfaces that the quick path uses. References are borrowed where they can be:
# counting them takes a good part of a call on one point.

from cpython.ref cimport PyObject
from libc.string cimport memcmp, memcpy, memset

cdef extern from "Python.h":
    PyObject* type_of "(PyObject*)Py_TYPE"(PyObject*)
    Py_ssize_t size_of "Py_SIZE"(PyObject*)
    Py_ssize_t PyTuple_Size(PyObject*)
    PyObject* PyTuple_GetItem(PyObject*, Py_ssize_t)
    # This takes over the reference to the item.
    int PyTuple_SetItem(object, Py_ssize_t, PyObject*) except -1
    PyObject* PyDict_GetItem(PyObject*, PyObject*)
    object PySequence_GetItem(PyObject*, Py_ssize_t)
    object PyType_GenericAlloc(void* tuple_type, Py_ssize_t size)
    PyObject* PyFloat_FromDouble(double) except NULL
    double PyFloat_AsDouble(PyObject*) except? -1
    long long PyLong_AsLongLongAndOverflow(PyObject*, int*)
    int PyObject_RichCompareBool(PyObject*, PyObject*, int) except -1
    PyObject* Py_NewRef(object)
    enum: Py_EQ

cdef extern from "engine/allocation.h":
    ctypedef Py_ssize_t npy_intp
    ctypedef struct Array "PyArrayObject":
        pass
    int start_numpy "grs80_start_numpy"() except -1
    object new_array "grs80_new_array"(int ndim, const npy_intp* shape)
    PyObject* NDARRAY "((PyObject*)&PyArray_Type)"
    PyObject* FLOAT64 "((PyObject*)&PyDoubleArrType_Type)"
    PyObject* FLOAT32 "((PyObject*)&PyFloatArrType_Type)"
    ctypedef struct Float32 "PyFloatScalarObject":
        float obval
    enum: NPY_DOUBLE, NPY_LONGDOUBLE, NPY_HALF
    char* PyArray_BYTES(Array*)
    int PyArray_NDIM(Array*)
    npy_intp* PyArray_DIMS(Array*)
    npy_intp* PyArray_STRIDES(Array*)
    int PyArray_TYPE(Array*)
    bint PyArray_ISBEHAVED(Array*)
    bint PyArray_ISBEHAVED_RO(Array*)
    bint PyArray_IS_C_CONTIGUOUS(Array*)
    int PyArray_CopyInto(Array* target, Array* source) except -1

cdef extern from "engine/callable.h":
    ctypedef object (*Handler "grs80_handler")(PyObject*, PyObject* const*, Py_ssize_t, PyObject*)
    object callable_type "grs80_callable_type"(bint is_method)
    object new_callable "grs80_new_callable"(object kind, Handler handler, object target)
