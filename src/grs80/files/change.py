"""From one kind of height to another: what to add, and what the result must then declare."""

import warnings
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError, check_path, extension
from grs80.errors import DomainWarning
from grs80.files.geoids import ChosenGeoid
from grs80.files.meaning import OTHER_HEIGHT, Declaration, Meaning, Origin, Statements
from grs80.files.options import FOR_TABLES, Options
from grs80.files.report import OptionError, Report, counted
from grs80.files.resolver.facts import check_surface, resolve, stated_by
from grs80.files.resolver.geoids import check_leads_to
from grs80.files.separation import Separation
from grs80.files.words import ELLIPSOID, GEOID_CALLED, LENGTHS, HeightSurface


def roles_asked(options: Options) -> tuple[str, str] | None:
    """The kind of height to convert and the kind to compute, if the options tell."""
    if options.from_geoid is None:
        return None if options.to is None else (OTHER_HEIGHT[options.to], options.to)
    if options.to == "h":
        raise OptionError("`from_geoid` converts elevations to those above `geoid`; for h, name their geoid as `geoid`")
    return "elevation", "elevation"


class HeightChange:
    def __init__(self, meaning: Meaning, target: str, options: Options, report: Report) -> None:
        self.target = target
        self._old: Separation | None = None
        if options.from_geoid is None:
            self.separation = Separation.of(meaning, options, report)
            return
        old = ChosenGeoid(options, "from_geoid")
        check_leads_to(old, meaning, report)
        # The heights pass through the ellipsoid of one geoid: the new one if the positions are in its frame.
        new, own = ChosenGeoid(options), meaning.system.value.frame
        in_new_frame = own and new.is_made_for(own)
        frame = old.frames[0] if old.frames and not in_new_frame else own
        self._old, self.separation = (Separation(geoid, frame, options, report) for geoid in (old, new))

    @property
    def geoids(self) -> list[ChosenGeoid]:
        return [each.geoid for each in (self._old, self.separation) if each]

    @property
    def frame_assumed(self) -> str:
        return self.geoids[0].frame_name

    def prepare(self, lat: Array, lon: Array) -> None:
        for separation in filter(None, (self._old, self.separation)):
            separation.prepare(lat, lon)

    def terms(self, lat: Array, lon: Array, epoch: Any = None) -> tuple[Any, Any]:
        """N, and what to add to the heights, in metres. H = h − N: Heiskanen and Moritz (1967), §5-2."""
        separation = self.separation(lat, lon, epoch)
        if self._old:
            return separation, self._old(lat, lon, epoch) - separation
        return separation, separation if self.target == "h" else -separation

    def described(self, unit: str) -> str:
        *old, new = (geoid.name for geoid in self.geoids)
        if self.target == "h":
            return f"h ({unit}) through {new}"
        return f"elevation above {new} ({unit})" + "".join(f", from {name}" for name in old)


def destination_of(destination: Any, options: Options, kind: str, endings: tuple[str, ...]) -> str:
    """For a raster or a cloud, with the checks of the options that need no look at the file."""
    options.refuse(FOR_TABLES, f"is for tables, and this is {kind}")
    is_stream = hasattr(destination, "write")
    if not roles_asked(options) or (is_stream and not options.dry_run):
        raise OptionError(
            f"this is {kind}, so both `to` and `destination=FILE{endings[0]}` are needed: `to=elevation` if its "
            "heights are above the ellipsoid, as from GNSS, or `to=h` if they are above sea level"
        )
    path = endings[0] if is_stream else check_path("destination", destination)
    if not is_stream and (extension(path) not in endings or path.lower().endswith(".gz")):
        raise OptionError(f"cannot write {path}: the name must end in {' or '.join(endings)}")
    return path


class ChangeInPlace:
    """The change of a raster's or a cloud's heights, which take the place of the old ones in their unit."""

    def __init__(
        self, meaning: Meaning, stated: Statements, options: Options, report: Report, thing: str, fate: str
    ) -> None:
        """`thing` is "cell" or "point", and `fate` what becomes of one that the geoid does not cover."""
        self.meaning, self.options, self.report, self.thing, self.fate = meaning, options, report, thing, fate
        self.system, self.unit, self.lost = meaning.system.value, meaning.only_heights.unit.value, 0
        source, target = roles_asked(options) or ("", "")
        check_surface(meaning, source, target)
        self.change = HeightChange(meaning, target, options, report)
        assert stated.extent is not None
        self._extent = self.system.to_lat_lon(*stated.extent)
        self.change.prepare(*self._extent)
        self.geoid_names = " or ".join(geoid.name for geoid in self.change.geoids)

    @classmethod
    def of(cls, stated: Statements, options: Options, report: Report, thing: str, fate: str) -> "ChangeInPlace":
        source, _ = roles_asked(options) or ("", "")
        return cls(resolve(stated_by(options), stated, source, report), stated, options, report, thing, fate)

    def declaration(self) -> Declaration:
        is_restated = self.meaning.system.origin is Origin.OPTION
        if self.change.target == "h":
            return Declaration(self.system, is_restated, self.unit, ELLIPSOID)
        geoid = self.change.separation.geoid
        if not (vertical := geoid.height_system(*self._extent, self.unit)):
            self.report.note(
                f"no height system in {self.unit} is known for {geoid.name}, so the new file declares none, "
                "and names the geoid in a remark"
            )
        return Declaration(
            self.system, is_restated, self.unit, HeightSurface("elevation", GEOID_CALLED + geoid.name), vertical
        )

    def shifts(self, lat: Array, lon: Array, stored_step: float) -> Array:
        """What to add to the numbers in the file, of which 1 is `stored_step` of the unit; NaN outside the geoid."""
        with warnings.catch_warnings():
            # Only the caller knows which of these points have a height.
            warnings.simplefilter("ignore", DomainWarning)
            shifts: Array = self.change.terms(lat, lon)[1]
        shifts /= LENGTHS[self.unit] * stored_step
        return shifts

    def count_lost(self, lost: Array, lat: Array, lon: Array) -> None:
        """`lost` marks the cells or points that have a height and no shift."""
        if not self.options.keep_going:
            lat, lon = (np.broadcast_to(angle, lost.shape).flat[np.argmax(lost)] for angle in (lat, lon))
            if not abs(lat) <= 90:
                raise ContentError(f"a {self.thing} has no latitude and longitude in {self.system}: is `crs` needed?")
            raise ContentError(
                f"the {self.thing} at latitude {lat:.5f}, longitude {lon:.5f} lies outside {self.geoid_names} or in "
                f"one of its holes; with `keep_going=True`, such {self.thing}s are {self.fate}"
            )
        self.lost += int(np.count_nonzero(lost))

    def conclude(self, count: int) -> None:
        if self.lost:
            lie, were = ("lies", "was") if self.lost == 1 else ("lie", "were")
            self.report.warn(
                f"{counted(self.lost, self.thing)} {lie} outside {self.geoid_names} or in its holes, "
                f"and {were} {self.fate}"
            )
        self.report.say(
            f"read {counted(count, self.thing)}: {self.meaning.only_heights.described()}, in {self.meaning.system}; "
            f"{'would write' if self.options.dry_run else 'wrote'} {self.change.described(self.unit)}"
        )
