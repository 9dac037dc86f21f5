"""Reading `.npz` and `.npy` files without trusting what their headers claim."""

import math
import tokenize
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from numpy.lib import format as npy
from numpy.typing import NDArray

from fscview.errors import InputError
from fscview.files.binary import check_readable

_DAMAGED = (
    zipfile.BadZipFile,
    zlib.error,
    tokenize.TokenError,
    ValueError,
    EOFError,
    RuntimeError,
    SyntaxError,
    TypeError,
)


def read_arrays(path: Path, keys: Collection[str], max_bytes: int) -> dict[str, NDArray[Any]]:
    """Those of `keys` that the archive holds. Nothing is unpickled."""
    check_readable(path)
    with _reporting(path, ".npz"), zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        members = {key: archive.getinfo(f"{key}.npy") for key in keys if f"{key}.npy" in names}
        for key, member in members.items():
            with archive.open(member) as stream:
                _check_header(stream, member.file_size, f"{path}: {key}", max_bytes)
        arrays = {}
        for key, member in members.items():
            with archive.open(member) as stream:
                arrays[key] = npy.read_array(stream, allow_pickle=False)
        return arrays


def read_shapes(path: Path, max_bytes: int) -> dict[str, tuple[int, ...]]:
    """The shape of each array, from the headers alone."""
    check_readable(path)
    shapes = {}
    with _reporting(path, ".npz"), zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            if (key := member.filename.removesuffix(".npy")) != member.filename:
                with archive.open(member) as stream:
                    shapes[key] = _check_header(
                        stream, member.file_size, f"{path}: {key}", max_bytes
                    )
    return shapes


def read_array(path: Path, max_bytes: int) -> NDArray[Any]:
    """A `.npy` file."""
    check_readable(path)
    with _reporting(path, ".npy"), path.open("rb") as stream:
        _check_header(stream, path.stat().st_size, str(path), max_bytes)
        stream.seek(0)
        return npy.read_array(stream, allow_pickle=False)


@contextmanager
def _reporting(path: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    except _DAMAGED as error:
        raise InputError(f"{path} is damaged, or is not an {kind} file: {error}.") from error


def _check_header(stream: IO[bytes], held_bytes: int, what: str, max_bytes: int) -> tuple[int, ...]:
    first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise InputError(f"{what} holds pickled objects, which fscview never loads.")
    claimed = math.prod(shape) * dtype.itemsize
    if claimed > max_bytes:
        raise InputError(
            f"{what} is too large: it claims {claimed / 2**30:,.0f} GiB, "
            f"and the limit is {max_bytes / 2**30:g} GiB."
        )
    if claimed > held_bytes:
        raise InputError(f"{what} is damaged: it holds less data than its header claims.")
    return shape
