"""Whether a geoid goes with what a file states of its elevations and its frame."""

from typing import Any

from grs80._files import ContentError
from grs80.files.geoids import ChosenGeoid
from grs80.files.meaning import Meaning
from grs80.files.report import Report
from grs80.files.systems import crs_of
from grs80.files.words import GEOID_CALLED, HeightSurface
from grs80.named.height_systems import geoids_for

_MOST_NAMES = 8
# In metres: a table may round the geoid's height to a decimetre.
_SAME_GEOID = 0.06


def check_leads_to(geoid: ChosenGeoid, meaning: Meaning, report: Report) -> None:
    """The default never stands in for a height system that is stated."""
    stated = meaning.height_system
    if not (stated and stated.value.name) or geoid.leads_to(stated.value):
        return
    says = f"{stated.evidence} says that the elevations are above {stated.value}"
    if geoid.is_default:
        names = _geoids_leading_to(stated.value, meaning.place)
        choices = f", such as {', '.join(names[:_MOST_NAMES])}" if names else ""
        raise ContentError(f"{says}, not EGM96: name their geoid with `{geoid.option}`{choices}")
    # A grid that names no height system may well lead to this one.
    if geoid.codes or stated.value.name.startswith(GEOID_CALLED):
        report.warn(f"{says}, but {geoid.name} is used, as `{geoid.option}` says")


def _geoids_leading_to(surface: HeightSurface, place: tuple[float, float] | None) -> list[str]:
    crs = crs_of(surface.name) if surface.datum else None
    code = crs.to_epsg() if crs and crs.name == surface.name else None
    names = [f"EPSG:{code}"] if code else sorted(surface.keys)
    return list(dict.fromkeys(geoid for name in names for geoid in geoids_for(name, *place or ())))


def check_geoid_height(geoid: ChosenGeoid, found: float, stated: float, report: Report) -> None:
    """`stated` is the one that a table's elevations were computed with, and `found` this geoid's at that place."""
    if abs(found - stated) > _SAME_GEOID:
        says = f"its elevations go with a geoid height of {stated:.2f} m, where {geoid.name} has {found:.2f} m"
        if geoid.is_default:
            raise ContentError(f"{says}: name their geoid with `geoid`")
        report.warn(f"{says}, but that is used, as `geoid` says")


def frame_of_positions(meaning: Meaning, geoid: ChosenGeoid) -> Any:
    """A pyproj.CRS, or None. One that a table only names needs pyproj, so it is looked up only where it matters."""
    if meaning.named_frame and geoid.frames and not geoid.is_global:
        return crs_of(meaning.named_frame)
    return meaning.system.value.frame


def frame_of_fit(meaning: Meaning, geoid: ChosenGeoid) -> dict[str, str]:
    """For the attrs of a fitted grid. A fit takes up the shift from its benchmarks' frame, which is then its own."""
    frame = frame_of_positions(meaning, geoid)
    # Plain WGS 84 is often only a label on positions in the national frame.
    if not frame or frame.name == "WGS 84" or meaning.system.value.has_local_datum or geoid.is_made_for(frame):
        return {}
    code = frame.to_epsg()
    return {"horizontal_crs": f"EPSG:{code}" if code else frame.to_wkt(), "horizontal_datum": frame.name}


def warn_if_frame_is_unknown(geoid: ChosenGeoid, frame_name: str, has_epoch: bool, report: Report) -> None:
    """A geoid that names no frame is most often made for the national one, which a global frame is not."""
    if has_epoch or frame_name.startswith(("ITRF", "IGS", "IGb", "WGS 84 (")):
        report.warn(
            f"{geoid.name} does not say which frame it is made for, so no datum shift is applied. Unless that is "
            f"{frame_name}, the heights may be off by up to 2 m: use a GeoTIFF of the geoid that names its frame"
        )


def warn_if_far_from_wgs84(geoid: ChosenGeoid, frame: Any, report: Report) -> None:
    """Of today's frames, only NAD83 lies decimetres in height from that of a global geoid."""
    if frame.name.startswith("NAD83"):
        report.warn(
            f"{geoid.name} is made for WGS 84, and the coordinates are in {frame.name}, whose heights differ "
            "from those by up to 2 m; no datum shift is applied"
        )
