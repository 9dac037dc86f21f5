"""What a run of `fscview tether` is asked for, and the steps that both of its modes take."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

from fscview.compute.arrays import Size
from fscview.errors import InputError
from fscview.jobs.options import DisplayOptions
from fscview.system.signals import on_stop
from fscview.tether.bench import Bench
from fscview.tether.plan import Delivery, Plan
from fscview.tether.session import Status, Tether

if TYPE_CHECKING:
    from fscview.jobs.scene import SceneOptions
    from fscview.jobs.subject import Subject

LOOK_EVERY_S = 0.05


@dataclass(frozen=True)
class Video:
    """The options of video mode. `lock` is "sync", "marker", or None for whichever will do."""

    screen: int = 0
    refresh_hz: float | None = None
    lock: str | None = None
    monitor_delay_ms: float | None = None

    def __post_init__(self) -> None:
        if not math.isfinite(self.monitor_delay_ms or 0):
            raise InputError(f"--monitor-delay-ms must be a number, not {self.monitor_delay_ms}.")
        if self.lock == "sync" and self.monitor_delay_ms is not None:
            raise InputError("--monitor-delay-ms is for --lock marker.")


@dataclass(frozen=True)
class Request:
    """`video` is None in stored mode."""

    picture: str
    display: DisplayOptions
    seconds: float | None
    video: Video | None
    skip_frames: bool
    dry_run: bool
    bench: Bench = Bench()
    scene: SceneOptions | None = None


class Reporter(Protocol):
    """Is told how the run goes."""

    def say(self, line: str) -> None: ...

    def planned(self, delivery: Delivery, plan: Plan) -> None: ...

    def progress(self, total: int, /) -> AbstractContextManager[Callable[[float], None]]: ...

    def follow(self, status: Status) -> None: ...

    def finish(self, status: Status) -> None: ...


def shaped(
    subject: Subject, display: DisplayOptions, size: Size | None, zones: Size | None
) -> Subject:
    """The ideal panel takes the device's size and zones, where the user gave none."""
    if subject.saved is not None or (display.panel or "ideal") != "ideal":
        return subject
    panel = subject.panel
    size = size if size and display.size is None else panel.size
    zones = zones if zones and display.zones is None else panel.zones
    return replace(subject, panel=replace(panel, size=size, zones=zones))


@contextmanager
def blanked_on_stop(tether: Tether) -> Iterator[None]:
    """For the time that LEDs may be lit. Before it, a signal has nothing to wait for."""

    def interrupt() -> None:
        raise KeyboardInterrupt

    with on_stop(interrupt), closing(tether):
        yield


def send_first(delivery: Delivery, request: Request, tether: Tether, reporter: Reporter) -> bool:
    """Whether it is now on the device."""
    plan = tether.plan(delivery)
    reporter.planned(delivery, plan)
    if request.dry_run:
        return False
    tether.show(delivery)
    with reporter.progress(plan.payload_bytes) as advance:
        while not tether.wait(lambda status: status.shown is delivery, LOOK_EVERY_S):
            reporter.follow(tether.status)
            advance(tether.status.progress)
    reporter.follow(tether.status)
    reporter.say(
        f"Showing for {request.seconds:g} s." if request.seconds else "Showing until Ctrl-C."
    )
    return True


def look(tether: Tether, reporter: Reporter, for_s: float) -> None:
    """Let time pass, and raise any failure."""
    tether.wait(lambda _: False, for_s)
    reporter.follow(tether.status)
