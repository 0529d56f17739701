"""Holes, scales and units that stand outside the values: in a mask, a sidecar, or a rounded or missing nodata value."""

import gzip
import os
import sys
import warnings

import numpy as np
import pytest
from grid_files import FILES, LAT, LON, VALUES, assert_is_the_example, saved
from hypothesis import given, settings
from support import EDITS, FIXTURES, damage

import grs80
from grs80 import FormatError, read_grid

pytest.importorskip("tifffile")
pytest.importorskip("netCDF4")
rasterio = pytest.importorskip("rasterio")

HOLES = (VALUES == 30) | (VALUES > 120)
WITH_HOLES = np.where(HOLES, np.nan, VALUES)
STATISTICS = '<Histograms/><Metadata><MDI key="STATISTICS_MAXIMUM">135</MDI></Metadata>'
EVERYTHING = "<NoDataValue>3.0E+01</NoDataValue><Offset>1</Offset><Scale>2</Scale><UnitType>ft</UnitType>"


def sidecar(band, dataset=""):
    return f'<PAMDataset>{dataset}<PAMRasterBand band="1">{band}</PAMRasterBand></PAMDataset>'


def geotiff(path, values=VALUES, dtype="float32", mask=None, internal=True, crs="EPSG:4326", **options):
    planes = np.reshape(values, (-1, *VALUES.shape))
    place = crs, rasterio.Affine(0.25, 0, 9.875, 0, -0.5, 42.25)
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=internal),
        rasterio.open(path, "w", "GTiff", 6, 5, len(planes), *place, dtype, **options) as file,
    ):
        file.write(planes[:, ::-1].astype(dtype))
        if mask is not None:
            file.write_mask(~mask[::-1])
    return path


def example(folder, name):
    return (
        geotiff(folder / name)
        if name == "a.tif"
        else saved(folder, name, FILES[name].replace(b"NODATA_value -9999\n", b""))
    )


@pytest.mark.parametrize("name", ["sidecar.tif", "rounded_nodata.tif"])
def test_a_hole_is_where_gdal_has_one(name):
    path = FIXTURES / "grids" / name
    with rasterio.open(path) as theirs:
        np.testing.assert_array_equal(read_grid(path).values[::-1], theirs.read(1, masked=True).filled(np.nan))
    with pytest.warns(grs80.DomainWarning):
        assert np.isnan(grs80.geoid_height(47, 8, geoid=path))


@pytest.mark.parametrize(
    ("dtype", "stored", "declared"),
    [
        ("float64", np.float32(-88.8888), -88.8888),
        ("float64", -(2**31), 1 - 2**31),
        ("float64", np.finfo("f4").min, -3.4028e38),
        ("float32", np.finfo("f4").max, None),
        ("float32", np.finfo("f4").min, -9999),
    ],
)
def test_a_rounded_nodata_value(dtype, stored, declared, tmp_path):
    path = geotiff(tmp_path / "a.tif", np.where(HOLES, float(stored), VALUES), dtype, nodata=declared)
    np.testing.assert_array_equal(read_grid(path).values, WITH_HOLES)


def test_a_usual_mark_is_a_hole_with_a_warning_unless_other_values_come_near(tmp_path):
    marked = np.where(HOLES, -9999, VALUES)
    saved(tmp_path, "a.nc", FILES["a.nc"][:256] + marked.astype(">f8").tobytes())
    for path in (geotiff(tmp_path / "a.tif", marked), tmp_path / "a.nc"):
        with pytest.warns(UserWarning, match="no nodata value, but 4 of its nodes hold -9999"):
            np.testing.assert_array_equal(read_grid(path).values, WITH_HOLES)
    trench = np.where(VALUES == 32, -9500, marked)
    grs80.Grid(marked, LAT, LON).write(tmp_path / "own.tif")
    with warnings.catch_warnings(action="error"):
        np.testing.assert_array_equal(read_grid(geotiff(tmp_path / "a.tif", trench)).values, trench)
        np.testing.assert_array_equal(read_grid(tmp_path / "own.tif").values, marked)


@pytest.mark.parametrize("internal", [True, False])
@pytest.mark.parametrize(("dtype", "crs", "metres"), [("float32", 4326, 1), ("int16", "4269+6360", 1200 / 3937)])
def test_a_mask_and_a_nodata_value_both_make_holes(internal, dtype, crs, metres, tmp_path):
    path = geotiff(tmp_path / "a.tif", VALUES * 8, dtype, VALUES > 120, internal, f"EPSG:{crs}", nodata=240)
    assert (tmp_path / "a.tif.msk").exists() != internal
    np.testing.assert_allclose(read_grid(path).values, WITH_HOLES * 8 * metres, rtol=1e-14)
    if internal:
        packed = saved(tmp_path, "a.tif.gz", gzip.compress(path.read_bytes()))
        np.testing.assert_array_equal(read_grid(packed).values, read_grid(path).values)


@pytest.mark.parametrize("dtype", ["uint16", "float32"])
def test_an_alpha_band_is_a_mask(dtype, tmp_path):
    path = geotiff(tmp_path / "a.tif", [VALUES * 8, 255 * ~HOLES], dtype, alpha="YES")
    np.testing.assert_array_equal(read_grid(path).values, WITH_HOLES * 8)


@pytest.mark.parametrize("name", ["a.tif", "a.gtx", "a.asc"])
def test_a_sidecar_gives_holes_scale_offset_and_unit(name, tmp_path):
    path = example(tmp_path, name)
    saved(tmp_path, f"{name}.aux.xml", sidecar(EVERYTHING))
    with rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO"):
        grid = read_grid(path)
    np.testing.assert_allclose(grid.values, np.where(VALUES == 30, np.nan, 2 * VALUES + 1) * 0.3048, rtol=1e-15)
    np.testing.assert_allclose(np.r_[grid.lat, grid.lon], np.r_[LAT, LON], rtol=1e-15)


def test_a_sidecar_can_move_a_grid_or_say_that_it_is_no_geoid(tmp_path):
    path = geotiff(tmp_path / "a.tif")
    moved = "<GeoTransform>19.875, 0.25, 0, 42.25, 0, -0.5</GeoTransform>"
    saved(tmp_path, "a.tif.aux.xml", sidecar("<Description>accuracy</Description>", moved))
    assert read_grid(path).lon[0] == 20
    with pytest.raises(ValueError, match="accuracy"):
        grs80.geoid_height(40, 20, geoid=path)
    saved(tmp_path, "a.tif.aux.xml", sidecar("", "<SRS>EPSG:32632</SRS>"))
    with pytest.raises(FormatError, match="projected"):
        read_grid(path)


@pytest.mark.parametrize("name", ["a.tif", "a.gtx"])
def test_only_a_sidecar_that_matters_needs_gdal(name, tmp_path, monkeypatch):
    path = example(tmp_path, name)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    saved(tmp_path, f"{name}.aux.xml", sidecar(STATISTICS + "<UnitType>metre</UnitType>"))
    assert_is_the_example(read_grid(path))
    saved(tmp_path, f"{name}.aux.xml", sidecar("<Scale>2</Scale>"))
    with pytest.raises(ImportError, match=rf"sidecar {name}.aux.xml.*grs80\[raster\]"):
        read_grid(path)


@pytest.mark.parametrize(
    ("name", "suffix", "content", "message"),
    [
        ("a.tif", ".aux.xml", sidecar(EVERYTHING)[:-20], "sidecar a.tif.aux.xml is damaged"),
        ("a.tif", ".aux.xml", sidecar("", '<Metadata><MDI key="OVERVIEW_FILE">b</MDI></Metadata>'), "further file"),
        ("a.tif", ".msk", "<VRTDataset/>", "a.tif.msk.*not a TIFF"),
        ("a.tif", ".msk", b"II*\0" + bytes(40), "cannot use its mask"),
        ("two.isg", ".aux.xml", sidecar(EVERYTHING), "this format does not take"),
        ("a.nc", ".aux.xml", sidecar(EVERYTHING), "this format does not take"),
    ],
    ids=["cut", "pointing on", "no TIFF", "empty mask", "ISG", "netCDF"],
)
def test_a_sidecar_is_never_passed_over(name, suffix, content, message, tmp_path):
    saved(tmp_path, name + suffix, content)
    with pytest.raises(FormatError, match=message):
        read_grid(example(tmp_path, name))


def test_the_sidecar_of_a_gzipped_grid_is_not_passed_over(tmp_path):
    saved(tmp_path, "a.gtx.gz.aux.xml", sidecar(EVERYTHING))
    with pytest.raises(FormatError, match="unpack the grid"):
        read_grid(saved(tmp_path, "a.gtx.gz", gzip.compress(FILES["a.gtx"])))


def test_a_sidecar_that_comes_changes_or_goes_is_noticed(tmp_path):
    path = geotiff(tmp_path / "a.tif")
    assert [grs80.geoid_height(40, 10, geoid=path) for _ in range(2)] == [30, 30]
    saved(tmp_path, "a.tif.aux.xml", sidecar("<Scale>2</Scale>"))
    assert grs80.orthometric_height(40, 10, 0, geoid=path) == -60
    assert [grs80.geoid_height(40, 10, geoid=path) for _ in range(2)] == [60, 60]
    saved(tmp_path, "a.tif.aux.xml", sidecar("<Scale>0.5</Scale>"))
    assert grs80.geoid_height(40, 10, geoid=path) == 15
    (tmp_path / "a.tif.aux.xml").unlink()
    assert grs80.geoid_height(40, 10, geoid=path) == 30


def test_writing_over_a_grid_removes_its_sidecars(tmp_path):
    path = geotiff(tmp_path / "a.tif", mask=HOLES, internal=False)
    saved(tmp_path, "a.tif.aux.xml", sidecar(EVERYTHING))
    grs80.Grid(VALUES, LAT, LON).write(path)
    assert_is_the_example(read_grid(path))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("part", ["a.tif", "a.tif.msk", "a.tif.aux.xml", "internal.tif"])
@settings(max_examples=int(os.environ.get("GRS80_FUZZ_EXAMPLES", 40)))
@given(edits=EDITS)
def test_damage_gives_a_grid_or_a_format_error(part, tmp_path_factory, edits):
    folder = tmp_path_factory.mktemp("damaged")
    path = geotiff(folder / f"{part.partition('.')[0]}.tif", mask=HOLES, internal=part == "internal.tif")
    saved(folder, "a.tif.aux.xml", sidecar(EVERYTHING))
    saved(folder, part, damage((folder / part).read_bytes(), edits))
    try:
        grid = read_grid(path)
    except FormatError as error:
        assert path.name in str(error)
    else:
        assert grid.values.shape == (grid.lat.size, grid.lon.size)
