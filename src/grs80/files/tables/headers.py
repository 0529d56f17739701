"""What a column's name says: its role, and its unit."""

import functools
import itertools
import math
import re
from typing import NamedTuple

import grs80.constants as constants
from grs80._axis_names import LATITUDE, LONGITUDE
from grs80.files.meaning import HEIGHTS
from grs80.files.words import DMS, FEET, HEIGHT_SYSTEM, LENGTHS, NMEA, PACKED, names_a_frame, unit_named, words_of

ROLES: tuple[str, ...] = ("lat", "lon", "h", "elevation", "gravity", "x", "y", "z", "easting", "northing")
# These count only for the jobs that ask for them.
ROLES += ("geoid_height", "free_air_anomaly")
# No heading alone gives these: a depth may be a borehole's, and an epoch a GPS second.
NAMED_ROLES = ("depth", "epoch", "zone", "ns", "ew")
# Any column of numbers, in whatever unit.
VALUE = "value"
# A height that does not say what it is measured from.
SOME_HEIGHT = "height"

_ANGLES = {"deg": 1.0, "rad": 180 / math.pi, "gon": 0.9, PACKED: 1.0, NMEA: 1.0, DMS: 1.0}
_ACCELERATIONS = {"mgal": constants.MGAL, "m/s2": 1.0, "gal": 1e-2, "ugal": 1e-8, "um/s2": 1e-6}
# For each role, what each of its units is in degrees or SI.
UNITS = {
    "lat": _ANGLES | {"south": -1.0},
    "lon": _ANGLES | {"west": -1.0},
    **dict.fromkeys(("gravity", "free_air_anomaly"), _ACCELERATIONS),
    **dict.fromkeys(("h", "elevation", "geoid_height", "x", "y", "z", "easting", "northing", SOME_HEIGHT), LENGTHS),
    "epoch": {},
    VALUE: {},
}

_HEIGHT = "(h|ht|hgt|height|alt|altitude|elev|elevation|z|hohe|hoehe)"
_ELLIPSOIDAL = "(above|over)?(the)?(ell|ellip|ellips|ellipsoid(al|ische)?|geodetic|geometric)"
_ORTHOMETRIC = (
    f"((above|over)?(ortho|orth|orthometri(c|sche)|a?msl|asl|(mean)?sealevel|{HEIGHT_SYSTEM})|(above|over)(the)?geoid)"
)
_NAMES = {
    "lat": f"(geodetic|gps|gnss|station|y)?({LATITUDE})|lat(itude)?y|latdd",
    "lon": f"(geodetic|gps|gnss|station|x)?({LONGITUDE})|lon(gitude)?x|londd",
    "h": f"h|hae|{_ELLIPSOIDAL}{_HEIGHT}|{_HEIGHT}{_ELLIPSOIDAL}",
    "elevation": f"elev|elevation|a?msl|masl|{_ORTHOMETRIC}{_HEIGHT}|{_HEIGHT}{_ORTHOMETRIC}",
    "gravity": "(obs|observed|abs|absolute|measured|corr)?(g|grav|gravity)(obs|observed|earth)?",
    **{axis: f"(ecef|geocentric)?{axis}(ecef)?" for axis in "xyz"},
    SOME_HEIGHT: f"(gps|gnss|station|z)?{_HEIGHT}|rl|cota|elev(ation)?hae",
    "geoid_height": "n|geoid(h|height|undulation|sep|separation)?|undulation",
    "free_air_anomaly": "freeair(anom|anomaly)?|faa",
}
# These count only in a table that is said to be projected. Of several such columns, the one named earliest here wins.
_PROJECTED_NAMES = [
    {"easting": "(x|y|grid|utm)?eastings?(x|y)?|rechtswert", "northing": "(x|y|grid|utm)?northings?(x|y)?|hochwert"},
    {"easting": "(grid|utm)?(e|east|ost|este?)", "northing": "(grid|utm)?(n|north|nord|norte)"},
    {"easting": "(grid|utm|point)?x(coord|coordinate|utm)?", "northing": "(grid|utm|point)?y(coord|coordinate|utm)?"},
]
_PIECES = {"minutes": "m|mm|mn|min|mins|minutes?", "seconds": "s|ss|sec|secs|seconds?"}
_PIECES["hemisphere"] = "ns|nors|ew|eorw|hem|hemi|hemisphere|dir|direction|ref"

UNIT_LABELS = {"mgal": "mGal", "gal": "Gal", "ugal": "µGal", "m/s2": "m/s²", "um/s2": "µm/s²", "usft": "US survey ft"}
UNIT_LABELS |= {unit: unit for unit in ("m", "km", "cm", "mm", "ft", "rad", "gon")}
_LABELS_OF_ENDINGS = {"eotvos": "eotvos", "arcsec": "arcseconds", "deg": "°"}
# The results that are written without their unit.
_UNITS_OF_RESULTS = {"geoid_height|height_anomaly|misfit|residual|[xyz]": "m", r"(\w+_)?potential": "m²/s²"}


class Heading(NamedTuple):
    role: str
    # A key of UNITS[role], or "" for none; or else the text in brackets that is no such unit.
    unit: str


def _role_named(words: list[str]) -> str:
    return next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, "".join(words))), "")


@functools.lru_cache(maxsize=4096)
def read_heading(name: str, projected: bool = False) -> Heading:
    """The role is "" for a name that is not recognised."""
    role, unit = _read_words(name[:80], projected)
    # A frame has an ellipsoid and no sea level, so "Elevation (ITRF2014)" may well be h.
    is_doubtful = role == "elevation" and names_a_frame(name) and not re.search(_ORTHOMETRIC, "".join(words_of(name)))
    return Heading(SOME_HEIGHT if is_doubtful else role, unit)


def _read_words(name: str, projected: bool) -> Heading:
    if projected and (axis := projected_axis(name)):
        return Heading(axis[1], unit_of(name, axis[1]))
    outside, inside = re.match(r"([^([]*)(.*)", name, re.S).groups()  # type: ignore[union-attr]
    if (role := _role_named(words_of(outside))) and (unit := unit_named(inside)) in UNITS[role]:
        return Heading(role, unit)
    words = words_of(name)[:8]
    if role := _role_named(words):
        return Heading(role, "")
    # The unit may be anywhere after the first word: elevation_ft_navd88.
    for start, end in itertools.combinations(range(1, len(words) + 1), 2):
        role, unit = _role_named(words[:start] + words[end:]), unit_named(" ".join(words[start:end]))
        if role and unit in UNITS[role]:
            return Heading(role, unit)
    if (role := _role_named(words_of(outside))) and inside:
        return Heading(role, inside.strip("()[] "))
    return Heading("", "")


def projected_axis(name: str) -> tuple[int, str] | None:
    """How vague the name is, from 0 for "Easting" to 2 for "x", and whether it is the easting or the northing."""
    words = words_of(name[:80])
    # What follows the name must be a unit, or in brackets.
    stems = ["".join(words_of(re.split(r"[([]", name[:80])[0]))]
    stems += ["".join(words[:k]) for k in range(1, len(words)) if unit_named(" ".join(words[k:])) in LENGTHS]
    for vagueness, patterns in enumerate(_PROJECTED_NAMES):
        for role, pattern in patterns.items():
            if any(re.fullmatch(pattern, stem) for stem in stems):
                return vagueness, role
    return None


def is_bare_capital_h(name: str) -> bool:
    """`H`, with at most a unit or a datum: the usual symbol for an elevation, which many use for h too."""
    rest = " ".join(words_of(name)[1:])
    return bool(re.match(r"H\b", name)) and (not rest or unit_named(rest) in LENGTHS)


def mentions_height(name: str) -> bool:
    """Whether a name that is not recognised may still be that of the point's own height."""
    words = words_of(name)
    of_something_else = "antenna|ant|base|geoid|instrument|pole|rod|rms|sd|std|sigma|err(or)?|accuracy|anomaly|units?"
    return any(re.fullmatch(_HEIGHT, word) for word in words) and not any(
        re.fullmatch(of_something_else, word) for word in words
    )


def mentions_depth(name: str) -> bool:
    return bool(re.search(r"depth|bathy|\b(tiefe|profondeur|profundidad|sounding)\b", " ".join(words_of(name[:80]))))


def is_zone(name: str) -> bool:
    """Whether it heads each row's zone of a projection."""
    pattern = "(utm|mga|grid|map)?(zone|zona|fuseau|huso|fuso)(utm)?(no|nr|num|number|id)?"
    return bool(re.fullmatch(pattern, "".join(words_of(name[:80]))))


def zone_in(cell: str) -> float:
    """The number in a cell such as "33T" or "UTM 33 North", or NaN."""
    found = re.fullmatch(r"(?i)(?:utm|mga|zone|\s)*(\d\d?)\s*(?:[a-z]|north|south)?\s*", cell[:40])
    return int(found[1]) if found else math.nan


def sign_column_role(name: str) -> str:
    """The role to which a column such as `GPSLatitudeRef` or `E/W` gives its sign, or ""."""
    joined = "".join(words_of(name))
    for role, alone in (("lat", "ns|nors"), ("lon", "ew|eorw"), (SOME_HEIGHT, "(?!)")):
        if re.fullmatch(f"{alone}|({_NAMES[role]})({_PIECES['hemisphere']})", joined):
            return role
    return ""


def is_piece(name: str, kind: str) -> bool:
    """Whether it names an angle's "minutes", "seconds" or "hemisphere", such as `Lat min` or `N/S`."""
    spelled = name.replace("''", " sec").replace('"', " sec").replace("'", " min")
    return bool(re.fullmatch(rf"({_NAMES['lat']}|{_NAMES['lon']})?({_PIECES[kind]})\d?", "".join(words_of(spelled))))


def unit_of(name: str, role: str) -> str:
    """The unit that a column's name gives it, whether or not the rest of the name is recognised."""
    if (heading := read_heading(name)).role and heading.unit:
        return heading.unit
    words = words_of(name)
    units = [unit_named(" ".join(words[start:])) for start in range(1, len(words))]
    # Feet count anywhere after the first word, as in GPS_feet_hae; but "10 ft" is the size of something else.
    for start, end in sorted(itertools.combinations(range(1, len(words[:12])), 2), key=lambda span: span[0] - span[1]):
        if (unit := unit_named(" ".join(words[start:end]))) in FEET and not words[start - 1].isdecimal():
            units.append(unit)
    return next((unit for unit in units if unit in UNITS[role]), "")


def quantity_and_unit(name: str) -> tuple[str, str]:
    """For a label, from any column's name, such as bouguer_anomaly_mgal or "Depth (m)". The unit may be ""."""
    name = re.sub("(_new)+$", "", name)
    if bracketed := re.fullmatch(r"(.+?)\s*[([](.+)[)\]]", name):
        return bracketed[1], UNIT_LABELS.get(unit_named(bracketed[2]), bracketed[2])
    stem, _, ending = name.replace(" ", "_").rpartition("_")
    if stem and (unit := _LABELS_OF_ENDINGS.get(ending.lower()) or UNIT_LABELS.get(unit_named(ending))):
        return stem, unit
    if read_heading(name).role in (*HEIGHTS, SOME_HEIGHT):
        return name, UNIT_LABELS.get(read_heading(name).unit, "m")
    return name, next((unit for pattern, unit in _UNITS_OF_RESULTS.items() if re.fullmatch(pattern, name)), "")
