"""What a file's heights are, what they are to become, and what the file must then declare."""

import warnings
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError, check_path, extension
from grs80.cli._console import note
from grs80.cli._geoids import geoid_grid, geoid_height
from grs80.cli._lengths import FEET, LENGTHS, length_unit
from grs80.cli._projection import CoordinateSystem, pyproj, stated_system
from grs80.errors import DomainWarning

# Where no coordinate system can say what the heights are measured from, a note in the file does: this, or a geoid.
ELLIPSOID = "the ellipsoid"
_TABLE_OPTIONS = ("columns", "delimiter", "decimal", "encoding", "sheet", "header_line", "no_header", "like_input")


def output_path(options: Namespace, kind: str, endings: tuple[str, ...]) -> str:
    """Checks the options that every conversion needs."""
    if given := [name for name in (*_TABLE_OPTIONS, "skip_lines", "verbatim") if getattr(options, name)]:
        raise ValueError(f"--{given[0].replace('_', '-')} is for tables, and {options.table} is {kind}")
    if not options.to or options.output in (None, "-"):
        raise ValueError(
            f"{options.table} is {kind}, so both --to and -o FILE{endings[0]} are needed: --to elevation if its "
            "heights are above the ellipsoid, as from GNSS, or --to h if they are above sea level"
        )
    if extension(options.output) not in endings or options.output.lower().endswith(".gz"):
        raise ValueError(f"cannot write {options.output}: the name must end in {' or '.join(endings)}")
    return check_path("-o", options.output)


class Conversion:
    def __init__(self, options: Namespace, declared: Any, noted_surface: str, noted_unit: str) -> None:
        """`declared` is the file's coordinate system, or None. The rest is what it says of its heights elsewhere."""
        if not (options.crs or declared):
            raise ContentError("it declares no coordinate system that can be read: name it with --crs")
        self.options, self.sign = options, -1 if options.to == "elevation" else 1
        self.system = stated_system(options.crs) or CoordinateSystem(declared, f"that of {options.table}")
        self.grid = geoid_grid(options, self.system)
        self.geoid_name = str(self.grid.attrs.get("name", options.geoid))
        self._check_surface("" if options.crs else noted_surface)
        self.unit = self._unit(noted_unit)
        self.system.note_local_datum()
        self.geoid_height = geoid_height(options, self.grid)
        self.lost = 0

        # What the result declares.
        self.vertical = self._vertical_system_of_geoid() if options.to == "elevation" else None
        self.surface = "" if self.vertical else ELLIPSOID if options.to == "h" else f"the geoid {self.geoid_name}"

    def _check_surface(self, noted: str) -> None:
        vertical, target = self.system.vertical, self.options.to
        if self.system.has_ellipsoidal_heights or (vertical and "ellipsoid" in vertical.name.lower()):
            surface, vertical = ELLIPSOID, None
        elif vertical and not vertical.datum.name.lower().startswith(("unknown", "unnamed", "unspecified")):
            surface = f"sea level ({vertical.name})"
        else:
            surface, vertical = noted, None
        if surface and (surface == ELLIPSOID) == (target == "h"):
            raise ContentError(
                f"it declares that its heights are already above {surface}; "
                "if that is false, give its true coordinate system with --crs"
            )
        own = self._geoids_own_system()
        if vertical:
            differs = own.datum != vertical.datum if own else not self.options.geoid
        else:
            differs = target == "h" and surface not in ("", f"the geoid {self.geoid_name}")
        if differs and not self.options.geoid:
            raise ContentError(f"its heights are above {surface}, not EGM96: name their geoid with --geoid")
        if differs:
            note(f"the heights are declared to be above {surface}, but {self.geoid_name} is used", "warning")

    def _unit(self, noted: str) -> str:
        stated = self.system.height_unit or noted
        if given := self.options.unit:
            if stated and given != stated and {given, stated} != set(FEET):
                note(f"the heights are declared to be in {stated}, but are taken in {given}, as --unit says", "warning")
            return str(given)
        if not stated and self.system.unit in FEET:
            raise ContentError(
                f"its coordinates are in feet, and it does not state the unit of its heights: "
                f"add --unit {self.system.unit} if they are in feet too, or --unit m"
            )
        if stated and stated not in LENGTHS:
            raise ContentError(
                f"its heights are in {stated!r}, which is no known unit of length: say which with --unit"
            )
        return stated or "m"

    def _geoids_own_system(self) -> Any:
        try:
            crs = pyproj().CRS.from_user_input(self.grid.attrs.get("vertical_crs"))
        except pyproj().exceptions.CRSError:
            return None
        crs = crs.sub_crs_list[-1] if crs.is_compound else crs
        return crs if crs.is_vertical and crs.axis_info[0].direction == "up" else None

    def _vertical_system_of_geoid(self) -> Any:
        """The registered one in the heights' unit, such as "NAVD88 height (ftUS)", or None."""
        if not (own := self._geoids_own_system()):
            return None

        def fits(crs: Any) -> bool:
            axis = crs.axis_info[0]
            return (crs.datum, axis.direction, length_unit(axis.unit_conversion_factor)) == (own.datum, "up", self.unit)

        if fits(own):
            return own
        stem, registered = own.name.partition(" (")[0], pyproj().database.query_crs_info("EPSG", "VERTICAL_CRS")
        others = (pyproj().CRS.from_epsg(each.code) for each in registered if each.name.startswith(stem))
        return next(filter(fits, others), None)

    def new_system(self) -> Any:
        horizontal = self.system.horizontal
        if not self.vertical:
            return horizontal
        return pyproj().crs.CompoundCRS(f"{self.system.name} + {self.vertical.name}", [horizontal, self.vertical])

    def shifts(self, lat: Array, lon: Array, stored_step: float) -> Array:
        """What to add to the numbers in the file, of which 1 is `stored_step` of the unit; NaN outside the geoid."""
        with warnings.catch_warnings():
            # Only the caller knows which of these points have a height.
            warnings.simplefilter("ignore", DomainWarning)
            shifts: Array = self.geoid_height(lat, lon)
        shifts *= self.sign / (LENGTHS[self.unit] * stored_step)
        return shifts

    def count_lost(self, lost: Array, positions: Callable[[], tuple[Array, Array]], thing: str, fate: str) -> None:
        """`lost` marks the cells or points that have a height and no shift."""
        if not self.options.keep_going:
            first = np.argmax(lost)
            lat, lon = (np.broadcast_to(angle, lost.shape).flat[first] for angle in positions())
            if not abs(lat) <= 90:
                raise ContentError(f"a {thing} has no latitude and longitude in {self.system.name}: is --crs needed?")
            raise ContentError(
                f"the {thing} at latitude {lat:.5f}, longitude {lon:.5f} lies outside {self.geoid_name} or in one of "
                f"its holes; with --keep-going, such {thing}s are {fate}"
            )
        self.lost += int(np.count_nonzero(lost))

    def conclude(self, thing: str, fate: str) -> None:
        if self.options.to == "elevation" and not self.vertical:
            note(f"no height system in {self.unit} is known for {self.geoid_name}, so the new file declares none")
        if self.lost:
            things, lie, were = (thing, "lies", "was") if self.lost == 1 else (f"{thing}s", "lie", "were")
            note(
                f"{self.lost:,} {things} {lie} outside {self.geoid_name} or in its holes, and {were} {fate}", "warning"
            )
