"""Readers of numbers in text."""

from libc.math cimport NAN

include "_kernels/numbers.pxi"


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
