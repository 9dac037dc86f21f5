"""Everything that a saved workspace holds, and the ways in which it changes."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from fscview import limits
from fscview.errors import InputError
from fscview.schemes.settings import DECLARED, DisplaySettings

WORKSPACE_SUFFIX = ".fscview"
PANE_LETTERS = "ABCD"
SAVED = "saved Drive"
"""In place of a scheme's name: the picture is a Drive, and is shown as it was saved."""

View = Literal["eye", "still", "error", "strip", "field", "picture"]
Part = Literal["led", "backlight", "lc", "light"]
Eye = Literal["pursuit", "saccade", "camera", "head-turn"]
SpeedUnit = Literal["px/s", "mm/s", "°/s"]
LsfShape = Literal["gaussian", "super-gaussian"]

PART_NAMES: dict[Part, str] = {
    "led": "LEDs",
    "backlight": "Backlight",
    "lc": "LC",
    "light": "Light",
}
RANGES: dict[str, tuple[float, float]] = {
    **{name: setting.span for name, setting in DECLARED.items() if setting.kind == "number"},
    "lsf_width_pitches": (0.1, 5),
    "response_ms": (0, 50),
    "overdrive": (0, 2),
    "led_duty": (0, 1),
    "diagonal_in": (0.1, 1000),
    "speed_widths_per_s": (0, 30),
    "direction_deg": (-360, 360),
    "gain": (-2, 2),
    "saccade_deg": (0.1, 90),
    "exposure_ms": (1, 1000),
    "distance_mm": (10, 100_000),
    "speed_error": (-1, 1),
    "field_of_view_deg": (1, 160),
    "size_deg": (0.01, 160),
    "time_s": (0, math.inf),
    "field": (0, math.inf),
}


@dataclass(frozen=True)
class Setup(DisplaySettings):
    """One pane: a scheme on a panel. None leaves a value to the panel or to the scheme."""

    scheme: str = "rgb"
    compensate: bool = False
    panel: str = "ideal"
    size: tuple[int, int] | None = None
    zones: tuple[int, int] | None = None
    lsf: LsfShape | None = None
    lsf_width_pitches: float | None = None
    response_ms: float | None = None
    overdrive: float | None = None
    led_duty: float | None = None
    diagonal_in: float | None = None

    def __post_init__(self) -> None:
        _check_ranges(self)
        super().__post_init__()
        if self.size is not None:
            limits.check_size(*self.size, "The panel")
        if self.zones is not None:
            limits.check_zones(*self.zones)


@dataclass(frozen=True)
class Viewing:
    """How the picture and the eye move, in every pane.

    speed_widths_per_s: in panel widths, so that panels of different sizes are compared fairly.
    distance_mm, field_of_view_deg: with neither, each panel's own field of view, or one diagonal.
    size_deg: the picture's width, on black. None fits it to the panel.
    locked, speed_error: of a head turn, as in `HeadTurn`. None is to the world, with no error.
    """

    eye: Eye = "pursuit"
    speed_widths_per_s: float = 1.25
    speed_unit: SpeedUnit = "px/s"
    direction_deg: float = 0.0
    gain: float = 1.0
    saccade_deg: float = 5.0
    exposure_ms: float = 1000 / 60
    distance_mm: float | None = None
    field_of_view_deg: float | None = None
    size_deg: float | None = None
    locked: Literal["world", "display"] | None = None
    speed_error: float | None = None

    def __post_init__(self) -> None:
        _check_ranges(self)


def _check_ranges(settings: object) -> None:
    for name, value in vars(settings).items():
        if name in RANGES and value is not None:
            low, high = RANGES[name]
            if not (low <= value <= high and value < math.inf):
                span = f"{low:g} or more" if high == math.inf else f"{low:g} to {high:g}"
                raise InputError(f"{name} must be {span}, not {value:g}.")


@dataclass(frozen=True)
class Workspace:
    """`selected` is the pane that the controls act on. It and `field` count from 0."""

    picture: str = "sample:coffee"
    time_s: float = 0.0
    view: View = "eye"
    wipe: bool = False
    field: int = 0
    part: Part = "light"
    mark_gamut: bool = False
    selected: int = 0
    viewing: Viewing = Viewing()
    panes: tuple[Setup, ...] = (Setup(),)

    def __post_init__(self) -> None:
        _check_ranges(self)
        if not 1 <= len(self.panes) <= len(PANE_LETTERS):
            raise InputError(f"A workspace has 1 to 4 panes, not {len(self.panes)}.")
        if not 0 <= self.selected < len(self.panes):
            raise InputError(f"selected must be 0 to {len(self.panes) - 1}, not {self.selected}.")

    @property
    def setup(self) -> Setup:
        return self.panes[self.selected]

    def setting(self, name: str) -> Any:
        """The value of this name, whether the selected pane, the viewing or the whole has it."""
        return getattr(next(o for o in (self.setup, self.viewing, self) if name in vars(o)), name)

    def with_setting(self, name: str, value: Any) -> "Workspace":
        if value == self.setting(name):
            return self
        if name == "picture":
            return self._with_picture(value)
        changes: dict[str, Any] = dict.fromkeys(_OUTDATED_BY.get(name, ())) | {name: value}
        if name in vars(self.viewing):
            return replace(self, viewing=replace(self.viewing, **changes))
        if name not in vars(self.setup):
            return replace(self, **changes)
        panes = list(self.panes)
        panes[self.selected] = replace(self.setup, **changes)
        return replace(self, panes=tuple(panes))

    def with_pane_added(self, scheme: str | None = None) -> "Workspace":
        """A copy of the selected pane, with this scheme or one that is not yet on show."""
        if len(self.panes) == len(PANE_LETTERS):
            return self
        used = {pane.scheme for pane in self.panes}
        copied = replace(self, panes=(*self.panes, self.setup), selected=len(self.panes))
        return copied.with_setting(
            "scheme", scheme or next(s for s in _TO_COMPARE if s not in used)
        )

    def without_pane(self, index: int) -> "Workspace":
        panes = self.panes[:index] + self.panes[index + 1 :]
        if not panes:
            return self
        selected = min(self.selected - (index < self.selected), len(panes) - 1)
        return replace(self, panes=panes, selected=selected)

    def as_live(self) -> "Workspace":
        """Only what a live run depends on, so that other changes do not disturb one."""
        unseen = ("speed_unit", "gain", "saccade_deg", "exposure_ms")
        viewing = replace(self.viewing, **{name: getattr(Viewing, name) for name in unseen})
        return replace(
            self, time_s=0.0, view="eye", wipe=False, field=0, part="light", viewing=viewing
        )

    def _with_picture(self, picture: str) -> "Workspace":
        panes = [replace(p, scheme="rgb") if p.scheme == SAVED else p for p in self.panes]
        if is_drive(picture):
            panes[self.selected] = Setup(SAVED)
        return replace(self, picture=picture, time_s=0.0, panes=tuple(panes))


_TO_COMPARE = ("stencil-240", "cfa5", "stencil-lpd", "rgb")
_OUTDATED_BY = {
    "scheme": ("order", "field_shares"),
    "distance_mm": ("field_of_view_deg",),
    "field_of_view_deg": ("distance_mm",),
    "flash_row": ("spoke_ms",),
    "spoke_ms": ("flash_row", "led_duty"),
    "led_duty": ("spoke_ms",),
    "lsf": ("lsf_width_pitches",),
    "panel": (
        *("size", "zones", "lsf", "lsf_width_pitches"),
        *("response_ms", "overdrive", "led_duty", "diagonal_in", "flash_row", "spoke_ms"),
    ),
}


def is_drive(picture: str) -> bool:
    return Path(picture).suffix.lower() == ".npz"


def is_workspace(path: str) -> bool:
    return Path(path).suffix.lower() == WORKSPACE_SUFFIX


def is_built_in(picture: str) -> bool:
    return picture.lower().startswith(("sample:", "pattern:"))


def is_panel_file(panel: str) -> bool:
    return panel.lower().endswith(".toml") or len(Path(panel).parts) > 1
