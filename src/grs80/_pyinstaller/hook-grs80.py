"""Tell PyInstaller what it cannot see: modules imported by name, the data, and the extras that are installed."""

import importlib
import importlib.util
import re
from pathlib import Path

hooks = importlib.import_module("PyInstaller.utils.hooks")

datas = hooks.collect_data_files("grs80", includes=["**/data/*"])
# Numba finds grs80 through an entry point in the package's metadata.
datas += hooks.copy_metadata("grs80")
hiddenimports = hooks.collect_submodules("grs80", filter=lambda name: "_pyinstaller" not in name)
# grs80 only meets these in a program that imports them itself.
excludedimports = ["boule", "dask", "erfa", "numba", "pandas", "polars", "pymap3d"]

_sources = "".join(path.read_text(encoding="utf-8") for path in Path(__file__).parent.parent.rglob("*.py"))
for _module in sorted(set(re.findall(r'\brequire\(\s*"([\w.]+)"', _sources))):
    if importlib.util.find_spec(_module.partition(".")[0]):
        hiddenimports.append(_module)
        # These two import their own modules by name, and bring no hook.
        if _module in ("imagecodecs", "rasterio"):
            hiddenimports += hooks.collect_submodules(_module)
            datas += hooks.collect_data_files(_module, includes=["*_data/*"])
