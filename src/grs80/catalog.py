"""The built-in ellipsoids, and finding one by name."""

from collections.abc import Mapping
from types import MappingProxyType

from grs80.ellipsoid import Ellipsoid, LevelEllipsoid
from grs80.errors import with_advice

# Moritz 1980 §4.
GRS80 = LevelEllipsoid(6378137, gm=3986005e8, j2=108263e-8, omega=7292115e-11, name="GRS80")
# NGS 2024, Table 3. ISO and EPSG give GRS80 this shape too; b is 8 nm longer.
GRS80_NGS2022 = LevelEllipsoid(
    6378137, gm=3986005e8, inverse_flattening=298.257222101, omega=7292115e-11, name="GRS80_NGS2022"
)
# NGA.STND.0036 (2014).
WGS84 = LevelEllipsoid(6378137, gm=3986004.418e8, inverse_flattening=298.257223563, omega=7292115e-11, name="WGS84")
# DMA 1987, Table 3.1.
WGS84_1987 = LevelEllipsoid(6378137, gm=3986005e8, c20=-484.16685e-6, omega=7292115e-11, name="WGS84_1987")
# Seppelin 1974. GM is without the atmosphere (DMA 1987 §3.2), and the shape is the one its coordinates use.
WGS72 = LevelEllipsoid(6378135, gm=3986005e8, inverse_flattening=298.26, omega=7.292115147e-5, name="WGS72")
# IAG 1971.
GRS67 = LevelEllipsoid(6378160, gm=398603e9, j2=10827e-7, omega=7.2921151467e-5, name="GRS67")


def _international_1924() -> LevelEllipsoid:
    # Heiskanen and Moritz 1967 §2-11. The fourth defining value is equatorial gravity, which is linear in GM.
    def with_gm(gm: float) -> LevelEllipsoid:
        return LevelEllipsoid(6378388, gm=gm, inverse_flattening=297, omega=0.72921151e-4, name="INTERNATIONAL_1924")

    trial = with_gm(GRS80.gm)
    return with_gm(trial.gm + (9.78049 - trial.gamma_e) * trial.a * trial.b)


INTERNATIONAL_1924 = _international_1924()

# China's, by its four defining constants (Yang 2009), and Russia's (Parametry Zemli 1990, edition of 2014).
CGCS2000 = LevelEllipsoid(
    6378137, gm=3986004.418e8, inverse_flattening=298.257222101, omega=7292115e-11, name="CGCS2000 (level)"
)
PZ90_11 = LevelEllipsoid(6378136, gm=3986004.418e8, inverse_flattening=298.25784, omega=7292115e-11, name="PZ-90.11")

# Spheres of the mean radius (Wieczorek 2015), and for Mars the ellipsoid of Ardalan, Karimi and Grafarend (2009).
MOON = LevelEllipsoid(1737151, gm=4.90280007e12, omega=2.6617073e-6, f=0, name="Moon")
MERCURY = LevelEllipsoid(2439372, gm=22.031839224e12, omega=1.2400172589e-6, f=0, name="Mercury")
VENUS = LevelEllipsoid(6051878, gm=324.858592e12, omega=-299.24e-9, f=0, name="Venus")
MARS = LevelEllipsoid(3395428, gm=42828.372e9, omega=7.0882181e-5, f=0.005227617843759314, name="Mars")

_DATUMS_ON_GRS80 = ("etrs", "etrf", "itrf", "nad83", "gda", "sirgas", "nzgd2000", "jgd", "rgf93", "sweref")

_LEVEL = (
    (GRS80, "Geodetic Reference System 1980", "GRS 1980"),
    (GRS80_NGS2022, "EPSG:7019"),
    (WGS84, "World Geodetic System 1984", "WGS 1984", "EPSG:7030"),
    (WGS84_1987,),
    (WGS72, "World Geodetic System 1972", "WGS 1972", "EPSG:7043"),
    (GRS67, "Geodetic Reference System 1967", "GRS 1967"),
    (INTERNATIONAL_1924, "International", "Hayford", "intl", "EPSG:7022"),
    (CGCS2000,),
    (PZ90_11,),
    (MOON,),
    (MERCURY,),
    (VENUS,),
    (MARS,),
)

# Name, a, 1/f, other names. Where two sources differ under one name, each has its own entry.
_BY_INVERSE_FLATTENING = (
    # DMA 1987, Table 3.2 and its footnote.
    ("Airy 1830", 6377563.396, 299.3249646, "Airy", "EPSG:7001"),
    ("Modified Airy", 6377340.189, 299.3249646, "Airy Modified 1849", "EPSG:7002"),
    ("Australian National", 6378160, 298.25, "Australian National Spheroid", "aust_SA", "EPSG:7003"),
    ("Bessel 1841", 6377397.155, 299.1528128, "bessel", "EPSG:7004"),
    ("Bessel Namibia", 6377483.865, 299.1528128, "Bessel 1841 (Namibia)", "bess_nam"),
    ("Clarke 1880", 6378249.145, 293.465, "Clarke 1880 (RGS)", "EPSG:7012"),
    ("Everest 1830", 6377276.345, 300.8017, "Everest", "evrst30", "EPSG:7015"),
    ("Modified Everest", 6377304.063, 300.8017, "Everest 1948", "evrst48", "EPSG:7018"),
    ("Fischer 1960", 6378166, 298.3, "Fischer 1960 (Mercury)", "fschr60"),
    ("Modified Fischer 1960", 6378155, 298.3, "Modified Fischer 1960 (South Asia)", "fschr60m"),
    ("Fischer 1968", 6378150, 298.3, "fschr68"),
    ("Helmert 1906", 6378200, 298.3, "helmert", "EPSG:7020"),
    ("Hough", 6378270, 297, "Hough 1960", "EPSG:7053"),
    ("Krassovsky", 6378245, 298.3, "Krassowsky 1940", "Krassovsky 1940", "krass", "EPSG:7024"),
    ("South American 1969", 6378160, 298.25, "GRS 1967 Modified", "EPSG:7050"),
    ("WGS60", 6378165, 298.3),
    ("WGS66", 6378145, 298.25),
    # PROJ's list of ellipsoids (proj -le).
    ("MERIT 1983", 6378137, 298.257, "MERIT"),
    ("Soviet Geodetic System 85", 6378136, 298.257, "SGS85"),
    ("IAU 1976", 6378140, 298.257, "IAU76", "IAG 1975", "EPSG:7049"),
    ("Applied Physics 1965", 6378137, 298.25, "APL4.9"),
    ("NWL 9D", 6378145, 298.25, "EPSG:7025"),
    ("Andrae 1876", 6377104.43, 300, "andrae"),
    ("Danish 1876 (PROJ)", 6377019.2563, 300, "danish"),
    ("GSK-2011", 6378136.5, 298.2564151, "EPSG:1025"),
    ("Clarke 1880 modified", 6378249.145, 293.4663, "clrk80"),
    ("Commission des Poids et Mesures 1799", 6375738.7, 334.29, "CPM"),
    ("Delambre 1810", 6376428, 311.5, "delmbr"),
    ("Engelis 1985", 6378136.05, 298.2566, "engelis"),
    ("Everest 1956", 6377301.243, 300.8017, "evrst56"),
    ("Everest 1969", 6377295.664, 300.8017, "evrst69", "EPSG:7056"),
    ("Everest (Sabah and Sarawak)", 6377298.556, 300.8017, "evrstSS", "EPSG:7016"),
    ("Kaula 1961", 6378163, 298.24, "kaula"),
    ("Lerch 1979", 6378139, 298.257, "lerch"),
    ("Maupertuis 1738", 6397300, 191, "mprts"),
    ("PZ-90", 6378136, 298.25784),
    # The EPSG dataset.
    ("CGCS2000", 6378137, 298.257222101, "EPSG:1024"),
    ("GRS 1967 (EPSG)", 6378160, 298.247167427, "EPSG:7036"),
    ("Bessel Namibia (GLM)", 6377483.865280419, 299.1528128, "EPSG:7046"),
    ("Danish 1876", 6377019.27, 300, "EPSG:7051"),
    ("Plessis 1817", 6376523, 308.64, "EPSG:7027"),
    ("PZ-90 (EPSG)", 6378136, 298.257839303, "EPSG:7054"),
)

# Name, a, b, other names. From PROJ's list; Table 3.2 has Clarke 1866 with its 1/f rounded.
_BY_AXES = (
    ("Clarke 1866", 6378206.4, 6356583.8, "clrk66", "EPSG:7008"),
    ("Clarke 1880 (IGN)", 6378249.2, 6356515, "clrk80ign", "EPSG:7011"),
    ("Modified Airy (PROJ)", 6377340.189, 6356034.446, "mod_airy"),
    ("New International 1967", 6378157.5, 6356772.2, "new_intl"),
    ("Plessis 1817 (PROJ)", 6376523, 6355863, "plessis"),
    ("Southeast Asia", 6378155, 6356773.3205, "SEasia"),
    ("Walbeck", 6376896, 6355834.8467),
    ("Normal Sphere", 6370997, 6370997, "sphere", "EPSG:7052"),
)


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


_ENTRIES: list[tuple[Ellipsoid, list[str]]] = [
    *((ellipsoid, names) for ellipsoid, *names in _LEVEL),
    *((Ellipsoid(a, inverse_flattening=rf, name=name), names) for name, a, rf, *names in _BY_INVERSE_FLATTENING),
    *((Ellipsoid(a, b=b, name=name), names) for name, a, b, *names in _BY_AXES),
]
_BY_KEY = {_key(name): ellipsoid for ellipsoid, names in _ENTRIES for name in (ellipsoid.name, *names)}

ELLIPSOIDS: Mapping[str, Ellipsoid] = MappingProxyType({ellipsoid.name: ellipsoid for ellipsoid, _ in _ENTRIES})


def get_ellipsoid(name: str) -> Ellipsoid:
    """Find a built-in ellipsoid. `grs80.ELLIPSOIDS` holds them all.

    Parameters
    ----------
    name : str
        Its name, PROJ id or EPSG code, in any case or spacing.

    Returns
    -------
    Ellipsoid
        A `LevelEllipsoid`, if the name stands for a gravity field too.

    References
    ----------
    DMA (1987), Table 3.2; PROJ's list of ellipsoids; the EPSG dataset.

    Examples
    --------
    >>> import grs80
    >>> grs80.get_ellipsoid("EPSG:7019").name, grs80.get_ellipsoid("clrk66").name
    ('GRS80_NGS2022', 'Clarke 1866')
    """
    if not isinstance(name, str):
        raise TypeError(f"ellipsoid must be an Ellipsoid or the name of one, not {type(name).__name__}")
    if found := ELLIPSOIDS.get(name) or _BY_KEY.get(_key(name)):
        return found
    import difflib

    near = dict.fromkeys(repr(_BY_KEY[key].name) for key in difflib.get_close_matches(_key(name), _BY_KEY, 4))
    if _key(name).startswith("epsg"):
        hint = "The code must be an ellipsoid's, such as EPSG:7030, not a coordinate system's"
    elif _key(name).startswith(_DATUMS_ON_GRS80):
        hint = "That is a datum, whose ellipsoid is GRS80"
    else:
        hint = f"Did you mean {' or '.join(near)}?" if near else ""
    if not hint:
        unknown = ValueError(f"unknown ellipsoid {name!r}. ")
        raise with_advice(unknown, python="grs80.ELLIPSOIDS lists them", shell="grs80 constants --list has them all")
    raise ValueError(f"unknown ellipsoid {name!r}. {hint}")


def as_ellipsoid(ellipsoid: Ellipsoid | str) -> Ellipsoid:
    return ellipsoid if isinstance(ellipsoid, Ellipsoid) else get_ellipsoid(ellipsoid)


def as_level_ellipsoid(ellipsoid: Ellipsoid | str) -> LevelEllipsoid:
    found = as_ellipsoid(ellipsoid)
    # This name gives a shape, and the same shape with its gravity field where one is needed.
    if found is ELLIPSOIDS["CGCS2000"]:
        return CGCS2000
    if not isinstance(found, LevelEllipsoid):
        error = TypeError(
            f"ellipsoid {found.name or repr(found)} has a shape but no gravity field: gm and omega are missing. "
        )
        raise with_advice(
            error,
            python="Use a LevelEllipsoid, such as GRS80 or WGS84",
            shell="Use one that has, such as GRS80 or WGS84",
        )
    return found
