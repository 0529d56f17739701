"""Dates as decimal years, each year counted by its own length."""

import datetime
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.options import check_number


def _years(moments: Any) -> Any:
    start = moments.astype("M8[Y]")
    length = (start + np.timedelta64(1, "Y")).astype("M8[s]") - start.astype("M8[s]")
    return start.astype(int) + 1970 + (moments - start.astype("M8[s]")) / length


def decimal_year(epoch: Any) -> float:
    if isinstance(epoch, str):
        try:
            epoch = float(epoch) if epoch[4:5] in ("", ".") else datetime.datetime.fromisoformat(epoch)
        except ValueError:
            raise ValueError(f"epoch must be a date such as '2010-01-01', or a decimal year, not {epoch!r}") from None
    if isinstance(epoch, datetime.datetime) and epoch.tzinfo:
        epoch = epoch.astimezone(datetime.UTC).replace(tzinfo=None)
    if isinstance(epoch, (datetime.date, np.datetime64)):
        epoch = _years(np.array(epoch, "M8[s]"))
    year = check_number("epoch", epoch)
    if not 1000 <= year < 3000:
        raise ValueError(f"epoch must be a date, or a decimal year such as 2010.5, not {epoch}")
    return year


def from_icgem(stamps: Array) -> Array:
    """From yyyymmdd.hhmm. NaN for what is no date."""
    valid = (stamps >= 10000101) & (stamps <= 99991232)
    date, time = np.divmod(np.rint(np.where(valid, stamps, 0) * 1e4).astype(np.int64), 10000)
    year, month, day = date // 10000, date // 100 % 100, date % 100
    first = ((year - 1970) * 12 + month - 1).astype("M8[M]").astype("M8[s]")
    minutes = (day - 1) * 1440 + time // 100 * 60 + time % 100
    valid &= (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    return np.where(valid, _years(first + minutes.astype("m8[m]")), np.nan)


def as_date(year: float) -> str:
    start, end = (np.datetime64(int(year) + k - 1970, "Y").astype("M8[s]") for k in (0, 1))
    return str((start + (end - start) * (year % 1) + np.timedelta64(1, "s")).astype("M8[D]"))
