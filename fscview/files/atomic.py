"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fscview.errors import InputError
from fscview.system.interrupts import undone_if_forced


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which becomes `path` if the block succeeds."""
    check_writable(path)
    final = Path(path).resolve()
    temporary = final.with_name(f".fscview-{secrets.token_hex(6)}{final.suffix}")
    try:
        with undone_if_forced(temporary.unlink):
            yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if final.exists():
            shutil.copymode(final, temporary)
        temporary.replace(final)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def filling(path: Path) -> Iterator[Path]:
    """Yield an empty folder, whose files go into the folder `path` if the block succeeds."""
    final, name = path.resolve(), f".fscview-{secrets.token_hex(6)}"
    if final.exists() and not final.is_dir():
        raise InputError(f"Cannot write {path}: it is a file, not a folder.")
    temporary = (final if final.exists() else final.parent) / name
    check_writable(temporary, str(path))
    try:
        with undone_if_forced(lambda: shutil.rmtree(temporary, ignore_errors=True)):
            temporary.mkdir()
            yield temporary
        if not final.exists():
            temporary.rename(final)
        for file in [each for each in temporary.rglob("*") if each.is_file()]:
            (place := final / file.relative_to(temporary)).parent.mkdir(exist_ok=True)
            file.replace(place)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        shutil.rmtree(temporary, ignore_errors=True)


def check_writable(path: str | os.PathLike[str], named: str = "") -> None:
    """Refuse a hopeless output path. Call it before long work, so that none is wasted."""
    final, path = Path(path).resolve(), named or path
    if not final.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {final.parent} does not exist.")
    if final.exists() and not final.is_file():
        raise InputError(f"Cannot write {path}: it is a folder or a device, not a file.")
    if not os.access(final.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: no permission to write in {final.parent}.")


def write_text(path: str | os.PathLike[str], text: str, encoding: str = "utf-8") -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding=encoding, newline="")
