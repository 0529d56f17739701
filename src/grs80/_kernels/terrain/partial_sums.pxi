# Sums whose bits do not depend on the width of the vector: the k-th term of a row goes to the partial sum k mod 8,
# whatever the number of lanes, and the eight are added in order at the end.

cdef enum:
    PARTIAL_SUMS = 8
    PARTIAL_VECTORS = PARTIAL_SUMS // LANES

cdef struct PartialSums:
    V parts[PARTIAL_VECTORS]


cdef inline PartialSums no_terms() noexcept nogil:
    cdef PartialSums sums
    fill_row(sums.parts, 0.0, PARTIAL_VECTORS)
    return sums


cdef inline void add_terms(PartialSums* sums, unsigned int i, V terms) noexcept nogil:
    # The terms are the i-th vector of their row.
    sums.parts[i % PARTIAL_VECTORS] += terms


cdef inline void add_products(PartialSums* sums, unsigned int i, V a, V b) noexcept nogil:
    sums.parts[i % PARTIAL_VECTORS] = mad(a, b, sums.parts[i % PARTIAL_VECTORS])


cdef inline void add_sums(PartialSums* sums, const PartialSums* more) noexcept nogil:
    cdef int i
    for i in range(PARTIAL_VECTORS):
        sums.parts[i] += more.parts[i]


cdef inline double total_of(const PartialSums* sums) noexcept nogil:
    cdef double total = 0.0
    cdef int k
    for k in range(PARTIAL_SUMS):
        total += lanes(sums.parts)[k]
    return total
