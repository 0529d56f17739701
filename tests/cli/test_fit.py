import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import grs80

CASES = Path(__file__).parent.parent / "geoid"
LAT, LON = np.random.default_rng(1980).uniform((46, 7), (47, 9), (8, 2)).round(6).T
MISFIT = 0.5 + 0.1 * (LAT - 46.5) + np.random.default_rng(1).normal(0, 0.02, 8)
H = 500 + grs80.geoid_height(LAT, LON) + MISFIT


def benchmarks(unit=1.0):
    rows = (
        f"B{k},{lat},{lon},{h / unit},{500 / unit}\n" for k, (lat, lon, h) in enumerate(zip(LAT, LON, H, strict=True))
    )
    return "name,lat,lon,h,elevation\n" + "".join(rows)


def table_and_summary(outcome):
    table, _, summary = outcome.output.partition("# ")
    return outcome._replace(output=table), summary


@pytest.mark.parametrize(("surface", "terms"), [("bias", 1), ("plane", 3)])
def test_residuals_and_leave_one_out_error_against_least_squares(command, surface, terms):
    design = np.transpose([np.ones(8), LAT, LON])[:, :terms]

    def residuals(used):
        return MISFIT - design @ np.linalg.lstsq(design[used], MISFIT[used], rcond=None)[0]

    outcome = command("fit", "--surface", surface, table=benchmarks())
    table, summary = table_and_summary(outcome)
    assert table.column("misfit") == pytest.approx(MISFIT, abs=6e-5)
    assert table.column("residual") == pytest.approx(residuals(slice(None)), abs=6e-5)
    left_out = [residuals(np.arange(8) != k)[k] for k in range(8)]
    printed = float(re.search(r"leave-one-out error: (\S+) m", summary)[1])
    assert printed == pytest.approx(np.sqrt(np.mean(np.square(left_out))), abs=6e-5)
    assert len(command("ecef", table=outcome.output).rows) == 8


@pytest.mark.parametrize(("options", "tolerance"), [([], 1e-3), (["--method", "bilinear"], 1.1e-4)])
def test_the_written_geoid_gives_the_fitted_elevations(command, options, tolerance):
    table, _ = table_and_summary(command("fit", "--surface", "plane", "-o", "n.gtx", *options, table=benchmarks()))
    found = command("heights", "--geoid", "n.gtx", "--to", "elevation", table=benchmarks()).column("elevation_new")
    assert found == pytest.approx(np.add(500, table.column("residual")), abs=tolerance)


def test_a_fit_in_feet_with_gaps_and_across_the_antimeridian(command, tmp_path):
    outcome = command("fit", "--unit", "ft", "--residuals", "r.csv", table=benchmarks(0.3048) + "X,46.5,8,,1\n")
    assert f"{MISFIT.mean() / 0.3048:.4f} ft" in outcome.output and "8 benchmarks" in outcome.output
    assert command("ecef", "r.csv", "--unit", "ft").column("residual_ft")[-1] is None
    assert command("fit", "-o", "n.gtx", table="lat,lon,h,elevation\n-17,179.9,60,9\n-17,-179.9,60,9\n").status == 0
    assert np.ptp(grs80.read_grid(tmp_path / "n.gtx").lon) < 2


def test_a_fit_that_cannot_be_made(command):
    assert "at least 4" in command("fit", "--surface", "plane", table="lat,lon,h,elevation\n1,2,3,4\n2,3,4,5\n").error
    assert "which column is elevation" in command("fit", table="lat,lon,h\n1,2,3\n").error
    assert ".tif" in command("fit", "-o", "n.csv", table=benchmarks()).error


def rows_of(header, *columns):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def figure(outcome, label):
    return float(re.search(rf"# {label}: (\S+)", outcome.output)[1])


@pytest.fixture(scope="module")
def wavy():
    """Sixty benchmarks, and the true N."""

    def truth(lat, lon):
        return grs80.geoid_height(lat, lon) + 0.2 * np.sin(5 * lat) * np.cos(3 * lon)

    rng = np.random.default_rng(84)
    lat, lon = rng.uniform((46, 7), (47, 9), (60, 2)).round(6).T
    return lat, lon, (truth(lat, lon) + rng.normal(0, 0.005, 60)).round(4), truth


def test_collocation_and_its_two_grids(command, wavy):
    pytest.importorskip("netCDF4")
    lat, lon, n, truth = wavy
    table = rows_of("lat,lon,N", lat, lon, n)
    outcome = command("fit", "--surface", "collocation", "-o", "n.gtx", "--uncertainty", "s.nc", table=table)
    fit = grs80.fit_geoid(lat, lon, geoid_height=n, surface="collocation")
    assert figure(outcome, "leave-one-out error") == pytest.approx(fit.leave_one_out_rms, abs=6e-5)
    assert figure(outcome, "correlation length") == pytest.approx(fit.parameters[2] / 1e3, abs=0.06)
    assert "better" not in outcome.output and "outlier" not in outcome.output
    heights, deviations = grs80.read_grid("n.gtx"), grs80.read_grid("s.nc")
    assert heights.interpolate(46.5, 8.1) == pytest.approx(grs80.geoid_height(46.5, 8.1, geoid=fit), abs=1e-3)
    assert deviations.interpolate(46.5, 8.1) == pytest.approx(fit.uncertainty(46.5, 8.1), rel=0.02)
    assert abs(heights.interpolate(46.5, 8.1) - truth(46.5, 8.1)) < 3 * deviations.interpolate(46.5, 8.1) < 0.1
    assert "uncertainty" in command("heights", "--point", "46.5,8,0", "--geoid", "s.nc").error


def test_a_much_better_surface_is_named(command, wavy):
    lat, lon, n, _ = wavy
    found = re.search(
        r"# --surface collocation would do much better, with a leave-one-out error of (\S+) m",
        command("fit", "--surface", "four-parameter", table=rows_of("lat,lon,N", lat, lon, n)).output,
    )
    expected = grs80.fit_geoid(lat, lon, geoid_height=n, surface="collocation").leave_one_out_rms
    assert float(found[1]) == pytest.approx(expected, abs=6e-5)


def test_outliers_are_listed_by_line(command):
    lat, lon, h = np.r_[LAT, 46.4, 46.5], np.r_[LON, 8, 8], np.r_[H, np.nan, 501.5 + grs80.geoid_height(46.5, 8)]
    outcome = command("fit", "--surface", "plane", table=rows_of("lat,lon,h,elevation", lat, lon, h, [500] * 10))
    residual = table_and_summary(outcome)[0].column("residual")[-1]
    assert re.findall(r"# outlier: (.*)", outcome.output) == [f"line 11, with a residual of {residual:.4f} m"]
    assert "warning: the others contradict 1 benchmark" in outcome.messages


def test_a_single_benchmark(command):
    table = "lat,lon,h,elevation\n47,8,548.5,500\n"
    outcome = command("fit", "-o", "n.gtx", table=table)
    assert "1 benchmark with" in outcome.output and "error: unknown because there is no other" in outcome.output
    assert grs80.geoid_height(47, 8, geoid="n.gtx") == pytest.approx(48.5, abs=1e-4)
    assert "single benchmark" in command("fit", "-o", "m.gtx", "--uncertainty", "s.gtx", table=table).error
    assert not Path("m.gtx").exists()


@pytest.mark.parametrize(
    ("header", "unit", "options"),
    [
        ("lat,lon,N", 1, []),
        ("lat,lon,Undulation (ft)", 0.3048, []),
        ("lat,lon,geoid height", 0.3048, ["--unit", "ft"]),
        ("lat,lon,zeta", 1, ["--columns", "N=zeta"]),
        ("lat,lon,height", 1, ["--columns", "N=3"]),
        ("# no header", 1, ["--columns", "lat,lon,N"]),
    ],
)
def test_benchmarks_given_by_their_geoid_heights(command, header, unit, options):
    outcome = command("fit", *options, table=rows_of(header, LAT, LON, (H - 500) / unit))
    expected = MISFIT.mean() / (unit if "--unit" in options else 1)
    assert figure(outcome, "mean misfit before the fit") == pytest.approx(expected, abs=6e-5)


def test_beside_a_height_a_column_n_is_not_the_benchmarks_own(command):
    outcome = command("fit", table=rows_of("lat,lon,h,elevation,N", LAT, LON, H, [500] * 8, [7] * 8))
    assert figure(outcome, "mean misfit before the fit") == pytest.approx(MISFIT.mean(), abs=6e-5)
    assert "which column is elevation" in command("fit", table=rows_of("lat,lon,h,N", LAT, LON, H, [7] * 8)).error


def test_the_grid_has_no_values_beside_a_road_unless_a_region_asks(command):
    shutil.copy(CASES / "road.csv", ".")
    outcome = command("fit", "road.csv", "--surface", "plane", "-o", "road.gtx")
    assert "no values where the fit is far less certain" in outcome.messages
    points = "lat,lon,h\n47.2193,8.3205,500\n47.21599,8.32,502.03\n"
    elevations = command("heights", "--geoid", "road.gtx", table=points).column("elevation")
    assert elevations == [None, pytest.approx(454.128, abs=0.01)]

    options = "--surface", "plane", "-o", "road.gtx", "--uncertainty", "s.gtx", "--region", "47.2,47.23,8.3,8.34"
    outcome = command("fit", "road.csv", *options)
    assert re.search("warning: .* far less certain .* Without --region", outcome.messages)
    assert command("heights", "--geoid", "road.gtx", table=points).column("elevation")[0] == pytest.approx(
        450.17, abs=0.01
    )
    assert grs80.read_grid("s.gtx").interpolate(47.2193, 8.3205) > 0.3


@pytest.mark.parametrize("name", ["town", "site"])
def test_the_grid_of_a_datum_shift_on_a_small_site_is_the_fit(command, name):
    pytest.importorskip("tifffile")
    shutil.copy(CASES / f"{name}.csv", ".")
    table, _ = table_and_summary(command("fit", f"{name}.csv", "--surface", "four-parameter", "-o", "n.tif"))
    lat, lon, h, elevation, residual = (
        np.array(table.column(each)) for each in ("lat", "lon", "h", "elevation", "residual")
    )
    grid = grs80.read_grid("n.tif")
    assert h - elevation - grid.interpolate(lat, lon) == pytest.approx(residual, abs=1e-3)
    shift = grid.values - grs80.geoid_height(grid.lat[:, None], grid.lon)
    assert np.nanmax(abs(shift - {"town": 0.4, "site": 0.3}[name])) < 0.15


def test_the_geoid_and_how_it_is_read(command):
    values = np.tile([40.0, 40, 41, 44, 49], (5, 1))
    values[0, 0] = np.nan
    grs80.Grid(values, np.arange(45, 50), np.arange(5, 10)).write("base.gtx")
    Path("base.gtx").rename("base.dat")

    def misfits(*options):
        table = "lat,lon,N\n48.5,7.5,50\n45.5,5.5,50\n"
        outcome = command("fit", "--geoid", "base.dat", "--geoid-format", "gtx", *options, table=table)
        return table_and_summary(outcome)[0].column("misfit")

    assert misfits() == [7.5, None]
    assert misfits("--method", "cubic") == [7.75, None]
    assert misfits("--nodata", "reweight") == [7.5, 10]


def test_a_dry_run_or_a_refusal_writes_nothing(command, tmp_path):
    outputs = "-o", "n.gtx", "--uncertainty", "s.gtx", "--residuals", "r.csv"
    assert command("fit", *outputs, "--dry-run", table=benchmarks()).status == 0
    assert "same file" in command("fit", "-o", "n.gtx", "--uncertainty", "./n.gtx", table=benchmarks()).error
    assert ".tif" in command("fit", "-o", "n.gtx", "--uncertainty", "s.csv", table=benchmarks()).error
    assert "needs -o" in command("fit", "--region", "46,47,7,9", table=benchmarks()).error
    assert [path.name for path in tmp_path.iterdir()] == ["t.csv"]
