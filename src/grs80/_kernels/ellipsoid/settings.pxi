# The options of the kernels that registry.pxi names. Each kernel reads those that concern it.

from grs80._kernels.ellipsoid.figure cimport (
    MAX_ARC_TERMS, Figure, MeridianArc, PackedEllipsoid, Shape, SurfaceGravity, unpack_ellipsoid,
)

# How a vector in a local frame is given or wanted.
cpdef enum LocalForm:
    EAST_NORTH_UP
    NORTH_EAST_DOWN
    AZIMUTH_ELEVATION_DISTANCE
    # The same by pymap3d's rules, which allow any elevation and take a component under a millimetre as zero.
    PYMAP3D_AER

cdef struct Settings:
    const Figure* figure
    const MeridianArc* arc
    bint centrifugal
    bint atmosphere
    LocalForm given
    LocalForm wanted
    # Gravity formulas, to use or to convert between.
    SurfaceGravity source
    SurfaceGravity target
    # The coefficients of sin 2φ, sin 4φ, ... that turn one kind of latitude into another.
    const double* sine_series
    int sine_terms


cdef inline const Settings* settings_of(const Block* block) noexcept nogil:
    return <const Settings*>block.settings


cdef inline const Figure* figure_of(const Block* block) noexcept nogil:
    return settings_of(block).figure


cdef inline const Shape* shape_of(const Block* block) noexcept nogil:
    return &settings_of(block).figure.shape
