# A kernel made of other kernels, which pipeline.py puts together from the steps of a PROJ pipeline.
# A block of points passes through all of them while it is in the cache. A point that any of them rejects is PROJ's.

cdef enum:
    MOST_LINKS = 64
    # Each of these has a bit in one word.
    MOST_ROWS = 64
    MOST_ALTERNATIVES = 64

# The rows are numbered: first the chain's inputs, then the results of each link in turn.
cdef struct Link:
    const Task* task
    unsigned char inputs[MAX_INPUTS]
    # As in a Block.
    int constant

cdef struct Chain:
    Link links[MOST_LINKS]
    int link_count
    # There are as many results as inputs.
    int width
    unsigned char results[MAX_RESULTS]
    # For each row, 0 or which result it is, counted from 1.
    unsigned char places[MOST_ROWS]


cdef inline void run_part(const Task* task, Block* part) noexcept nogil:
    part.settings, part.degrees, part.has_kept = task.settings, task.degrees, False
    (<BlockFunction>task.function)(part)


cdef void chain_block(Block* block) noexcept nogil:
    cdef const Chain* chain = <const Chain*>block.settings
    cdef const Link* link
    cdef const V* rows[MOST_ROWS]
    cdef Row storage[MOST_ROWS]
    cdef Block part
    cdef int j, k, place, row = chain.width
    part.count, part.points, part.tally, part.has_causes = block.count, block.points, NULL, False
    for k in range(chain.width):
        rows[k] = block.inputs[k]
    for j in range(chain.link_count):
        link = &chain.links[j]
        for k in range(link.task.input_count):
            part.inputs[k] = rows[link.inputs[k]]
        for k in range(link.task.result_count):
            place = chain.places[row]
            part.results[k] = block.results[place - 1] if place else &storage[row][0]
            rows[row] = part.results[k]
            row += 1
        part.constant = link.constant
        run_part(link.task, &part)
        # A kernel may use the spare lanes of a single point in its results, but expects the point in every lane.
        for k in range(link.task.result_count if block.points == 1 else 0):
            part.results[k][0] = splat(lanes(part.results[k])[0])
    for k in range(chain.width):
        if rows[chain.results[k]] != block.results[k]:
            copy_row(rows[chain.results[k]], block.results[k], block.count)
    for k in range(block.points if part.has_causes else 0):
        if part.causes[k] != Cause.VALID:
            reject(block, k, Cause.SINGULAR)


cdef void run_columns_rejecting_missing(
    const Task* task, const Column* columns, Column mask, Py_ssize_t size, Py_ssize_t* tally
) noexcept nogil:
    run_columns(task, columns, mask, size, tally)
    tally[<int>Cause.SINGULAR] += tally[<int>Cause.MISSING]


cdef class ChainKernel(Kernel):
    """It has `width` inputs and as many results. Call `add` for each link, and then `finish`."""

    cdef Chain chain
    cdef list kernels
    cdef int row_count
    cdef uint64_t constant_rows

    def __init__(self, int width):
        set_up(self, chain_block, "x" * width, width, 3)
        self.task.settings, self.chain.width, self.row_count, self.kernels = &self.chain, width, width, []

    def add(self, Kernel kernel not None, *rows):
        """Run a kernel on these rows. Returns the rows of its results, which are constant if it has no inputs."""
        cdef Link* link = &self.chain.links[self.chain.link_count]
        cdef int k, first = self.row_count
        if self.chain.link_count == MOST_LINKS or first + kernel.task.result_count > MOST_ROWS:
            raise ValueError("the pipeline has too many steps")
        self.copy_rows(rows, link.inputs, kernel.task.input_count)
        for k in range(kernel.task.input_count):
            link.constant |= (self.constant_rows >> link.inputs[k] & 1) << k
        if not rows:
            self.constant_rows |= <uint64_t>1 << first
        self.kernels.append(kernel)
        link.task = &kernel.task
        self.chain.link_count += 1
        self.row_count += kernel.task.result_count
        self.cost += kernel.cost
        return tuple(range(first, self.row_count))

    def finish(self, *rows):
        cdef int k
        self.copy_rows(rows, self.chain.results, self.chain.width)
        for k in range(self.chain.width):
            self.chain.places[self.chain.results[k]] = k + 1
        return self

    def reject_missing(self):
        """Otherwise a point with a NaN gets NaN in every result."""
        self.task.run_columns = run_columns_rejecting_missing

    cdef int copy_rows(self, tuple rows, unsigned char* target, int count) except -1:
        cdef int k
        if len(rows) != count or (count and max(rows) >= self.row_count):
            raise IndexError("these are not the rows of this link")
        for k in range(count):
            target[k] = rows[k]
        return 0


# ---- One of several kernels, by the cell of a table that a point is in -----------------------------------------------

cdef struct Alternatives:
    const Task* tasks[MOST_ALTERNATIVES]
    int count
    # Each cell has the number of its kernel. The points of a cell with any higher number are rejected.
    const unsigned char* cells
    int columns


cdef void alternatives_block(Block* block) noexcept nogil:
    # The inputs are the cell's row and column, and then those of the kernels.
    cdef const Alternatives* table = <const Alternatives*>block.settings
    cdef Row found[4]
    cdef Row chosen
    cdef Block part
    cdef uint64_t wanted = 0
    cdef int i, j, k, width = table.tasks[0].input_count
    part.count, part.points, part.tally, part.constant = block.count, block.points, NULL, 0
    fill_row(chosen, 0.0, block.count)
    for i in range(block.points):
        j = table.cells[<int>lanes(block.inputs[0])[i] * table.columns + <int>lanes(block.inputs[1])[i]]
        lanes(chosen)[i] = j
        if j < table.count:
            wanted |= <uint64_t>1 << j
        else:
            reject(block, i, Cause.SINGULAR)
    for k in range(width):
        part.inputs[k], part.results[k] = block.inputs[2 + k], &found[k][0]
        fill_row(block.results[k], 0.0, block.count)
    for j in range(table.count):
        if not wanted >> j & 1:
            continue
        part.has_causes = False
        run_part(table.tasks[j], &part)
        for k in range(width):
            for i in range(block.count):
                block.results[k][i] = select(equal(chosen[i], <double>j), found[k][i], block.results[k][i])
        for i in range(block.points if part.has_causes else 0):
            if part.causes[i] != Cause.VALID and lanes(chosen)[i] == j:
                reject(block, i, Cause.SINGULAR)


cdef class AlternativesKernel(Kernel):
    """`chains` have one width, of four at most. `cells` has the table row by row."""

    cdef Alternatives table
    cdef tuple held

    def __init__(self, tuple chains not None, bytes cells not None, int columns):
        cdef int k
        if not 0 < len(chains) <= MOST_ALTERNATIVES:
            raise ValueError("PROJ chooses among too many operations")
        for k in range(len(chains)):
            self.table.tasks[k] = &(<ChainKernel?>chains[k]).task
        k = self.table.tasks[0].input_count
        set_up(self, alternatives_block, "x" * (2 + k), k, max([chain.cost for chain in chains]))
        self.table.count, self.table.cells, self.table.columns = <int>len(chains), cells, columns
        self.task.settings, self.held = &self.table, (chains, cells)


# ---- The links that are no kernel of their own elsewhere -------------------------------------------------------------

cdef struct Numbers:
    const double* values
    int count


cdef inline double first_number(const Block* block) noexcept nogil:
    return (<const Numbers*>block.settings).values[0]


cdef void constant_block(Block* block) noexcept nogil:
    fill_row(block.results[0], first_number(block), block.count)


cdef void scale_block(Block* block) noexcept nogil:
    cdef double factor = first_number(block)
    cdef int i
    for i in range(block.count):
        block.results[0][i] = block.inputs[0][i] * factor


cdef void add_multiple_block(Block* block) noexcept nogil:
    cdef double factor = first_number(block)
    cdef int i
    for i in range(block.count):
        block.results[0][i] = block.inputs[0][i] + block.inputs[1][i] * factor


cdef void reject_beyond_block(Block* block) noexcept nogil:
    cdef int i
    for i in range(block.count if any_beyond(block.inputs[0], first_number(block), block.count) else 0):
        reject_lanes(block, i, beyond(block.inputs[0][i], first_number(block)), Cause.SINGULAR)


cdef void wrap_longitude_block(Block* block) noexcept nogil:
    # The number is half a turn. Just beyond it, PROJ has a tolerance of its own.
    cdef double half = first_number(block)
    cdef V lon, excess
    cdef int i
    for i in range(block.count):
        lon = block.inputs[0][i]
        excess = keep(beyond(lon, half), fabs(lon) - 2.0 * half)
        reject_lanes(block, i, beyond(excess, half * (1.0 - 1e-9)), Cause.SINGULAR)
        block.results[0][i] = select(beyond(lon, half), lon - copysign(2.0 * half, lon), lon)


cdef void count_edges_block(Block* block) noexcept nogil:
    # The numbers are a margin and the edges. The result is how many are below; a point within the margin is rejected.
    cdef const Numbers* numbers = <const Numbers*>block.settings
    cdef V value, count, nearest
    cdef int i, k
    for i in range(block.count):
        value, count, nearest = block.inputs[0][i], splat(0.0), splat(DBL_MAX)
        for k in range(1, numbers.count):
            count += keep(below(numbers.values[k], value), 1.0)
            nearest = lesser(nearest, fabs(value - numbers.values[k]))
        reject_lanes(block, i, below(nearest, numbers.values[0]), Cause.SINGULAR)
        block.results[0][i] = count


register("constant", constant_block, "", 1, 0.1)
register("scale", scale_block, "x", 1, 0.1)
register("add_multiple", add_multiple_block, "xx", 1, 0.1)
register("reject_beyond", reject_beyond_block, "x", 0, 0.1)
register("wrap_longitude", wrap_longitude_block, "x", 1, 0.3)
register("count_edges", count_edges_block, "x", 1, 1)


cdef class ArithmeticKernel(Kernel):
    """One of those, with its numbers."""

    cdef Numbers numbers

    def __init__(self, str name, *values):
        cdef Kernel template = REGISTRY[name]
        cdef double* copy = <double*>allocate((len(values) + 1) * sizeof(double))
        cdef int k
        self.task, self.cost, self.numbers = template.task, template.cost, Numbers(copy, <int>len(values))
        self.task.settings = &self.numbers
        for k in range(self.numbers.count):
            copy[k] = values[k]

    def __dealloc__(self):
        PyMem_Free(<void*>self.numbers.values)


cdef void helmert_block(Block* block) noexcept nogil:
    cdef V** xyz = &block.results[0]
    cdef int k
    for k in range(3):
        copy_row(block.inputs[k], xyz[k], block.count)
    apply_helmert(<const Helmert*>block.settings, block.inputs[3], xyz[0], xyz[1], xyz[2], block.count)


cdef class HelmertKernel(Kernel):
    """From x, y, z and the epoch to x, y and z, by a Helmert of datums/pipeline.py."""

    cdef Helmert helmert

    def __init__(self, helmert):
        set_up(self, helmert_block, "xxxx", 3, 2)
        self.helmert, self.task.settings = helmert_from(helmert), &self.helmert
