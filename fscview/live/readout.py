"""The words that keys bring up over a show."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw

from fscview.compute.arrays import Bytes, Size
from fscview.files.fonts import width_px, write
from fscview.live.messages import Overlay

Rows = Sequence[tuple[str, str]]

# Words are lit in every field, so these are about as bright as the emulated white and half of it.
_BRIGHT, _DIM = (150, 150, 150, 255), (110, 110, 110, 255)


def readout(info: Rows, keys: Rows, screen: Size) -> tuple[Overlay, ...]:
    """At the top right and the bottom left, which leaves the photodiode's corner free."""
    size_px, overlays = _size_px(screen), []
    if info:
        rgba = _table(info, size_px)
        overlays.append(Overlay(rgba, max(0, screen[0] - rgba.shape[1]), 0))
    if keys:
        rgba = _table(keys, size_px)
        overlays.append(Overlay(rgba, 0, max(0, screen[1] - rgba.shape[0])))
    return tuple(overlays)


def notice(words: str, screen: Size) -> Overlay:
    """In the middle of the screen."""
    size_px = _size_px(screen) * 5 // 4
    lines = textwrap.wrap(words, max(10, min(60, 3 * screen[0] // (2 * size_px))))
    rgba = _table([("", line) for line in lines], size_px)
    left, top = (
        max(0, room - own) // 2 for room, own in zip(screen, rgba.shape[1::-1], strict=True)
    )
    return Overlay(rgba, left, top)


def _size_px(screen: Size) -> int:
    return max(10, screen[1] // 48)


def _table(rows: Rows, size_px: int) -> Bytes:
    margin, line = size_px // 2, round(1.3 * size_px)
    first, second = (
        math.ceil(max(width_px(text, size_px) for text in column)) + 2 * margin
        for column in zip(*rows, strict=True)
    )
    image = Image.new("RGBA", (first + second, len(rows) * line + 2 * margin), (0, 0, 0, 255))
    draw = ImageDraw.Draw(image)
    for at, (label, value) in enumerate(rows):
        write(draw, (margin, margin + at * line), label, _DIM, size_px)
        write(draw, (first + margin, margin + at * line), value, _BRIGHT, size_px)
    return np.array(image)
