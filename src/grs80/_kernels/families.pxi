# The functions of level.pxi for whole families of ellipsoids. Their series vary in length, so points go one by one.

cdef void solve_e2_block(Block* block) noexcept nogil:
    cdef double a, gm, omega, e2
    cdef int i
    fill_row(block.results[0], 0.0, block.count)
    for i in range(block.points):
        a, gm, omega = lanes(block.inputs[0])[i], lanes(block.inputs[1])[i], lanes(block.inputs[3])[i]
        e2 = eccentricity_from_j2(lanes(block.inputs[2])[i], (omega * a) * (omega * a) * a / gm)
        lanes(block.results[0])[i] = e2
        if not (a > 0.0 and gm > 0.0 and e2 >= 0.0):
            reject(block, i, Cause.NO_LEVEL_ELLIPSOID)


cdef void find_q0(Block* block, bint prime) noexcept nogil:
    cdef double e2, q_factor, q_prime_factor
    cdef int i
    fill_row(block.results[0], 0.0, block.count)
    for i in range(block.points):
        e2 = lanes(block.inputs[0])[i]
        if not 0.0 <= e2 < 1.0:
            reject(block, i, Cause.BAD_ECCENTRICITY)
            continue
        q_factors(e2, math.sqrt(1.0 - e2), &q_factor, &q_prime_factor)
        lanes(block.results[0])[i] = e2 * q_prime_factor / 2.5 if prime else e2 * math.sqrt(e2) * q_factor / 7.5


cdef void q0_block(Block* block) noexcept nogil:
    find_q0(block, False)


cdef void q0_prime_block(Block* block) noexcept nogil:
    find_q0(block, True)
