"""Painting marks and captions. Text is plain, in the system's fonts, and shrinks until it fits."""

import math
import sys
from dataclasses import dataclass
from functools import cache

import numpy as np
from PySide6.QtCore import QCoreApplication, QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QGuiApplication, QImage, QPainter

from fscview.compute.arrays import Size
from fscview.live.messages import Overlay
from fscview.stimuli.shapes import mark

BRIGHT, PLAIN, DIM, AMBER = "#f0f0f0", "#c8c8c8", "#909090", "#f0b850"

_SMALLEST_PX = 6
_MARK_CODE = 150


@dataclass(frozen=True)
class Text:
    """`top`, `bottom` and `height`, the letters' own, are shares of the screen's height.

    across: its left and right edges, as shares of the width.
    as_list: the lines share a left edge, and are centred as one block.
    """

    words: str
    top: float
    bottom: float
    height: float = 0.035
    colour: str = PLAIN
    across: tuple[float, float] = (0.08, 0.92)
    bold: bool = False
    as_list: bool = False


@dataclass(frozen=True)
class Cross:
    """Where to look, in pixels from the screen's centre, and when. It is steady."""

    right_px: float = 0.0
    down_px: float = 0.0
    span_s: tuple[float, float] = (0.0, math.inf)


@cache
def load_fonts() -> QCoreApplication:
    """Fonts need an application. Call this before the window opens, or it may take the focus."""
    # Only on Linux does Qt's windowless platform find the system's fonts.
    platform = ["-platform", "offscreen"] if sys.platform == "linux" else []
    return QGuiApplication.instance() or QGuiApplication(["fscview", *platform])


def paint(text: Text | Cross, screen: Size) -> Overlay | None:
    """None where there is nothing to see."""
    if isinstance(text, Cross):
        return _cross(text, screen)
    load_fonts()
    left, right = (round(share * screen[0]) for share in text.across)
    top, bottom = round(text.top * screen[1]), round(text.bottom * screen[1])
    box = QRect(0, 0, max(1, right - left), max(1, bottom - top))
    font, flags, used = _fitted(text, box, round(text.height * screen[1]))
    image = QImage(box.size(), QImage.Format.Format_RGBA8888)
    image.fill(Qt.GlobalColor.transparent)
    painter = QPainter(image)
    painter.setFont(font)
    painter.setPen(QColor(text.colour))
    indent = max(0, box.width() - used.width()) // 2 if text.as_list else 0
    painter.drawText(box.translated(indent, 0), flags, text.words)
    painter.end()
    rgba = np.frombuffer(image.constBits(), np.uint8).reshape(box.height(), box.width(), 4)
    # The presenter blends every pixel of a caption at every refresh, so the margins are cut off.
    rows, columns = (np.flatnonzero(rgba[..., 3].any(axis=axis)) for axis in (1, 0))
    if not rows.size:
        return None
    inked = rgba[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1].copy()
    return Overlay(inked, left + int(columns[0]), top + int(rows[0]))


def _cross(cross: Cross, screen: Size) -> Overlay:
    planes = mark(max(4, screen[1] // 100))
    rgba = (np.moveaxis(planes, 0, 2) * ([_MARK_CODE] * 3 + [255])).round().astype(np.uint8, "C")
    left = round((screen[0] - rgba.shape[1]) / 2 + cross.right_px)
    top = round((screen[1] - rgba.shape[0]) / 2 + cross.down_px)
    return Overlay(rgba, left, top, cross.span_s)


def _fitted(text: Text, box: QRect, size_px: int) -> tuple[QFont, int, QRect]:
    across = Qt.AlignmentFlag.AlignLeft if text.as_list else Qt.AlignmentFlag.AlignHCenter
    flags = (across | Qt.AlignmentFlag.AlignVCenter).value | Qt.TextFlag.TextWordWrap.value
    font = QFont(QGuiApplication.font())
    font.setBold(text.bold)
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)  # which has fringes of its own
    size_px = max(size_px, 10)
    while True:
        font.setPixelSize(size_px)
        used = QFontMetrics(font).boundingRect(box, flags, text.words)
        if used.width() <= box.width() and used.height() <= box.height():
            return font, flags, used
        if size_px <= _SMALLEST_PX:
            return font, flags | Qt.TextFlag.TextWrapAnywhere.value, used
        size_px = max(_SMALLEST_PX, min(size_px - 1, round(size_px * 0.95)))
