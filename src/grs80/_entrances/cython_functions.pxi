# The functions of cython_api.pxd. Each finds its kernel in a table, and the result's struct takes its numbers.

cdef Ecef geodetic_to_ecef(
    double lat, double lon, double h, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Ecef result
    cdef double[3] point = [lat, lon, h]
    cdef int task = slot(Function.GEODETIC_TO_ECEF, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Geodetic ecef_to_geodetic(
    double x, double y, double z, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Geodetic result
    cdef double[3] point = [x, y, z]
    cdef int task = slot(Function.ECEF_TO_GEODETIC, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Spherical geodetic_to_spherical(
    double lat, double lon, double h, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Spherical result
    cdef double[3] point = [lat, lon, h]
    cdef int task = slot(Function.GEODETIC_TO_SPHERICAL, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Geodetic spherical_to_geodetic(
    double lat, double lon, double r, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Geodetic result
    cdef double[3] point = [lat, lon, r]
    cdef int task = slot(Function.SPHERICAL_TO_GEODETIC, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Ellipsoidal geodetic_to_ellipsoidal(
    double lat, double lon, double h, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Ellipsoidal result
    cdef double[3] point = [lat, lon, h]
    cdef int task = slot(Function.GEODETIC_TO_ELLIPSOIDAL, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Geodetic ellipsoidal_to_geodetic(
    double beta, double lon, double u, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Geodetic result
    cdef double[3] point = [beta, lon, u]
    cdef int task = slot(Function.ELLIPSOIDAL_TO_GEODETIC, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Enu geodetic_to_enu(
    double lat, double lon, double h, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None,
    bint deg=True
) noexcept nogil:
    cdef Enu result
    cdef double[6] point = [lat, lon, h, lat0, lon0, h0]
    cdef int task = slot(Function.GEODETIC_TO_ENU, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Geodetic enu_to_geodetic(
    double east, double north, double up, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None,
    bint deg=True
) noexcept nogil:
    cdef Geodetic result
    cdef double[6] point = [east, north, up, lat0, lon0, h0]
    cdef int task = slot(Function.ENU_TO_GEODETIC, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Enu ecef_to_enu(
    double x, double y, double z, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Enu result
    cdef double[6] point = [x, y, z, lat0, lon0, h0]
    cdef int task = slot(Function.ECEF_TO_ENU, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Ecef enu_to_ecef(
    double east, double north, double up, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None,
    bint deg=True
) noexcept nogil:
    cdef Ecef result
    cdef double[6] point = [east, north, up, lat0, lon0, h0]
    cdef int task = slot(Function.ENU_TO_ECEF, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Ned geodetic_to_ned(
    double lat, double lon, double h, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None,
    bint deg=True
) noexcept nogil:
    cdef Ned result
    cdef double[6] point = [lat, lon, h, lat0, lon0, h0]
    cdef int task = slot(Function.GEODETIC_TO_NED, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Geodetic ned_to_geodetic(
    double north, double east, double down, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None,
    bint deg=True
) noexcept nogil:
    cdef Geodetic result
    cdef double[6] point = [north, east, down, lat0, lon0, h0]
    cdef int task = slot(Function.NED_TO_GEODETIC, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Ned ecef_to_ned(
    double x, double y, double z, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Ned result
    cdef double[6] point = [x, y, z, lat0, lon0, h0]
    cdef int task = slot(Function.ECEF_TO_NED, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Ecef ned_to_ecef(
    double north, double east, double down, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None,
    bint deg=True
) noexcept nogil:
    cdef Ecef result
    cdef double[6] point = [north, east, down, lat0, lon0, h0]
    cdef int task = slot(Function.NED_TO_ECEF, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Aer geodetic_to_aer(
    double lat, double lon, double h, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None,
    bint deg=True
) noexcept nogil:
    cdef Aer result
    cdef double[6] point = [lat, lon, h, lat0, lon0, h0]
    cdef int task = slot(Function.GEODETIC_TO_AER, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Geodetic aer_to_geodetic(
    double azimuth, double elevation_angle, double distance, double lat0, double lon0, double h0,
    PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Geodetic result
    cdef double[6] point = [azimuth, elevation_angle, distance, lat0, lon0, h0]
    cdef int task = slot(Function.AER_TO_GEODETIC, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Aer ecef_to_aer(
    double x, double y, double z, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Aer result
    cdef double[6] point = [x, y, z, lat0, lon0, h0]
    cdef int task = slot(Function.ECEF_TO_AER, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Ecef aer_to_ecef(
    double azimuth, double elevation_angle, double distance, double lat0, double lon0, double h0,
    PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef Ecef result
    cdef double[6] point = [azimuth, elevation_angle, distance, lat0, lon0, h0]
    cdef int task = slot(Function.AER_TO_ECEF, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Enu ecef_vector_to_enu(double x, double y, double z, double lat, double lon, bint deg=True) noexcept nogil:
    cdef Enu result
    cdef double[5] point = [x, y, z, lat, lon]
    cdef int task = slot(Function.ECEF_VECTOR_TO_ENU, deg, True)
    run(DEFAULT, task, point, &result, sizeof(result))
    return result


cdef Ecef enu_vector_to_ecef(
    double east, double north, double up, double lat, double lon, bint deg=True
) noexcept nogil:
    cdef Ecef result
    cdef double[5] point = [east, north, up, lat, lon]
    cdef int task = slot(Function.ENU_VECTOR_TO_ECEF, deg, True)
    run(DEFAULT, task, point, &result, sizeof(result))
    return result


cdef double normal_gravity(
    double lat, double h, PreparedEllipsoid ellipsoid=None, bint deg=True, bint centrifugal=True
) noexcept nogil:
    cdef double result
    cdef double[2] point = [lat, h]
    cdef int task = slot(Function.NORMAL_GRAVITY, deg, centrifugal)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef GravityVector normal_gravity_vector(
    double lat, double h, PreparedEllipsoid ellipsoid=None, bint deg=True, bint centrifugal=True
) noexcept nogil:
    cdef GravityVector result
    cdef double[2] point = [lat, h]
    cdef int task = slot(Function.NORMAL_GRAVITY_VECTOR, deg, centrifugal)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef double normal_potential(
    double lat, double h, PreparedEllipsoid ellipsoid=None, bint deg=True, bint centrifugal=True
) noexcept nogil:
    cdef double result
    cdef double[2] point = [lat, h]
    cdef int task = slot(Function.NORMAL_POTENTIAL, deg, centrifugal)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef double normal_gravity_gradient(
    double lat, double h, PreparedEllipsoid ellipsoid=None, bint deg=True, bint centrifugal=True
) noexcept nogil:
    cdef double result
    cdef double[2] point = [lat, h]
    cdef int task = slot(Function.NORMAL_GRAVITY_GRADIENT, deg, centrifugal)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef Ecef normal_gravity_ecef(
    double x, double y, double z, PreparedEllipsoid ellipsoid=None, bint centrifugal=True
) noexcept nogil:
    cdef Ecef result
    cdef double[3] point = [x, y, z]
    cdef int task = slot(Function.NORMAL_GRAVITY_ECEF, True, centrifugal)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef double geopotential_height(
    double lat, double elevation, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef double result
    cdef double[2] point = [lat, elevation]
    cdef int task = slot(Function.GEOPOTENTIAL_HEIGHT, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef double geopotential_to_elevation(
    double lat, double geopotential_height, PreparedEllipsoid ellipsoid=None, bint deg=True
) noexcept nogil:
    cdef double result
    cdef double[2] point = [lat, geopotential_height]
    cdef int task = slot(Function.GEOPOTENTIAL_TO_ELEVATION, deg, True)
    run(table_of(ellipsoid, DEFAULT), task, point, &result, sizeof(result))
    return result


cdef double q0(double e2) noexcept nogil:
    cdef double result
    cdef double[1] point = [e2]
    cdef int task = slot(Function.Q0, True, True)
    run(DEFAULT, task, point, &result, sizeof(result))
    return result


cdef double q0_prime(double e2) noexcept nogil:
    cdef double result
    cdef double[1] point = [e2]
    cdef int task = slot(Function.Q0_PRIME, True, True)
    run(DEFAULT, task, point, &result, sizeof(result))
    return result


cdef double solve_e2(double a, double gm, double j2, double omega) noexcept nogil:
    cdef double result
    cdef double[4] point = [a, gm, j2, omega]
    cdef int task = slot(Function.SOLVE_E2, True, True)
    run(DEFAULT, task, point, &result, sizeof(result))
    return result


cdef double geoid_height(double lat, double lon, PreparedGeoid geoid, bint deg=True) noexcept nogil:
    cdef double result
    cdef double[2] point = [lat, lon]
    cdef int task = slot(Function.GEOID_HEIGHT, deg, True)
    run(table_of(geoid, NULL), task, point, &result, sizeof(result))
    return result


cdef double orthometric_height(double lat, double lon, double h, PreparedGeoid geoid, bint deg=True) noexcept nogil:
    cdef double result
    cdef double[3] point = [lat, lon, h]
    cdef int task = slot(Function.ORTHOMETRIC_HEIGHT, deg, True)
    run(table_of(geoid, NULL), task, point, &result, sizeof(result))
    return result


cdef double ellipsoidal_height(
    double lat, double lon, double elevation, PreparedGeoid geoid, bint deg=True
) noexcept nogil:
    cdef double result
    cdef double[3] point = [lat, lon, elevation]
    cdef int task = slot(Function.ELLIPSOIDAL_HEIGHT, deg, True)
    run(table_of(geoid, NULL), task, point, &result, sizeof(result))
    return result


cdef Ecef acceleration(PreparedModel model, double x, double y, double z) noexcept nogil:
    cdef Ecef result
    cdef double[3] point = [x, y, z]
    cdef int task = slot(Function.ACCELERATION, True, True)
    run(table_of(model, NULL), task, point, &result, sizeof(result))
    return result


cdef EcefTensor gradient_tensor(PreparedModel model, double x, double y, double z) noexcept nogil:
    cdef EcefTensor result
    cdef double[3] point = [x, y, z]
    cdef int task = slot(Function.GRADIENT_TENSOR, True, True)
    run(table_of(model, NULL), task, point, &result, sizeof(result))
    return result
