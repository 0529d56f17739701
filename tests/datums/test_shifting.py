"""shift_datum as a user meets it."""

import datetime
import pickle

import numpy as np
import pytest
from support import assert_same_bits, run_code

import grs80
from grs80 import DomainWarning, shift_datum
from grs80._dispatch.functions import call_of
from grs80.datums.epochs import decimal_years
from grs80.datums.frames import frame_of, is_plain_wgs84
from grs80.datums.operations import find_shift
from grs80.datums.pipeline import UnknownStepError, read_ellipsoid, read_helmert, read_steps
from grs80.datums.shifting import offset_from_wgs84

pyproj = pytest.importorskip("pyproj")
DENVER = 40, -105, 1600
TO_NAD83 = "ITRF2014", "NAD83(2011)"
# Noon of 2 July is the middle of a common year, and the start of that day the middle of a leap year.
TIMES, YEARS = np.array(["2023-07-02T12", "2024-07-02", "1969-01-01", "NaT"], "M8[s]"), [2023.5, 2024.5, 1969, np.nan]


@pytest.mark.parametrize(
    ("source", "target", "epoch", "given", "printed"),
    [
        (
            "GDA94",
            "GDA2020",
            None,
            (-4052051.7643, 4212836.2017, -2545106.0245),
            (-4052052.7379, 4212835.9897, -2545104.5898),
        ),
        (
            "ITRF2014",
            "GDA2020",
            2018,
            (-4052052.6588, 4212835.9938, -2545104.6946),
            (-4052052.7373, 4212835.9835, -2545104.5867),
        ),
    ],
)
def test_alice_springs_in_the_gda2020_technical_manual(source, target, epoch, given, printed):
    """Its sections 3.1.1 and 3.3.1, as Geoscience Australia's GeodePy quotes them. They are printed to 0.1 mm."""
    for start, end, frames in ((given, printed, (source, target)), (printed, given, (target, source))):
        shifted = shift_datum(*grs80.ecef_to_geodetic(*start), *frames, epoch=epoch)
        assert grs80.geodetic_to_ecef(*shifted) == pytest.approx(end, abs=5e-5, rel=0)


@pytest.mark.parametrize(
    ("source", "target", "epoch", "given", "by_proj"),
    [
        ("EPSG:7912", "EPSG:6319", 2024.5, DENVER, (39.9999951965, -104.9999846330, 1600.8548)),
        (7789, 6317, 2024.5, DENVER, (39.9999951965, -104.9999846330, 1600.8548)),
        ("itrf 2014", "EPSG:6342", 2024.5, (40, 255, 1600), (39.9999951965, -104.9999846330, 1600.8548)),
        (np.int64(7912), pyproj.CRS(6318), 2010, (28, -82, 10), (27.9999944613, -81.9999950092, 11.5432)),
        ("ITRF2020", pyproj.CRS(7931).to_wkt(), 2024.5, (52, 5, 45), (51.9999943007, 4.9999913248, 44.9781)),
        ("GDA2020", "GDA94", None, (-35, 149, 600), (-35.0000128721, 148.9999943910, 600.0931)),
    ],
    ids=range(6),
)
def test_frames_in_every_form_and_radians(source, target, epoch, given, by_proj):
    first, again = (shift_datum(*given, source, target, epoch=epoch) for _ in range(2))
    lat, lon, h = shift_datum(*np.radians(given[:2]), given[2], source, target, epoch=epoch, deg=False)
    assert first == again
    for found in (first, (np.degrees(lat), np.degrees(lon), h)):
        assert found[:2] == pytest.approx(by_proj[:2], abs=6e-11, rel=0)
        assert found[2] == pytest.approx(by_proj[2], abs=6e-5, rel=0)


@pytest.mark.parametrize(
    ("source", "target", "message"),
    [
        ("WGS 84", "NAD83(2011)", "name the realisation"),
        ("ETRS89", "EPSG:32632", "name the realisation"),
        ("+proj=longlat +datum=WGS84", "ITRF2014", "name the realisation"),
        ("ITRF2014", "NAD83", "ballpark"),
        ("ITRF2014", "NZGD2000", "needs the grid nz_linz"),
        ("ITRF2014", "SWEREF99", "needs the grid eur_nkg"),
        ("CR05", "Ocotepeque 1935", "good to 8 m only"),
        ("Porto Santo", "PTRA08", 'leads through plain "WGS 84"'),
        ("Katanga 1955", "RGRDC 2005", "all three coordinates"),
        ("EPSG:6349", "ITRF2014", "heights above a geoid"),
        ("EPSG:5703", "ITRF2014", "no latitude and longitude"),
        ("ITRF2014", "ITRF2015", "not in PROJ's database"),
        ("ITRF2014", "Ocotepeq", "the nearest is"),
    ],
)
def test_what_has_no_answer_is_an_error(source, target, message):
    with pytest.raises(ValueError, match=message):
        shift_datum(*DENVER, source, target, epoch=2020)


@pytest.mark.parametrize("frame", [None, True, 7912.0, grs80.WGS84])
def test_what_is_no_frame_is_an_error(frame):
    with pytest.raises(TypeError, match="source must be a name"):
        shift_datum(*DENVER, frame, "ITRF2014")


def test_only_frames_that_are_the_same_leave_a_point_as_it_is():
    for frames in (("WGS 84", "EPSG:4978"), ("ITRF2014", 7789), ("ETRS89", "SWEREF99")):
        assert shift_datum(60.1, 15.3, 1e-3, *frames) == (60.1, 15.3, 1e-3)
    assert shift_datum(1, 350, 2, "ITRF2014", 7789) == (1, -10, 2)


def test_a_missing_epoch_is_an_error_before_anything_is_written():
    shift_datum(*DENVER, *TO_NAD83, epoch=2020.0)
    points = [np.full(3, float(value)) for value in DENVER]
    with pytest.raises(ValueError, match="give the epoch"):
        shift_datum(*points, *TO_NAD83, out=points)
    assert [each[0] for each in points] == list(DENVER)


def test_an_absurd_epoch_gives_nan_and_a_warning():
    epochs = [24.5, 2300, 60000.0, 1.7e9, 0, 1900, 2100, np.nan]
    with pytest.warns(DomainWarning, match="5 of 8 .* 1900 to 2100"):
        assert np.isnan(shift_datum(*DENVER, *TO_NAD83, epoch=epochs).h).tolist() == [True] * 5 + [False, False, True]
    with pytest.warns(DomainWarning, match="epoch"):
        assert np.isnan(shift_datum(*DENVER, *TO_NAD83, epoch=24.5).h)
    with pytest.raises(ValueError, match="neither a year"):
        shift_datum(*DENVER, *TO_NAD83, epoch="July")
    for epoch in (["2024"], np.timedelta64(1, "D"), datetime.timedelta(1)):
        with pytest.raises(TypeError, match="epoch must be"):
            shift_datum(*DENVER, *TO_NAD83, epoch=epoch)


def test_single_dates():
    tokyo = datetime.timezone(datetime.timedelta(hours=9))
    dates = datetime.date(2024, 7, 2), datetime.datetime(2024, 7, 2, 9, tzinfo=tokyo), np.datetime64("2024-07-02")
    for epoch in (*dates, "2024-07-02", "2024-07-02T09:00+09:00", "2024.5"):
        assert decimal_years(epoch) == 2024.5
        assert shift_datum(*DENVER, *TO_NAD83, epoch=epoch) == shift_datum(*DENVER, *TO_NAD83, epoch=2024.5)


def columns_of_dates():
    pd, pl, pa, xr = map(pytest.importorskip, ("pandas", "polars", "pyarrow", "xarray"))
    da, dd = map(pytest.importorskip, ("dask.array", "dask.dataframe"))
    series, times = pd.Series(TIMES, list("abcd")), TIMES.astype("M8[us]")
    zoned = series.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")
    yield from (TIMES, TIMES.astype("M8[ns]"), np.ma.MaskedArray(TIMES), TIMES.tolist(), TIMES.astype(object))
    yield from (series, zoned, zoned.array, zoned.astype(object), pd.DatetimeIndex(zoned), list(zoned))
    yield from (series.astype("timestamp[s][pyarrow]"), pa.array(zoned), pa.chunked_array([times[:1], times[1:]]))
    yield from (pl.Series(times), pl.Series(times).dt.replace_time_zone("UTC").dt.convert_time_zone("Asia/Tokyo"))
    yield from (xr.DataArray(TIMES), xr.DataArray(TIMES).chunk(2), da.from_array(TIMES, 2), dd.from_pandas(zoned, 2))


def test_columns_of_dates():
    expected = shift_datum(*DENVER, *TO_NAD83, epoch=YEARS).lon
    assert len(set(expected[:3])) == 3
    for epoch in columns_of_dates():
        found = shift_datum(*DENVER, *TO_NAD83, epoch=epoch).lon
        if hasattr(epoch, "compute") or hasattr(epoch, "iloc"):
            assert type(found) is type(epoch)
        assert_same_bits(np.asarray(found, dtype=float), expected)


def test_dates_in_lazy_expressions():
    pd, pl, dask = map(pytest.importorskip, ("pandas", "polars", "dask"))
    expected, table = shift_datum(*DENVER, *TO_NAD83, epoch=YEARS).lon, {"time": TIMES.astype("M8[us]"), "year": YEARS}
    for name in table:
        lon = shift_datum(*DENVER, *TO_NAD83, epoch=pl.col(name)).lon
        assert_same_bits(pl.LazyFrame(table).select(lon).collect()["lon"].to_numpy(), expected)
        assert_same_bits(shift_datum(*DENVER, *TO_NAD83, epoch=dask.delayed(table[name])).lon.compute(), expected)
        if hasattr(pd, "col"):
            lon = shift_datum(*DENVER, *TO_NAD83, epoch=pd.col(name)).lon
            assert_same_bits(pd.DataFrame(table).assign(lon=lon).lon, expected)


def test_the_operation_depends_on_the_place_and_not_on_the_other_points(rng):
    frames = "MGI 1901", "Slovenia 1996"
    shift, lat, lon = find_shift(*frames), rng.uniform(45.2, 47, 300), rng.uniform(13.2, 16.8, 300)
    chosen = [shift.at(*point) for point in zip(lat, lon, strict=True)]
    assert len(set(chosen)) > 4
    with pytest.warns(DomainWarning, match="no Helmert transformation"):
        whole = shift_datum(lat, lon, 300, *frames)
    assert np.isnan(whole.h).tolist() == [each is None for each in chosen]
    for k in np.flatnonzero(~np.isnan(whole.h)):
        assert shift_datum(lat[k], lon[k], 300, *frames) == tuple(each[k] for each in whole)


@pytest.mark.filterwarnings("error")
def test_doubts_about_the_place_are_warned_of():
    # The area of NAD83(2011) crosses the antimeridian.
    assert shift_datum([52, 52], [175, -175], 0, *TO_NAD83, epoch=2020).h.all()
    with pytest.warns(UserWarning, match="outside the area"):
        assert shift_datum(40, 105, 0, *TO_NAD83, epoch=2020).h != 0
    with pytest.warns(UserWarning, match="more accurate shift"):
        shift_datum(60, 10, 0, "ITRF2014", "ETRS89", epoch=2020)


def test_workers_need_no_pyproj_and_its_absence_is_explained(tmp_path):
    (tmp_path / "call").write_bytes(pickle.dumps(call_of(shift_datum, source="GDA2020", target="GDA94")))
    code = """
        import pickle, sys
        sys.modules["pyproj"] = None
        import grs80
        call = pickle.load(open("call", "rb"))
        print(call.bind(*call.settings).quick((-35, 149, 600, None))[2])
        grs80.shift_datum(-35, 149, 600, "GDA2020", "GDA94")
    """
    done = run_code(code, cwd=tmp_path, check=False)
    assert float(done.stdout) == pytest.approx(600.0931, abs=1e-4)
    assert "grs80[crs]" in done.stderr


def test_what_a_report_says_of_an_operation():
    shift = find_shift("EPSG:7912", "EPSG:6342+5703")
    operation = shift.at(40, -105)
    assert (shift.target, operation.name) == ("NAD83(2011)", "ITRF2014 to NAD83(2011) (1)")
    assert (operation.accuracy, operation.epoch, operation.has_rates, operation.changes_nothing) == (
        0,
        2010,
        True,
        False,
    )
    assert [find_shift(source, "GDA2020").at(-35, 149).epoch for source in ("ITRF2020", "GDA94")] == [2020, None]
    assert frame_of("EPSG:25832+7837").to_epsg() == 4937
    assert [is_plain_wgs84(crs) for crs in ("EPSG:32632+3855", "OGC:CRS84", 9755)] == [True, True, False]
    across, up = offset_from_wgs84("EPSG:6349", 28, -82)
    assert (across, up) == pytest.approx((0.785, 1.541), abs=0.003)
    assert offset_from_wgs84("NZGD2000", -41, 174) is None


@pytest.mark.parametrize(
    "definition",
    [
        "+proj=helmert +rx=1 +convention=position_vector +exact",
        "+proj=helmert +rx=1",
        "+proj=helmert +x=1 +x=2",
        "+proj=helmert +x=1d",
        "+proj=helmert +px=1",
        "+proj=pipeline +x=1 +step +proj=helmert",
        "+proj=pipeline +step +x=1",
    ],
)
def test_a_word_that_is_not_understood_is_not_passed_over(definition):
    with pytest.raises(UnknownStepError):
        read_helmert(*read_steps(definition))


def test_ellipsoids_of_steps():
    named = pyproj.get_ellps_map()
    assert read_ellipsoid({"ellps": "clrk66"}, named).b == 6356583.8
    assert read_ellipsoid({"R": "6e6"}, named).b == 6e6
    for options in ({"ellps": "none"}, {"a": "1", "rf": "0.5"}, {"ellps": "GRS80", "lon_0": "1"}):
        with pytest.raises(UnknownStepError):
            read_ellipsoid(options, named)


def test_a_missing_date_in_polars_gives_a_null():
    pl = pytest.importorskip("polars")
    dates = pl.Series(["2030-01-01", None]).str.to_date()
    shifted = grs80.shift_datum(pl.col("lat"), -105, 0, "EPSG:7912", "EPSG:6319", epoch=pl.col("date"))
    h = pl.DataFrame({"lat": [40.0, 40.0], "date": dates}).select(shifted.h).to_series()
    assert h.to_list() == [grs80.shift_datum(40, -105, 0, "EPSG:7912", "EPSG:6319", epoch=2030).h, None]
