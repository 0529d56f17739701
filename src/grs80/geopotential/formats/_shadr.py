"""The SHADR tables of NASA's Planetary Data System, for the Moon and the planets.

By the SHADR Software Interface Specification, the first record has the radius in km, GM in km³/s² and its error, the
degree and order, the state of normalisation, and a reference longitude and latitude.
"""

import math
from decimal import Decimal
from typing import IO

from grs80._files import ContentError, decode
from grs80.geopotential.coefficients import Coefficients
from grs80.geopotential.formats._common import Options, constant, needing_constants, number
from grs80.geopotential.formats._table import Header, read_table

MARK = rb"\A(?: *[-+.\dEeDd]+ *,){3}(?: *\d+ *,){3} *[-+.\dEeDd]+ *, *[-+.\dEeDd]+\s*\n"

# GM/R³ in 1/s² for mean densities of about 200 to 20,000 kg/m³. It is the same in metres as in kilometres.
_LIGHTEST, _DENSEST = 5e-8, 6e-6
# Above Jupiter's radius in km. A larger number is in metres.
_LARGEST_RADIUS = 1e5


def _is_a_body(radius: float, gm: float) -> bool:
    return min(radius, gm) > 0 and math.log(_LIGHTEST) < math.log(gm) - 3 * math.log(radius) < math.log(_DENSEST)


def _constants(radius: str, gm: str, options: Options) -> tuple[float, float]:
    """GM and the radius in SI. Some published tables have the two in the other order, or in metres."""
    values = number("radius", radius), number("GM", gm)
    if not _is_a_body(*values):
        if not _is_a_body(*values[::-1]):
            if options.gm and options.radius:
                return options.gm, options.radius
            raise needing_constants(
                f"no body has a radius of {values[0]:g} km and a GM of {values[1]:g} km³/s². "
                "If it is a gravity model at all, it"
            )
        radius, gm = gm, radius
    power = 3 if number("radius", radius) < _LARGEST_RADIUS else 0
    # Moving the decimal point keeps every digit, which multiplying would not.
    gm, radius = (
        str(Decimal(text.lower().replace("d", "e")).scaleb(k)) for text, k in ((gm, 3 * power), (radius, power))
    )
    return constant("GM", gm, "gm", options.gm), constant("radius", radius, "radius", options.radius)


def read(file: IO[bytes], options: Options) -> Coefficients:
    radius, gm, _, degree, order, state, lon, lat = map(str.strip, decode(file.readline()).split(","))
    if number("the state of normalisation", state) not in (0, 1):
        raise ContentError(f"its coefficients are normalised in an unknown way (state {state})")
    if number("the reference longitude", lon) or number("the reference latitude", lat):
        raise ContentError("its coefficients refer to another longitude and latitude than 0")
    sizes = int(number("degree", degree)), int(number("order", order))
    header = Header(1, *_constants(radius, gm, options), *sizes, is_normalised=int(state) == 1)
    model = read_table(file, header, options)
    if not (0.9 < model.c[0, 0] < 1.1 or model.c[0, 0] == 0):
        raise ContentError(f"its degree 0 is {model.c[0, 0]:g}, not 1: topography, not a gravity field?")
    return model
