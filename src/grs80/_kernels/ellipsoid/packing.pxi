# Makes the capsule of figure.pxd from an ellipsoid's constants.

from cpython.pycapsule cimport PyCapsule_New

from grs80._kernels.ellipsoid.figure cimport Field


cdef void free_ellipsoid(capsule) noexcept:
    PyMem_Free(<void*>unpack_ellipsoid(capsule))


def pack_ellipsoid(
    double a, double b, double e2, double gm=0, double omega=0, double u0=0, double gamma_e=0, double k=0
):
    cdef PackedEllipsoid* packed = <PackedEllipsoid*>allocate(sizeof(PackedEllipsoid))
    cdef Figure* figure = &packed.figure
    cdef double ratio = b / a, q_factor, q_prime_factor
    q_factors(e2, ratio, &q_factor, &q_prime_factor)
    figure.shape.a, figure.shape.e2, figure.shape.focal2 = a, e2, a * a * e2
    figure.shape.axis_ratio2 = 1.0 - e2 if e2 < 0.5 else ratio * ratio
    figure.field = Field(gm, omega * omega, (omega * a) * (omega * a) * a * a * a / q_factor, u0)
    figure.surface.gamma_e, figure.surface.e2 = gamma_e, e2
    figure.surface.coefficients[0] = k
    fit_geodetic(&figure.shape)
    if gm:
        fit_gravity(figure)
    tabulate_meridian_arc(&packed.arc, e2 / ((1.0 + ratio) * (1.0 + ratio)))
    return PyCapsule_New(packed, "grs80.ellipsoid", free_ellipsoid)
