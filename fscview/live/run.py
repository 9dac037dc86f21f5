"""Running the presenter from another process. Nothing here loads Qt or OpenGL."""

import itertools
import math
import os
import subprocess
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from fscview.errors import FlickerRefused as FlickerRefused
from fscview.errors import FscviewError, HardwareError, InputError
from fscview.live import process
from fscview.live.guard import misfit, refusal
from fscview.live.messages import (
    Closed,
    Ended,
    Event,
    Keyboard,
    Order,
    Quit,
    Screen,
    Setup,
    Share,
    Start,
    Stop,
    Style,
)
from fscview.live.packing import pictures_per_refresh
from fscview.live.schedule import Track, plan, white_share
from fscview.system.child import start_child
from fscview.system.display import has_display

if TYPE_CHECKING:
    from fscview.live.pane import Feeder, Pane

_START_TIMEOUT_S = 40.0
_QUIT_TIMEOUT_S = 2.0


class ClosedByUser(FscviewError):
    """The presenter was closed, by Escape or by the program, before it could do this."""

    exit_status = 0


class Playback:
    """One show. `white_share` is its white, as a share of the monitor's steady white."""

    def __init__(self, number: int, tracks: Sequence[Track], feeders: Sequence["Feeder"]) -> None:
        self.number, self.tracks, self.feeders = number, tracks, feeders
        self.white_share = white_share(tracks)
        self.ended: Ended | None = None
        self.error: Exception | None = None
        self.over = threading.Event()

    def wait(self, timeout_s: float | None = None) -> Ended | None:
        """How it ended, or None if it has not. Raises what broke it, if anything did."""
        self.over.wait(timeout_s)
        if self.error is not None:
            raise self.error
        return self.ended


class Presenter:
    """A full-screen window in a process of its own. It is black until something is played.

    `on_event` is called on a background thread, and must not block. `Closed` always comes last.

    refresh_hz: the user's word for the screen's rate, where the system misreports it.
    pack: a projector's mode in which each refresh holds several pictures.
    has_keyboard: while this is False, anything that flashes is paused.
    """

    def __init__(
        self,
        screen: int = 0,
        backlight_screen: int | None = None,
        on_event: Callable[[Event], None] = lambda event: None,
        refresh_hz: float | None = None,
        pack: str | None = None,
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
        self._playing: dict[int, Playback] = {}
        self._waiting: dict[int, Start] = {}
        # Drivers chatter on stderr. Whatever matters comes up the pipe.
        quiet = not os.environ.get("FSCVIEW_TRACEBACK")
        self.process, self._pipe = start_child(process.__name__, quiet)
        self._order(Setup(screen, backlight_screen, refresh_hz, packed))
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

    def play(
        self, panes: Sequence["Pane"] = (), style: Style | None = None, **how: Any
    ) -> Playback:
        """Make a show ready, and start it."""
        return self.start(self.ready(panes, style, **how))

    def ready(
        self,
        panes: Sequence["Pane"] = (),
        style: Style | None = None,
        *,
        pad: bool = False,
        white: float | None = None,
        keep_time: bool = False,
        progress: Callable[[float, str], None] = lambda share, label: None,
    ) -> Playback:
        """Prepare a show of panes side by side, matched in luminance. Then start or stop it.

        It solves the first frame, so keep it off an interface's thread. If the guard refuses,
        whatever was playing plays on.

        pad: add black fields until the panes' frame rates are equal.
        white: dim white to this share of the monitor's steady white, if it is brighter.
        keep_time: carry the motion or video on from where the show now playing has got to. Without
            it, a slow scheme's frames are first solved ahead, and `progress` is told of that.
        """
        from fscview.live.pane import Feeder

        screen, style = self.screen(), style or Style()
        if contradiction := screen.refresh.contradiction:
            raise FlickerRefused(f"{contradiction} Check the monitor's mode, or leave it out.")
        with self._lock:
            started = [each for each in self._playing.values() if each.number not in self._waiting]
            playing = [feeder for playback in started for feeder in playback.feeders]
            start_s = playing[-1].time_s if keep_time and playing else 0.0
        feeders = [Feeder(pane, start_s) for pane in panes]
        tracks = plan([feeder.wanted for feeder in feeders], screen.refresh.hz, pad)
        if reason := misfit(tracks, screen.refresh):
            raise InputError(reason)
        if not style.accept_flicker and (reason := refusal(tracks, screen.refresh, screen.count)):
            raise FlickerRefused(reason)
        if white is not None and (dim := white / white_share(tracks)) < 1:
            tracks = tuple(replace(track, level=track.level * dim) for track in tracks)
        playback = Playback(next(self._numbers), tracks, feeders)

        def failed(error: Exception) -> None:
            playback.error = error
            self._order(Stop(playback.number))

        preparing = None if keep_time else progress
        try:
            feeds = tuple(
                feeder.open(
                    track,
                    screen.refresh.hz,
                    failed,
                    style=style,
                    renderer=screen.renderer,
                    preparing=preparing,
                )
                for feeder, track in zip(feeders, tracks, strict=True)
            )
            with self._lock:
                if self.closed is not None:
                    raise self._why_closed()
                self._playing[playback.number] = playback
                self._waiting[playback.number] = Start(playback.number, feeds, style)
        except BaseException:
            _finish(playback)
            raise
        return playback

    def start(self, playback: Playback) -> Playback:
        """Show it from the next frame boundary."""
        with self._lock:
            if self.closed is not None:
                raise self._why_closed()
            order = self._waiting.pop(playback.number)
        self._order(order)
        if playback.error is not None:
            self.stop(playback)
        return playback

    def stop(self, playback: Playback) -> None:
        """End a show at its next frame boundary, leaving black, or drop one that is only ready."""
        with self._lock:
            unstarted = self._waiting.pop(playback.number, None)
            dropped = unstarted and self._playing.pop(playback.number, None)
        if dropped:
            _finish(dropped)
        self._order(Stop(playback.number))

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
        event: Event | None = None
        while not isinstance(event, Closed):
            try:
                event = self._pipe.recv()
            except (EOFError, OSError):
                problem = "The presenter stopped unexpectedly. Check the graphics driver."
                event = Closed(None if self._killed else problem)
            assert event is not None
            over = []
            with self._lock:
                if isinstance(event, Screen):
                    self._screen = event
                elif isinstance(event, Keyboard):
                    self.has_keyboard = event.ours
                elif isinstance(event, Ended):
                    over = [self._playing.pop(event.number)]
                    over[0].ended = event
                elif isinstance(event, Closed):
                    self.closed = event
                    over, self._playing = list(self._playing.values()), {}
                    for playback in over:
                        playback.error = playback.error or self._why_closed()
            if isinstance(event, Screen | Closed):
                self._answered.set()
            for playback in over:
                _finish(playback)
            self._on_event(event)

    def _why_closed(self) -> FscviewError:
        if self.closed is None or self.closed.problem is None:
            return ClosedByUser("The live window was closed.")
        return (InputError if self.closed.bad_input else HardwareError)(self.closed.problem)


def _finish(playback: Playback) -> None:
    for feeder in playback.feeders:
        feeder.close()
    playback.over.set()
