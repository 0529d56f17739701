# The functions q and q' of the level ellipsoid, and its eccentricity from J2.
#
# The closed forms of q and q' (Moritz 1980 §3; DMA 1987 eqs 3-65, 3-66) lose five digits on the Earth. With
# y = E²/(u² + E²), which is e² on the ellipsoid, they are hypergeometric series of positive terms:
#     q = (2/15) y^(3/2) F(y),  F = 2F1(3/2, 3/2; 7/2; y)
#     q' = (2/5) y G(y),        G = 2F1(1, 2; 7/2; y)
# F and G are 1 on a sphere. They are called q_factor and q_prime_factor here.

cdef enum:
    LONGEST_SERIES = 200

cdef double Q_SERIES[LONGEST_SERIES]
cdef double Q_PRIME_SERIES[LONGEST_SERIES]


cdef void tabulate_series() noexcept:
    cdef int n
    Q_SERIES[0] = Q_PRIME_SERIES[0] = 1.0
    for n in range(LONGEST_SERIES - 1):
        Q_SERIES[n + 1] = Q_SERIES[n] * ((n + 1.5) * (n + 1.5)) / ((n + 3.5) * (n + 1.0))
        Q_PRIME_SERIES[n + 1] = Q_PRIME_SERIES[n] * (n + 2.0) / (n + 3.5)


tabulate_series()


cdef void q_factors(double y, double complement, double* q_factor, double* q_prime_factor) noexcept nogil:
    # complement is sqrt(1 - y), which the caller knows more exactly than y tells.
    cdef double root, arc
    cdef int terms
    if y <= 0.8:
        terms = 2 + <int>(-40.0 / math.log(y if y > 1e-20 else 1e-20))
        q_factor[0] = scalar_polynomial(y, Q_SERIES, terms)
        q_prime_factor[0] = scalar_polynomial(y, Q_PRIME_SERIES, terms)
    else:
        root = math.sqrt(y)
        arc = math.atan2(root, complement) / root
        q_factor[0] = 3.75 * ((3.0 - 2.0 * y) * arc - 3.0 * complement) / (y * y)
        q_prime_factor[0] = 2.5 * (3.0 * (1.0 - complement * arc) - y) / (y * y)


cdef double eccentricity_from_j2(double j2, double spin) noexcept nogil:
    # Solves e² = 3 J2 + spin/F(e²), spin = ω²a³/GM (Moritz 1980 §3; DMA 1987 eq. 3-24). The difference of the two
    # sides rises with e², so there is one root or none (NaN). Newton's method, kept within a bracket.
    cdef double low = 0.0, high = 1.0, e2 = 3.0 * j2 + spin
    cdef double q_factor, q_prime_factor, complement, residual, slope, following
    cdef int _step
    if not (e2 >= -2e-15 * spin and 3.0 * j2 + spin * 8.0 / (15.0 * M_PI) < 1.0):
        return NAN
    if e2 <= 0.0:
        return 0.0
    e2 = min(e2, 0.9)
    for _step in range(100):
        complement = math.sqrt(1.0 - e2)
        q_factors(e2, complement, &q_factor, &q_prime_factor)
        residual = (e2 - 3.0 * j2) - spin / q_factor
        if residual > 0.0:
            high = e2
        else:
            low = e2
        slope = 9.0 / 14.0 if e2 < 1e-8 else 1.5 * (q_prime_factor / complement - q_factor) / e2
        following = e2 - residual / (1.0 + spin * slope / (q_factor * q_factor))
        if math.fabs(following - e2) <= 1e-15 * (e2 + spin):
            return min(max(following, 0.0), high)
        e2 = following if low < following < high else 0.5 * (low + high)
    return e2
