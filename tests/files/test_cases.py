"""Small made-up files, after the layouts that people publish, each of which once gave a wrong height or none."""

import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

import grs80

pyproj, rasterio, laspy = (pytest.importorskip(name) for name in ("pyproj", "rasterio", "laspy"))
openpyxl, pq = pytest.importorskip("openpyxl"), pytest.importorskip("pyarrow.parquet")

CASES = {path.name: path for path in (Path(__file__).parent / "cases").glob("*/*")}


@pytest.fixture
def case(command):
    return lambda words: command(*(CASES.get(word, word) for word in shlex.split(words)))


@pytest.mark.parametrize(
    ("words", "column", "expected"),
    [
        ("ecef own_output.csv", "x", [48869.948]),
        ("heights ellipsoidal_elevation.csv --crs EPSG:4979", "elevation", [408.081]),
        ("heights ppp.pos", "elevation", [117.706, 117.716]),
        ("heights ppp.pos --columns lat=LATDD,lon=LONDD,h=HGT", "elevation", [117.706, 117.716]),
        ("heights inertial.txt", "elevation", [117.706, 117.716]),
        ("heights japan.csv --crs EPSG:6677 --columns h=Z,northing=X,easting=Y", "lon", [139.74495]),
        ("ecef two_header_rows.csv", "x", [4279259.482]),
        ("heights two_header_rows_dms.csv", "elevation", [408.081]),
        ("heights camera.csv --columns lon=X,h=Z,lat=Y", "elevation", [507.781]),
        ("gravity ship_depths.tsv --columns gravity=GRA_OBS,depth=CORR_DEPTH", "free_air_anomaly_mgal", [12.25]),
        ("heights fill_value.csv", "elevation", [None]),
        ("heights merged.xlsx", "elevation", [408.081]),
        ("ecef merged.xlsx", "x", [4279259.482]),
        ("heights feet.xlsx", "elevation", [408.082]),
        ("heights west.xlsx", "elevation", [274.922]),
        ("heights clock.xlsx", "elevation", [408.081]),
        ("heights comma_as_text.xlsx --decimal ,", "elevation", [408.081]),
    ],
)
def test_right_values(case, words, column, expected):
    assert case(words).column(column) == pytest.approx(expected, abs=5e-3 if "gravity" in words else 2e-3)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("heights austria.csv --crs EPSG:25832+9274", "--geoid, such as Austria-"),
        ("heights ellipsoidal_elevation.csv", "--columns h=elevation_wgs84_m"),
        ("heights inertial.txt --skip-lines 2 --columns lat=2,lon=5,h=8", "minutes in the next columns"),
        ("heights japan.csv --crs EPSG:6677 --columns h=Z", "--columns easting=3,northing=2"),
        ("heights zones.csv --crs EPSG:32632", "line 3: Zone '33' is not the zone"),
        ("heights camera.csv --columns lon=X,h=Z", "which column is latitude"),
        ("heights spreadsheet_errors.csv", "line 4: lat '#VALUE!'"),
        ("heights uncomputed.xlsx", "never computed"),
        ("heights comma_as_text.xlsx", "--decimal"),
        ("heights datum_key.las --to elevation -o out.las", "GeoKey 4098 says that its heights are already above"),
        ("heights citation.las --to elevation -o out.las", "GeoKey 4097 says that its heights are already above"),
        ("heights nested.las --to elevation -o out.las", "already above sea level (NAVD88)"),
        ("heights citation.las --to h -o out.las", "GEOID18"),
        ("heights sea_level.dt0 --to elevation -o out.tif", "already above sea level"),
        ("gravity survey_in_feet.csv --crs EPSG:6539 --unit usft --dem dem_in_feet.tif", "--dem-unit usft"),
    ],
)
def test_stops(case, tmp_path, words, message):
    assert message in case(words).error
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("ecef xyz.csv --columns lon=X,lat=Y", "unused columns of numbers are 'Z'"),
        ("gravity ship_depths.tsv --columns gravity=GRA_OBS,elevation=CORR_DEPTH --water-depth", "depth=CORR_DEPTH"),
        ("heights far_off.tif --to h -o out.tif", "outside the area"),
    ],
)
def test_doubts_are_told(case, words, message):
    outcome = case(words)
    assert outcome.status == 0 and message in outcome.messages


def test_a_height_system_with_its_geoid(case, data):
    geoid = data("grids/at_bev_GEOID_GRS80_Oesterreich.tif").as_posix()
    outcome = case(f"heights austria.csv --crs EPSG:25832+9274 --geoid '{geoid}'")
    assert (outcome.column("h"), outcome.messages) == (pytest.approx([622.864], abs=1e-3), "")


@pytest.mark.parametrize("name", ["Elevation (ITRF2014)", "Elevation_HAE"])
def test_an_elevation_in_a_frame_is_asked_about(command, name):
    content = f"lat,lon,{name}\n47.3769,8.5417,455.3\n"
    assert "which height" in command("heights", table=content).error
    assert command("heights", "--crs", "EPSG:4979", table=content).column("elevation") == pytest.approx(
        [408.081], abs=2e-3
    )


def test_no_row_vanishes(case):
    assert [row["h"] for row in case("heights spreadsheet_errors.csv --keep-going").rows] == [
        "400",
        "#N/A",
        "410",
        "430",
    ]
    assert case("heights zones.csv --crs EPSG:32632 --keep-going").column("lat")[1] is None
    assert None not in case("heights zones.csv --crs EPSG:32632 --columns zone=-").column("lat")


def test_names_that_look_like_numbers_are_kept(case):
    assert case("heights point_names.csv -o out.xlsx").status == case("heights point_names.csv -o out.pq").status == 0
    assert [cell.value for cell in openpyxl.load_workbook("out.xlsx").active["A"]] == ["name", "1.1", "1.10"]
    assert pq.read_table("out.pq")["name"].to_pylist() == ["1.1", "1.10"]


def test_two_long_tables_from_pandas_joined(command):
    half = ",lat,lon,h\n" + "".join(f"{k},47.5,8.5,400\n" for k in range(20_000))
    assert command("heights", table=half * 2).output.count("\n") == 40_001
    assert "read 40,000 rows, besides 1 repeated header" in command.summary


@pytest.mark.parametrize(("name", "z"), [("unit_key", 189.941), ("spelled_out", 122.410), ("version_1_0", 122.410)])
def test_clouds(case, name, z):
    assert case(f"heights {name}.las --to elevation -o out.las").status == 0
    old, new = laspy.read(CASES[f"{name}.las"]), laspy.read("out.las")
    assert (new.z[0], new.header.version) == (pytest.approx(z, abs=3e-3), old.header.version)
    assert case("heights out.las --to h -o back.las").status == 0
    assert laspy.read("back.las").z[0] == pytest.approx(100)


@pytest.mark.parametrize("options", ["", "--crs EPSG:6339"])
def test_a_cloud_remembers_its_feet(case, options):
    assert case(f"heights mixed_units.las --to h --geoid egm96 -o out.las {options}").status == 0
    assert case(f"heights out.las --to elevation -o back.las {options}").status == 0
    assert [laspy.read(name).z[0] for name in ("out.las", "back.las")] == pytest.approx([26.475, 100], abs=3e-3)


@pytest.mark.parametrize("name", ["datum_key.las", "citation.las", "nested.las"])
def test_a_converted_cloud_no_longer_declares_its_old_heights(case, name):
    assert case(f"heights {name} --to h --geoid egm96 -o out.las").status == 0
    assert case("heights out.las --to elevation -o back.las").status == 0
    assert [laspy.read(name).z[0] for name in ("out.las", "back.las")] == pytest.approx([77.59, 100], abs=3e-3)


def test_the_range_of_an_extra_dimension_is_kept(case):
    assert case("heights extra_range.las --to elevation -o out.las").status == 0
    old, new = (laspy.read(path) for path in (CASES["extra_range.las"], "out.las"))
    assert new.vlrs.get("ExtraBytesVlr")[0].record_data_bytes() == old.vlrs.get("ExtraBytesVlr")[0].record_data_bytes()
    np.testing.assert_array_equal(new["amp"], old["amp"])


@pytest.mark.parametrize(("name", "holes"), [("undeclared_hole.tif", 1), ("alpha.tif", 32)])
def test_holes_stay_holes(case, name, holes):
    shutil.copy(CASES[name], "in.tif")
    for to in ("h", "elevation"):
        assert case(f"heights in.tif --to {to} -o in.tif").status == 0
        with rasterio.open("in.tif") as file:
            assert file.read(1, masked=True).mask.sum() == holes


def test_srtm_is_above_egm96(command):
    np.full((1201, 1201), 500, ">i2").tofile("N47E008.hgt")
    assert (
        "already above sea level (EGM96)" in command("heights", "N47E008.hgt", "--to", "elevation", "-o", "a.tif").error
    )


def test_a_dem_in_feet_or_above_the_ellipsoid(case):
    words = "gravity survey_in_feet.csv --crs EPSG:6539 --unit usft --radius 5000 --dem"
    assert case(f"{words} dem_in_feet.tif --dem-unit usft").column("terrain_correction_mgal") == pytest.approx(
        [1.09], abs=0.05
    )
    grs80.convert_heights(CASES["dem_in_feet.tif"], "h.tif", to="h", unit="usft")
    assert "--dem-geoid" in case(f"{words} h.tif").error
    assert case(f"{words} h.tif --dem-geoid egm96").column("terrain_correction_mgal") == pytest.approx([1.09], abs=0.05)
