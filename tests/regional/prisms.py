"""Terrain corrections as the full sum of Harmonica's prisms."""

import harmonica
import numpy as np
import pymap3d

import grs80

ELLIPSOID = pymap3d.Ellipsoid.from_name("grs80")


def prisms_around(lat, lon, elevation, dem, radius, density=2670, water_density=1030):
    """The prisms between the station's level and the DEM, in the station's own axes, and their densities."""
    lats, lons = np.meshgrid(dem.lat, dem.lon, indexing="ij")
    inside = np.linalg.norm(pymap3d.geodetic2enu(lats, lons, 0, lat, lon, 0, ELLIPSOID), axis=0) < radius
    lats, lons, heights = lats[inside], lons[inside], dem.values[inside]
    east, north, up = pymap3d.geodetic2enu(lats, lons, elevation, lat, lon, elevation, ELLIPSOID)
    lat_step, lon_step = (np.radians(np.ptp(axis) / (axis.size - 1)) for axis in (dem.lat, dem.lon))
    a = (pymap3d.rcurve.transverse(lats, ELLIPSOID) + elevation) * np.cos(np.radians(lats)) * lon_step / 2
    b = (pymap3d.rcurve.meridian(lats, ELLIPSOID) + elevation) * lat_step / 2
    sea = heights < 0
    plan = np.c_[east - a, east + a, north - b, north + b]
    z = heights - elevation
    rock = np.c_[plan, up + np.minimum(z, 0), up + np.maximum(z, 0)]
    water = np.c_[plan, up + z, up - elevation][sea]
    return np.r_[rock, water], np.r_[density * np.sign(z), np.full(len(water), water_density)]


def upward_attraction(prisms, densities):
    return -harmonica.prism_gravity((0, 0, 0), prisms, densities, field="g_z", parallel=False) * grs80.MGAL


def full_sum(lat, lon, elevation, dem, radius, **densities):
    stations = np.broadcast(lat, lon, elevation)
    return np.array([upward_attraction(*prisms_around(*station, dem, radius, **densities)) for station in stations])


def nodes_inside(dem, count, margin, rng):
    """lat, lon and elevation of random nodes that are this fraction from the edge, with the highest and the lowest."""
    first = [int(margin * size) for size in dem.values.shape]
    inner = dem.values[first[0] : -first[0], first[1] : -first[1]]
    picks = np.r_[inner.argmax(), inner.argmin(), rng.integers(inner.size, size=count - 2)]
    rows, columns = np.add(np.unravel_index(picks, inner.shape), np.array(first)[:, None])
    return dem.lat[rows], dem.lon[columns], dem.values[rows, columns]
