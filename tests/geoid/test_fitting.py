import numpy as np
import pytest
from support import vgridshift

import grs80


def designs(lat, lon):
    phi, lam, one = np.radians(lat), np.radians(lon), np.ones_like(lat)
    return {
        "bias": np.c_[one],
        "plane": np.c_[one, lat, lon],
        "four-parameter": np.c_[one, np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)],
    }


@pytest.mark.parametrize("surface", ["bias", "plane", "four-parameter"])
def test_the_fit_is_least_squares_across_the_antimeridian(surface, rng):
    lat, lon, h, misfit = rng.uniform(-45, -35, 30), rng.uniform(174, 186, 30), rng.uniform(0, 900, 30), rng.random(30)
    elevation = grs80.orthometric_height(lat, lon, h) - misfit
    fit = grs80.fit_geoid(lat, (lon + 180) % 360 - 180, h, elevation, surface=surface)

    design = designs(lat, lon)[surface]
    residuals = misfit - design @ np.linalg.lstsq(design, misfit, rcond=None)[0]
    left_out = [
        misfit[i] - design[i] @ np.linalg.lstsq(np.delete(design, i, 0), np.delete(misfit, i), rcond=None)[0]
        for i in range(30)
    ]
    np.testing.assert_allclose(fit.residuals, residuals, atol=1e-9)
    assert fit.rms == pytest.approx(np.sqrt(np.mean(residuals**2)))
    assert fit.leave_one_out_rms == pytest.approx(np.sqrt(np.mean(np.square(left_out))))
    np.testing.assert_allclose(grs80.orthometric_height(lat, lon, h, geoid=fit) - elevation, residuals, atol=1e-9)


def test_a_benchmark_with_a_gap_is_left_out():
    fit = grs80.fit_geoid([1, 2, 3], 4, grs80.geoid_height([1, 2, 3], 4) + np.array([1, np.nan, 3]), 0)
    np.testing.assert_allclose(fit.residuals, [-1, np.nan, 1])


@pytest.mark.parametrize(
    ("lat", "lon", "surface", "message"),
    [
        ([np.nan], [2], "bias", "needs a benchmark"),
        ([1, 2, 4, 3], [2, 1, 4, 5], "collocation", "at least 5"),
        ([5] * 5, [5] * 5, "collocation", "one point"),
        ([1, 2, 4], [2, 1, 4], "plane", "at least 4"),
        ([1, 2, 3, 4], [2, 3, 4, 5], "plane", "one line"),
        ([50] * 5, [0, 5, 10, 15, 20], "plane", "one line"),
        ([5] * 5, [5] * 5, "four-parameter", "one line or point"),
        ([1, 1, -1, -1, 1], [1, -1, 1, -1, 1], "four-parameter", "one circle"),
        ([1, 2, 100], [1, 2, 3], "bias", "latitude beyond"),
    ],
)
def test_too_few_degenerate_or_impossible_points(lat, lon, surface, message):
    with pytest.raises(ValueError, match=message):
        grs80.fit_geoid(lat, lon, 10, 0, surface=surface)


@pytest.mark.filterwarnings("ignore:.*far less certain")
@pytest.mark.parametrize("surface", ["bias", "plane", "four-parameter"])
def test_a_fitted_geoid_is_written_for_proj(surface, rng, tmp_path):
    # At nodes, since a four-parameter surface is curved between them.
    lat, lon = rng.integers(180, 193, 30) / 4, rng.integers(-8, 13, 30) / 4
    h = grs80.geoid_height(lat, lon) + 0.4 + 0.02 * lat - 0.01 * lon
    fit = grs80.fit_geoid(lat, lon, h, 0, geoid=grs80.egm96("bilinear"), surface=surface)
    fit.to_grid().crop(45, 48, -2, 3).write(path := tmp_path / "fitted.gtx")
    np.testing.assert_allclose(vgridshift(path, lat, lon), h - fit.residuals, rtol=0, atol=2e-5)


def test_benchmarks_given_by_their_geoid_heights():
    lat, lon = [47.2, 47.5, 47.3], [8.4, 8.5, 8.9]
    fit = grs80.fit_geoid(lat, lon, geoid_height=grs80.geoid_height(lat, lon) + np.array([0.1, 0.2, 0.6]))
    np.testing.assert_allclose([*fit.parameters, *fit.residuals], [0.3, -0.2, -0.1, 0.3])
    with pytest.warns(UserWarning, match="not H − h"):
        grs80.fit_geoid(lat, lon, geoid_height=-grs80.geoid_height(lat, lon))
    for heights in ({}, {"h": 1}, {"h": 1, "geoid_height": 1}, {"h": 1, "elevation": 1, "geoid_height": 1}):
        with pytest.raises(TypeError, match="either both h and elevation, or geoid_height"):
            grs80.fit_geoid(lat, lon, **heights)
