# Written by tools/generate.py.
# The functions of cython_api.pxd. Each finds its kernel in a table, and the result's struct takes its numbers.

cdef enum:
    FUNCTION_COUNT = 47
    CONSTANT_COUNT = 29


cdef Ecef geodetic_to_ecef(
    double lat, double lon, double h, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Ecef result
    cdef double[3] point = [lat, lon, h]
    run(table_of(ellipsoid, DEFAULT), slot(0, deg, True), point, &result, sizeof(result))
    return result


cdef Geodetic ecef_to_geodetic(
    double x, double y, double z, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Geodetic result
    cdef double[3] point = [x, y, z]
    run(table_of(ellipsoid, DEFAULT), slot(1, deg, True), point, &result, sizeof(result))
    return result


cdef Spherical geodetic_to_spherical(
    double lat, double lon, double h, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Spherical result
    cdef double[3] point = [lat, lon, h]
    run(table_of(ellipsoid, DEFAULT), slot(2, deg, True), point, &result, sizeof(result))
    return result


cdef Geodetic spherical_to_geodetic(
    double lat, double lon, double r, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Geodetic result
    cdef double[3] point = [lat, lon, r]
    run(table_of(ellipsoid, DEFAULT), slot(3, deg, True), point, &result, sizeof(result))
    return result


cdef Ellipsoidal geodetic_to_ellipsoidal(
    double lat, double lon, double h, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Ellipsoidal result
    cdef double[3] point = [lat, lon, h]
    run(table_of(ellipsoid, DEFAULT), slot(4, deg, True), point, &result, sizeof(result))
    return result


cdef Geodetic ellipsoidal_to_geodetic(
    double beta, double lon, double u, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Geodetic result
    cdef double[3] point = [beta, lon, u]
    run(table_of(ellipsoid, DEFAULT), slot(5, deg, True), point, &result, sizeof(result))
    return result


cdef Enu geodetic_to_enu(
    double lat, double lon, double h, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None,
    bint deg=True
) noexcept nogil:
    cdef Enu result
    cdef double[6] point = [lat, lon, h, lat0, lon0, h0]
    run(table_of(ellipsoid, DEFAULT), slot(6, deg, True), point, &result, sizeof(result))
    return result


cdef Geodetic enu_to_geodetic(
    double east, double north, double up, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None,
    bint deg=True
) noexcept nogil:
    cdef Geodetic result
    cdef double[6] point = [east, north, up, lat0, lon0, h0]
    run(table_of(ellipsoid, DEFAULT), slot(7, deg, True), point, &result, sizeof(result))
    return result


cdef Enu ecef_to_enu(
    double x, double y, double z, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Enu result
    cdef double[6] point = [x, y, z, lat0, lon0, h0]
    run(table_of(ellipsoid, DEFAULT), slot(8, deg, True), point, &result, sizeof(result))
    return result


cdef Ecef enu_to_ecef(
    double east, double north, double up, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None,
    bint deg=True
) noexcept nogil:
    cdef Ecef result
    cdef double[6] point = [east, north, up, lat0, lon0, h0]
    run(table_of(ellipsoid, DEFAULT), slot(9, deg, True), point, &result, sizeof(result))
    return result


cdef Ned geodetic_to_ned(
    double lat, double lon, double h, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None,
    bint deg=True
) noexcept nogil:
    cdef Ned result
    cdef double[6] point = [lat, lon, h, lat0, lon0, h0]
    run(table_of(ellipsoid, DEFAULT), slot(10, deg, True), point, &result, sizeof(result))
    return result


cdef Geodetic ned_to_geodetic(
    double north, double east, double down, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None,
    bint deg=True
) noexcept nogil:
    cdef Geodetic result
    cdef double[6] point = [north, east, down, lat0, lon0, h0]
    run(table_of(ellipsoid, DEFAULT), slot(11, deg, True), point, &result, sizeof(result))
    return result


cdef Ned ecef_to_ned(
    double x, double y, double z, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Ned result
    cdef double[6] point = [x, y, z, lat0, lon0, h0]
    run(table_of(ellipsoid, DEFAULT), slot(12, deg, True), point, &result, sizeof(result))
    return result


cdef Ecef ned_to_ecef(
    double north, double east, double down, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None,
    bint deg=True
) noexcept nogil:
    cdef Ecef result
    cdef double[6] point = [north, east, down, lat0, lon0, h0]
    run(table_of(ellipsoid, DEFAULT), slot(13, deg, True), point, &result, sizeof(result))
    return result


cdef Aer geodetic_to_aer(
    double lat, double lon, double h, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None,
    bint deg=True
) noexcept nogil:
    cdef Aer result
    cdef double[6] point = [lat, lon, h, lat0, lon0, h0]
    run(table_of(ellipsoid, DEFAULT), slot(14, deg, True), point, &result, sizeof(result))
    return result


cdef Geodetic aer_to_geodetic(
    double azimuth, double elevation_angle, double distance, double lat0, double lon0, double h0,
    PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Geodetic result
    cdef double[6] point = [azimuth, elevation_angle, distance, lat0, lon0, h0]
    run(table_of(ellipsoid, DEFAULT), slot(15, deg, True), point, &result, sizeof(result))
    return result


cdef Aer ecef_to_aer(
    double x, double y, double z, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Aer result
    cdef double[6] point = [x, y, z, lat0, lon0, h0]
    run(table_of(ellipsoid, DEFAULT), slot(16, deg, True), point, &result, sizeof(result))
    return result


cdef Ecef aer_to_ecef(
    double azimuth, double elevation_angle, double distance, double lat0, double lon0, double h0,
    PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Ecef result
    cdef double[6] point = [azimuth, elevation_angle, distance, lat0, lon0, h0]
    run(table_of(ellipsoid, DEFAULT), slot(17, deg, True), point, &result, sizeof(result))
    return result


cdef Enu ecef_vector_to_enu(double x, double y, double z, double lat, double lon, bint deg=True) noexcept nogil:
    cdef Enu result
    cdef double[5] point = [x, y, z, lat, lon]
    run(DEFAULT, slot(18, deg, True), point, &result, sizeof(result))
    return result


cdef Ecef enu_vector_to_ecef(
    double east, double north, double up, double lat, double lon, bint deg=True
) noexcept nogil:
    cdef Ecef result
    cdef double[5] point = [east, north, up, lat, lon]
    run(DEFAULT, slot(19, deg, True), point, &result, sizeof(result))
    return result


cdef double normal_gravity(
    double lat, double h, PreparedEllipsoid ellipsoid=None, bint deg=True, bint centrifugal=True
) noexcept nogil:
    cdef double result
    cdef double[2] point = [lat, h]
    run(table_of(ellipsoid, DEFAULT), slot(20, deg, centrifugal), point, &result, sizeof(result))
    return result


cdef GravityVector normal_gravity_vector(
    double lat, double h, PreparedEllipsoid ellipsoid=None, bint deg=True, bint centrifugal=True
) noexcept nogil:
    cdef GravityVector result
    cdef double[2] point = [lat, h]
    run(table_of(ellipsoid, DEFAULT), slot(21, deg, centrifugal), point, &result, sizeof(result))
    return result


cdef double normal_potential(
    double lat, double h, PreparedEllipsoid ellipsoid=None, bint deg=True, bint centrifugal=True
) noexcept nogil:
    cdef double result
    cdef double[2] point = [lat, h]
    run(table_of(ellipsoid, DEFAULT), slot(22, deg, centrifugal), point, &result, sizeof(result))
    return result


cdef double normal_gravity_gradient(
    double lat, double h, PreparedEllipsoid ellipsoid=None, bint deg=True, bint centrifugal=True
) noexcept nogil:
    cdef double result
    cdef double[2] point = [lat, h]
    run(table_of(ellipsoid, DEFAULT), slot(23, deg, centrifugal), point, &result, sizeof(result))
    return result


cdef Ecef normal_gravity_ecef(
    double x, double y, double z, PreparedEllipsoid ellipsoid=None, bint centrifugal=True
) noexcept nogil:
    cdef Ecef result
    cdef double[3] point = [x, y, z]
    run(table_of(ellipsoid, DEFAULT), slot(24, True, centrifugal), point, &result, sizeof(result))
    return result


cdef double geopotential_height(
    double lat, double elevation, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef double result
    cdef double[2] point = [lat, elevation]
    run(table_of(ellipsoid, DEFAULT), slot(25, deg, True), point, &result, sizeof(result))
    return result


cdef double geopotential_to_elevation(
    double lat, double geopotential_height, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef double result
    cdef double[2] point = [lat, geopotential_height]
    run(table_of(ellipsoid, DEFAULT), slot(26, deg, True), point, &result, sizeof(result))
    return result


cdef double q0(double e2) noexcept nogil:
    cdef double result
    cdef double[1] point = [e2]
    run(DEFAULT, slot(27, True, True), point, &result, sizeof(result))
    return result


cdef double q0_prime(double e2) noexcept nogil:
    cdef double result
    cdef double[1] point = [e2]
    run(DEFAULT, slot(28, True, True), point, &result, sizeof(result))
    return result


cdef double solve_e2(double a, double gm, double j2, double omega) noexcept nogil:
    cdef double result
    cdef double[4] point = [a, gm, j2, omega]
    run(DEFAULT, slot(29, True, True), point, &result, sizeof(result))
    return result


cdef double geoid_height(double lat, double lon, PreparedGeoid geoid, bint deg=True) noexcept nogil:
    cdef double result
    cdef double[2] point = [lat, lon]
    run(table_of(geoid, NULL), slot(30, deg, True), point, &result, sizeof(result))
    return result


cdef double orthometric_height(double lat, double lon, double h, PreparedGeoid geoid, bint deg=True) noexcept nogil:
    cdef double result
    cdef double[3] point = [lat, lon, h]
    run(table_of(geoid, NULL), slot(31, deg, True), point, &result, sizeof(result))
    return result


cdef double ellipsoidal_height(
    double lat, double lon, double elevation, PreparedGeoid geoid, bint deg=True
) noexcept nogil:
    cdef double result
    cdef double[3] point = [lat, lon, elevation]
    run(table_of(geoid, NULL), slot(32, deg, True), point, &result, sizeof(result))
    return result


cdef Ecef acceleration(PreparedModel model, double x, double y, double z) noexcept nogil:
    cdef Ecef result
    cdef double[3] point = [x, y, z]
    run(table_of(model, NULL), slot(33, True, True), point, &result, sizeof(result))
    return result


cdef EcefTensor gradient_tensor(PreparedModel model, double x, double y, double z) noexcept nogil:
    cdef EcefTensor result
    cdef double[3] point = [x, y, z]
    run(table_of(model, NULL), slot(34, True, True), point, &result, sizeof(result))
    return result


cdef double meridian_radius(double lat, PreparedEllipsoid ellipsoid=None, bint deg=True) noexcept nogil:
    cdef double result
    cdef double[1] point = [lat]
    run(table_of(ellipsoid, DEFAULT), slot(35, deg, True), point, &result, sizeof(result))
    return result


cdef double prime_vertical_radius(double lat, PreparedEllipsoid ellipsoid=None, bint deg=True) noexcept nogil:
    cdef double result
    cdef double[1] point = [lat]
    run(table_of(ellipsoid, DEFAULT), slot(36, deg, True), point, &result, sizeof(result))
    return result


cdef double gaussian_radius(double lat, PreparedEllipsoid ellipsoid=None, bint deg=True) noexcept nogil:
    cdef double result
    cdef double[1] point = [lat]
    run(table_of(ellipsoid, DEFAULT), slot(37, deg, True), point, &result, sizeof(result))
    return result


cdef double geocentric_radius(double lat, PreparedEllipsoid ellipsoid=None, bint deg=True) noexcept nogil:
    cdef double result
    cdef double[1] point = [lat]
    run(table_of(ellipsoid, DEFAULT), slot(38, deg, True), point, &result, sizeof(result))
    return result


cdef double normal_section_radius(
    double lat, double azimuth, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef double result
    cdef double[2] point = [lat, azimuth]
    run(table_of(ellipsoid, DEFAULT), slot(39, deg, True), point, &result, sizeof(result))
    return result


cdef double meridian_arc(double lat1, double lat2, PreparedEllipsoid ellipsoid=None, bint deg=True) noexcept nogil:
    cdef double result
    cdef double[2] point = [lat1, lat2]
    run(table_of(ellipsoid, DEFAULT), slot(40, deg, True), point, &result, sizeof(result))
    return result


cdef double parallel_arc(double lat, double dlon, PreparedEllipsoid ellipsoid=None, bint deg=True) noexcept nogil:
    cdef double result
    cdef double[2] point = [lat, dlon]
    run(table_of(ellipsoid, DEFAULT), slot(41, deg, True), point, &result, sizeof(result))
    return result


cdef double gravity_disturbance(
    double gravity, double lat, double h, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef double result
    cdef double[3] point = [gravity, lat, h]
    run(table_of(ellipsoid, DEFAULT), slot(42, deg, True), point, &result, sizeof(result))
    return result


cdef double atmospheric_correction(double elevation) noexcept nogil:
    cdef double result
    cdef double[1] point = [elevation]
    run(DEFAULT, slot(44, True, True), point, &result, sizeof(result))
    return result


cdef double bouguer_correction(double elevation, double density) noexcept nogil:
    cdef double result
    cdef double[2] point = [elevation, density]
    run(DEFAULT, slot(45, True, True), point, &result, sizeof(result))
    return result


cdef double precessing_angular_velocity(double julian_date) noexcept nogil:
    cdef double result
    cdef double[1] point = [julian_date]
    run(DEFAULT, slot(46, True, True), point, &result, sizeof(result))
    return result
