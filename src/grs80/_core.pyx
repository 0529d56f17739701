"""The kernels of the ellipsoid and its normal field, by name."""

include "_kernels/kernel.pxi"
include "_kernels/level.pxi"
include "_kernels/figure.pxi"
include "_kernels/coordinates.pxi"
include "_kernels/local.pxi"
include "_kernels/geometry.pxi"
include "_kernels/gravity.pxi"
include "_kernels/reductions.pxi"
include "_kernels/rotation.pxi"
include "_kernels/conventions.pxi"

cdef dict REGISTRY = {}


cdef class Entry:
    cdef Plan plan
    cdef double cost


cdef register(str name, BlockFunction function, str inputs, int result_count, double cost):
    # inputs has a letter for each: L for a latitude, x for any other number.
    cdef Entry entry = Entry()
    latitudes = sum([1 << k for k, kind in enumerate(inputs) if kind == "L"])
    entry.plan = Plan(function, len(inputs), result_count, latitudes)
    entry.cost = cost
    REGISTRY[name] = entry


register("solve_e2", solve_e2_block, "xxxx", 1, 200)
register("q0", q0_block, "x", 1, 40)
register("geodetic_to_ecef", geodetic_to_ecef_block, "Lxx", 3, 8)
register("ecef_to_geodetic", ecef_to_geodetic_block, "xxx", 3, 14)
register("geodetic_to_spherical", geodetic_to_spherical_block, "Lxx", 3, 10)
register("spherical_to_geodetic", spherical_to_geodetic_block, "Lxx", 3, 14)
register("ecef_to_enu", ecef_to_enu_block, "xxxLxx", 3, 8)
register("enu_to_ecef", enu_to_ecef_block, "xxxLxx", 3, 8)
register("geodetic_to_enu", geodetic_to_enu_block, "LxxLxx", 3, 12)
register("enu_to_geodetic", enu_to_geodetic_block, "xxxLxx", 3, 18)
register("meridian_radius", meridian_radius_block, "L", 1, 4)
register("prime_vertical_radius", prime_vertical_radius_block, "L", 1, 4)
register("gaussian_radius", gaussian_radius_block, "L", 1, 4)
register("geocentric_radius", geocentric_radius_block, "L", 1, 4)
register("normal_section_radius", normal_section_radius_block, "Lx", 1, 6)
register("meridian_arc", meridian_arc_block, "LL", 1, 12)
register("parallel_arc", parallel_arc_block, "Lx", 1, 4)
register("normal_gravity", normal_gravity_block, "Lx", 1, 8)
register("normal_gravity_vector", normal_gravity_vector_block, "Lx", 2, 12)
register("normal_gravity_ecef", normal_gravity_ecef_block, "xxx", 3, 12)
register("normal_potential", normal_potential_block, "Lx", 1, 12)
register("normal_gravity_gradient", normal_gravity_gradient_block, "Lx", 1, 18)
register("gravity_formula", gravity_formula_block, "L", 1, 4)
register("convert_anomaly", convert_anomaly_block, "xL", 1, 5)
register("atmospheric_correction", atmospheric_correction_block, "x", 1, 2)
register("gravity_excess", gravity_excess_block, "xLx", 1, 12)
register("bouguer_correction", bouguer_correction_block, "xx", 1, 2)
register("bouguer_anomaly", bouguer_anomaly_block, "xLxx", 1, 12)
register("precessing_angular_velocity", precessing_angular_velocity_block, "x", 1, 2)
register("ecef_to_local", ecef_to_local_block, "xxxLxx", 3, 12)
register("geodetic_to_local", geodetic_to_local_block, "LxxLxx", 3, 16)
register("local_to_ecef", local_to_ecef_block, "xxxLxx", 3, 10)
register("local_to_geodetic", local_to_geodetic_block, "xxxLxx", 3, 20)
register("local_to_local", local_to_local_block, "xxx", 3, 10)
register("vector_to_local", vector_to_local_block, "xxxLx", 3, 8)
register("local_to_vector", local_to_vector_block, "xxxLx", 3, 8)
register("ecef_to_geodetic_eastward", ecef_to_geodetic_eastward_block, "xxx", 3, 14)
register("spherical_to_ecef", spherical_to_ecef_block, "Lxx", 3, 8)
register("ecef_to_spherical", ecef_to_spherical_block, "xxx", 3, 10)
register("axis_distance", axis_distance_block, "Lx", 1, 5)


cdef class NamedKernel(Kernel):
    cdef bytes packed

    def __init__(self, str name, bytes settings not None, bint degrees, int option):
        cdef Entry entry = REGISTRY[name]
        self.plan, self.cost = entry.plan, entry.cost
        self.packed = settings
        self.settings = <const char*>settings
        self.degrees = degrees
        self.option = option


cdef class Shortcut:
    """Stands before a function on an ellipsoid, and answers for one plain point without entering Python.

    It knows the options `ellipsoid` and `deg`, and that a last input left out is 0 if `last_is_optional`.
    """

    cdef Plan plan
    cdef int option, fewest_inputs
    cdef bytes default_figure
    cdef object function, ellipsoid_type, result_type

    def __init__(self, function, str name, int option, bint last_is_optional, default, ellipsoid_type, result_type):
        cdef Entry entry = REGISTRY[name]
        self.plan, self.option, self.default_figure = entry.plan, option, default._figure
        self.fewest_inputs = entry.plan.input_count - last_is_optional
        self.function, self.ellipsoid_type, self.result_type = function, ellipsoid_type, result_type

    def __call__(self, *inputs, **options):
        cdef Block block
        cdef bytes figure = self.default_figure
        cdef Py_ssize_t count = len(inputs), unknown = len(options)
        block.degrees = True
        if unknown:
            ellipsoid = options.get("ellipsoid")
            if isinstance(ellipsoid, self.ellipsoid_type):
                figure = ellipsoid._figure
                unknown -= 1
        if unknown:
            deg = options.get("deg")
            if deg is True or deg is False:
                block.degrees = deg
                unknown -= 1
        if not unknown and self.fewest_inputs <= count <= self.plan.input_count:
            block.inputs[self.plan.input_count - 1][0] = 0.0
            if load_point(&self.plan, &block, inputs, <int>count):
                block.settings, block.option = <const char*>figure, self.option
                result = solve_point(
                    &self.plan, &block, NULL if self.result_type is None else <PyObject*>self.result_type
                )
                if result is not None:
                    return result
        return self.function(*inputs, **options)


def q_factors_of(double e2, double axis_ratio):
    """F(e²) and G(e²) of level.pxi."""
    cdef double q_factor, q_prime_factor
    q_factors(e2, axis_ratio, &q_factor, &q_prime_factor)
    return q_factor, q_prime_factor


def e2_from_j2(double j2, double spin):
    """e² for spin = ω²a³/GM, or NaN if there is none."""
    return eccentricity_from_j2(j2, spin)


def pack_surface_gravity(double gamma_e, coefficients, double e2):
    cdef SurfaceGravity formula
    formula.gamma_e, formula.e2 = gamma_e, e2
    formula.coefficients = coefficients
    return (<char*>&formula)[:sizeof(formula)]


def pack_figure(double a, double b, double e2, double gm=0, double omega=0, double gamma_e=0, double k=0):
    cdef Figure figure
    cdef double ratio = b / a
    memset(&figure, 0, sizeof(figure))
    figure.shape = Shape(a, e2, 1.0 - e2 if e2 < 0.5 else ratio * ratio, a * a * e2)
    figure.field = Field(gm, omega * omega, (omega * a) * (omega * a) * a * a * a / q_factors_of(e2, ratio)[0])
    figure.surface.gamma_e, figure.surface.e2 = gamma_e, e2
    figure.surface.coefficients[0] = k
    tabulate_meridian_arc(&figure, e2 / ((1.0 + ratio) * (1.0 + ratio)))
    return (<char*>&figure)[:sizeof(figure)]
