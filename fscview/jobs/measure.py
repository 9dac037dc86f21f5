"""The work of `fscview measure`: one row for each picture, scheme and zone count."""

import glob
import math
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, replace
from itertools import count, islice
from pathlib import Path
from typing import Any

import numpy as np

from fscview import limits
from fscview.colour.spaces import linear_of_codes
from fscview.compute.arrays import Size
from fscview.compute.kernels import prepare_numba
from fscview.drive import Drive, load_target
from fscview.errors import InputError, warn
from fscview.eye.movement import Movement, Saccade
from fscview.jobs.eye import Eye
from fscview.jobs.options import DisplayOptions, Progress, parse_pair
from fscview.jobs.subject import (
    open_subject,
    panel_from,
    recipe_from,
    scheme_specs,
    warn_of_idle_settings,
)
from fscview.metrics.batch import Case, Tally, measure_frames
from fscview.metrics.breakup import breakup_angle_deg
from fscview.metrics.flicker import check_luminance, white_of
from fscview.metrics.panel_figures import gamut_share_of_ntsc, native_contrast_ratio
from fscview.metrics.rcs import fringe_de00, rcs
from fscview.metrics.summary import Measurement
from fscview.panel.cycle import flash_middles
from fscview.panel.model import Panel, budget_of
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.schemes.table import find_scheme
from fscview.stimuli.source import PICTURE_SUFFIXES, VIDEO_SUFFIXES

MAIN_SCHEMES = (
    *("rgb", "rgbw-min", "cfa4", "stencil-240"),
    *("stencil-180", "lpd", "two-field", "stencil-lpd"),
)

_FIRST_FIGURES = (
    *("mean_de00", "pdr", "mean_s_de00", "relative_cbu", "relative_power", "watts", "flicker"),
    *("flicker_hz", "contrast_ratio", "native_contrast_ratio", "gamut_ntsc", "breakup_angle_deg"),
    *("rcs", "saccade_cbu", "watts_red", "watts_green", "watts_blue", "local_flicker"),
    *("flicker_visibility", "fringe_de00"),
)


@dataclass(frozen=True)
class Viewing:
    """The options that say how the display is looked at, as typed."""

    eye: Eye
    saccade_deg: float | None
    luminance: float | None
    target_width: float
    rcs: str | None
    rcs_speed: float
    frames: int | None

    def __post_init__(self) -> None:
        if self.saccade_deg is not None and self.eye.head_turn is not None:
            raise InputError(
                "--saccade looks at a still picture, so it cannot go with --head-turn."
            )
        self.movement(Panel.ideal((1, 1)))
        check_luminance(self.luminance)
        if not 0 <= self.target_width <= limits.MAX_SIDE_PX:
            raise InputError(
                f"--target-width must be 0 to {limits.MAX_SIDE_PX} px, not {self.target_width:g}."
            )
        self.block_figures(Recipe())

    def movement(self, panel: Panel) -> Movement:
        pursuit = self.eye.movement(panel)
        if self.saccade_deg is None:
            return pursuit
        return Saccade(self.saccade_deg, self.eye.direction, self.eye.distance_diagonals(panel))

    @property
    def solves_compensated(self) -> bool:
        """In a head turn the eye's model does the correcting, to a fraction of a pixel."""
        return self.eye.compensate and self.eye.head_turn is None

    def block_figures(self, recipe: Recipe) -> dict[str, float | None]:
        if self.rcs is None:
            return {}
        colour = linear_of_codes(self.rcs, "--rcs")
        return {
            "rcs": rcs(colour, recipe, self.rcs_speed),
            "fringe_de00": fringe_de00(colour, recipe),
        }


@dataclass(frozen=True)
class Row:
    """`extras` are the figures that do not depend on the picture. No saved Drive is `solved`."""

    picture: str
    scheme: str
    panel: str
    size: Size
    zones: Size
    field_rate_hz: float
    frames: int
    found: Measurement
    extras: Mapping[str, float | None]
    warning: str | None
    solved: tuple[Panel, Recipe, Drive] | None

    def record(self) -> dict[str, Any]:
        """New figures go last, since programs may read the CSV's columns by position."""
        figures = asdict(self.found) | dict(self.extras)
        return {
            # A file name that is not valid text would stop the whole report from being written.
            "picture": self.picture.encode(errors="replace").decode(),
            "scheme": self.scheme,
            "panel": self.panel,
            "size": "{}x{}".format(*self.size),
            "zones": "{}x{}".format(*self.zones),
            "field_rate_hz": self.field_rate_hz,
            "frames": self.frames,
            **{key: figures[key] for key in _FIRST_FIGURES if key in figures},
            **figures,
        }


@dataclass(frozen=True)
class _Plan:
    """`named` is whether --scheme was given. If not, a saved Drive is measured as it is."""

    display: DisplayOptions
    recipes: list[Recipe]
    named: bool
    zones: list[Size]
    viewing: Viewing


def measure_all(
    typed: list[str],
    display: DisplayOptions,
    schemes: list[str] | None,
    zones: list[str] | None,
    viewing: Viewing,
    show: Progress,
    report: Callable[[str], None],
) -> list[Row]:
    """Each failure goes to `report`, and the rest go on."""
    rows: list[Row] = []
    plan = _plan(display, schemes, zones, viewing)
    pictures = [picture for spec in typed for picture in _expanded(spec, report)]
    for index, picture in enumerate(pictures):

        def progress(share: float, index: int = index) -> None:
            show((index + share) / len(pictures), Path(pictures[index]).name)

        try:
            rows += _measure_one(picture, plan, progress, report)
        except InputError as error:
            report(str(error) if Path(picture).name in str(error) else f"{picture}: {error}")
        except MemoryError:
            report(f"{picture}: there is not enough memory for it. Try a smaller --size.")
    for message in dict.fromkeys(row.warning for row in rows if row.warning):
        warn(message)
    if solved := [row.solved for row in rows if row.solved]:
        warn_of_idle_settings(solved[0][0], (each[1:] for each in solved))
    return rows


def recipes_from(display: DisplayOptions, schemes: list[str]) -> list[Recipe]:
    recipe_from(display)  # loads the plugins, which `all` includes
    return [recipe_from(replace(display, scheme=spec)) for spec in scheme_specs(schemes)]


def _plan(
    display: DisplayOptions, schemes: list[str] | None, zones: list[str] | None, viewing: Viewing
) -> _Plan:
    """Whatever is wrong for every picture is refused here, once."""
    texts = [text for each in zones or () for text in each.split(",")]
    pairs = [pair for text in texts if (pair := parse_pair(text, "--zones"))]
    for pair in pairs:
        limits.check_zones(*pair)
    display = replace(display, zones=texts[0] if texts else None)
    panel = panel_from(display)
    recipes = recipes_from(display, schemes or [panel.scheme or "rgb", *MAIN_SCHEMES])
    for recipe in recipes:
        Solver(panel, recipe)
    return _Plan(display, recipes, bool(schemes), list(dict.fromkeys(pairs)), viewing)


def _expanded(spec: str, report: Callable[[str], None]) -> list[str]:
    """A folder's pictures and videos, or a pattern's matches where the shell left it alone."""
    folder = Path(spec)
    try:
        if not (spec and folder.is_dir()):
            matches = [] if folder.exists() else sorted(glob.glob(spec))  # noqa: PTH207
            return matches or [spec]
        found = sorted(
            str(path)
            for path in folder.iterdir()
            if path.suffix.lower() in (*PICTURE_SUFFIXES, *VIDEO_SUFFIXES, ".npz")
            and not (path.name.startswith(".") or path.is_dir())
        )
    except OSError as error:
        report(f"{spec}: {error.strerror}.")
        return []
    if not found:
        report(f"{spec} holds no pictures or videos.")
    return found


def _measure_one(
    picture: str, plan: _Plan, progress: Callable[[float], None], report: Callable[[str], None]
) -> list[Row]:
    progress(0)
    viewing = plan.viewing
    scheme = plan.recipes[0].scheme if plan.named else None
    subject = open_subject(picture, replace(plan.display, scheme=scheme))
    with closing(subject.source) as source:
        prepare_numba()
        panel = replace(subject.panel, white_cd_per_m2=white_of(subject.panel, viewing.luminance))
        eye = viewing.eye.velocity(panel)
        if subject.saved is None:
            moved = eye if viewing.solves_compensated else (0.0, 0.0)
            cases = [
                Case(replace(panel, zones=zones), replace(recipe, compensate_px_per_s=moved))
                for recipe in plan.recipes
                for zones in plan.zones or [panel.zones]
            ]
        elif viewing.solves_compensated or len(plan.zones) > 1:
            raise InputError("A saved Drive must be solved again for that: add --scheme.")
        else:
            cases = [Case(panel, subject.recipe, subject.saved)]
            if load_target(Path(picture)) is None:
                warn(f"{picture} holds no target, so it is compared with its own ideal image.")
        length = max(1, round(source.duration_s * source.frame_rate_hz))
        steps, done = len(cases) * min(length, viewing.frames or length), count(1)
        frames = (
            (target, source.onward(panel.size, time_s) if viewing.solves_compensated else None)
            for time_s, target in islice(source.frames(panel.size), viewing.frames)
        )
        tallies = measure_frames(
            frames,
            cases,
            eye,
            viewing.eye.distance_diagonals(panel),
            lambda: progress(min(1, next(done) / steps)),
            viewing.movement(panel),
        )
    for tally in tallies:
        if tally.failure:
            report(f"{picture}: {tally.failure}")
    return [_row(picture, tally, viewing) for tally in tallies if not tally.failure]


def _row(picture: str, tally: Tally, viewing: Viewing) -> Row:
    panel, recipe, saved = tally.case.panel, tally.case.recipe, tally.case.saved
    rate_hz, speed = tally.corner.field_rate_hz, math.hypot(*viewing.eye.velocity(panel))
    name = recipe.scheme if saved is None else saved.scheme or "saved"
    distance_px = viewing.eye.distance_diagonals(panel) * math.hypot(*panel.size)
    shares = tally.corner.field_shares
    # Of unequal fields, the two that are furthest apart make the widest band.
    gap = float(np.diff(flash_middles(panel, rate_hz, shares, len(shares or ()) + 2)).max())
    angle_deg = breakup_angle_deg(viewing.target_width, distance_px, speed, rate_hz / gap)
    extras: dict[str, float | None] = {
        "native_contrast_ratio": native_contrast_ratio(panel),
        "gamut_ntsc": gamut_share_of_ntsc(panel, _probe(tally, name)),
        "breakup_angle_deg": angle_deg,
    }
    block = viewing.block_figures(replace(recipe, field_rate_hz=rate_hz))
    extras |= block if saved is None else dict.fromkeys(block)
    slack = budget_of(panel, rate_hz, shares).warning()
    return Row(
        picture=picture,
        scheme=name,
        panel=panel.name,
        size=panel.size,
        zones=panel.zones,
        field_rate_hz=rate_hz,
        frames=tally.mean.count,
        found=tally.mean.result(),
        extras=extras,
        warning=slack and f"{panel.name}: {slack}",
        solved=None if saved else (panel, recipe, tally.corner),
    )


def _probe(tally: Tally, name: str) -> Recipe:
    """What solves the test colours. Plain fields stand in for a scheme of unknown make."""
    rate_hz, shares = tally.corner.field_rate_hz, tally.corner.field_shares
    with suppress(InputError):
        if find_scheme(name).built_in:
            own = replace(tally.case.recipe, scheme=name, compensate_px_per_s=(0.0, 0.0))
            return replace(
                own, field_rate_hz=rate_hz, field_shares=tuple(shares) if shares else None
            )
    plain = "colour-filter" if tally.corner.lc.shape[3:] == (3,) else "rgb"
    return Recipe(plain, field_rate_hz=rate_hz)
