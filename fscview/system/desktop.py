"""What a full-screen window needs of the desktop, beyond what Qt offers."""

import ctypes
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QGuiApplication, QWindow
from wakepy import keep

from fscview.system.presentation import GlxTiming, Shown
from fscview.system.wayland import Wayland

_NUDGE_MS = 500
_SCALING = ("QT_SCALE_FACTOR", "QT_SCREEN_SCALE_FACTORS", "QT_FONT_DPI", "QT_USE_PHYSICAL_DPI")


def use_device_pixels() -> None:
    """Call it before Qt starts. A scaled window's size is rounded, and cannot be got back."""
    for name in _SCALING:
        os.environ.pop(name, None)
    os.environ["QT_ENABLE_HIGHDPI_SCALING"] = "0"


def buffer_size(window: QWindow) -> tuple[int, int]:
    """Qt rounds a half upward, as compositors do and Python does not."""
    size = window.size() * window.devicePixelRatio()
    return size.width(), size.height()


def compositor_paces() -> bool:
    """Whether the desktop calls for each picture, so that a driver's settings cannot tear it."""
    return _on("wayland")


def opens_unfocused() -> bool:
    """Whether a new window may be denied the keyboard, just for being on another screen."""
    return _on("wayland") and len(QGuiApplication.screens()) > 1


def is_foreground() -> bool:
    """Whether keys come to this process. Qt takes the focus even where Windows refused it."""
    if sys.platform != "win32":
        return True
    user, owner = ctypes.windll.user32, ctypes.c_ulong()
    user.GetForegroundWindow.restype = ctypes.c_void_p
    user.GetWindowThreadProcessId(ctypes.c_void_p(user.GetForegroundWindow()), ctypes.byref(owner))
    return owner.value == os.getpid()


class Desktop:
    """Keeps the screen saver off until the process ends. The window's context must be current."""

    def __init__(self, window: QWindow) -> None:
        self._window = window
        self._measured: object = None
        self._wayland: Wayland | None = None
        self._timing: Wayland | GlxTiming | None = None
        # A D-Bus service can take seconds to answer.
        threading.Thread(target=_stay_awake, name="awake", daemon=True).start()
        # Older versions of PySide do not give the connection, and a library may be absent.
        with suppress(AttributeError, OSError):
            native: Any = QGuiApplication.instance().nativeInterface()  # type: ignore[union-attr]
            if _on("xcb"):
                self._nudge(native.display())
                self._timing = GlxTiming()
            elif _on("wayland") and window.winId() > 0xFFFF:  # an address, and no serial number
                self._timing = self._wayland = Wayland(native.display(), window.winId())

    def has_keyboard(self) -> bool:
        """Whether one is plugged in. Only Wayland takes the focus away with the keyboard."""
        return self._wayland is None or self._wayland.has_keyboard()

    def has_pointer(self) -> bool:
        """Only Wayland says when there is none."""
        return self._wayland is None or self._wayland.has_pointer()

    def pixels(self) -> tuple[int, int]:
        """The part of the framebuffer to draw in, which meets the screen pixel for pixel."""
        window = self._window
        sizes = (window.width(), window.height()), buffer_size(window)
        if sizes != self._measured:
            self._measured, self._pixels = sizes, sizes[1]
            if self._wayland is not None:
                self._pixels = self._wayland.crop(window.screen().name(), *sizes)
        return self._pixels

    def before_swap(self, swap: int) -> None:
        if self._wayland is not None:
            self._wayland.follow(swap)

    def shown(self) -> Sequence[Shown]:
        """What has become of earlier swaps, as far as the platform says."""
        return self._timing.shown() if self._timing else ()

    def _nudge(self, display: int) -> None:
        """The X server has a screen saver of its own, which no D-Bus service controls."""
        reset = ctypes.CDLL("libX11.so.6").XResetScreenSaver
        self._timer = QTimer(interval=_NUDGE_MS)
        self._timer.timeout.connect(lambda: reset(ctypes.c_void_p(display)))
        self._timer.start()


def _on(platform: str) -> bool:
    return QGuiApplication.platformName().startswith(platform)


def _stay_awake() -> None:
    with suppress(Exception), keep.presenting(on_fail="pass"):
        threading.Event().wait()
