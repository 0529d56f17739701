"""Every example in the README, the manual and examples/ runs as pasted, and prints what is shown.

With GRS80_REDRAW=1, the pictures that they draw replace those in the manual.
"""

import gzip
import lzma
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from run_page import blocks_of
from support import ROOT, run_python

import grs80
from grs80.cli._parser import parse
from grs80.named.fetching import file_to_fetch

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md")), *sorted(DOCS.glob("tutorials/*.md"))]
# What stands in for a download, by the name of its file. EGM2008 is cut at degree 360.
DOWNLOADS = {
    "south-africa-gravity.ast.xz": "surveys/south-africa-gravity.ast",
    "natadjust_rvs_example.dat": "surveys/australian-stations.dat",
    "bushveld_topography.nc": "terrain/bushveld_topography.nc",
    "at_bev_GEOID_GRS80_Oesterreich.tif": "grids/at_bev_GEOID_GRS80_Oesterreich.tif",
    "au_ga_AUSGeoid98.tif": "grids/au_ga_AUSGeoid98.tif",
    "za_cdngi_sageoid2010.tif": "grids/za_cdngi_sageoid2010.tif",
    "EGM96.gfc": "models/EGM96.gfc.gz",
    "EGM2008.gfc": "models/EGM2008_360.gfc.gz",
}
# What an example needs installed, by a word that it uses.
NEEDS = {word: word for word in "boule dask duckdb erfa joblib matplotlib numba pandas polars".split()}  # noqa: SIM905
NEEDS |= {word: word for word in "pyarrow pymap3d pyproj scipy xarray".split()}  # noqa: SIM905
NEEDS |= {".tif": "tifffile", ".png": "matplotlib", ".nc": "netCDF4", "grid_anomalies": "scipy", "--crs": "pyproj"}
NEEDS |= {"cythonize": "Cython", "cimport": "setuptools", "digits": "mpmath", "shift_datum": "pyproj"}


@pytest.fixture
def run_example(data, tmp_path):
    """Runs Python in a copy of the clone's examples, with only those other files that the text itself downloads."""

    def run(text, code, *arguments):
        wanted = [tmp_path / name for name in re.findall(r"curl -LO \S+/(\S+)", text)]
        fetched = re.findall(r"(?m)^ *grs80 fetch (.+)", text)
        wanted += [tmp_path / "fetched" / file_to_fetch(name).file for line in fetched for name in shlex.split(line)]
        wanted = [path for path in wanted if path.name in DOWNLOADS]
        for word, module in NEEDS.items():
            if word in code or any(path.suffix == word for path in wanted):
                pytest.importorskip(module)
        for path in wanted:
            source = data(DOWNLOADS[path.name])
            content = gzip.decompress(source.read_bytes()) if source.suffix == ".gz" else source.read_bytes()
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(lzma.compress(content, preset=0) if path.suffix == ".xz" else content)
        shutil.copytree(ROOT / "examples", tmp_path / "examples")
        environment = {"GRS80_DATA": str(tmp_path / "fetched"), "GRS80_DATA_URL": "none"}
        done = run_python(*arguments, cwd=tmp_path, env=environment)
        assert "Warning" not in done.stderr
        if os.environ.get("GRS80_REDRAW"):
            for shown in DOCS.rglob("*.png"):
                if (tmp_path / shown.name).exists():
                    shutil.copyfile(tmp_path / shown.name, shown)
        return done.stdout

    return run


@pytest.mark.parametrize("page", list(filter(blocks_of, PAGES)), ids=lambda page: page.name)
def test_page(page, run_example, tmp_path):
    text = page.read_text(encoding="utf-8")
    run_example(text, "".join(code for _, code in blocks_of(page)), Path(__file__).with_name("run_page.py"), page)
    if page.parent.name == "tutorials":
        pictures = re.findall(r"\]\((\S+\.png)\)", text)
        assert pictures and all((tmp_path / name).exists() for name in pictures)


@pytest.mark.parametrize(
    ("script", "printed"),
    [
        ("gravity_survey.py", "Free-air anomaly: -101.9 to 131.5 mGal"),
        ("gnss_levelling.py", "to ECEF within 0.22 mm"),
        ("regional_geoid.py", "The quasigeoid, less SAGEOID2010: spread 6.7 cm"),
    ],
)
def test_example(script, printed, run_example, tmp_path):
    text = (ROOT / "examples" / script).read_text(encoding="utf-8")
    assert printed in run_example(text, text, Path("examples", script))
    assert list(tmp_path.glob("*.png"))


@pytest.mark.skipif(sys.platform == "win32", reason="it measures memory with the module resource")
def test_the_dask_example():
    pytest.importorskip("dask.array")
    printed = run_python(ROOT / "examples/billion_points.py", "3e6").stdout
    assert float(re.search(r"round trip (\S+) nm", printed)[1]) < 9


def test_the_commands_that_stand_for_a_readers_files_are_valid(command):
    names = re.findall(r"(?m)^    (\w+)  ", command("--help").output)
    lines = [line for name in names for line in command(name, "--help").output.partition("example:\n")[2].splitlines()]
    assert len(lines) >= len(names) > 10
    for page in PAGES:
        for block in re.findall(r"(?ms)^```sh\n(.*?)^```", page.read_text(encoding="utf-8")):
            lines += re.findall(r"(?m)^grs80 .*", block)
    for line in lines:
        assert callable(parse(shlex.split(line, comments=True)[1:]).run)


@pytest.mark.parametrize("page", PAGES[1:], ids=lambda page: page.name)
def test_the_code_fits_the_column(page):
    blocks = re.findall(r"(?ms)^```(?:python|pycon|py|cython|sh|console)\n(.*?)^```", page.read_text(encoding="utf-8"))
    assert [line for block in blocks for line in block.splitlines() if len(line) > 100] == []


def test_the_commands_reference_has_every_option(command):
    reference = (DOCS / "options.md").read_text(encoding="utf-8")
    for name in re.findall(r"(?m)^    (\w+)  ", command("--help").output):
        assert f"\n## grs80 {name}\n" in reference
        options = set(re.findall(r"(?m)^  (?:-\w.*?, )?(--[\w-]+)", command(name, "--help").output)) - {"--help"}
        assert [option for option in options if not re.search(rf"(?m)^- `(-\w, )?{option}[ `,]", reference)] == []


def test_the_reference_and_the_readme_leave_nothing_out():
    reference, readme = (Path(ROOT, name).read_text(encoding="utf-8") for name in ("docs/api.md", "README.md"))
    assert [name for name in grs80.__all__ if callable(getattr(grs80, name)) and f"| `{name}` |" not in reference] == []
    assert [page.name for page in PAGES[1:] if page.relative_to(ROOT).as_posix() not in readme] == ["index.md"]
    page = (DOCS / "ellipsoids.md").read_text(encoding="utf-8")
    assert [name for name in grs80.GRS80.constants() if f"`{name}`" not in page] == []
