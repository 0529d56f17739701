"""Rows of n, m, C and S alone, as NGA publishes them, or under one line that we cannot interpret."""

import re
from typing import IO

from grs80.geopotential.coefficients import Coefficients
from grs80.geopotential.formats._common import Options, needing_constants
from grs80.geopotential.formats._table import Header, read_table

_COMMENTS = rb"(?:\s*+[#%][^\n]*\n)*+\s*+"
_ROW = rb"\d+[ \t,]+\d+[ \t,]+[-+.\d][-+.\deEdD]*[ \t,]*[-+.\d]"
# "360 360 3.986E14 6378137" has the form of a row, but no coefficient is that large.
_CONSTANTS = rb"\d+[ \t,]+\d+[ \t,]+(?:\d{4}|[.\d]+[eEdD]\+?0*(?:[4-9]|[1-9]\d))"


def first_row(head: bytes) -> int | None:
    """Where the table starts, if this is one."""
    if re.match(_COMMENTS + rb"(?!" + _CONSTANTS + rb")" + _ROW, head):
        return 0
    header = re.match(rb"(" + _COMMENTS + rb"[^\n]*\n)" + _COMMENTS + _ROW, head)
    return header.end(1) if header else None


def read(file: IO[bytes], head: bytes, options: Options) -> Coefficients:
    if options.gm is None or options.radius is None:
        kind = "whose first line is in no known format" if first_row(head) else "without a header"
        raise needing_constants(f"a table {kind}")
    lines = file.read(first_row(head) or 0).count(b"\n")
    return read_table(file, Header(lines, options.gm, options.radius), options)
