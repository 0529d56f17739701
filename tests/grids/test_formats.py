import gzip
import os
import struct
import sys
import tracemalloc
import warnings

import grid_files
import numpy as np
import pytest
from grid_files import FILES, LAT, LON, VALUES, assert_is_the_example, saved
from hypothesis import given, settings
from support import EDITS, FIXTURES, damage, run_code, run_program, vgridshift

import grs80
from grs80 import FormatError, Grid, read_grid
from grs80.grids.formats import _common

LAYOUTS = """bigendian bigendian_bigtiff bigtiff bottomup_with_matrix bottomup_with_scale deflate
deflate_floatingpointpredictor float64 in_second_channel int16 int32 nodata pixelisarea pixelispoint uint16
uint16_with_scale_offset uint32 with_overview with_subgrid""".split()  # noqa: SIM905
NATIONAL = """at_bev_GEOID_GRS80_Oesterreich.tif au_ga_AUSGeoid98.tif ca_nrc_HT2_2010v70.tif g2018p0.gtx test_nodata.gtx
us_noaa_g2018p0.tif us_noaa_geoid06_ak_subset_at_antimeridian.tif za_cdngi_sageoid2010.tif""".split()  # noqa: SIM905


CASES = FIXTURES / "grids"
READERS = {".tif": "tifffile", ".asc": "rasterio", ".grd": "rasterio", ".nc": "netCDF4"}


def needs_reader(name):
    if name not in ("ngs.asc", "gsi.asc", "ngs_text.asc") and (module := READERS.get(os.path.splitext(name)[1])):
        pytest.importorskip(module)


@pytest.mark.parametrize("name", [name for name in FILES if name != "a.pgm"])
def test_every_format_plain_gzipped_and_in_capitals(name, tmp_path):
    needs_reader(name)
    assert_is_the_example(read_grid(saved(tmp_path, name, FILES[name])))
    assert_is_the_example(read_grid(saved(tmp_path, name.upper() + ".GZ", gzip.compress(FILES[name]))))


@pytest.mark.parametrize("name", ["a.gri", "gravsoft", "ngs.asc", "gsi.asc", "one.isg", "a.gdf", "a.asc", "text.grd"])
@pytest.mark.parametrize(
    ("ending", "encoding"), [("\r\n", "utf-8-sig"), ("\r", "ascii"), ("\n", "utf-16"), (" \n", "ascii")]
)
def test_text_as_editors_save_it(name, ending, encoding, tmp_path):
    needs_reader(name)
    assert_is_the_example(read_grid(saved(tmp_path, name, FILES[name].decode().replace("\n", ending).encode(encoding))))


@pytest.mark.parametrize("name", NATIONAL + [f"geotiff-layouts/test_vgrid_{layout}.tif" for layout in LAYOUTS])
def test_bilinear_is_projs(name, data, rng):
    needs_reader(name)
    path = data(f"grids/{name}")
    grid = read_grid(path, nodata="reweight")
    lat, lon = rng.uniform(*grid.lat[[0, -1]], 5000), rng.uniform(*grid.lon[[0, -1]], 5000)
    if name.startswith("ca_nrc"):
        # PROJ rounds these scaled integers to float32, which at 49 m moves them by 2e-6 m.
        grid = Grid(grid.values.astype("f4"), grid.lat, grid.lon, nodata="reweight")
    with warnings.catch_warnings(action="ignore", category=grs80.DomainWarning):
        found = grid.interpolate(lat, lon)
    assert np.isfinite(found).sum() > 500
    np.testing.assert_allclose(found, vgridshift(path, lat, (lon + 180) % 360 - 180), rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    "name",
    [
        *NATIONAL[:4],
        "cgg2013ai08_reduced.byn",
        "g2009u01_be_truncated.bin",
        "g2009u01_le_truncated.bin",
        "gnss-network-geoid.gsb",
        "urban-network-geoid.gsb",
        "isg/test.isg",
    ],
)
def test_nodes_are_gdals(name, data):
    rasterio = pytest.importorskip("rasterio")
    needs_reader(name)
    grid = read_grid(data(f"grids/{name}"))
    with rasterio.open(data(f"grids/{name}")) as theirs:
        values = (theirs.read(1, masked=True).astype(float) * theirs.scales[0] + theirs.offsets[0]).filled(np.nan)
        corners = theirs.xy(theirs.height - 1, 0), theirs.xy(0, theirs.width - 1)
    np.testing.assert_allclose(grid.values, values[::-1], rtol=1e-7)
    offsets = np.array([(grid.lon[0], grid.lat[0]), (grid.lon[-1], grid.lat[-1])]) - corners
    assert abs((offsets + 180) % 360 - 180).max() < 2e-6


def test_isg_2_by_cell_edges_in_dms_and_by_nodes_in_degrees(data):
    for name in ("example.1.isg", "example.2.isg"):
        grid = read_grid(data(f"grids/isg/{name}"))
        np.testing.assert_allclose(np.r_[grid.lat, grid.lon], np.r_[120:124, 360:366] / 3, rtol=1e-15)
        assert grid.values[-1, 0] == 30.1234
    for name, message in [("example.3.isg", "sparse"), ("header_dms.isg", "cut short after 0 of 3363701")]:
        with pytest.raises(FormatError, match=message):
            read_grid(data(f"grids/isg/{name}"))


def test_pgm_is_geographiclibs(data, rng):
    path = data("grids/egm84-30.pgm")
    points = rng.uniform((-90, -180), (90, 180), (500, 2))
    expected = run_program("GeoidEval", "-d", path.parent, "-n", path.stem, "-l", rows=points)
    assert abs(grs80.geoid_height(*points.T, geoid=path) - expected).max() < 0.51e-4


def test_gdf_is_converted_to_si(data):
    grid = read_grid(data("models/EGM96_gravity.gdf"))
    assert grid.interpolate(90, -180) == pytest.approx(9.83208154488324071, rel=1e-15)
    assert (grid.attrs["units"], grid.attrs["tide_system"]) == ("m s-2", "tide_free")


@pytest.mark.parametrize("name", ["out.gtx", "out.tif", "OUT.TIFF"])
@pytest.mark.parametrize("west", [10, 179.5, 290])
def test_proj_reads_what_is_written(name, west, tmp_path, rng):
    pytest.importorskip("tifffile")
    values = VALUES.copy()
    values[2, 3] = np.nan
    grid = Grid(values, LAT, LON - 10 + west, nodata="reweight", attrs={"name": "<Pérez & co>", "cap": 2.5})
    grid.write(tmp_path / name)
    back = read_grid(tmp_path / name)
    np.testing.assert_array_equal(back.values, values)
    assert name == "out.gtx" or back.attrs == grid.attrs
    lat, lon = rng.uniform(40, 42, 500), (rng.uniform(west, west + 1.25, 500) + 180) % 360 - 180
    np.testing.assert_allclose(vgridshift(tmp_path / name, lat, lon), grid.interpolate(lat, lon), rtol=0, atol=1e-6)


@pytest.mark.parametrize("name", ["out.gtx", "out.tif"])
@pytest.mark.parametrize("west", [0, -180])
def test_proj_reads_a_global_grid_that_repeats_its_first_column(name, west, tmp_path, rng):
    pytest.importorskip("tifffile")
    values = rng.normal(size=(19, 36)).astype("f4")
    grid = Grid(np.c_[values, values[:, 0]], np.arange(-90, 91, 10), np.arange(0, 361, 10) + west)
    grid.write(tmp_path / name)
    lat, lon = rng.uniform(-90, 90, 500), rng.uniform(-180, 180, 500)
    np.testing.assert_allclose(vgridshift(tmp_path / name, lat, lon), grid.interpolate(lat, lon), rtol=0, atol=1e-6)
    columns = 36 if (name, west) == ("out.gtx", 0) else 37
    np.testing.assert_array_equal(read_grid(tmp_path / name).values, grid.values[:, :columns])


@pytest.mark.parametrize(
    ("version", "step", "rows", "first"),
    [
        (2, "0°01'00\"", 240, 44 + 1 / 120),
        (2, "0.025", 160, 44.0125),
        (1, "0.025", 161, 44),
        (1, "0.016666", 240, 44 + 1 / 120),
    ],
)
def test_isg_limits_are_edges_or_nodes_as_the_step_fits(version, step, rows, first, tmp_path):
    head = f"lat min = 44\nlat max = 48\ndelta lat = {step}\nnrows = {rows}\nISG format = {version}.0\n"
    text = head + "lon min = 5\nlon max = 6\ndelta lon = 1\nncols = 2\nend_of_head\n" + "1 2\n" * rows
    assert read_grid(saved(tmp_path, "a.isg", text.encode())).lat[0] == pytest.approx(first, abs=1e-12)


def test_geotiff_keeps_every_bit_and_subgrids(tmp_path, data):
    pytest.importorskip("tifffile")
    Grid(VALUES / 7, LAT, LON).write(tmp_path / "a.tif")
    np.testing.assert_array_equal(read_grid(tmp_path / "a.tif").values, VALUES / 7)
    nested = read_grid(data("grids/geotiff-layouts/test_vgrid_with_subgrid.tif"))
    nested.write(tmp_path / "b.tif")
    points = np.linspace(*nested.lat[[0, -1]], 31)[:, None], np.linspace(*nested.lon[[0, -1]], 31)
    np.testing.assert_array_equal(read_grid(tmp_path / "b.tif").interpolate(*points), nested.interpolate(*points))


@pytest.mark.parametrize("name", ["written-format-1.gtx", "written-format-1.tif"])
def test_grids_written_by_earlier_releases_open(name):
    needs_reader(name)
    grid = read_grid(FIXTURES / name)
    assert_is_the_example(grid)
    assert name.endswith("gtx") or grid.attrs == {"name": "example"}


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = saved(tmp_path, "a.gtx", b"precious")
    with pytest.raises(ValueError, match="beyond ±1000"):
        Grid(VALUES * 10, LAT, LON).write(path)
    with pytest.raises(ValueError, match="must end in"):
        Grid(VALUES, LAT, LON).write(tmp_path / "a.png")
    assert (os.listdir(tmp_path), path.read_bytes()) == (["a.gtx"], b"precious")


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "tifffile", None)
    with pytest.raises(ImportError, match="geotiff"):
        read_grid(FIXTURES / "written-format-1.tif")


@pytest.mark.parametrize("kind", ["projected", "shift", "Greenwich"])
def test_geotiffs_that_are_no_geoids(kind, tmp_path):
    rasterio = pytest.importorskip("rasterio")
    profile = {"width": 6, "height": 5, "count": 1 + (kind == "shift"), "dtype": "float32"}
    profile |= {
        "crs": f"EPSG:{32632 if kind == 'projected' else 4805 if kind == 'Greenwich' else 4326}",
        "transform": rasterio.Affine(1, 0, 5, 0, -1, 9),
    }
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", **profile) as file:
        file.write(VALUES, 1)
    with pytest.raises(FormatError, match=kind):
        read_grid(tmp_path / "a.tif")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.gsb", grid_files.ntv2(target=b"GDA2020"), "horizontal shift"),
        ("a.gtx", b"", "empty"),
        ("a.gtx", b"<html>" + b"404 Not Found " * 9, "an HTML page.*Grids are read from"),
        ("a.gtx", struct.pack(">4d2i", 0, 0, 1e-4, 1e-4, 90000, 90000), "cut short"),
        ("a.gtx", FILES["big.bin"], "wrong format"),
        ("a.gtx.gz", gzip.compress(FILES["a.gtx"])[:-20], "cut short"),
        ("a.gri", b"0 80 0 100 1e-3 1e-3\n1 2 3\n", "cut short after 3"),
        ("a.gri", FILES["a.gri"].replace(b"34.5000", b"34.5x00"), "line 5.*not a number"),
        ("a.gri", b"6000000 6100000 500000 600000 1000 1000\n", "projected"),
        ("ngs.asc", FILES["ngs.asc"] + b"1\n", "more follows"),
        ("ngs.asc", FILES["ngs.asc"].replace(b"0.500000", b"1000"), "not those of a grid in degrees"),
        ("a.gtx", FILES["a.gtx"] + b"\1" * 4, "wrong format"),
        ("a.gtx", grid_files.ngs(">")[:-4] + bytes(4), "wrong format"),
        ("a.dac", bytes(2 * 721 * 1440 - 2), "cut short"),
        ("a.dac", b"ab" * 721 * 1440, "not geoid heights"),
        ("a.tif", b"version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n", "Git LFS pointer"),
        ("a.gri", b"\n<!DOCTYPE html>\n<html lang=en>", "an HTML page"),
        ("a.bin", b'<?xml version="1.0"?>\n<Error><Code>AccessDenied</Code></Error>', "XML, such as the error"),
        ("a.gtx", b"404: Not Found", "failed download"),
        ("a.zip", b"PK\3\4" + bytes(99), "zip archive"),
        ("a.gfc", b"radius 1\nend_of_head\ngfc 0 0 1 0\n", "read_model"),
        ("a.png", b"\0" * 99, "not a known grid format"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files(name, content, message, tmp_path):
    needs_reader(name)
    with pytest.raises(FormatError, match=f"{name}: .*{message}"):
        read_grid(saved(tmp_path, name, content))


@pytest.mark.parametrize("name", [*FILES, "a.tif"])
def test_every_cut_is_caught(name, tmp_path):
    needs_reader(name)
    content = FILES.get(name) or (FIXTURES / "written-format-1.tif").read_bytes()
    for size in range(len(content) - 1):
        with pytest.raises(FormatError):
            read_grid(saved(tmp_path, name, content[:size]))


TOO_LARGE = {
    "a.gtx": struct.pack(">4d2i", 0, 0, 1e-5, 1e-5, 10**6, 10**6),
    "a.bin": struct.pack("<4d3i", 0, 0, 1e-8, 1e-5, 10**9, 1, 1),
    "a.pgm": FILES["a.pgm"].replace(b"6 5", b"1000000 1000000"),
    "ngs.asc": FILES["ngs.asc"].replace(b" 5 6 ", b" 1000000 1000000 "),
    "gravsoft": b"0 10 0 10 1e-5 1e-5\n1 2 3\n",
    "a.isg": FILES["two.isg"].replace(b"= 5\n", b"= 1000000\n").replace(b"= 6\n", b"= 1000000\n"),
    "a.gdf": FILES["a.gdf"].replace(b"s 5", b"s 1000000").replace(b"s 6", b"s 1000000"),
    "a.asc": FILES["a.asc"].replace(b"ncols 6\nnrows 5", b"ncols 1000000\nnrows 1000000"),
    "tall.asc": FILES["a.asc"].replace(b"nrows 5", b"nrows 2000000000"),
    "a.grd": FILES["text.grd"].replace(b"6 5", b"1000000 1000000"),
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_header_that_claims_too_much_is_told_the_limit(name, tmp_path):
    needs_reader(name)
    with pytest.raises(FormatError, match="past the limit of 10,000,000,000 nodes"):
        read_grid(saved(tmp_path, name, TOO_LARGE[name]))


def test_text_that_is_too_long_is_not_read(tmp_path, monkeypatch):
    monkeypatch.setattr(_common, "LONGEST_TEXT", 100)
    for name, content in [*((name, FILES[name]) for name in ("a.gri", "ngs.asc")), ("a.xyz", "1 2 3\n" * 99)]:
        with pytest.raises(FormatError, match=r"past the limit of \d+ GiB"):
            read_grid(saved(tmp_path, name, content))


def test_ngas_text_grid_needs_no_suffix(data, tmp_path):
    path = saved(tmp_path, "egm96.txt", data("grids/WW15MGH.GRD.gz").read_bytes())
    assert read_grid(path).interpolate(90, 0) == 13.606


@pytest.mark.parametrize(
    ("head", "step"),
    [
        ("  20.00000 120.00000 0.016667 0.025000 1801 2 1 ver2.2          \r", 1 / 60),
        ("20 120 0.016666 0.025 1801 2 1", 1 / 60),
        ("20 120 0.0167 0.025 1801 2 1", 1 / 60),
        ("20 120 0.016700 0.025 1801 2 1", 0.0167),
        ("20 120 0.02 0.025 1801 2 1", 0.02),
        ("  20.0000000000000  120.000000000000  1.666666666666667E-002\n  2.5D-02  1801  2  1", 1 / 60),
    ],
)
def test_ngs_text_has_exact_steps_and_its_holes(head, step, tmp_path):
    grid = read_grid(saved(tmp_path, "a.txt", f"{head}\n" + " 999.0000  36.5000\n" + "-100.1234-101.0000\n" * 1800))
    np.testing.assert_allclose([grid.lat[-1], grid.lon[-1]], [20 + 1800 * step, 120.025], rtol=1e-15)
    np.testing.assert_array_equal(grid.values[:2], [[np.nan, 36.5], [-100.1234, -101]])


def test_ngs_text_is_the_binary_file_of_the_same_model(data, tmp_path):
    binary = read_grid(data("grids/g2018p0.gtx"))
    head = f"15.0 291.0 0.16666666666667E-01 0.16666666666667E-01 {binary.lat.size} {binary.lon.size} 1\n"
    text = read_grid(saved(tmp_path, "g2018p0.asc", head + "".join(map("{:9.4f}\n".format, binary.values.flat))))
    assert text.interpolate(18.2, -66.4) == pytest.approx(binary.interpolate(18.2, -66.4), abs=5e-5)
    assert (text.attrs["horizontal_crs"], text.attrs["vertical_crs"]) == ("EPSG:6319", "EPSG:6641")


def test_japans_isg_files(data, tmp_path):
    """GSI's header, on fewer rows."""
    head = data("grids/isg/header_dms.isg").read_text("utf-8").replace("50°00'", "15°02'").replace("2101", "3")
    grid = read_grid(saved(tmp_path, "a.isg", head + "".join(f" {row}.0000" * 1601 + "\n" for row in (32, 31, 30))))
    assert (grid.interpolate(15 + 0.5 / 60, 160), grid.attrs["horizontal_crs"]) == (pytest.approx(30.5), "EPSG:6668")


def test_gtx_warns_of_a_unit_that_it_cannot_state(tmp_path):
    with pytest.warns(UserWarning, match="cannot state the unit ft"):
        Grid(VALUES, LAT, LON, attrs={"units": "ft"}).write(tmp_path / "a.gtx")


def test_a_gzip_bomb_is_stopped(tmp_path):
    path = saved(tmp_path, "a.gtx.gz", gzip.compress(bytes(1 << 24)) * 200)
    tracemalloc.start()
    with pytest.raises(FormatError, match="unpacks past the limit"):
        read_grid(path)
    assert tracemalloc.get_traced_memory()[1] < 300e6
    tracemalloc.stop()


@pytest.mark.parametrize("name", [*FILES, "a.tif"])
@settings(max_examples=int(os.environ.get("GRS80_FUZZ_EXAMPLES", 100)))
@given(edits=EDITS)
def test_damaged_files_give_a_grid_or_a_format_error(name, tmp_path, edits):
    needs_reader(name)
    content = FILES.get(name) or (FIXTURES / "written-format-1.tif").read_bytes()
    try:
        grid = read_grid(saved(tmp_path, name, damage(content, edits)))
    except FormatError as error:
        assert name in str(error)
    else:
        assert grid.values.shape == (grid.lat.size, grid.lon.size)
        with warnings.catch_warnings(action="ignore", category=grs80.DomainWarning):
            assert grid.interpolate(grid.lat[:, None], grid.lon).shape == grid.values.shape


@pytest.mark.parametrize(
    ("name", "lat", "lon", "expected"),
    [
        *((name, 51.5, 11.5, 45) for name in ("acc.tif", "finefirst.tif", "overlap.tif", "sparse.tif", "surfer.grd")),
        ("f64.gtx", 51.5, 11.5, 45),
        ("pad.gtx", 51.5, 11.5, 45),
        ("ftcrs.tif", 51.5, 11.5, 100 * 1200 / 3937),
        ("nonl.gri", 52.5, 11.5, 45.123),
        ("geoid_xyz.txt", 47.5, 8.5, 48),
        ("ngs_text.asc", 40.3, -89.5, -32),
    ],
)
def test_files_that_are_easily_misread(name, lat, lon, expected):
    needs_reader(name)
    assert grs80.geoid_height(lat, lon, geoid=CASES / name) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize(
    ("name", "said"),
    [("not_a_geoid.gdf", "topography"), ("dem.byn", "elevation"), ("err.byn", "error"), ("vo_notype.tif", "offsets")],
)
def test_what_says_it_is_no_geoid_is_read_but_refused_as_one(name, said, tmp_path):
    pytest.importorskip("tifffile")
    grid = read_grid(CASES / name)
    assert np.isfinite(grid.values).all()
    grid.write(tmp_path / "a.tif")
    assert b"geoid_undulation" not in (tmp_path / "a.tif").read_bytes()
    for geoid in (CASES / name, grid, tmp_path / "a.tif"):
        with pytest.raises(ValueError, match=said):
            grs80.geoid_height(grid.lat[0], grid.lon[0], geoid=geoid)


@pytest.mark.parametrize("name", ["a.gri", "one.isg", "a.asc"])
def test_text_may_end_in_a_hole_with_no_line_end(name, tmp_path):
    needs_reader(name)
    content = FILES[name].rpartition(b" ")[0] + (b" 9999" if name == "a.gri" else b" -9999")
    assert np.argwhere(np.isnan(read_grid(saved(tmp_path, name, content)).values)).tolist() == [[0, 5]]


@pytest.mark.parametrize("hole", [-88.8888, np.float32(-88.8888)])
def test_holes_in_a_gtx_of_float64(hole, tmp_path):
    content = FILES["a.gtx"][:40] + np.where(VALUES == 30, float(hole), VALUES / 7).astype(">f8").tobytes()
    np.testing.assert_array_equal(
        read_grid(saved(tmp_path, "a.gtx", content)).values.flat, [np.nan, *VALUES.flat[1:] / 7]
    )


def test_ngas_binary_grid_is_its_text_grid_in_centimetres(data, tmp_path):
    path, text = data("grids/WW15MGH.DAC.gz"), read_grid(data("grids/WW15MGH.GRD.gz"))
    grid = read_grid(path)
    # Half a centimetre, and the last place of the text.
    assert np.rint(1000 * abs(grid.values - text.values[:, :-1])).max() <= 5 + 1
    np.testing.assert_array_equal(np.r_[grid.lat, grid.lon], np.r_[text.lat, text.lon[:-1]])
    swapped = np.frombuffer(gzip.decompress(path.read_bytes()), "i2").byteswap().tobytes()
    np.testing.assert_array_equal(read_grid(saved(tmp_path, "a.dac", swapped)).values, grid.values)


def test_format_overrides_the_suffix(tmp_path):
    assert_is_the_example(read_grid(saved(tmp_path, "a.bin", FILES["a.gtx"]), format="gtx"))
    assert_is_the_example(read_grid(saved(tmp_path, "a.txt", FILES["a.gri"]), format="GRAVSOFT"))
    assert_is_the_example(read_grid(saved(tmp_path, "a", FILES["big.bin"]), format=".bin"))
    with pytest.raises(ValueError, match="format must be one of gtx, geotiff"):
        read_grid(tmp_path / "a", format="shapefile")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("a.asc", b"34.5000", b"n/a", "line 11.*not a number"),
        ("a.asc", b"nrows 5", b"nrows 4", "more follows"),
        ("a.asc", b"ncols 6\nnrows 5", b"ncols 90000\nnrows 90000", "cut short"),
        ("a.asc", b"yllcorner 39.75", b"yllcorner 5200000", "gdalwarp -s_srs"),
        ("text.grd", b"34.5000", b"34.5x00", "line 7.*not a number"),
    ],
)
def test_what_gdal_would_read_past(name, old, new, message, tmp_path):
    needs_reader(name)
    with pytest.raises(FormatError, match=message):
        read_grid(saved(tmp_path, name, FILES[name].replace(old, new)))


def test_an_esri_grid_keeps_its_digits_and_heeds_its_prj(tmp_path):
    rasterio = pytest.importorskip("rasterio")
    path = saved(tmp_path, "a.asc", FILES["a.asc"].replace(b"30.0000", b"30.123456789"))
    saved(tmp_path, "a.prj", rasterio.CRS.from_epsg(4326).to_wkt(version="WKT1_ESRI"))
    assert read_grid(path).values[0, 0] == 30.123456789
    saved(tmp_path, "a.prj", rasterio.CRS.from_epsg(32632).to_wkt(version="WKT1_ESRI"))
    with pytest.raises(FormatError, match=r"projected.*gdalwarp -t_srs"):
        read_grid(path)


@pytest.mark.parametrize(
    ("prj", "metres"),
    [
        ('{},VERTCS["NAVD_1988",VDATUM["NAVD_1988"],PARAMETER["Direction",1.0],UNIT["Foot",0.3048]]', 0.3048),
        ("Projection GEOGRAPHIC\nDatum NAD83\nZunits FEET\nUnits DD\nParameters\n", 0.3048),
        ("Projection GEOGRAPHIC\nDatum NAD83\nZunits NO\nUnits DD\nParameters\n", 1),
    ],
)
def test_an_esri_grid_is_in_the_unit_of_its_prj(prj, metres, tmp_path):
    rasterio = pytest.importorskip("rasterio")
    saved(tmp_path, "a.prj", prj.format(rasterio.CRS.from_epsg(4269).to_wkt(version="WKT1_ESRI")))
    np.testing.assert_allclose(read_grid(saved(tmp_path, "a.asc", FILES["a.asc"])).values, VALUES * metres, rtol=1e-15)


def test_surfers_blanks_are_holes(tmp_path):
    needs_reader("text.grd")
    grid = read_grid(saved(tmp_path, "a.grd", FILES["text.grd"].replace(b"30.0000", b"1.70141e+038")))
    assert np.argwhere(np.isnan(grid.values)).tolist() == [[0, 0]]


@pytest.mark.parametrize("name", ["a.gtx", "a.tif", "a.nc"])
def test_a_large_file_in_use_can_be_replaced_and_deleted(name, tmp_path, monkeypatch):
    """Windows forbids both while a file is open or mapped."""
    needs_reader(name)
    from grs80.grids.formats import _geotiff

    monkeypatch.setattr(_geotiff, "FREE_BYTES", 0)  # so that it is written uncompressed
    path, axis = tmp_path / name, np.arange(1500) / 100
    Grid(np.full((1500, 1500), 7), axis, axis).write(path)
    grid = read_grid(path)
    grid.write(path)
    assert grs80.geoid_height(1, 1, geoid=path) == 7
    Grid(VALUES, LAT, LON).write(path)
    assert grs80.geoid_height(40, 10, geoid=path) == 30
    path.unlink()
    assert grid.interpolate(1, 1) == 7


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_one_minute_grid_is_mapped_not_read(tmp_path):
    with open(tmp_path / "a.gtx", "wb") as file:
        file.write(struct.pack(">4d2i", -90, -180, 1 / 60, 1 / 60, 10801, 21600))
        file.seek(40 + 4 * 10801 * 21600 - 4)
        file.write(struct.pack(">f", 7))
    code = """
        import grs80
        peak = lambda: int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])
        before = peak()
        print(grs80.geoid_height(90, 180 - 1 / 60, geoid='a.gtx'), peak() - before < 50_000)
    """
    assert run_code(code, cwd=tmp_path).stdout == "7.0 True\n"


@pytest.mark.parametrize(("kind", "name"), [(2, "deflections"), (3, "deflections"), (4, "gravity"), (8, "currents")])
def test_a_byn_of_another_quantity_is_refused(kind, name, tmp_path):
    content = bytearray(FILES["little.byn"])
    content[22] = kind
    with pytest.raises(FormatError, match=name):
        read_grid(saved(tmp_path, "a.byn", content))
