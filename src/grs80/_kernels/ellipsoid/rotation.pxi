# The Earth's rotation.

cdef void precessing_angular_velocity_block(Block* block) noexcept nogil:
    # DMA 1987 eq. 3-22, in Julian centuries from J2000.0.
    cdef int i
    for i in range(block.count):
        block.results[0][i] = mad(4.3e-15, (block.inputs[0][i] - 2451545.0) / splat(36525.0), 7292115.8553e-11)


register("precessing_angular_velocity", precessing_angular_velocity_block, "x", 1, 2)
