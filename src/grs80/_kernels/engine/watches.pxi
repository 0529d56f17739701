# What a remembered kernel depends on beside its options. Each watch tells, without running Python, whether that is
# still as it was when the watch was made.

cdef extern from "engine/file_state.h" nogil:
    ctypedef struct FileState "grs80_file_state":
        pass
    void read_file_state "grs80_read_file_state"(const char* path, FileState* state)


cdef class Watch:
    """This plain one stands for what cannot be watched, and always reports a change."""

    cdef bint is_unchanged(self) except -1:
        return False

    def sees_no_change(self):
        return self.is_unchanged()


cdef class FileWatch(Watch):
    """Of a file, or of its absence. The path is encoded as the system takes it."""

    cdef bytes path
    cdef FileState state

    def __init__(self, bytes path not None):
        self.path = path + b"\0"
        read_file_state(self.path, &self.state)

    cdef bint is_unchanged(self) except -1:
        cdef FileState now
        read_file_state(self.path, &now)
        return memcmp(&now, &self.state, sizeof(now)) == 0


cdef class ItemWatch(Watch):
    """Of which objects a dict holds under some keys."""

    cdef dict items
    cdef tuple keys, values

    def __init__(self, dict items not None, tuple keys not None):
        self.items, self.keys, self.values = items, keys, tuple([items.get(key) for key in keys])

    cdef bint is_unchanged(self) except -1:
        cdef PyObject* value
        cdef Py_ssize_t k
        for k in range(PyTuple_Size(<PyObject*>self.keys)):
            # The value is only compared, so it does not matter if another thread frees it.
            value = PyDict_GetItem(<PyObject*>self.items, PyTuple_GetItem(<PyObject*>self.keys, k))
            if (<PyObject*>None if value == NULL else value) != PyTuple_GetItem(<PyObject*>self.values, k):
                return False
        return True


cdef class ArrayWatch(Watch):
    """Of the values in a short, flat array of float64."""

    cdef const double[:] array, copy

    def __init__(self, array):
        self.array, self.copy = array, array.copy()

    cdef bint is_unchanged(self) except -1:
        cdef Py_ssize_t k
        for k in range(self.copy.shape[0]):
            if self.array[k] != self.copy[k]:
                return False
        return True
