"""What a fit says of itself: its uncertainty, its outliers, a better surface, and where it does not hold."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from support import vgridshift

import grs80
from grs80.geoid import _fitted_grid, _patches

SURFACES = ["bias", "plane", "four-parameter", "collocation"]
FAR = "far less certain than among its benchmarks"
quietly = pytest.mark.filterwarnings("ignore:.*far less certain", "ignore::grs80.DomainWarning")


def fitted(lat, lon, misfit, surface, geoid="egm96"):
    heights = grs80.geoid_height(lat, lon, geoid=geoid) + misfit
    return grs80.fit_geoid(lat, lon, geoid_height=heights, surface=surface, geoid=geoid)


def scattered(rng, size):
    return rng.uniform((46, 7), (48, 10), (size, 2)).T


def waves(rng, lat, lon):
    """A field of 10 cm with the second-order Markov covariance, whose wave numbers follow Student's distribution."""
    north, east = rng.normal(size=(2, 300, 1)) / np.sqrt(rng.chisquare(3, (300, 1)))
    return 0.1 * np.cos(2.2 * north * lat + 1.5 * east * lon + rng.uniform(0, 7, (300, 1))).sum(axis=0) / np.sqrt(150)


def covered(fit, lat, lon, truth):
    return np.mean(abs(grs80.geoid_height(lat, lon, geoid=fit) - truth) < 1.96 * fit.uncertainty(lat, lon))


def case(name, surface):
    table = np.genfromtxt(Path(__file__).parent / f"{name}.csv", delimiter=",", names=True)
    return grs80.fit_geoid(table["lat"], table["lon"], table["h"], table["elevation"], surface=surface), table


@quietly
@pytest.mark.parametrize("size", [12, 80])
@pytest.mark.parametrize("surface", SURFACES)
def test_coverage_on_simulated_benchmarks(surface, size, rng):
    shares = []
    for _ in range(600 // size + 5):
        lat, lon = scattered(rng, size + 200)
        misfit = waves(rng, lat, lon)
        fit = fitted(lat[:size], lon[:size], misfit[:size] + rng.normal(0, 0.015, size), surface)
        shares.append(covered(fit, lat[size:], lon[size:], (grs80.geoid_height(lat, lon) + misfit)[size:]))
    assert 0.92 < np.mean(shares) < 0.98


@quietly
@pytest.mark.parametrize("surface", SURFACES)
@pytest.mark.parametrize(
    ("name", "corners", "size"),
    [
        ("at_bev_GEOID_GRS80_Oesterreich", ((46.4, 9.6), (49, 17.1)), 300),
        ("za_cdngi_sageoid2010", ((-33, 19), (-24, 31)), 200),
    ],
)
def test_coverage_on_a_national_geoid(name, corners, size, surface, data, rng):
    pytest.importorskip("tifffile")
    lat, lon = rng.uniform(*corners, (8000, 2)).T
    truth = grs80.geoid_height(lat, lon, geoid=data(f"grids/{name}.tif"))
    lat, lon, truth = (each[np.isfinite(truth)] for each in (lat, lon, truth))
    fit = grs80.fit_geoid(
        lat[:size], lon[:size], geoid_height=truth[:size] + rng.normal(0, 0.02, size), surface=surface
    )
    assert 0.92 < covered(fit, lat[size:], lon[size:], truth[size:]) < 0.98


@pytest.mark.parametrize(("surface", "terms", "student"), [("bias", 1, 2.200985), ("plane", 3, 2.262157)])
def test_least_squares_states_the_prediction_interval(surface, terms, student, rng):
    (lat, lon), misfit = scattered(rng, 12), rng.normal(0.3, 0.02, 12)
    design = np.c_[np.ones(12), lat, lon][:, :terms]
    squares = np.linalg.lstsq(design, misfit, rcond=None)[1][0]
    row = np.array([1, 47.3, 8.0])[:terms]
    interval = student * np.sqrt(squares / (12 - terms) * (1 + row @ np.linalg.solve(design.T @ design, row)))
    assert 1.959964 * fitted(lat, lon, misfit, surface).uncertainty(47.3, 8) == pytest.approx(interval, rel=1e-4)


def test_the_error_grows_beyond_the_benchmarks(rng):
    lat, lon = rng.uniform((47, 8), (47.01, 8.01), (12, 2)).T
    level = fitted(lat, lon, np.full(12, 0.3), "bias")
    assert level.uncertainty([47.005, 48.005, -47], 8.005) == pytest.approx([0.001, 0.111, 1], abs=0.001)
    # A tilt of 2 cm a kilometre that the bias leaves.
    tilted = fitted(lat, lon, 2.22 * (lat - 47), "bias")
    assert 0.1 < tilted.uncertainty(47.105, 8.005) < 0.3


@pytest.mark.parametrize("surface", SURFACES)
def test_use_far_from_the_benchmarks_warns_and_keeps_its_value(surface, rng):
    lat, lon = scattered(rng, 80)
    fit = fitted(lat, lon, waves(rng, lat, lon) + rng.normal(0, 0.01, 80), surface)
    with warnings.catch_warnings(action="error"):
        grs80.orthometric_height(*rng.uniform((46.2, 7.3), (47.8, 9.7), (500, 2)).T, 0, geoid=fit)
        assert fit.uncertainty(30, 8) > 3 * fit.uncertainty(47, 8.5)
    # A second call takes the quick path.
    for function in (grs80.orthometric_height, grs80.ellipsoidal_height) * 2:
        with pytest.warns(UserWarning, match=f"1 of 3 points lie where the fit is {FAR}"):
            assert np.isfinite(function([47, 30, np.nan], 8.5, 0, geoid=fit)).tolist() == [True, True, False]
        with pytest.warns(UserWarning, match=FAR):
            function(30.0, 8.5, 0.0, geoid=fit)


def test_the_warning_begins_at_one_uncertainty(rng):
    lat, lon = scattered(rng, 150)
    fit = fitted(lat, lon, waves(rng, lat, lon) + rng.normal(0, 0.01, 150), "collocation")
    lat, lon = rng.uniform((45, 6), (49, 11), (20000, 2)).T
    order = np.argsort(fit.uncertainty(lat, lon))
    with pytest.warns(UserWarning, match=FAR) as caught:
        grs80.geoid_height(lat, lon, geoid=fit)
    trusted = order[: lat.size - int(str(caught[0].message).split()[1])]
    with warnings.catch_warnings(action="error"):
        grs80.geoid_height(lat[trusted], lon[trusted], geoid=fit)
    assert 1.8 < fit.uncertainty(lat[trusted], lon[trusted]).max() / fit.leave_one_out_rms < 3.5


def test_there_is_no_uncertainty_outside_the_geoid():
    fit = grs80.fit_geoid([40, 40.1], 10, [31, 32], 0, geoid=grs80.Grid(np.full((2, 2), 30), [39, 41], [9, 11]))
    with pytest.warns(grs80.DomainWarning, match="outside the grid"):
        assert np.isnan(fit.uncertainty(42, 10))


@pytest.mark.parametrize("surface", SURFACES)
@pytest.mark.parametrize(("size", "blunders"), [(9, [4]), (30, [3, 17]), (400, [0, 50, 51, 399])])
def test_blunders_are_found_and_nothing_else(surface, size, blunders, rng):
    (lat, lon), misfit = scattered(rng, size), rng.normal(0.3, 0.01, size)
    if surface == "collocation" and size > 100:
        misfit += waves(rng, lat, lon)
    else:
        assert not fitted(lat, lon, misfit, surface).outliers.any()
    misfit[blunders] += 0.3
    misfit[1] = np.nan
    assert np.flatnonzero(fitted(lat, lon, misfit, surface).outliers).tolist() == blunders


def test_few_good_benchmarks_are_seldom_accused(rng):
    alarms = [fitted(*scattered(rng, 8), rng.normal(0, 0.02, 8), "plane").outliers.any() for _ in range(300)]
    assert sum(alarms) <= 6
    assert not fitted(*scattered(rng, 20), np.r_[0.002, np.zeros(19)], "bias").outliers.any()


def test_a_much_better_surface_is_named(rng):
    (lat, lon), noise = scattered(rng, 60), rng.normal(0, 0.01, 60)
    assert fitted(lat, lon, noise, "bias").better_surface() is None
    for surface, misfit in {"plane": noise + 0.1 * lat, "collocation": noise + waves(rng, lat, lon)}.items():
        better = fitted(lat, lon, misfit, surface)
        assert fitted(lat, lon, misfit, "bias").better_surface() == (surface, pytest.approx(better.leave_one_out_rms))
        assert better.better_surface() is None


def test_a_single_benchmark_is_a_bias_without_an_error_figure():
    fit = grs80.fit_geoid(47, 8, 548.5, 500)
    assert grs80.orthometric_height(47, 8, 548.5, geoid=fit) == pytest.approx(500)
    assert np.isnan(fit.leave_one_out_rms) and "no error figure" in repr(fit)
    assert fit.outliers.tolist() == [False] and fit.better_surface() is None
    for _ in range(2):
        with pytest.warns(grs80.DomainWarning, match="single benchmark gives no error figure"):
            assert np.isnan(fit.uncertainty(47, 8))
    with pytest.raises(ValueError, match="single benchmark"):
        fit.to_grid("benchmarks", quantity="uncertainty")
    assert fit.to_grid("benchmarks").interpolate(47, 8) == pytest.approx(48.5)
    with pytest.warns(UserWarning, match=FAR):
        grs80.geoid_height(48, 8, geoid=fit)


@quietly
@pytest.mark.parametrize("surface", SURFACES)
@pytest.mark.parametrize("name", ["town", "site"])
def test_the_written_grid_is_the_fit_where_that_holds_and_empty_elsewhere(name, surface, rng, tmp_path):
    fit, table = case(name, surface)
    fit.to_grid("benchmarks").write(path := tmp_path / "fitted.gtx")
    grid, at_benchmarks = grs80.read_grid(path), table["h"] - table["elevation"] - fit.residuals
    np.testing.assert_allclose(grid.interpolate(table["lat"], table["lon"]), at_benchmarks, rtol=0, atol=1e-3)
    lat, lon = rng.uniform((grid.lat[0], grid.lon[0]), (grid.lat[-1], grid.lon[-1]), (20000, 2)).T
    written, uncertainty = grid.interpolate(lat, lon), fit.uncertainty(lat, lon)
    assert np.nanmax(abs(written - grs80.geoid_height(lat, lon, geoid=fit))) < 1e-3
    assert np.isfinite(written[uncertainty < 2 * fit.leave_one_out_rms]).all()
    assert np.isnan(written[uncertainty > 5 * fit.leave_one_out_rms]).all()
    if name == "town":
        assert np.nanmax(abs(written - grs80.geoid_height(lat, lon) - 0.4)) < 0.15
    np.testing.assert_allclose(vgridshift(path, table["lat"], table["lon"]), at_benchmarks, rtol=0, atol=1e-3)


def test_a_plane_along_a_road_holds_only_on_the_road():
    fit, table = case("road", "plane")
    with pytest.warns(UserWarning, match=FAR):
        elevation = grs80.orthometric_height(47.2193, 8.3205, 500, geoid=fit)
    assert 0.3 < abs(elevation - 452.09) / fit.uncertainty(47.2193, 8.3205) < 10
    grid = fit.to_grid("benchmarks")
    assert np.isfinite(grid.interpolate(np.linspace(47.21, 47.225), np.linspace(8.31, 8.335))).all()
    with pytest.warns(grs80.DomainWarning, match="hole"):
        assert np.isnan(grid.interpolate(47.2193, 8.3205))
    assert fit.uncertainty(table["lat"], table["lon"]).max() < 0.01


def test_a_region_has_values_throughout_and_warns(rng):
    fit, _ = case("site", "four-parameter")
    with pytest.warns(UserWarning, match=f"of the grid's .* values lie where the fit is {FAR}"):
        grid = fit.to_grid((46.95, 47.0, 8.15, 8.2))
    lat, lon = rng.uniform((46.95, 8.15), (47.0, 8.2), (5000, 2)).T
    with pytest.warns(UserWarning, match=FAR):
        assert abs(grid.interpolate(lat, lon) - grs80.geoid_height(lat, lon, geoid=fit)).max() < 1e-3
    with pytest.warns(UserWarning, match=FAR):
        assert fit.to_grid().values.shape == grs80.egm96().values.shape


@quietly
@pytest.mark.parametrize("region", [None, (-17.8, -17.2, 179.6, -179.7)])
def test_grids_of_a_collocation_on_a_bilinear_geoid_across_the_antimeridian(region, rng):
    lat, lon = rng.uniform((-18, 179.5), (-17, 180.5), (70, 2)).T
    misfit = waves(rng, 4 * lat, 4 * lon) + rng.normal(0, 0.005, 70)
    fit = fitted(lat, (lon + 180) % 360 - 180, misfit, "collocation", grs80.egm96("bilinear"))
    heights, deviations = fit.to_grid(region), fit.to_grid(region, quantity="uncertainty")
    lat, lon = rng.uniform((-17.8, 179.6), (-17.2, 180.3), (5000, 2)).T
    assert abs(heights.interpolate(lat, lon) - grs80.geoid_height(lat, lon, geoid=fit)).max() < 1e-3
    np.testing.assert_allclose(deviations.interpolate(lat, lon), fit.uncertainty(lat, lon), rtol=0.1, atol=1e-3)
    assert np.array_equal(np.isnan(heights.values), np.isnan(deviations.values)) and np.ptp(heights.lon) < 3
    with pytest.raises(ValueError, match="uncertainty"):
        grs80.geoid_height(-17.5, 180, geoid=deviations)


@quietly
def test_a_geoid_keeps_its_subgrids_and_holes(rng):
    pytest.importorskip("tifffile")
    geoid = grs80.read_grid(Path(__file__).parent.parent / "fixtures" / "grids" / "overlap.tif")
    corners = (geoid.lat[0], geoid.lon[0]), (geoid.lat[-1], geoid.lon[-1])
    fit = fitted(*rng.uniform(*corners, (30, 2)).T, rng.normal(0, 0.05, 30), "four-parameter", geoid)
    lat, lon = rng.uniform(*corners, (2000, 2)).T
    found = fit.to_grid((geoid.lat[0], geoid.lat[-1], geoid.lon[0], geoid.lon[-1])).interpolate(lat, lon)
    np.testing.assert_allclose(found, grs80.geoid_height(lat, lon, geoid=fit), rtol=0, atol=1e-3)

    values = np.full((9, 9), 30.0)
    values[4, 4] = np.nan
    holed = grs80.Grid(values, np.linspace(46, 48, 9), np.linspace(7, 9, 9))
    fit = fitted([46.1, 47.9, 46.2, 47.8], [7.1, 7.2, 8.8, 8.9], [0.1, 0.12, 0.09, 0.1], "plane", holed)
    for region in ("benchmarks", None):
        for quantity in ("geoid_height", "uncertainty"):
            found = fit.to_grid(region, quantity=quantity).interpolate([47.1, 46.5], [8.1, 7.5])
            assert np.isnan(found).tolist() == [True, False]


def test_a_grid_that_would_be_too_large_says_how_far_off_it_is(monkeypatch):
    monkeypatch.setattr(_fitted_grid, "_MOST_NODES", 1000)
    with pytest.warns(UserWarning) as caught:
        case("site", "four-parameter")[0].to_grid((46.8, 47.0, 8.0, 8.2))
    assert "mm from the fit" in str(caught[0].message)


@pytest.mark.parametrize("region", ["everywhere", (1, 2, 3), (2, 1, 3, 4)])
def test_a_bad_region(region):
    with pytest.raises(ValueError, match=r"region|south"):
        grs80.fit_geoid(47, 8, 548.5, 500).to_grid(region)


def test_the_bound_on_a_patch_is_bernsteins():
    t = np.linspace(0, 1, 4)[:, None]
    basis = [1, 3, 3, 1] * t ** np.arange(4) * (1 - t) ** np.arange(3, -1, -1)
    np.testing.assert_allclose(_patches._TO_BERNSTEIN @ basis, np.eye(4), rtol=0, atol=1e-15)
