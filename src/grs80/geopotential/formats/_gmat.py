"""GMAT's .cof: a POTFIELD line, then RECOEF lines in fixed columns, which leave out S at order 0."""

import io
import re
from typing import IO

from grs80._files import ContentError, decode
from grs80.geopotential.coefficients import Coefficients
from grs80.geopotential.formats._common import Options, constant, number
from grs80.geopotential.formats._table import Header, read_table

MARK = rb"(?m)^POTFIELD[ \d]{3}"


def read(file: IO[bytes], options: Options) -> Coefficients:
    text = file.read()
    # Degree and order take three columns each, and run together from 100 on.
    first = re.search(rb"(?m)^POTFIELD(...)(...) +\S+ +(\S+) +(\S+) +(\S+).*\n", text)
    if not first:
        raise ContentError("its POTFIELD line is cut short or damaged")
    degree, order, gm, radius, normalised = (decode(field).strip() for field in first.groups())
    header = Header(
        text.count(b"\n", 0, first.end()),
        constant("GM", gm, "gm", options.gm),
        constant("radius", radius, "radius", options.radius),
        int(number("degree", degree)),
        int(number("order", order)),
        is_normalised=number("the flag of normalisation", normalised) != 0,
    )
    rows = re.split(rb"(?m)^END\b", text[first.end() :], maxsplit=1)[0]
    if not rows.endswith(b"\n") and len(rows.rpartition(b"\n")[2]) < 59:
        raise ContentError("it is cut short within its last row")
    rows = re.sub(rb"(?m)^(RECOEF  ...(?:  0|000) +[-+]?[.\d]+(?:[eEdD][-+]?\d+)?)[ \t\r]*$", rb"\1 0", rows)
    rows = re.sub(rb"(?m)^RECOEF  (...)(...)|^C.*", rb"\1 \2", rows)
    return read_table(io.BytesIO(rows), header, options)
