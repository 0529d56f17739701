import datetime
import gzip
import io
import math
import os
import tracemalloc
import warnings
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from model_files import GM, RADIUS, egm, gfc, gmat, grace, header, kaula, rows, shadr
from support import EDITS, damage, run_program

from grs80 import FormatError, read_model

C, S = kaula(5)
CLEAN = gfc(C, S)
TREND = header(2) + "gfct 2 0 -4.8e-4 0 20000101\ntrnd 2 0 1e-8 0\n"
INTERVALS = header(2, "format icgem2.0") + "".join(
    f"gfct 2 {m} {value} 0 0 0 {dates}\ntrnd 2 {m} 1e-8 0 0 0 {dates}\nasin 2 {m} 1e-9 0 0 0 {dates} 2.0\n"
    for m in range(3)
    for value, dates in ((1e-6, "20000101.0000 20050101.0000"), (2e-6, "20050101.0000 20100101.0000"))
)


@pytest.fixture
def read(tmp_path):
    def save_and_read(content, name="model.gfc", **options):
        (tmp_path / name).write_bytes(content.encode("latin-1") if isinstance(content, str) else content)
        return read_model(tmp_path / name, **options)

    return save_and_read


def zipped(members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def assert_is_the_example(model):
    np.testing.assert_array_equal([model.c, model.s], [C, S])
    assert (model.gm, model.radius, model.max_degree) == (GM, RADIUS, 5)


VARIANTS = {
    "clean": CLEAN,
    "blank last lines": CLEAN + "\n  \n",
    "no last line end": CLEAN.rstrip(),
    "latin-1": "Förste, Müller\n" + CLEAN,
    "prose": "The radius is given below.\nradius of the Earth\nradius 300 km smoothing\nnorm of it\n" + CLEAN,
    "wrapped prose": "radius 6371000\nnorm constraints\n" + CLEAN.replace(f"{RADIUS}", f"{RADIUS} m"),
    "begin_of_head": "radius 1\nbegin_of_head ===\n" + CLEAN,
    "crlf and bom": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "cr": CLEAN.replace("\n", "\r"),
    "utf-16": CLEAN.encode("utf-16"),
    "capitals, tabs and D": CLEAN.upper().replace("E-", "D-").replace("  ", "\t"),
    "no degrees 0 and 1": header(5) + "".join(rows(C, S).splitlines(True)[3:]),
    "order first": gfc(C, S, order_first=True),
    "lines with other keys": CLEAN.replace("gfc    3    0", "key L M C S\nnote: 2 3\ngfc    3    0") + "end_of_data",
    "a last error of 0": CLEAN.rpartition(" ")[0] + " 0",
    "GRACE": grace(C, S),
    "GRACE-FO": grace(C, S, yaml=True),
    "SHADR": shadr(C, S),
    "SHADR with GM first": shadr(C, S, "3.986004418E+05, 6.378137E+03"),
    "SHADR in metres": shadr(C, S, "6.378137E+06, 3.986004418E+14"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped({"readme.txt": "hello", "a/model.gfc": CLEAN}),
    "zipped egm": zipped(dict(zip(("a/B.EGM", "a/B.EGM.COF"), egm(C, S), strict=True))),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_variants_read_as_the_clean_file(variant, read):
    with warnings.catch_warnings(action="error"):
        assert_is_the_example(read(VARIANTS[variant]))


@pytest.mark.parametrize(
    ("text", "system"), [("zero tide", "zero_tide"), ("mean-tide", "mean_tide"), ("unknown", None)]
)
def test_tide_systems(text, system, read):
    assert read(CLEAN.replace("tide_free", text)).tide_system == system


def test_unnormalised_coefficients_are_converted(read):
    factors = [
        [math.sqrt((2 - (m == 0)) * (2 * n + 1) / math.perm(n + m, 2 * m)) if m <= n else 0 for m in range(6)]
        for n in range(6)
    ]
    c, s = C * factors, S * factors
    for content in (header(5, "norm unnormalized") + rows(c, s), shadr(c, s, state=0), gmat(c, s, normalised=0)):
        model = read(content)
        np.testing.assert_allclose([model.c, model.s], [C, S], rtol=6e-15 if "RECOEF" in content else 2e-15)


def test_schmidts_normalisation_is_geographiclibs(data, tmp_path):
    keywords = data("models/egm96.egm").read_bytes() + b"Normalization Schmidt\n"
    (tmp_path / "a.egm").write_bytes(keywords)
    (tmp_path / "a.egm.cof").write_bytes(data("models/egm96.egm.cof").read_bytes())
    points = np.array([(56.0, 36.0, 0), (-33, 151, 0), (28, 87, 0)])
    expected = run_program("Gravity", "-d", tmp_path, "-n", "a", "-G", "-p", 12, rows=points)
    gravity = read_model(tmp_path / "a.egm").evaluate("gravity", *points.T, ellipsoid="WGS84")
    np.testing.assert_allclose(gravity, np.linalg.norm(expected, axis=1), rtol=0, atol=1e-11)
    # Its geoid takes the normal field as fully normalised whatever the file says, so compare the correction alone.
    theirs, ours = [], []
    for multiplier in (b"0.01", b"1.01"):
        (tmp_path / "a.egm").write_bytes(keywords.replace(b"0.01", multiplier))
        theirs.append(run_program("Gravity", "-d", tmp_path, "-n", "a", "-H", "-p", 8, rows=points[:, :2]))
        ours.append(read_model(tmp_path / "a.egm").evaluate("geoid_height", *points.T))
    np.testing.assert_allclose(ours[1] - ours[0], theirs[1] - theirs[0], rtol=0, atol=2e-8)


@pytest.mark.parametrize(
    ("name", "constants", "c20", "last"),
    [
        (
            "GSM-2_2002095-2002120_0021_UTCSR_0060_0005.gz",
            (3.986004415e14, 6378136.3, 60, "zero_tide"),
            -0.484169119828e-03,
            -0.381788856876e-10,
        ),
        (
            "GSM-2_2022001-2022031_GRFO_UTCSR_BA01_0601.gz",
            (3.986004415e14, 6378136.3, 60, "zero_tide"),
            -0.484169743943e-03,
            0.211781456461e-10,
        ),
        (
            "gmm3_120_sha.tab.gz",
            (0.4282837285418775e14, 3396000, 120, None),
            -8.7502113235452894e-04,
            -1.5573721396445729e-08,
        ),
        ("JGM3.cof.gz", (3.986004415e14, 6378136.3, 70, None), -4.84165374886470e-04, -1.86195961771390e-10),
    ],
)
def test_published_models_hold_what_their_files_print(name, constants, c20, last, data):
    with warnings.catch_warnings(action="error"):
        model = read_model(data(f"models/{name}"))
    assert (model.gm, model.radius, model.max_degree, model.tide_system) == constants
    assert (model.c[0, 0], model.c[2, 0], model.s[-1, -1]) == (1, c20, last)
    assert np.count_nonzero(model.c[2:]) == (model.max_degree + 1) * (model.max_degree + 2) // 2 - 3


def test_gmats_degree_and_order_run_together_from_100(read):
    c, s = kaula(101)
    model = read(gmat(c, s).replace("\n", "\r\n"), "a.cof")
    np.testing.assert_allclose([model.c, model.s], [c, s], rtol=6e-15)


def test_a_grace_field_whose_orders_stop_where_its_header_says(read):
    with warnings.catch_warnings(action="error"):
        model = read(grace(C, S, order=3))
    np.testing.assert_array_equal(model.c, C * (np.arange(6) <= 3))
    assert model.tide_system == "tide_free"


@pytest.mark.parametrize("line", ["n m C S sigma sigma", "5 5 3.986E+14 6378137", "6378137.0, 3.98e14, 0.0, 5", "5"])
def test_a_table_under_some_other_line(line, read):
    content = f"{line}\n" + rows(C, S, key="")
    with pytest.raises(FormatError, match="needs gm and radius"):
        read(content)
    assert_is_the_example(read(content, gm=GM, radius=RADIUS))


def test_coefficients_under_an_unknown_key_are_not_passed_over_silently(read):
    with pytest.warns(UserWarning, match="unknown key.*gfcq"):
        assert_is_the_example(read(CLEAN + "gfcq 2 0 1e-12 0\n"))


def test_a_last_0_is_taken_unless_it_may_be_the_start_of_a_number(read):
    table = "".join(f"gfc 2 {m} 1.5e-06 {{0}}\n" for m in range(2)).join([header(2) + "gfc 1 1 0 {0}\n", "gfc 2 2 1 0"])
    assert read(table.format("1.25e-07")).s[2, 2] == 0
    with pytest.raises(FormatError, match="cut short"):
        read(table.format("0.125e-06"))


def test_a_cut_past_max_degree_does_no_harm(read):
    for end in ("gfc    4    0", "gfc    4    3"):
        np.testing.assert_array_equal(read(CLEAN.partition(end)[0], max_degree=3).c, C[:4, :4])
        with pytest.raises(FormatError, match="cut short"):
            read(CLEAN.partition(end)[0], max_degree=4)
    with pytest.raises(FormatError, match="cut short"):
        read(gfc(C, S, order_first=True).partition("gfc    3    3")[0], max_degree=3)
    varying = INTERVALS.replace("max_degree 2", "max_degree 9")
    assert read(varying + "gfc 3 0 0 0\n", max_degree=2, epoch=2005).c[2, 1] == 2e-6
    with pytest.raises(FormatError, match="cut short"):
        read(varying.rpartition("asin")[0], max_degree=2, epoch=2005)


def test_fortrans_exponents_of_three_digits(read):
    model = read(header(1) + "gfc 1 0 0.5-0.25\ngfc 1 1 0.1234-100-0.5678-101\n")
    assert (model.c[1, 0], model.c[1, 1], model.s[1, 1]) == (0.5, 0.1234e-100, -0.5678e-101)


def test_zonal_terms_alone(read):
    with pytest.warns(UserWarning, match="only order 0"):
        np.testing.assert_array_equal(read(gfc(C, S, max_order=0)).c[:, 0], C[:, 0])


def test_cuts_among_the_last_intervals(read, data):
    lines = data("models/EIGEN-6S4-v2-truncated").read_bytes().splitlines(True)
    for kept in range(len(lines) - 100, len(lines)):
        with pytest.raises(FormatError, match="cut short"):
            read(b"".join(lines[:kept]), epoch=2010)


def test_headerless_tables(read, data):
    assert_is_the_example(read(rows(C, S, key=""), gm=GM, radius=RADIUS))
    table = read_model(data("models/EGM96-truncated-21x21"), gm=GM, radius=RADIUS)
    np.testing.assert_array_equal(table.s, read_model(data("models/EGM96.gfc.gz"), max_degree=21).s)


def test_egm_gzipped_or_named_by_its_coefficients(read, tmp_path):
    keywords, coefficients = egm(C, S)
    (tmp_path / "a.egm.cof.gz").write_bytes(gzip.compress(coefficients))
    assert_is_the_example(read(gzip.compress(keywords), "a.egm.gz"))
    assert_is_the_example(read_model(tmp_path / "a.egm.cof.gz"))
    np.testing.assert_array_equal(read_model(tmp_path / "a.egm.gz", max_degree=3).s, S[:4, :4])


def test_orders_may_stop_short_as_in_egm2008(read):
    with warnings.catch_warnings(action="error"):
        model = read(gfc(C, S, max_order=3))
    np.testing.assert_array_equal(model.c, C * (np.arange(6) <= 3))


def test_a_row_lost_from_the_middle_is_not_silent(read):
    lines = CLEAN.splitlines(True)
    with pytest.warns(UserWarning, match="1 coefficients, from degree 4"):
        assert read("".join(lines[:-8] + lines[-7:])).c[4, 3] == 0


@pytest.mark.parametrize(
    "epoch",
    [
        "2010-01-01",
        "2010",
        2010,
        2010.0,
        datetime.date(2010, 1, 1),
        datetime.datetime(2010, 1, 1),
        np.datetime64("2010-01-01"),
    ],
)
def test_a_trend(epoch, read):
    assert read(TREND, epoch=epoch).c[2, 0] == pytest.approx(-4.799e-4, rel=1e-15)


def test_intervals(read):
    assert read(INTERVALS, epoch=2000.5).c[2, 1] == pytest.approx(1e-6 + 0.5e-8 + 1e-9, rel=1e-12)
    assert read(INTERVALS, epoch="2005-01-01").c[2, 1] == 2e-6


def test_published_time_variable_models(data):
    def c20(name, epoch):
        return read_model(data(f"models/{name}"), epoch=epoch).c[2, 0]

    # From the files' rows: a quarter of a year in, the yearly sine is 1 and the half-yearly cosine -1.
    expected = -4.84165299820e-04 - 1.26059939709e-11 * 5.25 + 5.32367408468e-11 - 3.33920225943e-11
    assert c20("eigen-6s.gfc.gz", 2010.25) == pytest.approx(expected, abs=1e-19)
    assert c20("g007_eigen_05c_coef", "2004-10-01") == -0.484165270522e-03
    assert c20("EIGEN-6S4-v2-truncated", 2012.5) == pytest.approx(-4.84165371637e-04, abs=3e-10)
    with pytest.raises(FormatError, match="valid from 1950-01-01 to 2050-01-01"):
        c20("EIGEN-6S4-v2-truncated", 2051)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (TREND, {}, "pass an epoch"),
        (INTERVALS, {"epoch": 2011}, "valid from 2000-01-01 to 2010-01-01"),
        (TREND.replace("20000101", "20001401"), {"epoch": 2001}, "line 8.*valid date"),
        (INTERVALS.rpartition("asin")[0], {"epoch": 2001}, "cut short among"),
        (rows(C, S, key=""), {}, "needs gm and radius"),
        (CLEAN, {"gm": 4e14}, "belong with its own"),
        (CLEAN.replace("radius", "r"), {}, "does not state its radius"),
        (CLEAN + CLEAN.splitlines(True)[-1], {}, "line 30: degree 5, order 5 is given twice"),
        (CLEAN.replace("gfc    3    1", "gfc    3    4"), {}, "line 16.*order is above"),
        (CLEAN.replace("gfc    3    1", "gfc    3    x"), {}, "line 16.*not a row"),
        (CLEAN.replace("max_degree 5", "max_degree 4"), {}, "above the header's"),
        (header(5, "norm schmidt semi normalized") + rows(C, S), {}, "unknown norm"),
        (CLEAN.replace("gravity_field", "topography"), {}, "not a gravity field"),
        (CLEAN.replace("e-04", "e999"), {}, "too large"),
        (CLEAN.replace("max_degree 5", "max_degree 10800"), {}, "cut short"),
        (CLEAN.replace("max_degree 5", "max_degree 99999"), {}, "limit of 10800"),
        ("999999 0 1e-9 0\n", {"gm": 1, "radius": 1}, "limit of 10800"),
        ("<html>Not found</html>\n", {}, "not a gravity model, but seems to be an HTML page.*Models are read from"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:4d\nsize 12\n", {}, "Git LFS pointer"),
        (b"II*\0" + bytes(99), {}, "read_grid"),
        ("Dear colleague,\nhere is the model.\n", {}, "not a gravity model in a known format. Models are read"),
        ("PDS_VERSION_ID = PDS3\n", {}, "label"),
        (shadr(C, S, state=2), {}, "unknown way"),
        (shadr(C, S, "1.738E+03, 1.0E+00"), {}, "no body has"),
        (shadr(C, S) + "0, 0, 6371.0, 0.0, 0.0, 0.0\n", {}, "topography"),
        (grace(C, S) + "GRDOTA 2 0 1e-11 0 0 0 20000101 ynnn\n", {}, "line 26: rates"),
        (grace(C, S).replace("GRCOF2    3    1", "GRCOF2    3    x"), {}, "line 13.*not a row"),
        (gmat(C, S).replace("RECOEF    3  1", "RECOEF    3  x"), {}, "line 8.*not a row"),
        (zipped({"a.gfc": CLEAN, "b.gfc": CLEAN}), {}, "one model"),
        (zipped({"a.gfc": CLEAN})[:-30], {}, "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_bad_files_are_refused_cheaply(content, options, message, read):
    tracemalloc.start()
    with pytest.raises(FormatError, match=f"model.gfc: .*{message}"):
        read(content, **options)
    assert tracemalloc.get_traced_memory()[1] < 2e7
    tracemalloc.stop()


@pytest.mark.parametrize("order_first", [False, True])
def test_every_cut_is_caught(order_first, read):
    content = gfc(C, S, order_first=order_first)
    # Just after order 0 it is a whole list of zonal terms.
    zonal_end = content.index("gfc    1    1") if order_first else -9
    for size in set(range(len(content) - 1)) - {zonal_end - 1, zonal_end}:
        with pytest.raises(FormatError):
            read(content[:size])


@pytest.mark.parametrize("content", [grace(C, S), grace(C, S, yaml=True), shadr(C, S), gmat(C, S)], ids=len)
def test_no_cut_of_the_other_formats_loses_a_digit(content, read):
    whole = read(content)
    for size in [*range(0, len(content), 7), *range(len(content) - 150, len(content))]:
        try:
            model = read(content[:size])
        except FormatError:
            continue
        np.testing.assert_array_equal([model.c, model.s], [whole.c, whole.s])


def test_every_cut_of_an_egm_is_caught(read, tmp_path):
    keywords, coefficients = egm(C, S)
    for size in range(len(coefficients)):
        (tmp_path / "a.egm.cof").write_bytes(coefficients[:size])
        with pytest.raises(FormatError, match="cut short"):
            read(keywords, "a.egm")


FUZZED = {
    "static": CLEAN.encode(),
    "trend": TREND.encode(),
    "intervals": INTERVALS.encode(),
    "table": rows(C, S, key="").encode(),
    "grace": grace(C, S).encode(),
    "grace-fo": grace(C, S, yaml=True).encode(),
    "shadr": shadr(C, S).encode(),
    "gmat": gmat(C, S).encode(),
    "zip": VARIANTS["zipped egm"],
    "keywords": egm(C, S)[0],
    "coefficients": egm(C, S)[1],
}


@pytest.mark.filterwarnings("ignore:.*(have no row|unknown key)")
@pytest.mark.parametrize("kind", FUZZED)
@settings(max_examples=int(os.environ.get("GRS80_FUZZ_EXAMPLES", 100)))
@given(edits=EDITS)
def test_damaged_files_give_a_model_or_a_format_error(kind, read, tmp_path, edits):
    content, coefficients = damage(FUZZED[kind], edits), FUZZED["coefficients"]
    if kind == "coefficients":
        content, coefficients = FUZZED["keywords"], content
    (tmp_path / "model.cof").write_bytes(coefficients)
    try:
        model = read(content, "model", epoch=2003, gm=GM, radius=RADIUS, max_degree=50)
    except FormatError as error:
        assert "model: " in str(error)
    else:
        assert np.isfinite([model.c, model.s]).all()
        assert not np.triu(model.c, 1).any()


@pytest.mark.parametrize(("date", "years"), [("2010-03-15", 10 + 73 / 365), ("2012-07-02", 12.5)])
def test_a_date_within_a_year(date, years, read):
    start, decade = (read(TREND, epoch=year).c[2, 0] for year in (2000, 2010))
    assert read(TREND, epoch=date).c[2, 0] - start == pytest.approx((decade - start) * years / 10, rel=1e-9, abs=0)


def test_a_cut_model_cuts_the_series_that_leads_to_the_geoid(tmp_path):
    keywords, coefficients = egm(C, S)
    # In place of no correction: one of degree 7 and order 0, past the model's degree of 5.
    correction = np.array([7, 0], "<i4").tobytes() + np.array([0, 0, 0, 0, 0.5, 0, 0, 2], "<f8").tobytes()
    models = []
    for name, ending in (("plain", coefficients[-8:]), ("corrected", correction)):
        (tmp_path / f"{name}.egm").write_bytes(keywords)
        (tmp_path / f"{name}.egm.cof").write_bytes(coefficients[:-8] + ending)
        models.append(read_model(tmp_path / f"{name}.egm"))
    # At the pole the normalised Legendre function of degree n is √(2n + 1).
    for max_degree, expected in ((None, 0.5 * 3 + 2 * 15**0.5), (4, 0.5 * 3), (3, 0)):
        plain, corrected = (model.evaluate("geoid_height", 90, 0, max_degree=max_degree) for model in models)
        assert corrected - plain == pytest.approx(expected, abs=1e-9)
