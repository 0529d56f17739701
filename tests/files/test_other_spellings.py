"""Other ways of saying what the cases say, each of which once gave a wrong height with exit status 0."""

import os
import struct

import numpy as np
import pytest

import grs80

pyproj, rasterio = pytest.importorskip("pyproj"), pytest.importorskip("rasterio")
pytest.importorskip("tifffile")

# EGM96 is 47.2189 m here.
PLACE, N, USFT = "47.3769,8.5417", 47.2189, 1200 / 3937


def about(*values):
    return pytest.approx(list(values), abs=2e-3)


@pytest.mark.parametrize(
    ("heading", "metres"), [("GPS_feet_hae", 0.3048), ("Top ftUS final", USFT), ("Z 10 ft pole", 1)]
)
def test_feet_anywhere_in_a_heading(command, heading, metres):
    outcome = command("heights", "--columns", f"h={heading}", table=f"lat,lon,{heading}\n{PLACE},10000\n")
    assert outcome.column("elevation") == about(10000 * metres - N)


@pytest.mark.parametrize("name", ["heights", "ecef", "gravity"])
@pytest.mark.parametrize(
    "content",
    [
        f"# Units: US survey feet\nlat,lon,h\n{PLACE},1000\n",
        f"lat,lon,h,unit\n{PLACE},1000,m\n{PLACE},1000,ft\n",
        f"lat,lon,h,Height units\n{PLACE},1000,m\n{PLACE},1000,ft\n",
        f"Vertical units: fathoms\nlat,lon,h\n{PLACE},1000\n",
    ],
    ids=range(4),
)
def test_a_unit_that_is_left_open_is_asked_about(command, name, content):
    assert "--unit usft" in command(name, table=content).error
    assert command("heights", "--unit", "ft", table=content).column("elevation_ft")[0] == pytest.approx(
        845.082, abs=2e-3
    )


def test_plain_numbers_among_feet_are_pointed_out(command):
    assert "mentions feet" in command("ecef", table=f"lat,lon,h\n{PLACE},1000 ft\n{PLACE},1000\n").messages


def test_feet_in_a_parquet_columns_metadata_and_in_a_number_format(command):
    pa, pq, openpyxl = map(pytest.importorskip, ("pyarrow", "pyarrow.parquet", "openpyxl"))
    schema = pa.schema([("lat", "f8"), ("lon", "f8"), pa.field("h", "f8", metadata={"units": "ft"})])
    pq.write_table(pa.table([[47.3769], [8.5417], [1000.0]], schema=schema), "a.parquet")
    book = openpyxl.Workbook()
    book.active.append(["lat", "lon", "h"]), book.active.append([47.3769, 8.5417, 1000])
    book.active["C2"].number_format = '0.00"\'"'
    book.save("a.xlsx")
    assert command("heights", "a.parquet").column("elevation") == about(304.8 - N)
    assert "is not a number" in command("heights", "a.xlsx").error


@pytest.mark.parametrize(
    ("key", "citation", "metres"),
    [
        (4097, "NAVD88 height (US survey feet) - Geoid12B", USFT),
        (3073, "UTM 32N + NAVD88 height (ftUS)", USFT),
        (1026, "UTM 32N, orthometric heights", 1),
    ],
)
def test_a_clouds_citations(command, key, citation, metres):
    laspy = pytest.importorskip("laspy")
    header, text = laspy.LasHeader(version="1.2", point_format=1), f"{citation}|".encode()
    keys = [(1, 1, 0, 3), *sorted([(1024, 0, 1, 1), (3072, 0, 1, 32632), (key, 34737, len(text), 0)])]
    header.vlrs.append(laspy.VLR("LASF_Projection", 34735, "", b"".join(struct.pack("<4H", *each) for each in keys)))
    header.vlrs.append(laspy.VLR("LASF_Projection", 34737, "", text))
    points = laspy.LasData(header)
    points.x, points.y, points.z = np.array([[465000], [5247000], [100.0]])
    points.write("a.las")
    assert "already above sea level" in command("heights", "a.las", "--to", "elevation", "-o", "b.las").error
    assert command("heights", "a.las", "--to", "h", "--geoid", "egm96", "-o", "b.las").status == 0
    assert command("heights", "b.las", "--to", "elevation", "-o", "c.las").status == 0
    found = [laspy.read(name).z[0] for name in ("b.las", "c.las")]
    assert found == pytest.approx([100 + 47.226 / metres, 100], abs=0.01)


def test_a_label_states_the_unit_of_the_heights(command):
    content = f"Vertical units,US survey feet,\nlat,lon,h\n{PLACE},10000\n"
    assert command("heights", table=content).column("elevation") == about(10000 * USFT - N)
    assert "--crs EPSG:4979 wins: m" in command("heights", "--crs", "EPSG:4979", table=content).messages


@pytest.mark.parametrize(
    "content",
    [
        f"# Heights above mean sea level\nlat,lon,height\n{PLACE},500\n",
        f"# Vertical datum: EGM96\nlat,lon,height\n{PLACE},500\n",
        f"lat,lon,alt,Altitude type\n{PLACE},500,MSL\n",
    ],
    ids=range(3),
)
def test_a_table_that_says_sea_level_is_not_shifted_twice(command, content):
    assert "needs a column of h" in command("heights", "--to", "elevation", table=content).error
    assert command("heights", table=content).column("h") == about(500 + N)


def test_labels_and_headings_that_disagree_or_are_not_understood(command):
    content = f"# Vertical datum: ellipsoid\nlat,lon,elevation\n{PLACE},500\n"
    assert "--height-is" in command("heights", table=content).error
    assert command("heights", "--height-is", "h", table=content).column("elevation_new") == about(500 - N)
    content = f"# Vertical datum: Newlyn\nlat,lon,height\n{PLACE},500\n"
    assert "not understood" in command("heights", "--to", "elevation", table=content).error
    assert "--columns wins" in command("heights", "--columns", "h=3", table=f"lat,lon,Z (MSL)\n{PLACE},5\n").messages


@pytest.mark.parametrize(
    ("heading", "crs", "result", "sign"),
    [("Ellipsoidal height", "EPSG:4326+5773", "elevation", -1), ("Ortho Height", "EPSG:4979", "h", 1)],
)
def test_beside_a_heading_that_spells_out_its_surface_crs_is_the_results(command, heading, crs, result, sign):
    outcome = command("heights", "--crs", crs, table=f"lat,lon,{heading}\n{PLACE},500\n")
    assert (outcome.column(result), outcome.messages) == (about(500 + sign * N), "")


@pytest.mark.parametrize(("heading", "zone"), [("UTM Zone No", "33N"), ("Zone", "UTM 33N"), ("Huso", "33 North")])
def test_a_point_of_another_zone(command, heading, zone):
    content = f"E,N,h,{heading}\n465000,5247000,528,{zone}\n"
    assert "is not the zone" in command("heights", "--crs", "EPSG:32632", table=content).error
    assert command("heights", "--crs", "EPSG:32633", table=content).status == 0


@pytest.mark.parametrize("cell", ["#ЗНАЧ!", "#N/B", "#Н/Д", "#######"])
def test_a_spreadsheets_errors_are_no_comments(command, cell):
    content = f"lat,lon,h\n{PLACE},5\n{cell},8,5\n########\n"
    assert "line 3" in command("heights", table=content).error
    assert len(command("heights", "--keep-going", table=content).rows) == 2


def test_unused_numbers_are_named_where_gravity_is_missing(command):
    assert "'Reading'" in command("gravity", table=f"lat,lon,elevation,Reading\n{PLACE},455,4512.3\n").messages


@pytest.fixture
def national(command):
    attrs = {"name": "made up", "horizontal_crs": "EPSG:6319", "vertical_crs": "EPSG:5703"}
    grs80.Grid(np.full((2, 2), -17.0), [39, 41], [-106, -104], attrs=attrs).write("national.tif")
    return "--geoid", "national.tif"


def elevation_by_proj(frame, epoch):
    return pyproj.Transformer.from_crs(frame, 6319).transform(40, -105, 1600, epoch)[2] + 17


@pytest.mark.parametrize(
    ("content", "frame"),
    [
        ("lat,lon,Ellipsoid height (ITRF2014)\n40,-105,1600\n", 7912),
        ("lat,lon,h,FRAME\n40,-105,1600,ITRF14\n", 7912),
        ("Reference frame: ITRF 2008\nlat,lon,h\n40,-105,1600\n", 7911),
    ],
    ids=range(3),
)
def test_a_frame_that_a_table_names(command, national, content, frame):
    outcome = command("heights", *national, "--epoch", 2024.5, table=content)
    assert outcome.column("elevation") == pytest.approx([elevation_by_proj(frame, 2024.5)], abs=1e-4)
    assert command("heights", *national, "--crs", "EPSG:6319", table=content).column("elevation") == [1617]


def test_a_column_of_epochs_in_every_command(command, national):
    content = f"lat,lon,elevation,date\n40,-105,{elevation_by_proj(7912, 2024.5)},2024-07-02\n"
    options = *national, "--columns", "epoch=date,elevation=3"
    for name in ("heights", "gravity"):
        assert command(name, *options, "--crs", "EPSG:7912", table=content).column("h") == [1600]
    z = pyproj.Transformer.from_crs(7912, 7789).transform(40, -105, 1600)[2]
    assert command("ecef", *options, "--crs", "EPSG:7912", table=content).column("z") == pytest.approx([z], abs=1e-4)
    assert "has no effect" in command("ecef", *options, table=content).messages
    assert "give either --epoch" in command("heights", *options, "--epoch", 2010, table=content).error


def test_a_fitted_geoid_is_in_its_benchmarks_frame(command, national):
    benchmarks, point = (
        "lat,lon,h,elevation\n40,-105,1600,1617.9\n40.1,-105.1,1600,1617.9\n",
        "lat,lon,h\n40,-105,1600\n",
    )
    in_itrf = "--crs", "EPSG:7912"
    assert command("fit", *national, *in_itrf, "-o", "fitted.tif", table=benchmarks).status == 0
    for crs in (in_itrf, ()):
        assert command("heights", "--geoid", "fitted.tif", *crs, table=point).column("elevation") == about(1617.9)
    assert command("fit", *national, "-o", "fitted.tif", table=benchmarks).status == 0
    assert "shift in it already" in command("heights", "--geoid", "fitted.tif", *in_itrf, table=point).messages


def write(name, values=((1000.0, 1000), (1000, 1000)), west=8.5367, tags=(), nodata=None, driver="GTiff", **of_band):
    """The first cell lies at PLACE."""
    values, transform = np.asarray(values), rasterio.Affine(0.01, 0, west, 0, -0.01, 47.3819)
    with rasterio.open(name, "w", driver, 2, 2, 1, "EPSG:4326", transform, values.dtype, nodata) as file:
        file.write(values, 1)
        file.update_tags(**dict(tags))
        for key, value in of_band.items():
            setattr(file, key, [value])


def cells_of(name):
    with rasterio.open(name) as file:
        return file.read(1, masked=True).ravel()


@pytest.mark.parametrize("stated", [{"tags": {"VERTICAL_UNITS": "feet"}}, {"descriptions": "Elevation (ft)"}])
def test_a_raster_that_says_feet_in_words(command, stated):
    write("a.tif", **stated)
    assert grs80.read_dem("a.tif").values[0, 0] == pytest.approx(304.8)
    for unit, metres in (("", 0.3048), ("m", 1)):
        assert command("heights", "a.tif", "--to", "h", "-o", "b.tif", *["--unit", unit] * bool(unit)).status == 0
        assert command("heights", "b.tif", "--to", "elevation", "-o", "c.tif").status == 0
        assert [cells_of(name)[0] for name in ("b.tif", "c.tif")] == about(1000 + N / metres, 1000)


def test_a_rasters_words_that_may_not_be_of_its_heights(command):
    write("a.tif", tags={"UNITS": "feet"})
    assert "--unit usft" in command("heights", "a.tif", "--to", "h", "-o", "b.tif").error
    write("a.tif", descriptions="DEM 50 cm")
    assert grs80.read_dem("a.tif").values[0, 0] == 1000


def test_a_bands_description_names_its_surface(command):
    write("a.tif", descriptions="Orthometric height")
    assert "already above sea level" in command("heights", "a.tif", "--to", "elevation", "-o", "b.tif").error
    assert command("heights", "a.tif", "--to", "h", "-o", "b.tif").status == 0
    assert command("heights", "b.tif", "--to", "elevation", "-o", "c.tif").status == 0


def test_the_name_of_a_system_does_not_keep_the_old_heights(command):
    write("a.tif")
    definition = pyproj.CRS(32632).to_3d().to_json_dict() | {"name": "UTM zone 32N (Ellipsoidal height)"}
    definition.pop("id", None)
    with rasterio.open("a.tif", "r+") as file:
        file.transform = rasterio.Affine(1, 0, 465000, 0, -1, 5247000)
    options = "--crs", pyproj.CRS(definition).to_wkt(), "--unit", "ft"
    assert command("heights", "a.tif", "--to", "elevation", "-o", "b.tif", *options).status == 0
    assert command("heights", "b.tif", "--to", "h", "-o", "c.tif").status == 0
    assert "Ellipsoidal" not in command.summary and cells_of("c.tif")[0] == pytest.approx(1000)


@pytest.mark.parametrize(("word", "metres"), [("FEET", 304.8), ("NO", 1000)])
def test_zunits_in_an_old_prj_file(command, tmp_path, word, metres):
    write("a.asc", driver="AAIGrid")
    (tmp_path / "a.prj").write_text(f"Projection GEOGRAPHIC\nDatum WGS84\nZunits {word}\nUnits DD\nParameters\n")
    assert grs80.read_dem("a.asc").values[0, 0] == pytest.approx(metres)


def test_every_tile_of_a_vrt_speaks(command, tmp_path):
    tiles = "".join(
        f'<SimpleSource><SourceFilename relativeToVRT="1">{k}.tif</SourceFilename><SrcRect xOff="0" yOff="0" xSize="2" '
        f'ySize="2"/><DstRect xOff="{2 * k}" yOff="0" xSize="2" ySize="2"/></SimpleSource>'
        for k in (0, 1)
    )
    (tmp_path / "a.vrt").write_text(
        '<VRTDataset rasterXSize="4" rasterYSize="2"><SRS>EPSG:4326</SRS><GeoTransform>8,0.01,0,47,0,-0.01'
        f'</GeoTransform><VRTRasterBand dataType="Float64" band="1">{tiles}</VRTRasterBand></VRTDataset>'
    )
    write("0.tif", units="ft"), write("1.tif", units="ft")
    np.testing.assert_allclose(grs80.read_dem("a.vrt").values, 304.8)
    write("1.tif", units="m")
    with pytest.raises(grs80.FormatError, match=r"in 1\.tif, its band's unit says m"):
        grs80.read_dem("a.vrt")


@pytest.mark.parametrize(
    ("mark", "dtype", "scale"), [(65535, "u2", 1), (32767, "i2", 1), (-(2**31), "i4", 1), (-32768, "i2", 0.1)]
)
def test_the_limit_of_a_rasters_whole_numbers_is_a_hole(command, mark, dtype, scale):
    write("a.tif", np.array([[500, mark], [0, 1]], dtype), scales=scale)
    assert "there is no height" in command("heights", "a.tif", "--to", "h", "-o", "b.tif").messages
    assert cells_of("b.tif").mask.tolist() == [False, True, False, False]
    with pytest.warns(UserWarning, match="there is no height"):
        assert np.isnan(grs80.read_dem("a.tif").values).sum() == 1


def test_the_mark_of_drone_mapping_programs_is_a_hole(command):
    write("a.tif", [[500.0, -10000], [0, 1]])
    assert "there is no height" in command("heights", "a.tif", "--to", "h", "-o", "b.tif").messages
    assert cells_of("b.tif").mask.tolist() == [False, True, False, False]


def test_a_usual_mark_beside_a_declared_one_is_pointed_out(command):
    write("a.tif", [[500.0, -9999], [-32768, 1]], nodata=-32768)
    assert "-9999 in the raster is read as a height" in command("heights", "a.tif", "--to", "h", "-o", "b.tif").messages


def test_a_new_raster_is_on_the_disk_before_it_has_its_name(command, monkeypatch):
    write("a.tif")
    existed = []
    monkeypatch.setattr(os, "fsync", lambda _: existed.append(os.path.exists("b.tif")))
    assert command("heights", "a.tif", "--to", "h", "-o", "b.tif").status == 0 and existed == [False]


def test_the_commands_complete_anomaly_is_the_librarys(command):
    lat, lon = np.linspace(47.3, 47.45, 16), np.linspace(8.4, 8.7, 31)
    dem = grs80.Grid(900 + 300 * np.sin(90 * lat[:, None]) * np.cos(70 * lon), lat, lon)
    dem.write("dem.tif")
    content = f"lat,lon,elevation,gravity\n{PLACE},950,980500\n"
    outcome = command("gravity", "--dem", "dem.tif", "--radius", 5000, "--density", 2400, table=content)
    expected = grs80.bouguer_anomaly(9.805, 47.3769, 950, lon=8.5417, dem=dem, radius=5000, density=2400) / grs80.MGAL
    assert outcome.column("complete_bouguer_anomaly_mgal") == pytest.approx([expected], abs=1e-4)
