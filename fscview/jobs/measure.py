"""Measuring one picture: a row for each scheme and zone count."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from fscview import limits
from fscview.colour.spaces import linear_of_codes
from fscview.compute.arrays import Picture, Size
from fscview.compute.kernels import prepare_numba
from fscview.drive import Drive, load_target
from fscview.errors import InputError, unknown_name, warn
from fscview.eye.following import Shot
from fscview.eye.movement import HeadTurn, Pursuit, Saccade
from fscview.jobs.eye import Eye
from fscview.jobs.options import DisplayOptions, check_positive, parse_pair
from fscview.jobs.panel import panel_from
from fscview.jobs.subject import (
    open_subject,
    recipe_from,
    scheme_specs,
    warn_of_idle_settings,
    warn_of_negative_slack,
)
from fscview.metrics import summary
from fscview.metrics.batch import Case, Tally, Viewer, measure_scene
from fscview.metrics.breakup import breakup_angle_deg
from fscview.metrics.declared import PLACED, Row
from fscview.metrics.flicker import check_luminance, white_of
from fscview.metrics.local import Region
from fscview.metrics.panel_figures import gamut_share_of_ntsc, native_contrast_ratio
from fscview.metrics.rcs import fringe_de00, rcs
from fscview.metrics.summary import Measurement
from fscview.panel.cycle import flash_middles
from fscview.panel.model import Panel, budget_of
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.schemes.table import BASELINE, ORDINARY_LCD, find_scheme
from fscview.version import VERSION

MAIN_SCHEMES = (
    *("rgb", "rgbw-min", "cfa4", "stencil-240"),
    *("stencil-180", "lpd", "two-field", "stencil-lpd"),
)

# New figures go after these, since programs may read the CSV's columns by position.
_FIRST_FIGURES = (
    *("mean_de00", "pdr", "mean_s_de00", "relative_cbu", "relative_power", "watts", "flicker"),
    *("flicker_hz", "contrast_ratio", "native_contrast_ratio", "gamut_ntsc", "breakup_angle_deg"),
    *("rcs", "saccade_cbu", "watts_red", "watts_green", "watts_blue", "local_flicker"),
    *("flicker_visibility", "fringe_de00"),
)


def measure(
    drive: Drive,
    target: Picture,
    panel: Panel,
    *,
    region: Region | None = None,
    live_hz: float | None = None,
    monitor_response: Any = None,
) -> Measurement:
    """Compare what `drive` shows on `panel` with `target`, (height, width, 3) in linear sRGB.

    region: the left, top, width and height, in pixels, of the part to measure.
    live_hz, monitor_response: add what live output would give on a monitor of this refresh rate,
        whose response is a file of measured steps, a time in ms, or a rise and a fall.
    """
    viewing = Viewing(region=region, live_hz=live_hz, monitor_response=monitor_response)
    viewer = viewing.viewer(panel)
    found = summary.measure(drive, target, panel, viewer.region)
    shot = Shot(target, drive, drive, viewer.pursuit)
    return replace(found, **viewer.sampled(shot, panel)) if viewer.sampled else found


@dataclass(frozen=True)
class Viewing:
    """The options that say how the display is looked at, as typed."""

    eye: Eye = Eye()
    saccade: float | None = None
    luminance: float | None = None
    target_width: float = 0.0
    rcs: str | None = None
    rcs_speed: float = 800.0
    frames: int | None = None
    region: str | Region | None = None
    per_frame: bool = False
    live_hz: float | None = None
    monitor_response: Any = None

    def __post_init__(self) -> None:
        if self.saccade is not None and self.eye.head_turn is not None:
            raise InputError(
                "--saccade looks at a still picture, so it cannot go with --head-turn."
            )
        check_luminance(self.luminance)
        check_positive(self.live_hz, "--live-hz")
        check_positive(self.frames, "--frames")
        if self.monitor_response is not None and self.live_hz is None:
            raise InputError("--monitor-response needs --live-hz, the monitor's refresh rate.")
        if self.live_hz and self.eye.head_turn is not None:
            raise InputError("--live-hz is for a monitor, so it cannot go with --head-turn.")
        if self.live_hz and self.region is not None:
            warn("the figures of --live-hz are for the whole screen, whatever the --region.")
        if not 0 <= self.target_width <= limits.MAX_SIDE_PX:
            raise InputError(
                f"--target-width must be 0 to {limits.MAX_SIDE_PX} px, not {self.target_width:g}."
            )
        self.viewer(Panel.ideal((1, 1)))

    def viewer(self, panel: Panel) -> Viewer:
        eye, distance = self.eye, self.eye.distance_diagonals(panel)
        pursuit = eye.movement(panel)
        assert isinstance(pursuit, Pursuit | HeadTurn)
        saccade = None if self.saccade is None else Saccade(self.saccade, eye.direction, distance)
        scrolls = eye.has_target or eye.speed_px_per_s(panel) is not None
        return Viewer(
            *(pursuit, distance, saccade, eye.compensate, parse_region(self.region)),
            frames=self.frames,
            scrolls=scrolls,
            per_frame=self.per_frame,
            sampled=self._live_figures if self.live_hz else None,
        )

    def block_figures(self, recipe: Recipe) -> dict[str, float | None]:
        if self.rcs is None:
            return {}
        colour = linear_of_codes(self.rcs, "--rcs")
        return {
            "rcs": rcs(colour, recipe, self.rcs_speed),
            "fringe_de00": fringe_de00(colour, recipe),
        }

    def _live_figures(self, shot: Shot, panel: Panel) -> dict[str, Any]:
        from fscview.jobs.glass import fidelity
        from fscview.panel.monitor_file import load_response

        assert self.live_hz and isinstance(shot.movement, Pursuit)
        monitor = self.live_hz, load_response(self.monitor_response)
        moving = shot.movement.velocity_px_per_s, self.eye.compensate
        found = fidelity(shot.drive, shot.picture, panel, *monitor, *moving)
        return {key: getattr(found, key) for key in ("live_cbu", "live_de00", "stray_light")}


def parse_region(typed: str | Region | None) -> Region | None:
    """X,Y,WIDTH,HEIGHT, or WIDTHxHEIGHT+X+Y as X11 writes it."""
    if not isinstance(typed, str):
        return typed
    if found := re.fullmatch(r"(\d{1,9})[xX×](\d{1,9})\+(\d{1,9})\+(\d{1,9})", typed.strip()):
        width, height, x, y = map(int, found.groups())
    elif found := re.fullmatch(
        r"(\d{1,9})[, ]+" * 3 + r"(\d{1,9})", typed.strip().replace("x", ",")
    ):
        x, y, width, height = map(int, found.groups())
    else:
        raise InputError(f"--region must be X,Y,WIDTH,HEIGHT in whole pixels, not {typed!r}.")
    return x, y, width, height


_NOT_MEASURED = {"saccade", "gain", "exposure", "pan", "mark"}
EYE_OPTIONS = [each.name for each in fields(Eye) if each.name not in _NOT_MEASURED]
VIEWING_OPTIONS = [each.name for each in fields(Viewing) if each.name != "eye"]
OPTIONS = [*(each.name for each in fields(DisplayOptions)), *EYE_OPTIONS, *VIEWING_OPTIONS]


@dataclass(frozen=True)
class Plan:
    """`named` is whether --scheme was given. If not, a saved Drive is measured as it is."""

    display: DisplayOptions
    recipes: list[Recipe]
    named: bool
    zones: list[Size]
    viewing: Viewing
    panel: Panel


def plan_of(options: Mapping[str, Any]) -> Plan:
    """From the command's options by name. Whatever is wrong for every picture is refused here."""
    for name in options.keys() - OPTIONS:
        raise unknown_name("option", name, OPTIONS)
    given = {name: value for name, value in options.items() if value is not None}
    schemes, zones = _listed(given.pop("scheme", None)), _listed(given.pop("zones", None))
    eye = Eye(**{name: given.pop(name) for name in EYE_OPTIONS if name in given})
    viewing = Viewing(eye, **{name: given.pop(name) for name in VIEWING_OPTIONS if name in given})
    viewing.block_figures(Recipe())
    texts = [
        text for each in zones for text in (each.split(",") if isinstance(each, str) else [each])
    ]
    pairs = [pair for text in texts if (pair := parse_pair(text, "--zones"))]
    for pair in pairs:
        limits.check_zones(*pair)
    display = DisplayOptions(**given, zones=pairs[0] if pairs else None)
    schemes = [display.scheme] if display.scheme else schemes
    panel = panel_from(display)
    recipes = recipes_from(display, schemes or [panel.scheme or BASELINE, *MAIN_SCHEMES])
    for recipe in recipes:
        Solver(replace(panel, size=(1, 1), zones=(1, 1), lsf=Panel.lsf), recipe)
    return Plan(display, recipes, bool(schemes), list(dict.fromkeys(pairs)), viewing, panel)


def _listed(value: Any) -> list[Any]:
    one = isinstance(value, str) or (value and isinstance(value[0], int))
    return [value] if one else list(value or ())


def recipes_from(display: DisplayOptions, schemes: list[str]) -> list[Recipe]:
    recipe_from(replace(display, scheme=None))  # loads the plugins, which `all` includes
    return [recipe_from(replace(display, scheme=spec)) for spec in scheme_specs(schemes)]


def measure_picture(
    picture: str, plan: Plan, progress: Callable[[float], None], warns_of_slack: bool = True
) -> tuple[list[Row], list[str]]:
    """The rows, and why any scheme failed."""
    viewing = plan.viewing
    display = replace(plan.display, scheme=plan.recipes[0].scheme if plan.named else None)
    with closing(open_subject(picture, display, scene=viewing.eye)) as subject:
        prepare_numba()
        panel = replace(subject.panel, white_cd_per_m2=white_of(subject.panel, viewing.luminance))
        viewer = viewing.viewer(panel)
        cases = [
            Case(replace(panel, zones=zones), recipe)
            for recipe in plan.recipes
            for zones in plan.zones or [panel.zones]
        ]
        if subject.saved:
            if (viewer.compensate and viewing.eye.head_turn is None) or len(plan.zones) > 1:
                raise InputError("A saved Drive must be solved again for that: add --scheme.")
            cases = [Case(panel, subject.recipe, subject.saved)]
            viewer = replace(viewer, scrolls=False)
            if load_target(Path(picture)) is None:
                warn(
                    f"{picture} holds no target, so it is compared with its own ideal image, and "
                    "ΔE00 cannot show that it is wrong. To check it against another Drive, use "
                    "`fscview diff`."
                )
        with closing(subject.scene()) as scene:
            viewer = replace(viewer, scrolls=viewer.scrolls or scene.target is not None)
            tallies = measure_scene(scene, cases, viewer, progress)
    measured = [tally for tally in tallies if not tally.failure]
    for tally in measured if warns_of_slack else ():
        warn_of_negative_slack(panel, tally.corner.field_rate_hz, tally.corner.field_shares)
    if subject.saved is None:
        warn_of_idle_settings(panel, ((tally.case.recipe, tally.corner) for tally in measured))
    rows = [row for tally in measured for row in _rows(picture, tally, viewing)]
    return rows, [str(tally.failure) for tally in tallies if tally.failure]


def _rows(picture: str, tally: Tally, viewing: Viewing) -> list[Row]:
    panel, recipe, saved = tally.case.panel, tally.case.recipe, tally.case.saved
    rate_hz, speed = tally.corner.field_rate_hz, math.hypot(*viewing.eye.velocity(panel))
    name = recipe.scheme if saved is None else saved.scheme or "saved"
    distance_px = viewing.eye.distance_diagonals(panel) * math.hypot(*panel.size)
    shares = tally.corner.field_shares
    # Of unequal fields, the two that are furthest apart make the widest band.
    gap = float(np.diff(flash_middles(panel, rate_hz, shares, len(shares or ()) + 2)).max())
    angle_deg = breakup_angle_deg(viewing.target_width, distance_px, speed, rate_hz / gap)
    is_solved_moved = viewing.eye.compensate and viewing.eye.head_turn is None
    moved = viewing.eye.velocity(panel) if is_solved_moved else (0.0, 0.0)
    block = viewing.block_figures(replace(recipe, field_rate_hz=rate_hz, compensate_px_per_s=moved))
    budget = budget_of(panel, rate_hz, shares)
    extras = (block if saved is None else dict.fromkeys(block)) | {
        "native_contrast_ratio": native_contrast_ratio(panel),
        "gamut_ntsc": gamut_share_of_ntsc(panel, _probe(tally, name)),
        "breakup_angle_deg": angle_deg,
        "slack_ms": budget.slack_ms,
        "fits": budget.fits,
    }

    def row(found: Measurement, frames: int, when: Mapping[str, Any]) -> Row:
        figures = vars(found) | extras
        return {
            "picture": picture,
            "scheme": name,
            "panel": panel.name,
            "size": "{}x{}".format(*panel.size),
            "zones": "{}x{}".format(*panel.zones),
            "field_rate_hz": rate_hz,
            "frames": frames,
            **{key: figures[key] for key in _FIRST_FIGURES if key in figures},
            **figures,
            **when,
            "fscview_version": VERSION,
        }

    worst_at = {f"{key}_frame": tally.mean.worst_at.get(key) for key in PLACED}
    return [
        row(found, 1, {"frame": number, "time_s": time_s})
        for number, (time_s, found) in enumerate(tally.series)
    ] or [row(tally.mean.result(), tally.frames, worst_at)]


def _probe(tally: Tally, name: str) -> Recipe:
    """What solves the test colours. Plain fields stand in for a scheme of unknown make."""
    rate_hz, shares = tally.corner.field_rate_hz, tally.corner.field_shares
    with suppress(InputError):
        if find_scheme(name).built_in:
            own = replace(tally.case.recipe, scheme=name)
            return replace(
                own, field_rate_hz=rate_hz, field_shares=tuple(shares) if shares else None
            )
    plain = ORDINARY_LCD if tally.corner.lc.shape[3:] == (3,) else BASELINE
    return Recipe(plain, field_rate_hz=rate_hz)
