"""Small widgets that the workbench uses everywhere. Their text is never read as markup."""

from collections.abc import Callable
from html import escape
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QLabel, QLayout, QPushButton, QScrollArea, QSizePolicy, QWidget

if TYPE_CHECKING:
    from fscview.compute.arrays import Bytes


_SMALL = 0.9


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """`role` picks a rule of the style sheet."""
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    made.setProperty("role", role)
    if role in ("hint", "heading"):
        font = made.font()
        font.setPointSizeF(font.pointSizeF() * _SMALL)
        made.setFont(font)
    return made


def button(text: str, pressed: Callable[[], object], role: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setProperty("role", role)
    made.clicked.connect(lambda: pressed())
    return made


def named[Widget: QWidget](widget: Widget, name: str) -> Widget:
    """The name is for screen readers."""
    widget.setAccessibleName(name)
    return widget


def spaced[Layout: QLayout](
    layout: Layout, spacing: int, margins: tuple[int, int, int, int] = (0, 0, 0, 0)
) -> Layout:
    layout.setSpacing(spacing)
    layout.setContentsMargins(*margins)
    return layout


def scrolled(page: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(page)
    return area


def tip(text: str) -> str:
    """A tool tip that wraps, and shows its text as it is."""
    return f"<p>{escape(text)}</p>"


def pixmap_of(pixels: Bytes) -> QPixmap:
    height, width, _ = pixels.shape
    image = QImage(pixels.tobytes(), width, height, 3 * width, QImage.Format.Format_RGB888)
    return QPixmap.fromImage(image.convertToFormat(QImage.Format.Format_RGB32))


class Line(QLabel):
    """One line that is cut short, and so never widens the window."""

    def __init__(self, text: str = "") -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def setText(self, text: str) -> None:
        super().setText(text)
        self.setToolTip(tip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        box = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, box.width())
        with QPainter(self) as painter:
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)
