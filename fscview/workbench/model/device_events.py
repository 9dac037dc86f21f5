"""What the engine reports of a live run and of the tether."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fscview.compute.arrays import Bytes


@dataclass(frozen=True)
class LiveShowing:
    """What each pane really gets."""

    run: int
    lines: tuple[str, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class LiveProgress:
    """The counts are for the whole run, and the intervals are those since the last report.

    late_s: a longer interval counts as a miss.
    """

    refresh_hz: float
    late_s: float
    swaps: int
    missed_refreshes: int
    late_frames: int
    intervals_s: tuple[float, ...]


@dataclass(frozen=True)
class LivePaused:
    """Another program has the keyboard, or has given it back."""

    is_paused: bool


@dataclass(frozen=True)
class LiveWarned:
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class LiveEnded:
    """`refused` means that the flicker guard would not let it start."""

    run: int
    problem: str | None = None
    refused: bool = False


@dataclass(frozen=True)
class LiveWithheld:
    """The content flashes, so it waits for the user's word. Any show before it plays on."""

    run: int
    warning: str


@dataclass(frozen=True)
class LiveSteered:
    """Keys at the screen have changed these settings, by name. It may show them already."""

    run: int
    settings: dict[str, Any]
    is_shown: bool = True


@dataclass(frozen=True)
class LiveReported:
    """The report of a show that has ended, as `play --report` writes it."""

    report: dict[str, Any]


@dataclass(frozen=True)
class Ports:
    """Names and descriptions, and the options that each protocol has."""

    ports: tuple[tuple[str, str], ...]
    protocols: dict[str, frozenset[str]]


@dataclass(frozen=True)
class TetherState:
    """`phase` is one of the tether's own. `is_too_slow`: it was refused for its flicker."""

    phase: str
    text: str = ""
    progress: float = 0.0
    details: str = ""
    is_too_slow: bool = False
    warning: str = ""


@dataclass(frozen=True, eq=False)
class VirtualPicture:
    """What a still eye sees on the virtual panel, from the bytes that reached it."""

    pixels: Bytes | None
