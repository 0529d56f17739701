import doctest
import importlib
import pkgutil

import numpy as np
import pytest

import grs80

PUBLIC = {name: getattr(grs80, name) for name in grs80.__all__}
MODULES = [
    module.name
    for module in pkgutil.walk_packages(grs80.__path__, "grs80.")
    if not any(part.startswith("_") for part in module.name.split("."))
]


@pytest.mark.parametrize("name", MODULES)
def test_examples_in_docstrings(name):
    assert doctest.testmod(importlib.import_module(name), extraglobs=PUBLIC | {"np": np}).failed == 0


def test_everything_public_is_documented():
    assert [name for name, value in PUBLIC.items() if callable(value) and not value.__doc__] == []
