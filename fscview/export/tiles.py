"""Laying pictures out in a grid, each over its label."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from fscview.compute.arrays import Bytes
from fscview.files.fonts import width_px, write

_PAPER, _INK, _FAINT_INK = (38, 38, 38), (240, 240, 240), (175, 175, 175)
_NARROWEST_CELL_PX = 320


class Tile(NamedTuple):
    codes: Bytes
    label: str
    note: str = ""


def lay_out(tiles: Sequence[Tile], title: str = "", columns: int | None = None) -> Bytes:
    """Pictures keep their size. A long label takes more lines, and a long note is cut short."""
    columns = min(len(tiles), columns or (2 if len(tiles) == 4 else 3 if len(tiles) < 10 else 4))
    width = max(_NARROWEST_CELL_PX, *(tile.codes.shape[1] for tile in tiles))
    height = max(tile.codes.shape[0] for tile in tiles)
    text_px = max(14, width // 36)
    gap, line = text_px * 2 // 3, text_px * 4 // 3
    top = gap + (line + gap // 2 if title else 0)
    note_lines = max(len(tile.note.splitlines()) for tile in tiles)
    labels = [_broken(tile.label, text_px, width) for tile in tiles]
    label_lines = max(map(len, labels))
    cell = width + gap, height + gap * 3 // 2 + line * (label_lines + note_lines)
    rows = math.ceil(len(tiles) / columns)
    sheet = Image.new("RGB", (gap + columns * cell[0], top + rows * cell[1]), _PAPER)
    draw = ImageDraw.Draw(sheet)
    large, small = text_px, text_px * 6 // 7
    write(draw, (gap, gap), _fitted(title, large, sheet.width - 2 * gap), _INK, large)
    for index, tile in enumerate(tiles):
        x, y = gap + index % columns * cell[0], top + index // columns * cell[1]
        sheet.paste(Image.fromarray(tile.codes), (x, y))
        y += height + gap // 2
        for row, label in enumerate(labels[index]):
            write(draw, (x, y + row * line), _fitted(label, large, width), _INK, large)
        for row, note in enumerate(tile.note.splitlines(), label_lines):
            write(draw, (x, y + row * line), _fitted(note, small, width), _FAINT_INK, small)
    return np.array(sheet)


def shrunk(codes: Bytes, widest_px: int) -> Bytes:
    height, width, _ = codes.shape
    if width <= widest_px:
        return codes
    size = widest_px, max(1, round(height * widest_px / width))
    return np.array(Image.fromarray(codes).resize(size, Image.Resampling.LANCZOS))


def marked(codes: Bytes, x: float, y: float, side: float) -> Bytes:
    """With a frame round a square, which shows on any picture and leaves the square clear."""
    image, reach = Image.fromarray(codes), side / 2 + max(5, codes.shape[1] / 100)
    for ink, out in (("black", 1), ("white", 0)):
        corners = x - reach - out, y - reach - out, x + reach + out, y + reach + out
        ImageDraw.Draw(image).rectangle(corners, outline=ink, width=1 + 2 * out)
    return np.array(image)


def _broken(label: str, size_px: int, room_px: int) -> list[str]:
    """Into lines, between its parts."""
    lines: list[str] = []
    for part in re.split(r"(?<=[,·]) ", label[:600]):
        if lines and width_px(f"{lines[-1]} {part}", size_px) <= room_px:
            lines[-1] += f" {part}"
        else:
            lines.append(part)
    return lines


def _fitted(text: str, size_px: int, room_px: int) -> str:
    text = " ".join(text[:300].split())
    while width_px(text, size_px) > room_px:
        text = text[:-2] + "…"
    return text
