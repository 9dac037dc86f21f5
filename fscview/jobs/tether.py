"""A run of `fscview tether`: connect, check the fit, show, and blank."""

import math
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

from fscview.compute.arrays import Size
from fscview.drive import Drive
from fscview.errors import HardwareError, warn
from fscview.jobs.options import DisplayOptions
from fscview.system.signals import on_stop
from fscview.tether.messages import State
from fscview.tether.outputs import plan_for
from fscview.tether.plan import Job, Plan
from fscview.tether.session import Status, Tether
from fscview.tether.settings import Settings

if TYPE_CHECKING:
    from fscview.jobs.subject import Subject
    from fscview.live.pane import Pane

_LOOK_EVERY_S = 0.05
_SYNC_EXPECTED_S = 1.0


@dataclass(frozen=True)
class Request:
    """`video_screen` is None in stored mode."""

    picture: str
    display: DisplayOptions
    seconds: float | None
    video_screen: int | None
    skip_frames: bool
    dry_run: bool


class Reporter(Protocol):
    """Is told how the run goes."""

    def say(self, line: str) -> None: ...

    def planned(self, job: Job, plan: Plan) -> None: ...

    def progress(self, total: int, /) -> AbstractContextManager[Callable[[float], None]]: ...

    def follow(self, status: Status) -> None: ...

    def finish(self, status: Status) -> None: ...


def run_tether(request: Request, port: str, settings: Settings, reporter: Reporter) -> None:
    with Tether(port, settings) as tether, on_stop(_interrupt):
        try:
            # The solver loads while the device starts up and answers.
            from fscview.jobs.subject import open_subject

            subject = open_subject(request.picture, request.display)
            with closing(subject.source):
                tether.wait(lambda status: status.phase != "connecting")
                device = tether.status.device
                reporter.say(f"{port}: {device.describe() if device else settings.protocol}.")
                run = _stored if request.video_screen is None else _video_and_serial
                run(request, subject, tether, reporter)
        except KeyboardInterrupt:
            if not tether.status.statistics.uploads:
                raise
    reporter.finish(tether.status)


def _interrupt() -> None:
    raise KeyboardInterrupt


def _shaped(
    subject: "Subject", display: DisplayOptions, size: Size | None, zones: Size | None
) -> "Subject":
    """The ideal panel takes the device's size and zones, where the user gave none."""
    if subject.saved is not None or (display.panel or "ideal") != "ideal":
        return subject
    panel = subject.panel
    size = size if size and display.size is None else panel.size
    zones = zones if zones and display.zones is None else panel.zones
    return replace(subject, panel=replace(panel, size=size, zones=zones))


def _stored(request: Request, subject: "Subject", tether: Tether, reporter: Reporter) -> None:
    from fscview.schemes.solver import Solver

    if device := tether.status.device:
        subject = _shaped(subject, request.display, device.fixed_size, device.fixed_zones)
    source, panel = subject.source, subject.panel
    job = Job(subject.drive(), panel, None, 0.0 if request.skip_frames else source.frame_rate_hz)
    if not _send_first(job, request, tether, reporter):
        return
    solver = Solver(panel, subject.recipe) if source.is_video else None
    picture = subject.target() if solver else None
    started_s = time.monotonic()
    while (elapsed_s := time.monotonic() - started_s) < (request.seconds or math.inf):
        # A video's next frame waits for the last to arrive, and frames in between are skipped.
        if solver and tether.status.shown is job:
            before, picture = picture, source.picture(panel.size, elapsed_s)
            if picture is not before:
                job = replace(job, drive=solver.solve(picture))
                tether.show(job)
        _look(tether, reporter, 0.002 if solver else _LOOK_EVERY_S)
    # A device that has just gone is a failure, unless it comes back.
    tether.wait(lambda status: status.phase != "reconnecting")


def _video_and_serial(
    request: Request, subject: "Subject", tether: Tether, reporter: Reporter
) -> None:
    from fscview.live.messages import Style
    from fscview.live.run import ClosedByUser, FlickerRefused, Presenter
    from fscview.live.schedule import refreshes_per_field

    device = tether.status.device
    assert device and request.video_screen is not None
    with Presenter(request.video_screen) as presenter:
        screen = presenter.screen()
        subject = _shaped(subject, request.display, screen.size, device.fixed_zones)
        panel, drive, refresh_hz = subject.panel, subject.drive(), screen.refresh.hz
        if panel.size[0] > screen.size[0] or panel.size[1] > screen.size[1]:
            raise HardwareError(
                "The panel is {}x{}, but the screen that feeds it is {}x{}. "
                "Choose another --screen, or a --size that fits.".format(*panel.size, *screen.size)
            )
        hold = refreshes_per_field(refresh_hz, drive.field_rate_hz)
        job = Job(replace(drive, field_rate_hz=refresh_hz / hold), panel, refresh_hz)
        if not _send_first(job, request, tether, reporter):
            return
        accepted = tether.settings.accept_flicker
        style = Style("lc", patch=True, seconds=request.seconds, accept_flicker=accepted)
        try:
            playback = presenter.play([_pane(subject, drive)], style)
            warn_after_s = time.monotonic() + _SYNC_EXPECTED_S
            while (ended := playback.wait(0)) is None:
                _look(tether, reporter, _LOOK_EVERY_S)
                status = tether.status.device_status
                if status and status.state == State.SHOWING:
                    warn_after_s = math.inf
                if time.monotonic() > warn_after_s:
                    warn_after_s = math.inf
                    warn("the device is dark: it has no sync pulses or marker. Check their wiring.")
        except ClosedByUser:
            return
        except FlickerRefused as error:
            raise FlickerRefused(f"{error} --accept-flicker overrides this.") from None
        finally:
            tether.show(None)
    reporter.say(f"Missed refreshes: {ended.report.missed_refreshes}.")
    if ended.cause in ("flicker", "failed"):
        raise HardwareError(ended.report.stopped_because)


def _pane(subject: "Subject", drive: Drive) -> "Pane":
    from fscview.live.pane import Looped, Solved
    from fscview.schemes.table import find_scheme
    from fscview.stimuli.motion import Motion, Scene

    panel, scheme = subject.panel, find_scheme(subject.recipe.scheme)
    if subject.source.is_video:
        # An upload cannot be tied to one refresh, so LEDs that follow the picture would lag it.
        if scheme.family == "uniform" and set(scheme.letters) <= set("RGBCMYWK"):
            return Solved(panel, subject.recipe, Scene(subject.source, panel.size, Motion()))
        warn(
            f"{scheme.name} sets its LEDs from the picture, so the video stays on its first frame."
        )
    return Looped(panel, drive)


def _send_first(job: Job, request: Request, tether: Tether, reporter: Reporter) -> bool:
    """Whether it is now on the device."""
    plan = plan_for(job, tether.status.device, tether.settings)
    reporter.planned(job, plan)
    if request.dry_run:
        return False
    tether.show(job)
    with reporter.progress(plan.payload_bytes) as advance:
        while not tether.wait(lambda status: status.shown is job, _LOOK_EVERY_S):
            reporter.follow(tether.status)
            advance(tether.status.progress)
    reporter.follow(tether.status)
    reporter.say(
        f"Showing for {request.seconds:g} s." if request.seconds else "Showing until Ctrl-C."
    )
    return True


def _look(tether: Tether, reporter: Reporter, for_s: float) -> None:
    """Let time pass, and raise any failure."""
    tether.wait(lambda _: False, for_s)
    reporter.follow(tether.status)
