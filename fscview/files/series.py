"""Writing numbered files, whose name is such as `f%d.png` or `f%04d.png`."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from fscview.errors import warn
from fscview.files.atomic import filling

NUMBER = re.compile(r"%(0?\d)?d")


def is_series(path: Path) -> bool:
    return bool(NUMBER.search(path.name))


@contextmanager
def numbering(pattern: Path) -> Iterator[Iterator[Path]]:
    """Yield temporary paths without end, numbered from 1. They take their places on success."""
    head, digits, tail = NUMBER.split(pattern.name, maxsplit=1)
    names = (f"{head}{number:0{int(digits or 1)}}{tail}" for number in count(1))
    with filling(pattern.parent) as folder:
        yield (folder / name for name in names)
    if (left := pattern.with_name(next(names))).exists():
        warn(f"{left} is left from before, and would be read as part of this series.")
