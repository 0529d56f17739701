"""Arrays that the libraries treat in ways of their own."""

import warnings

import numpy as np
import pytest

from grs80.compat import accelerate


@pytest.mark.parametrize("dtype", ["float32", "int32"])
def test_in_place_leaves_narrow_arrays_alone_as_pyproj_does(dtype):
    transformer = pytest.importorskip("pyproj").Transformer.from_crs(4979, 4978)
    given = [np.array(values, dtype) for values in ([45, 46], [7, 8], [100, 200])]
    expected = transformer.transform(*given, inplace=True)
    with accelerate():
        found = transformer.transform(*given, inplace=True)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8)
    assert [values.tolist() for values in given] == [[45, 46], [7, 8], [100, 200]]


def test_what_lies_under_a_mask_is_not_computed():
    pymap3d = pytest.importorskip("pymap3d")
    lat = np.ma.masked_invalid([0.0, np.inf])
    with accelerate(), warnings.catch_warnings(action="error"):
        x, _, _ = pymap3d.geodetic2ecef(lat, np.zeros(2), np.zeros(2))
    assert x.tolist() == [6378137, None]
