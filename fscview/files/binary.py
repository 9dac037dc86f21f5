"""The checks that come before any file is read."""

import os
import stat
from pathlib import Path

from fscview.errors import InputError


def check_readable(path: str | os.PathLike[str], max_bytes: int | None = None) -> None:
    """Refuse what is missing, empty, too large or not a file, without reading it."""
    try:
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"Cannot read {path}: it is a folder, not a file.")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"Cannot read {path}: it is a pipe or a device, not a file.")
        Path(path).open("rb").close()
    except InputError:
        raise
    except FileNotFoundError, NotADirectoryError, ValueError:
        raise InputError(f"Cannot read {path}: no such file.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    if status.st_size == 0:
        raise InputError(f"Cannot read {path}: the file is empty.")
    if max_bytes is not None and status.st_size > max_bytes:
        raise InputError(
            f"{path} is {status.st_size / 2**20:,.0f} MiB; "
            f"the limit for this kind of file is {max_bytes / 2**20:,.0f} MiB."
        )


def read_bytes(path: str | os.PathLike[str], max_bytes: int) -> bytes:
    check_readable(path, max_bytes)
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
