"""The rules that hold for every kind of file, from Python and from the shell."""

import json
import pickle
import signal
import struct

import numpy as np
import pytest

import grs80

TABLE = "name,lat,lon,h\nA,47.38,8.54,455.3\n# a remark\nB,47.38,8.54,\n"


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(content):
        (tmp_path / "t.csv").write_text(content, encoding="utf-8")
        return "t.csv"

    return write


def test_read_table(table):
    found = grs80.read_table(table("P;Breite;Länge;elevation (ft);g\nA;47:22:48;8,54;1000;980650,5\n\nB;1;2;;\n"))
    expected = {"lat": [47.38, 1], "lon": [8.54, 2], "elevation": [304.8, np.nan], "gravity": [9.806505, np.nan]}
    assert list(found) == list(expected) and found.line_numbers.tolist() == [2, 4]
    np.testing.assert_allclose(list(found.values()), list(expected.values()), rtol=1e-15)
    assert 'elevation "elevation (ft)" (ft), gravity "g" (mgal)' in str(found.report)
    assert pytest.importorskip("pandas").DataFrame(found).shape == (2, 4)


def test_read_table_by_roles_that_are_named(table):
    path = table("B,L,Top,N,FAA\n1,2,30,40,5\n")
    found = grs80.read_table(path, columns={"lat": "B", "lon": 2, "depth": "Top", "N": "N", "faa": 5}, unit="ft")
    expected = {"lat": 1, "lon": 2, "elevation": -9.144, "geoid_height": 12.192, "free_air_anomaly": 5e-5}
    assert {role: values[0] for role, values in found.items()} == pytest.approx(expected)
    pytest.importorskip("pyproj")
    found = grs80.read_table(table("E,N,Z\n500000,0,5\n"), crs=32632, height_is="h")
    assert {role: values[0] for role, values in found.items()} == pytest.approx({"lat": 0, "lon": 9, "h": 5})


def test_python_is_told_of_keywords_and_the_shell_of_flags(table, command):
    path = table("lat,lon,GPS height\n1,2,3\n")
    with pytest.raises(grs80.FormatError, match="add columns='h=GPS height' if") as caught:
        grs80.convert_heights(path, "out.csv")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.path, error.options[0], str(error)) == (path, ("columns", "h=GPS height"), str(caught.value))
    assert 'add --columns "h=GPS height" if' in command("heights", path).error
    with pytest.raises(TypeError, match="unexpected keyword argument 'geoid'"):
        grs80.read_table(path, geoid="egm96")
    with pytest.raises(ValueError, match="unit= must be one of"):
        grs80.read_table(path, unit="fathoms")


def test_warnings_are_pythons_and_the_reports(table, capsys):
    with pytest.warns(UserWarning, match="line 2: h 'x'") as caught:
        report = grs80.convert_heights(table("lat,lon,h\n1,2,x\n"), "out.csv", keep_going=True)
    assert (caught[0].filename, report.warnings) == (__file__, [str(caught[0].message)])
    assert capsys.readouterr() == ("", "")


def test_a_fit_serves_as_the_geoid(table):
    fit = grs80.fit_geoid([47, 48], [8, 9], [500, 500], np.array([499.0, 499.0]) - grs80.geoid_height([47, 48], [8, 9]))
    grs80.convert_heights(table(TABLE), "out.csv", geoid=fit)
    assert grs80.read_table("out.csv")["elevation"][0] == pytest.approx(407.0782, abs=1e-4)


def test_what_was_understood_is_said(command, tmp_path):
    expected = (
        'grs80: read 2 rows, besides 1 comment: lat "lat", lon "lon", h "h" (m, assumed), in WGS 84 (assumed); '
        "wrote elevation above EGM96 (m)\n"
    )
    assert command("heights", table=TABLE).messages == "" and command.summary == expected
    assert command("heights", "--dry-run", "--quiet", "-o", "out.csv", table=TABLE) == (0, "", "")
    assert command.summary == expected.replace("wrote", "would write") and not (tmp_path / "out.csv").exists()
    outcome = command("ecef", "--quiet", table="lat;lon;h\n1;2;-9999\n")
    assert (command.summary, outcome.messages.count("\n")) == ("", 1) and "warning" in outcome.messages
    assert command("ecef", "--point", "1,2").status == 0 and "at h = 0 (assumed)" in command.summary


@pytest.mark.parametrize("name", ["ecef", "gravity", "heights"])
@pytest.mark.parametrize("unit", ["ft", "usft"])
def test_our_own_output_keeps_its_feet(command, name, unit):
    assert command(name, "--unit", unit, "-o", "out.csv", table="lat,lon,h\n43.07,-89.4,13000\n").status == 0
    assert grs80.read_table("out.csv")["h"] == pytest.approx(
        13000 * {"ft": 0.3048, "usft": 1200 / 3937}[unit], abs=1e-9
    )


@pytest.mark.parametrize(
    "content",
    [
        "lat,lon,Elevation (NAVD88)\n40,-105,1600\n",
        "Vertical datum: NAVD 88\nlat,lon,elevation\n40,-105,1600\n",
        "lat,lon,elevation,CS name\n40,-105,1600,NAD83(2011) + NAVD88 height\n",
    ],
    ids=["heading", "title", "column"],
)
def test_a_height_system_that_a_table_names_needs_its_geoid(command, content):
    for name in ("heights", "heights --to h"):
        assert "GEOID18" in command(*name.split(), table=content).error
    assert "but EGM96 is used" in command("heights", "--geoid", "egm96", table=content).messages


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.parquet"])
def test_our_own_elevations_are_not_taken_back_through_another_geoid(command, name):
    pytest.importorskip("openpyxl"), pytest.importorskip("pyarrow")
    grs80.Grid(np.full((2, 2), 48.0), [47, 48], [8, 9]).write("n.gtx")
    assert command("heights", "--geoid", "n.gtx", "--unit", "ft", "-o", name, table=TABLE).status == 0
    assert "name their geoid with --geoid" in command("heights", name, "--to", "h").error
    assert "as --geoid says" in command("heights", name, "--to", "h", "--geoid", "egm96").messages
    assert command("heights", name, "--to", "h", "--geoid", "n.gtx", "--unit", "ft").column("h_ft")[0] == 455.3


def test_an_option_wins_with_a_warning(command):
    content = "lat,lon,elevation (ft)\n47.38,8.54,455.3\n"
    outcome = command("heights", "--height-is", "h", "--columns", "lat=lat", table=content.replace("ft", "m"))
    assert outcome.column("elevation") == [408.0782] and "--height-is wins" in outcome.messages
    outcome = command("heights", "--columns", "elevation[m]=3", table=content)
    assert outcome.column("h") == [502.5218] and "--columns wins: m" in outcome.messages


def test_depths_and_relative_gravity(command):
    assert "--columns depth=Depth" in command("heights", table="lat,lon,Depth\n47.38,8.54,10\n").messages
    assert command("heights", "--columns", "lat,lon,depth[ft]", table="47.38,8.54,100\n").column("h") == [16.7418]
    content = "lat,elevation,CorrGrav\n45,100,3456.789\n"
    assert "tied to a base" in command("gravity", table=content).error
    assert command("gravity", "--columns", "gravity=-", table=content).messages == ""


@pytest.mark.parametrize("head", [b"SQLite format 3\0", b"\0\0\x27\x0a" + bytes(96), b'{"type": "FeatureCollection"}'])
def test_vector_files_get_the_line_that_makes_a_table_of_them(command, head):
    assert 'ogr2ogr -f CSV -lco GEOMETRY=AS_XYZ points.csv "t.csv"' in command("heights", table=head).error


def test_a_fault_of_ours_is_not_blamed_on_the_user(command, monkeypatch, capsysbinary):
    before = signal.getsignal(signal.SIGTERM)
    monkeypatch.setattr(grs80, "geodetic_to_ecef", lambda *_, **__: None)
    with pytest.raises(TypeError):
        command("ecef", "--point", "1,2")
    assert b"a fault in grs80" in capsysbinary.readouterr().err
    assert signal.getsignal(signal.SIGTERM) == before


def las_with_keys(keys, wkt=None):
    laspy = pytest.importorskip("laspy")
    header = laspy.LasHeader(version="1.2", point_format=1)
    entries = [(1, 1, 0, len(keys)), *((key, 0, 1, value) for key, value in keys.items())]
    header.vlrs.append(laspy.VLR("LASF_Projection", 34735, "", b"".join(struct.pack("<4H", *each) for each in entries)))
    header.vlrs += [laspy.VLR("LASF_Projection", 2112, "", wkt.encode())] if wkt else []
    points = laspy.LasData(header)
    points.x, points.y, points.z = np.array([[5e5], [5.2e6], [100]])
    points.write("a.las")
    return "heights", "a.las", "--to", "h", "-o", "b.las"


def test_a_cloud_that_contradicts_itself_or_is_not_understood(command):
    crs = pytest.importorskip("pyproj").CRS
    for keys, wkt, message, way_out in [
        ({3072: 32632}, crs(32633).to_wkt(), "zone 33N, but its GeoKeys", ["--crs", "EPSG:32632"]),
        ({3072: 32632, 4099: 9003}, crs("EPSG:32632+5773").to_wkt(), "are in m, but", ["--unit", "m"]),
        ({3072: 32632, 4096: 1234}, None, "unknown code 1234", ["--height-is", "elevation"]),
        ({3072: 32632, 4099: 9014}, None, "fathom", ["--unit", "m"]),
    ]:
        words = las_with_keys({1024: 1} | keys, wkt)
        error = command(*words).error
        assert message in error and way_out[0] in error
        assert command(*words, *way_out).status == 0
        assert "already above" in command("heights", "b.las", "--to", "h", "-o", "c.las").error
    assert command("heights", "a.las", "--to", "h", "--unit", "m", "--dry-run") == (0, "", "")
    assert "read 1 point: elevation (m) above sea level (assumed), in WGS 84 / UTM zone 32N; would" in command.summary


def test_geoparquet_with_native_points_and_without_points(command):
    pa, pq = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    pytest.importorskip("pyproj")
    geo = {"geo": json.dumps({"primary_column": "at", "columns": {"at": {"encoding": "point"}}})}
    pq.write_table(pa.table({"at": [{"x": 8.54, "y": 47.38}, None], "h": [455.3, 1]}, metadata=geo), "a.parquet")
    assert command("heights", "a.parquet").column("elevation") == [408.0782, None]
    pq.write_table(pa.table({"at": [struct.pack("<BII", 1, 2, 0)]}, metadata=geo), "a.parquet")
    assert "more than single points" in command("heights", "a.parquet").error


@pytest.mark.parametrize(
    ("keys", "surface"),
    [
        ({4096: 5703, 4099: 9003}, "NAVD88"),
        ({4096: 32767, 4098: 5103, 4099: 9003}, "1988"),
        ({4096: 5030, 4099: 9003}, ""),
    ],
)
def test_a_rasters_vertical_keys_count_even_where_gdal_drops_them(command, keys, surface):
    tifffile, rasterio = pytest.importorskip("tifffile"), pytest.importorskip("rasterio")
    entries = [(key, 0, 1, value) for key, value in ({1024: 1, 3072: 32632} | keys).items()]
    directory = np.ravel([(1, 1, 0, len(entries)), *entries]).tolist()
    tags = [
        (33550, 12, 3, (1, 1, 0)),
        (33922, 12, 6, (0, 0, 0, 465000, 5247000, 0)),
        (34735, 3, len(directory), directory),
    ]
    tifffile.imwrite("a.tif", np.zeros((2, 2)), extratags=tags)
    wrong, right, sign = ("elevation", "h", 1) if surface else ("h", "elevation", -1)
    error = command("heights", "a.tif", "--to", wrong, "-o", "b.tif").error
    assert "already above" in error and surface in error
    assert command("heights", "a.tif", "--to", right, "-o", "b.tif", "--geoid", "egm96").status == 0
    with rasterio.open("b.tif") as file:
        assert file.read(1)[0, 0] == pytest.approx(sign * 47.226 * 3937 / 1200, abs=2e-3)
