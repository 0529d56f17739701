"""A quasigeoid for the Bushveld from its gravity stations, a DEM and EGM2008, beside South Africa's national model.

It needs the extras fetch, gridding, netcdf and plot, and these files. The model is 252 MB.

    curl -LO https://github.com/fatiando/harmonica/raw/v0.2.0/data/south-africa-gravity.ast.xz
    curl -LO https://github.com/fatiando/transform21/raw/main/data/bushveld_topography.nc
    grs80 fetch EGM2008.gfc SAGEOID2010
"""

import matplotlib.pyplot as plt
import numpy as np

import grs80

lat, lon, height, observed = np.loadtxt("south-africa-gravity.ast.xz", unpack=True)
# For a ship, this file has the water's depth as a negative height.
elevation, gravity = np.maximum(height, 0), observed * grs80.MGAL
dem = grs80.read_dem("bushveld_topography.nc")
model = grs80.read_model("EGM2008", max_degree=360)

free_air = grs80.free_air_anomaly(gravity, lat, elevation, atmosphere=True)
anomalies = grs80.grid_anomalies(lat, lon, elevation, free_air, dem, reject=True)
print(f"{anomalies.attrs['rejected']} stations were left out as blunders")
quasigeoid = grs80.regional_geoid(anomalies, model, dem=dem)
quasigeoid.write("bushveld-quasigeoid.tif")

# Within one cap of the grid's edge, which is 1° here, the integral lacks anomalies.
area = -26, -24, 27, 31
inner = quasigeoid.crop(*area)
national = grs80.read_grid("SAGEOID2010").resample(inner.lat, inner.lon)
candidates = {
    "EGM2008 to degree 360": model.grid("height_anomaly", inner.lat, inner.lon),
    "The quasigeoid": inner,
    "The geoid": grs80.regional_geoid(anomalies, model, dem=dem, surface="geoid").crop(*area),
    "Without the DEM in the integral": grs80.regional_geoid(anomalies, model).crop(*area),
}
differences = {name: grid.values - national.values for name, grid in candidates.items()}
for name, difference in differences.items():
    print(f"{name}, less SAGEOID2010: spread {100 * difference.std():.1f} cm, mean {100 * difference.mean():.0f} cm")

figure, panels = plt.subplots(2, 2, figsize=(12, 6.4), layout="constrained")
anomalies.crop(*area).plot(panels[0, 0], cmap="RdBu_r", vmin=-120, vmax=120)
panels[0, 0].scatter(lon, lat, s=1, c="black", linewidths=0)
panels[0, 0].set(title="The stations, and the anomalies gridded from them", xlim=area[2:], ylim=area[:2])
inner.plot(panels[0, 1]).set_title("The quasigeoid")
for ax, (name, difference) in zip(panels[1], differences.items(), strict=False):
    attrs = {"name": f"{name}, less SAGEOID2010: spread {100 * difference.std():.1f} cm", "units": "cm, less the mean"}
    centred = grs80.Grid(100 * (difference - difference.mean()), inner.lat, inner.lon, attrs=attrs)
    centred.plot(ax, cmap="RdBu_r", vmin=-50, vmax=50)
figure.savefig("bushveld.png", dpi=90)
