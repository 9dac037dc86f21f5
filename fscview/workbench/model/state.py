"""Everything that a saved workspace holds, and the ways in which it changes."""

import math
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from fscview import limits
from fscview.errors import InputError, unknown_name
from fscview.panel.keys import KEYS, key_named, parse_value
from fscview.schemes.settings import DECLARED, DisplaySettings
from fscview.stimuli.paths import PATHS, SCROLL

WORKSPACE_SUFFIX = ".fscview"
DRIVE_SUFFIXES, MANIFEST = (".npz", ".mat"), "manifest.json"
PANE_LETTERS = "ABCD"
SAVED = "saved Drive"
"""In place of a scheme's name: the picture is a Drive, and is shown as it was saved."""
SET = "set."
"""Before a panel's key, it makes the name of a setting."""

View = Literal["eye", "still", "error", "strip", "field", "picture"]
Part = Literal["led", "backlight", "lc", "light"]
Eye = Literal["pursuit", "saccade", "camera", "head-turn"]
SpeedUnit = Literal["px/s", "mm/s", "°/s"]
LsfShape = Literal["gaussian", "super-gaussian", "long-tailed"]

FOLLOWING: tuple[Eye, ...] = ("pursuit", "camera")
"""The eyes that can follow a target along a path."""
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
    "width_px": (1, limits.MAX_SIDE_PX),
    "live_hz": (24, 2000),
    "time_s": (0, math.inf),
    "field": (0, math.inf),
}


@dataclass(frozen=True)
class Setup(DisplaySettings):
    """One pane: a scheme on a panel. None leaves a value to the panel or to the scheme.

    set: the panel's keys that have been changed, by name. An empty text takes one out.
    live_hz, monitor_response: the pane shows what live output gives on such a monitor.
    """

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
    keep_timing: bool = False
    live_hz: float | None = None
    monitor_response: str | None = None
    set: tuple[tuple[str, Any], ...] = ()

    def __post_init__(self) -> None:
        _check_ranges(self)
        super().__post_init__()
        keys = {key_named(name): _frozen(value) for name, value in dict(self.set).items()}
        object.__setattr__(self, "set", tuple(sorted(keys.items())))
        if self.size is not None:
            limits.check_size(*self.size, "The panel")
        if self.zones is not None:
            limits.check_zones(*self.zones)

    def with_key(self, name: str, value: Any) -> Setup:
        """A text is read as if typed. None gives the key back to the panel."""
        if isinstance(value, str) and (value := parse_value(name, value)) is None:
            value = ""
        is_given = value not in (None, "") and value is not False
        gone = (name, *(KEYS[name].replaces if is_given else ()))
        kept = [(key, each) for key, each in self.set if key not in gone]
        shortcuts = [own for own, keys in _SHORTCUTS.items() if name.startswith(keys)]
        changes: dict[str, Any] = dict.fromkeys(shortcuts)
        return replace(self, set=(*kept, *([] if value is None else [(name, value)])), **changes)


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        raise InputError("A panel's key takes a number, a text or a list, and not a table.")
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


@dataclass(frozen=True)
class Viewing:
    """How the picture and the eye move, in every pane.

    speed_widths_per_s: in panel widths, so that panels of different sizes are compared fairly.
    distance_mm, field_of_view_deg: with neither, each panel's own field of view, or one diagonal.
    background, path, width_px, size_deg: with any of them, the picture is a target.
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
    background: str | None = None
    path: str | None = None
    width_px: int | None = None

    def __post_init__(self) -> None:
        _check_ranges(self)
        if self.path is not None and self.path not in PATHS:
            raise unknown_name("path", self.path, PATHS)
        if self.width_px is not None:
            object.__setattr__(self, "width_px", round(self.width_px))
            if self.size_deg is not None:
                raise InputError("Give the target's width_px or its size_deg, and not both.")


def _check_ranges(settings: object) -> None:
    for name, value in vars(settings).items():
        if name in RANGES and value is not None:
            low, high = RANGES[name]
            if not (low <= value <= high and value < math.inf):
                span = f"{low:g} or more" if high == math.inf else f"{low:g} to {high:g}"
                raise InputError(f"{name} must be {span}, not {value:g}.")


@dataclass(frozen=True)
class Workspace:
    """`selected` is the pane that the controls act on. It and `field` count from 0.

    region: the left, top, width and height in pixels to which the figures are limited.
    vary, require: the Design dock's sweep, as `--vary` and `--require` take them.
    """

    picture: str = "sample:coffee"
    time_s: float = 0.0
    view: View = "eye"
    wipe: bool = False
    field: int = 0
    part: Part = "light"
    mark_gamut: bool = False
    selected: int = 0
    region: tuple[int, int, int, int] | None = None
    vary: tuple[str, ...] = ()
    require: tuple[str, ...] = ()
    viewing: Viewing = Viewing()
    panes: tuple[Setup, ...] = (Setup(),)

    def __post_init__(self) -> None:
        _check_ranges(self)
        if not 1 <= len(self.panes) <= len(PANE_LETTERS):
            raise InputError(f"A workspace has 1 to 4 panes, not {len(self.panes)}.")
        if len(self.vary) > 2:
            raise InputError(f"vary takes one or two keys, not {len(self.vary)}.")
        if self.region and (min(self.region) < 0 or min(self.region[2:]) < 1):
            raise InputError("region must be a left, a top, a width and a height, in pixels.")
        if not 0 <= self.selected < len(self.panes):
            raise InputError(f"selected must be 0 to {len(self.panes) - 1}, not {self.selected}.")

    @property
    def setup(self) -> Setup:
        return self.panes[self.selected]

    def setting(self, name: str) -> Any:
        """The value of this name, whether the selected pane, the viewing or the whole has it."""
        if name.startswith(SET):
            return dict(self.setup.set).get(name.removeprefix(SET))
        return getattr(next(o for o in (self.setup, self.viewing, self) if name in vars(o)), name)

    def with_setting(self, name: str, value: Any) -> Workspace:
        if value == self.setting(name):
            return self
        if name == "picture":
            return self._with_picture(value)
        if name.startswith(SET):
            return self._with_setup(self.setup.with_key(name.removeprefix(SET), value))
        if name == "region" and isinstance(value, str):
            value = _region(value)
        if name == "path" and value == SCROLL:
            value = None
        changes: dict[str, Any] = dict.fromkeys(_OUTDATED_BY.get(name, ())) | {name: value}
        if name == "panel":
            changes |= {"set": (), "keep_timing": False}
        if name in vars(self.viewing):
            return replace(self, viewing=replace(self.viewing, **changes))
        if name not in vars(self.setup):
            return replace(self, **changes)
        return self._with_setup(replace(self.setup, **changes))

    def with_pane_added(self, scheme: str | None = None) -> Workspace:
        """A copy of the selected pane, with this scheme or one that is not yet on show."""
        if len(self.panes) == len(PANE_LETTERS):
            return self
        used = {pane.scheme for pane in self.panes}
        copied = replace(self, panes=(*self.panes, self.setup), selected=len(self.panes))
        return copied.with_setting(
            "scheme", scheme or next(s for s in _TO_COMPARE if s not in used)
        )

    def without_pane(self, index: int) -> Workspace:
        panes = self.panes[:index] + self.panes[index + 1 :]
        if not panes:
            return self
        selected = min(self.selected - (index < self.selected), len(panes) - 1)
        return replace(self, panes=panes, selected=selected)

    def subject(self) -> object:
        """What is on show. Its change replaces the pictures, where a slider only adjusts them."""
        panes = [(pane.scheme, pane.panel, pane.order) for pane in self.panes]
        part = self.selected if self.view == "strip" else None, self.field, self.part
        scene = self.picture, self.viewing.background, self.viewing.path
        return scene, self.view, self.wipe, self.mark_gamut, panes, part

    def content(self) -> object:
        """What plays in the preview."""
        viewing = self.viewing
        moves = viewing.eye in FOLLOWING and (viewing.path or viewing.background)
        motion = moves and (viewing.path, viewing.speed_widths_per_s, viewing.direction_deg)
        return self.picture, viewing.background, viewing.width_px, viewing.size_deg, motion

    def as_live(self) -> Workspace:
        """Only what a live run depends on, so that other changes do not disturb one."""
        unseen = ("speed_unit", "gain", "exposure_ms")
        viewing = replace(self.viewing, **{name: getattr(Viewing, name) for name in unseen})
        return Workspace(
            self.picture,
            mark_gamut=self.mark_gamut,
            selected=self.selected,
            viewing=viewing,
            panes=tuple(replace(pane, live_hz=None, monitor_response=None) for pane in self.panes),
        )

    def _with_setup(self, setup: Setup) -> Workspace:
        panes = list(self.panes)
        panes[self.selected] = setup
        return replace(self, panes=tuple(panes))

    def _with_picture(self, picture: str) -> Workspace:
        panes = [replace(p, scheme=Setup.scheme) if p.scheme == SAVED else p for p in self.panes]
        if is_drive(picture):
            panes[self.selected] = Setup(SAVED)
        return replace(self, picture=picture, time_s=0.0, panes=tuple(panes))


_TO_COMPARE = ("stencil-240", "cfa5", "stencil-lpd", "rgb")
# The panel's keys that each of a pane's own settings stands in for, by how their names begin.
_SHORTCUTS = {
    "size": ("size",),
    "zones": ("zones",),
    "diagonal_in": ("diagonal_in",),
    "field_rate_hz": ("field_rate_hz",),
    "lsf": ("lsf.shape", "lsf.measured"),
    "lsf_width_pitches": ("lsf.shape", "lsf.measured", "lsf.sigma", "lsf.width"),
    "response_ms": (
        *(f"liquid_crystal.{name}" for name in ("response", "rise", "fall", "measured")),
        "timing.lc_ms",
    ),
    "overdrive": ("liquid_crystal.overdrive",),
    "led_duty": ("timing.led_", "timing.spoke_ms"),
    "spoke_ms": ("timing.led_", "timing.spoke_ms", "timing.flash_row"),
    "flash_row": ("timing.flash_row", "timing.spoke_ms"),
}
_OUTDATED_BY = {
    "size_deg": ("width_px",),
    "width_px": ("size_deg",),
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


def _region(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"\s*\d{1,9}([\s,;x×]+\d{1,9}){3}\s*", text):
        raise InputError(f"A region is four whole numbers, such as 0,0,200,100, not {text!r}.")
    return tuple(map(int, re.findall(r"\d+", text)))


def is_drive(picture: str) -> bool:
    path = Path(picture)
    return path.suffix.lower() in DRIVE_SUFFIXES or os.path.isfile(path / MANIFEST)  # noqa: PTH113


def drive_of(path: Path) -> Path:
    """A dialog chooses files, so a manifest stands for its folder."""
    return path.parent if path.name == MANIFEST else path


def is_workspace(path: str) -> bool:
    return Path(path).suffix.lower() == WORKSPACE_SUFFIX


def is_built_in(picture: str) -> bool:
    return picture.lower().startswith(("sample:", "pattern:", "text:"))


def is_panel_file(panel: str) -> bool:
    return panel.lower().endswith(".toml") or len(Path(panel).parts) > 1


def names_file(text: str) -> bool:
    """Of a setting that can also be a colour, a built-in picture or numbers."""
    return not is_built_in(text) and bool(re.search(r"[/\\]|\.\d?[^\W\d]\w*$", text))
