"""Physical constants, and the values associated with WGS 84 (DMA 1987 §3.3 and Table 3.9). All in SI."""

from grs80._dispatch.simd import core as _core
from grs80.catalog import WGS84_1987 as _WGS84_1987

#: One milligal in m/s².
MGAL = 1e-5
#: The Newtonian constant of gravitation, CODATA 2018.
G: float = _core.G
#: The speed of light, c.
SPEED_OF_LIGHT = 299792458.0

#: The constant of gravitation that WGS 84 adopted in 1987.
WGS84_G = 6.673e-11
#: GM of the atmosphere (eq. 3-2).
WGS84_GM_ATMOSPHERE = 3.5e8
#: GM′, the 1987 GM without the atmosphere (eq. 3-9).
WGS84_GM_PRIME = _WGS84_1987.gm - WGS84_GM_ATMOSPHERE
#: The mass of the Earth with its atmosphere, from the 1987 GM and G (eq. 3-71).
WGS84_MASS = _WGS84_1987.gm / WGS84_G
#: ω′, the IAU's angular velocity of the Earth (eq. 3-16).
WGS84_OMEGA_PRIME = 7292115.1467e-11
#: The dynamical ellipticity H (§3.4.5.2).
WGS84_DYNAMICAL_ELLIPTICITY = 1 / 305.4413

#: The international foot in metres.
INTERNATIONAL_FOOT = 0.3048
#: The US survey foot in metres.
US_SURVEY_FOOT = 1200 / 3937
#: The nautical mile in metres.
NAUTICAL_MILE = 1852.0
#: The statute mile in metres.
STATUTE_MILE = 1609.344
