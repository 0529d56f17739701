"""What Python sees of a kernel, and the quick path to it. No vector code is here, so it is safe on any processor."""

cimport cython
from libc.math cimport NAN

include "_kernels/engine/c_api.pxi"
include "_kernels/engine/operands.pxi"
include "_kernels/engine/quick_call.pxi"
include "_kernels/engine/watches.pxi"
include "_kernels/engine/entry.pxi"

cdef extern from "engine/cpu.h":
    int grs80_vector_level()

THREADS_PAY_FROM = WORK_FOR_THREADS


cdef class Kernel:
    """A block function bound to its settings. Subclasses fill in the task, with set_up of the driver."""

    def quick(self, tuple inputs not None):
        """The results, as a tuple, for numbers, lists or small plain arrays. None for other inputs or unusual points.

        Missing points are not unusual.
        """
        cdef PyObject* arguments[MAX_INPUTS]
        cdef Py_ssize_t tally[TALLY_SIZE]
        cdef Packing packing
        cdef int k
        need_numpy()
        packing.argument_width, packing.result_axes, packing.result_type = 1, 0, <PyObject*>tuple
        if size_of(<PyObject*>inputs) < self.task.input_count:
            raise ValueError("too few inputs")
        for k in range(self.task.input_count):
            arguments[k] = PyTuple_GetItem(<PyObject*>inputs, k)
        clear_tally(tally)
        results = run_quickly(self, &packing, arguments, <PyObject*>None, WORK_FOR_THREADS, tally)
        return None if has_unusual_points(tally) else results


def empty(tuple shape not None):
    """A float64 array for a result, in C order."""
    cdef npy_intp sizes[MAX_DIMENSIONS]
    cdef int k
    need_numpy()
    if len(shape) > MAX_DIMENSIONS:
        return numpy.empty(shape)
    for k in range(len(shape)):
        sizes[k] = shape[k]
    return new_array(<int>len(shape), sizes)


def vector_level():
    """0, or 1 if the processor and the operating system can run AVX2 with FMA, or 2 if AVX-512 as well."""
    return grs80_vector_level()
