import os
import shutil
import subprocess
import sys
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EDITS, damage, run_python

import grs80

rasterio, pyproj = pytest.importorskip("rasterio"), pytest.importorskip("pyproj")
Affine = rasterio.Affine

GEOGRAPHIC = "EPSG:4326", Affine(0.002, 0, 8, 0, -0.002, 47.5)
UTM = "EPSG:32632", Affine(30, 0, 430_000, 0, -30, 5_250_000)


def write(path, place=UTM, heights=None, prepare=lambda file: None, **profile):
    heights = np.arange(150 * 200, dtype="f4").reshape(150, 200) % 997 + 1 if heights is None else heights
    bands = heights.reshape(-1, *heights.shape[-2:])
    count, height, width = bands.shape
    profile = {"driver": "GTiff", "crs": place[0], "transform": place[1], "dtype": bands.dtype} | profile
    with rasterio.open(path, "w", count=count, height=height, width=width, **profile) as file:
        file.write(bands)
        prepare(file)
    return heights


def read(path, band=1, **options):
    with rasterio.open(path) as file:
        return file.read(band, **options)


def geoid_at_cells(place, shape, geoid="egm96"):
    """With every cell unprojected by PROJ."""
    column, row = np.meshgrid(np.arange(shape[1]) + 0.5, np.arange(shape[0]) + 0.5)
    crs, (a, b, c, d, e, f) = pyproj.CRS(place[0]).to_2d(), place[1][:6]
    inverse = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    lon, lat = inverse.transform(a * column + b * row + c, d * column + e * row + f)
    with warnings.catch_warnings(action="ignore"):
        return grs80.geoid_height(lat, lon, geoid=geoid)


@pytest.fixture
def convert(command):
    return lambda *options, to="elevation": command("heights", "in.tif", "--to", to, "-o", "out.tif", *options)


@pytest.fixture
def rough_geoid(tmp_path, rng):
    """Its slope changes at every node, and it has a hole."""
    values = 47 + rng.normal(0, 0.3, (41, 41)).astype("f4")
    values[3, 3] = np.nan
    grs80.Grid(values, np.linspace(46.8, 47.6, 41), np.linspace(7.8, 8.6, 41)).write(tmp_path / "rough.gtx")
    return tmp_path / "rough.gtx"


@pytest.mark.parametrize(
    "place",
    [
        GEOGRAPHIC,
        UTM,
        ("EPSG:32632", Affine(20, 20, 430_000, 20, -20, 5_250_000)),
        ("EPSG:4326", Affine(1.8, 0, 0, 0, 1.2, -90)),
        ("EPSG:32660", Affine(1000, 0, 700_000, 0, -1000, 1_000_000)),
        ("EPSG:3031", Affine(100, 0, -10_000, 0, -100, 7_000)),
        ("EPSG:3857", Affine(90_000, 0, -9e6, 0, -90_000, 7e6)),
    ],
    ids=["geographic", "utm", "rotated", "global and rising", "antimeridian", "pole", "coarse"],
)
def test_every_cell_is_shifted_and_shifted_back(convert, command, place, monkeypatch):
    monkeypatch.setattr("grs80.files.rasters.converting._CELLS_AT_A_TIME", 9000)
    heights = write("in.tif", place, tiled=True, blockxsize=64, blockysize=64)
    assert convert() == (0, "", "")
    np.testing.assert_allclose(read("out.tif"), heights - geoid_at_cells(place, heights.shape), rtol=0, atol=2e-4)
    assert command("heights", "out.tif", "--to", "h", "-o", "out.tif") == (0, "", "")
    np.testing.assert_allclose(read("out.tif"), heights, rtol=0, atol=2e-4)


@settings(max_examples=25)
@given(st.floats(0.5, 25), st.floats(0, 90), st.floats(-300, 300), st.sampled_from([0.001, 0.3]))
def test_creases_holes_and_edges_of_the_geoid_are_not_smoothed_over(convert, cell, angle, offset, roughness):
    values = 47 + np.random.default_rng(1980).normal(0, roughness, (9, 9))
    values[4, 5] = np.nan
    grs80.Grid(values, np.linspace(46.96, 47.04, 9), np.linspace(8.96, 9.04, 9)).write("small.gtx")
    # The middle of the raster lies near a corner of the hole.
    c, s = cell * np.cos(np.radians(angle)), cell * np.sin(np.radians(angle))
    place = "EPSG:32632", Affine(c, s, 500_000 + offset - 100 * c - 75 * s, s, -c, 5_206_270 - 100 * s + 75 * c)
    write("in.tif", place, np.zeros((150, 200)))
    assert convert("--geoid", "small.gtx", "--keep-going", to="h").status == 0
    found, expected = read("out.tif"), geoid_at_cells(place, (150, 200), "small.gtx")
    # A cell within a centimetre of the hole's edge may fall on either side.
    assert np.count_nonzero(np.isnan(found) != np.isnan(expected)) <= 2
    assert np.nanmax(abs(found - expected), initial=0) < 2e-4


def test_a_raster_that_is_cut_short(convert, tmp_path):
    write("in.tif")
    os.truncate("in.tif", os.path.getsize("in.tif") - 900)
    assert "in.tif: it is damaged or cut short" in convert().messages
    assert os.listdir(tmp_path) == ["in.tif"]


if shutil.which("gdalwarp"):

    @pytest.mark.parametrize(("place", "proj"), [(GEOGRAPHIC, "+proj=longlat"), (UTM, "+proj=utm +zone=32")])
    def test_against_gdalwarp(convert, rough_geoid, place, proj):
        write("in.tif", place)
        systems = "-s_srs", f"{proj} +datum=WGS84", "-t_srs", f"{proj} +datum=WGS84 +geoidgrids=./rough.gtx +vunits=m"
        subprocess.run(
            ["gdalwarp", "-q", "-vshift", "-et", "0", *systems, "in.tif", "gdal.tif"], check=True, timeout=60
        )
        assert convert("--geoid", rough_geoid).status == 0
        np.testing.assert_allclose(read("out.tif"), read("gdal.tif"), rtol=0, atol=3e-4)


def test_all_else_is_kept(convert):
    xmp = '<x:xmpmeta xmlns:x="adobe:ns:meta/"/>'

    def prepare(file):
        file.update_tags(AREA_OR_POINT="Point", SURVEY="2025", TIFFTAG_COPYRIGHT="me")
        file.update_tags(ns="OWN", A="1")
        file.update_tags(ns="xml:XMP", **dict([xmp.split("=")]))
        file.update_tags(2, KIND="bare earth", STATISTICS_MEAN="499")
        file.descriptions, file.units = ("quality", "terrain"), ("", "metre")
        file.scales, file.offsets = (1, 0.5), (0, 100)
        file.build_overviews([2, 4])

    bands = np.stack([np.full((150, 200), 7, "f4"), np.full((150, 200), 500, "f4")])
    bands[1, 0, :2] = -9999, np.nan
    layout = {"tiled": True, "blockxsize": 64, "blockysize": 32, "compress": "deflate", "predictor": 3, "nodata": -9999}
    write("in.tif", UTM, bands, prepare, **layout)
    assert "--band" in convert().error
    assert convert("--band", 2) == (0, "", "")
    with rasterio.open("in.tif") as old, rasterio.open("out.tif") as new:
        assert {**new.profile, "crs": 0} == {**old.profile, "crs": 0}
        for domain in (None, "OWN", "IMAGE_STRUCTURE", "xml:XMP"):
            assert new.tags(ns=domain) == old.tags(ns=domain) != {}
        for name in ("descriptions", "scales", "offsets", "colorinterp"):
            assert getattr(new, name) == getattr(old, name)
        assert (new.tags(2), new.overviews(2), new.units[1]) == ({"KIND": "bare earth"}, [2, 4], "metre")
    np.testing.assert_array_equal(read("out.tif"), bands[0])
    expected = np.where(bands[1] > 0, bands[1] - geoid_at_cells(UTM, (150, 200)) / 0.5, bands[1])
    np.testing.assert_allclose(read("out.tif", 2), expected, rtol=0, atol=2e-4)
    assert read("out.tif", 2, out_shape=(75, 100))[9, 9] == pytest.approx(expected[18, 18], abs=0.01)


def test_masks_and_cloud_optimised_layout_are_kept(convert, tmp_path):
    mask = np.tri(150, 200, dtype=bool)
    write("plain.tif", prepare=lambda file: file.write_mask(mask))
    rasterio.shutil.copy("plain.tif", "in.tif", driver="COG", blocksize=128, compress="lzw")
    assert convert() == (0, "", "")
    with rasterio.open("out.tif") as new:
        assert (new.tags(ns="IMAGE_STRUCTURE")["LAYOUT"], new.block_shapes, new.overviews(1)) == (
            "COG",
            [(128, 128)],
            [2],
        )
        np.testing.assert_array_equal(new.read_masks(1) > 0, mask)
    assert not list(tmp_path.glob(".*"))


def test_files_beside_the_old_output_do_not_outlive_it(convert, tmp_path):
    write("in.tif")
    (tmp_path / "out.tif.aux.xml").write_text("<PAMDataset><SRS>EPSG:4979</SRS></PAMDataset>")
    assert convert().status == 0
    assert sorted(os.listdir(tmp_path)) == ["in.tif", "out.tif"]


@pytest.mark.parametrize(
    ("name", "driver"), [("a.asc", "AAIGrid"), ("a.bil", "EHdr"), ("a.img", "HFA"), ("a.grd", "GSBG")]
)
def test_another_format_becomes_a_geotiff(command, name, driver):
    heights = write(name, driver=driver)
    assert command("heights", name, "--to", "h", "-o", "out.tif").status == 0
    np.testing.assert_allclose(read("out.tif"), heights + geoid_at_cells(UTM, heights.shape), rtol=0, atol=2e-4)


def declared(path):
    with rasterio.open(path) as file:
        crs = pyproj.CRS(file.crs.to_wkt(version="WKT2_2019"))
    return [part.to_epsg() for part in crs.sub_crs_list or [crs]]


@pytest.mark.parametrize(
    ("before", "to", "after"),
    [
        ("EPSG:4326", "elevation", [4326, 5773]),
        ("EPSG:4979", "elevation", [4326, 5773]),
        ("EPSG:4326+5773", "h", [4979]),
        ("EPSG:32632", "elevation", [32632, 5773]),
        ("EPSG:32632+5773", "h", [32632]),
    ],
)
def test_the_vertical_system_is_true_and_a_second_shift_is_refused(convert, command, before, to, after):
    write("in.tif", (before, (UTM if "32632" in before else GEOGRAPHIC)[1]))
    assert convert(to=to) == (0, "", "")
    assert declared("out.tif") == after
    assert "already above" in command("heights", "out.tif", "--to", to, "-o", "again.tif").error
    again = "heights", "out.tif", "--to", to, "-o", "again.tif"
    assert "already above" in command(*again, "--crs", f"EPSG:{after[0]}".replace("4979", "4326")).error
    assert "--height-is wins" in command(*again, "--height-is", "h" if to == "elevation" else "elevation").messages


def test_another_geoid_than_the_declared_one(convert, command, rough_geoid):
    write("in.tif", ("EPSG:32632+3855", UTM[1]))
    assert "EGM2008 height), not EGM96" in convert(to="h").error
    assert "but EGM96 is used" in convert("--geoid", "egm96", to="h").messages
    write("in.tif", ("EPSG:4979", GEOGRAPHIC[1]))
    assert "declares none" in convert("--geoid", rough_geoid).messages
    assert declared("out.tif") == [4326]
    assert (
        "already above the geoid rough.gtx" in command("heights", "out.tif", "--to", "elevation", "-o", "b.tif").error
    )
    assert "--geoid" in command("heights", "out.tif", "--to", "h", "-o", "b.tif").error


def test_feet(convert, command):
    place = "EPSG:6609", Affine(100, 0, 2_100_000, 0, -100, 400_000)
    heights = write("in.tif", place)
    assert "--unit usft" in convert().error
    assert convert("--unit", "usft").status == 0
    expected = heights - geoid_at_cells(place, heights.shape) * 3937 / 1200
    np.testing.assert_allclose(read("out.tif"), expected, rtol=0, atol=2e-4)
    assert command("heights", "out.tif", "--to", "h", "-o", "out.tif").status == 0
    np.testing.assert_allclose(read("out.tif"), heights, rtol=0, atol=3e-4)


def test_whole_numbers_are_rounded_only_on_request(convert):
    heights = np.array([[400, -32768], [0, 32767]], "i2")
    write("in.tif", UTM, heights, nodata=-32768, compress="lzw", predictor=2)
    expected = np.where(heights == -32768, heights, heights - geoid_at_cells(UTM, (2, 2)))
    assert "the result is float32; --round" in convert().messages
    np.testing.assert_allclose(read("out.tif"), expected, rtol=1e-7, atol=1e-4)
    assert convert("--round") == (0, "", "")
    np.testing.assert_array_equal(read("out.tif"), np.rint(expected).astype("i2"), strict=True)
    assert "do not fit int16" in convert("--round", to="h").error


def test_a_height_never_becomes_the_marker_of_no_data(convert):
    grs80.Grid(np.full((2, 2), 48.0), [40, 50], [0, 10]).write("flat.gtx")
    write("in.tif", UTM, np.array([[48, 0]], "f4"), nodata=0)
    assert convert("--geoid", "flat.gtx").status == 0
    assert read("out.tif", masked=True).tolist() == [[pytest.approx(0, abs=1e-5), None]]


@pytest.mark.parametrize("nodata", [None, -9999])
def test_cells_outside_the_geoid_or_in_its_holes(convert, rough_geoid, tmp_path, nodata):
    place = "EPSG:4326", Affine(0.002, 0, 7.7, 0, -0.002, 47)
    heights = write("in.tif", place, nodata=nodata)
    assert "latitude 46.99900, longitude 7.70100 lies outside rough.gtx" in convert("--geoid", rough_geoid).error
    assert sorted(os.listdir(tmp_path)) == ["in.tif", "rough.gtx"]
    expected = heights - geoid_at_cells(place, heights.shape, rough_geoid)
    assert f"{np.isnan(expected).sum():,} cells lie outside" in convert("--geoid", rough_geoid, "--keep-going").messages
    np.testing.assert_array_equal(read("out.tif", masked=True).mask, np.isnan(expected))
    write("in.tif", place, np.where(np.isnan(expected), nodata or np.nan, heights).astype("f4"), nodata=nodata)
    assert convert("--geoid", rough_geoid).status == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-o out.tif", "--to elevation if"),
        ("--to h", "-o FILE.tif"),
        ("--to h -o out.csv", "must end in .tif"),
        ("--to h -o out.tif --columns h=1", "--columns is for tables"),
        ("--to h -o out.tif", "name it with --crs"),
        ("--to h -o out.tif --crs EPSG:4326", "is --crs needed"),
        ("--to h -o out.tif --crs EPSG:32632+5715", "depths"),
    ],
)
def test_refusals(command, options, message):
    write("in.tif", (None, UTM[1]))
    assert message in command("heights", "in.tif", *options.split()).error


@settings(max_examples=int(os.environ.get("GRS80_FUZZ_EXAMPLES", 40)))
@given(edits=EDITS, compress=st.sampled_from(["none", "deflate"]))
def test_damaged_rasters_give_a_raster_or_one_error(convert, tmp_path, edits, compress):
    write("whole.tif", UTM, np.ones((16, 16), "f4"), compress=compress)
    content = damage((tmp_path / "whole.tif").read_bytes(), edits)
    (tmp_path / "in.tif").write_bytes(content)
    outcome = convert()
    assert outcome.messages.count("grs80: error: ") == (outcome.status != 0)
    assert not list(tmp_path.glob(".*"))


if sys.platform == "linux":

    @pytest.mark.parametrize("short_by", [50_000, 10])
    def test_a_full_disk_names_the_file_and_leaves_nothing(convert, tmp_path, short_by):
        import resource

        write("in.tif")
        assert convert().status == 0
        room = os.path.getsize("out.tif") - short_by
        os.remove("out.tif")
        arguments = "-m", "grs80", "heights", "in.tif", "--to", "elevation", "-o", "out.tif"
        done = run_python(
            *arguments, check=False, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
        )
        assert done.stderr.endswith("grs80: error: out.tif: File too large\n")
        assert os.listdir(tmp_path) == ["in.tif"]
