"""Tables laid out as receivers, cameras and services write them. The right values are from other programs."""

import shlex
from pathlib import Path

import pytest

TABLES = Path(__file__).parent / "tables"
ICGEM = [10.2231, 11.1719]


@pytest.fixture
def case(command):
    def run(words):
        name, table, *options = shlex.split(words)
        return command(name, TABLES / table, *options)

    return run


@pytest.mark.parametrize(
    ("words", "column", "expected"),
    [
        ("heights rtklib_moving.pos", "elevation", [408.078] * 2),
        ("heights rtklib_west.pos", "elevation", [1607.154] * 2),
        ("heights emlid_global.csv", "elevation", [408.078]),
        ("heights skip_first.txt --columns -,lat,lon,h", "elevation", [408.078]),
        ("heights odm_geo.txt --columns lat=3,lon=2,h=4", "elevation", [508.078, 508.178]),
        ("heights metashape.txt --columns h=Z/Altitude", "elevation", [508.078]),
        ("heights metashape.txt --to elevation", "elevation", [508.078]),
        ("heights exiftool.csv --columns elevation=GPSAltitude", "h", [183.640]),
        ("heights exiftool_refs.csv --columns h=GPSAltitude", "elevation", [123.400]),
        ("heights h_ell.txt", "elevation", [408.078]),
        ("gravity geometric_height.csv", "gravity_disturbance_mgal", [37.8178]),
        ("gravity ship.csv --water-depth --geoid egm96", "gravity_disturbance_mgal", [51.767]),
        ("gravity icgem_table.gdf --columns elevation=3,gravity=4 --ellipsoid WGS84", "free_air_anomaly_mgal", ICGEM),
        ("gravity icgem_table.gdf --ellipsoid WGS84", "free_air_anomaly_mgal", ICGEM),
        (
            "gravity icgem_points.dat --columns lon=2,lat=3,h=4,gravity=5 --ellipsoid WGS84",
            "gravity_disturbance_mgal",
            ICGEM,
        ),
    ],
)
def test_right_and_quiet(case, words, column, expected):
    outcome = case(words)
    assert outcome.column(column) == pytest.approx(expected, abs=2e-3)
    assert outcome.messages == ""


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("ecef emlid_ftus.csv", "--unit usft"),
        ("heights utm.csv", "looks projected: name its coordinate system with --crs"),
        ("heights utm_as_xyz.csv", "--crs"),
        ("heights metashape.txt", "which height is 'Z/Altitude'"),
        ("heights odm_geo.txt", "lat=NUMBER,lon=NUMBER,h=NUMBER"),
        ("gravity odm_geo.txt", "lat=NUMBER,elevation=NUMBER,gravity=NUMBER"),
        ("heights track.gpx", "a GPX file"),
        ("heights log.nmea", "an NMEA log"),
    ],
)
def test_refused_with_the_way_out(case, words, message):
    assert message in case(words).error


def test_utm_is_not_silently_geocentric(case, command):
    assert "look like a projected" in case("geodetic utm_as_xyz.csv").messages
    on_sao_tome, geostationary = "6335000,735000,3000", "30000000,29600000,100"
    assert command("geodetic", table=f"x,y,z\n{on_sao_tome}\n").messages == ""
    assert command("geodetic", "--point", geostationary).messages == ""


def test_nmea_sentences_of_one_kind_are_a_table(command):
    content = (TABLES / "log.nmea").read_text().splitlines()[0]
    outcome = command("heights", "--columns", "-,-,lat[nmea],ns,lon[nmea],ew,-,-,-,elevation", table=content)
    assert outcome.column("h") == pytest.approx([455.322], abs=2e-3)


def rtklib(time, dms, height, separator):
    """Two epochs at 39.74°N, 104.98°W, in the widths that RTKLIB prints."""
    names = ["latitude(d'\")".rjust(16), "longitude(d'\")".rjust(16)] if dms else [" latitude(deg)", "longitude(deg)"]
    angles = ["  39", "44", "24.00000", "-104", "58", "48.00000"] if dms else ["  39.740000000", "-104.980000000"]
    header = [f"%  {time[0]:<20}", *names, " height(m)", "  Q", " ns", "  sdn(m)", " sdne(m)", " ratio"]
    row = [*time[1:], *angles, " 1590.1000", "  1", " 12", "100.0040", "-10.0010", "999.9"]
    legend = f"% program   : any\n%\n% (lat/lon/height=WGS84/{height},Q=1:fix,2:float,ns=# of satellites)\n"
    return legend + "".join(separator.join(line) + "\r\n" for line in (header, row, row))


@pytest.mark.parametrize("separator", [" ", ",", "\t", ";"])
@pytest.mark.parametrize("dms", [False, True])
@pytest.mark.parametrize(
    "time", [("UTC", "2025/03/01 10:00:00"), ("GPST", "2355", "554400.000"), ("JST", "2356", "    10.000")]
)
def test_rtklib_in_its_variants(command, time, dms, separator):
    outcome = command("heights", table=rtklib(time, dms, "ellipsoidal", separator))
    assert outcome.column("elevation") == pytest.approx([1607.154] * 2, abs=2e-3)
    assert outcome.rows[0][time[0]].split() == " ".join(time[1:]).split()
    above_geoid = command("heights", table=rtklib(time, dms, "geodetic", separator))
    assert above_geoid.column("h") == pytest.approx([1573.046] * 2, abs=2e-3)
    on_ellipsoid = command("ecef", "--point", "39.74,-104.98,1590.1").column("z") * 2
    assert command("ecef", table=outcome.output).column("z") == on_ellipsoid


def test_rtklib_geocentric_cut_short_or_on_another_datum(command):
    header = "% (x/y/z-ecef=WGS84,Q=1:fix)\n%  GPST                      x-ecef(m)      y-ecef(m)      z-ecef(m)   Q\n"
    row = "2025/03/01 10:00:00.000   4000000.0000   1000000.0000   4850000.0000   1\n"
    assert command("geodetic", "--ellipsoid", "WGS84", table=header + row).column("h") == [31.1566]
    content = rtklib(("GPST", "2356", "    10.000"), False, "ellipsoidal", " ")
    assert "line 6: it has 9 values" in command("heights", table=content[:-8]).error
    assert "Tokyo datum" in command("heights", table=content.replace("WGS84", "Tokyo")).messages


def test_a_time_of_day_is_not_taken_for_a_latitude(command):
    content = "time lat lon h remark\n2025-03-01 10:00:00 47.38 8.54 455.3\n"
    assert "looks like a time of day" in command("heights", table=content).error
    assert command("heights", "--columns", "lat=3,lon=4,h=5", table=content).column("elevation") == [408.0782]
    for lon, options in (("8:32:24", []), ("8.54", ["--columns", "lat[dms]=2"])):
        outcome = command("heights", *options, table=f"date lat lon h\n2025-03-01 47:22:48 {lon} 455.3\n")
        assert outcome.column("elevation") == [408.0782]


def test_aligned_numbers_that_fill_their_columns(command):
    content = "name        lat       lon      h\nMt Uto   47.380     8.540  455.3\nEl Dor   39.740 -104.9800 1590.1\n"
    assert command("heights", table=content).column("elevation") == pytest.approx([408.078, 1607.154], abs=2e-3)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("1 2 3\nB L Z\n47.38 8.54 455.3\n", "--header-line 2 --columns lat=B,lon=L,h=Z"),
        ("x\n" * 500 + "lat;lon;h\n47,38;8,54;455,3\n", "--header-line 501"),
        ("lat,lon,h\n1,2,3\nlat,lon,h\n47.38,8.54,455.3\n", "--header-line 3"),
        ("lon lat elevation\n47.38 8.54 455.3\n", "--no-header --columns lat,lon,h"),
        ("2025 03 01\n47.38 8.54 455.3\n", "--skip-lines 1 --no-header --columns lat,lon,h"),
        ("1 lat lon\n2 gravity h\n3 more words\n4 47.38 8.54 455.3\n", "--skip-lines 3 --columns -,lat,lon,h"),
    ],
    ids=range(6),
)
def test_the_header_can_always_be_given(command, content, options):
    assert command("heights", *options.split(), table=content).column("elevation") == [408.0782]


@pytest.mark.parametrize(
    ("options", "message"),
    [("--header-line 9", "past the table's end"), ("--header-line 1", "--skip-lines 1"), ("--header-line 0", "from 1")],
)
def test_a_wrong_header_line(command, options, message):
    assert message in command("heights", *options.split(), table="Survey 12\nlat lon h\n1 2 3\n").error


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("lat,lon,h,N/S,E/W\n33.9249,70.5,-152.6,S,W\n", ""),
        ("lat,lon,h,lat_ref,lon_ref\n-33.9249,-70.5,-152.6,South,West\n", ""),
        ("lat,GPSLatitudeRef,lon,GPSLongitudeRef,h\n33.9249,South,70.5,West,152.6 m Below Sea Level\n", ""),
        ("lat,lon,Alt,AltRef\n-33.9249,-70.5,152.6,1\n", "--columns h=Alt"),
        ("lat,lon,h,a,b\n33.9249,70.5,-152.6,S,West\n", "--columns ns=a,ew=b"),
        ("lat,lon,h,ns\n33.9249 South,70 degrees 30 min West,-152.6,12\n", ""),
    ],
    ids=range(6),
)
def test_signs_in_words_and_in_columns_of_their_own(command, content, options):
    assert command("heights", *options.split(), table=content).column("elevation") == pytest.approx([-181.8], abs=2e-3)


def test_a_hemisphere_that_contradicts_the_sign(command):
    assert "contradicts" in command("heights", table="lat,lon,LatRef\n-33.9,70.5,North\n").error


def test_feet(case, command):
    outcome = case("ecef emlid_ftus.csv --unit usft")
    assert [outcome.column(axis)[0] for axis in "xyz"] == pytest.approx(
        [48869.9480, -4666565.6899, 4333349.8127], abs=2e-4
    )
    assert "are in metres" in outcome.messages
    outcome = command("heights", "--unit", "ft", table=f"lat,lon,h\n47.38,8.54,{455.3 / 0.3048}\n")
    assert outcome.column("elevation_ft") == pytest.approx([408.078 / 0.3048], abs=2e-3)
    assert outcome.messages == ""
    assert command("ecef", "--geoid", "egm96", table=outcome.output).column("z") == pytest.approx(
        command("ecef", "--point", "47.38,8.54,455.3").column("z"), abs=2e-4
    )
    in_metres = command("heights", "--unit", "usft", table="lat,lon,h (m)\n47.38,8.54,455.3\n")
    assert in_metres.column("elevation_usft") == pytest.approx([408.0782 * 3937 / 1200], abs=2e-4)
    assert command("geodetic", "--point", "6378441.8,0,0", "--unit", "ft").column("h_ft") == [1000]
    for content in ("lat,lon,h (ft)\n1,2,3\n", "lat,lon,h\n1,2,3 ft\n"):
        assert "(geoid_height, elevation) are in metres" in command("heights", table=content).messages


def test_feet_are_known_by_the_difference_of_the_two_heights(command):
    content = "lat,lon,h,elevation\n43.07,-89.4,787.4,900\n"
    assert "differ by the geoid's height in feet" in command("ecef", table=content).messages
    assert "--unit usft" in command("ecef", table="Units: feet\n" + content).error
    assert command("ecef", "--unit", "m", table=content).messages == ""
    assert command("ecef", table="lat,lon,h,elevation,CS\n43.07,-89.4,240,274.3,South (ftUS)\n").messages == ""


def test_a_ship_whose_h_is_on_the_sea_floor_or_on_deck(case, command):
    piped = command("gravity", "--water-depth", table=case("heights ship.csv").output)
    assert piped.column("gravity_disturbance_mgal") == pytest.approx([51.767], abs=2e-3)
    rows = "".join(f"-34.3915,17.719,{elevation},{h},979724.79\n" for elevation, h in [(-589, 29.9734), (-20, 9.9734)])
    outcome = command("gravity", "--water-depth", table="lat,lon,elevation,h,gravity\n" + rows)
    assert outcome.column("gravity_disturbance_mgal") == pytest.approx([51.767] * 2, abs=2e-3)


def test_gravity_from_gnss_heights_needs_no_pipe(command):
    content = "lat,lon,h,gravity\n-25.5,27.5,1225.5,978650\n"
    direct, piped = command("gravity", "--geoid", "egm96", table=content), command("heights", table=content)
    for name, value in command("gravity", table=piped.output).rows[0].items():
        assert direct.column(name) == pytest.approx([float(value)], abs=2e-4)
