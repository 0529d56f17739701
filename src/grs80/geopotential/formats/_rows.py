"""The rows of a coefficient table: scanning them, and making sure that none is lost."""

import re
from typing import IO, NamedTuple

import numpy as np

from grs80 import _text
from grs80._dispatch.arguments import Array
from grs80._dispatch.domain import warn_caller
from grs80._files import ContentError, check_last_number, decode

# As scan_coefficients numbers the keys.
STATIC, AT_EPOCH, TREND, COSINE, SINE = range(5)
LONGEST_LINE = 1 << 16
# EGM2008's degree and order.
_KNOWN_SHORT_ORDERS = (2190, 2159)
_MOST_LONE_ZONALS = 30
_KEYS = (b"gfc", b"gfct", b"trnd", b"dot", b"acos", b"asin")
# To ICGEM, a line that starts with any other word is a comment.
_OTHER_KEY = re.compile(
    rb"(?im)^[ \t]*(?!(?:%b)(?![a-z_]))([a-z]\w*)((?:[ \t]+\d+){2}[ \t]+[-+.\d])?.*" % b"|".join(_KEYS)
)


class Rows(NamedTuple):
    kind: Array
    n: Array
    m: Array
    line: Array
    c: Array
    s: Array

    def keys(self) -> Array:
        """One number for each degree and order, with the degree in its high 32 bits."""
        keys: Array = self.n.astype(np.int64) << 32 | self.m
        return keys

    def where(self, chosen: Array) -> "Rows":
        return Rows(*(column[chosen] for column in self))


def scan_rows(file: IO[bytes], line: int, keyed: bool) -> tuple[Rows, Array]:
    """The rows after `line` lines, and the tail of each time-variable one: a count of numbers, and the last three."""
    pieces, ending = [], b""
    passed_over: set[str] = set()
    while text := file.read(1 << 20):
        rest = file.readline(LONGEST_LINE)
        text += rest
        if len(rest) == LONGEST_LINE:
            raise ContentError(f"line {line + text.count(10) + 1} is longer than {LONGEST_LINE} bytes")
        size = len(text) // 8 + 1
        labels, values, tails = np.empty((size, 4), np.int32), np.empty((size, 2)), np.empty((size, 4))
        count, timed, reached, stop = _text.scan_coefficients(text, line, keyed, labels, values, tails)
        if keyed and stop < len(text):
            text = _without_other_keys(text, passed_over)
            count, timed, reached, stop = _text.scan_coefficients(text, line, keyed, labels, values, tails)
        line = reached
        if stop < len(text):
            row = decode(text[stop : stop + 200].splitlines()[0]).strip()
            cause = "is not a row of coefficients" if b"\n" in text[stop:] else "is cut short"
            raise ContentError(f"line {line + 1}: {row[:90]!r} {cause}")
        pieces.append((labels[:count].copy(), values[:count].copy(), tails[:timed].copy()))
        ending = (ending + text[-4000:])[-4000:]
    if not any(len(piece[0]) for piece in pieces):
        raise ContentError("it has no coefficients: cut short?")
    _check_last_row(ending, line, keyed)
    if passed_over:
        warn_caller(f"rows with an unknown key were passed over: {', '.join(sorted(passed_over)[:9])}", UserWarning)
    labels, values, tails = map(np.concatenate, zip(*pieces, strict=True))
    return Rows(*labels.T, *values.T), tails


def _without_other_keys(text: bytes, passed_over: set[str]) -> bytes:
    """Blank the comments, and note the keys of those that look like coefficients."""

    def blank(line: re.Match[bytes]) -> bytes:
        if line.end() == len(text) and any(key.startswith(line[0].strip().lower()) for key in _KEYS):
            return line[0]  # a row cut short within its key
        if line[2]:
            passed_over.add(decode(line[1][:20]))
        return b""

    return _OTHER_KEY.sub(blank, text)


def _check_last_row(ending: bytes, line: int, keyed: bool) -> None:
    if ending.endswith(b"\n"):
        return
    *others, last = [row.split() for row in ending.replace(b",", b" ").splitlines()[-4:]] or [[]]
    lengths = {len(row) for row in others if row and last and (not keyed or row[0] == last[0])}
    if lengths and len(last) < min(lengths):
        raise ContentError(f"line {line}: the file is cut short within its last row")
    if not _ends_in_a_true_zero(ending, last[keyed:], last[0].lower() if keyed and last else b"gfc"):
        check_last_number(ending, line)


def _ends_in_a_true_zero(ending: bytes, fields: list[bytes], key: bytes) -> bool:
    """Whether a short 0 at the end of the file is harmless, and not what is left of an S such as 0.1234E-09."""
    if key != b"gfc" or len(fields) < 4 or not re.fullmatch(rb"0(\.0*)?", fields[-1]):
        return False
    is_an_error_or_zonal = len(fields) > 4 or fields[1] == b"0"
    return is_an_error_or_zonal or not re.search(rb"0\.\d*[1-9]\d*(?:[eEdD][-+]?\d+)?\s*\n", ending)


def refuse_row(rows: Rows, bad: Array, cause: str) -> None:
    if bad.any():
        first = int(np.argmax(bad))
        raise ContentError(f"line {rows.line[first]}: degree {rows.n[first]}, order {rows.m[first]} {cause}")


def refuse_repeats(rows: Rows) -> None:
    keys = rows.keys()
    order = np.argsort(keys, kind="stable")
    repeated = np.zeros(keys.size, bool)
    repeated[order[1:]] = np.diff(keys[order]) == 0
    refuse_row(rows, repeated, "is given twice")


def is_whole_to(rows: Rows, degree: int) -> bool:
    """Whether every row up to this degree is there, whatever became of the later ones."""
    # A coefficient that varies has several rows, and only a row of a later degree shows that they have all come.
    if rows.kind.any() and not ((np.diff(rows.n) >= 0).all() and (rows.n[-1] > degree or rows.kind[-1] == STATIC)):
        return False
    wanted = (rows.n >= 2) & (rows.n <= degree)
    # Repeated static rows are refused elsewhere.
    found = np.unique(rows.where(wanted).keys()).size if rows.kind.any() else wanted.sum()
    return degree >= 2 and bool(found == (degree + 1) * (degree + 2) // 2 - 3)


def check_complete(rows: Rows, degree: int, stated_order: int | None) -> None:
    """Rows missing from the end mean that the file is cut short. Others are taken for zeros, with a warning.

    Orders may stop short of the degree, as in EGM2008, where the last two degrees show that they do.
    """
    n, m = rows.n[-1].item(), rows.m[-1].item()
    cut = ContentError(f"line {rows.line[-1]}: cut short after degree {n}, order {m}, of a model of degree {degree}")
    if rows.n.max() < degree:
        raise cut
    if degree < 2:
        return
    steps = np.diff(rows.n), np.diff(rows.m)
    by_order = ((steps[0] == 1) & (steps[1] == 0)).sum() > ((steps[0] == 0) & (steps[1] == 1)).sum()
    top = int(rows.m.max())
    # A short list of zonal terms is more likely whole than the start of a list by order.
    if by_order and top == 0 and stated_order is None and degree <= _MOST_LONE_ZONALS:
        warn_caller("the file has only order 0; the others are taken as zero", UserWarning)
        by_order = False
    if stated_order is not None:
        top = min(max(stated_order, top), degree)
    elif top == degree - 1 or (by_order and (degree, top) != _KNOWN_SHORT_ORDERS):
        top = degree
    # By degree: the rows there are, and those there should be.
    found = np.bincount(np.unique(rows.keys()) >> 32 if rows.kind.any() else rows.n)
    wanted = np.minimum(np.arange(degree + 1), top) + 1
    missing = (wanted - found)[2:]
    if not missing.any():
        return
    if by_order:
        after = degree - n + sum(degree + 1 - order for order in range(m + 1, top + 1))
    else:
        after = wanted[n] - 1 - m if n == degree else 0
    if by_order and n == degree and stated_order is None:
        cut = ContentError(f"{cut}; if its orders do stop there, sort its rows by degree")
    # A sparse table has no end to tell by.
    if after and missing.sum() - after <= 0.05 * wanted.sum():
        raise cut
    first = int(np.argmax(missing > 0)) + 2
    warn_caller(f"{missing.sum()} coefficients, from degree {first}, have no row and are taken as zero", UserWarning)
