# The kinds of input that the stubs of the point functions tell apart.
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

class _HasArray(Protocol):
    def __array__(self, *arguments: Any, **options: Any) -> Any: ...

class _Expression(Protocol):
    def __array_ufunc__(self, *arguments: Any, **options: Any) -> Any: ...

Floats: TypeAlias = NDArray[np.float64]
Number: TypeAlias = float | Decimal | Fraction | np.floating[Any] | np.integer[Any]
_Array: TypeAlias = NDArray[np.number[Any] | np.bool_]
_Flat: TypeAlias = Number | _Array | Sequence[Number | None]
Numbers: TypeAlias = _Flat | Sequence[_Flat] | Sequence[Sequence[_Flat]]
# A column or an expression of pandas, xarray, Dask, Polars or Arrow.
Container: TypeAlias = _HasArray | _Expression
