"""The monthly fields of GRACE and GRACE-FO in their SHM format, under its first header or the later one in YAML.

The layout is that of the GRACE and GRACE-FO Level-2 Gravity Field Product User Handbooks.
"""

import io
import re
from typing import IO

from grs80._files import ContentError, decode, line_at
from grs80.geopotential.coefficients import Coefficients
from grs80.geopotential.formats._common import Options, constant, number
from grs80.geopotential.formats._table import Header, read_table

MARK = rb"(?m)\AFIRST |\Aheader *:|^GRCO(?:F2|EF) "

# Each fact under the first header, and under the YAML one.
_FACTS = {
    "GM": r"^EARTH +(\S+)|^ *earth_gravity_param *:.*\n(?:.*\n){0,3}? *value *: *(\S+)",
    "radius": r"^EARTH +\S+ +(\S+)|^ *mean_equator_radius *:.*\n(?:.*\n){0,3}? *value *: *(\S+)",
    "degree": r"^SHM +(\d+)|^ *degree *: *(\S+)",
    "order": r"^SHM +\d+ +(\d+)|^ *order *: *(\S+)",
    "normalisation": r"^SHM +\d+ +\d+ +\S+ +(.*)|^ *normalization *: *(.*)",
    "tide": r"^SHM .*(inclusive|exclusive)|^ *permanent_tide_flag *: *(\w+)",
}
# Whether the Earth's permanent deformation is included in C20.
_TIDE_SYSTEMS = {"inclusive": "zero_tide", "exclusive": "tide_free"}


def read(file: IO[bytes], options: Options) -> Coefficients:
    text = file.read()
    first = re.search(rb"(?m)^GRCO(?:F2|EF) ", text)
    if not first:
        raise ContentError("it has no coefficients: cut short?")
    if (rates := text.find(b"\nGRDOTA")) >= 0:
        raise ContentError(f"line {line_at(text, rates + 1)}: rates (GRDOTA) are not read: use this model's .gfc")
    head = decode(text[: first.start()])
    found = {key: re.search(pattern, head, re.M) for key, pattern in _FACTS.items()}
    facts = {key: (match[1] or match[2]).strip().lower() for key, match in found.items() if match}
    norm = re.match(r"(fully |un)normali[sz]ed", facts.get("normalisation", ""))
    if not norm:
        raise ContentError("its header does not say that the coefficients are fully normalized, or unnormalized")
    header = Header(
        head.count("\n"),
        constant("GM", facts.get("GM"), "gm", options.gm),
        constant("radius", facts.get("radius"), "radius", options.radius),
        int(number("degree", facts.get("degree", ""))),
        int(number("order", facts.get("order", ""))),
        is_normalised=norm[1] != "un",
        tide_system=_TIDE_SYSTEMS.get(facts.get("tide", "")),
    )
    rows = re.sub(rb"(?m)^(?:GRCO(?:F2|EF) |CMMNT.*)", b"", text[first.start() :])
    return read_table(io.BytesIO(rows), header, options)
