"""Every unit that a file may state, against the factor that defines it."""

import math
import struct

import numpy as np
import pytest
from grid_files import FILES, LAT, LON, VALUES, assert_is_the_example, saved

import grs80

FOOT, SURVEY_FOOT = 0.3048, 1200 / 3937
# In metres. Tables and grids both know these spellings.
LENGTHS = {
    **dict.fromkeys(["m", "metre", "metres", "meter", "meters"], 1),
    **dict.fromkeys(["km", "kilometre", "kilometres", "kilometer", "kilometers"], 1000),
    **dict.fromkeys(["cm", "centimetre", "centimetres", "centimeter", "centimeters"], 0.01),
    **dict.fromkeys(["mm", "millimetre", "millimetres", "millimeter", "millimeters"], 0.001),
    **dict.fromkeys(["ft", "foot", "feet", "international foot"], FOOT),
    **dict.fromkeys(["usft", "ftUS", "Foot_US", "US survey foot", "US survey feet"], SURVEY_FOOT),
}
# In m/s².
ACCELERATIONS = {
    **dict.fromkeys(["m/s2", "m/s²", "m s-2"], 1),
    **dict.fromkeys(["Gal", "gals"], 0.01),
    **dict.fromkeys(["mGal", "milligals"], 1e-5),
    **dict.fromkeys(["µm/s²", "um/s2", "gu"], 1e-6),
    **dict.fromkeys(["µGal", "uGal", "microgal"], 1e-8),
}


def read(tmp_path, text, **options):
    return {role: values[0] for role, values in grs80.read_table(saved(tmp_path, "t.csv", text), **options).items()}


@pytest.mark.parametrize(("unit", "metres"), LENGTHS.items())
def test_lengths_in_a_table(unit, metres, tmp_path):
    height = 1234.5 / metres
    in_heading = read(tmp_path, f"lat,lon,h ({unit})\n10,20,{height}\n")
    in_option = read(tmp_path, f"lat,lon,top\n10,20,{height}\n", columns=f"elevation[{unit}]=top")
    assert [in_heading["h"], in_option["elevation"]] == pytest.approx([1234.5] * 2, rel=1e-15)


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("ft", FOOT), ("usft", SURVEY_FOOT)])
def test_the_unit_of_heights_that_state_none(unit, metres, tmp_path):
    assert read(tmp_path, "lat,lon,h\n10,20,1000\n", unit=unit)["h"] == pytest.approx(1000 * metres, rel=1e-15)


@pytest.mark.parametrize(("unit", "size"), ACCELERATIONS.items())
def test_accelerations_in_a_table(unit, size, tmp_path):
    text = f"lat,lon,elevation,gravity ({unit}),faa ({unit})\n45,20,0,{9.8065 / size},{3e-4 / size}\n"
    found = read(tmp_path, text, columns="free_air_anomaly=5")
    assert [found["gravity"], found["free_air_anomaly"]] == pytest.approx([9.8065, 3e-4], rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("unit", "lat", "lon"),
    [
        ("deg", 22.5, -11.2575),
        ("gon", 25, -11.2575 * 400 / 360),
        ("rad", math.pi / 8, math.radians(-11.2575)),
        ("dd.mmss", "22.3000", "-11.1527"),
        ("ddmm.mm", "2230.00", "-1115.45"),
        ("dms", "22:30:00", "-11:15:27"),
    ],
)
def test_angles_in_a_table(unit, lat, lon, tmp_path):
    found = read(tmp_path, f"lat ({unit}),lon ({unit})\n{lat},{lon}\n")
    assert found == pytest.approx({"lat": 22.5, "lon": -11.2575}, rel=1e-15)


def test_degrees_south_and_west(tmp_path):
    assert read(tmp_path, "lat (deg S),lon (deg W)\n33.5,70.25\n") == {"lat": -33.5, "lon": -70.25}


@pytest.mark.parametrize(
    ("unit", "size", "si"),
    [*((unit, size, "m") for unit, size in LENGTHS.items()), ("mGal", 1e-5, "m s-2"), ("milligal", 1e-5, "m s-2")],
)
def test_a_unit_in_a_grids_sidecar(unit, size, si, tmp_path):
    pytest.importorskip("rasterio")
    band = f'<PAMDataset><PAMRasterBand band="1"><UnitType>{unit}</UnitType></PAMRasterBand></PAMDataset>'
    saved(tmp_path, "a.asc.aux.xml", band)
    grid = grs80.read_grid(saved(tmp_path, "a.asc", FILES["a.asc"]))
    np.testing.assert_allclose(grid.values, VALUES * size, rtol=1e-15)
    assert grid.attrs["units"] == si


@pytest.mark.parametrize(
    ("unit", "size", "si"),
    [
        ("meter", 1, "m"),
        ("m", 1, "m"),
        ("mgal", 1e-5, "m s-2"),
        ("m/s**2", 1, "m s-2"),
        ("m**2/s**2", 1, "m2 s-2"),
        ("Eotvos", 1e-9, "s-2"),
        ("arcsec", 4.84813681109536e-6, "radians"),
    ],
)
def test_icgems_units(unit, size, si, tmp_path):
    grid = grs80.read_grid(saved(tmp_path, "a.gdf", FILES["a.gdf"].replace(b"meter", unit.encode())))
    np.testing.assert_allclose(grid.values, VALUES * size, rtol=1e-15)
    assert grid.attrs["units"] == si


@pytest.mark.parametrize(("unit", "metres"), [("meters", 1), ("metres", 1), ("meter", 1), ("m", 1), ("feet", FOOT)])
def test_isgs_units(unit, metres, tmp_path):
    text = FILES["two.isg"].decode().replace("nrows", f"data units : {unit}\nnrows")
    np.testing.assert_allclose(grs80.read_grid(saved(tmp_path, "a.isg", text)).values, VALUES * metres, rtol=1e-15)


@pytest.mark.parametrize(("unit", "per_degree"), [(b"SECONDS", 3600), (b"MINUTES", 60), (b"DEGREES", 1)])
def test_ntv2s_units(unit, per_degree, tmp_path):
    content = bytearray(FILES["little.gsb"].replace(b"SECONDS", unit))
    for record, degrees in enumerate([40, 42, -11.25, -10, 0.5, 0.25], 15):
        struct.pack_into("<d", content, 16 * record + 8, degrees * per_degree)
    assert_is_the_example(grs80.read_grid(saved(tmp_path, "a.gsb", content)))


@pytest.mark.parametrize(("factor", "south", "step"), [(1000, 40, 0.005), (0.001, 40, 2.5)])
def test_byns_scaled_limits(factor, south, step, tmp_path):
    content = bytearray(FILES["little.byn"])
    limits = np.array([south, south + 4 * step, 10, 10 + 5 * step, step, step]) * 3600 * factor
    struct.pack_into("<4i2h", content, 0, *limits.round().astype(int))
    struct.pack_into("<h", content, 50, 1)
    grid = grs80.read_grid(saved(tmp_path, "a.byn", content))
    assert [grid.lat[0], grid.lat[-1], grid.lon[-1]] == pytest.approx([south, south + 4 * step, 10 + 5 * step])


@pytest.mark.parametrize(
    ("code", "metres"), [(9001, 1), (9002, FOOT), (9003, SURVEY_FOOT), (9095, 0.3048007491), (1025, 1e-3), (1033, 0.01)]
)
def test_epsgs_units_in_a_geotiff(code, metres, tmp_path):
    keys = (1, 1, 1, 4, 1024, 0, 1, 2, 1025, 0, 1, 2, 2048, 0, 1, 4326, 4099, 0, 1, code)
    tags = [(33550, "d", 3, (1, 1, 0)), (33922, "d", 6, (0, 0, 0, 10, 40, 0)), (34735, "H", len(keys), keys)]
    pytest.importorskip("tifffile").imwrite(tmp_path / "a.tif", VALUES[::-1], metadata=None, extratags=tags)
    np.testing.assert_allclose(grs80.read_grid(tmp_path / "a.tif").values, VALUES * metres, rtol=1e-15)


@pytest.mark.parametrize(
    ("si", "shown", "factor"), [("m s-2", "mGal", 1e5), ("s-2", "eotvos", 1e9), ("degrees", "arcseconds", 3600)]
)
def test_the_units_of_a_map(si, shown, factor):
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    (image,) = grs80.Grid(VALUES, LAT, LON, attrs={"units": si}).plot(axes).images
    np.testing.assert_allclose(image.get_array(), VALUES * factor, rtol=1e-15)
    assert image.colorbar.ax.get_ylabel() == shown
