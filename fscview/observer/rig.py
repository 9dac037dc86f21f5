"""A study on one display: each condition's scene, timing, luminance and fidelity there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fscview.colour.monitor import Monitor
from fscview.errors import HardwareError
from fscview.jobs.glass import ASSUMED_INSTANT, fidelity
from fscview.live.guard import misfit, refusal
from fscview.live.messages import Screen
from fscview.live.pane import Pane, Solved, steady
from fscview.live.plan import wanted_of
from fscview.live.schedule import Track, Wanted, tracks_of
from fscview.panel.model import FIELDS_OF_VIEW_DEG
from fscview.safety import MIN_COLOUR_RATE_HZ
from fscview.stimuli.paths import SCROLL
from fscview.study.conditions import Condition, level_range, strongest
from fscview.study.file import Study
from fscview.study.run import Kind
from fscview.study.stimulus import (
    Geometry,
    Stimulus,
    drive_of,
    stimulus_of,
    synthesised,
)
from fscview.study.values import picture_in

_RATE_TOLERANCE = 0.12
_END_TOLERANCE = 1.02


@dataclass(frozen=True)
class Light:
    """steady_cd_per_m2: the display's steady white, if it is known.

    share_per_cd: a luminance times this is a share of that white.
    common: the white, as such a share, of conditions that give no luminance.
    """

    steady_cd_per_m2: float | None = None
    share_per_cd: float = 1.0
    common: float = 1.0
    note: str = ""


@dataclass(frozen=True, eq=False)
class Rig:
    """`folder` is the study file's.

    scrolls: targets wrap round the screen, as they did when these results were begun.
    notes: what the experimenter should know before the first trial.
    flashing: the judge's warning, if a stimulus fails it.
    statements, rates_hz: what the glass does to live fields, and each scheme's field rates.
    """

    study: Study
    folder: Path
    screen: Screen
    geometry: Geometry
    monitor: Monitor
    scrolls: bool = False
    stimulus: Kind = "live"
    calibrated: bool = False
    light: Light = Light()
    notes: tuple[str, ...] = ()
    flashing: str | None = None
    statements: Sequence[str] = ()
    rates_hz: dict[str, list[int]] = field(default_factory=dict)
    _wanted: dict[tuple[object, ...], Wanted] = field(default_factory=dict)
    _statements: dict[Condition, dict[str, Any]] = field(default_factory=dict)

    @property
    def cue_s(self) -> float:
        return self.study.stimulus_s / 3

    def white(self, condition: Condition) -> float:
        """As a share of the display's steady white."""
        luminance = condition.luminance_cd_per_m2
        return self.light.common if luminance is None else luminance * self.light.share_per_cd

    def stimulus_of(self, condition: Condition) -> Stimulus:
        seconds = 0 if self.stimulus == "synthesised" else self.study.stimulus_s
        return stimulus_of(self.located(condition), self.geometry, seconds)

    def pane(self, stimulus: Stimulus, fringes: bool = True) -> Pane:
        """Without `fringes` it is the same light, fused: the other interval of a forced choice."""
        if self.stimulus == "synthesised":
            return steady(synthesised(stimulus, fringes))
        panel = replace(stimulus.panel, field_of_view_deg=self.across_deg)
        compensate = stimulus.compensate and fringes
        return Solved(panel, stimulus.recipe, stimulus.scene, compensate, fused=not fringes)

    def wanted(self, condition: Condition) -> Wanted:
        key = condition.scheme, condition.field_rate_hz, condition.settings
        if key not in self._wanted:
            still = stimulus_of(self.located(condition), self.geometry)
            self._wanted[key] = wanted_of(Solved(still.panel, still.recipe, still.scene))
        return self._wanted[key]

    def track(self, condition: Condition) -> Track:
        """How the monitor would run it. HardwareError if its fields are not whole refreshes."""
        return tracks_of([self.wanted(condition)], self.screen.refresh.hz)[0]

    def levels(self, condition: Condition) -> Sequence[float]:
        """The field rates that a live staircase can use. Empty where any level can be shown."""
        if condition.varied != "field-rate" or self.stimulus != "live":
            return ()
        (low, high), hz = level_range(self.study, condition), self.screen.refresh.hz
        most = math.ceil(hz / MIN_COLOUR_RATE_HZ)
        # Unequal fields are held for a mean that need not be whole, so the plan gives the rate.
        asked = (replace(condition, field_rate_hz=hz / hold) for hold in range(1, most + 1))
        rates = {
            round(hz / self.track(each).hold) for each in asked if not self.obstacle(each, False)
        }
        return sorted(
            each for each in rates if low / _END_TOLERANCE <= each <= high * _END_TOLERANCE
        )

    def obstacle(self, condition: Condition, exactly: bool = True) -> str | None:
        """Why it cannot be live on this screen, as the end of a sentence."""
        refresh, scheme, hz = self.screen.refresh, condition.scheme, self.screen.refresh.hz
        if doubt := refresh.doubt:
            return _going_on(doubt)
        try:
            track = self.track(condition)
        except HardwareError as error:
            return _going_on(str(error))
        if reason := misfit([track], refresh):
            return _going_on(reason)
        if refusal([track], refresh):
            return (
                f"{scheme} would repeat its colours at {hz / track.refreshes_per_cycle:.0f} Hz on "
                f"this {hz:.0f} Hz monitor, which can trigger seizures."
            )
        wanted_hz = track.wanted.field_rate_hz
        excess = hz / track.hold / wanted_hz - 1 if exactly else 0
        if excess < -_RATE_TOLERANCE or (condition.field_rate_hz and excess > _RATE_TOLERANCE):
            return (
                f"this {hz:.0f} Hz monitor cannot show {scheme} at {wanted_hz:g} fields a second."
            )
        return None

    def fidelity(self, condition: Condition) -> dict[str, Any]:
        """What the glass makes of a live condition, at a staircase's plainest level."""
        if self.stimulus != "live":
            return {}
        if self.monitor.response is None:
            return {"response": None, "statement": ASSUMED_INSTANT}
        rate_hz = condition.field_rate_hz
        condition = replace(strongest(self.study, condition), field_rate_hz=rate_hz)
        if condition not in self._statements:
            still = stimulus_of(self.located(replace(condition, compensate=False)), self.geometry)
            shown = drive_of(still), still.target, still.panel, self.screen.refresh.hz
            velocity = still.velocity_px_per_s if condition.speed_mm_per_s else None
            found = fidelity(*shown, self.monitor.response, velocity, condition.compensate)
            self._statements[condition] = found.as_json()
        return self._statements[condition]

    @property
    def across_deg(self) -> float:
        low, high = FIELDS_OF_VIEW_DEG
        return min(max(self.geometry.across_deg, low), high)

    def located(self, condition: Condition) -> Condition:
        # Speed is what packing is for, so there each picture is a new field.
        refresh = self.screen.refresh
        return replace(
            condition,
            picture=condition.picture and picture_in(self.folder, condition.picture),
            background=condition.background and picture_in(self.folder, condition.background),
            field_rate_hz=condition.field_rate_hz or (refresh.hz if refresh.packed > 1 else None),
            path=SCROLL if self.scrolls else condition.path,
        )


def _going_on(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]
