"""What a column's name says: its role, and its unit."""

import math
import re
import unicodedata
from typing import NamedTuple

from grs80 import constants

ROLES = ("lat", "lon", "h", "elevation", "gravity", "x", "y", "z")
# A height that does not say what it is measured from.
SOME_HEIGHT = "height"
# Degrees, minutes and seconds packed into one number, as surveyors' calculators have them.
PACKED = "dd.mmss"

_ANGLES = {"deg": 1.0, "rad": 180 / math.pi, "gon": 0.9, PACKED: 1.0}
_LENGTHS = {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3}
_LENGTHS |= {"ft": constants.INTERNATIONAL_FOOT, "usft": constants.US_SURVEY_FOOT}
# For each role, what each of its units is in degrees or SI.
UNITS = {
    "lat": _ANGLES | {"south": -1.0},
    "lon": _ANGLES | {"west": -1.0},
    "gravity": {"mgal": constants.MGAL, "m/s2": 1.0, "gal": 1e-2, "ugal": 1e-8, "um/s2": 1e-6},
    **dict.fromkeys(("h", "elevation", "x", "y", "z", SOME_HEIGHT), _LENGTHS),
}

# Each unit's spellings, without spaces or punctuation.
_SPELLINGS = {
    "deg": "(dec(imal)?)?deg(rees?)?(n|e|north|east)?|dec(imal)?|dd|dms|n|e|north|east|grados|degres",
    "south": "(deg(rees?)?)?(s|south)",
    "west": "(deg(rees?)?)?(w|west)",
    "rad": "rad(ians?)?",
    "gon": "gons?",
    PACKED: "d+mmss+|hp",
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
_ELLIPSOIDAL = "(above)?(the)?(ell|ellip|ellips|ellipsoid|ellipsoidal|geodetic)"
_ORTHOMETRIC = "((above)?(ortho|orth|orthometric|a?msl|asl|(mean)?sealevel|ahd|navd(88)?|egm96)|above(the)?geoid)"
_NAMES = {
    "lat": "(geodetic|gps|gnss|station)?(lat|latitude|latitud|breite)|phi|φ",
    "lon": "(geodetic|gps|gnss|station)?(lon|long|lng|longitude|longitud|lange|laenge)|lambda|λ",
    "h": f"h|hae|{_ELLIPSOIDAL}{_HEIGHT}|{_HEIGHT}{_ELLIPSOIDAL}",
    "elevation": f"elev|elevation|a?msl|masl|{_ORTHOMETRIC}{_HEIGHT}|{_HEIGHT}{_ORTHOMETRIC}",
    "gravity": "(obs|observed|abs|absolute|measured)?(g|grav|gravity)(obs|observed)?",
    **{axis: f"(ecef|geocentric)?{axis}(ecef)?" for axis in "xyz"},
    SOME_HEIGHT: f"(gps|gnss|station)?{_HEIGHT}",
}
_DATUM = re.compile(r"\b(wgs|grs|gda|nad|etrs|itrf) ?\d*\b")


class Meaning(NamedTuple):
    role: str
    # A key of UNITS[role], or "" for none; or else the text in brackets that is no such unit.
    unit: str


def _words(text: str) -> list[str]:
    text = unicodedata.normalize("NFKD", re.sub("[°º˚]", " deg ", text)).lower()
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return _DATUM.sub(" ", re.sub(r"[\W_]+", " ", text)).split()


def unit_named(text: str) -> str:
    """The unit's key in UNITS, or ""."""
    joined = "".join(_words(text))
    joined = "dms" if re.fullmatch(r"(?i)\W*d+[ :]mm[ :]ss[.s]*\W*", text) else joined
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, joined)), "")


def _role_named(words: list[str]) -> str:
    return next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, "".join(words))), "")


def meaning_of(name: str) -> Meaning:
    """The role is "" for a name that is not recognised."""
    name = name[:80]
    outside, inside = re.match(r"([^([]*)(.*)", name, re.S).groups()  # type: ignore[union-attr]
    if (role := _role_named(_words(outside))) and (unit := unit_named(inside)) in UNITS[role]:
        return Meaning(role, unit)
    words = _words(name)
    for length in range(len(words), 0, -1):
        rest = " ".join(words[length:]).removeprefix("in ")
        if (role := _role_named(words[:length])) and (not rest or unit_named(rest) in UNITS[role]):
            return Meaning(role, unit_named(rest))
    if (role := _role_named(_words(outside))) and inside:
        return Meaning(role, inside.strip("()[] "))
    return Meaning("", "")


def unit_of(name: str, role: str) -> str:
    """The unit that a column's name gives it, whether or not the rest of the name is recognised."""
    if (meaning := meaning_of(name)).role and meaning.unit:
        return meaning.unit
    words = _words(name)
    units = (unit_named(" ".join(words[start:])) for start in range(1, len(words)))
    return next((unit for unit in units if unit in UNITS[role]), "")
