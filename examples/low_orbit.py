"""A day of a low orbit in the Earth's gravity field, with SciPy: python examples/low_orbit.py [MODEL]

MODEL is a file or a name. Get the default, EGM96, with:

    grs80 fetch EGM96.gfc
"""

import sys

import numpy as np
from scipy.integrate import solve_ivp

import grs80

DAY, OMEGA = 86400, grs80.GRS80.omega
model = grs80.read_model(sys.argv[1] if len(sys.argv) > 1 else "EGM96", max_degree=70)


def rates(_time: float, state: np.ndarray) -> tuple[float, ...]:
    """The frame turns with the Earth, which adds the centrifugal and the Coriolis acceleration."""
    x, y, z, vx, vy, vz = state
    ax, ay, az = model.acceleration(x, y, z)
    return vx, vy, vz, ax + OMEGA * (OMEGA * x + 2 * vy), ay + OMEGA * (OMEGA * y - 2 * vx), az


# A circular orbit like the space station's, which starts on the equator.
radius, inclination = model.radius + 400e3, np.radians(51.6)
speed = np.sqrt(model.gm / radius)
start = [radius, 0, 0, 0, speed * np.cos(inclination) - OMEGA * radius, speed * np.sin(inclination)]
# The steps must be short beside the 80 s in which the orbit passes one wave of degree 70.
orbit = solve_ivp(rates, (0, DAY), start, method="DOP853", max_step=20)
position, velocity = orbit.y[:3], orbit.y[3:]

lat, lon, h = grs80.ecef_to_geodetic(*position)
print(f"After {orbit.nfev} accelerations: lat {lat[-1]:.3f}°, lon {lon[-1]:.3f}°, h {h[-1] / 1e3:.1f} km")

# The Earth's flattening turns the orbit's plane westward.
momentum = np.cross(position[:, -1], velocity[:, -1] + np.cross([0, 0, OMEGA], position[:, -1]))
node = np.degrees(np.arctan2(momentum[0], -momentum[1]) + OMEGA * DAY)
print(f"The node moved {(node + 180) % 360 - 180:.2f}°")

# In this frame the kinetic energy less the gravity potential is constant, which checks the whole computation.
jacobi = (velocity**2).sum(axis=0) / 2 - model.evaluate("potential", lat, lon, h)
print(f"The Jacobi integral held to {np.ptp(jacobi) / abs(jacobi[0]):.0e} of its size")
