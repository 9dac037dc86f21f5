"""The built-in targets and the mark, drawn with their alpha."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw

from fscview.compute.arrays import Floats, Size
from fscview.errors import InputError
from fscview.files.fonts import width_px, write
from fscview.stimuli.painting import Rgba

# An arrow's corners, in a box of 12 by 19.
_ARROW = ((0, 0), (0, 17), (4, 13.2), (6.6, 19), (9.2, 17.8), (6.8, 12.2), (12, 12.2))
_DRAWN_PX = 384
_MOST_LETTERS = 200


def _disc(width: int, panel: Size) -> Rgba:
    along = np.arange(width, dtype=np.float32) + 0.5 - width / 2
    return _white(np.clip(width / 2 + 0.5 - np.hypot(along, along[:, None]), 0, 1))


def _square(width: int, panel: Size) -> Rgba:
    return np.ones((4, width, width), np.float32)


def _bar(width: int, panel: Size) -> Rgba:
    return np.ones((4, max(1, panel[1] // 2), width), np.float32)


def _pointer(width: int, panel: Size) -> Rgba:
    """A white arrow with a black edge."""
    scale = _DRAWN_PX / 12
    corners = [(x * scale, y * scale) for x, y in _ARROW]
    whole = Image.new("L", (_DRAWN_PX, round(19 * scale)))
    ImageDraw.Draw(whole).polygon(corners, 255)
    inside = whole.copy()
    ImageDraw.Draw(inside).line([*corners, *corners[:2]], 0, round(1.6 * scale), "curve")
    size = width, round(width * 19 / 12)
    return np.stack([*[_covered(inside, size)] * 3, _covered(whole, size)])


def line(words: str, width: int | None, panel: Size) -> Rgba:
    """One line of white text. With no width, its letters are 1/12 of the panel's height."""
    words = " ".join(words.split())
    if not 0 < len(words) <= _MOST_LETTERS:
        raise InputError(f"Write 1 to {_MOST_LETTERS} letters after text:, such as text:Hello.")
    length = max(1.0, width_px(words, 100)) / 100
    width = width or max(1, min(round(length * panel[1] / 12), panel[0] * 3 // 4))
    letter_px = min(max(48, round(2 * width / length)), 2 * panel[1] + 48)
    mask = Image.new("RGB", (round((length + 2) * letter_px), 2 * letter_px))
    write(ImageDraw.Draw(mask), (letter_px, letter_px // 3), words, (255, 255, 255), letter_px)
    ink = mask.crop(mask.getbbox()).getchannel(0)
    height = min(max(1, round(width * ink.height / ink.width)), 2 * panel[1])
    return _white(_covered(ink, (width, height)))


@lru_cache(maxsize=4)
def mark(radius: int) -> Rgba:
    """A white cross on a black disc, which shows on any picture."""
    dy, dx = np.mgrid[-radius : radius + 1, -radius : radius + 1]
    cross = (np.minimum(abs(dx), abs(dy)) <= radius // 7) & (np.hypot(dx, dy) <= 0.75 * radius)
    return np.array([cross, cross, cross, np.hypot(dx, dy) <= radius], np.float32)


def _white(alpha: Floats) -> Rgba:
    return np.stack([alpha.astype(np.float32)] * 4)


def _covered(mask: Image.Image, size: Size) -> Floats:
    """The share of each pixel that a finer mask covers."""
    return np.asarray(mask.resize(size, Image.Resampling.BOX), np.float32) / 255


SHAPES: dict[str, tuple[Callable[[int, Size], Rgba], int]] = {
    "disc": (_disc, 8),
    "square": (_square, 8),
    "bar": (_bar, 24),
    "pointer": (_pointer, 32),
}
"""How to draw each at a width, and how many usual widths make the panel's shorter side."""


def shape(name: str, width: int | None, panel: Size) -> Rgba:
    draw, parts = SHAPES[name]
    return draw(width or max(2, min(panel) // parts), panel)
