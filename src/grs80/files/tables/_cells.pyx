"""A table's cells to numbers, and its rows to text."""

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.math cimport fabs, isfinite, rint
from libc.string cimport memchr, memcmp

include "../../_kernels/text/decimals.pxi"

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
    return without_blanks(text)


cdef inline Text without_blanks(Text text) noexcept:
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


cdef class PlainRows:
    """Lines in which nothing needs a closer look. Their cells are read and written without becoming Python strings."""

    cdef bytes content
    cdef Text* cells
    cdef readonly Py_ssize_t count, width

    def __dealloc__(self):
        PyMem_Free(self.cells)

    def __len__(self):
        return self.count

    def as_lists(self):
        cdef Py_ssize_t i, k
        return [[as_string(self.cells[i * self.width + k]) for k in range(self.width)] for i in range(self.count)]

    def read_column(self, Py_ssize_t column, bytes point not None, double[::1] values):
        """As the function of this name."""
        cdef list others = []
        cdef Py_ssize_t i
        cdef char mark = point[0]
        if self.count != values.shape[0] or not 0 <= column < self.width:
            raise ValueError("the values or the column do not match the rows")
        for i in range(self.count):
            if not is_plain_number(without_blanks(self.cells[i * self.width + column]), mark, &values[i]):
                others.append(i)
        return others


cdef str as_string(Text text):
    return text.start[:text.end - text.start].decode()


cdef bint is_plain_line(Text line, char delimiter) noexcept:
    """No quote, no comment, no control character, and something besides delimiters."""
    cdef const char* at = line.start
    cdef unsigned char letter
    cdef bint filled = False
    while at < line.end:
        letter = at[0]
        if letter == c'"' or (letter < c" " and letter != c"\t"):
            return False
        # Python splits at Unicode's spaces too, and 0xEF starts a byte-order mark.
        if letter > 127 and (delimiter == c" " or letter == 0xEF):
            return False
        filled |= c" " < letter < 127 and letter != delimiter
        at += 1
    return filled and without_blanks(line).start[0] not in b"#%/`"


cdef bint split_at_delimiter(Text line, char delimiter, Text* cells, Py_ssize_t width) noexcept:
    cdef const char* at = line.start
    cdef Py_ssize_t k
    for k in range(width):
        cells[k].start = at
        while at < line.end and at[0] != delimiter:
            at += 1
        cells[k].end = at
        if at == line.end:
            return k == width - 1
        at += 1
    return False


cdef bint split_at_blanks(Text line, const Py_ssize_t[::1] fields_per_column, Text* cells) noexcept:
    cdef const char* at = line.start
    cdef const char* before
    cdef Py_ssize_t k, field
    for k in range(fields_per_column.shape[0]):
        for field in range(fields_per_column[k]):
            before = at
            while at < line.end and is_blank(at[0]):
                at += 1
            # The fields of one cell are joined by one space, so they must stand so already.
            if at == line.end or (field and (at != before + 1 or before[0] != c" ")):
                return False
            if not field:
                cells[k].start = at
            while at < line.end and not is_blank(at[0]):
                at += 1
        cells[k].end = at
    return without_blanks(Text(at, line.end)).start == line.end


def plain_rows(
    bytes content not None,
    bytes delimiter not None,
    const Py_ssize_t[::1] fields_per_column,
    bytes first_name not None,
    Py_ssize_t longest_line,
):
    """The rows of whole lines of UTF-8, or None unless all are plain. One that starts like the header is not."""
    cdef PlainRows rows = PlainRows()
    cdef const char* at = content
    cdef const char* end = at + len(content)
    cdef const char* name = first_name
    cdef Py_ssize_t i, name_size = len(first_name)
    cdef char mark = delimiter[0]
    cdef Text line, first
    cdef Text* cells
    rows.content, rows.count, rows.width = content, content.count(b"\n"), fields_per_column.shape[0]
    if not content.endswith(b"\n") or not 0 < rows.count * rows.width <= len(content):
        return None
    rows.cells = <Text*>PyMem_Malloc(rows.count * rows.width * sizeof(Text))
    if not rows.cells:
        raise MemoryError
    for i in range(rows.count):
        line = Text(at, <const char*>memchr(at, c"\n", end - at))
        at, cells = line.end + 1, rows.cells + i * rows.width
        if line.end > line.start and (line.end - 1)[0] == c"\r":
            line.end -= 1
        if at - line.start > longest_line or not is_plain_line(line, mark):
            return None
        if not (
            split_at_blanks(line, fields_per_column, cells) if mark == c" "
            else split_at_delimiter(line, mark, cells, rows.width)
        ):
            return None
        first = without_blanks(cells[0])
        if first.end - first.start == name_size and not memcmp(first.start, name, name_size):
            return None
    return rows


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

    cdef int add_cell(self, Text text, bint is_first, escape) except -1:
        if not self.needs_care(text, is_first):
            return self.add(text)
        escaped = escape(as_string(text), is_first)
        return self.add(trimmed(escaped))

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
    rows,
    const double[:, :] results,
    decimals,
    escape,
    bytes delimiter not None,
    bytes point not None,
    bytes line_end not None,
):
    """Each row's cells, then results[:, row] with 1 to 18 decimals each.

    `rows` are lists of strings, or PlainRows. `escape` gets each cell that needs care, and whether it is the first.
    """
    cdef Buffer buffer = Buffer()
    cdef list places = list(decimals)
    cdef Py_ssize_t i, k, ending_size = len(line_end)
    cdef const char* ending = line_end
    cdef PlainRows plain = rows if isinstance(rows, PlainRows) else None
    if results.shape[0] != len(places) or results.shape[1] != len(rows) or not all([0 < each < 19 for each in places]):
        raise ValueError("the results do not match the rows or the decimals")
    buffer.delimiter, buffer.point = delimiter[0], point[0]
    buffer.reserve(64 * len(rows) + 1)
    for i in range(len(rows)):
        if plain is None:
            for k, cell in enumerate(rows[i]):
                buffer.add_cell(trimmed(cell), k == 0, escape)
        else:
            for k in range(plain.width):
                buffer.add_cell(without_blanks(plain.cells[i * plain.width + k]), k == 0, escape)
        for k in range(results.shape[0]):
            buffer.add_number(results[k, i], places[k])
        if buffer.size:
            # The line's end takes the place of its last delimiter.
            buffer.size -= 1
            memcpy(buffer.reserve(ending_size), ending, ending_size)
            buffer.size += ending_size
    return buffer.start[:buffer.size]
