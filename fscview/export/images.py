"""Linear light as 8-bit pictures, and PNG files."""

import os

import numpy as np
from PIL import Image

from fscview.colour.gamut import beyond_gamut, mapped_codes
from fscview.compute.arrays import Bytes, Floats, Picture
from fscview.files.atomic import replacing

ERROR_RANGE_DE00 = 10.0
"""The ΔE00 at which an error map reaches its last colour."""

_STRIPE_PX = 4
# Black, blue, magenta, orange, pale yellow: lightness rises all the way, so it prints in grey.
_ERROR_STOPS = [(0, 0, 0), (40, 30, 130), (170, 40, 130), (245, 130, 40), (255, 250, 180)]
ERROR_COLOURS = np.stack(
    [np.interp(np.linspace(0, 4, 256), range(5), stops) for stops in np.transpose(_ERROR_STOPS)],
    axis=-1,
).astype(np.uint8)


def to_srgb8(picture: Picture, mark_gamut: bool = False) -> Bytes:
    """Contiguous (height, width, 3) sRGB codes. `mark_gamut` stripes what had to be mapped."""
    codes = mapped_codes(picture)
    if mark_gamut:
        rows, columns = np.nonzero(beyond_gamut(picture))
        striped = (rows + columns) // _STRIPE_PX % 2 == 0
        codes[rows[striped], columns[striped]] = 128
    return codes


def error_to_srgb8(de00: Floats, range_de00: float = ERROR_RANGE_DE00) -> Bytes:
    """A (height, width) map of colour differences, in `ERROR_COLOURS`."""
    steps = np.clip(de00 * (255 / range_de00) + 0.5, 0, 255).astype(np.uint8)
    return ERROR_COLOURS.take(steps, axis=0)


def save_png(path: str | os.PathLike[str], rgb8: Bytes) -> None:
    with replacing(path) as temporary:
        Image.fromarray(rgb8).save(temporary, "PNG", compress_level=3)
