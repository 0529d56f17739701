# The functions that Numba's code calls by name. Cached code outlives an upgrade, so a name keeps its arguments and its
# meaning for good. What needs Python is in numba_types.py.

from libc.stdint cimport int64_t

import sys

cdef extern from *:
    """
    #if defined(__GNUC__) || defined(__clang__)
    #define grs80_publish(place, pointer) __atomic_store_n(place, pointer, __ATOMIC_RELEASE)
    #define grs80_published(place) __atomic_load_n(place, __ATOMIC_ACQUIRE)
    #else
    #include <intrin.h>
    #define grs80_publish(place, pointer) ((void)_InterlockedExchangePointer(place, pointer))
    #define grs80_published(place) (*(void* volatile*)(place))
    #endif
    """
    # A thread that reads the pointer also sees all that was written before it.
    void publish "grs80_publish"(void** place, void* pointer) nogil
    void* published "grs80_published"(void** place) nogil

# One function of a model for some of its degrees. Once in a list it never changes, so threads read without a lock.
cdef struct Truncation:
    int slot
    int64_t min_degree
    int64_t max_degree
    const Table* table
    Truncation* next

cdef Prepared NOTHING = Prepared([])


cdef object numba_types():
    # It imports this module, and is all that calls for these functions.
    return sys.modules["grs80._entrances.numba_types"]


cdef object open_argument(value, bint is_geoid):
    return numba_types().prepare_argument(value, is_geoid)


cdef const void* open_constant(const char* pickled, Py_ssize_t size) noexcept:
    return (<Prepared?>numba_types().prepare_constant(pickled[:size])).table


cdef const void* table_of_constant(const char* pickled, Py_ssize_t size) noexcept with gil:
    # The code may name a file that has gone. It cannot raise, so that is printed, once, and it gets NaN from then on.
    cdef const void* table = open_constant(pickled, size)
    return NOTHING.table if table == NULL else table


cdef class PreparedTruncation(Prepared):
    cdef Truncation truncation


cdef const Table* add_truncation(Table* model, void** first, Truncation wanted) noexcept with gil:
    variants = numba_types().truncated(<size_t>model, wanted.slot // 4, wanted.min_degree, wanted.max_degree)
    if not variants:
        return NULL
    cdef PreparedTruncation prepared = PreparedTruncation(variants)
    KEPT[<size_t>model].append(prepared)
    # If two threads get here at once, one's entry may drop out of the list. It is then made again.
    wanted.table, wanted.next = <const Table*>prepared.table, <Truncation*>published(first)
    prepared.truncation = wanted
    publish(first, &prepared.truncation)
    return wanted.table


cdef const Table* table_of_degrees(Table* model, int slot, int64_t min_degree, int64_t max_degree) noexcept nogil:
    # NULL if the model has no such degrees.
    cdef void** first = &model.truncations[<size_t>max_degree % TRUNCATION_LISTS]
    cdef const Truncation* known = <const Truncation*>published(first)
    while known != NULL:
        if known.slot == slot and known.min_degree == min_degree and known.max_degree == max_degree:
            return known.table
        known = known.next
    return add_truncation(model, first, Truncation(slot, min_degree, max_degree, NULL, NULL))


def address_of(Prepared prepared not None):
    return <size_t>prepared.table


def slot_of(int place, bint deg, bint centrifugal):
    return slot(place, deg, centrifugal)


ADDRESSES = {
    "grs80_run": <size_t>&run,
    "grs80_open_argument": <size_t>&open_argument,
    "grs80_table_of_constant": <size_t>&table_of_constant,
    "grs80_table_of_degrees": <size_t>&table_of_degrees,
}
