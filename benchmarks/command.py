"""`grs80 ecef` beside PROJ's cct, and its memory: python benchmarks/command.py"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import PEAK_MEGABYTES, best_times, describe_machine, in_new_process, table

# isort: split
import numpy as np

describe_machine()
with tempfile.TemporaryDirectory() as folder:
    spaced, commas, long = (Path(folder, name) for name in ("points.txt", "points.csv", "long.csv"))
    points = np.random.default_rng(1980).uniform((-180, -90, 0), (180, 90, 9000), (1_000_000, 3))
    np.savetxt(spaced, points, "%.9f %.9f %.4f")
    rows = spaced.read_text().replace(" ", ",")
    commas.write_text("lon,lat,h\n" + rows)
    long.write_text("lon,lat,h\n" + rows * 10)
    commands = {
        "`cct +proj=cart`": ["cct", "-d", "4", "-t", "0", "+proj=cart", "+ellps=GRS80", spaced],
        "`grs80 ecef`, the same file": [sys.executable, "-m", "grs80", "ecef", spaced, "--columns", "lon,lat,h"],
        "`grs80 ecef`, CSV": [sys.executable, "-m", "grs80", "ecef", commas],
    }
    run = partial(subprocess.run, stdout=subprocess.DEVNULL, check=True)
    times = best_times({name: partial(run, words) for name, words in commands.items()}, 5)
    peer = next(iter(times.values()))
    table(["10⁶ rows", "s", "times faster"], [[name, f"{t:.2f}", f"{peer / t:.1f}"] for name, t in times.items()])
    print()
    for name, path in (("10⁶", commas), ("10⁷", long)):
        code = f"import grs80.cli; grs80.cli.main(['ecef', {str(path)!r}, '-o', '/dev/null']); print({PEAK_MEGABYTES})"
        print(f"Peak memory on {name} rows: {in_new_process(code, 1)[0]:.0f} MB")
