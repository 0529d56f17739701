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

start_numpy()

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
        packing.argument_width, packing.result_axes, packing.result_type = 1, 0, <PyObject*>tuple
        if size_of(<PyObject*>inputs) < self.task.input_count:
            raise ValueError("too few inputs")
        for k in range(self.task.input_count):
            arguments[k] = PyTuple_GetItem(<PyObject*>inputs, k)
        memset(tally, 0, sizeof(tally))
        results = run_quickly(self, &packing, arguments, <PyObject*>None, WORK_FOR_THREADS, tally)
        return None if needs_a_report(tally) else results

    def run(self, operands):
        """Work through one-dimensional arrays: the float64 inputs, the results, then optionally a uint8 mask.

        An input may also be a float. Returns how many points had each Cause, or None if all were valid.
        """
        cdef Column columns[MAX_INPUTS + MAX_RESULTS]
        cdef Column mask = Column(NULL, 0)
        cdef Py_ssize_t tally[TALLY_SIZE]
        cdef const double[:] source
        cdef const unsigned char[:] flags
        cdef double[:] target
        cdef Py_ssize_t size = len(operands[self.task.input_count])
        cdef double constants[MAX_INPUTS]
        cdef int k, column_count = self.task.input_count + self.task.result_count
        if any([type(each) is not float and len(each) != size for each in operands]):
            raise ValueError("the operands differ in length")
        if size == 0:
            return None
        for k in range(self.task.input_count):
            if type(operands[k]) is float:
                constants[k] = operands[k]
                columns[k] = Column(<char*>&constants[k], 0)
            else:
                source = operands[k]
                columns[k] = Column(<char*>&source[0], source.strides[0])
        for k in range(self.task.input_count, column_count):
            target = operands[k]
            columns[k] = Column(<char*>&target[0], target.strides[0])
        if len(operands) > column_count:
            flags = operands[column_count]
            mask = Column(<char*>&flags[0], flags.strides[0])
        memset(tally, 0, sizeof(tally))
        with nogil:
            self.task.run_columns(&self.task, columns, mask, size, tally)
        return as_list(tally) if tally[<int>MISSING] or needs_a_report(tally) else None


def empty(tuple shape not None):
    """A float64 array for a result, in C order."""
    cdef npy_intp sizes[MAX_DIMENSIONS]
    cdef int k
    if len(shape) > MAX_DIMENSIONS:
        return numpy.empty(shape)
    for k in range(len(shape)):
        sizes[k] = shape[k]
    return new_array(<int>len(shape), sizes)


def vector_level():
    """0, or 1 if the processor and the operating system can run AVX2 with FMA, or 2 if AVX-512 as well."""
    return grs80_vector_level()
