# An ellipsoid's constants as the kernels read them. They travel between modules in a named capsule.

from cpython.pycapsule cimport PyCapsule_GetPointer

cdef enum:
    # Enough for the meridian arc at the largest flattening, 0.9.
    MAX_ARC_TERMS = 240
    # See quintic in _kernels/engine/elementary.pxi.
    QUINTIC_TERMS = 21

cdef struct Interval:
    double low
    double high

# ECEF to geodetic, where level = p²/a² + z²/b² - 1 is among the levels. With quintics in z²/b² and level,
#     h = level height,   tan φ = (z/p)(1 + e'² + level steepening)
cdef struct NearGeodetic:
    Interval levels
    double ep2
    double per_a2
    double height[QUINTIC_TERMS]
    double steepening[QUINTIC_TERMS]

# At these heights, gravity is that on the surface plus gamma_e h slope, a quintic in sin²φ and h.
# On a body that has no such quintic, the only height is 0.
cdef struct NearGravity:
    Interval heights
    double slope[QUINTIC_TERMS]

cdef struct Shape:
    double a
    double e2
    # 1 - e², and E²
    double axis_ratio2
    double focal2
    NearGeodetic near

# gamma_e (1 + c1 s² + c2 s⁴ + c3 s⁶ + c4 s⁸)/sqrt(1 - e² s²), s = sin(lat): Somigliana's formula and every series.
cdef struct SurfaceGravity:
    double gamma_e
    double coefficients[4]
    double e2

cdef struct Field:
    double gm
    double omega2
    # ω²a⁵/F(e²), the strength of the field's second-degree term
    double oblateness
    # The potential on the ellipsoid
    double u0

# It holds nothing but doubles. An ellipsoid without a gravity field has gm = 0.
cdef struct Figure:
    Shape shape
    Field field
    SurfaceGravity surface
    NearGravity near

# The meridian arc is a (1 + coefficients[0]) lat + a Σ coefficients[j] sin(2 j lat)/2.
cdef struct MeridianArc:
    int terms
    double coefficients[MAX_ARC_TERMS]

cdef struct PackedEllipsoid:
    Figure figure
    MeridianArc arc


cdef inline const PackedEllipsoid* unpack_ellipsoid(capsule) except NULL:
    return <const PackedEllipsoid*>PyCapsule_GetPointer(capsule, "grs80.ellipsoid")
