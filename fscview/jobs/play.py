"""A live run of one picture, for `fscview play` and `fscview.play`."""

import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, get_args

from fscview.colour.monitor import ResponseSpec
from fscview.errors import FlickerRefused, HardwareError, InputError, unknown_name, warn
from fscview.files.atomic import check_writable, write_text
from fscview.jobs.glass import statement
from fscview.jobs.options import DisplayOptions, Progress, check_positive
from fscview.jobs.scene import SceneOptions
from fscview.jobs.subject import (
    Subject,
    open_subject,
    recipe_from,
    scheme_specs,
    warn_of_idle_settings,
    warn_of_negative_slack,
)
from fscview.live.guard import misfit
from fscview.live.layout import place
from fscview.live.messages import Event, Screen, Style, ViewName, Warned
from fscview.live.packing import INPUT_HZ, PACK_NOTICE, pictures_per_refresh
from fscview.live.pane import Looped, Pane, Solved, shrunk_to_fit
from fscview.live.plan import wanted_of
from fscview.live.readout import notice
from fscview.live.refresh import Refresh
from fscview.live.report import Report, unshown
from fscview.live.run import Presenter
from fscview.live.schedule import tracks_of
from fscview.live.show import Show
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.system.terminal import escape_key

_FUSED_FOR_S, _WARNING_FOR_S = 2.0, 4.0


@dataclass(frozen=True, kw_only=True)
class PlayOptions(SceneOptions):
    """The options of `fscview play` that do not choose the display, under their own names."""

    screen: int = 0
    refresh_hz: float | None = None
    seconds: float | None = None
    report: str | os.PathLike[str] | None = None
    patch: bool = False
    monitor: str | os.PathLike[str] | None = None
    monitor_response: ResponseSpec | None = None
    mark_gamut: bool = False
    view: ViewName = "light"
    backlight_screen: int | None = None
    pack: str | None = None
    accept_flicker: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_positive(self.seconds, "--seconds")
        if self.view not in get_args(ViewName):
            raise unknown_name("view", str(self.view), get_args(ViewName))
        if self.monitor_response is not None and self.view != "light":
            raise InputError(f"--monitor-response corrects light, so not --view {self.view}.")
        # A setting read from a file as "no" must not count as consent.
        if self.accept_flicker not in (True, False):
            raise InputError(f"accept_flicker must be True or False, not {self.accept_flicker!r}.")


@dataclass
class Playable:
    """A picture under each of the schemes that were named, checked as far as needs no screen.

    fidelity: what the monitor makes of each scheme, once a show is ready.
    """

    subject: Subject
    recipes: list[Recipe]
    display: DisplayOptions
    style: Style
    fidelity: list[dict[str, Any]] = field(default_factory=list)
    _choices: list[list[Pane]] = field(default_factory=list)

    @staticmethod
    def open(picture: Any, display: DisplayOptions, options: PlayOptions) -> Playable:
        first, *others = _each_scheme(display)
        subject = open_subject(picture, first, scene=options)
        recipes = [subject.recipe, *map(recipe_from, others)]
        playable = Playable(subject, recipes, display, Style())
        if (packed := pictures_per_refresh(options.pack)) > 1:
            playable._check_packing(packed)
        playable.style = _style(options)
        return playable

    def choices(self, screen: Screen) -> list[list[Pane]]:
        """A pane for each scheme, on this screen. It is worked out once."""
        if not self._choices:
            subject = self._on(screen)
            self._choices = [
                [pane] for pane in self._panes(subject, screen.refresh, screen.has_pointer)
            ]
        return self._choices

    def ready(self, presenter: Presenter, progress: Progress, keys: bool = False) -> Show:
        """Each call gives a new show. The first also gives the warnings."""
        is_first = not self.fidelity
        panes, *others = self.choices(presenter.screen())
        show = presenter.ready(panes, self.style, others=others, keys=keys, progress=progress)
        if is_first:
            self._warn_of(show)
            self.fidelity = [fidelity_of(show, choice) for choice in range(len(show.plans))]
        show.fidelity = self.fidelity[0]
        return show

    def close(self) -> None:
        self.subject.close()

    def _on(self, screen: Screen) -> Subject:
        subject, display, panel = self.subject, self.display, self.subject.panel
        if subject.saved is None and display.size is None and display.panel in (None, "ideal"):
            return replace(subject, panel=replace(panel, size=screen.size))
        shown = place([panel.size], screen.size)[0].size
        if shown != panel.size:
            warn("the panel is {}x{}, and is shown at {}x{} to fit.".format(*panel.size, *shown))
        return (
            subject if subject.saved else replace(subject, panel=shrunk_to_fit(panel, screen.size))
        )

    def _panes(self, subject: Subject, refresh: Refresh, has_pointer: bool) -> list[Pane]:
        timing: dict[str, Any] = {}
        if refresh.packed > 1 and self.display.field_rate_hz is None:
            # Speed is what packing is for, so each picture is a new field.
            timing["field_rate_hz"] = round(refresh.hz)
        if subject.saved is not None:
            return [Looped(subject.panel, replace(subject.saved, **timing))]
        scene, compensate = subject.scene(has_pointer), subject.options.compensate
        recipes = (replace(recipe, **timing) for recipe in self.recipes)
        return [Solved(subject.panel, recipe, scene, compensate) for recipe in recipes]

    def _check_packing(self, packed: int) -> None:
        """With no field rate given, what suits does not depend on the screen."""
        if self.display.field_rate_hz is None:
            refresh = Refresh(packed * INPUT_HZ, INPUT_HZ, 0, True, packed=packed)
            still = replace(self.subject, options=SceneOptions(speed=0))
            wanted = [wanted_of(pane) for pane in self._panes(still, refresh, False)]
            if reason := misfit(tracks_of(wanted, refresh.hz), refresh):
                raise InputError(reason)

    def _warn_of(self, show: Show) -> None:
        panel = show.plans[0][0].pane.panel
        for timing in {
            (each.track.wanted.field_rate_hz, each.track.wanted.shares) for (each,) in show.plans
        }:
            warn_of_negative_slack(panel, *timing)
        if self.subject.saved is None:
            drives = (producer.first for (producer,) in show.choices)
            warn_of_idle_settings(panel, zip(self.recipes, drives, strict=True))
        for sentence in show.warnings:
            warn(sentence)


@dataclass(frozen=True)
class Run:
    """A show that has started. `said` holds the warnings that have already been given."""

    show: Show
    said: list[str]
    fidelity: list[dict[str, Any]]
    _presenter: Presenter
    _escape_pressed: Callable[[], bool]

    def stop(self) -> None:
        self._presenter.stop(self.show)

    def wait(self) -> Report:
        """Until its time is up, or it is stopped. Escape in the terminal stops it too."""
        while (ended := self.show.wait(0.02)) is None:
            if self._escape_pressed():
                self.stop()
        if ended.cause != "flicker":
            self._presenter.close()
        return ended.report


@contextmanager
def live_run(
    picture: Any,
    display: DisplayOptions,
    options: PlayOptions,
    progress: Progress,
    is_watched: bool = False,
) -> Iterator[Run]:
    """Leaving closes the window, writes the report, and raises whatever cut the run short.

    is_watched: a person started it, and the window may hide their terminal.
    """
    said: list[str] = []

    def hear(event: Event) -> None:
        if isinstance(event, Warned):
            said.append(event.sentence)
            warn(event.sentence)

    # Bad input is found before the screen is taken over.
    if options.report is not None:
        check_writable(Path(options.report))
    playable = Playable.open(picture, display, options)
    if options.pack is not None:
        warn(PACK_NOTICE)
    screens = options.screen, options.backlight_screen
    with (
        closing(playable),
        Presenter(*screens, hear, options.refresh_hz, options.pack) as presenter,
    ):
        screen = presenter.screen()
        try:
            show = playable.ready(presenter, progress, keys=True)
        except FlickerRefused as error:
            _save(unshown(str(error), screen.refresh, screen.renderer), options)
            if screen.refresh.contradiction:
                raise
            raise FlickerRefused(f"{error} --accept-flicker overrides this.") from None
        said += show.warnings
        if is_watched and show.flashing and not options.accept_flicker:
            words = notice(f"{show.flashing.sentence()} Press Escape not to see it.", screen.size)
            presenter.play(style=Style(seconds=_WARNING_FOR_S, overlays=(words,))).wait()
        with escape_key() as pressed:
            yield Run(presenter.start(show), said, playable.fidelity, presenter, pressed)
        if (ended := show.ended) is None:
            return
        _save(ended.report, options)
        if ended.cause == "flicker":
            until_s = time.monotonic() + _FUSED_FOR_S
            while presenter.closed is None and time.monotonic() < until_s:
                time.sleep(0.02)
            raise FlickerRefused(ended.report.stopped_because)
        if ended.cause == "failed":
            raise HardwareError(ended.report.stopped_because)


def fidelity_of(show: Show, choice: int = 0, pane: int = 0) -> dict[str, Any]:
    """What the monitor makes of the first picture of one of a show's panes."""
    plan, monitor = show.plans[choice][pane], show.style.monitor
    shown, response, picture = plan.pane, monitor.response if monitor else None, None
    if isinstance(shown, Looped):
        drive = shown.drive
    elif response is None:
        drive = show.producers[0].first
    else:
        drive = Solver(shown.panel, shown.recipe).solve(picture := shown.picture())
    return statement(drive, picture, shown.panel, show.screen.refresh.hz, response, plan.track)


def _each_scheme(display: DisplayOptions) -> list[DisplayOptions]:
    """`R,G,B` is one sequence of colours, where `rgb,cfa4` is two schemes."""
    typed = display.scheme
    if typed is None:
        return [display]
    if isinstance(typed, str):
        with suppress(InputError):
            recipe_from(display)
            return [display]
    specs = scheme_specs([typed] if isinstance(typed, str) else list(typed))
    return [replace(display, scheme=spec) for spec in specs] or [replace(display, scheme=None)]


def _style(options: PlayOptions) -> Style:
    monitor = None
    is_packed = options.pack is not None and options.view != "lc"
    if is_packed or options.monitor is not None or options.monitor_response is not None:
        from fscview.panel.monitor_file import load_monitor

        monitor = load_monitor(options.monitor, options.monitor_response, is_packed)
    timing = options.patch, options.seconds, options.accept_flicker
    return Style(options.view, *timing, monitor, options.mark_gamut)


def _save(report: Report, options: PlayOptions) -> None:
    if options.report is not None:
        write_text(Path(options.report), json.dumps(report.as_json()))
