"""What the engine reports. These are plain values, which load nothing when they arrive."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fscview.errors import FscviewError
from fscview.schemes.settings import SETTINGS
from fscview.stimuli.paths import SCROLL
from fscview.workbench.model.requests import MeasureSeries, Open
from fscview.workbench.model.state import SET, Workspace

if TYPE_CHECKING:
    from fscview.compute.arrays import Bytes, Floats

type Colour = tuple[int, int, int]
type Send = Callable[[object], None]


@dataclass(frozen=True)
class SchemeEntry:
    name: str
    labels: str
    summary: str


@dataclass(frozen=True)
class Catalogue:
    """What is on offer. `schemes` are by heading. `pictures` are the built-in ones."""

    schemes: dict[str, list[SchemeEntry]]
    panels: tuple[str, ...]
    pictures: tuple[str, ...]
    picture_suffixes: tuple[str, ...]
    video_suffixes: tuple[str, ...]
    error_colours: tuple[Colour, ...]
    error_range_de00: float


@dataclass(frozen=True, eq=False)
class Thumbnail:
    """A file that can no longer be read has no pixels."""

    picture: str
    pixels: Bytes | None


@dataclass(frozen=True)
class Compiling:
    """One more kernel has to be compiled."""


@dataclass(frozen=True)
class Facts:
    """A pane as it was really simulated. A name that `state` also has is the value in force.

    period: how many different fields there are.
    settings: the names of the controls that apply to its scheme.
    keys: the panel's, as its file would hold them.
    worst_side_px: of the square in which a worst place is sought.
    """

    scheme: str
    summary: str
    panel: str
    description: str
    size: tuple[int, int]
    zones: tuple[int, int]
    order: str
    period: int
    field_rate_hz: float
    frame_rate_hz: float
    settings: frozenset[str]
    lsf: str
    lsf_width_pitches: float | None
    response_ms: float
    overdrive: float
    led_duty: float
    diagonal_in: float
    distance_mm: float
    field_of_view_deg: float
    field_shares: tuple[float, ...] | None
    flash_row: float
    spoke_ms: float
    warning: str | None
    keys: dict[str, Any]
    worst_side_px: int

    def in_force(self, name: str) -> Any:
        """The value of a setting that the user has left alone."""
        if name.startswith(SET):
            return self.keys[name.removeprefix(SET)]
        known = {"locked": "world", "speed_error": 0.0, "path": SCROLL} | vars(self)
        if name in known or name not in SETTINGS:
            return known.get(name)
        # A limit that has no usual value is at its loosest.
        return SETTINGS[name].span[1] if SETTINGS[name].usual is None else SETTINGS[name].usual


@dataclass(frozen=True, eq=False)
class Tile:
    """A picture that covers the whole panel. `blocky` ones have one pixel for each zone."""

    title: str
    pixels: Bytes
    blocky: bool = False


@dataclass(frozen=True)
class PaneView:
    """The strip's tiles run row by row. A pane that cannot be shown has only a `problem`."""

    facts: Facts | None = None
    tiles: tuple[Tile, ...] = ()
    problem: str | None = None


@dataclass(frozen=True)
class Rendered:
    """`duration_s` and `frame_rate_hz` are those of a video, or of a moving target's lap.

    flashing: the judge's sentence, if showing this now would make the pictures flash.
    """

    number: int
    workspace: Workspace
    panes: tuple[PaneView, ...]
    duration_s: float = 0.0
    frame_rate_hz: float = 0.0
    flashing: str | None = None


@dataclass(frozen=True)
class Judged:
    """What the judge says of this workspace's content, played in the preview."""

    workspace: Workspace
    flashing: str | None


@dataclass(frozen=True)
class Measured:
    """The fields of a `Measurement`, for one pane of a render."""

    number: int
    pane: int
    figures: dict[str, float | None]


@dataclass(frozen=True)
class Rated:
    """`line` is the rating at each field rate. `words` give its error and its limits.

    highest_rate_hz: the fastest that the panel's timing fits, from 0 to infinity.
    """

    rating: float
    field_rate_hz: float
    line: tuple[tuple[float, float], ...]
    words: str
    highest_rate_hz: float
    phantom_array: float | None
    phantom_words: str


@dataclass(frozen=True)
class Predicted:
    """What people would say of one pane of a render, where that has a meaning."""

    number: int
    pane: int
    rated: Rated | None


@dataclass(frozen=True)
class TradeOff:
    """Once `done` is 1: each scheme's local flicker and breakup, after those under any limits."""

    done: float
    lines: dict[str, list[tuple[float, float]]]


@dataclass(frozen=True, eq=False)
class Grid:
    """One metric over one or two axes, which are named in `axes`. The arrays have their shape.

    fits, meets: whether the panel's timing fits, and whether the requirements are met.
    """

    label: str
    axes: dict[str, tuple[Any, ...]]
    values: Floats
    fits: Any
    meets: Any


@dataclass(frozen=True, eq=False)
class Series:
    """How a sweep or a series of frames stands. `grids` are by metric, and may be left out."""

    request: MeasureSeries
    text: str
    grids: dict[str, list[Grid]]
    is_done: bool = False


@dataclass(frozen=True)
class Findings:
    """Sentences, and a picture as the bytes of a PNG file."""

    title: str
    lines: tuple[str, ...]
    png: bytes


@dataclass(frozen=True)
class Band:
    """A polygon of the timing diagram, in milliseconds and rows. Only a flash has a colour."""

    phase: str
    corners: tuple[tuple[float, float], ...]
    colour: Colour | None = None


@dataclass(frozen=True)
class TimingDiagram:
    bands: tuple[Band, ...]
    span_ms: float
    rows: int
    slack_ms: float


@dataclass(frozen=True, eq=False)
class SpaceTime:
    """`pixels` has time down and position across. `retina` is one row, on the same positions."""

    pixels: Bytes
    retina: Bytes
    span_px: tuple[float, float]
    span_ms: float
    eye_px: Floats
    eye_ms: Floats


@dataclass(frozen=True)
class Diagrams:
    pane: int
    timing: TimingDiagram
    space_time: SpaceTime


@dataclass(frozen=True, eq=False)
class Reading:
    """One pixel and its zone. `lc` has a row for each field; chromaticities are u′v′."""

    pane: int
    pixel: tuple[int, int]
    zone: tuple[int, int]
    target: Colour
    still: Colour
    moving: Colour | None
    de00: float
    letters: tuple[str, ...]
    lc: Floats
    zone_uv: Floats
    gamut_uv: Floats
    lit_fields: tuple[tuple[tuple[float, float], Colour], ...]


@dataclass(frozen=True)
class Opened:
    """`settings` go with a panel: its own scheme, or the preview that it was saved from."""

    request: Open
    workspace: Workspace | None = None
    settings: tuple[tuple[str, Any], ...] = ()
    is_saved: bool = False


@dataclass(frozen=True)
class CureFound:
    """The scheme that best cures the fringes of this workspace's picture."""

    workspace: Workspace
    scheme: str


@dataclass(frozen=True)
class Exporting:
    """`done` runs from 0 to 1. The last of an export has its `outcome`."""

    done: float
    outcome: str | None = None


@dataclass(frozen=True)
class Failed:
    """`request` is None where no request is to blame."""

    request: object
    error: FscviewError


@dataclass(frozen=True)
class EngineLost:
    pass
