"""MATLAB's `.mat` files, of versions 4 to 7."""

import math
import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fscview.errors import InputError
from fscview.files.atomic import replacing
from fscview.files.binary import check_readable

MOST_VARIABLE_BYTES = 2**31 - 2**10


def read_variables(
    path: Path, names: Collection[str] | None, max_bytes: int
) -> dict[str, NDArray[Any]]:
    """Those of `names` that the file holds. Numbers have two axes or more, as in MATLAB."""
    from scipy.io import matlab

    check_readable(path)
    try:
        with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            held = [each for each in matlab.whosmat(stream) if names is None or each[0] in names]
            for name, shape, kind in held:
                if math.prod(shape) * (4 if kind == "single" else 8) > max_bytes:
                    raise InputError(f"{path}: {name} is too large, with the shape {shape}.")
            stream.seek(0)
            found = matlab.loadmat(stream, variable_names=[each[0] for each in held])
            return {name: np.asarray(found[name]) for name, _, _ in held}
    except (InputError, MemoryError):
        raise
    except NotImplementedError:
        raise InputError(f"{path} is of MATLAB's version 7.3. Save it again with -v7.") from None
    except Exception as error:  # SciPy's reader fails in many ways on a damaged file
        raise InputError(f"{path} is damaged, or is not a .mat file: {error}.") from error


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
