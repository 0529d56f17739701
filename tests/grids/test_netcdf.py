import gzip
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from grid_files import FILES, LAT, LON, VALUES, assert_is_the_example, saved

import grs80
from grs80 import FormatError, Grid, read_grid

netCDF4 = pytest.importorskip("netCDF4")
xr = pytest.importorskip("xarray")

EXAMPLE = xr.DataArray(VALUES, {"lat": LAT, "lon": LON}, name="N")
VARIANTS = {
    "plain": EXAMPLE,
    "GMT's names": EXAMPLE.rename(lat="y", lon="x").rename("z"),
    "from the north, and transposed": EXAMPLE[::-1].T,
    "with one time": EXAMPLE.expand_dims(time=[0.0]),
    "axes known by their units": EXAMPLE.assign_coords(
        lat=("lat", LAT, {"units": "degrees_north"}), lon=("lon", LON, {"units": "degrees_east"})
    ).rename(lat="j", lon="i"),
    "centimetres": (EXAMPLE * 100).assign_attrs(units="cm"),
    "centimetres as its unit": (EXAMPLE * 100).assign_attrs(unit="cm"),
    "centimetres as its Units": (EXAMPLE * 100).assign_attrs(Units="cm"),
    "packed": ((EXAMPLE - 30) * 8).astype("i2").assign_attrs(scale_factor=0.125, add_offset=30.0),
}


@pytest.mark.parametrize("version", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF4"])
@pytest.mark.parametrize("variant", VARIANTS)
def test_variants(variant, version, tmp_path):
    VARIANTS[variant].to_netcdf(tmp_path / "a.grd", format=version, engine="netcdf4")
    assert_is_the_example(read_grid(tmp_path / "a.grd"))


def test_the_unit_of_the_vertical_system(tmp_path):
    wkt = pytest.importorskip("pyproj").CRS("EPSG:4269+6360").to_wkt()
    crs = xr.DataArray(0, attrs={"grid_mapping_name": "latitude_longitude", "crs_wkt": wkt})
    xr.Dataset({"N": (EXAMPLE * 3937 / 1200).assign_attrs(grid_mapping="crs"), "crs": crs}).to_netcdf(tmp_path / "a.nc")
    np.testing.assert_allclose(read_grid(tmp_path / "a.nc").values, VALUES, rtol=1e-14)
    xr.Dataset({"N": EXAMPLE.assign_attrs(grid_mapping="crs", units="m"), "crs": crs}).to_netcdf(tmp_path / "a.nc")
    with pytest.raises(FormatError, match="said to be in 'm'"):
        read_grid(tmp_path / "a.nc")


def test_a_small_file_that_claims_too_much_is_told_the_limit(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        for name in ("lat", "lon"):
            file.createDimension(name, 10**6)
            file.createVariable(name, "f8", (name,))
        file.createVariable("N", "f4", ("lat", "lon"), chunksizes=(100, 100))
    with pytest.raises(FormatError, match="past the limit of 10,000,000,000 nodes"):
        read_grid(tmp_path / "a.nc")


def test_hdf_gzipped_under_an_accented_name_and_cut(tmp_path):
    EXAMPLE.to_netcdf(tmp_path / "a.nc", engine="netcdf4")
    content = (tmp_path / "a.nc").read_bytes()
    assert_is_the_example(read_grid(saved(tmp_path, "a.nc.gz", gzip.compress(content))))
    assert_is_the_example(read_grid(saved(tmp_path, "géoïde.nc", content)))
    for name in ("b.nc", "é.nc"):
        for size in range(4, len(content), 397):
            with pytest.raises(FormatError, match="cut short"):
                read_grid(saved(tmp_path, name, content[:size]))


@pytest.mark.parametrize("name", ["bushveld_topography.nc", "south-africa-topography-0.1deg.nc"])
def test_published_terrain_is_xarrays_and_no_geoid(name, data):
    grid = read_grid(data(f"terrain/{name}"))
    theirs = xr.load_dataarray(data(f"terrain/{name}"))
    np.testing.assert_array_equal(grid.values, theirs)
    np.testing.assert_allclose(np.r_[grid.lat, grid.lon], np.r_[theirs.latitude, theirs.longitude], atol=1e-9)
    for geoid in (grid, Grid.from_xarray(theirs.assign_attrs(standard_name="height_above_mean_sea_level"))):
        with pytest.raises(ValueError, match="not of the geoid's height"):
            grs80.geoid_height(-25, 28, geoid=geoid)


@pytest.mark.parametrize("mark", [{"_FillValue": -9}, {"missing_value": -9}, {"valid_range": [0, 200]}, {}], ids=str)
def test_holes_however_they_are_marked(mark, tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        for name, axis in {"lat": LAT, "lon": LON}.items():
            file.createDimension(name, axis.size)
            file.createVariable(name, "f4", name)[:] = axis
        grid = file.createVariable("N", "f4", ("lat", "lon"), fill_value=mark.get("_FillValue"))
        grid.setncatts({key: np.float32(value) for key, value in mark.items() if key != "_FillValue"})
        grid[1:] = VALUES[1:]
        if mark:
            grid[0] = -9
    np.testing.assert_array_equal(read_grid(tmp_path / "a.nc").values, [[np.nan] * 6, *VALUES[1:]])


def test_one_of_several_variables_is_never_picked(tmp_path):
    xr.Dataset({"error": EXAMPLE * 0, "N": EXAMPLE}).to_netcdf(tmp_path / "a.nc")
    with pytest.raises(FormatError, match=r"several grids: error, N.*format='netcdf:"):
        read_grid(tmp_path / "a.nc")
    assert_is_the_example(read_grid(tmp_path / "a.nc", format="netcdf:N"))


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (EXAMPLE.assign_coords(lat=("lat", LAT, {"units": "km"})).rename(lat="y"), "projected.*gdalwarp"),
        (EXAMPLE.assign_coords(lat=LAT * 1e5), "projected.*gdalwarp"),
        (EXAMPLE.assign_coords(lat=("lat", LAT, {"standard_name": "grid_latitude"})), "not a latitude"),
        (
            EXAMPLE.assign_coords(crs=((), 0, {"grid_mapping_name": "mercator"})).assign_attrs(grid_mapping="crs"),
            "projected.*gdalwarp -t_srs",
        ),
        (EXAMPLE.assign_coords(lat=[1, 2, 4, 8, 16]), "evenly spaced"),
        (EXAMPLE.expand_dims(time=[0.0, 1.0]), "select one layer"),
        (EXAMPLE.rename(lat="a"), "none of its variables"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_grid_in_degrees(array, message, tmp_path):
    array.to_netcdf(tmp_path / "a.nc")
    with pytest.raises(FormatError, match=message):
        read_grid(tmp_path / "a.nc")


@pytest.mark.parametrize("version", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA"])
def test_a_cut_in_the_last_record_is_caught(version, tmp_path):
    array = EXAMPLE.assign_attrs(history="x" * 9999)
    array.to_netcdf(tmp_path / "a.nc", format=version, engine="netcdf4", unlimited_dims=["lat"])
    content = (tmp_path / "a.nc").read_bytes()
    # The library may leave spare bytes after the last value.
    end = content.index(VALUES[-1].astype(">f8").tobytes()) + VALUES[-1].nbytes
    assert_is_the_example(read_grid(saved(tmp_path, "a.nc.gz", gzip.compress(content))))
    with pytest.raises(FormatError, match="cut short"):
        read_grid(saved(tmp_path, "b.nc", content[: end - 1]))


@pytest.mark.parametrize("position", [12, 52], ids=["dimensions", "attributes"])
def test_a_damaged_count_never_reaches_the_library(position, tmp_path):
    content = FILES["a.nc"][:position] + b"\x08\0\0\0" + FILES["a.nc"][position + 4 :]
    with pytest.raises(FormatError, match="header is damaged"):
        read_grid(saved(tmp_path, "a.nc", content))


def test_a_small_file_that_announces_a_vast_grid_is_refused(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        for name in ("lat", "lon"):
            file.createDimension(name, 10**9)
            file.createVariable(name, "f8", name, chunksizes=[9])
        file.createVariable("N", "f8", ("lat", "lon"), chunksizes=[9, 9])
    with pytest.raises(FormatError, match="past the limit"):
        read_grid(tmp_path / "a.nc")


def test_what_is_written_comes_back_whole_and_opens_in_xarray_and_gdal(tmp_path):
    rasterio = pytest.importorskip("rasterio")
    values = np.where(VALUES == 30, np.nan, VALUES / 7)
    attrs = {"name": "Pérez & co", "units": "m", "cap": 2.5, "degree": 360, "range": [1.5, 2.5]}
    Grid(values, LAT, LON, attrs=attrs | {"scale_factor": 2}).write(tmp_path / "a.nc")
    back = read_grid(tmp_path / "a.nc")
    assert back.attrs == attrs
    with rasterio.open(tmp_path / "a.nc") as gdal:
        assert (gdal.xy(4, 0), gdal.crs.is_geographic) == ((10, 40), True)
        for found in (back.values, xr.load_dataset(tmp_path / "a.nc").z, gdal.read(1)[::-1]):
            np.testing.assert_array_equal(found, values)


def test_a_failed_write_leaves_nothing(tmp_path):
    with pytest.raises(ValueError, match="attribute called"):
        Grid(VALUES, LAT, LON, attrs={"a/b": 1}).write(tmp_path / "a.nc")
    assert os.listdir(tmp_path) == []


def test_threads_may_read_at_once(tmp_path):
    EXAMPLE.to_netcdf(tmp_path / "a.nc", engine="netcdf4")
    with ThreadPoolExecutor(4) as pool:
        for grid in pool.map(read_grid, [tmp_path / "a.nc"] * 40):
            assert_is_the_example(grid)


@pytest.mark.parametrize("dtype", ["i1", "i2", "i4", "f4", "f8"])
def test_each_type_of_netcdf_3_is_read_whole_and_refused_if_cut(dtype, tmp_path):
    values = np.arange(24).reshape(4, 6)
    axes = {"lat": LAT[:4], "lon": LON}
    xr.Dataset(coords=axes).to_netcdf(tmp_path / "a.nc", format="NETCDF3_CLASSIC")
    xr.Dataset({"N": (tuple(axes), values.astype(dtype))}).to_netcdf(tmp_path / "a.nc", "a")
    np.testing.assert_array_equal(read_grid(tmp_path / "a.nc").values, values)
    with pytest.raises(FormatError, match="cut short"):
        read_grid(saved(tmp_path, "b.nc", (tmp_path / "a.nc").read_bytes()[:-1]))
