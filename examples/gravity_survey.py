"""South Africa's gravity stations, on land and at sea, to ECEF, normal gravity and anomalies, with a map.

It needs the extra plot, and this file in the current folder:

    curl -LO https://github.com/fatiando/harmonica/raw/v0.2.0/data/south-africa-gravity.ast.xz
"""

import matplotlib.pyplot as plt
import numpy as np

import grs80

lat, lon, height, observed = np.loadtxt("south-africa-gravity.ast.xz", unpack=True)
# For a ship, this file has the water's depth as a negative height.
elevation, depth, gravity = np.maximum(height, 0), np.maximum(-height, 0), observed * grs80.MGAL

h = grs80.ellipsoidal_height(lat, lon, elevation)
x, y, z = grs80.geodetic_to_ecef(lat, lon, h)
gamma = grs80.normal_gravity(lat, h)
print(f"{lat.size} stations, on the {grs80.build_info()['simd']} kernels")
print(f"the first: x {x[0]:.3f}, y {y[0]:.3f}, z {z[0]:.3f} m, normal gravity {gamma[0] / grs80.MGAL:.3f} mGal")

free_air = grs80.free_air_anomaly(gravity, lat, elevation)
# At sea the plate fills the water (1030 kg/m³) up with rock.
bouguer = grs80.bouguer_anomaly(gravity, lat, elevation) + grs80.bouguer_correction(depth, density=2670 - 1030)

figure, axes = plt.subplots(1, 2, figsize=(12, 5.2), layout="constrained", sharey=True)
for ax, title, anomaly in zip(axes, ("Free-air anomaly", "Simple Bouguer anomaly"), (free_air, bouguer), strict=True):
    mgal = anomaly / grs80.MGAL
    print(f"{title}: {mgal.min():.1f} to {mgal.max():.1f} mGal, mean {mgal.mean():.1f}")
    limit = np.percentile(abs(mgal), 99.5)
    dots = ax.scatter(lon, lat, c=mgal, s=3, cmap="RdBu_r", vmin=-limit, vmax=limit)
    ax.set(title=title, xlabel="longitude (°)", aspect=1 / np.cos(np.radians(lat.mean())), facecolor="0.85")
    figure.colorbar(dots, label="mGal", shrink=0.8)
axes[0].set_ylabel("latitude (°)")
figure.savefig("south-africa-anomalies.png", dpi=120)
