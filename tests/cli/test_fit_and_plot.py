import re

import numpy as np
import pytest

import grs80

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


@pytest.fixture
def drawn(command, monkeypatch):
    """Gives the map's axes, and what carries its colours."""
    figures, figure = [], pytest.importorskip("matplotlib.figure").Figure
    monkeypatch.setattr(figure, "savefig", lambda self, *_, **__: figures.append(self))

    def draw(*words, **options):
        outcome = command("plot", *words, "-o", "map.png", **options)
        assert outcome.status == 0, outcome.messages
        axes = figures[-1].axes[0]
        return axes, (*axes.images, *axes.collections)[0]

    return draw


SURVEY = "lat,lon,elevation,bouguer_anomaly_mgal,Depth (fathoms),count\n1,2,30,-120,1,1\n2,3,40,15,2,2\n9,9,50,,3,3\n"


@pytest.mark.parametrize(
    ("options", "label", "colours", "limits"),
    [
        ("--column bouguer_anomaly_mgal", "bouguer anomaly (mGal)", "RdBu_r", (-120, 120)),
        ("--column 4 --limits -100,20", "bouguer anomaly (mGal)", "RdBu_r", (-100, 20)),
        ("--column elevation --region 0,5,0,5", "elevation (m)", "viridis", (30, 40)),
        ("--column Depth --colormap magma", "Depth (fathoms)", "magma", (1, 3)),
        ("--column count --unit stations", "count (stations)", "viridis", (1, 3)),
        ("--column count", "count (unit not stated)", "viridis", (1, 3)),
    ],
)
def test_a_map_of_a_column(drawn, options, label, colours, limits):
    _, dots = drawn(*options.split(), table=SURVEY)
    assert (dots.colorbar.ax.get_ylabel(), dots.get_cmap().name, dots.get_clim()) == (label, colours, limits)
    assert colours != "RdBu_r" or dots.norm(0) == 0.5


def test_a_map_of_a_grid(drawn):
    pytest.importorskip("tifffile")
    axes, image = drawn("egm96", "--region", "-50,-30,165,-170", "--title", "Aotearoa $5")
    assert (axes.get_title(), axes.get_xlim(), axes.get_ylim()) == ("Aotearoa $5", (165, 190), (-50, -30))
    assert image.colorbar.ax.get_ylabel() == "geoid height (m)"
    for quantity, unit, limits in (("gravity_anomaly", "m s-2", (-30, 30)), ("height_anomaly", "m", (-1e-4, 3e-4))):
        grs80.Grid([[-1e-4, 3e-4], [0, 0]], [0, 1], [0, 1], attrs={"quantity": quantity, "units": unit}).write("a.tif")
        assert drawn("a.tif")[1].get_clim() == pytest.approx(limits)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "Give --column one of 'lat'"),
        ("--column 3 --limits 5,1", "LOW,HIGH"),
        ("--column 3 --region 50,60,0,1", "no row within --region"),
        ("--column 3 --colormap rainbows", "not one of Matplotlib's"),
    ],
)
def test_a_map_that_cannot_be_drawn(command, options, message):
    pytest.importorskip("matplotlib")
    assert message in command("plot", "-o", "map.png", *options.split(), table=SURVEY).error
