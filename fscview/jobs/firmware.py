"""The Arduino library, as the zip that the IDE installs."""

import zipfile
from pathlib import Path

from fscview.errors import InputError
from fscview.files.assets import FIRMWARE
from fscview.files.atomic import check_writable, replacing

_PARTS = "library.properties", "src/*", "core/*", "examples/*/*.ino"


def write_library(path: Path) -> None:
    if path.suffix.lower() != ".zip":
        raise InputError(f"The Arduino IDE takes a library as a .zip file, not as {path.name}.")
    check_writable(path)
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        for source in sorted(each for pattern in _PARTS for each in FIRMWARE.glob(pattern)):
            entry = zipfile.ZipInfo(f"fscview/{source.relative_to(FIRMWARE).as_posix()}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, source.read_bytes(), zipfile.ZIP_DEFLATED)
