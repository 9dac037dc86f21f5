"""The presenter's window, driven one step at a time: show something, then wait for something."""

import queue
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import Any, Self

from fscview.colour.monitor import Monitor
from fscview.errors import HardwareError
from fscview.live.messages import Closed, Ended, Event, Key, Keyboard, Screen, Style
from fscview.live.pane import Pane
from fscview.live.run import ClosedByUser, Playback, Presenter
from fscview.observer.text import Text, load_fonts, paint

CONTINUE_KEYS = ("Space", "Return", "Enter", "PgDown", "Right", "Click")

_POLL_S = 0.2


class Interrupted(Exception):
    """Another program took the keyboard."""


class Window:
    """Once Escape has closed it, whatever shows or waits raises `ClosedByUser`.

    It has no way to lift the flicker guard.
    """

    def __init__(
        self,
        screen: int = 0,
        monitor: Monitor | None = None,
        refresh_hz: float | None = None,
        pack: str | None = None,
    ) -> None:
        load_fonts()
        self._monitor = monitor
        self._paint = lru_cache(maxsize=32)(paint)
        self._events: queue.SimpleQueue[Event] = queue.SimpleQueue()
        self._on_watch = self._keyboard_left = False
        self._presenter = Presenter(screen, on_event=self._hear, refresh_hz=refresh_hz, pack=pack)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self._presenter.close()

    @property
    def screen(self) -> Screen:
        return self._presenter.screen()

    @contextmanager
    def uninterrupted(self) -> Iterator[None]:
        """Within this, whatever waits raises `Interrupted` once the keyboard has been away."""
        self._keyboard_left = False
        self._on_watch = True
        try:
            yield
        finally:
            self._on_watch = False

    def show(self, texts: Sequence[Text] = (), panes: Sequence[Pane] = (), **how: Any) -> Playback:
        return self.begin(self.ready(texts, panes, **how))

    def begin(self, playback: Playback) -> Playback:
        return self._presenter.start(playback)

    def drop(self, playback: Playback) -> None:
        self._presenter.stop(playback)

    def ready(
        self,
        texts: Sequence[Text] = (),
        panes: Sequence[Pane] = (),
        *,
        seconds: float | None = None,
        white: float | None = None,
        keep_time: bool = False,
    ) -> Playback:
        painted = (self._paint(text, self.screen.size) for text in texts)
        style = Style(seconds=seconds, monitor=self._monitor, overlays=tuple(filter(None, painted)))
        return self._presenter.ready(panes, style, white=white, keep_time=keep_time)

    def event(self, until_s: float | None = None) -> Event | None:
        """The next thing to happen, or None once `time.perf_counter` has reached `until_s`."""
        while True:
            self._check_keyboard()
            left_s = _POLL_S if until_s is None else until_s - time.perf_counter()
            try:
                # In short waits, because Windows does not interrupt one for Ctrl-C.
                event = self._events.get(timeout=max(0, min(left_s, _POLL_S)))
            except queue.Empty:
                if left_s <= 0:
                    return None
                continue
            if not isinstance(event, Closed):
                return event
            self._events.put(event)
            raise HardwareError(event.problem) if event.problem else ClosedByUser("Stopped.")

    def key(
        self, names: Collection[str], since_s: float, during: Playback | None = None
    ) -> Key | None:
        """The first of these keys to be pressed after `since_s`. None if `during` ends first."""
        while True:
            event = self.event()
            if isinstance(event, Key) and event.time_s >= since_s and (name := event.among(names)):
                return replace(event, name=name)
            if during and isinstance(event, Ended) and event.number == during.number:
                return None

    def ask(self, texts: Sequence[Text], names: Collection[str] = CONTINUE_KEYS) -> Key:
        """Show a page until one of these keys is pressed."""
        since_s = time.perf_counter()
        self.show(texts)
        key = self.key(names, since_s)
        assert key is not None
        return key

    def watch(self, playback: Playback, stop: bool = False) -> Ended:
        """Wait for a show to end, or end it."""
        if stop:
            self._presenter.stop(playback)
        while (ended := playback.wait(_POLL_S)) is None:
            self._check_keyboard()
        if ended.cause == "escape":
            raise ClosedByUser("Stopped.")
        if ended.cause == "failed":
            raise HardwareError(ended.report.stopped_because)
        self._keyboard_left |= ended.interrupted
        self._check_keyboard()
        return ended

    def _hear(self, event: Event) -> None:
        self._keyboard_left |= isinstance(event, Keyboard) and not event.ours
        self._events.put(event)

    def _check_keyboard(self) -> None:
        if self._on_watch and (self._keyboard_left or not self._presenter.has_keyboard):
            raise Interrupted
