"""Readers of numbers in text."""

from libc.math cimport NAN
from libc.string cimport memchr, strcmp

include "_kernels/text/decimals.pxi"


def scan_numbers(bytes text not None, Py_ssize_t start, double[::1] values):
    """Fill `values` with numbers separated by white space or commas. Returns their count, and where it stopped."""
    cdef const char* base = text
    cdef const char* end = base + len(text)
    cdef const char* at = base + start
    cdef const char* after
    cdef Py_ssize_t count = 0
    while True:
        while at < end and is_separator(at[0]):
            at += 1
        if at == end or count == values.shape[0]:
            break
        after = read_number(at, end, c".", &values[count])
        if after == NULL and end - at >= 3 and at[0] | 32 == c"n" and at[1] | 32 == c"a" and at[2] | 32 == c"n":
            values[count], after = NAN, at + 3
        # Fortran's fixed widths leave no space before a minus sign.
        if after == NULL or (after < end and not is_separator(after[0]) and after[0] != c"-"):
            break
        at = after
        count += 1
    return count, at - base


cdef inline bint is_separator(char letter) noexcept nogil:
    # 26 ends a file from DOS.
    return is_blank(letter) or is_line_end(letter) or letter == c"," or letter == 26


cdef inline const char* skip_gap(const char* at, const char* end) noexcept nogil:
    while at < end and at[0] != c"\n" and is_separator(at[0]):
        at += 1
    return at


cdef inline const char* read_field(const char* at, const char* end, double* value) except? NULL:
    # Returns where the next field starts, or NULL.
    cdef const char* start = at
    at = read_number(at, end, c".", value)
    # Fortran leaves the letter out of an exponent of three digits.
    if at != NULL and end - at >= 4 and at[0] in b"+-" and is_digit(at[1]) and is_digit(at[2]) and is_digit(at[3]):
        if memchr(start, c".", at - start) and (end - at == 4 or is_separator(at[4]) or at[4] == c"-"):
            spelled = start[:at - start] + b"e" + at[:4]
            read_number(spelled, <const char*>spelled + len(spelled), c".", value)
            at += 4
    if at == NULL or (at < end and not is_separator(at[0]) and at[0] != c"-"):
        return NULL
    return skip_gap(at, end)


cdef const char* read_key(const char* at, const char* end, int* kind) noexcept nogil:
    cdef char word[5]
    cdef int length = 0
    while length < 4 and at + length < end and not is_separator(at[length]):
        word[length] = at[length] | 32
        length += 1
    word[length] = 0
    if strcmp(word, "gfc") == 0 or strcmp(word, "gfct") == 0:
        kind[0] = length - 3
    elif strcmp(word, "trnd") == 0 or strcmp(word, "dot") == 0:
        kind[0] = 2
    elif strcmp(word, "acos") == 0 or strcmp(word, "asin") == 0:
        kind[0] = 3 + (word[1] == c"s")
    else:
        return NULL
    return skip_gap(at + length, end)


def scan_coefficients(
    bytes text not None, int line, bint keyed, int[:, ::1] labels, double[:, ::1] values, double[:, ::1] tails
):
    """Scan rows of [key] n m C S ... that follow `line` lines, as geopotential/formats/_rows.py describes them.

    Returns the number of rows, of time-variable rows and of lines so far, and where it stopped.
    """
    cdef const char* base = text
    cdef const char* end = base + len(text)
    cdef const char* start = base
    cdef const char* at
    cdef const char* line_end
    cdef double fields[4]
    cdef double extra
    cdef Py_ssize_t count = 0, timed = 0
    cdef int k, kind = 0
    while start < end and count < labels.shape[0]:
        line_end = <const char*>memchr(start, c"\n", end - start)
        line_end = end if line_end == NULL else line_end
        at = skip_gap(start, line_end)
        if at < line_end and at[0] != c"#" and at[0] != c"%":
            at = read_key(at, line_end, &kind) if keyed else at
            for k in range(4):
                at = read_field(at, line_end, &fields[k]) if at != NULL else at
            if at == NULL or not (is_index(fields[0]) and is_index(fields[1])):
                break
            if kind:
                tails[timed, 0] = tails[timed, 1] = tails[timed, 2] = tails[timed, 3] = 0.0
                while at < line_end:
                    at = read_field(at, line_end, &extra)
                    if at == NULL:
                        break
                    tails[timed, 0] += 1.0
                    tails[timed, 1], tails[timed, 2], tails[timed, 3] = tails[timed, 2], tails[timed, 3], extra
                timed += 1
            labels[count, 0], labels[count, 1] = kind, <int>fields[0]
            labels[count, 2], labels[count, 3] = <int>fields[1], line + 1
            values[count, 0], values[count, 1] = fields[2], fields[3]
            count += 1
        start = line_end + (line_end < end)
        line += 1
    return count, timed, line, start - base


cdef inline bint is_index(double value) noexcept nogil:
    return 0.0 <= value < 1e6 and value == <int>value
