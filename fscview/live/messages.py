"""What the presenter's process is told, and what it says."""

from collections.abc import Container
from dataclasses import dataclass
from typing import Literal

from fscview.colour.monitor import Monitor
from fscview.compute.arrays import Bytes, Size
from fscview.live.frames.feed import Feed as Feed
from fscview.live.refresh import Refresh
from fscview.live.report import Report

ViewName = Literal["light", "lc", "backlight"]
Cause = Literal["finished", "replaced", "stopped", "escape", "flicker", "failed"]


@dataclass(frozen=True, eq=False)
class Overlay:
    """A caption over the fields: (height, width, 4) sRGB and straight alpha, at a device pixel."""

    rgba: Bytes
    left: int = 0
    top: int = 0


@dataclass(frozen=True, eq=False)
class Style:
    """How a show looks, and when it ends.

    view: the light, or the grey LC fields for a real panel's video input, or the backlight alone.
    patch: a corner square for a photodiode, white during the first field of each cycle.
    marker: in place of that, whether the patch is white in each refresh drawn, over and over.
    seconds: then the screen goes black, paused or not. None runs until it is stopped or replaced.
    accept_flicker: lifts the flicker guard. Only the user's explicit word may set it.
    """

    view: ViewName = "light"
    patch: bool = False
    seconds: float | None = None
    accept_flicker: bool = False
    monitor: Monitor | None = None
    mark_gamut: bool = False
    overlays: tuple[Overlay, ...] = ()
    marker: tuple[bool, ...] = ()


@dataclass(frozen=True)
class Setup:
    """What the presenter is told first. `stated_hz` is the user's word for the screen's rate."""

    screen: int
    backlight_screen: int | None
    stated_hz: float | None
    packed: int = 1


@dataclass(frozen=True, eq=False)
class Start:
    """Show this from the next frame boundary. Each Start is answered by one Ended."""

    number: int
    feeds: tuple[Feed, ...]
    style: Style


@dataclass(frozen=True)
class Stop:
    number: int


@dataclass(frozen=True)
class Share:
    """Whether another window of ours, in which Escape also ends the show, has the keyboard."""

    has_keyboard: bool


@dataclass(frozen=True)
class Quit:
    pass


@dataclass(frozen=True)
class Screen:
    """The screen in use, once it has been measured. `size` is in device pixels.

    With packed pictures, `size` and `refresh.hz` are those of what the projector shows.
    """

    index: int
    count: int
    name: str
    size: Size
    size_mm: tuple[float, float]
    scale: float
    renderer: str
    refresh: Refresh


@dataclass(frozen=True)
class Progress:
    """Sent four times a second during a show, with the swap intervals since the last one.

    `missed_refreshes` includes what `Ended` calls `missed_before`. It can fall by a few, when the
    driver's queue turns out to have covered a stall.
    """

    number: int
    refresh_hz: float
    swaps: int
    missed_refreshes: int
    late_frames: int
    intervals_s: tuple[float, ...]


@dataclass(frozen=True)
class Key:
    """A key pressed in the presenter's window, by Qt's portable name: "1", "Space", "PgDown".

    `time_s` is from `time.perf_counter`, which all processes share. A click is "Click".
    marked: the digit or Latin letter that is printed on the key, where it types something else.
    """

    name: str
    time_s: float
    marked: str = ""

    def among(self, names: Container[str]) -> str | None:
        """Which of these keys it is."""
        return next((each for each in (self.name, self.marked) if each and each in names), None)


@dataclass(frozen=True)
class Keyboard:
    """The keyboard has gone to another program, which pauses any flashing, or has come back."""

    ours: bool


@dataclass(frozen=True)
class Ended:
    """After `flicker`, the fused picture stays up until the next show.

    missed_before: refreshes that were missed as it took over from a show that was flashing.
    interrupted: another program had the keyboard for some of the time.
    """

    number: int
    cause: Cause
    report: Report
    missed_before: int = 0
    interrupted: bool = False


@dataclass(frozen=True)
class Closed:
    """The presenter has gone. `problem` is None if the user or the program closed it."""

    problem: str | None = None
    bad_input: bool = False


Order = Start | Stop | Share | Quit
Event = Screen | Progress | Key | Keyboard | Ended | Closed
