"""Workbooks and Parquet in, every format out, and the command's own output in again."""

import datetime
import gzip
import io
import os
import sys
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EDITS, damage, run_code, run_python

openpyxl = pytest.importorskip("openpyxl")
pa, pq = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")

CLEAN = "name,lat,lon,h\nZürich,47.38,8.54,455.3\n"
GERMAN = "name;lat;lon;h\r\nZürich;47,38;8,54;455,312\r\n"
NOON = datetime.datetime(2025, 3, 1, 12)
FUZZING = settings(max_examples=int(os.environ.get("GRS80_FUZZ_EXAMPLES", 40)))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def parquet(columns, **options):
    pq.write_table(pa.table(columns), file := io.BytesIO(), **options)
    return file.getvalue()


def cells_of(path):
    return [[(cell.value, cell.data_type) for cell in row] for row in openpyxl.load_workbook(path).active]


SURVEY = workbook(
    Notes=[["Surveyed in March"]],
    Survey=[
        ["Survey of 2025"],
        [],
        ["name", "when", "lat", "lon", "h"],
        [None, None, "deg", "deg", "m"],
        ["007", NOON, 47.38, "8,54", 455.3125],
        ["# 3", None, "47°22'48\"N", 8.54, 455],
    ],
    Other=[["lat", "lon", "h"], [1, 2, "high"]],
)
POINTS = {"id": [2**60 + 1, None], "lat": [47.38, None], "lon": ["8.54", "1"], "h": pa.array([455, 1], pa.int16())}


def test_a_workbook_with_titles_units_and_mixed_cells(command):
    outcome = command("heights", table=SURVEY)
    assert outcome.column("elevation") == [408.0907, 407.7782]
    assert [outcome.rows[0]["name"], outcome.rows[0]["when"]] == ["007", "2025-03-01 12:00:00"]
    assert "'Survey'; --sheet" in outcome.messages
    assert len(command("ecef", table=outcome.output).rows) == 2


def test_sheets(command):
    for sheet in ("other", "3"):
        assert "row 2: h 'high'" in command("heights", "--sheet", sheet, table=SURVEY).error
    assert "'Notes', 'Survey', 'Other'" in command("heights", "--sheet", "0", table=SURVEY).error
    assert "not one" in command("heights", "--sheet", "1", table=CLEAN).error


def test_formulas_that_were_never_computed_are_not_silent(command):
    assert "never computed" in command("heights", table=workbook(A=[["lat", "lon", "h"], [1, 2, "=A2+B2"]])).error


def test_a_workbook_is_not_replaced(command, tmp_path):
    (tmp_path / "a.xlsx").write_bytes(SURVEY)
    assert "other sheets" in command("heights", "a.xlsx", "-o", tmp_path / "a.xlsx").error
    assert (os.listdir(tmp_path), (tmp_path / "a.xlsx").read_bytes()) == (["a.xlsx"], SURVEY)


def test_in_a_workbook_text_stays_text(command, tmp_path):
    texts = ["007", "=1+1", "#N/A", "1E5", "12", "1-2", "1234567890123456789", "TRUE"]
    content = "name,lat,lon,h,count\n" + "".join(f"{text},47.38,8.54,455.3,3\n" for text in texts)
    assert command("heights", "-o", "out.xlsx", table=content) == (0, "", "")
    rows = cells_of(tmp_path / "out.xlsx")[1:]
    assert [row[0] for row in rows] == [(text, "s") for text in texts]
    assert [value for value, _ in rows[0][1:]] == pytest.approx([47.38, 8.54, 455.3, 3, 47.2218, 408.0782], abs=1e-4)
    assert command("heights", "-o", "out.xlsx", table=SURVEY).status == 0
    assert cells_of(tmp_path / "out.xlsx")[1][:4] == [("007", "s"), (NOON, "d"), (47.38, "n"), ("8,54", "s")]


def test_what_a_workbook_cannot_hold(command, monkeypatch, tmp_path):
    assert "32,767" in command("heights", "-o", "out.xlsx", table=CLEAN.replace("Zürich", "x" * 40_000)).error
    monkeypatch.setattr("grs80.files.tables.workbook._MOST_ROWS", 3)
    assert ".parquet" in command("heights", "-o", "out.xlsx", table=CLEAN + "A,1,2,3\n" * 2).error
    assert os.listdir(tmp_path) == ["t.csv"]


def test_parquet_keeps_its_columns_types(command, tmp_path):
    table = pa.table(POINTS | {"tags": [[1, 2], None], "at": pa.array([1, 2], pa.timestamp("ns", "UTC"))})
    pq.write_table(table.replace_schema_metadata({"by": "me"}), tmp_path / "a.parquet")
    before = pq.read_table(tmp_path / "a.parquet")
    assert command("heights", "a.parquet").rows[0]["id"] == str(2**60 + 1)
    assert command("heights", "a.parquet", "-o", "a.xlsx").status == 0
    assert cells_of(tmp_path / "a.xlsx")[1][0] == (str(2**60 + 1), "s")
    assert command("heights", "a.parquet", "-o", "a.parquet") == (0, "", "")
    after = pq.read_table(tmp_path / "a.parquet")
    assert after.select(before.column_names).equals(before, check_metadata=True)
    assert after["elevation"].to_pylist() == [pytest.approx(407.7782, abs=1e-4), None]


def test_a_columns_type_in_parquet_is_that_of_all_its_rows(command, tmp_path):
    content = "name;lat;lon;h;code;code\n" + "1;47,38;8,54;455;007;\n" * 9000 + "A;47,38;8,54;455,5;8;\n"
    assert command("heights", "-o", "out.parquet", table=content) == (0, "", "")
    table = pq.read_table(tmp_path / "out.parquet")
    assert list(map(str, table.schema.types[:6])) == ["string", "double", "double", "double", "string", "string"]
    assert [table["h"][-1].as_py(), table["code"][0].as_py(), table.num_rows] == [455.5, "007", 9001]


def test_parquet_streams(tmp_path):
    code = """
        import grs80.cli, pyarrow
        assert grs80.cli.main(['ecef', 'a.parquet', '-o', 'b.parquet']) == 0
        print(pyarrow.default_memory_pool().max_memory())
    """
    peaks = []
    for rows in (1_000_000, 2_000_000):
        column = pa.repeat(1.5, rows)
        pq.write_table(pa.table({"lat": column, "lon": column}), tmp_path / "a.parquet", row_group_size=rows)
        peaks.append(int(run_code(code, cwd=tmp_path).stdout))
    assert peaks[1] < 1.05 * peaks[0]


def test_workbooks_and_parquet_from_a_pipe_or_gzipped(command, tmp_path):
    assert command("heights", table=gzip.compress(parquet(POINTS))).column("elevation") == [407.7782, None]
    (tmp_path / "a.xlsx").write_bytes(SURVEY)
    with open(tmp_path / "a.xlsx", "rb") as file:
        assert "408.0907" in run_python("-m", "grs80", "heights", "-", stdin=file).stdout


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("out.csv", b"name,lat"),
        ("out.dat", b"name,lat"),
        ("out.TSV", b"name\tlat"),
        ("out.csv.gz", b"\x1f\x8b"),
        ("out.tsv.gz", b"\x1f\x8b"),
        ("out.parquet", b"PAR1"),
        ("out.xlsx", b"PK"),
    ],
)
@pytest.mark.parametrize("content", [CLEAN, GERMAN, "lat,lon,h\n", SURVEY, parquet(POINTS)], ids=range(5))
def test_the_name_says_the_format_and_the_command_reads_it_again(command, tmp_path, name, start, content):
    assert command("heights", "-o", name, table=content).status == 0
    assert content != CLEAN or (tmp_path / name).read_bytes().startswith(start)
    for words, column in ((["ecef"], "z"), (["gravity"], "normal_gravity_mgal")):
        assert command(*words, name).column(column) == command(*words, table=content).column(column)
    assert command("heights", name).column("elevation_new") == command("heights", table=content).column("elevation")


@pytest.mark.parametrize("name", ["a.json", "a.shp", "a.xls", "a.csv.bz2", "a.zip", "a.tif", "a.laz", "a.parquet.gz"])
def test_other_formats_names_are_refused(command, tmp_path, name):
    assert ".csv, .tsv" in command("heights", "-o", name, table=CLEAN).error
    assert os.listdir(tmp_path) == ["t.csv"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize(
    ("content", "added"),
    [
        (GERMAN, [";geoid_height;elevation", ";47,2218;408,0902"]),
        (CLEAN.replace(",", "|").replace("\n", "\r"), ["|geoid_height|elevation", "|47.2218|408.0782"]),
        ('name lat lon h\n"Zür ich" 47.38 8.54 NaN\n', [" geoid_height elevation", " 47.2218 NaN"]),
        ('name,lat,lon,h\nZürich,"47,38","8,54","-0,5"\n', [",geoid_height,elevation", ',"47,2218","-47,7218"']),
    ],
    ids=range(4),
)
def test_like_input(command, tmp_path, content, added, encoding):
    outcome = command("heights", "--like-input", "-o", "out.csv", table=content.encode(encoding))
    lines = zip(content.splitlines(), added, content.splitlines(keepends=True), strict=True)
    assert (tmp_path / "out.csv").read_bytes() == "".join(a + b + c[len(a) :] for a, b, c in lines).encode(encoding)
    assert "--like-input" not in outcome.messages
    assert command("ecef", "out.csv").column("z") == command("ecef", "t.csv").column("z")


def test_semicolons_point_to_like_input(command):
    assert "--like-input" in command("heights", table=GERMAN).messages


def test_results_are_no_evidence_for_the_inputs_decimal_mark(command):
    output = command("heights", "--decimal", ",", table="lat;lon;h\n47;8;455,312\n").output
    assert "--decimal" in command("gravity", table=output).error


@FUZZING
@given(
    st.lists(st.text(""" #%/`'",;=-+@1a.é\t\n""", max_size=6), min_size=1, max_size=3),
    st.sampled_from(["out.csv", "out.tsv", "out.xlsx", "out.parquet"]),
)
def test_no_name_makes_the_output_unreadable(command, names, output):
    columns = {"name": names} | {name: [1.5] * len(names) for name in ("lat", "lon", "h")}
    assert command("heights", "-o", output, table=parquet(columns)).status == 0
    assert command("ecef", output).column("h") == columns["h"]


def damaged_sheet(edits):
    with zipfile.ZipFile(io.BytesIO(SURVEY)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, damage(old.read(name), edits) if "sheet2" in name else old.read(name))
    return file.getvalue()


@pytest.mark.parametrize("kind", ["archive", "sheet", "parquet"])
@FUZZING
@given(edits=EDITS, output=st.sampled_from(["-", "out.xlsx", "out.parquet"]))
def test_damaged_files_give_a_table_or_one_error(command, tmp_path, kind, edits, output):
    whole = SURVEY if kind == "archive" else parquet(POINTS, compression="none")
    outcome = command("heights", "-o", output, table=damaged_sheet(edits) if kind == "sheet" else damage(whole, edits))
    assert outcome.messages.count("grs80: error: t.csv: ") == (outcome.status != 0), outcome.messages
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(99), ".xls"),
        (b'{"type": "FeatureCollection"}', "GeoJSON"),
        (b'<?xml version="1.0"?>\n<kml>', "KML"),
        (b"SQLite format 3\0", "GeoPackage"),
        (b"II*\0" + bytes(99), "TIFF"),
        (b"LASF" + bytes(99), "point cloud"),
    ],
    ids=range(6),
)
def test_other_formats_are_refused_by_name(command, content, message):
    assert message in command("ecef", table=content).error


def test_a_missing_library_is_named(command, monkeypatch):
    for module in ("openpyxl", "pyproj"):
        monkeypatch.setitem(sys.modules, module, None)
    assert "grs80[excel]" in command("heights", table=SURVEY).error
    assert "grs80[excel]" in command("heights", "-o", "out.xlsx", table=CLEAN).error
    assert "grs80[crs]" in command("heights", "--crs", "EPSG:32632", table=CLEAN).error
