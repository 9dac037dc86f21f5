"""Light as an sRGB monitor's codes, on the CPU. Mirrors `encode.glsl`.

Where OpenGL is itself software, these vectorised loops are several times faster than its shaders.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fscview.colour.spaces import LUMINANCE
from fscview.compute.arrays import Bytes, Floats
from fscview.compute.kernels import formula, in_bands, kernel, unit
from fscview.optics.correcting import correct
from fscview.optics.glass import Correction

_F = np.float32
_RED, _GREEN, _BLUE = (_F(share) for share in LUMINANCE)


def encode(
    light: Floats,
    levels: Sequence[float],
    out: Bytes,
    correction: Correction | None = None,
    origin: tuple[int, int] = (0, 0),
) -> None:
    """(fields, height, width, 3) light, each field times its level, as blue, green, red, alpha.

    A correction overwrites the light. `origin` is its left and top in the picture, for the dither.
    """
    if correction is not None:
        correct(light, correction)
    _, height, width, _ = light.shape
    words = out.view(np.int32)[..., 0]
    for field, planes in enumerate(np.moveaxis(light, 3, 1)):
        left, top = (_F(each + 0.5 + 5 * field) for each in origin)
        in_bands(_encode_rows, height, width, planes, _F(levels[field]), left, top, words[field])


@kernel
def _encode_rows(
    start: int, stop: int, planes: Floats, level: Any, left: Any, top: Any, out: Any
) -> None:
    place = np.arange(out.shape[1]).astype(np.float32) + left
    for y in range(start, stop):
        reds, greens, blues, words = planes[0, y], planes[1, y], planes[2, y], out[y]
        down = (_F(y) + top) * _F(0.56984029)
        for x in range(len(words)):
            red, green, blue = level * reds[x], level * greens[x], level * blues[x]
            grey, least = (
                max(_RED * red + _GREEN * green + _BLUE * blue, _F(0)),
                min(red, green, blue),
            )
            kept = grey / (grey - least) if least < 0 else _F(1)
            grey *= _F(1) - kept
            noise = place[x] * _F(0.75487767) + down
            rounding = _F(0.96) * (noise - np.floor(noise)) + _F(0.02)
            words[x] = (
                _code(blue * kept + grey, rounding)
                | _code(green * kept + grey, rounding) << 8
                | _code(red * kept + grey, rounding) << 16
                | -1 << 24
            )


@formula
def _code(light: Any, rounding: Any) -> Any:
    light = unit(light)
    root = np.sqrt(np.sqrt(light))
    high = (_F(-0.0653943) * root + _F(0.2810257)) * root - _F(0.5674686)
    curve = ((high * root + _F(1.2498355)) * root + _F(0.1634777)) * root - _F(0.0614812)
    return np.int32(_F(255) * (_F(12.92) * light if light <= _F(0.0031308) else curve) + rounding)
