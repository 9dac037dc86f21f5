"""What the engine is asked to do. A newer request replaces a waiting one of its kind."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from fscview.workbench.model.state import Workspace

VIRTUAL_PORT = "virtual panel"

ExportKind = Literal["still", "sheet", "video", "drive"]


@dataclass(frozen=True)
class Render:
    """room_px: the canvas in device pixels, times the zoom. It sets how much detail is sent."""

    number: int
    workspace: Workspace
    room_px: tuple[int, int]


@dataclass(frozen=True)
class Open:
    """Check a picture, a panel file or a workspace before it takes the place of anything."""

    name: str
    kind: Literal["picture", "panel", "workspace"]


@dataclass(frozen=True)
class Probe:
    """`x` and `y` are shares of the panel's width and height."""

    pane: int
    x: float
    y: float


@dataclass(frozen=True)
class FindCure:
    workspace: Workspace


@dataclass(frozen=True)
class PlotTradeOff:
    """None gives up the one that is being worked on."""

    workspace: Workspace | None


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
    refresh_hz: float | None = None


@dataclass(frozen=True)
class ShowLive:
    """`run` counts the times that the user has gone live. One that has ended cannot resume."""

    run: int
    workspace: Workspace
    options: LiveOptions
    accept_flicker: bool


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
    wanted: bool


@dataclass(frozen=True)
class ListPorts:
    pass


Request = (
    Render
    | Open
    | Probe
    | FindCure
    | PlotTradeOff
    | ShareKeyboard
    | Export
    | CancelExport
    | ShowLive
    | StopLive
    | Connect
    | Mirror
    | ListPorts
)
