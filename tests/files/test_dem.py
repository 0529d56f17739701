"""DEMs in any system, unit and number of tiles give the same ground."""

import os
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from support import EDITS, damage

import grs80

rasterio, pyproj = pytest.importorskip("rasterio"), pytest.importorskip("pyproj")
Affine = rasterio.Affine


def ground(lat, lon):
    return 500 + 3000 * (lat - 47) + 2000 * ((lon - 9 + 180) % 360 - 180)


def write(path, crs, transform, shape=(40, 60), unit=1.0, heights=ground, **profile):
    """The ground at the cells' centres, by PROJ."""
    column, row = np.meshgrid(np.arange(shape[1]) + 0.5, np.arange(shape[0]) + 0.5)
    system, (a, b, c, d, e, f) = pyproj.CRS(crs).to_2d(), transform[:6]
    inverse = pyproj.Transformer.from_crs(system, system.geodetic_crs, always_xy=True)
    lon, lat = inverse.transform(a * column + b * row + c, d * column + e * row + f)
    profile = {"driver": "GTiff", "dtype": "float64", "crs": crs, "transform": transform} | profile
    with rasterio.open(path, "w", count=1, height=shape[0], width=shape[1], **profile) as file:
        file.write((heights(lat, lon) / unit).astype(profile["dtype"]), 1)
    return path


def assert_is_the_ground(dem, tolerance, heights=ground, most_holes=0.0):
    # The outermost cells are extended flat for half a cell.
    errors = (dem.values - heights(dem.lat[:, None], dem.lon))[3:-3, 3:-3]
    assert np.isnan(errors).mean() <= most_holes
    assert np.nanmax(abs(errors)) < tolerance


UTM = Affine(30, 0, 499_000, 0, -30, 5_206_000)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("crs", "transform"),
    [
        ("EPSG:4326", Affine(0.001, 0, 9, 0, -0.001, 47)),
        ("EPSG:32632", UTM),
        ("EPSG:21781", Affine(25, 0, 718_000, 0, -25, 207_000)),
        ("EPSG:4807", Affine(0.001, 0, 7.4, 0, -0.001, 52.2)),
    ],
)
def test_any_system_on_its_own_datum(crs, transform):
    def in_gon_from_paris(lat, lon):
        return ground(0.9 * lat, 0.9 * lon + 2.33722917)

    write("a.tif", crs, transform, heights=in_gon_from_paris if crs == "EPSG:4807" else ground)
    assert_is_the_ground(grs80.read_dem("a.tif"), 0.005)


def test_feet_and_heights_above_the_ellipsoid():
    def above_ellipsoid(lat, lon):
        return ground(lat, lon) + grs80.geoid_height(lat, lon)

    write("a.tif", "EPSG:32632", UTM, unit=0.3048, heights=above_ellipsoid)
    dem = grs80.read_dem("a.tif", unit="ft", geoid="egm96")
    assert_is_the_ground(dem, 0.005)
    assert "h (ft), in WGS 84 / UTM zone 32N; elevations above EGM96" in dem.attrs["source"]
    write("a.tif", "EPSG:4979", Affine(0.001, 0, 9, 0, -0.001, 47), heights=above_ellipsoid)
    with pytest.raises(grs80.FormatError, match=r"above the ellipsoid.*geoid="):
        grs80.terrain_correction(46.98, 9.03, 500, "a.tif", radius=500)
    assert_is_the_ground(grs80.read_dem("a.tif", geoid="egm96"), 2e-4)


def test_tiles_leave_no_seam_even_in_two_zones():
    names = [write(f"{k}.tif", "EPSG:32632", UTM * Affine.translation(60 * (k % 2), 40 * (k // 2))) for k in range(4)]
    whole = grs80.read_dem(write("whole.tif", "EPSG:32632", UTM, (80, 120)))
    np.testing.assert_allclose(grs80.read_dem(names[::-1]).values, whole.values, rtol=0, atol=1e-6)
    x, y = pyproj.Transformer.from_crs(32632, 32633).transform(498_000, 5_207_000)
    write("around.tif", "EPSG:32633", Affine(90, 0, x - 900, 0, -90, y + 900), (80, 100))
    assert_is_the_ground(grs80.read_dem(["around.tif", "0.tif"], region=(46.98, 47.01, 8.98, 9.02)), 0.5)


def srtm(name, height):
    np.full((1201, 1201), height, ">i2").tofile(name)
    return name


def test_srtm_tiles_across_the_antimeridian_with_sea_between():
    names = srtm("S17E179.hgt", 100), srtm("S17W180.hgt", 200), srtm("S18E179.hgt", -32768)
    dem = grs80.read_dem(names)
    assert dem.values.shape == (2401, 2401) and np.isnan(dem.values).sum() == 1200 * 2401
    part = grs80.read_dem(names, region=(-17.1, -16.9, 179.9, -179.9), sea=True)
    assert part.values.shape == (241, 241)
    assert part.interpolate([-16.95, -16.95, -17.05, -17.05], [179.95, -179.95] * 2).tolist() == [100, 200, 0, 0]


def test_only_the_region_is_read_of_a_dem_too_large_for_memory():
    place = {"crs": "EPSG:4326", "transform": Affine(1e-5, 0, 5, 0, -1e-5, 50), "dtype": "int16", "nodata": -1}
    layout = {"tiled": True, "blockxsize": 2048, "blockysize": 2048, "sparse_ok": True, "bigtiff": "yes"}
    rasterio.open("huge.tif", "w", "GTiff", 10**6, 10**6, 1, **place, **layout).close()
    with pytest.raises(grs80.FormatError, match="limit is 2,000,000,000: give a smaller region="):
        grs80.read_dem("huge.tif")
    assert grs80.read_dem("huge.tif", region=(47, 47.001, 9, 9.001), sea=True).values.tolist() == [[0] * 102] * 102
    with pytest.raises(grs80.FormatError, match="outside the region"):
        grs80.read_dem("huge.tif", region=(9, 10, 47, 48))


@pytest.mark.parametrize("name", ["a.tif", "a.gtx", "a.nc"])
def test_what_read_grid_reads_stays_the_same_also_without_rasterio(name, monkeypatch):
    pytest.importorskip("netCDF4"), pytest.importorskip("tifffile")
    lat, lon = np.linspace(46, 47, 11), np.linspace(8, 10, 21)
    grs80.Grid(ground(lat[:, None], lon) / 8, lat, lon).write(name)
    expected = grs80.read_grid(name).crop(46.25, 46.5, 8.3, 9.01)
    for _ in range(2):
        found = grs80.read_dem(name, region=(46.25, 46.5, 8.3, 9.01))
        np.testing.assert_array_equal(found.values, expected.values)
        np.testing.assert_allclose([*found.lat, *found.lon], [*expected.lat, *expected.lon], rtol=0, atol=1e-12)
        monkeypatch.setitem(sys.modules, "rasterio", None)


def test_what_is_no_dem():
    pytest.importorskip("netCDF4"), pytest.importorskip("tifffile")
    for name, attrs, message in [
        ("a.nc", {"positive": "down"}, "depths"),
        ("a.tif", {"units": "m s-2"}, "no known unit of length"),
        ("a.tif", {"quantity": "geoid_height"}, "is a geoid"),
    ]:
        grs80.Grid(np.ones((3, 3)), [46, 47, 48], [8, 9, 10], attrs=attrs).write(name)
        with pytest.raises(ValueError, match=message):
            grs80.terrain_correction(47, 9, 1, name, radius=6e4)


def test_the_command_takes_tiles_by_a_pattern_and_sea(command):
    for k in range(2):
        write(
            f"t{k}.tif",
            "EPSG:32632",
            UTM * Affine.translation(60 * k, 0),
            heights=lambda lat, _, k=k: 0 * lat - k,
            nodata=-1,
        )
    words = "gravity", "--point", "47.002,9.01,0", "--columns", "lat,lon,elevation", "--radius", 400
    assert command(*words, "--dem", "t?.tif").column("terrain_correction_mgal") == [None]
    assert command(*words, "--dem", "t0.tif", "--dem", "t1.tif", "--dem-sea").column("terrain_correction_mgal") == [0]
    assert "read the DEM from 2 files: elevation (m, assumed) above sea level (assumed)" in command.summary


def test_the_command_overrules_what_a_dem_declares(command):
    with rasterio.open("a.tif", "w", "GTiff", 60, 40, 2, "EPSG:32631", UTM, "float32") as file:
        file.write(np.stack([np.full((40, 60), 900.0), np.full((40, 60), 500.0)]))
        file.update_tags(HEIGHTS_ABOVE="the ellipsoid")
    words = ["gravity", "--point", "47.002,9,500", "--columns", "lat,lon,elevation", "--radius", 400, "--dem", "a.tif"]
    for flag, value in (("--dem-band", 2), ("--dem-height-is", "elevation")):
        assert flag.replace("height-is", "geoid") in command(*words).error
        words += [flag, value]
    assert command(*words).column("terrain_correction_mgal") == [None]
    assert command(*words, "--dem-crs", "EPSG:32632").column("terrain_correction_mgal") == [0]


@pytest.mark.filterwarnings("ignore")
@settings(max_examples=int(os.environ.get("GRS80_FUZZ_EXAMPLES", 15)))
@given(edits=EDITS)
def test_a_damaged_dem_gives_a_grid_or_an_error_that_names_it(tmp_path, edits):
    write("whole.tif", "EPSG:32632", UTM, (6, 6), dtype="int16")
    (tmp_path / "a.tif").write_bytes(damage((tmp_path / "whole.tif").read_bytes(), edits))
    try:
        assert grs80.read_dem("a.tif", region=(46.9, 47.1, 8.9, 9.1)).attrs["units"] == "m"
    except grs80.FormatError as error:
        assert "a.tif" in str(error)
