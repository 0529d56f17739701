"""A world that is a sphere with some terrain on it, whose field is known from Newton's integral. Needs Harmonica."""

import numba
import numpy as np
from choclo.prism import gravity_pot, gravity_u

import grs80

G, DENSITY, RADIUS, GM = 6.6743e-11, 2670.0, 6371008.8, 3.986005e14
SPHERE = grs80.LevelEllipsoid(RADIUS, gm=GM, omega=0, f=0)
GAUSS = 1 / np.sqrt(12)


def island(dem, south, north, west, east, shore, margin):
    """This part of the DEM, brought down to the sea over `shore` nodes, with `margin` nodes of sea around it."""
    part = dem.crop(south, north, west, east)
    slopes, axes = [], []
    for axis in (part.lat, part.lon):
        inland = np.minimum(np.arange(axis.size), np.arange(axis.size)[::-1])
        slopes.append(np.sin(np.pi / 2 * np.minimum(inland / shore, 1)) ** 2)
        axes.append(axis[0] + np.arange(-margin, axis.size + margin) * np.ptp(axis) / (axis.size - 1))
    return grs80.Grid(np.pad(np.maximum(part.values, 0) * np.outer(*slopes), margin), *axes)


@numba.njit(error_model="numpy")
def _column(r, chord2, height, area):
    """The potential and the downward attraction at the radius r, of two point masses at Gauss's heights."""
    potential = attraction = 0.0
    for fraction in (0.5 - GAUSS, 0.5 + GAUSS):
        s = RADIUS + fraction * height
        inverse = 1 / np.sqrt((r - s) ** 2 + r * s * chord2)
        share = G * DENSITY * area * s * s * height / 2 * inverse
        potential += share
        attraction += share * (r - s + s * chord2 / 2) * inverse**2
    return potential, attraction


@numba.njit(error_model="numpy")
def _field(lat, lon, heights, at, wanted):
    """At the heights `at` above the nodes: from prisms nearby, then from four columns a cell, and far away from one."""
    lat_step, lon_step = lat[1] - lat[0], lon[1] - lon[0]
    rows, columns = np.nonzero(heights)
    cosines, zonal = np.cos(lat), (2 * np.sin((lon - lon[0]) / 2)) ** 2
    field = np.zeros((2, lat.size, lon.size))
    for i in range(lat.size):
        meridional = (2 * np.sin((lat - lat[i]) / 2)) ** 2
        for j in np.nonzero(wanted[i])[0]:
            r, potential, attraction = RADIUS + at[i, j], 0.0, 0.0
            for k in range(rows.size):
                row, column = rows[k], columns[k]
                height, area = heights[row, column], lat_step * lon_step * cosines[row]
                chord2 = meridional[row] + cosines[i] * cosines[row] * zonal[abs(column - j)]
                cells = max(abs(row - i), abs(column - j))
                if cells > 14:
                    v, g = _column(r, chord2, height, area)
                    potential, attraction = potential + v, attraction + g
                    continue
                north, east = lat_step, lon_step * np.sqrt(cosines[i] * cosines[row])
                if cells > 3:
                    for y in (row - i - GAUSS, row - i + GAUSS):
                        for x in (column - j - GAUSS, column - j + GAUSS):
                            v, g = _column(r, (y * north) ** 2 + (x * east) ** 2, height, area / 4)
                            potential, attraction = potential + v, attraction + g
                    continue
                s, drop = RADIUS + height / 2, RADIUS * chord2 / 2
                x, y, a, b = (column - j) * east * s, (row - i) * north * s, area / north * s / 2, north * s / 2
                prism = (0.0, 0.0, at[i, j], x - a, x + a, y - b, y + b, -drop, height - drop, DENSITY)
                potential, attraction = potential + gravity_pot(*prism), attraction - gravity_u(*prism)
            field[0, i, j], field[1, i, j] = potential, attraction
    return field


def truth(dem):
    """Free-air anomalies on the ground as a Grid, and the heights of the quasigeoid and the geoid."""
    lat, lon, heights = np.radians(dem.lat), np.radians(dem.lon), np.array(dem.values)
    potential, attraction = _field(lat, lon, heights, heights, heights >= 0)
    at_sea_level = np.where(heights > 0, _field(lat, lon, heights, 0 * heights, heights > 0)[0], potential)
    r = RADIUS + heights
    anomalies = grs80.Grid(attraction - 2 * potential / r, dem.lat, dem.lon)
    return anomalies, potential * r**2 / GM, at_sea_level * RADIUS**2 / GM


def model_of(dem, degree):
    """The world's spherical harmonics, summed over its columns."""
    rows = dem.values.any(axis=1)
    lat, lon, ratio = np.radians(dem.lat[rows]), np.radians(dem.lon), 1 + dem.values[rows] / RADIUS
    lat_step, lon_step, orders = lat[1] - lat[0], lon[1] - lon[0], np.arange(degree + 1)
    waves = np.exp(1j * lon[:, None] * orders) * np.sinc(orders * lon_step / 2 / np.pi)
    masses = G * DENSITY * RADIUS**3 / GM * lat_step * lon_step * np.cos(lat)
    coefficients = np.zeros((degree + 1, degree + 1), complex)
    before, legendre = np.zeros((2, lat.size, degree + 1))
    legendre[:, 0] = 1
    for n in range(degree + 1):
        if n:
            m, new = orders[:n], np.zeros_like(legendre)
            a = np.sqrt((4 * n * n - 1) / (n * n - m * m))
            b = np.sqrt(((n - 1) ** 2 - m * m) / abs(4 * (n - 1) ** 2 - 1))
            new[:, :n] = a * (np.sin(lat)[:, None] * legendre[:, :n] - b * before[:, :n])
            new[:, n] = np.sqrt((2 * n + 1) / (2 * n) * (2 if n == 1 else 1)) * np.cos(lat) * legendre[:, n - 1]
            before, legendre = legendre, new
        coefficients[n] = masses @ (legendre * (((ratio ** (n + 3) - 1) / (n + 3)) @ waves)) / (2 * n + 1)
    coefficients[0, 0] += 1
    return grs80.GravityModel(coefficients.real, coefficients.imag, gm=GM, radius=RADIUS)
