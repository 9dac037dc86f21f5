"""What the presenter's process is told, and what it says."""

import math
from collections.abc import Callable, Container
from dataclasses import dataclass, field
from typing import Any, Literal

from fscview.colour.monitor import Monitor
from fscview.compute.arrays import Bytes, Size
from fscview.live.feed import Feed
from fscview.live.refresh import Refresh
from fscview.live.report import Outcome, Report, Swaps

ViewName = Literal["light", "lc", "backlight"]
Cause = Literal["finished", "replaced", "stopped", "escape", "flicker", "failed"]
MomentKind = Literal["onset", "cue", "key", "change"]
Markers = Callable[[int, float], None]
"""Sends a code to a recorder, and is told the time that it stands for."""


@dataclass(frozen=True, eq=False)
class Overlay:
    """A caption over the fields: (height, width, 4) sRGB and straight alpha, at a device pixel.

    span_s: from when until when in the show it is up. One that comes up after the start is a cue.
    """

    rgba: Bytes
    left: int = 0
    top: int = 0
    span_s: tuple[float, float] = (0.0, math.inf)


@dataclass(frozen=True, eq=False)
class Style:
    """How a show looks, and when it ends.

    view: the light, or the grey LC fields for a real panel's video input, or the backlight alone.
    patch: a corner square for a photodiode, white during the first field of each cycle.
    marker: in place of that, whether the patch is white in each refresh drawn, over and over.
    seconds: then the screen goes black, paused or not. None runs until it is stopped or replaced.
    accept_flicker: lifts the flicker guard. Only the user's explicit word may set it.
    paused: in place of the usual words for a show that has lost the keyboard.
    onset_code, cue_code: what the presenter's markers send at those moments, unless 0.
    """

    view: ViewName = "light"
    patch: bool = False
    seconds: float | None = None
    accept_flicker: bool = False
    monitor: Monitor | None = None
    mark_gamut: bool = False
    overlays: tuple[Overlay, ...] = ()
    marker: tuple[bool, ...] = ()
    paused: Overlay | None = None
    onset_code: int = 0
    cue_code: int = 0


@dataclass(frozen=True)
class Setup:
    """What the presenter is told first. `stated_hz` is the user's word for the screen's rate."""

    screen: int
    backlight_screen: int | None
    stated_hz: float | None
    packed: int = 1
    open_markers: Callable[[], Markers] | None = None


@dataclass(frozen=True, eq=False)
class Load:
    """Make a show ready to start at once. `spares` are what it may be steered to."""

    number: int
    feeds: tuple[Feed, ...]
    style: Style
    spares: tuple[tuple[Feed, ...], ...] = ()


@dataclass(frozen=True)
class Start:
    """Show it from the next frame boundary. Each Start is answered by one Finished."""

    number: int
    seconds: float | None = None
    onset_code: int = 0


@dataclass(frozen=True, eq=False)
class Steer:
    """A change to a running show, which `detail` describes.

    steps: frames to go on by, while the motion is held.
    feeds: these take over, at their `frames`, in place of the first pane's frame `at`.
    """

    number: int
    detail: dict[str, Any]
    held: bool = False
    steps: int = 0
    feeds: tuple[Feed, ...] = ()
    frames: tuple[int, ...] = ()
    at: int = 0


@dataclass(frozen=True, eq=False)
class Caption:
    """Draw these over a running show's own overlays, in place of the last ones."""

    number: int
    overlays: tuple[Overlay, ...]


@dataclass(frozen=True)
class Stop:
    """End a show, or drop one that is only loaded. `flicker` is why it would not be safe."""

    number: int
    flicker: str | None = None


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
    has_pointer: bool = True


@dataclass(frozen=True)
class Running:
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
class Moment:
    """Something has reached the screen, or a key was pressed. The manual lists the details.

    swap: its place in the report's swaps.
    """

    number: int
    kind: MomentKind
    time_s: float
    detail: dict[str, Any] = field(default_factory=dict)
    swap: int = 0


@dataclass(frozen=True)
class Warned:
    """Something that was found only during a show, and is in its report too."""

    number: int
    sentence: str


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


@dataclass(frozen=True)
class Loaded:
    number: int


@dataclass(frozen=True)
class Pointer:
    """Where the pointer is, as shares of the window's width and height."""

    place: tuple[float, float]


@dataclass(frozen=True)
class Logged:
    """The swaps since the last of these, and the counts so far."""

    number: int
    swaps: Swaps
    missed_refreshes: int
    late_frames: int
    is_last: bool


@dataclass(frozen=True)
class Stalled:
    """Each pane's field stayed up for `missed` refreshes too many."""

    number: int
    time_s: float
    fields: tuple[int, ...]
    missed: int


@dataclass(frozen=True)
class Finished:
    """What the parent makes an `Ended` of."""

    number: int
    cause: Cause
    outcome: Outcome
    missed_before: int
    interrupted: bool


Order = Load | Start | Steer | Caption | Stop | Share | Quit
Event = Screen | Running | Moment | Warned | Key | Keyboard | Ended | Closed
"""What a front is told."""
Message = Event | Loaded | Pointer | Logged | Stalled | Finished
"""What the presenter sends."""
