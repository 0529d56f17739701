"""The words in which files name a unit, or the surface that their heights are counted from."""

import math
import re
import unicodedata
from typing import NamedTuple

from grs80.constants import INTERNATIONAL_FOOT, US_SURVEY_FOOT

# In metres.
LENGTHS = {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": INTERNATIONAL_FOOT, "usft": US_SURVEY_FOOT}
FEET = ("ft", "usft")
# Degrees, minutes and seconds packed into one number, as surveyors' calculators have them.
PACKED = "dd.mmss"
# Degrees and minutes run together, as in NMEA sentences.
NMEA = "ddmm.mm"
# Degrees, minutes and seconds, which as one plain number could be packed or decimal.
DMS = "dms"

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
    "cm": "cm|centimet(er|re)s?",
    "mm": "mm|millimet(er|re)s?",
    "ft": "(int|intl|international|i)?(ft|feet|foot)",
    "usft": "(us|ussurvey|survey|s)(ft|feet|foot)|(ft|feet|foot)us",
    "mgal": "m(illi)?gals?",
    "gal": "gals?",
    "ugal": "(u|μ|micro)gals?",
    "m/s2": "ms2|mpers2",
    "um/s2": "(u|μ)ms2|gu",
}
# The names of frames, as `words_of` leaves them. They say nothing of a column's role.
FRAME = r"(wgs|grs|gda|nad|etrs|etrf|itrf) ?\d*"
_IDLE_WORDS = re.compile(rf"\b({FRAME}|global|in)\b")
# The height systems that people know by their initials. Others are recognised by their codes, through PROJ.
HEIGHT_SYSTEM = (
    r"(navd|ngvd|cgvd|prvd|vivd|nzvd|egm|evrf|dhhn|dvr|lhn|ign) ?\d{2,4}|navd|ahd|odn|nap|ln ?02|(rh|nn) ?2000"
)
_SAME_SYSTEM = {"navd": "navd88", "navd1988": "navd88", "ngvd1929": "ngvd29", "egm08": "egm2008", "ign69": "ngfign69"}


class HeightSurface(NamedTuple):
    """What heights are counted from."""

    # "h" for the ellipsoid, and "elevation" for sea level.
    role: str
    # Of the height system or the geoid, if it is known which.
    name: str = ""
    # The name of its vertical datum, if a coordinate system gave that.
    datum: str = ""

    def __str__(self) -> str:
        if self.role == "h":
            return "the ellipsoid"
        return self.name if self.name.startswith(GEOID_CALLED) else f"sea level ({self.name})".removesuffix(" ()")

    @property
    def keys(self) -> set[str]:
        """Two surfaces that share one of these are the same."""
        return {system_key(text) for text in (self.name, self.datum, *height_systems_in(self.name)) if text}


ELLIPSOID, SEA_LEVEL = HeightSurface("h"), HeightSurface("elevation")
# How a written file names a geoid that leads to no registered height system.
GEOID_CALLED = "the geoid "


def _plain(text: str) -> str:
    text = re.sub("[°º˚]", " deg ", re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", text))
    text = unicodedata.normalize("NFKD", text).lower()
    return re.sub(r"[\W_]+", " ", "".join(letter for letter in text if not unicodedata.combining(letter)))


def words_of(text: str) -> list[str]:
    return _IDLE_WORDS.sub(" ", _plain(text)).split()


def names_a_frame(text: str) -> bool:
    return bool(re.search(rf"\b{FRAME}\b", _plain(text)))


def unit_named(text: str) -> str:
    """The unit's short name, such as "usft", or ""."""
    joined = "".join(words_of(text))
    joined = "dms" if re.fullmatch(r"(?i)\W*d+[ :]mm[ :]ss[.s]*\W*", text) else joined
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, joined)), "")


def length_unit(metres: float) -> str:
    """The unit that is so many metres long, or ""."""
    return next((unit for unit, size in LENGTHS.items() if math.isclose(size, metres, rel_tol=1e-8)), "")


def length_unit_in(text: str) -> str:
    """The unit with which a citation such as "NAVD88 - Geoid12B US survey feet" ends, or that it has in brackets."""
    words = words_of(text)[-3:]
    parts = [" ".join(words[start:]) for start in range(len(words))] + re.findall(r"[([]([^()[\]]*)[)\]]", text)
    return next((unit for unit in map(unit_named, parts) if unit in LENGTHS), "")


def system_key(name: str) -> str:
    """The same for "NAVD88 height (ftUS)" and "NAVD 88"."""
    key = re.sub(r"^the geoid | height\b.*| ", "", _plain(name))
    return _SAME_SYSTEM.get(key, key)


def height_systems_in(text: str) -> list[str]:
    found = re.finditer(rf"\b({HEIGHT_SYSTEM})\b", _plain(text))
    return list(dict.fromkeys(system_key(each[0]).upper() for each in found))


def surface_named(text: str) -> HeightSurface | None:
    """From a citation, a tag or a remark."""
    if text.startswith(GEOID_CALLED):
        return HeightSurface("elevation", text)
    on_ellipsoid = re.search(r"ellips|\bhae\b", _plain(text))
    if systems := height_systems_in(text):
        return None if on_ellipsoid else HeightSurface("elevation", systems[0])
    on_sea = re.search(r"orthometric|\bortho? (h|ht|hgt|height|elev\w*)\b|\ba?msl\b|sea level|geoid", _plain(text))
    return None if bool(on_ellipsoid) == bool(on_sea) else ELLIPSOID if on_ellipsoid else SEA_LEVEL


def says_nothing(text: str) -> bool:
    """As the names that programs give to what they were not told."""
    return not text.strip(" |-") or bool(
        re.match(r"(?i)\W*(unknown|unnamed|unspecified|undefined|none|user.defined)", text)
    )
