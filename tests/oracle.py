"""The textbook formulas in 60-digit arithmetic. Nothing here shares code, or a rearrangement, with the package."""

import mpmath

mp = mpmath.mp.clone()
mp.dps = 60
mpf = mp.mpf


def radians(angle, deg=True):
    return mpf(float(angle)) * (mp.pi / 180 if deg else 1)


def q(x):
    with mp.extraprec(max(0, int(-6 * mp.log(x, 2)))):
        return ((1 + 3 / x**2) * mp.atan(x) - 3 / x) / 2


def q_prime(x):
    with mp.extraprec(max(0, int(-6 * mp.log(x, 2)))):
        return 3 * (1 + 1 / x**2) * (1 - mp.atan(x) / x) - 1


class Body:
    """Defining values are taken as the decimals they print as."""

    def __init__(self, a, f=None, gm=0, omega=0, j2=None, inverse_flattening=None):
        self.a, self.gm, self.omega = (mpf(str(value)) for value in (a, gm, omega))
        if j2 is not None:
            spin = self.omega**2 * self.a**3 / self.gm
            e2 = mp.findroot(
                lambda e2: 3 * mpf(str(j2)) + spin * 4 / 15 * e2**1.5 / (2 * q(mp.sqrt(e2 / (1 - e2)))) - e2, 0.0067
            )
            self.f = 1 - mp.sqrt(1 - e2)
        else:
            # A sphere is the limit, to 40 digits.
            self.f = (1 / mpf(str(inverse_flattening)) if f is None else mpf(str(f))) or mpf("1e-40")
        self.b = self.a * (1 - self.f)
        self.e2 = self.f * (2 - self.f)
        self.E = self.a * mp.sqrt(self.e2)
        self.q0 = q(self.E / self.b)

    def ecef(self, lat, lon, h, deg=True):
        phi, lam, h = radians(lat, deg), radians(lon, deg), mpf(h)
        n = self.a / mp.sqrt(1 - self.e2 * mp.sin(phi) ** 2)
        p = (n + h) * mp.cos(phi)
        return p * mp.cos(lam), p * mp.sin(lam), (n * (1 - self.e2) + h) * mp.sin(phi)

    def position_error(self, geodetic, ecef, deg=True):
        """The distance between the two, over max(r, a)."""
        ecef = [mpf(float(value)) for value in ecef]
        lat, lon, h = map(float, geodetic)
        distance = mp.norm([mine - theirs for mine, theirs in zip(self.ecef(lat, lon, h, deg), ecef, strict=True)])
        return float(distance / max(mp.norm(ecef), self.a))

    def enu(self, ecef, lat0, lon0, h0):
        phi, lam = radians(lat0), radians(lon0)
        offset = [mpf(value) - origin for value, origin in zip(ecef, self.ecef(lat0, lon0, h0), strict=True)]
        axes = (
            (-mp.sin(lam), mp.cos(lam), 0),
            (-mp.sin(phi) * mp.cos(lam), -mp.sin(phi) * mp.sin(lam), mp.cos(phi)),
            (mp.cos(phi) * mp.cos(lam), mp.cos(phi) * mp.sin(lam), mp.sin(phi)),
        )
        return [mp.fdot(axis, offset) for axis in axes]

    def meridian_radius(self, phi):
        return self.a * (1 - self.e2) / (1 - self.e2 * mp.sin(phi) ** 2) ** 1.5

    def meridian_arc(self, lat1, lat2, deg=True):
        def from_equator(phi):
            s, c = mp.sin(phi), mp.cos(phi)
            return self.a * (mp.ellipe(phi, self.e2) - self.e2 * s * c / mp.sqrt(1 - self.e2 * s * s))

        return from_equator(radians(lat2, deg)) - from_equator(radians(lat1, deg))

    def potential(self, p, z, centrifugal=True):
        d = p * p + z * z - self.E**2
        u = mp.sqrt((d + mp.sqrt(d * d + 4 * self.E**2 * z * z)) / 2)
        spin = self.omega**2
        second_degree = spin * self.a**2 * q(self.E / u) / self.q0 * ((z / u) ** 2 - mpf(1) / 3) / 2
        return self.gm / self.E * mp.atan(self.E / u) + second_degree + (spin * p * p / 2 if centrifugal else 0)

    def gradient(self, p, z, centrifugal=True):
        """By central differences, good to 35 digits."""
        step = mp.hypot(p, z) * mpf("1e-20")
        return [
            (self.potential(p + dp, z + dz, centrifugal) - self.potential(p - dp, z - dz, centrifugal)) / (2 * step)
            for dp, dz in ((step, 0), (0, step))
        ]

    def gravity_vector(self, lat, h, centrifugal=True):
        p, _, z = self.ecef(lat, 0, h)
        from_axis, along_axis = self.gradient(p, z, centrifugal)
        s, c = mp.sin(radians(lat)), mp.cos(radians(lat))
        return c * along_axis - s * from_axis, c * from_axis + s * along_axis

    def gravity(self, lat, h, centrifugal=True):
        return mp.norm(self.gravity_vector(lat, h, centrifugal))

    def gravity_gradient(self, lat, h, centrifugal=True):
        step = (self.a + abs(h)) * mpf("1e-12")
        return (self.gravity(lat, h + step, centrifugal) - self.gravity(lat, h - step, centrifugal)) / (2 * step)

    def gravity_scale(self, lat, h):
        """GM/r² + ω²r, and r."""
        r = mp.norm(self.ecef(lat, 0, h))
        return self.gm / r**2 + self.omega**2 * r, r


GRS80 = Body(6378137, gm=3986005e8, omega=7292115e-11, j2=108263e-8)
WGS84 = Body(6378137, gm=3986004.418e8, omega=7292115e-11, inverse_flattening=298.257223563)
