"""HEIC, as phones write it: in tiles, turned, and often of 10 bits."""

from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pillow_heif

from fscview import limits
from fscview.files.stored import ColourTags, Stored, stored_from


def decode_heif(file: BinaryIO, path: Path) -> Stored:
    """The primary picture. libheif stands it upright, so its EXIF orientation is passed over."""
    picture = pillow_heif.open_heif(file, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    width, height = picture.size
    limits.check_size(width, height, str(path))
    # A copy, so that no view outlives the pixels that libheif owns.
    values, info = np.array(picture), picture.info
    stored = stored_from(values, None, picture.has_alpha, 2 ** info["bit_depth"] - 1)
    if picture.premultiplied_alpha and stored.alpha is not None:
        straight = stored.colour / np.maximum(stored.alpha[..., None], 1, dtype=np.float32)
        stored = replace(stored, colour=np.rint(straight.clip(0, 1) * stored.top).astype(np.uint16))
    if stated := info.get("nclx_profile"):
        code_points = stated["color_primaries"], stated["transfer_characteristics"]
        stored = replace(stored, tags=ColourTags(code_points))
    return replace(stored, icc=info.get("icc_profile"))
