# What other modules of kernels may call of _core.pyx. They get it from the build for their own instruction set, which
# _dispatch/simd.py has imported by then. Each function takes rows of `count` vectors, any count unless said.

from grs80._kernels.ellipsoid.figure cimport Figure, Shape
from grs80._kernels.engine.vector cimport In, Out


cdef void to_meridian_plane(const Shape* shape, In sine, In cosine, In h, Out p, Out z, int count) noexcept nogil
# Of one block at most.
cdef void to_latitude_height(
    const Shape* shape, In x, In y, In z, bint degrees, Out lat, Out h, int count
) noexcept nogil
# Of one block at most.
cdef void gravity_at_latitudes(
    const Figure* figure, bint centrifugal, In lat, bint degrees, In h, Out gamma, int count
) noexcept nogil
cdef void gravity_magnitude(
    const Figure* figure, bint centrifugal, In sine, In cosine, In h, Out gamma, int count
) noexcept nogil
cdef void meridian_gravity(
    const Figure* figure, bint centrifugal, In p, In z, Out from_axis, Out along_axis, int count
) noexcept nogil
