"""`fscview.open_screen`: one window for a whole script, with its keys and times on one clock."""

import inspect
import json
import math
import os
import threading
import time
import weakref
from collections.abc import Iterable
from concurrent.futures import Future, wait
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any, Self

from fscview.compute.arrays import Picture
from fscview.drive import Drive
from fscview.errors import FlickerRefused, InputError, warn
from fscview.files.atomic import check_writable, write_text
from fscview.jobs.play import Playable
from fscview.jobs.play_function import PlayReport, play, split_options
from fscview.live.messages import Key
from fscview.live.packing import PACK_NOTICE
from fscview.live.run import ClosedByUser
from fscview.live.show import Show
from fscview.observer.markers import CUE_CODE
from fscview.observer.text import PLAIN, Text
from fscview.observer.window import Window, in_background
from fscview.study.conditions import srgb_of

_OF_THE_WINDOW = {"screen": 0, "refresh_hz": None, "pack": None, "backlight_screen": None}
# `show` waits this long for its stimulus to be ready again, so that a next `show` is as prompt.
_RELOAD_S = 1.0
_AT_ONCE_S = 0.1


class Prepared:
    """A stimulus that is solved and loaded. It may be shown any number of times."""

    def __init__(self, window: Window, playable: Playable, report: Path | None) -> None:
        self._window, self._playable, self._report = window, playable, report
        self._seconds = playable.style.seconds
        self._loaded: list[Future[Show]] = []
        weakref.finalize(self, _release, window, playable, self._loaded).atexit = False

    def _load(self, seconds: float | None) -> Future[Show]:
        """No more than `seconds` of it is solved ahead."""
        playable, presenter = self._playable, self._window.presenter
        playable.style = replace(playable.style, seconds=seconds, cue_code=CUE_CODE)
        self._loaded[:] = [in_background(lambda: playable.ready(presenter, lambda *_: None))]
        return self._loaded[0]


def _release(window: Window, playable: Playable, loaded: list[Future[Show]]) -> None:
    """On a thread of its own, since the collector may call this while a lock is held."""

    def release() -> None:
        for each in loaded:
            if each.exception() is None:
                window.drop(each.result())
        playable.close()

    if window.presenter.closed:
        playable.close()
    else:
        threading.Thread(target=release, name="releasing", daemon=True).start()


class ScriptWindow:
    """Escape closes it, and ends its `with` block quietly. Times are `time.perf_counter`'s.

    size: in pixels. refresh_hz: as measured. escaped: whether Escape ended the block.
    """

    def __init__(self, markers: str | None, options: dict[str, Any]) -> None:
        self._options, self.escaped = _OF_THE_WINDOW | options, False
        own: dict[str, Any] = {name: self._options[name] for name in _OF_THE_WINDOW}
        self._window = Window(markers=markers, **own)
        self._loading: Future[Show] | None = None
        try:
            self.size, self.refresh_hz = self._window.screen.size, self._window.screen.refresh.hz
        except ClosedByUser:  # the block's first call raises it again
            self.size, self.refresh_hz = (0, 0), 0.0
        except BaseException:
            self.close()
            raise
        self._since_s = self._returned_s = time.perf_counter()
        if own["pack"] is not None:
            warn(PACK_NOTICE)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: object, _traceback: object) -> bool:
        self.close()
        self.escaped = isinstance(error, ClosedByUser)
        return self.escaped

    def close(self) -> None:
        self._window.presenter.close()
        # Python cannot safely exit while a thread is compiling or solving.
        wait(filter(None, [self._loading]))

    def prepare(
        self, picture: str | os.PathLike[str] | Drive | Picture, **options: Any
    ) -> Prepared:
        """Solve a stimulus ahead. The keywords are those of `fscview.play`."""
        inspect.signature(play).bind(picture, **options)
        for name in _OF_THE_WINDOW.keys() & options.keys():
            if options[name] != self._options[name]:
                raise InputError(f"{name} belongs to the window, so give it to open_screen.")
        display, own = split_options(**self._options | options)
        report = None if own.report is None else Path(own.report)
        if report:
            check_writable(report)
        self._settle()
        playable = Playable.open(picture, display, own)
        stimulus = Prepared(self._window, playable, report)
        self._loading = stimulus._load(own.seconds)
        self._window.result(self._loading)
        return stimulus

    def show(
        self, stimulus: Prepared, seconds: float | None = None, *, marker: int = 1
    ) -> PlayReport:
        """Show it from its start, and return `play`'s report when the screen is black again.

        With no `seconds`, here or in `prepare`, it runs until a key is pressed. `marker` is the
        code that is sent at its onset, or 0 for none.
        """
        window = self._window
        if not isinstance(stimulus, Prepared) or stimulus._window is not window:
            raise InputError("show takes a stimulus from this window's prepare.")
        if isinstance(marker, bool) or marker not in range(256):
            raise InputError(f"marker must be a whole number from 0 to 255, not {marker!r:.40}.")
        _check_seconds(seconds, "seconds")
        seconds = seconds or stimulus._seconds
        self._settle()
        show, began_s = window.result(stimulus._loaded[0]), time.perf_counter()
        try:
            window.begin(show, seconds or math.inf, int(marker))
            if not seconds:
                window.key(None, began_s, show)
            ended = window.watch(show, stop=not seconds)
        finally:
            self._since_s = time.perf_counter()
            window.drop(show)
            self._loading = stimulus._load(seconds)
        wait([self._loading], _RELOAD_S)
        self._returned_s = time.perf_counter()
        report = PlayReport(ended.report.as_json())
        if not seconds and ended.cause == "stopped":
            report["stopped_because"] = None
        if stimulus._report:
            write_text(stimulus._report, json.dumps(report))
        if ended.cause == "flicker":
            raise FlickerRefused(report.stopped_because)
        return report

    def wait_key(
        self, keys: str | Iterable[str | int] | None = None, timeout_s: float | None = None
    ) -> Key | None:
        """The next of these keys, or of any, since the last page, stimulus's end or `wait_key`.

        Its `name` is as given here, and `time_s` is when it was pressed. None if time runs out.
        """
        if timeout_s != 0:
            _check_seconds(timeout_s, "timeout_s")
        if isinstance(keys, str | int):
            keys = list(str(keys)) if str(keys).isdecimal() else [keys]
        names = None if keys is None else [str(each) for each in keys]
        until_s = None if timeout_s is None else time.perf_counter() + timeout_s
        if names == [] and until_s is None:
            raise InputError("wait_key has no keys and no timeout_s, so it would never return.")
        return self._window.key(names, self._since_s, until_s=until_s)

    def text(
        self, words: str, seconds: float | None = None, *, height: float = 0.05, colour: str = PLAIN
    ) -> None:
        """Show plain text in the middle. `height` is the letters', as a share of the screen's."""
        if not (isinstance(height, Real) and 0 < height <= 1):
            raise InputError(f"height is a share of the screen's, up to 1, not {height!r:.40}.")
        if not (srgb := srgb_of(str(colour))):
            raise InputError(f'{colour!r:.40} is not a colour. Write "#rrggbb" or a CSS name.')
        self._page([Text(str(words), 0.05, 0.95, height, srgb)], seconds)

    def blank(self, seconds: float | None = None) -> None:
        """Show black. Like `text`, it returns at once or after `seconds`, and the page stays."""
        self._page([], seconds)

    def _page(self, texts: list[Text], seconds: float | None) -> None:
        _check_seconds(seconds, "seconds")
        # An observer may answer as the stimulus ends, before its question has come up.
        if (now_s := time.perf_counter()) > self._returned_s + _AT_ONCE_S:
            self._since_s = now_s
        self._window.show(texts)
        if seconds:
            self._window.key([], math.inf, until_s=now_s + seconds)
            self._since_s = time.perf_counter()

    def _settle(self) -> None:
        """Loading one stimulus must not disturb another on the screen."""
        if self._loading is not None:
            self._window.await_end(self._loading)


def _check_seconds(value: object, name: str) -> None:
    if value is not None and not (isinstance(value, Real) and float(value) > 0):
        raise InputError(f"{name} must be a number above 0, not {value!r:.40}.")


def open_screen(
    screen: int = 0, *, markers: str | os.PathLike[str] | None = None, **options: Any
) -> ScriptWindow:
    """Open one full-screen window for a whole experiment. Use it in a `with` block.

    markers: a serial port, or `lsl`, for a marker at each onset and cue.
    The other keywords are those of `fscview.play`, and hold for every stimulus that it prepares.
    """
    inspect.signature(play).bind("", **options)
    return ScriptWindow(
        None if markers is None else os.fspath(markers), {"screen": screen, **options}
    )
