"""From a header and rows of n, m, C and S to a model. Every text format ends here."""

from typing import IO, NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError
from grs80.geopotential.coefficients import Coefficients
from grs80.geopotential.formats._common import Options, kept_degree
from grs80.geopotential.formats._rows import (
    AT_EPOCH,
    STATIC,
    check_complete,
    is_whole_to,
    refuse_repeats,
    refuse_row,
    scan_rows,
)
from grs80.geopotential.formats._time_variable import at_epoch, check_last_coefficient


class Header(NamedTuple):
    """What a file says before its rows, in SI. `lines` is how many lines that took."""

    lines: int
    gm: float
    radius: float
    degree: int | None = None
    order: int | None = None
    is_normalised: bool = True
    tide_system: str | None = None
    name: str | None = None
    # Whether each row starts with one of ICGEM's keys, and whether those that vary carry an interval of dates.
    keyed: bool = False
    with_intervals: bool = False


def _normalise(c: Array, s: Array) -> None:
    n = np.arange(len(c), dtype=float)
    factor = 1 / np.sqrt(2 * n + 1)
    for m in range(len(c)):
        if m:
            factor[m:] *= np.sqrt((n[m:] + m) * (n[m:] - m + 1) / (2 if m == 1 else 1))
        for column in (c[:, m], s[:, m]):
            np.multiply(column, factor, out=column, where=column != 0)


def read_table(file: IO[bytes], header: Header, options: Options) -> Coefficients:
    """`file` stands at the first row."""
    kept_degree(header.degree or 0, options)
    rows, tails = scan_rows(file, header.lines, header.keyed)
    stated = int(rows.n.max()) if header.degree is None else header.degree
    degree = kept_degree(stated, options)
    refuse_row(rows, rows.m > rows.n, "cannot be: the order is above the degree")
    refuse_row(rows, rows.n > stated, f"is above the header's max_degree, {stated}")
    has_what_is_asked = degree < stated and is_whole_to(rows, degree)
    static, varying = rows, None
    with np.errstate(over="ignore", invalid="ignore"):
        if tails.size:
            timed = rows.where(rows.kind != STATIC)
            if has_what_is_asked:
                timed, tails = timed.where(timed.n <= degree), tails[timed.n <= degree]
            else:
                check_last_coefficient(rows, tails)
            varying = at_epoch(timed, tails, header.with_intervals, options.epoch)
            static = rows.where(rows.kind == STATIC)
            refuse_repeats(varying.where(varying.kind == AT_EPOCH))
        refuse_repeats(static)
        if not has_what_is_asked:
            check_complete(rows, stated, header.order)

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
        if not header.is_normalised:
            _normalise(c, s)
    if not (np.isfinite(c).all() and np.isfinite(s).all()):
        raise ContentError("a coefficient is too large for a float")
    return Coefficients(c, s, header.gm, header.radius, header.tide_system, header.name or options.name)
