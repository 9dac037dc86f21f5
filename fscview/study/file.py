"""The study file: its keys, what each accepts, and the studies that ship with fscview."""

import hashlib
import json
import math
import os
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from fscview.errors import InputError, unknown_name
from fscview.files.assets import ASSETS
from fscview.files.toml import read_toml
from fscview.stimuli.paths import PATHS
from fscview.study.values import FieldRate, Folded, Several, Table, Zones, settings_table
from fscview.study.words import Keys, Words

FORMAT_VERSION = 1
MAX_TRIALS = 10_000
SHIPPED = ASSETS / "studies"

_SizeDeg = Annotated[float, Field(ge=0.01, le=90)]
_Speed = Annotated[float, Field(ge=0, le=10_000)]
_SpeedLimit = Annotated[float, Field(ge=0.01, le=10_000)]
_Luminance = Annotated[float, Field(ge=0.01, le=10_000)]
_Length = Annotated[float, Field(ge=50, le=50_000)]
_Saccade = Annotated[float, Field(ge=0.1, le=90)]


def _unbroken(path: str) -> str:
    """A target that jumps would force a saccade, and the pointer's path cannot be repeated."""
    paths = [name for name, each in PATHS.items() if each.shape]
    if path not in paths:
        raise ValueError(f"a trial's path must be one of {', '.join(paths)}, not {path!r}")
    return path


class _Speeds(Table):
    """The base of the tables that take speeds in either unit."""

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        if {"speed_mm_per_s", "speed_deg_per_s"} <= self.model_fields_set:
            raise ValueError("give speed_mm_per_s or speed_deg_per_s, not both")
        return self


class Viewing(Table):
    distance_mm: _Length = 600
    screen_width_mm: _Length | None = None
    monitor: str | None = None
    white_cd_per_m2: _Luminance | None = None
    monitor_response: str | float | tuple[float, float] | None = None
    patch: bool = False


class Conditions(_Speeds, settings_table(several=True)):  # type: ignore[misc]
    """Every combination of these, and of the settings of a solve, is a condition."""

    scheme: Several[str] = ("rgb",)
    colour: Several[str] | None = None
    picture: Several[str] | None = None
    size_deg: Several[_SizeDeg] = (2.0,)
    speed_mm_per_s: Several[_Speed] | None = None
    speed_deg_per_s: Several[_Speed] | None = None
    luminance_cd_per_m2: Several[_Luminance] | None = None
    compensate: Several[bool] = (False,)
    saccade_deg: Several[_Saccade] | None = None
    path: Several[Annotated[str, Folded, AfterValidator(_unbroken)]] = ("sweep",)
    background: Several[str] = ("",)


class Anchor(_Speeds):
    rating: Annotated[int, Field(ge=1, le=5)] = 5
    scheme: str = "rgb"
    colour: str | None = None
    picture: str | None = None
    speed_mm_per_s: _Speed | None = None
    speed_deg_per_s: _Speed | None = None
    field_rate_hz: FieldRate | None = None


class SpeedRange(_Speeds):
    speed_mm_per_s: tuple[_SpeedLimit, _SpeedLimit] = (5, 800)
    speed_deg_per_s: tuple[_SpeedLimit, _SpeedLimit] | None = None

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        for key, ends in self:
            if isinstance(ends, tuple) and key != "vary" and not ends[0] < ends[1]:
                raise ValueError(f"{key} must be [lowest, highest], not {list(ends)}")
        return self


class Adjustment(SpeedRange):
    vary: Annotated[Literal["speed", "distance", "walked-distance"], Folded] = "speed"
    distance_mm: tuple[_Length, _Length] = (500, 20_000)
    step: Annotated[float, Field(ge=1.01, le=2)] = 1.1


class Staircase(SpeedRange):
    rule: Annotated[Literal["up-down", "quest+"], Folded] = "up-down"
    trials: Annotated[int, Field(ge=10, le=1000)] = 50
    vary: Several[Annotated[Literal["speed", "field-rate", "luminance", "saccade"], Folded]] = (
        "speed",
    )
    field_rate_hz: tuple[FieldRate, FieldRate] = (120, 2400)
    luminance_cd_per_m2: tuple[_Luminance, _Luminance] = (0.5, 50)
    saccade_deg: tuple[_Saccade, _Saccade] = (0.5, 20)


class Study(Table):
    title: str = ""
    method: Annotated[Literal["rating", "adjustment", "forced-choice", "paired-comparison"], Folded]
    stimulus: Annotated[Literal["auto", "live", "synthesised"], Folded] = "auto"
    instructions: Annotated[str, Field(max_length=2000)] | None = None
    seed: int = 1
    repeats: Annotated[int, Field(ge=1, le=1000)] = 1
    practice_trials: Annotated[int, Field(ge=0, le=100)] = 3
    catch_trials: Annotated[int, Field(ge=0, le=1000)] = 0
    break_every: Annotated[int, Field(ge=0)] = 0
    fixation: bool = False
    retries: Annotated[int, Field(ge=0, le=10)] = 2
    stimulus_s: Annotated[float, Field(ge=0.1, le=60)] = 3
    dark_s: Annotated[float, Field(ge=0.1, le=60)] = 1
    zones: Zones = (32, 24)
    viewing: Viewing = Viewing()
    colours: dict[str, str] = Field(default_factory=dict)
    conditions: Conditions = Conditions()
    anchor: Anchor = Anchor()
    adjustment: Adjustment = Adjustment()
    staircase: Staircase = Staircase()
    keys: Keys = Keys()
    words: Words = Words()

    @property
    def varied(self) -> tuple[str, ...]:
        """What the thresholds are values of. Each has conditions of its own."""
        if self.method == "adjustment":
            return (self.adjustment.vary.removeprefix("walked-"),)
        return tuple(dict.fromkeys(self.staircase.vary)) if self.method == "forced-choice" else ()

    @property
    def answers(self) -> tuple[str, ...]:
        return self.keys.answers or tuple("12345" if self.method == "rating" else "12")

    @model_validator(mode="after")
    def _fits_its_method(self) -> Self:
        owners = {"anchor": "rating", "adjustment": "adjustment", "staircase": "forced-choice"}
        for table, method in owners.items():
            if table in self.model_fields_set and self.method != method:
                raise ValueError(f"[{table}] is for the method {method}, not {self.method}")
        if self.catch_trials and self.method not in ("rating", "forced-choice"):
            raise ValueError(f"catch_trials is for rating and forced-choice, not {self.method}")
        needed = 5 if self.method == "rating" else 2
        if len(self.answers) != needed:
            raise ValueError(f"keys.answers must name {needed} keys, one for each answer")
        self._check_levels()
        count = math.prod(len(levels) for _, levels in self.conditions if levels) * self.repeats
        count *= self.staircase.trials * len(self.varied) if self.method == "forced-choice" else 1
        check_count(count)
        return self

    def _check_levels(self) -> None:
        """Nothing that the file gives may go unused."""
        table, given = "adjustment" if self.method == "adjustment" else "staircase", self.conditions
        levels = {
            "speed": given.speed_mm_per_s or given.speed_deg_per_s,
            "saccade": given.saccade_deg,
            "field-rate": given.field_rate_hz,
            "luminance": given.luminance_cd_per_m2,
        }
        for name in levels:
            if name in self.varied and levels[name]:
                raise ValueError(f"this method finds the {name}, so give its range under [{table}]")
            keys = (key.replace("_", "-") for key in self.staircase.model_fields_set)
            if name not in self.varied and any(key.startswith(name) for key in keys):
                raise ValueError(f'[staircase] has a range of {name}, so it needs vary = "{name}"')
        moves = levels["speed"] or levels["saccade"]
        if self.varied and set(self.varied) <= {"speed", "saccade"}:
            if moves:
                raise ValueError(
                    "a trial has a speed or a saccade, never both. For thresholds of each, give "
                    '[staircase] vary = ["speed", "saccade"]'
                )
        elif not moves:
            raise ValueError("[conditions] needs speed_mm_per_s, speed_deg_per_s or saccade_deg")
        if levels["saccade"] and self.method == "adjustment":
            raise ValueError("a saccade is too brief to adjust. Use the method forced-choice")


def check_count(trials: int) -> None:
    if trials > MAX_TRIALS:
        raise InputError(f"this is {trials} trials, and the limit is {MAX_TRIALS}")


def shipped_names() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.toml"))


def study_path(name_or_path: str | os.PathLike[str]) -> Path:
    """The path itself, or the file of a shipped study."""
    path = Path(name_or_path)
    if not path.is_file() and (name := str(path).lower().removesuffix(".toml")) in shipped_names():
        return SHIPPED / f"{name}.toml"
    if path.suffix or len(path.parts) > 1 or path.exists():
        return path
    raise unknown_name("study", str(path), shipped_names())


def read_study(path: Path) -> Study:
    return read_toml(path, Study, "study file", FORMAT_VERSION)


def design_of(study: Study) -> str:
    """A mark that changes when the trials would. Wording and the equipment are not part of it."""
    apart = {"title", "instructions", "stimulus", "viewing", "keys", "words", "break_every"}
    kept = study.model_dump(exclude=apart, exclude_defaults=True)
    text = json.dumps([kept, float(study.viewing.distance_mm)], sort_keys=True)
    # The letter keeps a spreadsheet from taking it for a number.
    return "d" + hashlib.sha256(text.encode()).hexdigest()[:11]
