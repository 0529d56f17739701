"""The README's chart of time against error."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

_LENGTHS = {1: "1 nm", 1e3: "1 µm", 1e6: "1 mm", 1e9: "1 m"}


def draw(measured: Mapping[str, Mapping[str, tuple[float, float]]], path: Path) -> None:
    """`measured[conversion][library]` is the nanoseconds a point and the worst error in nanometres."""
    figure = Figure(figsize=(11, 3.1), layout="constrained")
    conversions = {title: results for title, results in measured.items() if "ECEF" in title}
    for ax, (title, results) in zip(figure.subplots(1, len(conversions)), conversions.items(), strict=True):
        names = sorted(results, key=results.get)
        times, errors = zip(*map(results.get, names), strict=True)
        bars = ax.barh(names, times, color=["#c2410c" if name == "grs80" else "#94a3b8" for name in names])
        units = [max([unit for unit in _LENGTHS if unit <= error] or [1]) for error in errors]
        labels = [
            f"{error / unit:.3g}" if error / unit >= 100 else f"{error / unit:.2g}"
            for error, unit in zip(errors, units, strict=True)
        ]
        ax.bar_label(
            bars, [f"{label}{_LENGTHS[unit][1:]}" for label, unit in zip(labels, units, strict=True)], padding=4
        )
        ax.set(title=title, xlabel="nanoseconds a point", xlim=(0, 1.3 * max(times)))
        ax.invert_yaxis()
        ax.spines[["top", "right"]].set_visible(False)
    figure.suptitle("Time on 10⁶ points and one thread, labelled with the worst error")
    figure.savefig(path, dpi=100)
