"""What is stated about a file's numbers, and the one record of what they mean."""

import enum
import re
from collections.abc import Mapping, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.files.systems import CoordinateSystem, DefinedSystem, crs_of, datum_name, pyproj, unbound, without_heights
from grs80.files.words import (
    ELLIPSOID,
    FEET,
    LENGTHS,
    SEA_LEVEL,
    HeightSurface,
    length_unit,
    says_nothing,
    surface_named,
    unit_named,
)

T = TypeVar("T")
HEIGHTS = ("h", "elevation")
AXES = ("easting", "northing")
OTHER_HEIGHT = {"h": "elevation", "elevation": "h"}
# The tag that names the heights' surface where no coordinate system can; and those of DTED, netCDF and others.
SURFACE_TAG = "HEIGHTS_ABOVE"
SURFACE_TAGS = re.compile(r"(?i).*(heights_above|vertical[ _]?datum|vert_crs_name)")
# The tags that name a unit. Without the first word, it may be that of the positions.
UNIT_TAGS = re.compile(r"(?i)(vertical|height|elevation|altitude|z)?[ _]?units?")


class Origin(enum.Enum):
    OPTION = enum.auto()
    FILE = enum.auto()
    ASSUMED = enum.auto()


class Fact(NamedTuple, Generic[T]):
    value: T
    origin: Origin
    # Where it is stated, to be followed by "says": "its GeoKey 4099", "`unit`".
    evidence: str = ""

    def __str__(self) -> str:
        return f"{self.value}{' (assumed)' * (self.origin is Origin.ASSUMED)}"


class Unread(NamedTuple):
    """A statement that was found, and not understood."""

    origin: Origin
    # A whole clause: "its GeoKey 4099 gives the unit 9005, which is not supported".
    complaint: str


class Statements:
    """All that a file, or the options, say. It may be incomplete, repeat itself and contradict itself."""

    def __init__(self, origin: Origin = Origin.FILE) -> None:
        self.origin = origin
        self.systems: list[Fact[CoordinateSystem] | Unread] = []
        self.units: list[Fact[str] | Unread] = []
        self.surfaces: list[Fact[HeightSurface] | Unread] = []
        # What speaks of feet, but perhaps not of the heights. It counts only where nothing states their unit.
        self.signs_of_feet: list[Unread] = []
        # The number that stands for no height; the type of those that are stored, and whether they are scaled.
        self.hole: float | None = None
        self.stored_type: np.dtype[Any] = np.dtype(float)
        self.is_scaled = False
        # The x and y of a few points all over the file, the middle one first.
        self.extent: tuple[Array, Array] | None = None

    def add_unit(self, text: str, evidence: str) -> None:
        if (unit := unit_named(text)) in LENGTHS:
            self.units.append(Fact(unit, self.origin, evidence))
        elif not says_nothing(text):
            self.units.append(Unread(self.origin, f"{evidence} is {text[:60]!r}, which is no known unit of length"))

    def add_surface(self, surface: HeightSurface | str, evidence: str) -> None:
        if found := surface_named(surface) if isinstance(surface, str) else surface:
            self.surfaces.append(Fact(found, self.origin, evidence))
        elif isinstance(surface, str) and not says_nothing(surface):
            self.surfaces.append(Unread(self.origin, f"{evidence} says {surface[:60]!r}, which is not understood"))

    def add_unit_tag(self, name: str, text: str, evidence: str) -> None:
        """Nothing, unless the name is one of UNIT_TAGS."""
        if (tag := UNIT_TAGS.fullmatch(name)) and tag[1]:
            self.add_unit(text, evidence)
        elif tag and unit_named(text) in FEET:
            self.signs_of_feet.append(Unread(self.origin, f"its heights seem to be in feet, since {evidence} says so"))

    def add_depths(self, evidence: str) -> None:
        complaint = f"{evidence} says that it holds depths, counted downward, and only heights can be used"
        self.surfaces.append(Unread(self.origin, complaint))

    def add_tags(self, tags: Mapping[str, Any]) -> None:
        """From the metadata of a raster's band, or the attributes of a netCDF variable."""
        for name in filter(SURFACE_TAGS.fullmatch, tags):
            # DTED's name for it.
            self.add_surface(str(tags[name]).replace("E96", "EGM96"), f"its tag {name}")
        for name, text in tags.items():
            self.add_unit_tag(name, str(text), f"its tag {name}")
        # The CF conventions.
        quantity, direction = (str(tags.get(name, "")).lower() for name in ("standard_name", "positive"))
        if direction == "down" or (not direction and "depth" in quantity):
            self.add_depths("its metadata")
        elif surface := SEA_LEVEL if quantity.endswith("altitude") else surface_named(quantity):
            self.add_surface(surface, "its standard_name")

    def add_crs(self, definition: Any, evidence: str) -> None:
        """A coordinate system states the horizontal one and, if it has a third axis, the heights' unit and surface."""
        if (crs := crs_of(definition)) is None:
            self.systems.append(Unread(self.origin, f"{evidence} is no known coordinate system"))
            return
        horizontal, *vertical = unbound(crs).sub_crs_list or [crs]
        if not (unbound(horizontal).is_projected or unbound(horizontal).is_geographic):
            complaint = f"{evidence} ({crs.name}) is neither a projected nor a geographic coordinate system"
            self.systems.append(Unread(self.origin, complaint))
            return
        try:
            self.systems.append(Fact(DefinedSystem(without_heights(horizontal)), self.origin, evidence))
        except pyproj().exceptions.ProjError:
            complaint = f"{evidence} ({crs.name}) cannot be turned into latitude and longitude"
            self.systems.append(Unread(self.origin, complaint))
        if vertical:
            self.add_vertical_crs(unbound(vertical[0]), evidence)
        elif third := unbound(crs).axis_info[2:]:
            self.add_surface(ELLIPSOID, evidence)
            self.add_unit(length_unit(third[0].unit_conversion_factor) or third[0].unit_name, evidence)

    def add_vertical_crs(self, vertical: Any, evidence: str, *, with_unit: bool = True) -> None:
        axis, datum = vertical.axis_info[0], datum_name(vertical)
        if with_unit:
            self.add_unit(length_unit(axis.unit_conversion_factor) or axis.unit_name, evidence)
        if axis.direction == "down":
            self.add_depths(f"{evidence} ({vertical.name})")
        elif ELLIPSOID in (surface_named(vertical.name), surface_named(datum)):
            self.add_surface(ELLIPSOID, evidence)
        elif says_nothing(datum):
            self.add_surface(vertical.name, evidence)
        else:
            name = datum if says_nothing(vertical.name) else vertical.name
            self.add_surface(HeightSurface("elevation", name, datum), evidence)

    def include_heights(self, tile: "Statements", name: str) -> None:
        """What one tile of a mosaic says of them."""

        def of_tile(statement: Fact[T] | Unread) -> Fact[T] | Unread:
            if isinstance(statement, Unread):
                return statement._replace(complaint=f"in {name}, {statement.complaint}")
            return statement._replace(evidence=f"in {name}, {statement.evidence}")

        self.units += map(of_tile, tile.units)
        self.surfaces += map(of_tile, tile.surfaces)
        self.signs_of_feet += tile.signs_of_feet

    def set_extent(self, x: Any, y: Any) -> None:
        """From the corners."""
        self.extent = np.array([np.mean(x), *x]), np.array([np.mean(y), *y])


class TableColumn(NamedTuple):
    place: int
    name: str
    # A key of UNITS[role], or "" if none is stated.
    unit: str
    # The columns after it that hold its minutes and seconds, and its hemisphere if that comes next.
    pieces: tuple[int, ...] = ()
    # A column elsewhere that holds its hemisphere, or says "below sea level".
    sign_place: int | None = None
    # In the table's first rows.
    is_empty: bool = False
    # Whether the user has given its role.
    is_named: bool = False
    # Depths are read as elevations, with their sign turned.
    is_depth: bool = False

    def text_in(self, row: Sequence[str]) -> str:
        return " ".join(row[place].strip() for place in (self.place, *self.pieces)).strip()


# By role.
Columns = Mapping[str, TableColumn]


class Heights(NamedTuple):
    unit: Fact[str]
    surface: Fact[HeightSurface]

    def described(self, name: str = "") -> str:
        """As in: elevation "Z" (usft) above sea level (NAVD88 height)."""
        surface = self.surface.value
        assumed = self.surface.origin is Origin.ASSUMED
        above = f" above {self.surface}" if surface.name or assumed else ""
        return f"{name or surface.role} ({str(self.unit).replace(' (assumed)', ', assumed')}){above}"


class Meaning(NamedTuple):
    system: Fact[CoordinateSystem]
    # By role. A raster or a cloud has one kind, and a table may have both or none.
    heights: Mapping[str, Heights]
    holes: Fact[tuple[float, ...]]
    # The surface of the elevations, whether they are read or to be written, if anything states it.
    height_system: Fact[HeightSurface] | None = None
    # Roughly where it lies, in degrees.
    place: tuple[float, float] | None = None
    # Of a table, by role. They also give the order of its axes.
    columns: Mapping[str, TableColumn] = {}
    # N at `place`, in metres, where a table has the one that its elevations were computed with.
    geoid_height: float | None = None
    # The frame that a table names in words, where nothing states its coordinate system.
    named_frame: str = ""

    @property
    def only_heights(self) -> Heights:
        (heights,) = self.heights.values()
        return heights


class Declaration(NamedTuple):
    """What a written raster or cloud must say of itself."""

    system: CoordinateSystem
    # Whether that is another than the one which the old file declared.
    is_restated: bool
    unit: str
    surface: HeightSurface
    # The registered height system, as a pyproj.CRS. Without one, a remark in the file names the surface.
    vertical: Any = None

    @property
    def remark(self) -> str:
        return "" if self.vertical else str(self.surface)

    @property
    def crs(self) -> Any:
        if not self.vertical:
            return self.system.crs
        return pyproj().crs.CompoundCRS(f"{self.system} + {self.vertical.name}", [self.system.crs, self.vertical])
