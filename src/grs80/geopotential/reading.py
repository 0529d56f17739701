"""Models from files."""

import datetime
import os

from grs80._dispatch.arguments import check_number, check_whole
from grs80._files import FilePath, check_path, naming
from grs80.geopotential.formats import read_any
from grs80.geopotential.formats._common import Options
from grs80.geopotential.formats._epochs import decimal_year
from grs80.geopotential.model import GravityModel, model_of


def read_model(
    path: FilePath,
    *,
    max_degree: int | None = None,
    epoch: float | datetime.date | str | None = None,
    gm: float | None = None,
    radius: float | None = None,
) -> GravityModel:
    """Read an ICGEM `.gfc`, a GeographicLib `.egm` or one of NGA's headerless tables, gzipped or zipped or not.

    `max_degree` keeps the degrees up to it. A time-variable model needs an `epoch`: a date, a text such as
    "2010-01-01", or a decimal year. A headerless table needs `gm` and `radius`. A bad file raises `FormatError`.
    """
    path = check_path("path", path)
    options = Options(
        os.path.basename(path).partition(".")[0],
        None if max_degree is None else check_whole("max_degree", max_degree),
        None if epoch is None else decimal_year(epoch),
        None if gm is None else check_number("gm", gm, positive=True),
        None if radius is None else check_number("radius", radius, positive=True),
    )
    with naming(path):
        return model_of(read_any(path, options))
