# Decimal numbers in text, rounded correctly. Exponents may be written e, E, d or D.

from libc.stdint cimport uint64_t
from libc.string cimport memcpy

cdef extern from "Python.h":
    double PyOS_string_to_double(const char* text, char** end, void* overflow_exception) except? -1

cdef enum:
    LONGEST_NUMBER = 400
    WIDEST_POWER = 64

cdef double POWERS_OF_TEN[23]
POWERS_OF_TEN[:] = [float(10 ** int(power)) for power in map(str, range(23))]

# 10^(k - WIDEST_POWER) is LEADING_BITS[k] times 2^BINARY_EXPONENTS[k], cut to 64 bits.
cdef uint64_t LEADING_BITS[2 * WIDEST_POWER + 1]
cdef int BINARY_EXPONENTS[2 * WIDEST_POWER + 1]


cdef tabulate_powers():
    cdef object ten = 10
    cdef int k
    for k in range(2 * WIDEST_POWER + 1):
        scaled = (ten**k << 300) // ten ** <int>WIDEST_POWER
        spare = scaled.bit_length() - 64
        LEADING_BITS[k], BINARY_EXPONENTS[k] = scaled >> spare, spare - 300


tabulate_powers()


cdef inline uint64_t high_product(uint64_t a, uint64_t b) noexcept nogil:
    cdef uint64_t low = 0xFFFFFFFFULL
    cdef uint64_t middle = (a >> 32) * (b & low) + ((a & low) * (b & low) >> 32)
    return (a >> 32) * (b >> 32) + (middle >> 32) + ((a & low) * (b >> 32) + (middle & low) >> 32)


cdef inline bint scale_by_ten(uint64_t significand, int exponent, double* value) noexcept nogil:
    # After Lemire 2021. The product is less than 2 short in its last place; False if that could change the rounding.
    cdef double rough = <double>significand
    cdef uint64_t bits, product, rest, half
    cdef int shift, spare
    memcpy(&bits, &rough, 8)
    shift = 1023 + 63 - <int>(bits >> 52)
    if shift < 0 or not significand << shift >> 63:
        return False
    product = high_product(significand << shift, LEADING_BITS[exponent + WIDEST_POWER])
    spare = 10 + <int>(product >> 63)
    half = 1ULL << (spare - 1)
    rest = product & (2 * half - 1)
    if half - 2 <= rest <= half:
        return False
    bits = <uint64_t>(1023 + 64 + spare - shift + BINARY_EXPONENTS[exponent + WIDEST_POWER]) << 52
    memcpy(&rough, &bits, 8)
    value[0] = rough * <double><long long>((product >> spare) + (rest > half))
    return True


cdef inline bint is_digit(char letter) noexcept nogil:
    return <unsigned char>(letter - c"0") < 10


cdef inline bint is_blank(char letter) noexcept nogil:
    return letter == c" " or letter == c"\t"


cdef inline bint is_line_end(char letter) noexcept nogil:
    return letter == c"\n" or letter == c"\r"


cdef const char* read_number(const char* start, const char* end, char point, double* value) except? NULL:
    # Returns where the number ends, or NULL if none starts here. point is the decimal mark.
    cdef const char* at = start
    cdef const char* mark
    cdef uint64_t significand = 0
    cdef int digits = 0, decimals = 0, exponent = 0, k
    cdef bint negative = False, negative_exponent = False
    cdef char plain[LONGEST_NUMBER + 1]
    if end - start > LONGEST_NUMBER:
        end = start + LONGEST_NUMBER
    if at < end and (at[0] == c"-" or at[0] == c"+"):
        negative = at[0] == c"-"
        at += 1
    while at < end and is_digit(at[0]):
        significand = 10 * significand + <uint64_t>(at[0] - c"0")
        digits += 1
        at += 1
    if at < end and at[0] == point:
        at += 1
        while at < end and is_digit(at[0]):
            significand = 10 * significand + <uint64_t>(at[0] - c"0")
            decimals += 1
            at += 1
    if digits + decimals == 0:
        return NULL
    if at < end and (at[0] | 32 == c"e" or at[0] | 32 == c"d"):
        mark = at + 1
        if mark < end and (mark[0] == c"-" or mark[0] == c"+"):
            negative_exponent = mark[0] == c"-"
            mark += 1
        while mark < end and is_digit(mark[0]):
            exponent = min(10 * exponent + (mark[0] - c"0"), 100000)
            mark += 1
            at = mark
    exponent = (-exponent if negative_exponent else exponent) - decimals
    # Clinger's short cut: both operands are exact, so the one rounding is right.
    if digits + decimals <= 19 and significand <= 1ULL << 53 and -22 <= exponent <= 22:
        value[0] = significand / POWERS_OF_TEN[-exponent] if exponent < 0 else significand * POWERS_OF_TEN[exponent]
        value[0] = -value[0] if negative else value[0]
        return at
    if digits + decimals <= 19 and -WIDEST_POWER <= exponent <= WIDEST_POWER:
        if significand == 0 or scale_by_ten(significand, exponent, value):
            value[0] = (value[0] if significand else 0.0) * (-1.0 if negative else 1.0)
            return at
    for k in range(at - start):
        plain[k] = c"." if start[k] == point else c"e" if start[k] | 32 == c"d" else start[k]
    plain[at - start] = 0
    value[0] = PyOS_string_to_double(plain, NULL, NULL)
    return at
