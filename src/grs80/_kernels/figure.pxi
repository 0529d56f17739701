# An ellipsoid's constants as the kernels read them. They travel between modules as bytes.

cdef enum:
    # Enough for the meridian arc at the largest flattening, 0.9.
    MAX_ARC_TERMS = 240

cdef struct Shape:
    double a
    double e2
    # 1 - e², and E²
    double axis_ratio2
    double focal2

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

cdef struct Figure:
    Shape shape
    Field field
    SurfaceGravity surface
    # The meridian arc is a (1 + arc[0]) lat + a Σ arc[j] sin(2 j lat)/2.
    int arc_terms
    double arc[MAX_ARC_TERMS]


cdef inline const Figure* figure_of(const Block* block) noexcept nogil:
    return <const Figure*>block.settings
