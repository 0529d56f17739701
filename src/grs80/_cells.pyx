"""A table's cells to numbers, and its rows to text."""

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
    cdef char delimiter, point

    cdef char* reserve(self, Py_ssize_t more) except NULL:
        if self.size + more > self.capacity:
            self.capacity = 2 * (self.size + more)
            self.content = (self.content or bytearray()).ljust(self.capacity)
            self.start = self.content
        return self.start + self.size

    cdef int add(self, Text text) except -1:
        cdef char* target = self.reserve(text.end - text.start + 1)
        memcpy(target, text.start, text.end - text.start)
        target[text.end - text.start] = self.delimiter
        self.size += text.end - text.start + 1
        return 0

    cdef int add_number(self, double value, int decimals) except -1:
        cdef double scaled = rint(fabs(value) * POWERS_OF_TEN[decimals])
        cdef char digits[25]
        cdef int first = 24
        cdef uint64_t whole
        if not scaled < 1e15:
            return self.add_unusual_number(value, decimals)
        whole = <uint64_t>scaled
        while whole or first > 22 - decimals:
            first -= 1
            if first == 23 - decimals:
                digits[first] = self.point
            else:
                digits[first] = <char>(c"0" + whole % 10)
                whole //= 10
        if value < 0.0 and scaled > 0.0:
            first -= 1
            digits[first] = c"-"
        if self.point != self.delimiter:
            return self.add(Text(&digits[first], &digits[0] + 24))
        digits[first - 1] = digits[24] = c'"'
        return self.add(Text(&digits[first - 1], &digits[0] + 25))

    cdef int add_unusual_number(self, double value, int decimals) except -1:
        if isfinite(value):
            text = format(value, f".{decimals}f").replace(".", chr(self.point))
            text = f'"{text}"' if self.point == self.delimiter else text
        else:
            # Between spaces, an empty cell would vanish.
            text = "NaN" if self.delimiter == c" " else ""
        return self.add(trimmed(text))

    cdef bint needs_care(self, Text text, bint is_first) except -1:
        cdef const char* at = text.start
        cdef double value
        cdef bint spaced = self.delimiter == c" "
        while at < text.end:
            if at[0] == self.delimiter or at[0] == c'"' or is_line_end(at[0]) or (spaced and not c" " < at[0] < 127):
                return True
            at += 1
        if at == text.start:
            return spaced
        if is_first and text.start[0] in b"#%/`":
            return True
        return text.start[0] in b"=+-@" and not is_plain_number(text, self.point, &value)


def format_rows(
    list rows not None,
    const double[:, :] results,
    decimals,
    escape,
    bytes delimiter not None,
    bytes point not None,
    bytes line_end not None,
):
    """Each row's cells, then results[:, row] with 1 to 18 decimals each.

    `escape` gets each cell that needs care, and whether it starts its line.
    """
    cdef Buffer buffer = Buffer()
    cdef list places = list(decimals)
    cdef Py_ssize_t i, k, ending_size = len(line_end)
    cdef const char* ending = line_end
    cdef Text text
    if results.shape[0] != len(places) or results.shape[1] != len(rows) or not all([0 < each < 19 for each in places]):
        raise ValueError("the results do not match the rows or the decimals")
    buffer.delimiter, buffer.point = delimiter[0], point[0]
    buffer.reserve(64 * len(rows) + 1)
    for i in range(len(rows)):
        for k, cell in enumerate(rows[i]):
            text = trimmed(cell)
            if buffer.needs_care(text, k == 0):
                cell = escape(cell.strip(" \t"), k == 0)
                text = trimmed(cell)
            buffer.add(text)
        for k in range(results.shape[0]):
            buffer.add_number(results[k, i], places[k])
        if buffer.size:
            # The line's end takes the place of its last delimiter.
            buffer.size -= 1
            memcpy(buffer.reserve(ending_size), ending, ending_size)
            buffer.size += ending_size
    return buffer.start[:buffer.size]
