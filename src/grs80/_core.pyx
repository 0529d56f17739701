"""The kernels of the ellipsoid and its normal field, by name."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free
from cpython.pycapsule cimport PyCapsule_New

include "_kernels/engine/driver.pxi"
include "_kernels/elementary.pxi"
include "_kernels/level.pxi"
include "_kernels/figure.pxi"
include "_kernels/meridian.pxi"
include "_kernels/field.pxi"
include "_kernels/mass.pxi"
include "_kernels/settings.pxi"
include "_kernels/families.pxi"
include "_kernels/coordinates.pxi"
include "_kernels/local.pxi"
include "_kernels/geometry.pxi"
include "_kernels/gravity.pxi"
include "_kernels/reductions.pxi"
include "_kernels/rotation.pxi"
include "_kernels/conventions.pxi"
include "_kernels/convention_driver.pxi"

G = NEWTONIAN_CONSTANT

cdef dict REGISTRY = {}


cdef void register(const char* name, BlockFunction function, const char* inputs, int results, double cost) except *:
    # See set_up in _kernels/engine/driver.pxi.
    cdef Kernel template = Kernel()
    set_up(template, function, inputs.decode(), results, cost)
    REGISTRY[name.decode()] = template


register("solve_e2", solve_e2_block, "xxxx", 1, 200)
register("q0", q0_block, "x", 1, 40)
register("q0_prime", q0_prime_block, "x", 1, 40)
register("geodetic_to_ecef", geodetic_to_ecef_block, "Lxx", 3, 6)
register("ecef_to_geodetic", ecef_to_geodetic_block, "xxx", 3, 12)
register("geodetic_to_spherical", geodetic_to_spherical_block, "Lxx", 3, 8)
register("spherical_to_geodetic", spherical_to_geodetic_block, "Lxx", 3, 12)
register("geodetic_to_ellipsoidal", geodetic_to_ellipsoidal_block, "Lxx", 3, 12)
register("ellipsoidal_to_geodetic", ellipsoidal_to_geodetic_block, "Lxx", 3, 13)
register("convert_latitude", convert_latitude_block, "L", 1, 4)
register("ecef_to_local", ecef_to_local_block, "xxxLxx", 3, 6)
register("geodetic_to_local", geodetic_to_local_block, "LxxLxx", 3, 10)
register("local_to_ecef", local_to_ecef_block, "xxxLxx", 3, 6)
register("local_to_geodetic", local_to_geodetic_block, "xxxLxx", 3, 16)
register("local_to_local", local_to_local_block, "xxx", 3, 8)
register("vector_to_local", vector_to_local_block, "xxxLx", 3, 5)
register("local_to_vector", local_to_vector_block, "xxxLx", 3, 5)
register("enu_rotation", enu_rotation_block, "Lx", 9, 15)
register("meridian_radius", meridian_radius_block, "L", 1, 3)
register("prime_vertical_radius", prime_vertical_radius_block, "L", 1, 3)
register("gaussian_radius", gaussian_radius_block, "L", 1, 4)
register("geocentric_radius", geocentric_radius_block, "L", 1, 4)
register("normal_section_radius", normal_section_radius_block, "Lx", 1, 6)
register("meridian_arc", meridian_arc_block, "LL", 1, 12)
register("parallel_arc", parallel_arc_block, "Lx", 1, 4)
register("normal_gravity", normal_gravity_block, "Lx", 1, 8)
register("normal_gravity_vector", normal_gravity_vector_block, "Lx", 2, 10)
register("normal_gravity_ecef", normal_gravity_ecef_block, "xxx", 3, 10)
register("normal_potential", normal_potential_block, "Lx", 1, 10)
register("normal_gravity_gradient", normal_gravity_gradient_block, "Lx", 1, 16)
register("geopotential_height", geopotential_height_block, "Lx", 1, 10)
register("geopotential_to_elevation", geopotential_to_elevation_block, "Lx", 1, 28)
register("gravity_formula", gravity_formula_block, "L", 1, 3)
register("convert_anomaly", convert_anomaly_block, "xL", 1, 5)
register("atmospheric_correction", atmospheric_correction_block, "x", 1, 2)
register("gravity_less_normal", gravity_less_normal_block, "xLx", 1, 10)
register("bouguer_correction", bouguer_correction_block, "xx", 1, 2)
register("bouguer_anomaly", bouguer_anomaly_block, "xLxx", 1, 10)
register("precessing_angular_velocity", precessing_angular_velocity_block, "x", 1, 2)
register("ecef_to_geodetic_eastward", ecef_to_geodetic_eastward_block, "xxx", 3, 12)
register("geodetic_to_ecef_rounded", geodetic_to_ecef_rounded_block, "Lxx", 3, 6)
register("spherical_to_ecef_rounded", spherical_to_ecef_rounded_block, "Lxx", 3, 6)
register("aer_to_local_rounded", aer_to_local_rounded_block, "xxx", 3, 6)
register("ecef_to_local_rounded", ecef_to_local_rounded_block, "xxxLxx", 3, 6)
register("geodetic_to_local_rounded", geodetic_to_local_rounded_block, "LxxLxx", 3, 10)
register("local_to_ecef_rounded", local_to_ecef_rounded_block, "xxxLxx", 3, 6)
register("local_to_geodetic_rounded", local_to_geodetic_rounded_block, "xxxLxx", 3, 16)
register("ecef_to_spherical", ecef_to_spherical_block, "xxx", 3, 8)
register("axis_distance", axis_distance_block, "Lx", 1, 4)
register("transverse_radius", transverse_radius_block, "L", 1, 2)
register("centrifugal_potential", centrifugal_potential_block, "Lx", 1, 4)
register("signed_gravity", signed_gravity_block, "Lx", 1, 8)


cdef SurfaceGravity gravity_formula(tuple formula) except *:
    cdef SurfaceGravity packed
    cdef int k
    packed.gamma_e, packed.e2 = formula[0], formula[2]
    for k in range(4):
        packed.coefficients[k] = formula[1][k]
    return packed


cdef class CoreKernel(Kernel):
    """A registered kernel with its Settings. `ellipsoid` is from `pack_ellipsoid`; a formula is (gamma_e, c, e2)."""

    cdef Settings settings
    cdef object ellipsoid
    cdef double* sine_series

    def __init__(
        self,
        str name,
        ellipsoid,
        bint degrees,
        *,
        bint centrifugal=True,
        bint atmosphere=False,
        LocalForm given=EAST_NORTH_UP,
        LocalForm wanted=EAST_NORTH_UP,
        tuple source=None,
        tuple target=None,
        tuple sine_series=(),
    ):
        cdef Kernel template = REGISTRY[name]
        cdef const PackedEllipsoid* packed = unpack_ellipsoid(ellipsoid)
        cdef int k, terms = <int>len(sine_series)
        self.task, self.cost, self.ellipsoid = template.task, template.cost + 0.3 * terms, ellipsoid
        self.task.settings, self.task.degrees = &self.settings, degrees
        self.settings.figure, self.settings.arc = &packed.figure, &packed.arc
        self.settings.centrifugal, self.settings.atmosphere = centrifugal, atmosphere
        self.settings.given, self.settings.wanted = given, wanted
        if source is not None:
            self.settings.source = gravity_formula(source)
        if target is not None:
            self.settings.target = gravity_formula(target)
        if terms:
            self.sine_series = <double*>allocate(terms * sizeof(double))
            for k in range(terms):
                self.sine_series[k] = sine_series[k]
            self.settings.sine_series, self.settings.sine_terms = self.sine_series, terms

    def __dealloc__(self):
        PyMem_Free(self.sine_series)


cdef void* allocate(size_t size) except NULL:
    cdef void* memory = PyMem_Calloc(1, size)
    if memory == NULL:
        raise MemoryError
    return memory


def q_factors_of(double e2, double axis_ratio):
    """F(e²) and G(e²) of level.pxi."""
    cdef double q_factor, q_prime_factor
    q_factors(e2, axis_ratio, &q_factor, &q_prime_factor)
    return q_factor, q_prime_factor


def e2_from_j2(double j2, double spin):
    """e² for spin = ω²a³/GM, or NaN if there is none."""
    return eccentricity_from_j2(j2, spin)


cdef void free_ellipsoid(capsule) noexcept:
    PyMem_Free(<void*>unpack_ellipsoid(capsule))


def pack_ellipsoid(
    double a, double b, double e2, double gm=0, double omega=0, double u0=0, double gamma_e=0, double k=0
):
    cdef PackedEllipsoid* packed = <PackedEllipsoid*>allocate(sizeof(PackedEllipsoid))
    cdef Figure* figure = &packed.figure
    cdef double ratio = b / a, q_factor, q_prime_factor
    q_factors(e2, ratio, &q_factor, &q_prime_factor)
    figure.shape = Shape(a, e2, 1.0 - e2 if e2 < 0.5 else ratio * ratio, a * a * e2)
    figure.field = Field(gm, omega * omega, (omega * a) * (omega * a) * a * a * a / q_factor, u0)
    figure.surface.gamma_e, figure.surface.e2 = gamma_e, e2
    figure.surface.coefficients[0] = k
    tabulate_meridian_arc(&packed.arc, e2 / ((1.0 + ratio) * (1.0 + ratio)))
    return PyCapsule_New(packed, "grs80.ellipsoid", free_ellipsoid)
