"""A live run of one picture, for `fscview play` and `fscview.play`."""

import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, get_args

from fscview.errors import FlickerRefused, HardwareError, InputError, unknown_name, warn
from fscview.files.atomic import check_writable, write_text
from fscview.jobs.options import DisplayOptions, Progress, check_positive
from fscview.jobs.subject import (
    Subject,
    open_subject,
    warn_of_idle_settings,
    warn_of_negative_slack,
)
from fscview.live.guard import misfit
from fscview.live.layout import place
from fscview.live.messages import Screen, Style, ViewName
from fscview.live.packing import INPUT_HZ, PACK_NOTICE, pictures_per_refresh
from fscview.live.pane import Feeder, Looped, Pane, Solved, shrunk_to_fit
from fscview.live.refresh import Refresh
from fscview.live.report import Report, SwapLog
from fscview.live.run import Playback, Presenter
from fscview.live.schedule import Track, plan
from fscview.stimuli.motion import Mark, Motion, Scene, velocity
from fscview.system.terminal import escape_key

_FUSED_FOR_S = 2.0


@dataclass(frozen=True)
class PlayOptions:
    """The options of `fscview play` that do not choose the display, under their own names."""

    screen: int = 0
    refresh_hz: float | None = None
    seconds: float | None = None
    report: str | os.PathLike[str] | None = None
    speed: float | None = None
    direction: float = 0.0
    compensate: bool = False
    mark: Mark = "none"
    patch: bool = False
    monitor: str | os.PathLike[str] | None = None
    mark_gamut: bool = False
    view: ViewName = "light"
    backlight_screen: int | None = None
    pack: str | None = None
    accept_flicker: bool = False

    def __post_init__(self) -> None:
        check_positive(self.seconds, "--seconds")
        for kind, name, known in (("mark", self.mark, Mark), ("view", self.view, ViewName)):
            if name not in get_args(known):
                raise unknown_name(kind, str(name), get_args(known))
        # A setting read from a file as "no" must not count as consent.
        if self.accept_flicker not in (True, False):
            raise InputError(f"accept_flicker must be True or False, not {self.accept_flicker!r}.")


@dataclass(frozen=True)
class Show:
    """A run that has started."""

    screen: Screen
    _presenter: Presenter
    _playback: Playback
    _escape_pressed: Callable[[], bool]

    @property
    def track(self) -> Track:
        return self._playback.tracks[0]

    def stop(self) -> None:
        self._presenter.stop(self._playback)

    def wait(self) -> Report:
        """Until its time is up, or it is stopped. Escape in the terminal stops it too."""
        while (ended := self._playback.wait(0.02)) is None:
            if self._escape_pressed():
                self.stop()
        if ended.cause != "flicker":
            self._presenter.close()
        return ended.report


@contextmanager
def live_show(
    picture: Any, display: DisplayOptions, options: PlayOptions, progress: Progress
) -> Iterator[Show]:
    """Leaving closes the window, writes the report, and raises whatever cut the run short."""
    # Bad input is found before the screen is taken over.
    if options.report is not None:
        check_writable(Path(options.report))
    style, subject = _style(options), open_subject(picture, display)
    _pane(subject, options)
    if (packed := pictures_per_refresh(options.pack)) > 1:
        _check_packing(subject, display, options, packed)
        warn(PACK_NOTICE)
    screens = options.screen, options.backlight_screen
    with (
        closing(subject.source),
        Presenter(*screens, refresh_hz=options.refresh_hz, pack=options.pack) as presenter,
    ):
        screen = presenter.screen()
        subject = _on_screen(subject, display, screen)
        try:
            playback = presenter.play([_pane(subject, options)], style, progress=progress)
        except FlickerRefused as error:
            _save(SwapLog(None, screen.refresh, screen.renderer).report(str(error)), options)
            if screen.refresh.contradiction:
                raise
            raise FlickerRefused(f"{error} --accept-flicker overrides this.") from None
        wanted = playback.tracks[0].wanted
        warn_of_negative_slack(subject.panel, wanted.field_rate_hz, wanted.shares)
        if subject.saved is None:
            warn_of_idle_settings(subject.panel, [(subject.recipe, playback.feeders[0].drive)])
        with escape_key() as pressed:
            yield Show(screen, presenter, playback, pressed)
        if (ended := playback.ended) is None:
            return
        _save(ended.report, options)
        if ended.cause == "flicker":
            until_s = time.monotonic() + _FUSED_FOR_S
            while presenter.closed is None and time.monotonic() < until_s:
                time.sleep(0.02)
            raise FlickerRefused(ended.report.stopped_because)
        if ended.cause == "failed":
            raise HardwareError(ended.report.stopped_because)


def _style(options: PlayOptions) -> Style:
    monitor = None
    if options.monitor is not None:
        from fscview.panel.monitor_file import load_monitor

        monitor = load_monitor(Path(options.monitor))
    timing = options.patch, options.seconds, options.accept_flicker
    return Style(options.view, *timing, monitor, options.mark_gamut)


def _on_screen(subject: Subject, display: DisplayOptions, screen: Screen) -> Subject:
    if screen.refresh.packed > 1 and display.field_rate_hz is None:
        subject = _at_full_rate(subject, screen.refresh.hz)
    panel = subject.panel
    if subject.saved is None and display.size is None and display.panel in (None, "ideal"):
        return replace(subject, panel=replace(panel, size=screen.size))
    shown = place([panel.size], screen.size)[0].size
    if shown != panel.size:
        warn("the panel is {}x{}, and is shown at {}x{} to fit.".format(*panel.size, *shown))
    return subject if subject.saved else replace(subject, panel=shrunk_to_fit(panel, screen.size))


def _check_packing(
    subject: Subject, display: DisplayOptions, options: PlayOptions, packed: int
) -> None:
    """With no field rate given, what suits does not depend on the screen."""
    if display.field_rate_hz is None:
        refresh = Refresh(packed * INPUT_HZ, INPUT_HZ, 0, True, packed=packed)
        wanted = Feeder(_pane(_at_full_rate(subject, refresh.hz), options)).wanted
        if reason := misfit(plan([wanted], refresh.hz), refresh):
            raise InputError(reason)


def _at_full_rate(subject: Subject, hz: float) -> Subject:
    """Speed is what packing is for, so each picture is a new field."""
    saved = subject.saved and replace(subject.saved, field_rate_hz=round(hz))
    return replace(subject, recipe=replace(subject.recipe, field_rate_hz=round(hz)), saved=saved)


def _pane(subject: Subject, options: PlayOptions) -> Pane:
    speed, mark, panel = options.speed, options.mark, subject.panel
    if subject.saved is not None:
        if speed or mark != "none":
            raise InputError(
                "A saved Drive cannot be moved or marked. Add --scheme to solve its picture anew."
            )
        return Looped(panel, subject.saved)
    if speed is None:
        speed = 0 if subject.source.is_video or mark == "saccade" else panel.size[0] / 2
    scene = Scene(subject.source, panel.size, Motion(velocity(speed, options.direction), mark))
    return Solved(panel, subject.recipe, scene, options.compensate)


def _save(report: Report, options: PlayOptions) -> None:
    if options.report is not None:
        write_text(Path(options.report), json.dumps(report.as_json()))
