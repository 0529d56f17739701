import gzip
import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EDITS, damage

import grs80
from grs80.files.tables._cells import plain_rows

CLEAN = "name,lat,lon,h\nZürich,47.375,8.5125,457.2\nQuito,-0.5,-78.25,1524\n"
POINTS = [(47.375, 8.5125, 457.2), (-0.5, -78.25, 1524)]
ROWS = CLEAN.partition("\n")[2]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def table(header, *rows):
    return "\n".join([header, *rows, ""])


def assert_same_points(outcome, points=POINTS):
    found = list(zip(*map(outcome.column, "xyz"), strict=True))
    assert found == [pytest.approx(grs80.geodetic_to_ecef(*point), abs=5.1e-5, rel=0) for point in points]


SAME = {
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "comma and space": CLEAN.replace(",", ", "),
    "decimal commas": GERMAN,
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "quoted decimal commas": '"' + GERMAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "excel's hint": "sep=;\n" + GERMAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n") + "\x1a",
    "cr": CLEAN.replace("\n", "\r"),
    "titles": "Survey 2021, run 3\nStations with lat, lon, h in WGS84\n\n" + CLEAN,
    "padded title and empty rows": "Survey,,,\n,,,\n" + CLEAN.replace("\nQ", "\n\n,,,\nQ"),
    "comments": '# a "note, 1, 2\n' + CLEAN.replace("\nQ", '\n# 1,2,3,4\n  // x,"y\nQ') + "% end\n",
    "commented header": "# " + CLEAN.replace(",", " "),
    "header again": CLEAN.replace("\nQ", "\nname,lat,lon,h\nQ"),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "spellings": "Name,Latitude,long,Ellipsoidal Height\n" + ROWS,
    "capitals": "NAME,LAT,LNG,H\n" + ROWS,
    "units": "name,lat (deg),Lon [°E],h_m\n" + ROWS,
    "datum": "name,Latitude (WGS84),lon_dd,Height (ellipsoid)\n" + ROWS,
    "units between spaces": "name lat (deg) lon (deg) h (m)\n" + ROWS.replace(",", " "),
    "aligned names": table("name   lat   lon   Ell Height", "Mt Uto  47.375  8.5125  457.2", '"El P" -0.5 -78.25 1524'),
    "other order": table("h,lon,lat", "457.2,8.5125,47.375", "1524,-78.25,-0.5"),
    "feet": table("lat,lon,h (ft)", "47.375,8.5125,1500", "-0.5,-78.25,5000"),
    "row of units": table("lat,lon,h", "deg,deg,ft", "47.375,8.5125,1500", "-0.5,-78.25,5000"),
    "units in cells": table("lat,lon,h", "47.375°,8.5125°,1500 ft", "-0.5°,-78.25°,1.524e3"),
    "west": table("lat,lon (W),h", "47.375,-8.5125,457.2", "-0.5,78.25,1524"),
    "dms": table("lat,lon,h", "47°22'30\"N,8°30'45\"E,457.2", "0°30′00″ S,W 78° 15',1524"),
    "dms by signs": table("lat,lon,h", "47:22:30,8d30m45s,457.2", "−0 30 0,-78d15,1524"),
    "hemispheres": table("lat,lon,h", "47.375N,E8.5125,457.2", "0.5s,78.25 w,1524"),
    "packed": table("lat (dd.mmss),lon (dd.mmss),h", "47.2230,8.3045,457.2", "-0.3,78.15W,1524"),
    "nmea": table("lat (ddmm.mm),lon (nmea),h", "4722.500N,00830.750E,457.2", "0030.0S,-7815,1524"),
    "split": table("Lat deg,Lat min,Lat sec,lon_d,lon_m,lon_s,h", "47,22,30,8,30,45,457.2", "-0,30,0,-78,15,0,1524"),
    "merged heading": table("Latitude,,,Longitude,,,h", "47,22,30,8,30,45,457.2", "-0,30,0,-78,15,0,1524"),
    "hemisphere columns": table("lat,N/S,lon,min,EW,h", "47.375,N,8,30.75,E,457.2", "0.5,S,78,15,W,1524"),
    "trimble": "name,Latitude (Global),Longitude (Global),Ellipsoid Height (Global)\n" + ROWS,
    "unit in the middle": table("lat,lon,HeightFt_ellipsoid", "47.375,8.5125,1500", "-0.5,-78.25,5000"),
    "thousands": CLEAN.replace("1524", '"1,524"'),
    "thousands and decimal comma": GERMAN.replace("1524", "1.524,0"),
    "a name with a hash": CLEAN.replace("Quito", "#12"),
    "h beside H": table("lat,lon,H,h", "47.375,8.5125,1,457.2", "-0.5,-78.25,2,1524"),
}


@pytest.mark.parametrize("kind", SAME)
def test_the_same_numbers_however_saved(kind, command):
    assert_same_points(command("ecef", table=SAME[kind]))


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (ROWS, "name,lat,lon,h"),
        (ROWS, "lat=2,lon=3,h=4"),
        (ROWS.replace("Zürich", "#1"), "-,lat,lon,h"),
        ("Survey of 2021\n" + ROWS.replace(",", " ") + "# end", "-,lat,lon,h"),
        (GERMAN.partition("\n")[2].replace(";", " "), ",lat,lon,h"),
        ("47 22 30 N,8 30 45 E,1500\n0 30 0 S,78 15 0 W,5000", "lat,lon,h[ft]"),
        ("47 22 30 N 8 30 45 E 457.2\n0 30 0 S 78 15 0 W 1524", "lat,min,sec,ns,lon,min,sec,ew,h"),
        ("name,lat,lon,height\n" + ROWS, "lat,lon,h"),
        ("name,lat,lon,Alt\n" + ROWS, "h=alt"),
        ("name,B,L,Z1\n" + ROWS, "lat=B,lon=L,h=Z1"),
        ("name,B,L,Z1\n" + ROWS, "name,lat,lon,h"),
        (table("lat,lon,Top_ft", "47.375,8.5125,1500", "-0.5,-78.25,5000"), "h=Top_ft"),
        (table("lat,lon,h", "47.375,8.5125,1500", "-0.5,-78.25,5000"), "h[ft]"),
        (table("h,lon,lat", "457.2,8.5125,47.375", "1524,-78.25,-0.5"), "lat,lon,h"),
    ],
)
def test_columns(content, columns, command):
    assert_same_points(command("ecef", f"--columns={columns}", table=content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ROWS, "no header.*--columns"),
        ("name,Lat (DMS),Lon (DMS),h\n" + ROWS, "packed or decimal"),
        ("name,lat,lon,height\n" + ROWS, "which height is 'height'.*--columns h=height"),
        ("name,lat,lon,z\n" + ROWS, "which height"),
        ("name,lat,lon,H\n" + ROWS, "which height"),
        ("name,lat,lon,elevation\n" + ROWS, "--geoid"),
        ("name,x,y,h\n" + ROWS, "which column is latitude.*--columns"),
        ("lat,latitude,lon\n1,2,3\n", "which column is latitude.*all could be"),
        ("name,lat,lon,h (fathoms)\n" + ROWS, "'fathoms' is no known unit"),
        (GERMAN.replace("1524", "1.524"), "line 3.*--decimal"),
        ("lat;lon;h\n1;2;1,524\n", "line 2.*--decimal"),
        (CLEAN.replace("457.2", "45x"), "line 2: h '45x' is not a number"),
        (CLEAN.replace("457.2", "inf"), "line 2"),
        ("lat,lon\nabc,def\n1,2\n", "line 2: lat 'abc'"),
        (CLEAN.replace("-0.5", "-113.2"), "line 3.*swapped"),
        (CLEAN.replace("-0.5", "5°E"), "line 3.*not N or S"),
        (CLEAN.replace("-0.5", "-5 S"), "both a sign and a hemisphere"),
        (CLEAN.replace("-0.5", "5°61'"), "impossible minutes"),
        (CLEAN.replace("-0.5", "-0,5"), "line 3: it has 5 cells"),
        (CLEAN.replace(",", " ").replace("-0.5", ""), "line 3: it has 3 cells"),
        (CLEAN.replace("Zürich", '"Zürich'), "line 2: a quote"),
        (ROWS + CLEAN, "line 1 is a row"),
        (CLEAN + "x" * 200_000, "line 4 is longer than 100000"),
        (b"PK\3\4" + bytes(99), "spreadsheet"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short"),
        ("", "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 45 and "\n" not in value else "",
)
def test_what_is_ambiguous_or_bad_stops_with_its_cause(content, message, command):
    outcome = command("ecef", table=content)
    with pytest.raises(ValueError, match=f"t.csv: .*{message}|{message}"):
        raise ValueError(outcome.error)
    assert outcome.output == ""


def test_the_decimal_mark_settles_thousands(command):
    assert_same_points(command("ecef", "--decimal", ",", table=GERMAN.replace("1524", "1.524")))


def test_empty_cells_give_empty_results_and_no_message(command):
    outcome = command("heights", table=CLEAN + "A,,1,2\nB,1,2,NA\n#N/A,1,2\n")
    assert [row["name"] for row in outcome.rows] == ["Zürich", "Quito", "A", "B", "#N/A"]
    assert outcome.column("elevation")[2:] == [None] * 3
    assert outcome.messages == ""


def test_keep_going(command):
    outcome = command("ecef", "--keep-going", table=CLEAN.replace("457.2", "high"))
    assert [value is None for value in outcome.column("x")] == [True, False]
    assert "warning: line 2: h 'high'" in outcome.messages


@pytest.mark.parametrize(
    ("arguments", "content", "advice"),
    [
        ("ecef", "name,lat,lon,Top level\n" + ROWS, '--columns "elevation=Top level"'),
        ("ecef", "Measured in US survey feet\n" + CLEAN, "h[ft]=4"),
        ("ecef", "lat,lon,h,remark\n1,2,3,ft\n", "h[ft]=3"),
        ("ecef", "lat,lon,h,side\n1,2,3,S\n", "not read as a hemisphere"),
        ("ecef", "lat,lon,h\n1,2,-9999\n", "there is no height"),
        ("ecef", "lat,lon\n1.1234,2.5541\n3.0717,4.3329\n5.4852,6.2108\n", "looks like packed"),
        ("ecef --columns lat,lon,h", "1,47.1,8.1,455.3\n", "first 3 of 4"),
        ("gravity", "lat,h,OG\n45,3,980650.1\n", "unused columns of numbers are 'OG'"),
        ("gravity", "lat,elevation,g\n45,-589,980650.1\n", "--water-depth"),
        ("gravity", "lat,elevation,g\n17,0,979700\n", "exceed 700 mGal"),
    ],
)
def test_what_is_doubtful_is_not_silent(arguments, content, advice, command):
    outcome = command(*arguments.split(), table=content)
    assert outcome.rows and advice in outcome.messages


def test_a_plain_table_gets_no_message(command):
    assert command("ecef", table="name,lat,lon\nA,1,2\n").messages == command("heights", table=CLEAN).messages == ""


def test_a_second_columns_option_adds_to_the_first(command):
    content = table("B,lon,h", "47.375,8.5125,1500", "-0.5,-78.25,5000")
    assert_same_points(command("ecef", "--columns", "h[ft]=h", "--columns", "lat=B", table=content))


def test_a_first_row_with_only_a_name_is_kept(command):
    assert command("ecef", "--columns", "name,lat,lon,h", table="BASE,,,\n" + ROWS).rows[0]["name"] == "BASE"


def test_code_pages(command):
    content = CLEAN.replace("Zürich", "Пулково").encode("cp1251")
    assert "--encoding" in command("ecef", table=content).messages
    assert command("ecef", "--encoding", "cp1251", table=content).rows[0]["name"] == "Пулково"


def test_text_passes_through_and_formulas_do_not_run(command):
    cells = ["007", 'a, "b"\nc', "-1.5", "-33°51'", "1e999", "=1+1", "+cmd", "@SUM(A1)", "-2+3"]
    content = "lat,lon,=note\n" + "".join('1,2,"' + cell.replace('"', '""') + '"\n' for cell in cells)
    assert [row["'=note"] for row in command("ecef", table=content).rows] == cells[:5] + ["'" + c for c in cells[5:]]
    assert [row["=note"] for row in command("ecef", "--verbatim", table=content).rows] == cells


def test_results_never_take_an_input_columns_name(command):
    assert list(command("ecef", table="lat,lon,h,x\n1,2,3,4\n").rows[0])[3:] == ["x", "x_new", "y", "z"]


def test_only_a_header(command):
    assert command("ecef", table="lat,lon,h\n").output == "lat,lon,h,x,y,z\n"


@given(st.floats(-1e13, 1e13) | st.floats(-1, 1))
def test_numbers_are_written_to_their_last_decimal(command, h):
    text = command("ecef", "--point", f"90,0,{h - grs80.GRS80.b!r}").rows[0]["z"]
    assert float(text) == pytest.approx(grs80.geodetic_to_ecef(90, 0, h - grs80.GRS80.b).z, abs=5.01e-5, rel=3e-16)
    assert text != "-0.0000"


@pytest.mark.parametrize("kind", ["titles", "dms", "spaces", "quoted decimal commas", "row of units", "utf-16", "gzip"])
@settings(max_examples=int(os.environ.get("GRS80_FUZZ_EXAMPLES", 50)))
@given(edits=EDITS)
def test_damaged_tables_give_a_table_or_one_error(kind, command, edits):
    content = SAME[kind]
    outcome = command("ecef", table=damage(content.encode() if isinstance(content, str) else content, edits))
    assert outcome.messages.count("grs80: error: ") == (outcome.status != 0)
    assert outcome.status or all(None not in row for row in outcome.rows)


ODD_LINES = [
    "",
    "# a note",
    "#12,1,2,3",
    "name,lat,lon,h",
    ",,,",
    '"a,\nb",1,2,3',
    "=A1,1,2,",
    " é ,1°30',2,3",
    "A,1,2",
]
ODD_LINES += [
    "A,1,2,3,",
    "A,1,2,3,4",
    "A,x,2,3",
    "\ufeffA,1,2,3",
    "A\xa0B,1,2,3",
    "A,1,2,3\rB,1,2,3",
    "-,1,2,3\t",
    "\0",
]


@settings(max_examples=100)
@given(
    odd=st.lists(st.tuples(st.integers(0, 40), st.sampled_from(ODD_LINES)), max_size=3),
    delimiter=st.sampled_from([",", "\t", " ", "  "]),
    line_end=st.sampled_from(["\n", "\r\n"]),
    time=st.booleans(),
)
def test_plain_lines_read_in_blocks_give_what_they_give_one_by_one(
    command, monkeypatch, odd, delimiter, line_end, time
):
    name = "2025/03/01 10:00:00" if time else "A"
    lines = [f"{name},{k / 7},-{k}.5,{k}e1" for k in range(50)]
    for place, line in odd:
        lines[place + 9] = line
    content = line_end.join(["name,lat,lon,h", *lines]).replace(",", delimiter) + line_end * (len(odd) != 1)
    with monkeypatch.context() as patch:
        patch.setattr("grs80.files.tables.structure.SAMPLE_LINES", 4)
        patch.setattr("grs80.files.rows.jobs.NewColumns.batch_rows", 5)
        blocks = []
        patch.setattr(
            "grs80.files.tables._cells.plain_rows", lambda *given: blocks.append(plain_rows(*given)) or blocks[-1]
        )
        quick = command("ecef", table=content)
        patch.setattr("grs80.files.tables._cells.plain_rows", lambda *_: None)
        careful = command("ecef", table=content)
    assert odd or any(blocks)
    # Before an error, the two may have written more or fewer rows.
    assert quick == careful or (quick.status, quick.messages) == (1, careful.messages)
