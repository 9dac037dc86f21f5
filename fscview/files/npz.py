"""Reading `.npz` archives without trusting what their headers claim."""

import math
import tokenize
import zipfile
import zlib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from numpy.lib import format as npy
from numpy.typing import NDArray

from fscview.errors import InputError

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
    try:
        with zipfile.ZipFile(path) as archive:
            members = {key: f"{key}.npy" for key in keys if f"{key}.npy" in archive.namelist()}
            for member in members.values():
                _check_header(archive, member, path, max_bytes)
            arrays = {}
            for key, member in members.items():
                with archive.open(member) as stream:
                    arrays[key] = npy.read_array(stream, allow_pickle=False)
            return arrays
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    except _DAMAGED as error:
        raise InputError(f"{path} is damaged, or is not an .npz file: {error}.") from error


def _check_header(archive: zipfile.ZipFile, member: str, path: Path, max_bytes: int) -> None:
    with archive.open(member) as stream:
        first_version = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
        shape, _, dtype = read_header(stream)
    key = member.removesuffix(".npy")
    if dtype.hasobject:
        raise InputError(f"{path}: {key} holds pickled objects, which fscview never loads.")
    claimed = math.prod(shape) * dtype.itemsize
    if claimed > max_bytes:
        raise InputError(
            f"{path}: {key} claims {claimed / 2**30:,.0f} GiB; "
            f"the limit is {max_bytes / 2**30:g} GiB."
        )
    if claimed > archive.getinfo(member).file_size:
        raise InputError(f"{path} is damaged: {key} holds less data than its header claims.")
