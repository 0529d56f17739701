# What Python sees of a kernel. Every module of point kernels starts by including this file.

include "elementary.pxi"
include "driver.pxi"
include "scalar.pxi"


cdef class Kernel:
    """A block function bound to its settings. Subclasses fill in the fields."""

    cdef Plan plan
    cdef const void* settings
    cdef int option
    cdef bint degrees
    # Roughly the nanoseconds a point takes, from which the dispatcher sizes chunks and counts threads.
    cdef readonly double cost

    def point(self, tuple inputs not None):
        """The results for one good point given as Python numbers, as a tuple. None for anything else."""
        cdef Block block
        block.settings, block.option, block.degrees = self.settings, self.option, self.degrees
        if load_point(&self.plan, &block, inputs, self.plan.input_count):
            return solve_point(&self.plan, &block, <PyObject*>tuple)
        return None

    def run(self, operands):
        """Work through one-dimensional arrays: the float64 inputs, the results, then optionally a uint8 mask.

        An input may also be a float. Returns how many points each cause left without a result, or None if none.
        """
        cdef Column columns[MAX_INPUTS + MAX_RESULTS]
        cdef Column mask = Column(NULL, 0)
        cdef Py_ssize_t tally[<int>CAUSES]
        cdef const double[:] source
        cdef const unsigned char[:] flags
        cdef double[:] target
        cdef Block block
        cdef Py_ssize_t first = 0, size = len(operands[self.plan.input_count]), total = 0
        cdef double constants[MAX_INPUTS]
        cdef int k, column_count = self.plan.input_count + self.plan.result_count
        if any([type(each) is not float and len(each) != size for each in operands]):
            raise ValueError("the operands differ in length")
        if size == 0:
            return None
        for k in range(self.plan.input_count):
            if type(operands[k]) is float:
                constants[k] = operands[k]
                columns[k] = Column(<char*>&constants[k], 0)
            else:
                source = operands[k]
                columns[k] = Column(<char*>&source[0], source.strides[0])
        for k in range(self.plan.input_count, column_count):
            target = operands[k]
            columns[k] = Column(<char*>&target[0], target.strides[0])
        if len(operands) > column_count:
            flags = operands[column_count]
            mask = Column(<char*>&flags[0], flags.strides[0])
        memset(tally, 0, sizeof(tally))
        block.settings, block.option, block.degrees = self.settings, self.option, self.degrees
        with nogil:
            while first < size:
                block.count = <int>min(<Py_ssize_t>BLOCK, size - first)
                run_block(&self.plan, &block, columns, mask, first, tally)
                first += BLOCK
        tally[<int>MISSING] = 0
        for k in range(<int>CAUSES):
            total += tally[k]
        return [tally[k] for k in range(<int>CAUSES)] if total else None
