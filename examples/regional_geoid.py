"""A geoid for South Africa from its gravity stations and EGM96, beside the national model. Needs SciPy and pyproj."""

import matplotlib.pyplot as plt
import numpy as np
import pyproj
from scipy.spatial import KDTree
from surveys import folders, south_africa

import grs80

data, output = folders(__doc__)
model = grs80.read_model(data / "models/EGM96.gfc.gz")
lat, lon, elevation, _, gravity = south_africa(data)
free_air = grs80.free_air_anomaly(gravity, lat, elevation, atmosphere=True)

# Grid what the model leaves unexplained, which is the smoother, by a Gaussian mean of the nearest stations.
axes = np.arange(-37 * 12, -19 * 12 + 1) / 12, np.arange(13 * 12, 36 * 12 + 1) / 12
nodes = np.meshgrid(*axes, indexing="ij")
residual = free_air - model.evaluate("gravity_anomaly_sa", lat, lon)
stations = KDTree(np.stack(grs80.geodetic_to_ecef(lat, lon), axis=-1))
distance, nearest = stations.query(np.stack(grs80.geodetic_to_ecef(*nodes), axis=-1), k=8)
weights = np.exp(-((distance - distance[..., :1]) ** 2) / (2 * 7e3**2))
gridded = np.average(residual[nearest], weights=weights, axis=-1) + model.grid("gravity_anomaly_sa", *axes).values
surveyed = distance[..., 0] < 20e3
attrs = {"name": "Free-air anomalies", "units": "m s-2"}
anomalies = grs80.Grid(np.where(surveyed, gridded, np.nan), *axes, attrs=attrs)

geoid = grs80.regional_geoid(anomalies, model)
path = (output / "south-africa-geoid.tif").resolve()
geoid.write(path)
proj = pyproj.Transformer.from_pipeline(f'+proj=vgridshift +grids="{path}" +multiplier=1')
print(geoid.attrs)
print(f"N at 29°S 25°E: {geoid.interpolate(-29, 25):.4f} m; PROJ reads {proj.transform(25, -29, 0)[2]:.4f} m")

national = grs80.read_grid(data / "grids/za_cdngi_sageoid2010.tif")
compared = surveyed & (nodes[0] > -34.9) & (nodes[0] < -22.1) & (nodes[1] > 16.1) & (nodes[1] < 32.9)
where = nodes[0][compared], nodes[1][compared]
inland = (abs(where[0] + 28.5) < 3.5) & (abs(where[1] - 25) < 4)
figure, panels = plt.subplots(2, 2, figsize=(13, 9.5), layout="constrained")
anomalies.plot(panels[0, 0], cmap="RdBu_r", vmin=-100, vmax=100)
geoid.plot(panels[0, 1]).set_title("The geoid from them")
for ax, (name, candidate) in zip(panels[1], {"EGM96 alone": "egm96", "With gravity": geoid}.items(), strict=True):
    difference = grs80.geoid_height(*where, geoid=candidate) - national.interpolate(*where)
    print(f"{name}, less SAGEOID2010: spread {difference.std():.2f} m, inland {difference[inland].std():.2f} m")
    values = np.full(compared.shape, np.nan)
    values[compared] = difference - difference.mean()
    title = f"{name}, less SAGEOID2010 and the mean: spread {difference.std():.2f} m"
    grs80.Grid(values, *axes, attrs={"name": title, "units": "m"}).plot(ax, cmap="RdBu_r", vmin=-1, vmax=1)
figure.savefig(output / "south-africa-geoid.png", dpi=110)
