# The kernels to and from the local frames of local_frames.pxi.

cdef void ecef_to_local_block(Block* block) noexcept nogil:
    cdef Frame frame
    find_frame(block, &frame, False)
    store_local(block, &frame, block.inputs[0], block.inputs[1], block.inputs[2])
    note_kilometres(block)


cdef void geodetic_to_local_block(Block* block) noexcept nogil:
    cdef Frame frame
    cdef Row x, y, z
    find_frame(block, &frame, False)
    load_cartesian(block, x, y, z)
    store_local(block, &frame, x, y, z)


cdef void local_to_ecef_block(Block* block) noexcept nogil:
    cdef Frame frame
    find_frame(block, &frame, False)
    load_local(block, &frame, block.results[0], block.results[1], block.results[2])


cdef void local_to_geodetic_block(Block* block) noexcept nogil:
    cdef Frame frame
    cdef Row x, y, z
    find_frame(block, &frame, False)
    load_local(block, &frame, x, y, z)
    store_geodetic(block, x, y, z)


cdef void local_to_local_block(Block* block) noexcept nogil:
    cdef Triple enu
    read_local_form(block, &enu)
    write_local_form(block, &enu)


cdef void vector_to_local_block(Block* block) noexcept nogil:
    cdef Frame frame
    find_frame(block, &frame, True)
    store_local(block, &frame, block.inputs[0], block.inputs[1], block.inputs[2])


cdef void local_to_vector_block(Block* block) noexcept nogil:
    cdef Frame frame
    find_frame(block, &frame, True)
    load_local(block, &frame, block.results[0], block.results[1], block.results[2])


cdef void enu_rotation_block(Block* block) noexcept nogil:
    # The matrix of into_frame, row by row, from a latitude and a longitude. Subtracting from 0 keeps zeros positive.
    cdef V** matrix = &block.results[0]
    cdef Direction lat, lon
    cdef int i
    direction_of_latitude(block, 0, &lat)
    direction_of(block, 1, &lon)
    for i in range(block.count):
        matrix[0][i], matrix[1][i], matrix[2][i] = 0.0 - lon.sine[i], lon.cosine[i], splat(0.0)
        matrix[3][i], matrix[4][i] = 0.0 - lat.sine[i] * lon.cosine[i], 0.0 - lat.sine[i] * lon.sine[i]
        matrix[6][i], matrix[7][i] = lat.cosine[i] * lon.cosine[i], lat.cosine[i] * lon.sine[i]
        matrix[5][i], matrix[8][i] = lat.cosine[i], lat.sine[i]


register("ecef_to_local", ecef_to_local_block, "xxxLxx", 3, 6)
register("geodetic_to_local", geodetic_to_local_block, "LxxLxx", 3, 10)
register("local_to_ecef", local_to_ecef_block, "xxxLxx", 3, 6)
register("local_to_geodetic", local_to_geodetic_block, "xxxLxx", 3, 16)
register("local_to_local", local_to_local_block, "xxx", 3, 8)
register("vector_to_local", vector_to_local_block, "xxxLx", 3, 5)
register("local_to_vector", local_to_vector_block, "xxxLx", 3, 5)
register("enu_rotation", enu_rotation_block, "Lx", 9, 15)
