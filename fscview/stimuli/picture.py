"""Picture files to linear sRGB."""

import io
from pathlib import Path

import numpy as np
from PIL import Image

from fscview import limits
from fscview.arrays import Planes
from fscview.errors import InputError
from fscview.files.binary import read_bytes
from fscview.stimuli.linear import look_up, srgb_table


def read_picture(path: Path) -> Planes:
    try:
        image = Image.open(io.BytesIO(read_bytes(path, limits.MAX_PICTURE_FILE_BYTES)))
        limits.check_size(*image.size, str(path))
        codes = np.asarray(image.convert("RGB"))
    except (OSError, Image.DecompressionBombError) as error:
        raise InputError(f"{path} is damaged, or is not a picture.") from error
    planes = np.empty((3, *codes.shape[:2]), np.float32)
    for channel in range(3):
        look_up(srgb_table(255), codes[..., channel], planes[channel])
    return planes
