# One ordinary point given as Python numbers. It runs through the same block function as arrays do.

from cpython.ref cimport PyObject

cdef extern from "Python.h":
    # References are counted by hand: in the limited API each change of a count is a call.
    object new_instance "PyType_GenericAlloc"(void* tuple_type, Py_ssize_t size)
    PyObject* item_of "PyTuple_GetItem"(object, Py_ssize_t) except NULL
    int set_item "PyTuple_SetItem"(object, Py_ssize_t, PyObject*) except -1
    PyObject* new_float "PyFloat_FromDouble"(double) except NULL
    double as_double "PyFloat_AsDouble"(PyObject*) except? -1
    PyObject* type_of "(PyObject*)Py_TYPE"(PyObject*)

cdef object FLOAT64 = __import__("numpy").float64


cdef bint load_point(const Plan* plan, Block* block, tuple inputs, int count) except -1:
    # Returns whether the first count inputs are plain numbers that a kernel can take.
    cdef PyObject* value
    cdef PyObject* kind
    cdef int k
    for k in range(count):
        value = item_of(inputs, k)
        kind = type_of(value)
        if kind != <PyObject*>float and kind != <PyObject*>FLOAT64:
            if kind != <PyObject*>int or not -1e18 < <object>value < 1e18:
                return False
        block.inputs[k][0] = as_double(value)
        if not fabs(block.inputs[k][0]) <= input_limit(plan, k, block.degrees):
            return False
    return True


cdef object solve_point(const Plan* plan, Block* block, PyObject* tuple_type):
    # A float if tuple_type is NULL. None if the point has no result, which the general path then reports.
    cdef int k
    block.count = 1
    block.has_causes = False
    plan.function(block)
    if block.has_causes:
        return None
    for k in range(plan.result_count):
        if block.results[k][0] != block.results[k][0]:
            return None
    if tuple_type == NULL:
        return block.results[0][0]
    results = new_instance(<void*>tuple_type, plan.result_count)
    for k in range(plan.result_count):
        set_item(results, k, new_float(block.results[k][0]))
    return results
