"""GeographicLib's .egm: keywords, and beside them a binary .egm.cof with the potential and NGA's correction series."""

import struct
from typing import IO

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError, decode, plain_text, size_of
from grs80.ellipsoid import LevelEllipsoid
from grs80.geopotential.coefficients import Coefficients, GeoidRule
from grs80.geopotential.formats._common import Options, constant, kept_degree, number


def _read_series(file: IO[bytes], options: Options) -> tuple[Array, Array]:
    sizes = file.read(8)
    degree, order = struct.unpack("<2i", sizes) if len(sizes) == 8 else (0, 0)
    if not (0 <= order <= degree or degree == order == -1):
        raise ContentError(f"its .cof file gives degree {degree} and order {order}")
    kept = max(kept_degree(degree, options), 0)
    # Cosines with the order outermost, then sines without order 0.
    count = (order + 1) * (2 * degree + 2 - order) - (degree + 1)
    if len(sizes) < 8 or 8 * count > size_of(file) - file.tell():
        raise ContentError("its .cof file is cut short")
    c, s = (np.zeros((kept + 1, kept + 1), order="F") for _ in "cs")
    start = file.tell()
    for table, first in ((c, 0), (s, 1)):
        for m in range(first, min(order, kept) + 1):
            skipped = m * (2 * degree + 3 - m) // 2 + first * (count - degree - 1) // 2
            file.seek(start + 8 * skipped)
            table[m:, m] = np.frombuffer(file.read(8 * (kept + 1 - m)), "<f8")
        if not (abs(table) < 1e100).all():
            raise ContentError("its .cof file holds a value that is no coefficient")
    file.seek(start + 8 * count)
    return c, s


def _ellipsoid(fields: dict[str, str]) -> LevelEllipsoid:
    a, gm, omega = (number(key, fields.get(key, "")) for key in ("ReferenceRadius", "ReferenceMass", "AngularVelocity"))
    if "DynamicalFormFactor" in fields:
        shape = {"j2": number("DynamicalFormFactor", fields["DynamicalFormFactor"])}
    else:
        text = fields.get("Flattening", "")
        shape = {"inverse_flattening" if text.startswith("1/") else "f": number("Flattening", text.removeprefix("1/"))}
    try:
        return LevelEllipsoid(a, gm=gm, omega=omega, name="", **shape)
    except ValueError as error:
        raise ContentError(f"its reference ellipsoid is impossible: {error}") from None


def read(file: IO[bytes], coefficients: IO[bytes], options: Options) -> Coefficients:
    version, *lines = decode(plain_text(file.read(1 << 20))).splitlines()
    if version.strip() != "EGMF-1":
        raise ContentError(f"line 1: unknown version {version[:20]!r}")
    pairs = (line.partition("#")[0].split(None, 1) for line in lines)
    fields = {pair[0]: pair[1].strip() for pair in pairs if len(pair) == 2}
    norm = fields.get("Normalization", "full").lower()
    if norm not in ("full", "schmidt") or fields.get("ByteOrder", "little").lower() != "little":
        raise ContentError("only little-endian coefficients, normalised fully or after Schmidt, can be read")
    if coefficients.read(8) != fields.get("ID", "?").encode():
        raise ContentError("its ID is missing, or is not that of its .cof file (cut short?)")
    gm = constant("ModelMass", fields.get("ModelMass"), "gm", options.gm)
    radius = constant("ModelRadius", fields.get("ModelRadius"), "radius", options.radius)
    multiplier = number("CorrectionMultiplier", fields.get("CorrectionMultiplier", "1"))
    if not 0 < multiplier < 1e100:
        raise ContentError(f"CorrectionMultiplier cannot be {multiplier}")
    c, s = _read_series(coefficients, options)
    if c[0, 0]:
        raise ContentError("its .cof file must store degree 0 as zero")
    c[0, 0] = 1
    rule = GeoidRule(_ellipsoid(fields), *(table * multiplier for table in _read_series(coefficients, options)))
    if norm == "schmidt":
        # A fully normalised function is √(2n + 1) times Schmidt's.
        for table in (c, s, rule.c, rule.s):
            table /= np.sqrt(2 * np.arange(len(table)) + 1)[:, None]
    rule.c[0, 0] += number("HeightOffset", fields.get("HeightOffset", "0"))
    if coefficients.read(1):
        raise ContentError("its .cof file goes on after the two series")
    return Coefficients(c, s, gm, radius, None, fields.get("Name", options.name), rule)
