import tracemalloc

import mpmath as mp
import numpy as np
import pytest
from model_files import GM, RADIUS, kaula
from support import assert_same_bits

import grs80
from grs80 import MGAL, Grid, regional_geoid, stokes


def closed_form(psi, library=np):
    s = library.sin(psi / 2)
    return 1 / s - 6 * s + 1 - 5 * library.cos(psi) - 3 * library.cos(psi) * library.log(s + s * s)


def test_stokes_function():
    psi = [1e-9, 0.01, 1, 38.96, 90, 117.66, 179.999, 180]
    with mp.workdps(30):
        expected = [float(closed_form(mp.radians(each), mp)) for each in psi]
    np.testing.assert_allclose(grs80.stokes_function(psi), expected, rtol=1e-15, atol=3e-15)
    assert grs80.stokes_function(np.pi, deg=False) == pytest.approx(1 + 3 * np.log(2), rel=1e-15)
    with pytest.warns(grs80.DomainWarning, match="3 of 3.*distance"):
        assert np.isnan(grs80.stokes_function([0, -1, 181])).all()


def direct_sum(grid, kernel, cap, degree):
    """Node by node, with the point's own anomaly subtracted over a lattice that goes on round the globe."""
    lat_step, lon_step = grid.lat[1] - grid.lat[0], grid.lon[1] - grid.lon[0]
    n = np.arange(2, (degree or 1) + 1)
    series = np.r_[0, 0, (2 * n + 1) / (n - 1)]

    def unshifted(psi, library=np):
        return closed_form(psi, library) - np.polynomial.legendre.legval(np.cos(np.float64(psi)), series)

    reach = np.radians(cap or 180)
    shift = unshifted(reach) if kernel in ("meissl", "heck-gruninger") else 0
    goes_round = grid.lon.size * lon_step >= 360 and grid.lat.size * lat_step >= 180
    smallest = 24 * max(lat_step, lon_step)
    tapered = not goes_round and (cap or 180) > max(10 * smallest, np.ptp(grid.lat))
    radius = np.radians(smallest) if tapered else reach
    window = lambda psi: np.maximum(1 - tapered * (np.sin(np.float64(psi) / 2) / np.sin(radius / 2)) ** 2, 0) ** 4  # noqa: E731
    integrand = lambda psi: (unshifted(psi, mp) - shift) * window(psi) * mp.sin(psi)  # noqa: E731
    integral = 2 * np.pi * float(mp.quad(integrand, np.linspace(0, radius, 9).tolist()))

    def weights(lat0, lon0, lat, lon):
        phi0, phi, dlon = np.radians(lat0), np.radians(lat)[:, None], np.radians(lon - lon0)
        chord2 = np.sin((phi - phi0) / 2) ** 2 + np.cos(phi0) * np.cos(phi) * np.sin(dlon / 2) ** 2
        psi = 2 * np.arcsin(np.sqrt(np.minimum(chord2, 1)))
        south, north = (np.sin(np.radians(np.clip(lat + side * lat_step / 2, -90, 90))) for side in (-1, 1))
        counts = (psi > 1e-9) & (psi <= reach + 1e-12)
        values = np.where(counts, unshifted(np.where(counts, psi, 1)) - shift, 0)
        return values * (north - south)[:, None] * np.radians(lon_step), psi

    every_lat = grid.lat[0] + lat_step * np.arange(-400, 400)
    every_lat, every_lon = every_lat[abs(every_lat) <= 90], np.arange(0, 360, lon_step)
    once = slice(every_lon.size)
    heights = np.empty(grid.values.shape)
    for i, lat0 in enumerate(grid.lat):
        around, psi = weights(lat0, 0, every_lat, every_lon)
        own = integral - np.sum(around * window(psi))
        for j, lon0 in enumerate(grid.lon):
            others = np.sum(weights(lat0, lon0, grid.lat, grid.lon[once])[0] * grid.values[:, once])
            heights[i, j] = others + own * grid.values[i, j]
    return heights * grs80.GRS80.mean_radius / (4 * np.pi * grs80.normal_gravity(grid.lat)[:, None])


LATTICES = {
    "global with poles and seam": (np.linspace(-90, 90, 37), np.arange(-180, 181, 20), 60),
    "global cells, odd period": (np.arange(-82.5, 90, 15), np.arange(0, 360, 24), 50),
    "regional": (np.arange(-40, -4, 1.0), np.arange(170, 190, 2.0), 5),
    "fine, so windowed": (np.arange(30, 48, 0.5), np.arange(4, 7, 0.5), 2),
    "wide, to the pole": (np.arange(40, 91, 5), np.arange(0, 331, 15), 20),
}


@pytest.mark.parametrize("lattice", LATTICES)
@pytest.mark.parametrize(
    ("kernel", "capped", "degree"),
    [("stokes", 0, None), ("stokes", 1, None), ("wong-gore", 0, 12), ("meissl", 1, None), ("heck-gruninger", 1, 9)],
)
def test_the_fft_equals_the_direct_sum(lattice, kernel, capped, degree, rng):
    lat, lon, cap = LATTICES[lattice]
    values = rng.normal(10, 30, (lat.size, lon.size)) * MGAL
    values[:, -1] = values[:, 0]
    grid, options = Grid(values, lat, lon), {"kernel": kernel, "cap": cap if capped else None, "degree": degree}
    assert abs(stokes(grid, **options).values - direct_sum(grid, **options)).max() < 1e-9


def test_a_constant_anomaly_in_a_cap():
    # Heiskanen and Moritz's integral of S sin ψ, in closed form.
    s = np.sin(np.radians(1))
    integral = 4 * s - 5 * s**2 - 6 * s**3 + 7 * s**4 - 6 * s**2 * (1 - s**2) * np.log(s + s**2)
    grid = Grid(np.full((61, 81), 1e-4), np.linspace(42, 48, 61), np.linspace(0, 8, 81))
    assert stokes(grid, cap=2, radius=6e6, gravity=10).values[30, 40] == pytest.approx(30 * integral, rel=1e-12)


@pytest.fixture(scope="module")
def egm96(data):
    return grs80.read_model(data("models/EGM96.gfc.gz"))


def test_global_closed_loop(egm96):
    sphere, c = grs80.LevelEllipsoid(egm96.radius, gm=egm96.gm, omega=0, f=0), egm96.c.copy()
    c[2:21, 0] -= [grs80.GRS80.zonal(n, normalized=True) for n in range(2, 21)]
    model = grs80.GravityModel(c, egm96.s, gm=egm96.gm, radius=egm96.radius)
    lat, lon = np.linspace(-90, 90, 721), np.arange(1440) / 4
    anomalies, truth = model.grid(["gravity_anomaly_sa", "height_anomaly"], lat, lon, ellipsoid=sphere).values()
    tracemalloc.start()
    error = stokes(anomalies, ellipsoid=sphere).values - truth.values
    assert tracemalloc.get_traced_memory()[1] < 12 * truth.values.nbytes
    tracemalloc.stop()
    assert np.sqrt(np.mean(error[abs(lat) <= 72] ** 2)) < 5e-3
    assert abs(error[[0, -1]]).max() < 5e-3


def test_regional_closed_loop_goes_straight_into_heights_fits_and_files(egm96, tmp_path):
    pytest.importorskip("tifffile")
    lat, lon = np.linspace(-36, -20, 193), np.linspace(14, 35, 253)
    anomalies, truth = egm96.grid(["gravity_anomaly_sa", "height_anomaly"], lat, lon).values()
    geoid = regional_geoid(anomalies, egm96, max_degree=120)
    assert np.sqrt(np.mean((geoid.values - truth.values)[48:-48, 48:-48] ** 2)) < 0.01
    recorded = {"model": "EGM96", "max_degree": 120, "kernel": "heck-gruninger", "cap": 3, "degree": 40, "holes": 0}
    assert geoid.attrs.items() >= (recorded | {"ellipsoid": "GRS80", "tide_system": "tide_free"}).items()
    geoid.write(tmp_path / "geoid.tif")
    assert grs80.read_grid(tmp_path / "geoid.tif").attrs == geoid.attrs | {"name": "geoid.tif"}
    where = [-28, -27, -29], [22, 24, 26]
    assert grs80.fit_geoid(*where, truth.interpolate(*where), 0, geoid=geoid).rms < 0.02


MODEL = grs80.GravityModel(*kaula(30), gm=GM, radius=RADIUS)
LAT, LON = np.arange(0, 20.0), np.arange(0, 30.0)
ONES = np.ones((20, 30))


def test_a_hole_means_trust_the_model():
    anomalies, truth = MODEL.grid(["gravity_anomaly_sa", "height_anomaly"], LAT, LON).values()
    geoid = regional_geoid(Grid(np.where(LON < 3, np.nan, anomalies.values), LAT, LON), MODEL)
    assert geoid.attrs["holes"] == 60
    assert_same_bits(geoid.values, truth.values)


@pytest.mark.parametrize("cap", [1, 2.999, 3.001, 7])
def test_padding_with_zeros_changes_nothing(cap, rng):
    values, axis = rng.normal(20, 20, (25, 25)) * MGAL, np.arange(-40, 65) / 4
    padded = stokes(Grid(np.pad(values, 40), axis, axis), cap=cap).values[40:-40, 40:-40]
    assert abs(stokes(Grid(values, axis[40:-40], axis[40:-40]), cap=cap).values - padded).max() < 1e-12


def test_threads_do_not_change_a_bit(rng):
    grid = Grid(rng.normal(size=(200, 200)) * MGAL, np.arange(200) / 10, np.arange(200) / 10)
    assert_same_bits(stokes(grid, threads=1).values, stokes(grid, threads=2).values)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (ONES * 12, {}, "mGal"),
        (np.where(LON == 3, np.nan, ONES * MGAL), {}, "20 holes"),
        (ONES * MGAL, {"cap": 0}, "cap"),
        (ONES * MGAL, {"cap": 0.05}, "cap must be in degrees"),
        (ONES * MGAL, {"cap": 200}, "cap"),
        (ONES * MGAL, {"kernel": "meissl"}, "needs a cap"),
        (ONES * MGAL, {"kernel": "wong-gore"}, "needs a degree"),
        (ONES * MGAL, {"kernel": "wong-gore", "degree": 1}, "at least 2"),
        (ONES * MGAL, {"kernel": "wong-gore", "degree": 181}, "resolves no more than 180"),
        (ONES * MGAL, {"degree": 20}, "has no degree"),
        (ONES * MGAL, {"kernel": "hotine"}, "kernel must be one of"),
        (ONES * MGAL, {"gravity": 980000}, "m/s²"),
    ],
)
def test_bad_calls(values, options, message):
    with pytest.raises(ValueError, match=message):
        stokes(Grid(values, LAT, LON), **options)


def test_bad_calls_of_regional_geoid():
    with pytest.raises(ValueError, match="units are 'm'"):
        regional_geoid(Grid(ONES * MGAL, LAT, LON, attrs={"units": "m"}), MODEL)
    with pytest.raises(ValueError, match="would be lost"):
        regional_geoid(Grid(ONES * MGAL, LAT, LON), MODEL, degree=31)
