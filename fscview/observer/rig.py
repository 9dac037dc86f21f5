"""A study on one monitor: live or synthesised, at what size, and at what luminance."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from fscview.colour.monitor import Monitor
from fscview.errors import HardwareError
from fscview.live.guard import misfit, refusal
from fscview.live.messages import Screen
from fscview.live.pane import Feeder, Pane, Solved, steady
from fscview.live.report import Report
from fscview.live.schedule import Track, plan, white_share
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.stimuli.motion import Held, Motion, Scene
from fscview.study.conditions import Condition, at_level, everything_shown, level_range
from fscview.study.file import Study
from fscview.study.run import Showing
from fscview.study.stimulus import Geometry, Stimulus, stimulus_of, synthesised, target_size
from fscview.study.values import picture_in

_RATE_TOLERANCE = 0.12
_PIXELS_PER_MM = (0.2, 40.0)
# A target that comes round again and again is a flash, whatever its fields do.
_MOST_PASSES_PER_S = 3
_LARGE_DEG = 4.5

_Timing = tuple[str, float | None, str]


@dataclass(frozen=True, eq=False)
class Rig:
    """`tracks` holds how the monitor would run each scheme at each field rate.

    share_per_cd: a luminance times this is a share of the monitor's steady white.
    common_white: the white, as such a share, of conditions that give no luminance.
    notes: what the experimenter should know before the first trial.
    usual_hz: the field rate of conditions that give none, where it is not the scheme's own.
    """

    stimulus: Literal["live", "synthesised"]
    geometry: Geometry
    folder: Path
    refresh_hz: float
    tracks: dict[_Timing, Track]
    calibrated: bool
    share_per_cd: float
    common_white: float
    notes: tuple[str, ...]
    usual_hz: float | None

    def white(self, condition: Condition) -> float:
        luminance = condition.luminance_cd_per_m2
        return self.common_white if luminance is None else luminance * self.share_per_cd

    def pane(self, condition: Condition, fringes: bool = True) -> Pane:
        """Without `fringes` it is the other interval of a forced choice."""
        stimulus = stimulus_of(_located(condition, self.folder, self.usual_hz), self.geometry)
        if self.stimulus == "synthesised":
            return steady(synthesised(stimulus, fringes))
        if not fringes:
            frame_rate_hz = self.refresh_hz / self.tracks[_timing(condition)].refreshes_per_frame
            recipe = Recipe("colour-filter", field_rate_hz=frame_rate_hz)
            panel = Panel.ideal(stimulus.panel.size, (1, 1))
            stimulus = replace(stimulus, panel=panel, recipe=recipe, compensate=False)
        return _moving(stimulus)

    def showing(self, condition: Condition, *reports: Report) -> Showing:
        """The first report is that of the stimulus with the fringes."""
        simulated_hz = self.tracks[_timing(condition)].wanted.field_rate_hz
        warnings = (each for report in reports for each in report.warnings)
        return Showing(
            self.stimulus,
            self.calibrated,
            self.white(condition),
            self.geometry.pixels_per_mm,
            reports[0].refresh_hz,
            reports[0].field_rate_hz if self.stimulus == "live" else simulated_hz,
            sum(report.missed_refreshes for report in reports),
            sum(report.late_frames for report in reports),
            " ".join(dict.fromkeys(warnings)) if self.stimulus == "live" else "",
        )


def set_up(study: Study, folder: Path, screen: Screen, monitor: Monitor | None) -> Rig:
    """Refuse now whatever the monitor could not show later. `folder` is the study file's."""
    shown = everything_shown(study)
    geometry, size_note = _geometry(study, screen)
    for condition in shown:
        _check_fit(_located(_nearest(study, condition), folder), geometry)
    # Speed is what packing is for, so there each picture is a new field.
    usual_hz = screen.refresh.hz if screen.refresh.packed > 1 else None
    tracks, obstacle = {}, None
    for timing, condition in {_timing(each): each for each in shown}.items():
        pane = _moving(stimulus_of(_located(condition, folder, usual_hz), geometry))
        wanted = Feeder(pane).wanted
        try:
            tracks[timing] = plan([wanted], screen.refresh.hz)[0]
        except HardwareError as error:
            tracks[timing], obstacle = (
                Track(wanted, 1, wanted.fields_per_frame),
                _going_on(str(error)),
            )
    obstacle = _obstacle(tracks, screen) or obstacle or _flashing_target(study, shown, geometry)
    if obstacle and study.stimulus == "live":
        raise HardwareError(f"This study cannot run live: {obstacle} Try --stimulus synthesised.")
    live = study.stimulus != "synthesised" and not obstacle
    how = _live_note(tracks, screen) if live else "Stimuli are synthesised retinal images."
    if obstacle and study.stimulus == "auto":
        how = f"Stimuli are synthesised retinal images, because {obstacle}"

    reachable = min(white_share([track]) for track in tracks.values()) if live else 1.0
    steady_white = study.viewing.white_cd_per_m2 or (monitor.white_cd_per_m2 if monitor else None)
    brightest = max(study.conditions.luminance_cd_per_m2 or [0])
    if not steady_white:
        share_per_cd = reachable / (brightest or 1)
        light_note = "The monitor's luminance is not calibrated, so luminance levels are relative."
    elif brightest > reachable * steady_white * (1 + 1e-6):
        raise HardwareError(
            f"The study asks for {brightest:g} cd/m², but this monitor reaches "
            f"{reachable * steady_white:.1f} with these stimuli ({steady_white:g} when steady). "
            "Lower the levels, or raise the brightness and calibrate again."
        )
    else:
        share_per_cd = 1 / steady_white
        light_note = f"White is at most {brightest or reachable * steady_white:.4g} cd/m²."
    return Rig(
        "live" if live else "synthesised",
        geometry,
        folder,
        screen.refresh.hz,
        tracks,
        bool(steady_white),
        share_per_cd,
        reachable,
        (how, size_note, light_note),
        usual_hz,
    )


def _geometry(study: Study, screen: Screen) -> tuple[Geometry, str]:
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


def _nearest(study: Study, condition: Condition) -> Condition:
    """The condition when it is drawn at its largest."""
    is_scaled = study.method == "adjustment" and study.adjustment.vary == "distance"
    return at_level(study, condition, level_range(study)[0]) if is_scaled else condition


def _check_fit(condition: Condition, geometry: Geometry) -> None:
    size = target_size(condition, geometry)
    if size[0] > geometry.size[0] or size[1] > geometry.size[1]:
        raise HardwareError(
            f"A target of {condition.size_deg:g}° is {size[0]}x{size[1]} pixels here, which does "
            "not fit the screen. Lower size_deg or the viewing distance."
        )


def _obstacle(tracks: dict[_Timing, Track], screen: Screen) -> str | None:
    """Why the study cannot be live on this screen, as the end of a sentence."""
    hz = screen.refresh.hz
    if doubt := screen.refresh.doubt:
        return _going_on(doubt)
    if reason := misfit(list(tracks.values()), screen.refresh):
        return _going_on(reason)
    for (scheme, asked_hz, _), track in tracks.items():
        if refusal([track], screen.refresh):
            return (
                f"{scheme} would repeat its colours at {hz / track.refreshes_per_cycle:.0f} Hz on "
                f"this {hz:.0f} Hz monitor, which can trigger seizures."
            )
        wanted_hz = track.wanted.field_rate_hz
        excess = hz / track.hold / wanted_hz - 1
        if excess < -_RATE_TOLERANCE or (asked_hz and excess > _RATE_TOLERANCE):
            return (
                f"this {hz:.0f} Hz monitor cannot show {scheme} at {wanted_hz:g} fields a second."
            )
    return None


def _going_on(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]


def _flashing_target(study: Study, shown: list[Condition], geometry: Geometry) -> str | None:
    width_mm = geometry.size[0] / geometry.pixels_per_mm
    for condition in shown:
        nearer = geometry.distance_mm / _nearest(study, condition).distance_mm
        passes = condition.speed_mm_per_s * nearer / width_mm
        if passes > _MOST_PASSES_PER_S and condition.size_deg * nearer > _LARGE_DEG:
            return f"a large target would flash past {passes:.1f} times a second."
    return None


def _live_note(tracks: dict[_Timing, Track], screen: Screen) -> str:
    rates = (f"{name} {screen.refresh.hz / track.hold:.0f}" for (name, *_), track in tracks.items())
    return f"Stimuli are live. Fields a second: {', '.join(dict.fromkeys(rates))}."


def _moving(stimulus: Stimulus) -> Solved:
    scene = Scene(Held(stimulus.target), stimulus.panel.size, Motion(stimulus.velocity_px_per_s))
    return Solved(stimulus.panel, stimulus.recipe, scene, stimulus.compensate)


def _timing(condition: Condition) -> _Timing:
    return condition.scheme, condition.field_rate_hz, condition.settings


def _located(condition: Condition, folder: Path, usual_hz: float | None = None) -> Condition:
    picture = condition.picture and picture_in(folder, condition.picture)
    return replace(condition, picture=picture, field_rate_hz=condition.field_rate_hz or usual_hz)
