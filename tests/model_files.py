"""Synthetic models, and their files written from the formats' descriptions."""

import struct

import numpy as np

GM, RADIUS = 3.986004418e14, 6378137.0


def kaula(degree, seed=1966):
    """Random c[n, m] and s[n, m] of size 1e-5/n², around the Earth's degree 0 and flattening."""
    rng = np.random.default_rng(seed)
    size = 1e-5 / np.maximum(np.arange(degree + 1.0), 1)[:, None] ** 2
    c, s = (np.tril(rng.standard_normal((degree + 1, degree + 1)) * size) for _ in "cs")
    c[:2], s[:2], s[:, 0] = 0, 0, 0
    c[0, 0], c[2, 0] = 1, -484.165e-6
    return c, s


def by_order(table, first=0):
    return np.concatenate([table[m:, m] for m in range(first, len(table))] or [[]])


def header(degree, *more):
    lines = ["product_type gravity_field", "modelname Example", f"earth_gravity_constant {GM:.10e}", f"radius {RADIUS}"]
    return "\n".join([*lines, f"max_degree {degree}", "errors formal", *more, "end_of_head ======", ""])


def rows(c, s, key="gfc", max_order=10**6, order_first=False):
    pairs = [(n, m) for n in range(len(c)) for m in range(min(n, max_order) + 1)]
    pairs = sorted(pairs, key=lambda pair: pair[::-1]) if order_first else pairs
    return "".join(f"{key} {n:4} {m:4} {c[n, m]:23.16e} {s[n, m]:23.16e} 1.000e-12 1.000e-12\n" for n, m in pairs)


def gfc(c, s, **options):
    return header(len(c) - 1, "tide_system tide_free") + rows(c, s, **options)


def _pairs(degree, order=10**6):
    return [(n, m) for n in range(degree + 1) for m in range(min(n, order) + 1)]


def grace(c, s, yaml=False, order=None):
    degree = len(c) - 1
    order = degree if order is None else order
    head = f"""FIRST GSM-2 SHM EXAMPLE 20131119\nEARTH {GM:.10E} {RADIUS:.10E}
SHM   {degree:5}{order:5} 1.00 fully normalized exclusive permanent tide\nCMMNT formal errors\n"""
    if yaml:
        head = f"""header:\n  dimensions:\n    degree : {degree}\n    order : {order}\n  non-standard_attributes:
    normalization : fully normalized\n    permanent_tide_flag : inclusive permanent tide
    earth_gravity_param :\n      units : m3/s2\n      value : {GM:.10E}
    mean_equator_radius :\n      units : meters\n      value : {RADIUS:.10E}\n# End of YAML header\n"""
    return head + "".join(
        f"GRCOF2 {n:4} {m:4} {c[n, m]:.16E} {s[n, m]:.16E} 0.1E-12 0.1E-12 20020405.0000 20020501.0000 yynn\n"
        for n, m in sorted(_pairs(degree, order), key=lambda pair: pair[::-1])
    )


def shadr(c, s, constants="6.378137E+03, 3.986004418E+05", state=1):
    degree = len(c) - 1
    return f" {constants}, 1.0E-03,{degree:5},{degree:5},{state:5}, 0.0E+00, 0.0E+00   \r\n" + "".join(
        f"{n:5},{m:5},{c[n, m]:23.16E},{s[n, m]:23.16E}, 1.25E-11, 1.25E-11 \r\n" for n, m in _pairs(degree)[1:]
    )


def gmat(c, s, normalised=1):
    degree = len(c) - 1
    head = f"COMMENT   1\nCCCCC example\nPOTFIELD{degree:3}{degree:3}  1 {GM:.14e} {RADIUS:.14e} {normalised:.14e}\n"
    lines = (f"RECOEF  {n:3}{m:3}   {c[n, m]:21.14e}" + f"{s[n, m]:21.14e}" * (m > 0) for n, m in _pairs(degree)[3:])
    return head + "\n".join(lines) + "\nEND \n"


def egm(c, s):
    """The .egm and the .egm.cof, on WGS84 and with no correction series."""
    keywords = f"""EGMF-1
        ModelRadius {RADIUS}\nModelMass {GM}\nAngularVelocity 7292115e-11\nReferenceRadius {RADIUS}
        ReferenceMass {GM}\nFlattening 1/298.257223563\nID EXAMPLE1\n"""
    values = np.r_[0, by_order(c)[1:], by_order(s, 1)].astype("<f8")
    degree = len(c) - 1
    return keywords.encode(), b"EXAMPLE1" + struct.pack("<2i", degree, degree) + values.tobytes() + b"\xff" * 8
