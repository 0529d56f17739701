"""Write all that follows from the public names in src/grs80/__init__.py, and from the command's parser.

Usage: python tools/generate.py [--check]
With --check nothing is written, and a file that is out of date is an error.
"""

import subprocess
import sys
from pathlib import Path

import write_compiled
import write_options
import write_reference
import write_stubs

ROOT = Path(__file__).resolve().parent.parent


def tidy(path: Path, text: str) -> str:
    for command in (["check", "--quiet", "--fix-only", "--select", "F401,I,UP,RUF022", "--unsafe-fixes"], ["format"]):
        arguments = [sys.executable, "-m", "ruff", *command, "--stdin-filename", str(path), "-"]
        text = subprocess.run(arguments, input=text, capture_output=True, check=True, encoding="utf-8").stdout
    return text


def main() -> None:
    stale = []
    files = write_stubs.files() | write_compiled.files() | write_reference.files() | write_options.files()
    for name, text in files.items():
        path = ROOT / name
        text = tidy(path, text) if path.suffix in (".py", ".pyi") else text
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            stale.append(name)
            if "--check" not in sys.argv:
                path.write_text(text, encoding="utf-8", newline="\n")
                print("wrote", name)
    if stale and "--check" in sys.argv:
        sys.exit(f"out of date: {', '.join(stale)}. Run python tools/generate.py")


if __name__ == "__main__":
    main()
