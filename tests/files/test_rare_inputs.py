import pytest


def test_first_rows_with_only_a_name_are_kept(command):
    outcome = command("ecef", "--columns", "name,lat,lon", table="A,,\nB,,\nC,,\nD,0,0\nE,0,90\nF,0,0\n")
    assert outcome.column("x") == [None, None, None, 6378137, 0, 6378137]


def test_a_title_above_a_table_without_a_header_is_no_row(command):
    outcome = command("ecef", "--columns", "name,lat,lon", table="Survey of 1980\nD,0,0\nE,0,90\nF,0,0\n")
    assert outcome.column("x") == [6378137, 0, 6378137]


def test_a_workbooks_whole_numbers_among_fractions_reach_parquet(command):
    parquet, book = pytest.importorskip("pyarrow.parquet"), pytest.importorskip("openpyxl").Workbook()
    for row in (["lat", "lon", "count"], [1, 2, 0.5], [1, 2, 10**16]):
        book.active.append(row)
    book.save("t.xlsx")
    assert command("ecef", "t.xlsx", "-o", "out.parquet").status == 0
    assert parquet.read_table("out.parquet")["count"].to_pylist() == [0.5, 1e16]
