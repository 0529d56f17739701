"""Models from files."""

import datetime
import os

from grs80._dispatch.options import check_number, check_whole
from grs80._files import FilePath, naming
from grs80.geopotential.formats import read_any
from grs80.geopotential.formats._common import Options
from grs80.geopotential.formats._epochs import decimal_year
from grs80.geopotential.model import GravityModel, model_of
from grs80.named.folders import locate


def read_model(
    path: FilePath,
    *,
    max_degree: int | None = None,
    epoch: float | datetime.date | str | None = None,
    gm: float | None = None,
    radius: float | None = None,
) -> GravityModel:
    """Read a geopotential model, from a file or by its name.

    The file may be ICGEM's `.gfc`, GeographicLib's `.egm`, a GRACE or GRACE-FO monthly field, a PDS SHADR table,
    GMAT's `.cof`, or a table of n, m, C and S such as NGA's. Any of them may be gzipped or zipped.

    Parameters
    ----------
    path : str or path
        A file, or one of the names "EGM96", "EGM2008", "EIGEN-6C4", "GGM05C", "GOCO06s" and "XGM2019e_2159". A file
        that exists wins over a name. Nothing is downloaded: see `fetch`.
    max_degree : int, optional
        Keep only the degrees up to this one.
    epoch : float, datetime.date or str, optional
        The time at which to take a model that varies: a date, a text such as "2010-01-01", or a decimal year.
    gm, radius : float, optional
        The model's constants, in m³/s² and metres, for a table that does not state them in a known format.

    Returns
    -------
    GravityModel
        With fully normalised coefficients, and its constants in SI.

    Raises
    ------
    FormatError
        If the file is damaged, cut short or of another kind.
    FileNotFoundError
        If there is no such file. For a known name, the message gives the command that fetches it.

    References
    ----------
    Förste, Barthelmes and Ince (2023), The ICGEM-format, GFZ Potsdam.

    Examples
    --------
    >>> import grs80
    >>> grs80.read_model(grs80.fetch("EGM96.gfc"), max_degree=70).max_degree  # doctest: +SKIP
    70
    """
    path = locate("path", path, "model").path
    options = Options(
        os.path.basename(path).partition(".")[0],
        None if max_degree is None else check_whole("max_degree", max_degree),
        None if epoch is None else decimal_year(epoch),
        None if gm is None else check_number("gm", gm, positive=True),
        None if radius is None else check_number("radius", radius, positive=True),
    )
    with naming(path):
        return model_of(read_any(path, options))
