"""Test scenes of what people look at: small bright things, text and cuts. Any size will do."""

import math
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from fscview.compute.arrays import Floats, Picture, Planes, Size, as_picture, as_planes
from fscview.stimuli.linear import srgb_table
from fscview.stimuli.painting import Rgba, paint
from fscview.stimuli.shapes import line, shape

FRAMES = 120

_CODE = (
    (("def ", "#c586ff"), ("fringe", "#ffe066"), ("(speed, rate):", "#ffffff")),
    (("    # how far apart two fields land", "#5fd35f"),),
    (("    if ", "#c586ff"), ("rate ", "#6cb8ff"), ("<= 0:", "#ffffff")),
    (("        raise ", "#c586ff"), ("'no fields'", "#ff9955")),
    (("    return ", "#c586ff"), ("speed / rate", "#6cb8ff")),
    (("1 failed", "#ff4040"), (", ", "#ffffff"), ("24 passed", "#30e0e0")),
)
_PROSE = (
    (("Each field is one colour.", "#000000"),),
    (("A moving eye ", "#000000"), ("parts them", "#d00000"), (",", "#000000")),
    (("and edges grow ", "#000000"), ("fringes", "#0030e0"), (".", "#000000")),
    (("Saved just now", "#008030"),),
)
_ICONS = ("#ff3030", "#ffb000", "#30c040", "#20c0ff", "#3050ff", "#e040e0", "#ffffff")
_SUBTITLES = "We should reach the pass before dark.", "Keep the lights in sight, and go slowly."


@lru_cache(maxsize=1)
def desktop(size: Size) -> Picture:
    """A dark window of coloured code, a white page and a row of icons."""
    width, height = size
    image = Image.new("RGB", size, "#16222e")
    draw = ImageDraw.Draw(image)
    letter_px = max(4, min(width // 40, height // 24))
    font = ImageFont.load_default(letter_px)

    def box(left: float, top: float, right: float, bottom: float, colour: str) -> None:
        draw.rectangle((left * width, top * height, right * width, bottom * height), colour)

    for left, top, right, bottom, paper, rows in (
        (0.04, 0.06, 0.54, 0.66, "#181818", _CODE),
        (0.58, 0.14, 0.96, 0.58, "#ffffff", _PROSE),
    ):
        box(left, top, right, bottom, paper)
        box(left, top, right, top + 0.04, "#3a5f9a")
        for row, runs in enumerate(rows):
            x, y = left * width + letter_px, (top + 0.06) * height + 1.6 * row * letter_px
            for words, ink in runs:
                draw.text((x, y), words, ink, font)
                x += font.getlength(words)
    box(0, 0.93, 1, 1, "#000000")
    for index, colour in enumerate(_ICONS):
        box(0.36 + 0.042 * index, 0.945, 0.385 + 0.042 * index, 0.985, colour)
    return as_picture(as_planes(srgb_table(255)[np.asarray(image)]))


def pointing(size: Size, frame: int) -> Picture:
    """A pointer that crosses the dark part of the desktop, and comes back."""
    planes, way = as_planes(desktop(size)).copy(), 1 - abs(2 * frame / FRAMES - 1)
    paint(planes, _pointer(size), round(size[0] * (0.25 + way / 2)), round(size[1] * 0.76))
    return as_picture(planes)


def subtitles(size: Size, frame: int) -> Picture:
    """White words that stay, over hills at dusk that pan a whole width."""
    planes = np.roll(_hills(size, 0.35), -round(size[0] * frame / FRAMES), axis=2)
    words = _subtitle(size, frame * len(_SUBTITLES) // FRAMES)
    paint(planes, words, (size[0] - words.shape[2]) // 2, size[1] * 7 // 8 - words.shape[1] // 2)
    return as_picture(planes)


def stars(size: Size, frame: int) -> Picture:
    """Points of light on black, which drift round a circle 1/8 of the width across."""
    angle, radius = math.tau * frame / FRAMES, size[0] / 16
    drift = round(radius * math.sin(angle)), round(radius * (1 - math.cos(angle)))
    return as_picture(np.roll(_stars(size), drift, axis=(2, 1)))


def cut(size: Size, frame: int) -> Picture:
    """The desktop for half a second, and then the hills by day."""
    return desktop(size) if frame < FRAMES // 4 else as_picture(_hills(size, 1.0))


@lru_cache(maxsize=1)
def _pointer(size: Size) -> Rgba:
    return shape("pointer", max(6, min(size) // 32), size)


@lru_cache(maxsize=2)
def _subtitle(size: Size, number: int) -> Rgba:
    return line(_SUBTITLES[number], max(1, min(size[0] * 3 // 4, 2 * size[1])), size)


@lru_cache(maxsize=1)
def _hills(size: Size, daylight: float) -> Planes:
    """Its left edge joins its right."""
    width, height = size
    x, y = (np.arange(width) + 0.5) / width, (np.arange(height)[:, None] + 0.5) / height
    zenith, horizon = np.array([(0.10, 0.25, 0.75), (1.0, 0.55, 0.22)])[..., None, None]
    sky = zenith + (horizon - zenith) * np.minimum(y / 0.5, 1) ** 2
    planes = np.repeat(sky.astype(np.float32), width, axis=2)
    waves = np.arange(1, 25)[:, None]
    grounds = (0.22, 0.20, 0.34), (0.30, 0.13, 0.06), (0.05, 0.17, 0.04), (0.02, 0.05, 0.03)
    for index, (colour, phases) in enumerate(zip(grounds, _random(1, (4, 24, 1)), strict=True)):
        ridge = (np.sin(math.tau * (waves * x + phases)) / waves**1.3).sum(axis=0)
        depth = (y - 0.42 - 0.13 * index - 0.05 * ridge).astype(np.float32)
        ground = np.array(colour, np.float32)[:, None, None] * (1 + 0.25 * np.sin(70 * depth))
        planes += np.clip(depth * height + 0.5, 0, 1) * (ground - planes)
    return planes * np.float32(daylight)


@lru_cache(maxsize=1)
def _stars(size: Size) -> Planes:
    planes = np.zeros((3, size[1], size[0]), np.float32)
    tints = np.array([(1, 1, 1, 1), (1, 0.6, 0.3, 1), (0.5, 0.7, 1, 1)], np.float32)
    for index, (x, y, level) in enumerate(_random(2, (90, 3)).tolist()):
        star = shape("disc", max(1, round(size[0] / 200 * level)), size)
        star *= tints[index % 3, :, None, None]
        star[:3] *= min(1, 0.1 + 1.2 * level**2)
        paint(planes, star, int(x * size[0]), int(y * size[1]))
    return planes


def _random(seed: int, counts: tuple[int, ...]) -> Floats:
    # NumPy promises that a bit generator's raw stream never changes.
    return np.random.PCG64(seed).random_raw(counts) / 2.0**64
