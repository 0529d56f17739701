"""Australian GNSS stations: coordinates both ways, then two geoids against h − H, with a plot.

It needs the extras fetch and plot, and these files:

    curl -LO https://github.com/GeoscienceAustralia/GeodePy/raw/7018b7d051ce13bc7b95edf133d90b90a3660369/geodepy/tests/resources/natadjust_rvs_example.dat
    grs80 fetch AUSGeoid98
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import grs80


def degrees(packed: str) -> float:
    """An angle written as DD.MMSSsssss."""
    whole, digits = packed.lstrip("-").split(".")
    value = int(whole) + int(digits[:2]) / 60 + float(f"{digits[2:4]}.{digits[4:]}") / 3600
    return -value if packed.startswith("-") else value


rows = [line[20:].split() for line in Path("natadjust_rvs_example.dat").read_text().splitlines()]
lat, lon = np.array([[degrees(angle) for angle in row[4:6]] for row in rows]).T
elevation, h, x, y, z = np.array([row[6:11] for row in rows], float).T

forward = np.linalg.norm(np.subtract(grs80.geodetic_to_ecef(lat, lon, h), (x, y, z)), axis=0)
back = np.linalg.norm(grs80.geodetic_to_enu(*grs80.ecef_to_geodetic(x, y, z), lat, lon, h), axis=0)
print(f"{lat.size} stations: to ECEF within {forward.max() * 1e3:.2f} mm, and back within {back.max() * 1e3:.2f} mm")

ausgeoid = grs80.read_grid("AUSGeoid98")
covered = (ausgeoid.lat[0] < lat) & (lat < ausgeoid.lat[-1]) & (ausgeoid.lon[0] < lon) & (lon < ausgeoid.lon[-1])
lat, lon, elevation, h = lat[covered], lon[covered], elevation[covered], h[covered]

figure, axes = plt.subplots(1, 2, figsize=(12, 4.8), layout="constrained", sharey=True)
for ax, (name, geoid) in zip(axes, {"AUSGeoid98": ausgeoid, "EGM96": "egm96"}.items(), strict=True):
    for surface in ("bias", "plane", "four-parameter", "collocation"):
        print(name, grs80.fit_geoid(lat, lon, h, elevation, geoid=geoid, surface=surface))
    misfit = grs80.orthometric_height(lat, lon, h, geoid=geoid) - elevation
    dots = ax.scatter(lon, lat, c=misfit, cmap="RdBu_r", vmin=-1.5, vmax=1.5, edgecolors="0.3")
    ax.set(title=f"{name}: mean {misfit.mean():.2f} m, spread {misfit.std():.2f} m", xlabel="longitude (°)", aspect=1.1)
axes[0].set_ylabel("latitude (°)")
figure.colorbar(dots, ax=axes, label="h − H − N (m)", shrink=0.8, extend="both")
figure.savefig("australia-geoids.png", dpi=120)
