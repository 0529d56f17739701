# The Helmert transformation with rates: IOGP Guidance Note 7-2, methods 1033 and 1053; IERS Conventions 2010, eq. 4.3.
#     X' = T + (1 + s)(X + r × X),  where each parameter P is P + (t - t0) dP/dt at the epoch t.
# The way back is X = D - r × D with D = (X' - T)/(1 + s). It is PROJ's, and undoes the first up to terms in r².
# Molodensky-Badekas (method 1061) is the same with X and X' counted from a pivot, in place of the Earth's centre.
# Either way the shift is summed first and then added to X, so that the result is rounded only once at its full size.

cdef struct HelmertParameters:
    # In metres, and in radians by the position vector convention. The scale s is the difference from 1.
    double translation[3]
    double rotation[3]
    double scale

cdef struct Helmert:
    HelmertParameters at_epoch
    HelmertParameters per_year
    double pivot[3]
    double epoch
    bint has_rates
    bint inverted


cdef Helmert helmert_from(given) except *:
    # From a Helmert of datums/pipeline.py.
    cdef Helmert step
    step.at_epoch, step.per_year = given.at_epoch._asdict(), given.per_year._asdict()
    step.epoch, step.has_rates, step.inverted = given.epoch, given.has_rates, given.inverted
    step.pivot = given.pivot
    return step


cdef inline void cross_product(const V* a, const V* b, V* product) noexcept nogil:
    product[0] = mad(a[1], b[2], -(a[2] * b[1]))
    product[1] = mad(a[2], b[0], -(a[0] * b[2]))
    product[2] = mad(a[0], b[1], -(a[1] * b[0]))


cdef void apply_helmert(const Helmert* helmert, In epoch, Out x, Out y, Out z, int count) noexcept nogil:
    # In place. The epochs are decimal years, and are not read if the step has no rates.
    cdef Helmert step = helmert[0]
    cdef V position[3]
    cdef V translation[3]
    cdef V rotation[3]
    cdef V shift[3]
    cdef V turn[3]
    cdef V years, scale, shrink
    cdef int i, k
    for i in range(count):
        position[0], position[1], position[2] = x[i] - step.pivot[0], y[i] - step.pivot[1], z[i] - step.pivot[2]
        years = epoch[i] - step.epoch if step.has_rates else splat(0.0)
        scale = mad(years, step.per_year.scale, step.at_epoch.scale)
        for k in range(3):
            translation[k] = mad(years, step.per_year.translation[k], step.at_epoch.translation[k])
            rotation[k] = mad(years, step.per_year.rotation[k], step.at_epoch.rotation[k])
            shift[k] = mad(scale, position[k], translation[k])
        if step.inverted:
            shrink = splat(-1.0) / (1.0 + scale)
            for k in range(3):
                shift[k] *= shrink
                position[k] += shift[k]
            cross_product(rotation, position, turn)
            for k in range(3):
                shift[k] -= turn[k]
        else:
            cross_product(rotation, position, turn)
            for k in range(3):
                shift[k] = mad(1.0 + scale, turn[k], shift[k])
        x[i] += shift[0]
        y[i] += shift[1]
        z[i] += shift[2]
