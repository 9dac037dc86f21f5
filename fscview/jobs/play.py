"""A live run from the command line: what is said before and after it, and how it exits."""

import json
import time
from dataclasses import dataclass, replace
from pathlib import Path

from fscview.errors import HardwareError, InputError, warn
from fscview.files.atomic import check_writable, write_text
from fscview.jobs.options import DisplayOptions
from fscview.jobs.subject import Subject, open_subject, warn_of_negative_slack
from fscview.live.guard import shortfall
from fscview.live.layout import place
from fscview.live.messages import Ended, Screen, Style
from fscview.live.pane import Looped, Pane, Solved, shrunk_to_fit
from fscview.live.report import Report, SwapLog
from fscview.live.run import FlickerRefused, Playback, Presenter
from fscview.live.schedule import Track
from fscview.stimuli.motion import Mark, Motion, Scene, velocity
from fscview.system.signals import on_stop
from fscview.system.terminal import escape_key

_FUSED_FOR_S = 2.0


@dataclass(frozen=True)
class Movement:
    speed_px_per_s: float | None
    direction_deg: float
    mark: Mark
    compensate: bool


def play(
    picture: str,
    display: DisplayOptions,
    movement: Movement,
    style: Style,
    screens: tuple[int, int | None],
    report_path: Path | None,
    refresh_hz: float | None = None,
) -> None:
    # Bad input is found before the screen is taken over.
    if report_path is not None:
        check_writable(report_path)
    subject = open_subject(picture, display)
    _pane(subject, movement)
    with Presenter(*screens, refresh_hz=refresh_hz) as presenter:
        screen = presenter.screen()
        subject = _on_screen(subject, display, screen)
        try:
            playback = presenter.play([_pane(subject, movement)], style)
        except FlickerRefused as error:
            _save(SwapLog(None, screen.refresh, screen.renderer).report(str(error)), report_path)
            raise FlickerRefused(f"{error} --accept-flicker overrides this.") from None
        _announce(subject, playback.tracks[0], screen)
        ended = _watch(presenter, playback)
        _save(ended.report, report_path)
        _summarise(ended.report)
        if ended.cause == "flicker":
            until_s = time.monotonic() + _FUSED_FOR_S
            while presenter.closed is None and time.monotonic() < until_s:
                time.sleep(0.02)
    if ended.cause in ("flicker", "failed"):
        raise HardwareError(ended.report.stopped_because)


def _on_screen(subject: Subject, display: DisplayOptions, screen: Screen) -> Subject:
    panel = subject.panel
    if subject.saved is None and display.size is None and display.panel in (None, "ideal"):
        return replace(subject, panel=replace(panel, size=screen.size))
    shown = place([panel.size], screen.size)[0].size
    if shown != panel.size:
        warn("the panel is {}x{}, and is shown at {}x{} to fit.".format(*panel.size, *shown))
    return subject if subject.saved else replace(subject, panel=shrunk_to_fit(panel, screen.size))


def _pane(subject: Subject, movement: Movement) -> Pane:
    speed, panel = movement.speed_px_per_s, subject.panel
    if subject.saved is not None:
        if speed or movement.mark != "none":
            raise InputError(
                "A saved Drive cannot be moved or marked. Add --scheme to solve its picture anew."
            )
        return Looped(panel, subject.saved)
    if speed is None:
        speed = 0 if subject.source.is_video or movement.mark == "saccade" else panel.size[0] / 2
    motion = Motion(velocity(speed, movement.direction_deg), movement.mark)
    scene = Scene(subject.source, panel.size, motion)
    return Solved(panel, subject.recipe, scene, movement.compensate)


def _announce(subject: Subject, track: Track, screen: Screen) -> None:
    wanted, refresh = track.wanted, screen.refresh
    warn_of_negative_slack(subject.panel, wanted.field_rate_hz)
    if note := shortfall(refresh, screen.count):
        warn(note)
    print(
        f"{wanted.name} on screen {screen.index}, measured at {refresh.hz:.1f} Hz: "
        f"{refresh.hz / track.hold:.1f} fields a second ({wanted.field_rate_hz:g} wanted), "
        f"{refresh.hz / track.refreshes_per_frame:.1f} frames. Escape ends it.",
        flush=True,
    )


def _watch(presenter: Presenter, playback: Playback) -> Ended:
    """Wait for the end. Escape, Ctrl-C and SIGTERM bring it on, and the report is still written."""
    with on_stop(lambda: presenter.stop(playback)), escape_key() as pressed:
        while (ended := playback.wait(0.02)) is None:
            if pressed():
                presenter.stop(playback)
    return ended


def _summarise(report: Report) -> None:
    missed = f"{report.missed_refreshes} missed refreshes ({report.missed_share:.2%})"
    print(
        f"{report.fields_shown} fields at {report.field_rate_hz:.1f} Hz, frames at "
        f"{report.frame_rate_hz:.1f} Hz, {missed if report.vsync else 'with no vsync'}.",
        flush=True,
    )
    if report.late_frames:
        print(f"{report.late_frames} frames were not solved in time, and repeated the one before.")


def _save(report: Report, path: Path | None) -> None:
    if path is not None:
        write_text(path, json.dumps(report.as_json()))
