# Auxiliary latitudes.

cdef void convert_latitude_block(Block* block) noexcept nogil:
    # Any auxiliary latitude is any other plus a series in sin 2jφ (Karney 2024, "On auxiliary latitudes"), which is
    # summed by Clenshaw's recurrence.
    cdef const Settings* settings = settings_of(block)
    cdef double per_radian = 180.0 / M_PI if block.degrees else 1.0
    cdef Direction doubled
    cdef Row angle
    cdef V twice_cosine, following, current
    cdef int i, j
    for i in range(block.count):
        angle[i] = 2.0 * block.inputs[0][i]
    sincos_of_latitudes(angle, block.degrees, doubled.sine, doubled.cosine, block.count)
    for i in range(block.count):
        twice_cosine, following, current = 2.0 * doubled.cosine[i], splat(0.0), splat(0.0)
        for j in range(settings.sine_terms - 1, -1, -1):
            following, current = current, mad(twice_cosine, current, settings.sine_series[j] - following)
        current = mad(per_radian * doubled.sine[i], current, block.inputs[0][i])
        # A result is a latitude again, even where rounding would carry it past a pole.
        block.results[0][i] = copysign(lesser(fabs(current), per_radian * (M_PI / 2.0)), current)


register("convert_latitude", convert_latitude_block, "L", 1, 4)
