"""What the model readers share."""

import math
import re
from typing import NamedTuple

from grs80._files import ContentError
from grs80.errors import with_advice
from grs80.geopotential.coefficients import MAX_DEGREE

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?", re.ASCII)


class Options(NamedTuple):
    """The caller's arguments, checked, and a name for a model whose file gives none."""

    name: str
    max_degree: int | None
    epoch: float | None
    gm: float | None
    radius: float | None


def number(key: str, text: str) -> float:
    value = float(text.lower().replace("d", "e")) if NUMBER.fullmatch(text) else math.nan
    if not math.isfinite(value):
        raise ContentError(f"{key} is {f'not a number: {text[:40]!r}' if text else 'missing'}")
    return value


def constant(key: str, text: str | None, argument: str, given: float | None) -> float:
    """GM or the radius, from the file or from the caller."""
    if text is None:
        if given is None:
            raise ContentError(f"it does not state its {key}: pass {argument}")
        return given
    value = number(key, text)
    if value <= 0:
        raise ContentError(f"{key} must be positive, not {text}")
    if given is not None and not math.isclose(given, value, rel_tol=1e-15):
        raise ContentError(f"its coefficients belong with its own {key}, {value!r}, not {argument}={given!r}")
    return value


def kept_degree(stated: int, options: Options) -> int:
    degree = stated if options.max_degree is None else min(stated, options.max_degree)
    if degree > MAX_DEGREE:
        raise ContentError(f"its degree, {stated}, is past the limit of {MAX_DEGREE}")
    return degree


def needing_constants(subject: str) -> ContentError:
    return with_advice(ContentError(f"{subject} needs "), python="gm and radius", shell="--gm and --radius")
