"""Video mode: the LC fields go down a video cable, and the LEDs over serial."""

import time
from contextlib import ExitStack
from dataclasses import replace

from fscview.errors import FlickerRefused, HardwareError, InputError, warn
from fscview.jobs.subject import Subject
from fscview.jobs.tether_request import (
    LOOK_EVERY_S,
    Reporter,
    Request,
    Video,
    blanked_on_stop,
    look,
    send_first,
    shaped,
)
from fscview.live.messages import Ended, Style
from fscview.live.pane import Looped, Pane, Solved
from fscview.live.run import ClosedByUser, Presenter
from fscview.live.schedule import refreshes_per_field
from fscview.live.show import Show
from fscview.schemes.solver import Solver
from fscview.schemes.table import find_scheme
from fscview.tether.bench import Bench
from fscview.tether.marker import marks
from fscview.tether.messages import Capability, Clock, DeviceInfo, Feature, State
from fscview.tether.plan import Delivery, plan_upload
from fscview.tether.session import Status, Tether
from fscview.tether.settings import Settings
from fscview.tether.stream import Stream

_DARK_FOR_S = 1.0
_AS_SOLVED = Bench()


def run_video(request: Request, subject: Subject, tether: Tether, reporter: Reporter) -> None:
    device, video = tether.status.device, request.video
    assert device and video
    with Presenter(video.screen, refresh_hz=video.refresh_hz) as presenter, ExitStack() as lit:
        screen = presenter.screen()
        subject = shaped(subject, request.display, screen.size, device.fixed_zones)
        size = subject.panel.size
        if size[0] > screen.size[0] or size[1] > screen.size[1]:
            raise HardwareError(
                "The panel is {}x{}, but the screen that feeds it is {}x{}. "
                "Choose another --screen, or a --size that fits.".format(*size, *screen.size)
            )
        # The LEDs would be planned for a rate that is not the panel's.
        if contradiction := screen.refresh.contradiction:
            raise FlickerRefused(f"{contradiction} Check the monitor's mode, or leave it out.")
        if screen.refresh.doubt and not tether.settings.accept_flicker:
            raise FlickerRefused(f"{screen.refresh.doubt} --accept-flicker overrides this.")
        delivery, pane, style = plan_video(
            subject, video, screen.refresh.hz, device, tether.settings, request.bench
        )
        lit.enter_context(blanked_on_stop(tether))
        if not send_first(delivery, request, tether, reporter):
            return
        try:
            show = presenter.ready([pane], replace(style, seconds=request.seconds))
            for warning in (said := list(show.warnings)):
                warn(warning)
            presenter.start(show)
            if delivery.stream:
                delivery.stream.frames = show.producers[0]
            ended = _watch(presenter, show, delivery, tether, reporter)
        except ClosedByUser:
            return
        except FlickerRefused as error:
            raise FlickerRefused(f"{error} --accept-flicker overrides this.") from None
        finally:
            tether.show(None)
    reporter.say(f"Missed refreshes: {ended.report.missed_refreshes}.")
    for warning in ended.report.warnings:
        if warning not in said:
            warn(warning)
    if ended.cause in ("flicker", "failed"):
        raise HardwareError(ended.report.stopped_because)


def plan_video(
    subject: Subject,
    video: Video,
    refresh_hz: float,
    device: DeviceInfo,
    settings: Settings,
    bench: Bench = _AS_SOLVED,
) -> tuple[Delivery, Pane, Style]:
    """What the device and the presenter are each to be given."""
    panel, scheme, scene = subject.panel, find_scheme(subject.recipe.scheme), None
    drive, options = subject.drive(), subject.options
    if subject.saved is None:
        # Unlike `play`, the tether leaves a whole picture still unless it is given a speed.
        if options.speed_px_per_s(panel) is None and not options.has_target:
            subject = replace(subject, options=replace(options, speed=0))
        # LEDs that are sent four frames ahead cannot follow a pointer.
        scene = subject.scene(has_pointer=scheme.fixed_leds)
        if options.changes_picture:
            drive = Solver(panel, subject.recipe).solve(scene.picture(0.0))
    hold = refreshes_per_field(refresh_hz, drive.field_rate_hz)
    delivery = Delivery(
        replace(drive, field_rate_hz=refresh_hz / hold), panel, refresh_hz, bench=bench
    )
    by_marker = replace(delivery, monitor_delay_ms=video.monitor_delay_ms or 0.0)
    has_marker_only = device.can(Capability.MARKER_LOCK) and not device.has(Feature.SYNC_INPUT)
    is_asked = video.lock == "marker" or video.monitor_delay_ms is not None
    if is_asked or (has_marker_only and video.lock is None):
        delivery = by_marker
    pane: Pane = Looped(panel, bench.applied(drive))
    if scene and not scene.is_still:
        if bench.field or bench.zone:
            raise InputError("With --mode video, --field and --zone need a still picture.")
        try:
            if not scheme.fixed_leds:
                delivery = _streamed(by_marker, video, device, settings)
            pane = Solved(panel, subject.recipe, scene)
        except HardwareError as refusal:
            if options.changes_picture or isinstance(refusal, FlickerRefused):
                raise
            warn(
                f"{scheme.name} sets its LEDs from the picture, and the video stays on its first "
                f"frame. {refusal}"
            )
    header = plan_upload(delivery, device, settings).header
    marker = marks(header.periods) if header and header.clock == Clock.MARKER else ()
    return (
        delivery,
        pane,
        Style("lc", patch=True, accept_flicker=settings.accept_flicker, marker=marker),
    )


def _streamed(delivery: Delivery, video: Video, device: DeviceInfo, settings: Settings) -> Delivery:
    if video.lock == "sync":
        raise HardwareError("New LEDs for each frame need --lock marker, which counts the frames.")
    delivery = replace(delivery, stream=Stream())
    plan_upload(delivery, device, settings)
    return delivery


def _watch(
    presenter: Presenter, show: Show, delivery: Delivery, tether: Tether, reporter: Reporter
) -> Ended:
    """Keep the LEDs out while the show is paused, and say why they are dark when it is not."""
    paused, lit_s, said = False, time.monotonic(), set()
    flashes = show.tracks[0].slots_per_cycle > 1
    while (ended := show.wait(0)) is None:
        look(tether, reporter, LOOK_EVERY_S)
        if paused != (paused := flashes and not presenter.has_keyboard):
            tether.show(None if paused else delivery)
            reporter.say("Paused: the window has lost the keyboard." if paused else "Resumed.")
        if paused or not (why := _why_dark(delivery, tether.status)):
            lit_s = time.monotonic()
        elif time.monotonic() > lit_s + _DARK_FOR_S and why not in said:
            said.add(why)
            warn(f"the device is dark: {why}")
    return ended


def _why_dark(delivery: Delivery, status: Status) -> str | None:
    state = status.device_status.state if status.shown and status.device_status else None
    if state == State.STARVED:
        return "each frame's LEDs reach it too late. Use a faster link, or fewer zones."
    if state != State.SEEKING:
        return None
    if delivery.monitor_delay_ms is None:
        return "it has no regular sync pulses or marker. Check their wiring, or try --lock marker."
    return (
        "it cannot follow the marker. Check that the photodiode is over the top left corner, and "
        "its threshold, and that the screen is not missing many refreshes."
    )
