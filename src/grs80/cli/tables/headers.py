"""What a column's name says: its role, and its unit."""

import functools
import itertools
import math
import re
import unicodedata
from typing import NamedTuple

import grs80.constants as constants
from grs80.cli._lengths import LENGTHS

ROLES = ("lat", "lon", "h", "elevation", "gravity", "x", "y", "z", "easting", "northing")
HEIGHTS = ("h", "elevation")
# Any column of numbers, in whatever unit.
VALUE = "value"
# A height that does not say what it is measured from.
SOME_HEIGHT = "height"
# Degrees, minutes and seconds packed into one number, as surveyors' calculators have them.
PACKED = "dd.mmss"
# Degrees and minutes run together, as in NMEA sentences.
NMEA = "ddmm.mm"
# Degrees, minutes and seconds, which as one plain number could be packed or decimal.
DMS = "dms"

_ANGLES = {"deg": 1.0, "rad": 180 / math.pi, "gon": 0.9, PACKED: 1.0, NMEA: 1.0, DMS: 1.0}
# For each role, what each of its units is in degrees or SI.
UNITS = {
    "lat": _ANGLES | {"south": -1.0},
    "lon": _ANGLES | {"west": -1.0},
    "gravity": {"mgal": constants.MGAL, "m/s2": 1.0, "gal": 1e-2, "ugal": 1e-8, "um/s2": 1e-6},
    **dict.fromkeys(("h", "elevation", "x", "y", "z", "easting", "northing", SOME_HEIGHT), LENGTHS),
    VALUE: {},
}

# Each unit's spellings, without spaces or punctuation.
_SPELLINGS = {
    "deg": "(dec(imal)?)?deg(rees?)?(n|e|north|east)?|dec(imal)?|dd?|n|e|north|east|grados|degres",
    "south": "(deg(rees?)?)?(s|south)",
    "west": "(deg(rees?)?)?(w|west)",
    "rad": "rad(ians?)?",
    "gon": "gons?",
    PACKED: "d+mmss+|hp",
    NMEA: "d+mmm+|nmea",
    DMS: "dms",
    "m": "m|met(er|re)s?",
    "km": "km|kilomet(er|re)s?",
    "cm": "cm",
    "mm": "mm",
    "ft": "(int|intl|international|i)?(ft|feet|foot)",
    "usft": "(us|ussurvey|survey|s)(ft|feet|foot)|ftus",
    "mgal": "m(illi)?gals?",
    "gal": "gals?",
    "ugal": "(u|μ|micro)gals?",
    "m/s2": "ms2|mpers2",
    "um/s2": "(u|μ)ms2|gu",
}
_HEIGHT = "(h|ht|hgt|height|alt|altitude|elev|elevation|z|hohe|hoehe)"
_ELLIPSOIDAL = "(above|over)?(the)?(ell|ellip|ellips|ellipsoid(al|ische)?|geodetic|geometric)"
_ORTHOMETRIC = (
    "((above|over)?(ortho|orth|orthometri(c|sche)|a?msl|asl|(mean)?sealevel|ahd|navd(88)?|egm96)"
    "|(above|over)(the)?geoid)"
)
_NAMES = {
    "lat": "(geodetic|gps|gnss|station|y)?(lat|latitude|latitud|breite)|lat(itude)?y|phi|φ",
    "lon": "(geodetic|gps|gnss|station|x)?(lon|long|lng|longitude|longitud|lange|laenge)|lon(gitude)?x|lambda|λ",
    "h": f"h|hae|{_ELLIPSOIDAL}{_HEIGHT}|{_HEIGHT}{_ELLIPSOIDAL}",
    "elevation": f"elev|elevation|a?msl|masl|{_ORTHOMETRIC}{_HEIGHT}|{_HEIGHT}{_ORTHOMETRIC}",
    "gravity": "(obs|observed|abs|absolute|measured)?(g|grav|gravity)(obs|observed|earth)?",
    **{axis: f"(ecef|geocentric)?{axis}(ecef)?" for axis in "xyz"},
    SOME_HEIGHT: f"(gps|gnss|station|z)?{_HEIGHT}|rl|cota",
}
# These count only in a table that is said to be projected. Of several such columns, the one named earliest here wins.
_PROJECTED_NAMES = [
    {"easting": "(x|y|grid|utm)?eastings?(x|y)?|rechtswert", "northing": "(x|y|grid|utm)?northings?(x|y)?|hochwert"},
    {"easting": "(grid|utm)?(e|east|ost|este?)", "northing": "(grid|utm)?(n|north|nord|norte)"},
    {"easting": "(grid|utm|point)?x(coord|coordinate|utm)?", "northing": "(grid|utm|point)?y(coord|coordinate|utm)?"},
]
_DATUM = re.compile(r"\b((wgs|grs|gda|nad|etrs|itrf) ?\d*|global|in)\b")
_PIECES = {"minutes": "m|mm|min|mins|minutes?", "seconds": "s|ss|sec|secs|seconds?"}
_PIECES["hemisphere"] = "ns|nors|ew|eorw|hem|hemi|hemisphere|dir|direction|ref"


class Meaning(NamedTuple):
    role: str
    # A key of UNITS[role], or "" for none; or else the text in brackets that is no such unit.
    unit: str


def _words(text: str) -> list[str]:
    text = re.sub("[°º˚]", " deg ", re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", text))
    text = unicodedata.normalize("NFKD", text).lower()
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return _DATUM.sub(" ", re.sub(r"[\W_]+", " ", text)).split()


def unit_named(text: str) -> str:
    """The unit's key in UNITS, or ""."""
    joined = "".join(_words(text))
    joined = "dms" if re.fullmatch(r"(?i)\W*d+[ :]mm[ :]ss[.s]*\W*", text) else joined
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, joined)), "")


def _role_named(words: list[str]) -> str:
    return next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, "".join(words))), "")


@functools.lru_cache(maxsize=4096)
def meaning_of(name: str, projected: bool = False) -> Meaning:
    """The role is "" for a name that is not recognised."""
    name = name[:80]
    if projected and (axis := projected_axis(name)):
        return Meaning(axis[1], unit_of(name, axis[1]))
    outside, inside = re.match(r"([^([]*)(.*)", name, re.S).groups()  # type: ignore[union-attr]
    if (role := _role_named(_words(outside))) and (unit := unit_named(inside)) in UNITS[role]:
        return Meaning(role, unit)
    words = _words(name)[:8]
    if role := _role_named(words):
        return Meaning(role, "")
    # The unit may be anywhere after the first word: elevation_ft_navd88.
    for start, end in itertools.combinations(range(1, len(words) + 1), 2):
        role, unit = _role_named(words[:start] + words[end:]), unit_named(" ".join(words[start:end]))
        if role and unit in UNITS[role]:
            return Meaning(role, unit)
    if (role := _role_named(_words(outside))) and inside:
        return Meaning(role, inside.strip("()[] "))
    return Meaning("", "")


def projected_axis(name: str) -> tuple[int, str] | None:
    """How vague the name is, from 0 for "Easting" to 2 for "x", and whether it is the easting or the northing."""
    words = _words(name[:80])
    # What follows the name must be a unit, or in brackets.
    stems = ["".join(_words(re.split(r"[([]", name[:80])[0]))]
    stems += ["".join(words[:k]) for k in range(1, len(words)) if unit_named(" ".join(words[k:])) in LENGTHS]
    for vagueness, patterns in enumerate(_PROJECTED_NAMES):
        for role, pattern in patterns.items():
            if any(re.fullmatch(pattern, stem) for stem in stems):
                return vagueness, role
    return None


def is_bare_capital_h(name: str) -> bool:
    """`H`, with at most a unit or a datum: the usual symbol for an elevation, which many use for h too."""
    rest = " ".join(_words(name)[1:])
    return bool(re.match(r"H\b", name)) and (not rest or unit_named(rest) in LENGTHS)


def mentions_height(name: str) -> bool:
    """Whether a name that is not recognised may still be that of the point's own height."""
    words = _words(name)
    of_something_else = "antenna|ant|base|geoid|instrument|pole|rod|rms|sd|std|sigma|err(or)?|accuracy|anomaly|units?"
    return any(re.fullmatch(_HEIGHT, word) for word in words) and not any(
        re.fullmatch(of_something_else, word) for word in words
    )


def sign_column_role(name: str) -> str:
    """The role to which a column such as `GPSLatitudeRef` or `E/W` gives its sign, or ""."""
    joined = "".join(_words(name))
    for role, alone in (("lat", "ns|nors"), ("lon", "ew|eorw"), (SOME_HEIGHT, "(?!)")):
        if re.fullmatch(f"{alone}|({_NAMES[role]})({_PIECES['hemisphere']})", joined):
            return role
    return ""


def is_piece(name: str, kind: str) -> bool:
    """Whether it names an angle's "minutes", "seconds" or "hemisphere", such as `Lat min` or `N/S`."""
    spelled = name.replace("''", " sec").replace('"', " sec").replace("'", " min")
    return bool(re.fullmatch(rf"({_NAMES['lat']}|{_NAMES['lon']})?({_PIECES[kind]})\d?", "".join(_words(spelled))))


def unit_of(name: str, role: str) -> str:
    """The unit that a column's name gives it, whether or not the rest of the name is recognised."""
    if (meaning := meaning_of(name)).role and meaning.unit:
        return meaning.unit
    words = _words(name)
    units = (unit_named(" ".join(words[start:])) for start in range(1, len(words)))
    return next((unit for unit in units if unit in UNITS[role]), "")
