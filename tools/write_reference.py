"""The manual's reference: every public name under its task. tools/generate.py writes it."""

import inspect

import grs80

HEADER = """<!-- Written by tools/generate.py, from the list in src/grs80/__init__.py. -->
# API reference

The functions of points share [these rules](arrays.md). The built-in ellipsoids, and the constants that every ellipsoid
has, are [listed here](ellipsoids.md).
What is not on these pages is private.
"""


def directive(name: str) -> str:
    """Nothing for a plain value, such as a built-in ellipsoid."""
    value = getattr(grs80, name)
    if inspect.ismodule(value):
        return f".. automodule:: grs80.{name}\n   :members:\n"
    if not inspect.isclass(value):
        return f".. autofunction:: grs80.{name}\n" if callable(value) else ""
    if issubclass(value, BaseException):
        return f".. autoexception:: grs80.{name}\n"
    return f".. autoclass:: grs80.{name}\n" + ("" if issubclass(value, tuple) else "   :members:\n")


def files() -> dict[str, str]:
    text = HEADER
    for task, modules in vars(grs80)["_TASKS"].items():
        names = []
        for module, listed in modules.items():
            names += [module] if not listed or module in grs80.__all__ else listed.split()
        text += f"\n## {task}\n\n```{{eval-rst}}\n{''.join(map(directive, names))}```\n"
    return {"docs/api.md": text}
