"""Fitting a study to a monitor: what is refused, what is chosen, and what the first page says."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from fscview.colour.monitor import Monitor
from fscview.errors import HardwareError
from fscview.flashing.content import judge_ahead
from fscview.live.messages import Screen
from fscview.live.schedule import white_share
from fscview.observer.rig import Light, Rig
from fscview.optics.glass import brightness_of
from fscview.study.conditions import Condition, at_level, everything_shown, strongest
from fscview.study.file import Study
from fscview.study.stimulus import (
    Geometry,
    stimulus_of,
    target_size,
)

_PIXELS_PER_MM = (0.2, 40.0)
_JUDGED_WIDTH_PX = 480
_JUDGED_S = 4.0
_LEAST_AFTER_CUE_S = 0.3


def set_up(
    study: Study, folder: Path, screen: Screen, monitor: Monitor | None, scrolls: bool = False
) -> Rig:
    """Refuse now whatever the monitor could not show later."""
    geometry, size_note = geometry_of(study, screen)
    rig = Rig(study, folder, screen, geometry, monitor or Monitor(), scrolls)
    check_fit(rig)
    shown, obstacle = _at_each_rate(rig)
    obstacle = next(filter(None, map(rig.obstacle, shown)), obstacle)
    if obstacle and study.stimulus == "live":
        raise HardwareError(f"This study cannot run live: {obstacle} Try --stimulus synthesised.")
    steady_white = study.viewing.white_cd_per_m2 or rig.monitor.white_cd_per_m2
    rig = replace(rig, calibrated=bool(steady_white and study.viewing.monitor))
    if obstacle or study.stimulus == "synthesised":
        why = f", because {obstacle}" if study.stimulus == "auto" else "."
        why += " They are still, so the monitor's response is not used." * bool(
            rig.monitor.response
        )
        light = light_of(study, steady_white, 1.0)
        notes: tuple[str, ...] = (
            f"Stimuli are synthesised retinal images{why}",
            size_note,
            light.note,
        )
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
    how = " ".join([f"Stimuli are live. Fields a second: {rates}.", *motion_notes(rig)])
    statements = list(dict.fromkeys(statements))
    notes = how, " ".join(statements), size_note, light.note
    return replace(
        rig,
        light=light,
        notes=notes,
        flashing=flashing_in(rig),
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


def check_fit(rig: Rig) -> None:
    study, geometry = rig.study, rig.geometry
    for condition in everything_shown(study):
        if study.adjustment.vary != "walked-distance":
            condition = strongest(study, condition)
        size = target_size(rig.located(condition), geometry)
        if size[0] > geometry.size[0] or size[1] > geometry.size[1]:
            raise HardwareError(
                f"A target of {condition.size_deg:g}° is {size[0]}x{size[1]} pixels here, which "
                "does not fit the screen. Lower size_deg or the viewing distance."
            )
        if (condition.saccade_deg or 0) > 0.98 * geometry.across_deg:
            raise HardwareError(
                f"A saccade of {condition.saccade_deg:g}° does not fit the screen, which is "
                f"{geometry.across_deg:.3g}° wide. Lower saccade_deg or the viewing distance."
            )


def motion_notes(rig: Rig) -> Iterator[str]:
    shown, seconds = _each_scene(rig.study), rig.study.stimulus_s
    if any(each.saccade_deg for each in shown) and seconds - rig.cue_s < _LEAST_AFTER_CUE_S:
        yield "The stimulus may end before the saccade does. Raise stimulus_s."
    moving, turning = [each for each in shown if each.speed_mm_per_s], []
    if moving and rig.scrolls:
        yield "Targets wrap round the screen, as when these results were begun."
        return
    for each in moving:
        with closing(rig.stimulus_of(each).scene) as scene:
            share = scene.lap_px / 2 / (scene.motion.speed * seconds)
            if share < 1 and scene.motion.fits((scene.size[0], 0)):
                turning.append(each.speed_mm_per_s * share)
    if turning and rig.study.method != "adjustment":
        yield f"Above {min(turning):.0f} mm/s, a target turns back at the screen's edge."


def flashing_in(rig: Rig) -> str | None:
    """The warning for the first scene that flashes, from a small copy of each."""
    study, (width, height) = rig.study, rig.geometry.size
    scale = min(1, _JUDGED_WIDTH_PX / width)
    size = round(width * scale), max(1, round(height * scale))
    small = Geometry(size, rig.geometry.pixels_per_mm * scale, study.viewing.distance_mm, (1, 1))
    seconds = _JUDGED_S if study.method == "adjustment" else study.stimulus_s
    for each in _each_scene(study):
        with closing(stimulus_of(rig.located(each), small, seconds).scene) as scene:
            found = judge_ahead(scene.picture, min(seconds, _JUDGED_S), 60, rig.across_deg)
        if found:
            return found.sentence("A stimulus")
    return None


def _each_scene(study: Study) -> list[Condition]:
    """One condition for each, whatever the display that shows it."""
    scenes = {}
    for each in everything_shown(study):
        each = strongest(study, each)
        look = each.srgb, each.picture, each.background, each.size_deg
        scenes[*look, each.speed_mm_per_s, each.path, each.saccade_deg] = each
    return list(scenes.values())
