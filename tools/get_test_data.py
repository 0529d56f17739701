"""Download the tests' public data, as far as it has an address: python tools/get_test_data.py FOLDER

Files that are there and intact are kept. Tests that need a file without an address skip, even under .ci/run.
"""

import gzip
import hashlib
import io
import lzma
import sys
import tarfile
import time
import urllib.request
from pathlib import Path

ADDRESSES = Path(__file__).parents[1] / "tests" / "data_addresses.txt"
# In seconds, before each new try.
PAUSES = (5, 20)


def download(address: str) -> bytes:
    request = urllib.request.Request(address, headers={"User-Agent": "grs80"})
    pauses = list(PAUSES)
    while True:
        try:
            with urllib.request.urlopen(request, timeout=120) as response:
                return bytes(response.read())
        except OSError as error:
            if not pauses:
                sys.exit(f"could not download {address}: {error}")
            time.sleep(pauses.pop(0))


def content_at(address: str, name: str) -> bytes:
    packed = download(address)
    if address.endswith(".tar.bz2"):
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            files = [archive.extractfile(member) for member in archive if Path(member.name).name == name]
            return b"".join(file.read() for file in files if file)
    return lzma.decompress(packed) if address.endswith(".xz") else packed


def is_intact(path: Path, sha256: str) -> bool:
    if not path.exists():
        return False
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    return hashlib.sha256(content).hexdigest() == sha256


def listed_in(addresses: Path) -> list[list[str]]:
    return [line.split() for line in addresses.read_text().splitlines() if not line.startswith("#")]


def get_all(folder: Path, addresses: Path) -> None:
    listed = listed_in(addresses)
    for name, address, sha256 in listed:
        path = folder / name
        if is_intact(path, sha256):
            continue
        content = content_at(address, path.name)
        if hashlib.sha256(content).hexdigest() != sha256:
            sys.exit(f"{address} does not have the checksum of {name}: correct or remove its line in {addresses}")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(gzip.compress(content) if path.suffix == ".gz" else content)
        print(name)
    # tests/conftest.py tells by this which files may be absent.
    (folder / "downloaded.txt").write_text("".join(f"{name}\n" for name, _, _ in listed))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    get_all(Path(sys.argv[1]), ADDRESSES)
