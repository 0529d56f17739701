"""GeoTIFFs as GDAL writes them, against GDAL's and PROJ's own reading."""

import itertools
import logging
import shlex
import shutil
import sqlite3
import struct
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from grid_files import saved
from hypothesis import given
from hypothesis import strategies as st
from support import FIXTURES, vgridshift

import grs80
from grs80 import FormatError, read_grid

tifffile = pytest.importorskip("tifffile")
rasterio = pytest.importorskip("rasterio")
pyproj = pytest.importorskip("pyproj")

NUMBERS = itertools.count()
HEIGHTS = np.arange(40 * 50).reshape(40, 50) / 8 + 1
TILES = {"tiled": True, "blockxsize": 16, "blockysize": 16}


def open_new(path, crs="EPSG:4326", dtype="float32", count=1, transform=(0.1, 0, 5, 0, -0.1, 50), **options):
    return rasterio.open(path, "w", "GTiff", 50, 40, count, crs, rasterio.Affine(*transform), dtype, **options)


def write_pages(path, pages, items=""):
    """Each page is its south, west, height and width in degrees, its name and its parent's; it holds its number."""
    keys = (1, 1, 1, 3, 1024, 0, 1, 2, 1025, 0, 1, 2, 2048, 0, 1, 4326)
    with tifffile.TiffWriter(path) as tiff:
        for number, (south, west, height, width, name, parent) in enumerate(pages):
            names = {"grid_name": name, "parent_grid_name": parent}
            own = "".join(f'<Item name="{key}">{value}</Item>' for key, value in names.items() if value)
            tags = [(33550, "d", 3, (1, 1, 0)), (33922, "d", 6, (0, 0, 0, west, south + height, 0))]
            tags += [(34735, "H", 16, keys), (42112, "s", 0, f"<GDALMetadata>{items}{own}</GDALMetadata>")]
            values = np.full((height + 1, width + 1), number, "f4")
            tiff.write(values, photometric="minisblack", metadata=None, extratags=tags)
    return path


@pytest.mark.parametrize("name", ["coglerc.tif", "sparse.tif"])
def test_holes_are_gdals(name):
    with rasterio.open(FIXTURES / "grids" / name) as theirs:
        expected = theirs.read(1, masked=True).filled(np.nan)[::-1]
    assert np.isnan(expected).any()
    np.testing.assert_array_equal(read_grid(FIXTURES / "grids" / name).values, expected)


@pytest.mark.parametrize("layout", [TILES, {"blockysize": 16}, {}], ids=["tiles", "strips", "whole"])
@pytest.mark.parametrize("compress", ["lerc", "lerc_deflate", "lerc_zstd", "deflate", "none"])
@pytest.mark.parametrize(("dtype", "hole"), [("float32", np.nan), ("float64", np.nan), ("int32", -9999)])
def test_holes_in_every_layout(dtype, hole, compress, layout, tmp_path):
    expected = HEIGHTS * 8
    expected[16:32], expected[35:, 45:], expected[3, 4] = np.nan, np.nan, np.nan
    with open_new(tmp_path / "a.tif", dtype=dtype, nodata=hole, compress=compress, sparse_ok=True, **layout) as file:
        file.write(np.nan_to_num(expected, nan=hole).astype(dtype), 1)
    np.testing.assert_array_equal(read_grid(tmp_path / "a.tif").values[::-1], expected)


def test_holes_in_the_second_band_under_lerc(tmp_path):
    expected = np.where(HEIGHTS % 3 == 0, np.nan, HEIGHTS)
    with open_new(tmp_path / "a.tif", count=2, compress="lerc", interleave="band", **TILES) as file:
        file.write(np.stack([expected[::-1], expected]))
        file.set_band_description(2, "geoid_undulation")
    np.testing.assert_array_equal(read_grid(tmp_path / "a.tif").values[::-1], expected)


@pytest.mark.parametrize("layout", [TILES, {}], ids=["tiles", "whole"])
def test_a_file_with_nothing_stored_is_all_holes(layout, tmp_path):
    open_new(tmp_path / "a.tif", sparse_ok=True, **layout).close()
    assert np.isnan(read_grid(tmp_path / "a.tif").values).all()


def with_keys(path, vertical_keys, unit="", citation=""):
    """One node of 100, with keys that GDAL might not write."""
    keys = {1024: 2, 1025: 2, 2048: 4269} | vertical_keys
    directory = [1, 1, 1, len(keys), *(number for key in sorted(keys) for number in (key, 0, 1, keys[key]))]
    item = f'<Item name="UNITTYPE" sample="0" role="unittype">{unit}</Item>' if unit else ""
    tags = [(33550, "d", 3, (1, 1, 0)), (33922, "d", 6, (0, 0, 0, 5, 50, 0)), (34735, "H", len(directory), directory)]
    tags += [(34737, "s", 0, f"{citation}|"), (42112, "s", 0, f"<GDALMetadata>{item}</GDALMetadata>")]
    tifffile.imwrite(path, np.full((1, 1), 100, "f4"), metadata=None, extratags=tags)
    return path


def test_every_vertical_system_has_projs_unit_and_direction(tmp_path):
    with closing(sqlite3.connect(Path(pyproj.datadir.get_data_dir(), "proj.db"))) as database:
        systems = database.execute(
            "SELECT v.code, u.conv_factor, a.orientation FROM vertical_crs v JOIN axis a USING "
            "(coordinate_system_auth_name, coordinate_system_code) JOIN unit_of_measure u ON u.code = a.uom_code "
            "WHERE v.auth_name = 'EPSG'"
        ).fetchall()
    assert len(systems) > 250
    for code, metres, direction in systems:
        grid = read_grid(with_keys(tmp_path / "a.tif", {4096: int(code)}))
        assert (grid.values[0, 0], grid.attrs.get("positive", "up")) == (pytest.approx(100 * metres, 1e-14), direction)


def test_a_system_newer_than_our_list_is_projs_to_explain(tmp_path, monkeypatch):
    path = with_keys(tmp_path / "a.tif", {4096: 10919})
    if "10919" in pyproj.get_codes("EPSG", "VERTICAL_CRS"):
        assert read_grid(path).values[0, 0] == pytest.approx(100 * 1200 / 3937, 1e-14)
        monkeypatch.setitem(sys.modules, "pyproj", None)
    with pytest.raises(FormatError, match=r"EPSG:10919 is not known.*pyproj.*gdal_edit -units"):
        read_grid(path)
    assert read_grid(with_keys(path, {4096: 10919}, "ft")).values[0, 0] == pytest.approx(30.48)


@pytest.mark.parametrize(
    ("keys", "unit", "citation", "outcome"),
    [
        ({4096: 5703, 4099: 9002}, "", "", 30.48),
        ({4096: 32767, 4099: 9002}, "", "NAVD88 (ft)", 30.48),
        ({4096: 6360}, "ft", "", 30.48),
        ({4096: 5703}, "", "Shaft datum", 100),
        ({4096: 6360}, "metre", "", "said to be in 'metre'"),
        ({4099: 9002}, "cm", "", "said to be in 'cm'"),
        ({4096: 6360, 4099: 9001}, "", "", "not in the unit that it states"),
        ({4096: 32767}, "", "NAVD88 height (ftUS)", "has 'ftUS'"),
        ({}, "", 'VERTCS["NAVD_1988",UNIT["Foot_US",0.3048006]]', "has 'Foot'"),
        ({4099: 9014}, "", "", "EPSG:9014 is not known"),
        ({4096: 31999}, "", "", "EPSG:31999 is not known"),
        ({2048: 32767, 2051: 8903}, "", "", "Greenwich"),
    ],
)
def test_what_is_said_of_the_heights_is_read_or_asked_about(keys, unit, citation, outcome, tmp_path):
    path = with_keys(tmp_path / "a.tif", keys, unit, citation)
    if isinstance(outcome, str):
        with pytest.raises(FormatError, match=outcome):
            read_grid(path)
    else:
        assert read_grid(path).values[0, 0] == pytest.approx(outcome, 1e-15)


def test_depths_are_no_geoid(tmp_path):
    with pytest.raises(ValueError, match="depths"):
        grs80.geoid_height(50, 5, geoid=with_keys(tmp_path / "a.tif", {4096: 5715}))


def test_a_geoid_in_projs_profile_states_its_systems(data, tmp_path):
    attrs = read_grid(saved(tmp_path, "a.tif", data("grids/us_noaa_g2018p0.tif").read_bytes() + b"changed")).attrs
    assert (attrs["horizontal_crs"], attrs["vertical_crs"]) == ("EPSG:6319", "EPSG:6641")
    assert "published_as" not in attrs


def test_our_own_file_after_gdal_has_changed_it(tmp_path):
    values = np.arange(3.0 * 37).reshape(3, 37) % 37 % 36
    grs80.Grid(values, [0, 10, 20], np.arange(0, 361, 10), attrs={"vertical_crs": "EPSG:5703"}).write(
        tmp_path / "a.tif"
    )
    with rasterio.open(tmp_path / "a.tif") as whole:
        assert whole.tags()["target_crs_epsg_code"] == "5703"
        with rasterio.open(tmp_path / "b.tif", "w", **whole.profile | {"width": 5}) as part:
            part.update_tags(**whole.tags())
            part.write(whole.read()[..., :5])
            part.units = ["ft"]
    np.testing.assert_array_equal(read_grid(tmp_path / "b.tif").values, values[:, :5] * 0.3048)


@pytest.mark.parametrize(("side", "limit"), [(10**6, "10,000,000,000 nodes"), (50000, "128 MiB plus")])
def test_a_sparse_file_that_is_too_large_is_told_the_limit(side, limit, tmp_path):
    options = {"tiled": True, "blockxsize": 4096, "blockysize": 4096, "sparse_ok": True, "bigtiff": "yes"}
    place = "EPSG:4326", rasterio.Affine(1e-5, 0, 5, 0, -1e-5, 50)
    rasterio.open(tmp_path / "a.tif", "w", "GTiff", side, side, 1, *place, "float32", **options).close()
    for _ in range(2):
        with pytest.raises(FormatError, match=f"past the limit.*{limit}"):
            read_grid(tmp_path / "a.tif")
        saved(tmp_path, "a.tif.aux.xml", (FIXTURES / "grids" / "sidecar.tif.aux.xml").read_bytes())


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4326+5773"])
@pytest.mark.parametrize(("unit", "metres"), [("ftUS", 1200 / 3937), ("feet", 0.3048), ("", 1)])
def test_scale_offset_and_unit(crs, unit, metres, tmp_path):
    with open_new(tmp_path / "a.tif", crs, "int16") as file:
        file.scales, file.offsets, file.units = [0.125], [1], [unit]
        file.write(HEIGHTS * 8 - 8, 1)
    np.testing.assert_allclose(read_grid(tmp_path / "a.tif").values[::-1], HEIGHTS * metres, rtol=1e-15)


def test_a_band_described_as_accuracies_is_no_geoid(tmp_path):
    with open_new(tmp_path / "a.tif") as file:
        file.write(HEIGHTS, 1)
        file.set_band_description(1, "geoid_undulation_accuracy")
    with pytest.raises(ValueError, match="accuracy"):
        grs80.geoid_height(48, 7, geoid=tmp_path / "a.tif")


NAMES = st.sampled_from(["", "", "A", "B", "C"])
PAGES = st.tuples(st.integers(1, 4), st.integers(1, 4), st.integers(1, 6), st.integers(1, 6), NAMES, NAMES)


@pytest.mark.filterwarnings("ignore::grs80.DomainWarning")
@given(pages=st.lists(PAGES.filter(lambda page: not page[4] or page[4] != page[5]), min_size=2, max_size=6))
def test_overlapping_pages_are_projs_and_stay_so_when_written(pages, tmp_path):
    # PROJ compares limits in radians, where rounding decides if a page that shares an edge is inside another.
    pages = [(s + k / 64, w + k / 64, *rest) for k, (s, w, *rest) in enumerate(pages)]
    # It also remembers files by name.
    first, second = (tmp_path / f"{next(NUMBERS)}.tif" for _ in range(2))
    grid = read_grid(write_pages(first, pages))
    grid.write(second)
    lat, lon = (axis.ravel() + 0.5 for axis in np.mgrid[:11, :11])
    expected = vgridshift(first, lat, lon)
    for found in (grid.interpolate(lat, lon), read_grid(second).interpolate(lat, lon), vgridshift(second, lat, lon)):
        np.testing.assert_allclose(found, expected, atol=1e-9)


def test_pages_written_by_the_first_release_keep_their_meaning(tmp_path):
    pages = [(0, 0, 2, 2, "", ""), (1, 1, 2, 2, "", "")]
    path = write_pages(tmp_path / "a.tif", pages, '<Item name="GRS80_ATTRS">{}</Item>')
    assert read_grid(path).interpolate(1.5, 1.5) == 1


def damaged_twins(folder):
    """A good file, and those with damage that tifffile only logs: a lost page, a loop, and an unreadable tag."""
    good = write_pages(folder / "good.tif", [(0, 0, 4, 4, "", ""), (1, 1, 2, 2, "", "")])
    content = good.read_bytes()
    with tifffile.TiffFile(good) as tiff:
        page = tiff.pages[0]
        link, tag = page.offset + 2 + 12 * len(page.tags), page.tags[42112].offset + 8
        edits = [(link, 10**6), (link, page.offset), (tag, 10**6)]
    twins = [content[:at] + struct.pack("<I", value) + content[at + 4 :] for at, value in edits]
    return good, [saved(folder, f"{number}.tif", twin) for number, twin in enumerate(twins)]


def is_accepted(path):
    try:
        return bool(read_grid(path))
    except FormatError:
        return False


def test_threads_do_not_take_each_others_damage(tmp_path):
    good, bad = damaged_twins(tmp_path)
    paths = [path for twin in bad for path in (good, twin)] * 40
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(is_accepted, paths)) == [path == good for path in paths]
    finally:
        sys.setswitchinterval(interval)


def test_damage_is_found_with_logging_off_and_others_logs_are_left_alone(tmp_path, caplog):
    _, bad = damaged_twins(tmp_path)
    logging.disable()
    try:
        assert not any(map(is_accepted, bad))
    finally:
        logging.disable(logging.NOTSET)
    assert not any(map(is_accepted, bad))
    assert not caplog.records
    tifffile.TiffFile(bad[2]).close()
    assert caplog.records


def test_a_projected_raster_is_refused_with_a_command_that_works(tmp_path):
    with open_new(tmp_path / "a dem.tif", "EPSG:32632", transform=(1000, 0, 7e5, 0, -1000, 53e5)) as file:
        file.write(np.full((40, 50), 500), 1)
    with pytest.raises(FormatError, match=r"projected.*gdalwarp -t_srs EPSG:4326") as refusal:
        read_grid(tmp_path / "a dem.tif")
    if shutil.which("gdalwarp"):
        command = str(refusal.value).partition("first: ")[2].replace("\\", "/")
        subprocess.run(shlex.split(command), check=True, capture_output=True, timeout=60)
        with warnings.catch_warnings(action="error"):
            values = read_grid(tmp_path / "a dem_latlon.tif").values
        np.testing.assert_array_equal(np.unique(values), [500, np.nan])


@pytest.mark.parametrize("bigtiff", ["YES", "NO"])
@pytest.mark.parametrize("endianness", ["BIG", "LITTLE"])
def test_both_sizes_of_tiff_in_both_byte_orders(bigtiff, endianness, tmp_path):
    with open_new(tmp_path / "a.tif", bigtiff=bigtiff, endianness=endianness, **TILES) as file:
        file.write(HEIGHTS.astype("f4"), 1)
    np.testing.assert_array_equal(read_grid(tmp_path / "a.tif").values[::-1], HEIGHTS)


def test_a_tile_with_a_place_but_no_bytes_is_a_hole(tmp_path):
    with open_new(tmp_path / "a.tif", **TILES) as file:
        file.write(HEIGHTS.astype("f4"), 1)
    with tifffile.TiffFile(tmp_path / "a.tif", mode="r+b") as tiff:
        sizes = tiff.pages[0].tags["TileByteCounts"]
        sizes.overwrite((0, *sizes.value[1:]))
    expected = HEIGHTS.copy()
    expected[:16, :16] = np.nan
    np.testing.assert_array_equal(read_grid(tmp_path / "a.tif").values[::-1], expected)
