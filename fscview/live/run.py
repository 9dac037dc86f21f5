"""Running the presenter from another process. Nothing here loads Qt or OpenGL."""

import itertools
import math
import os
import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self

from fscview.errors import FlickerRefused as FlickerRefused
from fscview.errors import FscviewError, HardwareError, InputError
from fscview.live import process
from fscview.live.messages import (
    Closed,
    Event,
    Finished,
    Keyboard,
    Loaded,
    Logged,
    Markers,
    Message,
    Moment,
    Order,
    Pointer,
    Quit,
    Screen,
    Setup,
    Share,
    Stalled,
    Start,
    Stop,
    Style,
)
from fscview.live.packing import pictures_per_refresh
from fscview.safety import Pace
from fscview.system.child import start_child
from fscview.system.display import has_display

# A show needs the kernels, which can load while the window opens.
if TYPE_CHECKING:
    from fscview.live.pane import Pane
    from fscview.live.show import Show

_START_TIMEOUT_S = 40.0
_QUIT_TIMEOUT_S = 2.0


class ClosedByUser(FscviewError):
    """The presenter was closed, by Escape or by the program, before it could do this."""

    exit_status = 0


class Presenter:
    """A full-screen window in a process of its own. It is black until something is played.

    `on_event` is called on a background thread, and must not block. `Closed` always comes last.

    refresh_hz: the user's word for the screen's rate, where the system misreports it.
    pack: a projector's mode in which each refresh holds several pictures.
    markers: is called once in the presenter's process, and gives what sends a style's codes.
    has_keyboard: while this is False, anything that flashes is paused.
    """

    def __init__(
        self,
        screen: int = 0,
        backlight_screen: int | None = None,
        on_event: Callable[[Event], None] = lambda event: None,
        refresh_hz: float | None = None,
        pack: str | None = None,
        markers: Callable[[], Markers] | None = None,
    ) -> None:
        packed = pictures_per_refresh(pack)
        if packed > 1 and backlight_screen is not None:
            raise InputError("--pack is for a projector, which has no --backlight-screen.")
        if refresh_hz is not None and not 0 < refresh_hz < math.inf:
            raise InputError(f"--refresh-hz must be a number above 0, not {refresh_hz:g}.")
        if not has_display():
            raise HardwareError(
                "There is no display to show fields on. `fscview render` writes them to a file."
            )
        if screen == backlight_screen:
            raise InputError("The backlight needs a screen other than the one that shows the LC.")
        self.closed: Closed | None = None
        self.has_keyboard = True
        self._killed = False
        self._on_event = on_event
        self._screen: Screen | None = None
        self._answered = threading.Event()
        self._lock, self._sending = threading.Lock(), threading.Lock()
        self._numbers = itertools.count(1)
        self._shows: dict[int, Show] = {}
        self._pointer: tuple[float, float] | None = None
        self._pace = Pace()
        # Drivers chatter on stderr. Whatever matters comes up the pipe.
        quiet = not os.environ.get("FSCVIEW_TRACEBACK")
        self.process, self._pipe = start_child(process.__name__, quiet)
        self._order(Setup(screen, backlight_screen, refresh_hz, packed, markers))
        self._listener = threading.Thread(target=self._listen, name="presenter", daemon=True)
        self._listener.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def screen(self) -> Screen:
        """Wait until the screen has been measured, which takes a second or two."""
        if not self._answered.wait(_START_TIMEOUT_S):
            raise HardwareError("The screen does not refresh. It may be asleep, locked or hidden.")
        if self._screen is None:
            raise self._why_closed()
        return self._screen

    def play(self, panes: Sequence[Pane] = (), style: Style | None = None, **how: Any) -> Show:
        """Make a show ready, and start it."""
        return self.start(self.ready(panes, style, **how))

    def ready(
        self,
        panes: Sequence[Pane] = (),
        style: Style | None = None,
        *,
        others: Sequence[Sequence[Pane]] = (),
        keys: bool = False,
        pad: bool = False,
        white: float | None = None,
        keep_time: bool = False,
        progress: Callable[[float, str], None] = lambda share, label: None,
    ) -> Show:
        """Prepare a show of panes side by side, matched in luminance. Then start or stop it.

        It solves the first frames, so keep it off an interface's thread. If the guard refuses,
        whatever was playing plays on.

        others: more lists of panes, which Tab goes through.
        keys: the keys of `steering` act on it.
        pad: add black fields until the panes' frame rates are equal.
        white: dim white to this share of the monitor's steady white, if it is brighter.
        keep_time: carry the motion or video on from where the show now playing has got to. Without
            it, a slow scheme's frames are first solved ahead, and `progress` is told of that.
        """
        from fscview.live.plan import plan_show
        from fscview.live.show import Show
        from fscview.live.steering import Steering

        screen, style = self.screen(), style or Style()
        if keep_time and not style.accept_flicker:  # a wait in `start` would take the motion back
            time.sleep(self._pace.wait_s(time.perf_counter()))
        with self._lock:
            started = [show for show in self._shows.values() if show.is_started and show.producers]
            start_s = started[-1].producers[-1].time_s if keep_time and started else 0.0
        plans = plan_show([panes, *others], screen, style, pad, white, start_s)
        number = next(self._numbers)
        show = Show(
            number, plans, screen, style, self._order, self._on_event, lambda: self._pointer
        )
        show.steering = Steering(show, keys) if panes else None
        try:
            load = show.prepare(start_s, progress, hurry=keep_time)
            with self._lock:
                self._check_open()
                self._shows[number] = show
            self._order(load)
            while not show.loaded.wait(0.2):  # Windows does not interrupt a long wait for Ctrl-C
                pass
            self._check_open()
        except BaseException:
            self.stop(show)
            show.close()
            raise
        return show

    def start(self, show: Show, seconds: float | None = None, onset_code: int = 0) -> Show:
        """Show it from the next frame boundary. What is given here overrides its style.

        Shows that could flash by coming and going are held to the pace of any other control.
        """
        if show.is_bright and not show.style.accept_flicker:
            time.sleep(self._pace.wait_s(time.perf_counter()))
            self._pace.changed(time.perf_counter())
        with self._lock:
            self._check_open()
            assert show.number in self._shows and not show.is_started, "a show is shown once"
            show.is_started = True
            show.begin()
        style = show.style
        self._order(Start(show.number, seconds or style.seconds, onset_code or style.onset_code))
        if show.error is not None:
            self.stop(show)
        return show

    def stop(self, show: Show) -> None:
        """End a show at its next frame boundary, leaving black, or drop one that is only ready."""
        with self._lock:
            dropped = None if show.is_started else self._shows.pop(show.number, None)
        self._order(Stop(show.number))
        if dropped:
            show.close()

    def share_keyboard(self, has_keyboard: bool) -> None:
        """Say whether another window of ours has the keyboard. Escape there must end the show."""
        self._order(Share(has_keyboard))

    def close(self) -> None:
        asking = threading.Thread(target=self._order, args=(Quit(),), daemon=True)
        asking.start()  # a hung presenter can block the pipe, and must still be killed
        try:
            with suppress(subprocess.TimeoutExpired):
                # Until the screen has been measured it reads no orders, and has nothing to report.
                self.process.wait(_QUIT_TIMEOUT_S if self._answered.is_set() else 0)
        finally:
            self._killed = self.process.poll() is None
            self.process.kill()
            self.process.wait()
        asking.join()
        self._listener.join()
        self._pipe.close()

    def _order(self, order: Order | Setup) -> None:
        with self._sending, suppress(OSError):
            self._pipe.send(order)

    def _listen(self) -> None:
        while self.closed is None:
            try:
                message = self._pipe.recv()
            except EOFError, OSError:
                problem = "The presenter stopped unexpectedly. Check the graphics driver."
                message = Closed(None if self._killed else problem)
            if event := self._hear(message):
                self._on_event(event)

    def _hear(self, message: Message) -> Event | None:
        if isinstance(message, Loaded | Logged | Moment | Stalled | Finished):
            if (show := self._shows.get(message.number)) is None:
                return None
            try:
                event = show.hear(message)
            except Exception as error:  # this thread must outlive it, or nothing would ever end
                event = None
                show.fail(error)
            if isinstance(message, Finished):
                with self._lock:
                    del self._shows[message.number]
                show.close()
            return event
        if isinstance(message, Pointer):
            self._pointer = message.place
            return None
        if isinstance(message, Screen):
            self._screen = message
            self._answered.set()
        elif isinstance(message, Keyboard):
            self.has_keyboard = message.ours
        elif isinstance(message, Closed):
            with self._lock:
                self.closed, shows, self._shows = message, self._shows.values(), {}
            self._answered.set()
            for show in shows:
                show.error = show.error or self._why_closed()
                show.close()
        return message

    def _check_open(self) -> None:
        if self.closed is not None:
            raise self._why_closed()

    def _why_closed(self) -> FscviewError:
        if self.closed is None or self.closed.problem is None:
            return ClosedByUser("The live window was closed.")
        return (InputError if self.closed.bad_input else HardwareError)(self.closed.problem)
