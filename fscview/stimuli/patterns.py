"""Test patterns, drawn at the size asked for."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont, ImageOps

from fscview.colour.spaces import decode_srgb
from fscview.compute.arrays import Floats, Picture, Size, as_picture, as_planes
from fscview.stimuli import everyday
from fscview.stimuli.linear import srgb_table
from fscview.stimuli.painting import Rgba
from fscview.stimuli.shapes import SHAPES, line, shape

WHITE = (1.0, 1.0, 1.0)

_CROSSING_FRAMES = 32
_CORNERS = ((1, 1, 1), (1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 1, 1), (1, 0, 1), (1, 1, 0))

# The ColorChecker Classic's 24 patches: X-Rite's 2005 values under D50, taken to D65 by Bradford's
# transform, as sRGB codes. Cyan is outside sRGB, and is clipped.
_CHECKER = (
    "735143 c79381 5b7a9c 5a6c40 8280b0 5cbeac e07c2f 445baa c65261 5e3a6a 9fbd3f e6a227 "
    "233f93 43954a b43139 eec614 c15497 0088aa f5f5f3 c8caca a1a3a3 79797a 525456 313133"
)


def block_on_black(size: Size, block_px: Size, colour: ArrayLike = WHITE) -> Picture:
    """A centred block of this width and height. `colour` is linear sRGB."""
    picture = _black(size)
    width, height = (min(max(1, side), most) for side, most in zip(block_px, size, strict=True))
    left, top = (size[0] - width) // 2, (size[1] - height) // 2
    picture[top : top + height, left : left + width] = colour
    return picture


def line_of_text(words: str, size: Size) -> Picture:
    return _on_black(line(words, None, size), size)


def _shape(name: str, size: Size) -> Picture:
    return _on_black(shape(name, None, size), size)


def _on_black(rgba: Rgba, size: Size) -> Picture:
    inside = as_picture(rgba[:3, : size[1], : size[0]])
    return block_on_black(size, (inside.shape[1], len(inside)), inside)


def _block(size: Size) -> Picture:
    side = min(size) // 4
    return block_on_black(size, (side, side))


def _slit(size: Size) -> Picture:
    return block_on_black(size, (size[0] // 240, size[1] * 2 // 3))


def _bars(size: Size) -> Picture:
    """Eight white bars, with half a gap at each edge so that they scroll evenly."""
    return _tiles(size, np.array([[[0] * 3, WHITE, [0] * 3] * 8]))


def _blocks(size: Size) -> Picture:
    colours = np.zeros((5, 9, 3))
    colours[1::2, 1::2] = np.reshape([*_CORNERS, (0.18, 0.18, 0.18)], (2, 4, 3))
    return _tiles(size, colours)


def _ramps(size: Size) -> Picture:
    """From black to each corner of the colour cube, in even steps of sRGB code."""
    ramp = decode_srgb(np.linspace(0, 1, size[0]))
    return _tiles(size, np.array(_CORNERS)[:, None] * ramp[:, None])


def _mosaic(size: Size) -> Picture:
    """Small saturated tiles: every zone holds every hue, the worst case for two fields."""
    rows, columns = np.indices((max(1, round(64 * size[1] / size[0])), 64))
    return _tiles(size, np.array(_CORNERS)[(columns + 3 * rows) % len(_CORNERS)])


def _patches(size: Size) -> Picture:
    # NumPy promises that a bit generator's raw stream never changes.
    codes = np.random.PCG64(2008).random_raw((9, 16, 3)) % 256
    return _tiles(size, decode_srgb(codes / 255))


def _checker(size: Size) -> Picture:
    codes = np.frombuffer(bytes.fromhex(_CHECKER), np.uint8).reshape(4, 6, 3)
    colours = decode_srgb(codes / 255).repeat(7, axis=0).repeat(7, axis=1)
    colours[::7] = colours[:, ::7] = 0
    return _tiles(size, np.pad(colours, ((0, 1), (0, 1), (0, 0))))


def _levels(size: Size) -> Picture:
    return _tiles(size, _level_colours()[:3])


def _shuffle(size: Size) -> Picture:
    """The same patches and greys, mixed, so that each is met under many backlight levels."""
    order = np.argsort(np.random.PCG64(2009).random_raw(16 * 32), kind="stable")
    return _tiles(size, _level_colours().reshape(16, 3)[order % 16].reshape(16, 32, 3))


def _level_colours() -> Floats:
    """Red, green, blue and grey, at the codes of the published test of a dimmed panel."""
    codes = np.array([10, 90, 180, 250])[:, None] * np.vstack([np.eye(3), WHITE])[:, None]
    return decode_srgb(codes / 255)


def _crossing(size: Size, frame: int) -> Picture:
    """Two blocks that go opposite ways, and wrap. Each moves 1/32 of the width a frame."""
    width, height = size
    side = max(1, min(size) // 5)
    picture = _black(size)
    for way, colour in ((1, WHITE), (-1, (1.0, 0.6, 0.3))):
        left = round(width * (0.5 + way * (frame / _CROSSING_FRAMES - 0.25))) - side // 2
        top = max(0, (height - side) // 2 - way * side * 3 // 8)
        picture[top : top + side, np.arange(left, left + side) % width] = colour
    return picture


def _text(size: Size) -> Picture:
    mask = Image.new("L", size)
    font = ImageFont.load_default(max(4, min(size[0] // 10, size[1] // 4)))
    centre = size[0] / 2, size[1] / 2
    ImageDraw.Draw(mask).text(centre, "Field\nsequential", 255, font, "mm", align="center")
    return _white_through(mask)


def _fine_text(size: Size) -> Picture:
    """Lines of 9 to 16 pixels: white on black above, and black on white below."""
    mask = Image.new("L", size)
    draw = ImageDraw.Draw(mask)
    fonts = [ImageFont.load_default(height) for height in (9, 11, 13, 16)]
    words = "Coloured fields land apart on a moving retina. 0123456789 " * (size[0] // 220 + 1)
    for row, top in enumerate(range(2, size[1], 20)):
        draw.text((4, top), words, 255, fonts[row % len(fonts)])
    lower = (0, size[1] // 40 * 20, *size)
    mask.paste(ImageOps.invert(mask.crop(lower)), lower)
    return _white_through(mask)


def _white_through(mask: Image.Image) -> Picture:
    picture = _black(mask.size)
    picture[:] = srgb_table(255)[np.asarray(mask)][..., None]
    return picture


def _tiles(size: Size, colours: Floats) -> Picture:
    """Stretch (rows, columns, 3) colours over the picture."""
    rows, columns = (
        (2 * np.arange(pixels) + 1) * count // (2 * pixels)
        for pixels, count in zip(size[::-1], colours.shape, strict=False)
    )
    return as_picture(as_planes(colours).take(columns, axis=2).take(rows, axis=1))


def _black(size: Size) -> Picture:
    return as_picture(np.zeros((3, size[1], size[0]), np.float32))


PATTERNS: dict[str, Callable[[Size], Picture]] = {
    "block": _block,
    "bars": _bars,
    "text": _text,
    "blocks": _blocks,
    "ramps": _ramps,
    "mosaic": _mosaic,
    "patches": _patches,
    "checker": _checker,
    "fine-text": _fine_text,
    "slit": _slit,
    "levels": _levels,
    "shuffle": _shuffle,
    "desktop": everyday.desktop,
    **{name: partial(_shape, name) for name in SHAPES},
}
MOVING_PATTERNS: dict[str, tuple[Callable[[Size, int], Picture], int]] = {
    "crossing": (_crossing, _CROSSING_FRAMES),
    "pointing": (everyday.pointing, everyday.FRAMES),
    "subtitles": (everyday.subtitles, everyday.FRAMES),
    "stars": (everyday.stars, everyday.FRAMES),
    "cut": (everyday.cut, everyday.FRAMES // 2),
}
"""How to draw each frame, and how many there are."""
