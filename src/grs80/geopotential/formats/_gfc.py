"""ICGEM's .gfc."""

import re
from typing import IO

from grs80._files import ContentError, decode
from grs80.geopotential.coefficients import TIDE_SYSTEMS, Coefficients
from grs80.geopotential.formats._common import NUMBER, Options, constant, number
from grs80.geopotential.formats._table import Header, read_table

# For a file that is cut short within its header.
MARK = rb"(?im)^[ \t]*(?:begin_of_head|product_type|modelname|(?:earth_)?gravity_constant|gfct?)\b"

_NORMS = ("fully_normalized", "unnormalized")
# What a keyword's value looks like, which tells it from the same word in the prose above.
_VALUES = {
    **dict.fromkeys(("earth_gravity_constant", "gravity_constant", "radius", "max_degree"), NUMBER.pattern),
    "modelname": r".+",
    "product_type": r"\w+",
    "format": r"icgem.*",
    "norm": r".*?normali[sz]ed|\S+$",
    "tide_system": r"\S+( tide| free)?",
}


def header_end(head: bytes) -> re.Match[bytes] | None:
    return re.search(rb"(?im)^[ \t]*end_of_head.*\n?", head) if b"end_of_head" in head.lower() else None


def _keywords(lines: list[str]) -> dict[str, str]:
    """Prose may start a line with a keyword too. So a line among the others wins, then one without a comment."""
    found: dict[str, tuple[tuple[bool, bool], str]] = {}
    among_keywords = False
    for line in lines:
        key, _, value = " ".join(line.split()).partition(" ")
        if (key := key.lower()) in _VALUES and (match := re.match(rf"({_VALUES[key]})( |$)", value[:200], re.I)):
            among_keywords |= key.endswith(("product_type", "modelname", "gravity_constant"))
            rank = among_keywords, len(value.split()) - len(match[1].split()) < 2
            is_prose = key == "norm" and not among_keywords and _word(match[1]) not in _NORMS
            if not is_prose and (key not in found or rank >= found[key][0]):
                found[key] = rank, match[1]
    return {key: value for key, (_, value) in found.items()}


def _word(text: str) -> str:
    return re.sub("[ -]", "_", text.lower()).replace("ised", "ized")


def read(file: IO[bytes], head: bytes, options: Options) -> Coefficients:
    end = header_end(head)
    if not end:
        raise ContentError("there is no end_of_head line: cut short?")
    fields = _keywords(re.split(r"(?im)^[ \t]*begin_of_head.*$", decode(head[: end.start()]))[-1].splitlines())
    if _word(fields.get("product_type", "gravity_field")) != "gravity_field":
        raise ContentError(f"it holds {fields['product_type']}, not a gravity field")
    norm = _word(fields.get("norm", "fully_normalized"))
    if norm not in _NORMS:
        raise ContentError(f"unknown norm {fields['norm']!r}")
    gm = fields.get("earth_gravity_constant", fields.get("gravity_constant"))
    tide_system = _word(fields.get("tide_system", ""))
    header = Header(
        file.read(end.end()).count(b"\n"),
        constant("gravity constant", gm, "gm", options.gm),
        constant("radius", fields.get("radius"), "radius", options.radius),
        int(number("max_degree", fields["max_degree"])) if "max_degree" in fields else None,
        is_normalised=norm != "unnormalized",
        tide_system=tide_system if tide_system in TIDE_SYSTEMS else None,
        name=fields.get("modelname"),
        keyed=True,
        with_intervals=fields.get("format", "").lower().replace(" ", "").startswith("icgem2"),
    )
    return read_table(file, header, options)
