# Look up a collocation's corrector and variance in the quadtree of bicubic patches that geoid/_patches.py builds.

from libc.stdint cimport int32_t

cdef enum:
    # A position within the tree's square is a whole number of this many bits on each axis.
    POSITION_BITS = 52
    # A link that is not negative is the index of four links, for the quarters of a cell: SW, SE, NW, NE. The
    # complement of any other holds a patch's index, whether its variance may pass the fit's limit, and its depth.
    INDEX_SHIFT = 7
    MAY_WARN = 64
    DEPTH_BITS = 63

# Coefficient 4 j + i belongs to north^j east^i, each of which runs from -1 to 1 across the patch. In single precision,
# which is ample for a corrector, they fill one line of the cache.
ctypedef float Bicubic[16]

cdef struct Patches:
    const Bicubic* correctors
    const Bicubic* variances
    const int32_t* links
    # The link of each cell after this many halvings, row by row, which saves those steps.
    const int32_t* shortcuts
    int shortcut_depth
    double half_width

# The complement of each point's link, and its position within that patch.
cdef struct PatchPositions:
    int32_t patch[BLOCK]
    Row east
    Row north


cdef Patches describe_patches(tree) except *:
    # The addresses stay valid while the tree lives.
    cdef Patches described
    described.correctors = <const Bicubic*><size_t>tree.correctors.ctypes.data
    described.variances = <const Bicubic*><size_t>tree.variances.ctypes.data
    described.links = <const int32_t*><size_t>tree.links.ctypes.data
    described.shortcuts = <const int32_t*><size_t>tree.shortcuts.ctypes.data
    described.shortcut_depth, described.half_width = len(tree.shortcuts).bit_length() - 1, tree.half_width
    return described


cdef inline Bits position_bits(V coordinate, double half_width) noexcept nogil:
    # A point beyond the square is taken at its edge, where the benchmarks no longer have any effect. The fraction of a
    # number from 1 to 2 is in its last bits.
    return bits_of(lesser(greater(mad(coordinate, 0.5 / half_width, 1.5), 1.0), 2.0 - 1e-15)) - bits_of(splat(1.0))


cdef inline V within_patch(Bits position, Bits depth) noexcept nogil:
    # The bits that the descent has not used, as a number from 2 to 4, less 3.
    return from_bits(position << depth << (64 - POSITION_BITS) >> (64 - POSITION_BITS) | bits_of(splat(2.0))) - 3.0


cdef void find_patches(const Patches* tree, In x, In y, PatchPositions* found, int count) noexcept nogil:
    cdef Bits columns[VECTORS]
    cdef Bits rows[VECTORS]
    cdef Bits cells[VECTORS]
    cdef Bits depths[VECTORS]
    cdef const uint64_t* column = <const uint64_t*>columns
    cdef const uint64_t* row = <const uint64_t*>rows
    cdef int pending[BLOCK]
    cdef int32_t link
    cdef int i, point, left, waiting = 0, bit = POSITION_BITS - tree.shortcut_depth
    for i in range(count):
        columns[i], rows[i] = position_bits(x[i], tree.half_width), position_bits(y[i], tree.half_width)
        cells[i] = rows[i] >> bit << tree.shortcut_depth | columns[i] >> bit
    for point in range(count * LANES):
        found.patch[point] = ~tree.shortcuts[(<const uint64_t*>cells)[point]]
    for point in range(count * LANES):
        pending[waiting] = point
        waiting += found.patch[point] < 0
    # All points go down a level together, so that their loads overlap and no branch depends on one point's depth.
    while waiting:
        left, waiting, bit = waiting, 0, bit - 1
        for i in range(left):
            point = pending[i]
            link = tree.links[~found.patch[point] + 2 * (row[point] >> bit & 1) + (column[point] >> bit & 1)]
            found.patch[point], pending[waiting] = ~link, point
            waiting += link >= 0
    for point in range(count * LANES):
        prefetch(&tree.correctors[found.patch[point] >> INDEX_SHIFT])
        (<uint64_t*>depths)[point] = found.patch[point] & DEPTH_BITS
    for i in range(count):
        found.east[i], found.north[i] = within_patch(columns[i], depths[i]), within_patch(rows[i], depths[i])


cdef inline double bicubic(const Bicubic* table, const PatchPositions* positions, int point) noexcept nogil:
    cdef const float* c = table[positions.patch[point] >> INDEX_SHIFT]
    cdef float north = <float>lanes(positions.north)[point], east = <float>lanes(positions.east)[point]
    cdef float columns[4]
    cdef int i
    # The compiler takes the four columns together.
    for i in range(4):
        columns[i] = (c[12 + i] * north + c[8 + i]) * (north * north) + (c[4 + i] * north + c[i])
    return (columns[3] * east + columns[2]) * (east * east) + (columns[1] * east + columns[0])
