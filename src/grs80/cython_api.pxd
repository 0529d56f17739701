# Written by tools/generate.py.
# grs80's functions for one point, to call from Cython without the GIL. Each gives the same bits as its namesake in
# Python, and NaN for an impossible point. Without an ellipsoid it is GRS80; angles are in degrees unless deg is False.

ctypedef struct Ecef:
    double x
    double y
    double z

ctypedef struct Geodetic:
    double lat
    double lon
    double h

ctypedef struct Spherical:
    double lat
    double lon
    double r

ctypedef struct Ellipsoidal:
    double beta
    double lon
    double u

ctypedef struct Enu:
    double east
    double north
    double up

ctypedef struct Ned:
    double north
    double east
    double down

ctypedef struct Aer:
    double azimuth
    double elevation_angle
    double distance

ctypedef struct GravityVector:
    double north
    double up

ctypedef struct EcefTensor:
    double xx
    double xy
    double xz
    double yy
    double yz
    double zz


# What is prepared, once and with the GIL, may then serve any number of threads. The field is private.
cdef class Prepared:
    cdef void* table

cdef class PreparedEllipsoid(Prepared):
    pass

cdef class PreparedGeoid(Prepared):
    pass

cdef class PreparedModel(Prepared):
    pass


cdef Ecef geodetic_to_ecef(double lat, double lon, double h, PreparedEllipsoid ellipsoid=*, bint deg=*) noexcept nogil
cdef Geodetic ecef_to_geodetic(double x, double y, double z, PreparedEllipsoid ellipsoid=*, bint deg=*) noexcept nogil
cdef Spherical geodetic_to_spherical(
    double lat, double lon, double h, PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef Geodetic spherical_to_geodetic(
    double lat, double lon, double r, PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef Ellipsoidal geodetic_to_ellipsoidal(
    double lat, double lon, double h, PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef Geodetic ellipsoidal_to_geodetic(
    double beta, double lon, double u, PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef Enu geodetic_to_enu(
    double lat, double lon, double h, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef Geodetic enu_to_geodetic(
    double east, double north, double up, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef Enu ecef_to_enu(
    double x, double y, double z, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef Ecef enu_to_ecef(
    double east, double north, double up, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef Ned geodetic_to_ned(
    double lat, double lon, double h, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef Geodetic ned_to_geodetic(
    double north, double east, double down, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=*,
    bint deg=*
) noexcept nogil
cdef Ned ecef_to_ned(
    double x, double y, double z, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef Ecef ned_to_ecef(
    double north, double east, double down, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=*,
    bint deg=*
) noexcept nogil
cdef Aer geodetic_to_aer(
    double lat, double lon, double h, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef Geodetic aer_to_geodetic(
    double azimuth, double elevation_angle, double distance, double lat0, double lon0, double h0,
    PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef Aer ecef_to_aer(
    double x, double y, double z, double lat0, double lon0, double h0, PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef Ecef aer_to_ecef(
    double azimuth, double elevation_angle, double distance, double lat0, double lon0, double h0,
    PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef Enu ecef_vector_to_enu(double x, double y, double z, double lat, double lon, bint deg=*) noexcept nogil
cdef Ecef enu_vector_to_ecef(double east, double north, double up, double lat, double lon, bint deg=*) noexcept nogil
cdef double normal_gravity(
    double lat, double h, PreparedEllipsoid ellipsoid=*, bint deg=*, bint centrifugal=*
) noexcept nogil
cdef GravityVector normal_gravity_vector(
    double lat, double h, PreparedEllipsoid ellipsoid=*, bint deg=*, bint centrifugal=*
) noexcept nogil
cdef double normal_potential(
    double lat, double h, PreparedEllipsoid ellipsoid=*, bint deg=*, bint centrifugal=*
) noexcept nogil
cdef double normal_gravity_gradient(
    double lat, double h, PreparedEllipsoid ellipsoid=*, bint deg=*, bint centrifugal=*
) noexcept nogil
cdef Ecef normal_gravity_ecef(
    double x, double y, double z, PreparedEllipsoid ellipsoid=*, bint centrifugal=*
) noexcept nogil
cdef double geopotential_height(double lat, double elevation, PreparedEllipsoid ellipsoid=*, bint deg=*) noexcept nogil
cdef double geopotential_to_elevation(
    double lat, double geopotential_height, PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef double q0(double e2) noexcept nogil
cdef double q0_prime(double e2) noexcept nogil
cdef double solve_e2(double a, double gm, double j2, double omega) noexcept nogil
cdef double geoid_height(double lat, double lon, PreparedGeoid geoid, bint deg=*) noexcept nogil
cdef double orthometric_height(double lat, double lon, double h, PreparedGeoid geoid, bint deg=*) noexcept nogil
cdef double ellipsoidal_height(
    double lat, double lon, double elevation, PreparedGeoid geoid, bint deg=*
) noexcept nogil
cdef Ecef acceleration(PreparedModel model, double x, double y, double z) noexcept nogil
cdef EcefTensor gradient_tensor(PreparedModel model, double x, double y, double z) noexcept nogil
cdef double meridian_radius(double lat, PreparedEllipsoid ellipsoid=*, bint deg=*) noexcept nogil
cdef double prime_vertical_radius(double lat, PreparedEllipsoid ellipsoid=*, bint deg=*) noexcept nogil
cdef double gaussian_radius(double lat, PreparedEllipsoid ellipsoid=*, bint deg=*) noexcept nogil
cdef double geocentric_radius(double lat, PreparedEllipsoid ellipsoid=*, bint deg=*) noexcept nogil
cdef double normal_section_radius(double lat, double azimuth, PreparedEllipsoid ellipsoid=*, bint deg=*) noexcept nogil
cdef double meridian_arc(double lat1, double lat2, PreparedEllipsoid ellipsoid=*, bint deg=*) noexcept nogil
cdef double parallel_arc(double lat, double dlon, PreparedEllipsoid ellipsoid=*, bint deg=*) noexcept nogil
cdef double gravity_disturbance(
    double gravity, double lat, double h, PreparedEllipsoid ellipsoid=*, bint deg=*
) noexcept nogil
cdef double atmospheric_correction(double elevation) noexcept nogil
cdef double bouguer_correction(double elevation, double density) noexcept nogil
cdef double precessing_angular_velocity(double julian_date) noexcept nogil
