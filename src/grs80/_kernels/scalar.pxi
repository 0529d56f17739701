# The short cut for one ordinary point given as Python numbers. It runs the same block function as arrays do.

from cpython.float cimport PyFloat_AsDouble
from cpython.ref cimport Py_INCREF

cdef extern from "Python.h":
    object new_instance "PyType_GenericAlloc"(void* tuple_type, Py_ssize_t size)
    int PyTuple_SetItem(object, Py_ssize_t, object) except -1

cdef object FLOAT64 = __import__("numpy").float64


cdef object one_point(const Plan* plan, Block* block, tuple inputs, object result_type):
    # Returns None for anything but a good point, which the general path then deals with.
    cdef int k
    for k in range(plan.input_count):
        value = inputs[k]
        kind = type(value)
        if kind is not float and kind is not FLOAT64 and (kind is not int or not -1e18 < value < 1e18):
            return None
        block.inputs[k][0] = PyFloat_AsDouble(value)
        if not fabs(block.inputs[k][0]) <= input_limit(plan, k, block.degrees):
            return None
    block.count = 1
    block.has_causes = False
    plan.function(block)
    if block.has_causes:
        return None
    for k in range(plan.result_count):
        if block.results[k][0] != block.results[k][0]:
            return None
    if plan.result_count == 1:
        return block.results[0][0]
    results = new_instance(<void*>result_type, plan.result_count)
    for k in range(plan.result_count):
        value = block.results[k][0]
        Py_INCREF(value)
        PyTuple_SetItem(results, k, value)
    return results
