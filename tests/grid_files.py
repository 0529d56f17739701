"""Small grid files in every format, written from the formats' descriptions without any of grs80's code."""

import struct

import numpy as np

# values[i, j] is at LAT[i], LON[j]. Every value is exact in float32 and in millimetres.
LAT, LON = np.arange(40, 42.1, 0.5), np.arange(10, 11.3, 0.25)
VALUES = 30 + np.arange(30.0).reshape(5, 6) ** 2 / 8


def gtx(values=VALUES, south=40, west=10, lat_step=0.5, lon_step=0.25):
    return struct.pack(">4d2i", south, west, lat_step, lon_step, *values.shape) + values.astype(">f4").tobytes()


def ngs(order):
    return struct.pack(order + "4d3i", 40, 10, 0.5, 0.25, 5, 6, 1) + VALUES.astype(order + "f4").tobytes()


def byn(order):
    header = bytearray(80)
    limits = (40 * 3600, 42 * 3600, 10 * 3600, 40500)
    struct.pack_into("<4i4hdh", header, 0, *limits, 1800, 900, 0, 1, 1000.0, 4)
    struct.pack_into("<h", header, 48, order == "<")
    return bytes(header) + (VALUES[::-1] * 1000).astype(order + "i4").tobytes()


def _rows(values):
    return "".join(" ".join(f"{value:10.4f}" for value in row) + "\n" for row in values)


def ngs_text(version=""):
    """With a version, it is GSI's form."""
    return (f"  40.00000 10.00000 0.500000 0.250000 5 6 1 {version}\n" + _rows(VALUES)).encode()


def gravsoft():
    return ("40.0 42.0 10.0 11.25 0.5 0.25\n" + _rows(VALUES[::-1])).encode()


def isg(version):
    lat_margin, lon_margin = (0.25, 0.125) if version == 1 else (0, 0)
    fields = {
        "model name": "example",
        "lat min": 40 - lat_margin,
        "lat max": 42 + lat_margin,
        "lon min": 10 - lon_margin,
        "lon max": 11.25 + lon_margin,
        "delta lat": 0.5,
        "delta lon": 0.25,
        "nrows": 5,
        "ncols": 6,
        "nodata": -9999.0,
        "ISG format": f"{version}.0",
    }
    head = "".join(f"{key:<15}{':' if key == 'model name' else '='} {value}\n" for key, value in fields.items())
    return f"begin_of_head ====\n{head}end_of_head ====\n{_rows(VALUES[::-1])}".encode()


def gdf():
    head = "unit meter\nlatitude_parallels 5\nlongitude_parallels 6\ngapvalue 999.0\nend_of_head ===\n"
    nodes = [(LON[j], LAT[i], VALUES[i, j]) for i in range(4, -1, -1) for j in range(6)]
    return (head + _rows(nodes)).encode()


def ntv2(order="<", target=b"AHD_1971"):
    def record(key, value):
        if not isinstance(value, bytes):
            value = struct.pack(order + ("d" if isinstance(value, float) else "i4x"), value)
        return key.encode().ljust(8) + value.ljust(8)

    fields = {"NUM_OREC": 11, "NUM_SREC": 11, "NUM_FILE": 1, "GS_TYPE": b"SECONDS", "VERSION": b"1"}
    fields |= {"SYSTEM_F": b"GDA94", "SYSTEM_T": target} | dict.fromkeys(["MAJOR_F", "MINOR_F"], 6378137.0)
    fields |= dict.fromkeys(["MAJOR_T", "MINOR_T"], 6378137.0)
    fields |= {"SUB_NAME": b"GRID", "PARENT": b"NONE", "CREATED": b"", "UPDATED": b""}
    fields |= {"S_LAT": 144000.0, "N_LAT": 151200.0, "E_LONG": -40500.0, "W_LONG": -36000.0}
    fields |= {"LAT_INC": 1800.0, "LONG_INC": 900.0, "GS_COUNT": 30}
    nodes = np.zeros((5, 6, 4), order + "f4")
    nodes[..., 0] = VALUES[:, ::-1]
    return b"".join(record(*field) for field in fields.items()) + nodes.tobytes()


def pgm():
    return b"P5\n# Offset -108\n# Scale 0.003\n6 5\n65535\n" + (VALUES * 100).astype(">u2").tobytes()


def nodes(order="lat lon value", form="{:.4f}", separator=" "):
    """The lines of a list, from the south-west."""
    table = [{"lat": lat, "lon": lon, "value": VALUES[i, j]} for i, lat in enumerate(LAT) for j, lon in enumerate(LON)]
    return [separator.join(form.format(node.get(key, 7)) for key in order.split()) + "\n" for node in table]


def esri():
    head = "ncols 6\nnrows 5\nxllcorner 9.875\nyllcorner 39.75\ndx 0.25\ndy 0.5\nNODATA_value -9999\n"
    return (head + _rows(VALUES[::-1])).encode()


def surfer():
    return ("DSAA\n6 5\n10 11.25\n40 42\n30 136\n" + _rows(VALUES)).encode()


def surfer_6():
    return b"DSBB" + struct.pack("<2h6d", 6, 5, 10, 11.25, 40, 42, 30, 136) + VALUES.astype("<f4").tobytes()


def surfer_7():
    head = struct.pack("<4s2i4s3i8d", b"DSRB", 4, 1, b"GRID", 72, 5, 6, 10, 40, 0.25, 0.5, 30, 136, 0, 1.70141e38)
    return head + struct.pack("<4si", b"DATA", VALUES.nbytes) + VALUES.astype("<f8").tobytes()


def netcdf():
    """netCDF-3, with the variables lat, lon and N, and no attributes."""

    def name(text):
        return struct.pack(">i4s", len(text), text)

    def variable(text, dimensions, size, start):
        return name(text) + struct.pack(f">{len(dimensions) + 6}i", len(dimensions), *dimensions, 0, 0, 6, size, start)

    head = b"CDF\1" + struct.pack(">3i", 0, 10, 2) + name(b"lat") + b"\0\0\0\5" + name(b"lon") + b"\0\0\0\6"
    head += struct.pack(">4i", 0, 0, 11, 3) + variable(b"lat", [0], 40, 168) + variable(b"lon", [1], 48, 208)
    return head + variable(b"N", [0, 1], 240, 256) + np.r_[LAT, LON, VALUES.ravel()].astype(">f8").tobytes()


def saved(folder, name, content):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def assert_is_the_example(grid):
    np.testing.assert_allclose(grid.values, VALUES, rtol=1e-15)
    np.testing.assert_allclose(np.r_[grid.lat, grid.lon], np.r_[LAT, LON], rtol=1e-15)


# All but the PGM hold VALUES at LAT and LON.
FILES = {
    "a.gtx": gtx(),
    "big.bin": ngs(">"),
    "little.bin": ngs("<"),
    "big.byn": byn(">"),
    "little.byn": byn("<"),
    "ngs.asc": ngs_text(),
    "gsi.asc": ngs_text("ver2.2"),
    "a.gri": gravsoft(),
    "gravsoft": gravsoft(),
    "one.isg": isg(1),
    "two.isg": isg(2),
    "a.gdf": gdf(),
    "little.gsb": ntv2("<"),
    "big.gsb": ntv2(">"),
    "a.pgm": pgm(),
    "a.asc": esri(),
    "text.grd": surfer(),
    "six.grd": surfer_6(),
    "seven.grd": surfer_7(),
    "a.nc": netcdf(),
}
