"""The work of `fscview render`."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from fscview.compute.arrays import Picture, Size
from fscview.drive import Drive, save_drive
from fscview.errors import InputError
from fscview.export.images import save_png
from fscview.export.sheets import Entry, comparison_sheet, fields_sheet
from fscview.export.video import Clip, save_retinal_video
from fscview.export.views import Backend, Look, View, view_codes
from fscview.eye.movement import Camera, Movement, Pursuit, Saccade, Velocity
from fscview.files.atomic import check_writable
from fscview.jobs.options import DisplayOptions, Progress, check_positive
from fscview.jobs.subject import (
    Subject,
    open_subject,
    recipe_from,
    scheme_specs,
    warn_of_negative_slack,
)
from fscview.metrics.breakup import standard_velocity
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver


@dataclass(frozen=True)
class Eye:
    """The options that move the eye, as typed."""

    speed: float | None
    direction: float
    gain: float | None
    saccade: float | None
    distance: float
    exposure: str | None
    pan: bool
    compensate: bool

    def __post_init__(self) -> None:
        pursuing = self.compensate or (self.speed, self.gain, self.exposure) != (None, None, None)
        if self.saccade is not None and pursuing:
            raise InputError(
                "--saccade looks at a still picture, so it cannot go with --speed, --gain, "
                "--exposure or --compensate."
            )
        if self.exposure is not None and self.gain is not None:
            raise InputError("--gain is for an eye and --exposure for a camera. Give one of them.")
        if self.pan and (self.exposure is None or self.compensate):
            raise InputError("--pan needs --exposure, and cannot go with --compensate.")

    def velocity(self, size: Size) -> Velocity:
        return standard_velocity(size, self.speed, self.direction)

    def movement(self, size: Size) -> Movement:
        if self.saccade is not None:
            return Saccade(self.saccade, self.direction, self.distance)
        if self.exposure is not None:
            return Camera(self.velocity(size), _parse_exposure(self.exposure), not self.pan)
        return Pursuit(self.velocity(size), 1.0 if self.gain is None else self.gain)


@dataclass(frozen=True)
class Output:
    path: Path
    view: str
    backend: str
    mark_gamut: bool
    seconds: float | None
    at_s: float

    def __post_init__(self) -> None:
        if self.kind not in (".npz", ".png", ".mp4"):
            raise InputError(f"The output must be an .npz, .png or .mp4 file, not {self.path}.")
        if self.kind == ".mp4" and self.view == "fields":
            raise InputError("A video of the fields would flash. Write --view fields to a .png.")
        if self.kind == ".mp4" and self.at_s:
            raise InputError("--at picks one frame, so it is for .npz and .png.")
        check_positive(self.seconds, "--seconds")
        check_writable(self.path)

    @property
    def kind(self) -> str:
        return self.path.suffix.lower()


def render(
    picture: str,
    display: DisplayOptions,
    typed: list[str] | None,
    eye: Eye,
    output: Output,
    show: Progress,
) -> None:
    recipe_from(display)  # loads the plugins, which `all` includes
    specs = scheme_specs(typed)
    recipes = [recipe_from(replace(display, scheme=spec)) for spec in specs]
    if len(specs) > 1 and (output.kind != ".png" or output.view == "fields"):
        raise InputError(
            "Several schemes make a comparison sheet: a .png of the retina, still or error view."
        )
    if output.path.exists() and Path(picture).exists() and output.path.samefile(picture):
        raise InputError(f"{output.path} is the input. Give the output another name.")
    subject = open_subject(picture, replace(display, scheme=specs[0] if specs else None))
    with closing(subject.source):
        size, recipes = subject.panel.size, recipes or [subject.recipe]
        if eye.compensate:
            if subject.saved is not None:
                raise InputError("A saved Drive must be solved again to compensate: add --scheme.")
            recipes = [replace(each, compensate_px_per_s=eye.velocity(size)) for each in recipes]
        view = cast(View, "retina" if output.view == "fields" else output.view)
        look = Look(eye.movement(size), view, eye.compensate, output.mark_gamut, _backend(output))
        if output.kind == ".mp4":
            _write_video(subject, recipes[0], look, output, show)
        else:
            _write_still(subject, recipes, look, output, show)


def _write_still(
    subject: Subject, recipes: list[Recipe], look: Look, output: Output, show: Progress
) -> None:
    source, panel = subject.source, subject.panel
    if not 0 <= output.at_s < (source.duration_s if source.is_video else math.inf):
        raise InputError(f"--at must be 0 to {source.duration_s:g} s, not {output.at_s:g}.")
    target = source.picture(panel.size, output.at_s)
    if len(recipes) > 1:
        save_png(
            output.path, comparison_sheet(_entries(subject, recipes, target, look, show), look)
        )
        return
    drive = _drive(subject, recipes[0], target)
    if output.kind == ".npz":
        save_drive(drive, output.path, light=look.backend.light(drive, panel), target=target)
    elif output.view == "fields":
        save_png(output.path, fields_sheet(drive, panel, look))
    else:
        save_png(output.path, view_codes(drive, panel, target, look))


def _entries(
    subject: Subject, recipes: list[Recipe], target: Picture, look: Look, show: Progress
) -> Iterator[Entry]:
    for index, recipe in enumerate(recipes):
        show(index / len(recipes), recipe.scheme)
        drive = _drive(subject, recipe, target)
        yield Entry(recipe.scheme, drive, subject.panel, target, not look.compensated)


def _drive(subject: Subject, recipe: Recipe, target: Picture) -> Drive:
    drive = subject.saved or Solver(subject.panel, recipe).solve(target)
    warn_of_negative_slack(subject.panel, drive.field_rate_hz)
    return drive


def _write_video(
    subject: Subject, recipe: Recipe, look: Look, output: Output, show: Progress
) -> None:
    timing = subject.saved or Solver(subject.panel, recipe).cycle(subject.target())
    warn_of_negative_slack(subject.panel, timing.field_rate_hz)
    clip = Clip(subject.source, subject.panel, recipe, look, output.seconds, subject.saved)
    save_retinal_video(output.path, clip, lambda share: show(share, output.path.name))


def _backend(output: Output) -> Backend:
    if output.backend == "cpu":
        return Backend()
    from fscview.gl import offscreen

    return Backend(offscreen.light, offscreen.retinal_image)


def _parse_exposure(text: str) -> float:
    over, slash, under = text.partition("/")
    try:
        return float(over) / (float(under) if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"--exposure must be seconds, such as 1/60, not {text!r}.") from None
