"""Heights through the geoid's frame, and from one geoid to another, against PROJ."""

import datetime
import pathlib
import re

import numpy as np
import pytest

import grs80

pyproj, rasterio, laspy = (pytest.importorskip(name) for name in ("pyproj", "rasterio", "laspy"))
pytest.importorskip("tifffile")

# The centres of a raster of 2 by 2 cells in Colorado.
LON, LAT = np.array([-104.95, -104.85] * 2), np.repeat([39.95, 39.85], 2)
Z = np.array([1600.0, 1700.5, 4000.0, 0.0])
NAVD88 = {"name": "made up", "horizontal_crs": "EPSG:6319", "vertical_crs": "EPSG:5703"}


@pytest.fixture(autouse=True)
def geoids(tmp_path, monkeypatch):
    """The national one is steep, so that a metre's shift across would show."""
    monkeypatch.chdir(tmp_path)
    lat, lon = np.linspace(39, 41, 5), np.linspace(-106, -104, 5)
    national = grs80.Grid(-17 + 90 * (lat[:, None] - 40) + 80 * (lon + 105), lat, lon, attrs=NAVD88)
    national.write("national.tif"), national.write("national.gtx")
    grs80.egm96().crop(39, 41, -106, -104).write("egm96.gtx")


def by_grid(name, lon, lat, z, direction):
    path = pathlib.Path(name).absolute()
    shift = pyproj.Transformer.from_pipeline(f'+proj=vgridshift +grids="{path}" +multiplier=1')
    return shift.transform(lon, lat, z, direction=direction)[2]


def elevations_by_proj(h, epoch):
    lon, lat, h, _ = pyproj.Transformer.from_crs(7912, 6319, always_xy=True).transform(LON, LAT, h, epoch + 0 * h)
    return by_grid("national.gtx", lon, lat, h, "INVERSE")


def write(ending, crs):
    if ending == ".tif":
        with rasterio.open(
            "in.tif", "w", "GTiff", 2, 2, 1, crs, rasterio.Affine(0.1, 0, -105, 0, -0.1, 40), "float64"
        ) as file:
            file.write(Z.reshape(2, 2), 1)
    elif ending == ".las":
        header = laspy.LasHeader(version="1.4", point_format=6)
        header.scales, header.offsets = np.array([1e-7, 1e-7, 1e-5]), np.array([-105, 40, 0])
        header.add_crs(pyproj.CRS(crs))
        points = laspy.LasData(header)
        points.x, points.y, points.z = LON, LAT, Z
        points.write("in.las")
    else:
        np.savetxt("in.csv", np.transpose([LAT, LON, Z]), "%.4f", ",", header="lat,lon,height", comments="")
    return f"in{ending}", *["--crs", crs] * (ending == ".csv")


def heights_in(path):
    if path.endswith(".tif"):
        with rasterio.open(path) as file:
            return file.read(1).ravel()
    return np.array(laspy.read(path).z) if path.endswith(".las") else np.loadtxt(path, delimiter=",", skiprows=1)[:, -1]


def assert_heights(path, expected):
    np.testing.assert_allclose(heights_in(path), expected, rtol=0, atol=1.5e-4)


@pytest.mark.parametrize("ending", [".csv", ".tif", ".las"])
def test_from_itrf_through_the_geoids_frame_and_back(command, ending):
    source, *crs = write(ending, "EPSG:7912")
    options = *crs, "--geoid", "national.tif", "--epoch", "2024-07-02"
    assert command("heights", source, "--to", "elevation", "-o", f"out{ending}", *options) == (0, "", "")
    assert_heights(f"out{ending}", elevations_by_proj(Z, 2024.5))
    assert re.search(
        r"through NAD83\(2011\).* ITRF2014 to NAD83\(2011\).*accuracy 0 m\) at the epoch 2024.5", command.summary
    )
    assert command("heights", f"out{ending}", "--to", "h", "-o", f"back{ending}", *options).status == 0
    assert_heights(f"back{ending}", Z)


@pytest.mark.parametrize("frame", ["ITRF2014", "EPSG:7912"])
def test_naming_the_frame_of_a_utm_raster_keeps_its_projection(command, frame):
    x, y = pyproj.Transformer.from_crs(4326, 32613).transform(LAT[0], LON[0])
    cells = rasterio.Affine(1, 0, x - 0.5, 0, -1, y + 0.5)
    with rasterio.open("in.tif", "w", "GTiff", 2, 2, 1, "EPSG:32613", cells, "float64") as file:
        file.write(Z.reshape(2, 2), 1)
    options = "--geoid", "national.tif", "--epoch", 2024.5
    assert command("heights", "in.tif", "--to", "elevation", "-o", "out.tif", "--crs", frame, *options) == (0, "", "")
    assert heights_in("out.tif")[0] == pytest.approx(elevations_by_proj(Z, 2024.5)[0], abs=1.5e-4)
    assert command("heights", "out.tif", "--to", "h", "-o", "back.tif", *options).status == 0
    assert_heights("back.tif", Z)


def test_a_geoid_without_a_frame_is_not_silently_taken_to_be_in_itrf(command):
    options = "heights", "--point", "40,-105,1600", "--geoid", "national.gtx", "--crs"
    assert "does not say which frame" in command(*options, "ITRF2014").messages
    assert command(*options, "EPSG:6319").messages == ""


def test_without_an_epoch_the_drift_is_told(command):
    messages = command(
        "heights", *write(".tif", "EPSG:7912"), "--to", "elevation", "-o", "out.tif", "--geoid", "national.tif"
    ).messages
    assert_heights("out.tif", elevations_by_proj(Z, 2010.0))
    h = [pyproj.Transformer.from_crs(7912, 6319).transform(39.9, -104.9, 0, year)[2] for year in (2010, 2011)]
    assert f"drifts by {1e3 * abs(h[1] - h[0]):.1f} mm a year" in messages and "2010 (assumed)" in command.summary


def test_an_epoch_without_a_frame_is_not_passed_over(command):
    outcome = command("heights", "--point", "40,-105,1600", "--geoid", "national.tif", "--epoch", 2024.5)
    assert outcome.column("elevation") == [1617] and "name it with --crs" in outcome.messages


def test_an_epoch_for_each_row(command):
    years = np.array([2000.0, 2010.0, 2024.5, 2030.0])
    dates = ["2000-01-01", "2010", "2024/07/02 00:00:00", "2030.0"]
    rows = "".join(",".join(map(str, row)) + "\n" for row in zip(dates, LAT, LON, Z, strict=True))
    options = "--crs", "ITRF2014", "--geoid", "national.tif", "--columns", "epoch=when"
    found = command("heights", *options, table="when,lat,lon,h\n" + rows).column("elevation")
    assert found == pytest.approx(elevations_by_proj(Z, years), abs=1e-4)
    settings = {"to": "elevation", "crs": "ITRF2014", "geoid": grs80.read_grid("national.tif")}
    grs80.convert_heights(write(".csv", "")[0], "out.csv", epoch=years, **settings)
    assert_heights("out.csv", elevations_by_proj(Z, years))
    grs80.convert_heights("in.csv", "out.csv", epoch=datetime.date(2030, 1, 1), **settings)
    assert_heights("out.csv", elevations_by_proj(Z, 2030.0))
    for epoch, message in ((years[:3], "not one for each row"), (24.5, "years 1900 to 2100")):
        with pytest.raises(ValueError, match=message):
            grs80.convert_heights("in.csv", "out.csv", epoch=epoch, **settings)


def test_the_other_commands_go_through_the_frame_too(command):
    options = "--crs", "EPSG:7912", "--geoid", "national.tif", "--epoch", 2024.5
    options += ("--columns", "lat,lon,elevation")
    content = f"lat,lon,elevation\n{LAT[0]},{LON[0]},{elevations_by_proj(Z, 2024.5)[0]}\n"
    assert command("gravity", *options, table=content).column("h") == pytest.approx([Z[0]], abs=1e-4)
    expected = pyproj.Transformer.from_crs(7912, 7789).transform(LAT[0], LON[0], Z[0])[2]
    assert command("ecef", *options, table=content).column("z") == pytest.approx([expected], abs=1e-4)


@pytest.mark.parametrize("ending", [".csv", ".tif", ".las"])
def test_plain_wgs84_is_not_shifted_and_the_size_is_told(command, ending):
    words = "heights", *write(ending, "EPSG:4326"), "--to", "elevation", "-o", f"out{ending}"
    assert "0.87 m in height" in command(*words, "--geoid", "national.tif").messages
    assert_heights(f"out{ending}", by_grid("national.gtx", LON, LAT, Z, "INVERSE"))


def test_a_national_frame_with_a_global_geoid_is_not_shifted(command):
    assert "up to 2 m" in command("heights", "--point", "40,-105,1600", "--crs", "EPSG:6319").messages
    assert command("heights", "--point", "40,-105,1600", "--crs", "EPSG:7912").messages == ""


@pytest.mark.parametrize("ending", [".csv", ".tif", ".las"])
def test_from_a_global_geoid_to_a_national_one_and_back(command, ending):
    source, *crs = write(ending, "EPSG:4326+5773")
    options = "--method", "bilinear", "--epoch", 2020
    outcome = command(
        "heights", source, *crs, "--from-geoid", "egm96", "--geoid", "national.tif", "-o", f"out{ending}", *options
    )
    assert "warning" not in outcome.messages and "taken to be ITRF2014" in outcome.messages
    np.testing.assert_allclose(
        heights_in(f"out{ending}"),
        elevations_by_proj(by_grid("egm96.gtx", LON, LAT, Z, "FORWARD"), 2020),
        atol=1.5e-4,
        rtol=0,
    )
    if ending != ".csv":
        assert "NAVD88" in command("heights", f"out{ending}", "--to", "h", "-o", f"h{ending}").error
        assert (
            command("heights", f"out{ending}", "--from-geoid", "national.tif", "-o", f"back{ending}", *options).status
            == 0
        )
        assert_heights(f"back{ending}", Z)


def test_from_geoid_needs_elevations(command):
    assert (
        "above the ellipsoid"
        in command("heights", *write(".tif", "EPSG:4979"), "--from-geoid", "egm96", "-o", "a.tif").error
    )
    assert "needs a column of elevation" in command("heights", "--point", "1,2,3", "--from-geoid", "egm96").error


def test_an_island_gets_its_own_height_system(tmp_path):
    (published,) = [each for each in grs80.find_geoids(28.3, -16.6) if each.vertical_crs == "EPSG:9398"][:1]
    attrs = {"name": published.name, "horizontal_crs": published.horizontal_crs, "vertical_crs": "EPSG:9397"}
    geoid = grs80.Grid(np.full((2, 2), 45.0), [27, 30], [-19, -13], attrs=attrs)
    header = laspy.LasHeader(version="1.4", point_format=6)
    header.add_crs(pyproj.CRS("EPSG:4083"))
    points = laspy.LasData(header)
    points.x, points.y, points.z = np.array([[343_000.0], [3_131_000], [100]])
    points.write("a.las")
    grs80.convert_heights("a.las", "b.las", to="elevation", geoid=geoid)
    assert laspy.read("b.las").header.parse_crs().sub_crs_list[1].name == "Tenerife height"
    assert grs80.convert_heights("b.las", "c.las", to="h", geoid=geoid).warnings == []
