"""What the engine is asked to do. A newer request replaces a waiting one of its kind."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from fscview.workbench.model.state import Workspace

VIRTUAL_PORT = "virtual panel"

ExportKind = Literal["still", "sheet", "video", "drive", "hardware", "panel"]
SeriesKind = Literal["sweep", "frames"]


@dataclass(frozen=True)
class Render:
    """room_px: the canvas in device pixels, times the zoom. It sets how much detail is sent."""

    number: int
    workspace: Workspace
    room_px: tuple[int, int]


@dataclass(frozen=True)
class Open:
    """Check a file, or a background, before it takes the place of anything."""

    name: str
    kind: Literal["picture", "panel", "workspace", "background"]


@dataclass(frozen=True)
class Illustrate:
    pictures: tuple[str, ...]


@dataclass(frozen=True)
class Probe:
    """`x` and `y` are shares of the panel's width and height."""

    pane: int
    x: float
    y: float


@dataclass(frozen=True)
class JudgeContent:
    workspace: Workspace


@dataclass(frozen=True)
class FindCure:
    workspace: Workspace


@dataclass(frozen=True)
class PlotTradeOff:
    """None gives up the one that is being worked on."""

    workspace: Workspace | None


@dataclass(frozen=True)
class MeasureSeries:
    """`number` tells one run from another."""

    kind: SeriesKind
    number: int
    workspace: Workspace


@dataclass(frozen=True)
class StopSeries:
    kind: SeriesKind


@dataclass(frozen=True)
class SaveSeries:
    """Its rows as CSV, or else the figure of this metric."""

    kind: SeriesKind
    metric: str
    path: Path


@dataclass(frozen=True)
class Compare:
    """The selected pane's Drive with the one at `path`."""

    workspace: Workspace
    path: Path


@dataclass(frozen=True)
class Verify:
    """A photodiode's recording, against a run's report or its file."""

    recording: Path
    report: dict[str, Any] | Path


@dataclass(frozen=True)
class Export:
    workspace: Workspace
    kind: ExportKind
    path: Path


@dataclass(frozen=True)
class CancelExport:
    pass


@dataclass(frozen=True)
class LiveOptions:
    """split: show the selected pane beside its neighbour. pad: with black fields, to one rate."""

    screen: int = 0
    split: bool = True
    pad: bool = False
    mark: bool = False
    patch: bool = False
    quad4x: bool = False
    monitor_file: str = ""
    monitor_response: str = ""
    refresh_hz: float | None = None


@dataclass(frozen=True)
class ShowLive:
    """`run` counts the times that the user has gone live. One that has ended cannot resume."""

    run: int
    workspace: Workspace
    options: LiveOptions
    accept_flicker: bool
    accept_content: bool = False


@dataclass(frozen=True)
class StopLive:
    run: int


@dataclass(frozen=True)
class ShareKeyboard:
    """Whether Escape would reach the workbench, and so end a live run."""

    has_keyboard: bool


@dataclass(frozen=True)
class Connect:
    """A port of None disconnects."""

    port: str | None
    protocol: str = "fsc"
    baud: int = 115_200
    max_led: float = 1.0
    accept_flicker: bool = False


@dataclass(frozen=True)
class Mirror:
    """zone: the column and the row, from 1, of the only one to light."""

    wanted: bool = True
    zone: tuple[int, int] | None = None
    flash_ms: float | None = None


@dataclass(frozen=True)
class ListPorts:
    pass


Request = (
    Render
    | Open
    | Illustrate
    | Probe
    | JudgeContent
    | FindCure
    | PlotTradeOff
    | ShareKeyboard
    | MeasureSeries
    | StopSeries
    | SaveSeries
    | Compare
    | Verify
    | Export
    | CancelExport
    | ShowLive
    | StopLive
    | Connect
    | Mirror
    | ListPorts
)
