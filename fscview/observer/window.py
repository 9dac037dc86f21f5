"""The presenter's window, driven one step at a time: show something, then wait for something."""

import queue
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import Any, Self

from fscview.colour.monitor import Monitor
from fscview.errors import HardwareError
from fscview.live.messages import (
    Caption,
    Closed,
    Ended,
    Event,
    Key,
    Keyboard,
    Overlay,
    Screen,
    Style,
)
from fscview.live.pane import Pane
from fscview.live.run import ClosedByUser, Presenter
from fscview.live.show import Show
from fscview.observer.keys import key_names
from fscview.observer.markers import opener
from fscview.observer.text import Cross, Text, load_fonts, paint

_POLL_S = 0.05


class Interrupted(Exception):
    """Another program took the keyboard."""


class Window:
    """Once Escape has closed it, whatever shows or waits raises `ClosedByUser`.

    monitor: for the shows that bring no Style of their own.
    left_work: it was closed during `meanwhile`, whose thread may still be running.
    """

    def __init__(
        self,
        screen: int = 0,
        monitor: Monitor | None = None,
        refresh_hz: float | None = None,
        pack: str | None = None,
        markers: str | None = None,
        backlight_screen: int | None = None,
    ) -> None:
        load_fonts()
        self._monitor = monitor
        self._paint = lru_cache(maxsize=32)(paint)
        self._events: queue.SimpleQueue[Event] = queue.SimpleQueue()
        self._on_watch = self._keyboard_left = self.left_work = False
        self.presenter = Presenter(
            screen,
            backlight_screen,
            on_event=self._hear,
            refresh_hz=refresh_hz,
            pack=pack,
            markers=None if markers is None else opener(markers),
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.presenter.close()

    @property
    def screen(self) -> Screen:
        return self.presenter.screen()

    @contextmanager
    def uninterrupted(self) -> Iterator[None]:
        """Within this, whatever waits raises `Interrupted` once the keyboard has been away."""
        self._keyboard_left = False
        self._on_watch = True
        try:
            yield
        finally:
            self._on_watch = False

    def meanwhile[Result](self, work: Callable[[], Result]) -> Result:
        """Do something long on another thread, so that Escape need not wait for it."""
        return self.result(in_background(work))

    def result[Result](self, work: Future[Result]) -> Result:
        self.await_end(work)
        return work.result()

    def await_end[Result](self, work: Future[Result]) -> None:
        while not wait([work], _POLL_S).done:
            if closed := self.presenter.closed:
                self.left_work = True
                raise _why(closed)

    def paint(self, thing: Text | Cross) -> Overlay | None:
        return self._paint(thing, self.screen.size)

    def show(
        self,
        over: Sequence[Text | Cross] = (),
        panes: Sequence[Pane] = (),
        seconds: float | None = None,
    ) -> Show:
        return self.begin(self.ready(over, panes), seconds)

    def ready(
        self,
        over: Sequence[Text | Cross] = (),
        panes: Sequence[Pane] = (),
        style: Style | None = None,
        **how: Any,
    ) -> Show:
        """`how` is as for `Presenter.ready`."""
        overlays = tuple(filter(None, map(self.paint, over)))
        style = replace(style or Style(monitor=self._monitor), overlays=overlays)
        return self.meanwhile(lambda: self.presenter.ready(panes, style, **how))

    def begin(self, show: Show, seconds: float | None = None, marker: int = 0) -> Show:
        return self.presenter.start(show, seconds=seconds, onset_code=marker)

    def caption(self, show: Show, texts: Sequence[Text]) -> None:
        """Put words over a running show, in place of the last that were put there."""
        show.order(Caption(show.number, tuple(filter(None, map(self.paint, texts)))))

    def drop(self, show: Show) -> None:
        self.presenter.stop(show)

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
            raise _why(event)

    def key(
        self,
        names: Collection[str] | None,
        since_s: float,
        during: Show | None = None,
        until_s: float | None = None,
    ) -> Key | None:
        """The first of these keys, or of any, after `since_s`. None if `during` or the time ends.

        It has the name that it was asked for by.
        """
        typed = key_names(names or ())
        while event := self.event(until_s):
            if isinstance(event, Key) and event.time_s >= since_s:
                if names is None and (event.name or event.marked):
                    return replace(event, name=event.marked or event.name)
                if name := event.among(typed):
                    return replace(event, name=typed[name])
            if during and isinstance(event, Ended) and event.number == during.number:
                break
        return None

    def ask(self, texts: Sequence[Text], names: Collection[str]) -> Key:
        """Show a page until one of these keys is pressed."""
        since_s = time.perf_counter()
        self.show(texts)
        key = self.key(names, since_s)
        assert key is not None
        return key

    def watch(self, show: Show, stop: bool = False) -> Ended:
        """Wait for a show to end, or end it."""
        if stop:
            self.presenter.stop(show)
        while (ended := show.wait(_POLL_S)) is None:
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
        if self._on_watch and (self._keyboard_left or not self.presenter.has_keyboard):
            raise Interrupted


def in_background[Result](work: Callable[[], Result]) -> Future[Result]:
    """On a thread that, unlike an executor's, Python does not wait for at exit."""
    result: Future[Result] = Future()

    def run() -> None:
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)

    threading.Thread(target=run, name="working", daemon=True).start()
    return result


def _why(closed: Closed) -> Exception:
    return HardwareError(closed.problem) if closed.problem else ClosedByUser("Stopped.")
