"""A table's cells to numbers, and its rows to CSV."""

from libc.math cimport fabs, isfinite, rint

include "_kernels/numbers.pxi"

cdef extern from "Python.h":
    const char* PyUnicode_AsUTF8AndSize(object text, Py_ssize_t* size) except NULL


cdef struct Text:
    const char* start
    const char* end


cdef Text trimmed(object cell) except *:
    cdef Py_ssize_t size
    cdef Text text
    text.start = PyUnicode_AsUTF8AndSize(cell, &size)
    text.end = text.start + size
    while text.start < text.end and is_blank(text.start[0]):
        text.start += 1
    while text.start < text.end and is_blank((text.end - 1)[0]):
        text.end -= 1
    return text


cdef bint is_plain_number(Text text, char point, double* value) except -1:
    # Not with a d, which may stand for degrees.
    cdef const char* at = text.start
    while at < text.end and at[0] | 32 != c"d":
        at += 1
    return at == text.end and read_number(text.start, text.end, point, value) == text.end and isfinite(value[0])


def read_column(list rows not None, Py_ssize_t column, bytes point not None, double[::1] values):
    """Read the cells that are plain numbers with this decimal mark. Returns the rows of the others."""
    cdef list others = []
    cdef Py_ssize_t i
    if len(rows) != values.shape[0]:
        raise ValueError("the values do not match the rows")
    for i in range(len(rows)):
        if not is_plain_number(trimmed(rows[i][column]), point[0], &values[i]):
            others.append(i)
    return others


cdef class Buffer:
    cdef bytearray content
    cdef char* start
    cdef Py_ssize_t size, capacity

    cdef char* reserve(self, Py_ssize_t more) except NULL:
        if self.size + more > self.capacity:
            self.capacity = 2 * (self.size + more)
            self.content = (self.content or bytearray()).ljust(self.capacity)
            self.start = self.content
        return self.start + self.size

    cdef int add(self, Text text, char ending) except -1:
        cdef char* target = self.reserve(text.end - text.start + 1)
        memcpy(target, text.start, text.end - text.start)
        target[text.end - text.start] = ending
        self.size += text.end - text.start + 1
        return 0

    cdef int add_number(self, double value, int decimals) except -1:
        cdef double scaled = rint(fabs(value) * POWERS_OF_TEN[decimals])
        cdef char digits[24]
        cdef int first = 24
        cdef uint64_t whole
        if not scaled < 1e15:
            long_form = format(value, f".{decimals}f") if isfinite(value) else ""
            return self.add(trimmed(long_form), c",")
        whole = <uint64_t>scaled
        while whole or first > 22 - decimals:
            first -= 1
            if first == 23 - decimals:
                digits[first] = c"."
            else:
                digits[first] = <char>(c"0" + whole % 10)
                whole //= 10
        if value < 0.0 and scaled > 0.0:
            first -= 1
            digits[first] = c"-"
        return self.add(Text(&digits[first], &digits[0] + 24), c",")


cdef bint needs_care(Text text) except -1:
    cdef const char* at = text.start
    cdef double value
    while at < text.end:
        if at[0] == c"," or at[0] == c'"' or is_line_end(at[0]):
            return True
        at += 1
    if at > text.start and text.start[0] in b"=+-@":
        return not is_plain_number(text, c".", &value)
    return False


def format_rows(list rows not None, const double[:, :] results, decimals, escape):
    """Each row's cells, then results[:, row] with 1 to 18 decimals each. `escape` gets the cells that need care."""
    cdef Buffer buffer = Buffer()
    cdef list places = list(decimals)
    cdef Py_ssize_t i, k
    cdef Text text
    if results.shape[0] != len(places) or results.shape[1] != len(rows) or not all([0 < each < 19 for each in places]):
        raise ValueError("the results do not match the rows or the decimals")
    buffer.reserve(64 * len(rows) + 1)
    for i in range(len(rows)):
        for cell in rows[i]:
            text = trimmed(cell)
            if needs_care(text):
                cell = escape(cell.strip(" \t"))
                text = trimmed(cell)
            buffer.add(text, c",")
        for k in range(results.shape[0]):
            buffer.add_number(results[k, i], places[k])
        if buffer.size:
            buffer.start[buffer.size - 1] = c"\n"
    return buffer.start[:buffer.size]
