"""The API reference. tools/generate.py writes its summary, and docs/_manual.py a page for each entry."""

import inspect
from functools import reduce
from typing import Any

import grs80

HEADER = """<!-- Written by tools/generate.py, from the list in src/grs80/__init__.py. -->
# API reference

Every public name is here, under its task; any other is private. In the built manual a name leads to its own page, and
in Python `help(grs80.geoid_height)` shows the same text. The functions of points share [these rules](arrays.md). The
built-in ellipsoids and their constants are under [Ellipsoids](ellipsoids.md).
"""
# The commonest jobs come first, and the other tasks follow in the package's order.
FIRST_TASKS = ["Coordinates", "Heights and grids", "Tables, rasters and point clouds", "Getting data"]
# Each name is under "See also" of the others on its line. Inverses and stacked forms are found by their names.
RELATED = """
Ellipsoid LevelEllipsoid get_ellipsoid
LevelEllipsoid solve_e2 q0 q0_prime
geodetic_to_ecef geodetic_to_spherical geodetic_to_enu shift_datum
convert_latitude geodetic_to_spherical geodetic_to_ellipsoidal
geodetic_to_enu geodetic_to_ned geodetic_to_aer
enu_to_geodetic ned_to_geodetic aer_to_geodetic
ecef_to_enu ecef_to_ned ecef_to_aer ecef_vector_to_enu
enu_to_ecef ned_to_ecef aer_to_ecef enu_vector_to_ecef
ecef_vector_to_enu enu_vector_to_ecef enu_rotation
meridian_radius prime_vertical_radius gaussian_radius normal_section_radius geocentric_radius
meridian_arc parallel_arc meridian_radius
normal_gravity normal_gravity_vector normal_gravity_ecef normal_gravity_gradient normal_potential
geopotential_height geopotential_to_elevation normal_potential
gravity_formula convert_anomaly normal_gravity
moments_of_inertia precessing_angular_velocity constants
gravity_disturbance free_air_anomaly bouguer_anomaly atmospheric_correction
bouguer_anomaly bouguer_correction curvature_correction terrain_correction
geoid_height orthometric_height ellipsoidal_height convert_heights fit_geoid find_geoids
shift_datum orthometric_height
egm96 read_grid Grid
fit_geoid GeoidFit
convert_heights read_table read_dem
read_dem read_grid terrain_correction
find_geoids PublishedGeoid fetch read_grid
read_model GravityModel fetch
GravityModel EcefTensor
screen_stations grid_anomalies regional_geoid geoid_uncertainty
regional_geoid stokes stokes_function
compat compat.accelerate compat.restore compat.Acceleration
Ecef geodetic_to_ecef
Geodetic ecef_to_geodetic
Spherical geodetic_to_spherical
Ellipsoidal geodetic_to_ellipsoidal
Enu geodetic_to_enu
Ned geodetic_to_ned
Aer geodetic_to_aer
GravityVector normal_gravity_vector
MomentsOfInertia moments_of_inertia
DomainWarning FormatError build_info
"""


def value_of(name: str) -> Any:
    return reduce(getattr, name.split("."), grs80)


def summary_of(name: str) -> str:
    """The first sentence of its docstring."""
    paragraph = " ".join(inspect.getdoc(value_of(name)).partition("\n\n")[0].split())
    return paragraph.partition(". ")[0].removesuffix(".") + "."


def entries() -> dict[str, list[str]]:
    """The names that get a page, by task. A plain value, such as a built-in ellipsoid, gets none."""
    tasks: dict[str, list[str]] = {task: [] for task in FIRST_TASKS}
    for task, modules in vars(grs80)["_TASKS"].items():
        names = tasks.setdefault(task, [])
        for module, listed in modules.items():
            if not listed or module in grs80.__all__:
                names += [module, *(f"{module}.{name}" for name in getattr(value_of(module), "__all__", ()))]
            else:
                names += [name for name in listed.split() if callable(value_of(name))]
    return tasks


def methods_of(name: str) -> list[str]:
    owner = value_of(name)
    public = [key for key in vars(owner) if not key.startswith("_")] if inspect.isclass(owner) else []
    return [f"{name}.{key}" for key in public if callable(getattr(owner, key))]


def related_to(name: str, known: list[str]) -> list[str]:
    module, dot, last = name.rpartition(".")
    source, _, target = last.partition("_to_")
    found = [f"{module}{dot}{target}_to_{source}", last if module else f"stacked.{name}", module]
    found = [other for other in found if other in known]
    found += [other for line in RELATED.splitlines() if name in line.split() for other in line.split()]
    return [other for other in dict.fromkeys(found) if other != name]


def directive(name: str) -> str:
    value = value_of(name)
    if inspect.ismodule(value):
        return f".. automodule:: grs80.{name}\n" + ("" if hasattr(value, "__all__") else "   :members:\n")
    if not inspect.isclass(value):
        return f".. autofunction:: grs80.{name}\n"
    if issubclass(value, BaseException):
        return f".. autoexception:: grs80.{name}\n"
    return f".. autoclass:: grs80.{name}\n" + ("" if issubclass(value, tuple) else "   :members:\n")


def table(names: list[str]) -> str:
    return "| name | what it does |\n|---|---|\n" + "".join(f"| `{name}` | {summary_of(name)} |\n" for name in names)


def files() -> dict[str, str]:
    text = HEADER
    for task, names in entries().items():
        text += f"\n## {task}\n\n" + table([each for name in names for each in (name, *methods_of(name))])
    return {"docs/api.md": text}
