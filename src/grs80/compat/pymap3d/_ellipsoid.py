"""pymap3d's ellipsoid type."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

# The keys and axes that pymap3d 3.2 has, kept as they are so that its users get the same numbers.
_MODELS = {
    "maupertuis": ("Maupertuis (1738)", 6397300.0, 6363806.283),
    "plessis": ("Plessis (1817)", 6376523.0, 6355862.9333),
    "everest1830": ("Everest (1830)", 6377299.365, 6356098.359),
    "everest1830m": ("Everest 1830 Modified (1967)", 6377304.063, 6356103.039),
    "everest1967": ("Everest 1830 (1967 Definition)", 6377298.556, 6356097.55),
    "airy": ("Airy (1830)", 6377563.396, 6356256.909),
    "bessel": ("Bessel (1841)", 6377397.155, 6356078.963),
    "clarke1866": ("Clarke (1866)", 6378206.4, 6356583.8),
    "clarke1878": ("Clarke (1878)", 6378190.0, 6356456.0),
    "clarke1860": ("Clarke (1880)", 6378249.145, 6356514.87),
    "helmert": ("Helmert (1906)", 6378200.0, 6356818.17),
    "hayford": ("Hayford (1910)", 6378388.0, 6356911.946),
    "international1924": ("International (1924)", 6378388.0, 6356911.946),
    "krassovsky1940": ("Krassovsky (1940)", 6378245.0, 6356863.019),
    "wgs66": ("WGS66 (1966)", 6378145.0, 6356759.769),
    "australian": ("Australian National (1966)", 6378160.0, 6356774.719),
    "international1967": ("New International (1967)", 6378157.5, 6356772.2),
    "grs67": ("GRS-67 (1967)", 6378160.0, 6356774.516),
    "sa1969": ("South American (1969)", 6378160.0, 6356774.719),
    "wgs72": ("WGS-72 (1972)", 6378135.0, 6356750.52001609),
    "grs80": ("GRS-80 (1979)", 6378137.0, 6356752.31414036),
    "wgs84": ("WGS-84 (1984)", 6378137.0, 6356752.31424518),
    "wgs84_mean": ("WGS-84 (1984) Mean", 6371008.7714, 6371008.7714),
    "iers1989": ("IERS (1989)", 6378136.0, 6356751.302),
    "pz90.11": ("ПЗ-90 (2011)", 6378136.0, 6356751.3618),
    "iers2003": ("IERS (2003)", 6378136.6, 6356751.9),
    "gsk2011": ("ГСК (2011)", 6378136.5, 6356751.758),
    "mercury": ("Mercury", 2440500.0, 2438300.0),
    "venus": ("Venus", 6051800.0, 6051800.0),
    "moon": ("Moon", 1738100.0, 1736000.0),
    "mars": ("Mars", 3396900.0, 3376097.80585952),
    "jupyter": ("Jupiter", 71492000.0, 66770054.3475922),
    "io": ("Io", 1829.7, 1815.8),
    "saturn": ("Saturn", 60268000.0, 54364301.5271271),
    "uranus": ("Uranus", 25559000.0, 24973000.0),
    "neptune": ("Neptune", 24764000.0, 24341000.0),
    "pluto": ("Pluto", 1188000.0, 1188000.0),
}


@dataclass
class Ellipsoid:
    """An ellipsoid from its two semi-axes in metres, or from `Ellipsoid.from_name("wgs84")`."""

    model: str
    name: str
    semimajor_axis: float
    semiminor_axis: float
    flattening: float
    thirdflattening: float
    eccentricity: float

    models: ClassVar[dict[str, dict[str, Any]]] = {
        key: {"name": name, "a": a, "b": b} for key, (name, a, b) in _MODELS.items()
    }

    def __init__(
        self,
        semimajor_axis: float,
        semiminor_axis: float,
        name: str = "",
        model: str = "",
        flattening: float | None = None,
        thirdflattening: float | None = None,
        eccentricity: float | None = None,
    ) -> None:
        a, b = self.semimajor_axis, self.semiminor_axis = semimajor_axis, semiminor_axis
        self.name, self.model = name, model
        f = self.flattening = (a - b) / a if flattening is None else flattening
        if not f >= 0:
            raise AssertionError(f"the flattening is {f}, but must be >= 0")  # the type that pymap3d raises
        self.thirdflattening = (a - b) / (a + b) if thirdflattening is None else thirdflattening
        self.eccentricity = math.sqrt(2 * f - f * f) if eccentricity is None else eccentricity

    @classmethod
    def from_name(cls, name: str) -> "Ellipsoid":
        """One of `Ellipsoid.models`."""
        entry = cls.models[name]
        return cls(entry["a"], entry["b"], entry["name"], name)
