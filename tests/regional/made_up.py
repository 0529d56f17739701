"""Made-up terrain, fields and models."""

import numpy as np

import grs80


def alps(size, step=1 / 3600, south=46.0, relief=3000, seed=18):
    """Made-up ridges and valleys. At 1″ their mean slope is over 30°."""
    k = np.hypot(np.fft.fftfreq(size)[:, None], np.fft.rfftfreq(size))
    noise = np.fft.rfft2(np.random.default_rng(seed).normal(size=(size, size)))
    ridges = -abs(np.fft.irfft2(noise / (k**2 + 400.0**-2) ** 1.15, (size, size)))
    axis = np.arange(size) * step
    return grs80.Grid(900 + relief * (ridges - ridges.min()) / np.ptp(ridges), south + axis, 7 + axis)


def averaged(dem, side):
    """A coarser DEM, whose cells are the means of `side` by `side` of this one's."""
    rows, columns = dem.lat.size // side, dem.lon.size // side
    values = dem.values[: rows * side, : columns * side].reshape(rows, side, columns, side).mean(axis=(1, 3))
    lat, lon = (axis[: axis.size // side * side].reshape(-1, side).mean(axis=1) for axis in (dem.lat, dem.lon))
    return grs80.Grid(values, lat, lon)


def normal_model(degree):
    """A model without anomalies."""
    c = np.zeros((degree + 1, degree + 1))
    c[:21:2, 0] = [grs80.GRS80.zonal(n, normalized=True) for n in range(0, 21, 2)]
    return grs80.GravityModel(c, 0 * c, gm=grs80.GRS80.gm, radius=grs80.GRS80.a)


def short_waves(lat, lon, rng, exponent=1.5):
    """Anomalies of 15 mGal beyond degree 360, for axes near the equator. Their amplitudes fall as k^-exponent."""
    degrees = 360 * np.hypot(
        np.fft.fftfreq(lat.size, lat[1] - lat[0])[:, None], np.fft.rfftfreq(lon.size, lon[1] - lon[0])
    )
    spectrum = np.fft.rfft2(rng.normal(size=(lat.size, lon.size))) * (degrees > 360) / (degrees + 1) ** exponent
    field = np.fft.irfft2(spectrum, (lat.size, lon.size))
    return grs80.Grid(15 * grs80.MGAL * field / field.std(), lat, lon)
