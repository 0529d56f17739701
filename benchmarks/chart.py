"""The charts of the conversions and gravity: time and error, and speed against the number of points."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

# The name under which NumPy is timed as it only copies or adds the inputs.
LIMIT = "the limit"
_LENGTHS = {1: "nm", 1e3: "µm", 1e6: "mm", 1e9: "m"}
_COLOURS = {"grs80": "#c2410c", LIMIT: "#0f766e"}


class Comparison(NamedTuple):
    """The nanoseconds a point and the worst error of each library. The limit has no error."""

    times: Mapping[str, float]
    errors: Mapping[str, float]
    unit: str


def _error_label(error: float, unit: str) -> str:
    if unit != "nm":
        return f"error {error:.0e} {unit}"
    length = max([length for length in _LENGTHS if length <= error] or [1])
    return f"error {float(f'{error / length:.2g}'):g} {_LENGTHS[length]}"


def draw(measured: Mapping[str, Comparison], path: Path) -> None:
    rows = (len(measured) + 1) // 2
    figure = Figure(figsize=(11, 2.8 * rows), layout="constrained")
    for ax, (title, (times, errors, unit)) in zip(figure.subplots(rows, 2).flat, measured.items(), strict=True):
        names = sorted(times, key=times.__getitem__)
        bars = ax.barh(names, [times[name] for name in names], color=[_COLOURS.get(name, "#94a3b8") for name in names])
        notes = [_error_label(errors[name], unit) if name in errors else "only moving the memory" for name in names]
        ax.bar_label(
            bars, [f"{times[name]:.3g} ns, {note}" for name, note in zip(names, notes, strict=True)], padding=4
        )
        ax.set(title=title, xlabel="nanoseconds a point", xlim=(0, 1.6 * max(times.values())))
        ax.invert_yaxis()
        ax.spines[["top", "right"]].set_visible(False)
    figure.suptitle("Time on 10⁶ points and one thread, and the worst error")
    figure.savefig(path, dpi=90)


def draw_sizes(measured: Mapping[str, Mapping[int, Mapping[str, float]]], path: Path) -> None:
    """`measured[function][points][library]` is the time of a call."""
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    for ax, (title, by_size) in zip(figure.subplots(1, len(measured), sharey=True), measured.items(), strict=True):
        sizes, times = list(by_size), list(by_size.values())
        fastest = [min(each[name] for name in each.keys() - {"grs80", "out=", LIMIT}) for each in times]
        styles = {
            LIMIT: {"label": "the limit: NumPy only copying or adding the inputs", "linestyle": ":"},
            "grs80": {"label": "grs80", "marker": "o", "markersize": 4},
        }
        for name, style in styles.items():
            speeds = [best / each[name] for best, each in zip(fastest, times, strict=True)]
            ax.loglog(sizes, speeds, color=_COLOURS[name], **style)
        ax.axhline(1, color="#334155", linewidth=1, label="the fastest other library")
        ticks = [1, 2, 5, 10, 20, 50, 100, 200]
        ax.set_yticks(ticks, [f"{tick}×" for tick in ticks])
        ax.set(title=title, xlabel="points in a call", ylim=(0.8, 400))
        ax.grid(axis="y", color="#e2e8f0")
        ax.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set_ylabel("speed, on one thread")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=90)
