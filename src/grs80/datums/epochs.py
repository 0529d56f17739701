"""Dates as decimal years, in whatever container they come."""

import datetime
import sys
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array, is_masked
from grs80._dispatch.options import is_from


def decimal_years(epoch: Any) -> Any:
    """The year, plus the share of it that has passed. Numbers are that already, and are returned as they are.

    A date stands for its start, and a time without a zone for UTC. Text is one decimal year or one ISO date.
    """
    if isinstance(epoch, (float, int)):
        return epoch
    if isinstance(epoch, str):
        return _of_text(epoch)
    if isinstance(epoch, (datetime.date, np.datetime64)):
        return float(_of_dates(np.asarray(_as_datetime64(epoch))))
    if isinstance(epoch, (list, tuple)):
        return epoch if set(map(type, epoch)) <= {float, int} else [_of_item(item) for item in epoch]
    if isinstance(epoch, np.ndarray):
        return _of_array(epoch)
    return _of_container(epoch)


def _of_item(item: Any) -> Any:
    # A column of text is refused, as it is for every other input.
    return item if isinstance(item, str) else decimal_years(item)


def _of_text(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        pass
    try:
        return float(decimal_years(datetime.datetime.fromisoformat(text.strip())))
    except ValueError:
        raise ValueError(f"the epoch {text!r} is neither a year such as 2024.5 nor a date such as 2024-07-02") from None


def _as_datetime64(date: Any) -> np.datetime64:
    # pandas' NaT is a datetime that differs from itself.
    if date != date:
        return np.datetime64("NaT", "s")
    if getattr(date, "tzinfo", None) is not None:
        date = date.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.datetime64(date, "s")


def _of_dates(dates: Array) -> Any:
    """To the second, in which no plate moves by more than 10 nm."""
    seconds = dates.astype("datetime64[s]")
    year = seconds.astype("datetime64[Y]")
    start, end = year.astype(seconds.dtype), (year + np.timedelta64(1, "Y")).astype(seconds.dtype)
    return (1970 + year.astype(np.float64)) + (seconds - start) / (end - start)


def _of_array(values: Any) -> Any:
    if values.dtype.kind not in "MO":
        return values
    if is_masked(values):
        return np.ma.MaskedArray(_of_array(values.data), values.mask)
    if values.dtype.kind == "M":
        return np.asarray(_of_dates(values))
    return np.asarray(np.frompyfunc(_of_item, 1, 1)(values), dtype=object)


def _of_container(values: Any) -> Any:
    """Labels are kept, and what is lazy stays so."""
    if is_from(values, "dask.delayed", "Delayed"):
        return sys.modules["dask"].delayed(decimal_years)(values)
    if is_from(values, "pandas.api.typing", "Expression"):
        return values.pipe(decimal_years)
    if is_from(values, "polars", "Expr"):
        return values.map_batches(_of_polars, sys.modules["polars"].Float64, is_elementwise=True)
    if is_from(values, "polars", "Series"):
        return _of_polars(values)
    if is_from(values, "pyarrow", "Scalar"):
        return decimal_years(values.as_py()) if values.is_valid else np.nan
    if is_from(values, "pyarrow", "Array", "ChunkedArray"):
        is_dates = str(values.type).startswith(("timestamp", "date"))
        return _of_array(np.asarray(values)) if is_dates else values
    if getattr(getattr(values, "dtype", None), "kind", "") not in ("M", "O"):
        return values
    if is_from(values, "xarray", "DataArray", "Variable"):
        return sys.modules["xarray"].apply_ufunc(decimal_years, values, dask="allowed", keep_attrs=False)
    if is_from(values, "dask.array", "Array"):
        return values.map_blocks(decimal_years, dtype=np.float64)
    if is_from(values, "dask.dataframe", "Series", "Index"):
        column = values.to_series() if is_from(values, "dask.dataframe", "Index") else values
        return column.map_partitions(decimal_years, meta=(values.name, np.float64))
    if is_from(values, "pandas", "Series", "Index") or is_from(values, "pandas.api.extensions", "ExtensionArray"):
        return _of_pandas(values)
    return _of_array(np.asarray(values))


def _of_pandas(values: Any) -> Any:
    pandas = sys.modules["pandas"]
    if values.dtype.kind == "M":
        years = _of_dates(pandas.DatetimeIndex(pandas.to_datetime(values, utc=True)).tz_localize(None).to_numpy())
    else:
        years = _of_array(np.asarray(values, dtype=object))
    return pandas.Series(years, values.index) if isinstance(values, pandas.Series) else years


def _of_polars(column: Any) -> Any:
    polars = sys.modules["polars"]
    if column.dtype in (polars.Date, polars.Datetime):
        return polars.Series(column.name, _of_dates(column.to_numpy()), nan_to_null=True)
    if not (column.dtype.is_numeric() or column.dtype == polars.Null):
        raise TypeError(f"epoch must be decimal years or dates, not {column.dtype}")
    return column.cast(polars.Float64)
