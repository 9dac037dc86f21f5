"""MATLAB's `.mat` files, of versions 4 to 7."""

import math
import struct
import warnings
import zlib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from fscview.errors import InputError
from fscview.files.atomic import replacing
from fscview.files.binary import check_readable

MOST_VARIABLE_BYTES = 2**31 - 2**10

# From MathWorks' "MAT-File Format": data types, classes of array, and a flag.
_COMPRESSED, _PLAIN_TYPES = 15, {*range(1, 8), 9, 12, 13, 16, 17, 18}
_PLAIN_CLASSES, _COMPLEX = {2, 4, *range(6, 16)}, 0x800
_HEADER_BYTES, _HEAD_BYTES = 128, 4096


def read_variables(
    path: Path, names: Collection[str] | None, max_bytes: int
) -> dict[str, NDArray[Any]]:
    """Those of `names` that the file holds, or else all of its real numbers, text and structs.

    Numbers have two axes or more, as in MATLAB.
    """
    from scipy.io import matlab

    check_readable(path)
    try:
        with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            held = [each for each in matlab.whosmat(stream) if names is None or each[0] in names]
            odd = _not_plain(stream)
            if names is not None and (named := odd.intersection(names)):
                raise InputError(f"{path}: {min(named)} must be real numbers or text.")
            held = [each for each in held if each[0] not in odd and each[0] != "None"]
            for name, shape, kind in held:
                if math.prod(shape) * (4 if kind == "single" else 8) > max_bytes:
                    raise InputError(f"{path}: {name} is too large, with the shape {shape}.")
            stream.seek(0)
            found = matlab.loadmat(stream, variable_names=[each[0] for each in held])
            return {name: np.asarray(found[name]) for name, _, _ in held}
    except InputError, MemoryError:
        raise
    except NotImplementedError:
        raise InputError(f"{path} is of MATLAB's version 7.3. Save it again with -v7.") from None
    except Exception as error:  # SciPy's reader fails in many ways on a damaged file
        raise InputError(f"{path} is damaged, or is not a .mat file: {error}.") from error


def _not_plain(stream: BinaryIO) -> set[str]:
    """The variables to keep from SciPy, whose reader crashes on a type that it does not know."""
    stream.seek(0)
    header, odd = stream.read(_HEADER_BYTES), set()
    order = {b"IM": "<", b"MI": ">"}.get(header[-2:]) if all(header[:4]) else None
    while order and len(tag := stream.read(8)) == 8:
        kind, length = struct.unpack(f"{order}2I", tag)
        after, head = stream.tell() + length, stream.read(min(length, _HEAD_BYTES))
        if kind == _COMPRESSED:
            head = zlib.decompressobj().decompress(head, _HEAD_BYTES)[8:]
        (flags,), at, parts = struct.unpack_from(f"{order}I", head, 8), 16, []
        for _ in ("shape", "name", "values"):
            kind, length = struct.unpack_from(f"{order}2I", head.ljust(at + 8, b"\0"), at)
            start, length = (at + 4, kind >> 16) if kind >> 16 else (at + 8, length)
            parts.append(head[start : start + length])
            at = min(-(-(start + length) // 8) * 8, _HEAD_BYTES)
        if (
            flags & 255 not in _PLAIN_CLASSES
            or flags & _COMPLEX
            or kind & 65535 not in _PLAIN_TYPES
        ):
            odd.add(parts[1].decode("latin-1"))
        stream.seek(after)
    return odd


def write_variables(path: Path, variables: Mapping[str, NDArray[Any]]) -> None:
    """Whole numbers that stand alone become doubles, with which MATLAB can do any arithmetic."""
    from scipy.io import savemat

    for name, value in variables.items():
        if value.nbytes > MOST_VARIABLE_BYTES:
            raise InputError(f"Cannot write {path}: {name} is over 2 GiB. Write an .npz.")
    stored = {
        name: float(value) if value.dtype.kind in "iu" and not value.ndim else value
        for name, value in variables.items()
    }
    with replacing(path) as temporary, temporary.open("wb") as stream:
        savemat(stream, stored)
