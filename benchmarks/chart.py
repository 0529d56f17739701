"""The charts of the conversions: time and error, and speed against the number of points."""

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
            bars, [f"error {label}{_LENGTHS[unit][1:]}" for label, unit in zip(labels, units, strict=True)], padding=4
        )
        ax.set(title=title, xlabel="nanoseconds a point", xlim=(0, 1.55 * max(times)))
        ax.invert_yaxis()
        ax.spines[["top", "right"]].set_visible(False)
    figure.suptitle("Time on 10⁶ points and one thread, labelled with the worst error")
    figure.savefig(path, dpi=100)


def draw_sizes(measured: Mapping[str, Mapping[int, Mapping[str, float]]], path: Path) -> None:
    """`measured[conversion][points][library]` is the time of a call. "copy" stands for copying the three inputs."""
    figure = Figure(figsize=(11, 3.4), layout="constrained")
    for ax, (title, by_size) in zip(figure.subplots(1, len(measured), sharey=True), measured.items(), strict=True):
        sizes, times = list(by_size), list(by_size.values())
        peers = sorted(times[0].keys() - {"grs80", "out=", "copy"})
        fastest = [min(each[name] for name in peers) for each in times]
        styles = {
            "copy": {"label": "the limit: a plain copy of the inputs", "color": "#94a3b8", "linestyle": ":"},
            "grs80": {"label": "grs80", "color": "#c2410c", "marker": "o", "markersize": 4},
        }
        for name, style in styles.items():
            ax.loglog(sizes, [best / each[name] for best, each in zip(fastest, times, strict=True)], **style)
        ax.axhline(1, color="#334155", linewidth=1, label=f"the fastest of {', '.join(peers)}")
        ticks = [1, 2, 5, 10, 20, 50, 100]
        ax.set_yticks(ticks, [f"{tick}×" for tick in ticks])
        ax.set(title=title, xlabel="points in a call", ylim=(0.8, 150))
        ax.grid(axis="y", color="#e2e8f0")
        ax.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set_ylabel("speed, on one thread")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=90)
