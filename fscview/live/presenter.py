"""The presenter's event loop: joins the windows, the Player and the pipe to its parent."""

import gc
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NoReturn

from PySide6.QtCore import QTimer
from PySide6.QtGui import QCursor, QGuiApplication, QScreen

from fscview.compute.arrays import Size
from fscview.errors import InputError
from fscview.gl.binding import bind_opengl
from fscview.gl.qt_context import create_context
from fscview.live.focus import Focus
from fscview.live.layout import areas
from fscview.live.messages import (
    Cause,
    Closed,
    Key,
    Keyboard,
    Message,
    Order,
    Overlay,
    Pointer,
    Quit,
    Screen,
    Setup,
    Share,
    Style,
)
from fscview.live.player import Player
from fscview.live.playhead import Stage
from fscview.live.probe import RefreshProbe
from fscview.live.refresh import Refresh
from fscview.live.windows import FrontWindow, RearWindow, caption, fill_screen
from fscview.system.desktop import (
    compositor_paces,
    is_foreground,
    opens_unfocused,
    use_device_pixels,
)

_STALLED_S = 0.5
_PAUSED = "Paused. Click here to go on."


class PresenterLoop:
    """`receive` gives the next order if one is waiting. `leave` ends the process."""

    def __init__(
        self,
        setup: Setup,
        receive: Callable[[], Order | None],
        send: Callable[[Message], None],
        leave: Callable[[Closed], NoReturn],
    ) -> None:
        self._receive, self._send, self._leave = receive, send, leave
        self._markers = setup.open_markers() if setup.open_markers else None
        use_device_pixels()
        self._app = QGuiApplication(["fscview"])
        self._setup = setup
        screens = setup.screen, setup.backlight_screen
        self._screens = [_screen(index) for index in screens if index is not None]
        create_context()
        bind_opengl(egl=self._app.platformName() != "xcb")
        others_hz = [each.refreshRate() for each in self._app.screens()]
        self._probe = RefreshProbe(
            others_hz.pop(setup.screen), setup.stated_hz, others_hz, compositor_paces()
        )
        self._focus = Focus(opens_unfocused())
        self._stages: list[Stage] = []
        self._player: Player | None = None
        self._renderer = ""
        self._swaps = 0
        self._pointer: tuple[float, float] | None = None
        self._last_swap_s = self._woken_s = self._painted_s = self._idle_since_s = (
            time.perf_counter()
        )
        # On Wayland and macOS a swap may return at once, and Qt waits for the refresh before it
        # repaints. Then the repaint tells the time, and the wait can be spent on the next field.
        self._waits_to_paint = False
        self._paint_wait_share = 0.0
        self._drawn_ahead_at: Size | None = None

        self._front = FrontWindow(self._paint, self._press)
        self._front.frameSwapped.connect(self._swapped)
        self._rear = None if setup.backlight_screen is None else RearWindow(self._front)
        if self._rear is not None:
            fill_screen(self._rear, self._screens[1])
        fill_screen(self._front, self._screens[0])
        self._app.screenRemoved.connect(self._screen_removed)
        self._screens[0].refreshRateChanged.connect(self._rate_changed)
        self._watchdog = QTimer(interval=50)
        self._watchdog.timeout.connect(self._mind_keyboard)
        self._watchdog.timeout.connect(self._mind_stall)
        self._watchdog.start()

    def run(self) -> None:
        self._app.exec()

    def close(self, cause: Cause, reason: str, problem: bool = False) -> NoReturn:
        if self._player is not None:
            self._player.end(cause, reason)
            self._player.flush()
        self._leave(Closed(reason if problem else None))

    def _paint(self) -> None:
        self._woken_s = time.perf_counter()
        if not self._stages:
            self._set_stages()
        self._tell_of_pointer()
        self._desktop.before_swap(self._swaps + 1)
        if self._player is None:
            for stage in self._stages:
                stage.rest()
            since_s = self._woken_s if self._waits_to_paint else self._last_swap_s
            time.sleep(max(0, since_s + self._probe.delay_s - time.perf_counter()))
        elif self._drawn_ahead_at != self._desktop.pixels():
            self._draw(self._player)
        self._painted_s = time.perf_counter()

    def _draw(self, player: Player) -> None:
        if player.between_frames:
            self._obey(player)
        player.judge(self._last_swap_s)
        player.draw()

    def _swapped(self) -> None:
        now_s = time.perf_counter()
        # Which call waits can change during a run. Where it is the swap, drawing ahead is harmless.
        waited_to_paint = self._woken_s - self._idle_since_s > now_s - self._painted_s
        self._paint_wait_share += (waited_to_paint - self._paint_wait_share) / 8
        self._waits_to_paint |= self._paint_wait_share > 0.8
        now_s = self._last_swap_s = self._woken_s if self._waits_to_paint else now_s
        self._swaps += 1
        shown = self._desktop.shown()
        if self._player is not None:
            self._player.swapped(now_s, shown)
            # A rear window is swapped as it is drawn, and would run a refresh ahead.
            if self._waits_to_paint and self._rear is None:
                self._draw(self._player)
                self._drawn_ahead_at = self._desktop.pixels()
        elif refresh := self._probe.swapped(now_s, shown):
            refresh = replace(
                refresh, hz=refresh.hz * self._setup.packed, packed=self._setup.packed
            )
            pausing = cache(self._caption)
            self._player = Player(
                self._stages_for, self._send, refresh, self._swaps, pausing, self._markers
            )
            self._player.has_keyboard = self._focus.ours
            self._tell_of_pointer(first=True)
            self._send(self._describe(refresh))
        self._front.update()
        self._idle_since_s = time.perf_counter()

    def _set_stages(self) -> None:
        # PyOpenGL may be imported only after its platform is chosen.
        from fscview.gl.programs import Programs, renderer_name
        from fscview.live.stage import GlStage, Surface

        windows: list[Surface] = [self._rear, self._front] if self._rear else [self._front]
        programs = {}
        for window in windows:
            window.select()
            programs[window] = Programs()

        def stages_for(style: Style) -> list[Stage]:
            packed = self._setup.packed > 1
            return [
                GlStage(window, own, style, rear=window is self._rear, quadrants=packed)
                for window, own in programs.items()
            ]

        self._stages_for, self._stages = stages_for, stages_for(Style())
        self._renderer = renderer_name()
        self._desktop = self._front.desktop
        # A full collection takes several refreshes. What exists now is never looked at again.
        gc.collect()
        gc.freeze()

    def _obey(self, player: Player) -> None:
        while order := self._receive():
            if isinstance(order, Quit):
                self.close("stopped", "The run was stopped.")
            elif isinstance(order, Share):
                self._focus.shared = order.has_keyboard
            else:
                player.obey(order)

    def _tell_of_pointer(self, first: bool = False) -> None:
        # Wayland says where it is only when it moves.
        if first and self._front.pointer is None and not compositor_paces():
            self._front.point_at(self._front.mapFromGlobal(QCursor.pos()).toPointF())
        if (pointer := self._front.pointer) and pointer != self._pointer:
            self._pointer = pointer
            self._send(Pointer(pointer))

    def _caption(self) -> Overlay:
        return caption(_PAUSED, self._size())

    def _size(self) -> Size:
        return areas(self._desktop.pixels(), self._setup.packed > 1)[0].size

    def _mind_keyboard(self) -> None:
        if not self._stages:
            return
        was_ours, active = self._focus.ours, self._app.focusWindow() is not None
        active = active and is_foreground()
        self._focus.look(time.perf_counter(), active, self._desktop.has_keyboard())
        if self._focus.ours != was_ours:
            self._send(Keyboard(self._focus.ours))
            if self._player is not None:
                self._player.has_keyboard = self._focus.ours

    def _rate_changed(self, hz: float) -> None:
        if self._player is not None:
            self._player.rate_reported(hz)

    def _mind_stall(self) -> None:
        """A hidden window gets no repaints, but must still answer its parent."""
        now_s = time.perf_counter()
        if now_s - self._last_swap_s < _STALLED_S:
            return
        if self._player is None:
            if isinstance(order := self._receive(), Share):
                self._focus.shared = order.has_keyboard
            elif order is not None:
                self._leave(Closed())
        elif not self._front.isExposed() or now_s - self._last_swap_s > 10 * _STALLED_S:
            self._drawn_ahead_at = None
            self._obey(self._player)
            self._player.judge(now_s, stalled=True)
            self._player.flush()

    def _press(self, key: Key) -> None:
        if self._player is not None and (key.name != "Click" or self._focus.ours):
            self._player.pressed(key.marked or key.name, key.time_s)
        if key.name == "Esc":
            self.close("escape", "Escape was pressed.")
        self._mind_keyboard()
        # The click that brings the keyboard back is no answer.
        if key.name != "Click" or self._focus.ours:
            self._send(key)

    def _screen_removed(self, screen: QScreen) -> None:
        if screen in self._screens:
            self.close("failed", "The monitor in use was disconnected.", problem=True)

    def _describe(self, refresh: Refresh) -> Screen:
        screen = self._front.screen()
        if screen is not self._screens[0]:
            reason = f"The desktop would not open a window on screen {self._setup.screen}."
            self.close("failed", reason, problem=True)
        return Screen(
            index=self._setup.screen,
            count=len(self._app.screens()),
            name=screen.name(),
            size=self._size(),
            size_mm=(screen.physicalSize().width(), screen.physicalSize().height()),
            scale=self._front.devicePixelRatio(),
            renderer=self._renderer,
            refresh=refresh,
            has_pointer=self._desktop.has_pointer(),
        )


def _screen(index: int) -> QScreen:
    screens = QGuiApplication.screens()
    if not 0 <= index < len(screens):
        known = ", ".join(f"{number} ({screen.name()})" for number, screen in enumerate(screens))
        raise InputError(f"There is no screen {index}. The screens are: {known}.")
    return screens[index]
