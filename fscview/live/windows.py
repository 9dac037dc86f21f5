"""The presenter's full-screen windows."""

import time
from collections.abc import Callable
from functools import cached_property

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import (
    QCloseEvent,
    QFont,
    QFontMetrics,
    QImage,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QOpenGLContext,
    QPainter,
    QScreen,
    QWindow,
)
from PySide6.QtOpenGL import QOpenGLWindow

from fscview.compute.arrays import Size
from fscview.gl.qt_context import create_context, surface_format
from fscview.live.messages import Key, Overlay
from fscview.system.desktop import Desktop, buffer_size
from fscview.system.keyboard import marking


class FrontWindow(QOpenGLWindow):
    """Repaints as soon as each swap is done, so that the monitor sets the pace."""

    def __init__(self, paint: Callable[[], None], press: Callable[[Key], None]) -> None:
        super().__init__()
        self.pointer: tuple[float, float] | None = None
        self.setFormat(surface_format())
        self._paint, self._press = paint, press

    @cached_property
    def desktop(self) -> Desktop:
        """First use it while painting."""
        return Desktop(self)

    def paintGL(self) -> None:
        self._paint()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        name = QKeySequence(event.key()).toString(QKeySequence.SequenceFormat.PortableText)
        # A key that is held down may turn a setting, but must not answer trial after trial.
        if event.isAutoRepeat() and name not in ("Up", "Down"):
            return
        if Qt.Key.Key_Dead_Grave <= event.key() <= Qt.Key.Key_Dead_Longsolidusoverlay:
            name = ""
        on_keypad = bool(event.modifiers() & Qt.KeyboardModifier.KeypadModifier)
        marked = marking(name, event.nativeScanCode(), event.nativeVirtualKey(), on_keypad)
        self._press(Key(name, time.perf_counter(), marked))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.requestActivate()
        self._press(Key("Click", time.perf_counter()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.point_at(event.position())

    def point_at(self, place: QPointF) -> None:
        self.pointer = place.x() / max(1, self.width()), place.y() / max(1, self.height())

    def closeEvent(self, event: QCloseEvent) -> None:
        self._press(Key("Esc", time.perf_counter()))
        event.ignore()

    def select(self) -> None:
        if QOpenGLContext.currentContext() is not self.context():
            self.makeCurrent()

    def framebuffer(self) -> tuple[int, Size]:
        return self.defaultFramebufferObject(), self.desktop.pixels()

    def spare_rows(self) -> int:
        return buffer_size(self)[1] - self.desktop.pixels()[1]

    def present(self) -> None:
        """Qt swaps this window when `paintGL` returns. The drawing need not wait for that."""
        self.context().functions().glFlush()


class RearWindow(QWindow):
    """Swapped by hand just before the front window, and never waits for its own monitor."""

    def __init__(self, front: FrontWindow) -> None:
        super().__init__()
        self.setSurfaceType(QWindow.SurfaceType.OpenGLSurface)
        self.setFormat(surface_format(swap_interval=0))
        self._front = front
        self._context = create_context(swap_interval=0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self._front.keyPressEvent(event)

    def select(self) -> None:
        self._context.makeCurrent(self)

    def framebuffer(self) -> tuple[int, Size]:
        return self._context.defaultFramebufferObject(), buffer_size(self)

    def spare_rows(self) -> int:
        return 0

    def present(self) -> None:
        if self.isExposed():
            self._context.swapBuffers(self)


def fill_screen(window: QWindow, screen: QScreen) -> None:
    window.setTitle("fscview live")
    window.setCursor(Qt.CursorShape.BlankCursor)
    window.setScreen(screen)
    window.setGeometry(screen.geometry())
    window.showFullScreen()
    window.requestActivate()


def caption(words: str, screen: Size) -> Overlay:
    """A line of grey on black, at the top of the screen."""
    font = QFont()
    font.setPixelSize(max(10, screen[1] // 40))
    size = QFontMetrics(font).size(0, f" {words} ")
    image = QImage(size, QImage.Format.Format_RGBA8888)
    image.fill(Qt.GlobalColor.black)
    with QPainter(image) as painter:
        painter.setFont(font)
        painter.setPen(Qt.GlobalColor.lightGray)
        painter.drawText(image.rect(), Qt.AlignmentFlag.AlignCenter, words)
    rgba = np.array(image.constBits(), np.uint8).reshape(size.height(), size.width(), 4)
    return Overlay(rgba, max(0, (screen[0] - size.width()) // 2))
