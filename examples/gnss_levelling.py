"""Australian GNSS stations: coordinates both ways, then two geoids against h − H, with a plot."""

import matplotlib.pyplot as plt
import numpy as np
from surveys import australia, folders

import grs80

data, output = folders(__doc__)
lat, lon, elevation, h, x, y, z = australia(data)

forward = np.linalg.norm(np.subtract(grs80.geodetic_to_ecef(lat, lon, h), (x, y, z)), axis=0)
back = np.linalg.norm(grs80.geodetic_to_enu(*grs80.ecef_to_geodetic(x, y, z), lat, lon, h), axis=0)
print(f"{lat.size} stations: to ECEF within {forward.max() * 1e3:.2f} mm, and back within {back.max() * 1e3:.2f} mm")

ausgeoid = grs80.read_grid(data / "grids/au_ga_AUSGeoid98.tif")
covered = (ausgeoid.lat[0] < lat) & (lat < ausgeoid.lat[-1]) & (ausgeoid.lon[0] < lon) & (lon < ausgeoid.lon[-1])
lat, lon, elevation, h = lat[covered], lon[covered], elevation[covered], h[covered]

figure, axes = plt.subplots(1, 2, figsize=(12, 4.8), layout="constrained", sharey=True)
for ax, (name, geoid) in zip(axes, {"AUSGeoid98": ausgeoid, "EGM96": "egm96"}.items(), strict=True):
    for surface in ("bias", "plane", "four-parameter"):
        print(name, grs80.fit_geoid(lat, lon, h, elevation, geoid=geoid, surface=surface))
    misfit = grs80.orthometric_height(lat, lon, h, geoid=geoid) - elevation
    dots = ax.scatter(lon, lat, c=misfit, cmap="RdBu_r", vmin=-1.5, vmax=1.5, edgecolors="0.3")
    ax.set(title=f"{name}: mean {misfit.mean():.2f} m, spread {misfit.std():.2f} m", xlabel="longitude (°)", aspect=1.1)
axes[0].set_ylabel("latitude (°)")
figure.colorbar(dots, ax=axes, label="h − H − N (m)", shrink=0.8, extend="both")
figure.savefig(output / "australia-geoids.png", dpi=120)
