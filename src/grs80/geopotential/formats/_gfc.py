"""ICGEM's .gfc, and NGA's tables, which are its rows without a header or keys."""

import codecs
import re
from typing import IO

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError, decode
from grs80.geopotential.coefficients import TIDE_SYSTEMS, Coefficients
from grs80.geopotential.formats._common import NUMBER, Options, constant, kept_degree, number
from grs80.geopotential.formats._rows import (
    AT_EPOCH,
    LONGEST_LINE,
    STATIC,
    check_complete,
    refuse_repeats,
    refuse_row,
    scan_rows,
)
from grs80.geopotential.formats._time_variable import at_epoch, check_last_coefficient

_LONGEST_HEADER = 1 << 20
_NORMS = ("fully_normalized", "unnormalized")
_BARE_ROW = re.compile(rb"\s*(?:[#%][^\n]*\n\s*)*\d+[ \t,]+\d+[ \t,]+[-+.\d][-+.\deEdD]*[ \t,]*[-+.\d]")
# What a keyword's value looks like, which tells it from the same word in the prose above.
_VALUES = {
    **dict.fromkeys(("earth_gravity_constant", "gravity_constant", "radius", "max_degree"), NUMBER.pattern),
    "modelname": r".+",
    "product_type": r"\w+",
    "format": r"icgem.*",
    "norm": r".*?normali[sz]ed|\S+$",
    "tide_system": r"\S+( tide| free)?",
}


def _read_header(file: IO[bytes]) -> tuple[dict[str, str], int] | None:
    """The keywords and the number of lines, or None for a bare table. It leaves the file at the first row."""
    start = 3 if file.read(3) == codecs.BOM_UTF8 else 0
    file.seek(start)
    head = file.read(_LONGEST_HEADER)
    end = re.search(rb"(?im)^[ \t]*end_of_head.*\n?", head) if b"end_of_head" in head.lower() else None
    file.seek(start + (end.end() if end else 0))
    if not end:
        if _BARE_ROW.match(head[:LONGEST_LINE]):
            return None
        raise ContentError("there is no end_of_head line: cut short, or not a gravity model")
    lines = re.split(r"(?im)^[ \t]*begin_of_head.*$", decode(head[: end.start()]))[-1].splitlines()
    return _keywords(lines), head.count(b"\n", 0, end.end())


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


def _normalise(c: Array, s: Array) -> None:
    n = np.arange(len(c), dtype=float)
    factor = 1 / np.sqrt(2 * n + 1)
    for m in range(len(c)):
        if m:
            factor[m:] *= np.sqrt((n[m:] + m) * (n[m:] - m + 1) / (2 if m == 1 else 1))
        for column in (c[:, m], s[:, m]):
            np.multiply(column, factor, out=column, where=column != 0)


def read(file: IO[bytes], options: Options) -> Coefficients:
    header = _read_header(file)
    fields, lines = header or ({}, 0)
    if header is None and None in (options.gm, options.radius):
        raise ContentError("a table without a header needs gm and radius")
    if _word(fields.get("product_type", "gravity_field")) != "gravity_field":
        raise ContentError(f"it holds {fields['product_type']}, not a gravity field")
    norm = _word(fields.get("norm", "fully_normalized"))
    if norm not in _NORMS:
        raise ContentError(f"unknown norm {fields['norm']!r}")
    gm = constant(
        "gravity constant", fields.get("earth_gravity_constant", fields.get("gravity_constant")), "gm", options.gm
    )
    radius = constant("radius", fields.get("radius"), "radius", options.radius)
    stated = int(number("max_degree", fields["max_degree"])) if "max_degree" in fields else None
    kept_degree(stated or 0, options)

    rows, tails = scan_rows(file, lines, keyed=header is not None)
    stated = int(rows.n.max()) if stated is None else stated
    degree = kept_degree(stated, options)
    refuse_row(rows, rows.m > rows.n, "cannot be: the order is above the degree")
    refuse_row(rows, rows.n > stated, f"is above the header's max_degree, {stated}")
    static, varying = rows, None
    with np.errstate(over="ignore", invalid="ignore"):
        if tails.size:
            check_last_coefficient(rows, tails)
            with_intervals = fields.get("format", "").lower().replace(" ", "").startswith("icgem2")
            varying = at_epoch(rows.where(rows.kind != STATIC), tails, with_intervals, options.epoch)
            static = rows.where(rows.kind == STATIC)
            refuse_repeats(varying.where(varying.kind == AT_EPOCH))
        refuse_repeats(static)
        check_complete(rows, stated)

        c, s = (np.zeros((degree + 1, degree + 1), order="F") for _ in "cs")
        c[0, 0] = rows.n.min() > 0
        static = static.where(static.n <= degree) if degree < stated else static
        c[static.n, static.m], s[static.n, static.m] = static.c, static.s
        if varying:
            varying = varying.where(varying.n <= degree)
            base = varying.where(varying.kind == AT_EPOCH)
            for table, shares in ((c, varying.c), (s, varying.s)):
                table[base.n, base.m] = 0
                np.add.at(table, (varying.n, varying.m), shares)
        if norm == "unnormalized":
            _normalise(c, s)
    if not (np.isfinite(c).all() and np.isfinite(s).all()):
        raise ContentError("a coefficient is too large for a float")
    tide_system = _word(fields.get("tide_system", ""))
    known_tide = tide_system if tide_system in TIDE_SYSTEMS else None
    return Coefficients(c, s, gm, radius, known_tide, fields.get("modelname", options.name))
