"""Bringing light into the sRGB gamut, by the same rule as the last shader."""

import numpy as np

from fscview.colour.spaces import LUMINANCE, encode_srgb
from fscview.compute.arrays import Bytes, Picture, Planes, as_planes
from fscview.compute.kernels import in_bands, kernel

OUT_OF_GAMUT = -0.002
"""A colour counts as outside the gamut when a component is below this."""

_STEPS = 16_384
_CODES = np.round(255 * encode_srgb(np.linspace(0, 1, _STEPS) ** 2)).astype(np.uint8)
_RED, _GREEN, _BLUE = (np.float32(share) for share in LUMINANCE)
_ZERO, _ONE, _HALF = np.float32(0), np.float32(1), np.float32(0.5)


def mapped_codes(picture: Picture) -> Bytes:
    """8-bit sRGB. A colour outside it moves toward the grey of its luminance until it is in."""
    planes = as_planes(picture)
    _, height, width = planes.shape
    out = np.empty((height, width, 3), np.uint8)
    in_bands(_map_rows, height, width, planes, _CODES, out)
    return out


def beyond_gamut(picture: Picture) -> np.ndarray[tuple[int, ...], np.dtype[np.bool_]]:
    """Which pixels `mapped_codes` has to desaturate."""
    red, green, blue = np.moveaxis(picture, -1, 0)
    return np.minimum(np.minimum(red, green), blue) < OUT_OF_GAMUT


@kernel
def _map_rows(start: int, stop: int, planes: Planes, codes: Bytes, out: Bytes) -> None:
    width = planes.shape[2]
    last = np.float32(len(codes) - 1)
    grey, kept = np.empty(width, np.float32), np.empty(width, np.float32)
    places = np.empty(width, np.uint32)
    for y in range(start, stop):
        red, green, blue = planes[0, y], planes[1, y], planes[2, y]
        for x in range(width):
            least = min(red[x], green[x], blue[x])
            grey[x] = max(_RED * red[x] + _GREEN * green[x] + _BLUE * blue[x], _ZERO)
            kept[x] = grey[x] / (grey[x] - least) if least < 0 else _ONE
        for channel in range(3):
            row = planes[channel, y]
            for x in range(width):
                value = row[x] * kept[x] + grey[x] * (_ONE - kept[x])
                value = min(value, _ONE) if value > 0 else _ZERO
                places[x] = np.int32(np.sqrt(value) * last + _HALF)
            for x in range(width):
                out[y, x, channel] = codes[places[x]]
