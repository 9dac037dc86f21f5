"""A study on one monitor: live or synthesised, at what rates, size and luminance."""

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fscview.colour.monitor import Monitor
from fscview.errors import HardwareError
from fscview.flashing.content import judge_ahead
from fscview.jobs.glass import ASSUMED_INSTANT, fidelity
from fscview.live.guard import misfit, refusal
from fscview.live.messages import Screen
from fscview.live.pane import Pane, Solved, steady
from fscview.live.plan import wanted_of
from fscview.live.schedule import Track, Wanted, tracks_of, white_share
from fscview.optics.glass import brightness_of
from fscview.panel.model import FIELDS_OF_VIEW_DEG
from fscview.safety import MIN_COLOUR_RATE_HZ
from fscview.stimuli.paths import SCROLL
from fscview.study.conditions import Condition, at_level, everything_shown, level_range, strongest
from fscview.study.file import Study
from fscview.study.run import Kind
from fscview.study.stimulus import (
    Geometry,
    Stimulus,
    drive_of,
    stimulus_of,
    synthesised,
    target_size,
)
from fscview.study.values import picture_in

_RATE_TOLERANCE = 0.12
_END_TOLERANCE = 1.02
_PIXELS_PER_MM = (0.2, 40.0)
_JUDGED_WIDTH_PX = 480
_JUDGED_S = 4.0
_LEAST_AFTER_CUE_S = 0.3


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
        return stimulus_of(self._located(condition), self.geometry, seconds)

    def pane(self, stimulus: Stimulus, fringes: bool = True) -> Pane:
        """Without `fringes` it is the same light, fused: the other interval of a forced choice."""
        if self.stimulus == "synthesised":
            return steady(synthesised(stimulus, fringes))
        panel = replace(stimulus.panel, field_of_view_deg=self._across_deg)
        compensate = stimulus.compensate and fringes
        return Solved(panel, stimulus.recipe, stimulus.scene, compensate, fused=not fringes)

    def wanted(self, condition: Condition) -> Wanted:
        key = condition.scheme, condition.field_rate_hz, condition.settings
        if key not in self._wanted:
            still = stimulus_of(self._located(condition), self.geometry)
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
            still = stimulus_of(self._located(replace(condition, compensate=False)), self.geometry)
            shown = drive_of(still), still.target, still.panel, self.screen.refresh.hz
            velocity = still.velocity_px_per_s if condition.speed_mm_per_s else None
            found = fidelity(*shown, self.monitor.response, velocity, condition.compensate)
            self._statements[condition] = found.as_json()
        return self._statements[condition]

    def judged(self) -> str | None:
        """The warning for the first scene that flashes, from a small copy of each."""
        study, (width, height) = self.study, self.geometry.size
        scale = min(1, _JUDGED_WIDTH_PX / width)
        size = round(width * scale), max(1, round(height * scale))
        small = Geometry(
            size, self.geometry.pixels_per_mm * scale, study.viewing.distance_mm, (1, 1)
        )
        seconds = _JUDGED_S if study.method == "adjustment" else study.stimulus_s
        same = {"luminance_cd_per_m2": None, "field_rate_hz": None, "compensate": False}
        scenes = (replace(strongest(study, each), **same) for each in everything_shown(study))  # type: ignore[arg-type]
        for each in {replace(each, scheme="", settings=""): each for each in scenes}.values():
            with closing(stimulus_of(self._located(each), small, seconds).scene) as scene:
                if found := judge_ahead(
                    scene.picture, min(seconds, _JUDGED_S), 60, self._across_deg
                ):
                    return found.sentence("A stimulus")
        return None

    def check_fit(self) -> None:
        geometry = self.geometry
        for condition in everything_shown(self.study):
            if self.study.adjustment.vary != "walked-distance":
                condition = strongest(self.study, condition)
            size = target_size(self._located(condition), geometry)
            if size[0] > geometry.size[0] or size[1] > geometry.size[1]:
                raise HardwareError(
                    f"A target of {condition.size_deg:g}° is {size[0]}x{size[1]} pixels here, "
                    "which does not fit the screen. Lower size_deg or the viewing distance."
                )
            if (condition.saccade_deg or 0) > 0.98 * geometry.across_deg:
                raise HardwareError(
                    f"A saccade of {condition.saccade_deg:g}° does not fit the screen, which is "
                    f"{geometry.across_deg:.3g}° wide. Lower saccade_deg or the viewing distance."
                )

    def motion_notes(self) -> list[str]:
        shown, notes, seconds = everything_shown(self.study), [], self.study.stimulus_s
        if any(each.saccade_deg for each in shown) and seconds - self.cue_s < _LEAST_AFTER_CUE_S:
            notes.append("The stimulus may end before the saccade does. Raise stimulus_s.")
        moving = [each for each in shown if each.speed_mm_per_s]
        if moving and self.scrolls:
            return [*notes, "Targets wrap round the screen, as when these results were begun."]
        turning = []
        for each in {replace(each, scheme="", settings=""): each for each in moving}.values():
            with closing(self.stimulus_of(each).scene) as scene:
                is_level = scene.motion.fits((scene.size[0], 0))
                if is_level and (share := scene.period_s / 2 / seconds) < 1:
                    turning.append(each.speed_mm_per_s * share)
        if turning and self.study.method != "adjustment":
            notes.append(
                f"Above {min(turning):.0f} mm/s, a target turns back at the screen's edge."
            )
        return notes

    @property
    def _across_deg(self) -> float:
        low, high = FIELDS_OF_VIEW_DEG
        return min(max(self.geometry.across_deg, low), high)

    def _located(self, condition: Condition) -> Condition:
        # Speed is what packing is for, so there each picture is a new field.
        refresh = self.screen.refresh
        return replace(
            condition,
            picture=condition.picture and picture_in(self.folder, condition.picture),
            background=condition.background and picture_in(self.folder, condition.background),
            field_rate_hz=condition.field_rate_hz or (refresh.hz if refresh.packed > 1 else None),
            path=SCROLL if self.scrolls else condition.path,
        )


def set_up(
    study: Study, folder: Path, screen: Screen, monitor: Monitor | None, scrolls: bool = False
) -> Rig:
    """Refuse now whatever the monitor could not show later."""
    geometry, size_note = geometry_of(study, screen)
    rig = Rig(study, folder, screen, geometry, monitor or Monitor(), scrolls)
    rig.check_fit()
    shown, obstacle = _at_each_rate(rig)
    obstacle = next(filter(None, map(rig.obstacle, shown)), obstacle)
    if obstacle and study.stimulus == "live":
        raise HardwareError(f"This study cannot run live: {obstacle} Try --stimulus synthesised.")
    steady_white = study.viewing.white_cd_per_m2 or rig.monitor.white_cd_per_m2
    rig = replace(rig, calibrated=bool(steady_white and study.viewing.monitor))
    if obstacle or study.stimulus == "synthesised":
        why = f", because {obstacle}" if study.stimulus == "auto" else "."
        light = light_of(study, steady_white, 1.0)
        notes: tuple[str, ...] = (
            f"Stimuli are synthesised retinal images{why}",
            size_note,
            light.note,
        )
        # A still picture needs no correction for the monitor's response.
        monitor = replace(rig.monitor, response=None)
        return replace(rig, stimulus="synthesised", monitor=monitor, light=light, notes=notes)
    hz = screen.refresh.hz
    reachable = min(white_share([rig.track(each)]) for each in shown)
    light = light_of(study, steady_white, reachable * brightness_of(rig.monitor, hz))
    rates_hz: dict[str, list[int]] = {}
    statements = []
    for scheme in dict.fromkeys(each.scheme for each in shown):
        own = [each for each in shown if each.scheme == scheme]
        rates_hz[scheme] = sorted({round(hz / rig.track(each).hold) for each in own})
        statements.append(rig.fidelity(own[0])["statement"])
    rates = "; ".join(f"{name} {', '.join(map(str, each))}" for name, each in rates_hz.items())
    how = " ".join([f"Stimuli are live. Fields a second: {rates}.", *rig.motion_notes()])
    statements = list(dict.fromkeys(statements))
    notes = how, " ".join(statements), size_note, light.note
    return replace(
        rig,
        light=light,
        notes=notes,
        flashing=rig.judged(),
        statements=statements,
        rates_hz=rates_hz,
    )


def light_of(study: Study, steady_white: float | None, reachable: float) -> Light:
    """`reachable` is the share of the steady white that every condition can have."""
    brightest = max(each.luminance_cd_per_m2 or 0 for each in everything_shown(study))
    if not steady_white:
        note = "The display's luminance is not known, so luminance levels are relative."
        return Light(None, reachable / (brightest or 1), reachable, note)
    if brightest > reachable * steady_white * (1 + 1e-6):
        raise HardwareError(
            f"The study asks for {brightest:g} cd/m², but this display reaches "
            f"{reachable * steady_white:.1f} with these stimuli ({steady_white:g} when steady). "
            "Lower the levels, or raise the brightness and calibrate again."
        )
    note = f"White is at most {brightest or reachable * steady_white:.4g} cd/m²."
    return Light(steady_white, 1 / steady_white, reachable, note)


def _at_each_rate(rig: Rig) -> tuple[list[Condition], str | None]:
    """All that would be shown live, and why a staircase over the rate could not be."""
    shown, hz = [], rig.screen.refresh.hz
    for each in everything_shown(rig.study):
        if each.varied != "field-rate":
            shown.append(each)
        elif len(rates := rig.levels(each)) > 1:
            shown += [at_level(rig.study, each, rate) for rate in rates]
        else:
            return shown, rig.obstacle(replace(each, field_rate_hz=hz), False) or (
                f"this {hz:.0f} Hz monitor can show {each.scheme} at {len(rates)} of the "
                "staircase's field rates, and it needs two."
            )
    return shown, None


def geometry_of(study: Study, screen: Screen) -> tuple[Geometry, str]:
    viewing = study.viewing
    width_mm = viewing.screen_width_mm or screen.size_mm[0]
    pixels_per_mm = screen.size[0] / width_mm if width_mm > 0 else 0
    if not viewing.screen_width_mm and not _PIXELS_PER_MM[0] < pixels_per_mm < _PIXELS_PER_MM[1]:
        raise HardwareError(
            "The system does not know this screen's size. Measure the width of its picture, and "
            "give it as --screen-width-mm, or as screen_width_mm under [viewing]."
        )
    note = f"The screen is taken to be {width_mm:.0f} mm wide"
    note += "." if viewing.screen_width_mm else ", as the system reports. Check that with a ruler."
    return Geometry(screen.size, pixels_per_mm, viewing.distance_mm, study.zones), note


def _going_on(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]
