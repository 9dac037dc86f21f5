"""The work of `fscview render`."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from fscview.drive import Drive, save_drive
from fscview.errors import InputError
from fscview.export.images import save_png
from fscview.export.sheets import Entry, comparison_sheet, fields_sheet
from fscview.export.video import Clip, save_retinal_video
from fscview.export.views import Backend, Look, View, view_codes
from fscview.eye.degrees import width_px
from fscview.eye.movement import HeadTurn
from fscview.files.atomic import check_writable
from fscview.jobs.eye import Eye
from fscview.jobs.inset import inset
from fscview.jobs.options import DisplayOptions, Progress, check_positive
from fscview.jobs.subject import (
    Subject,
    open_subject,
    recipe_from,
    scheme_specs,
    warn_of_idle_settings,
    warn_of_negative_slack,
)
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver


@dataclass(frozen=True)
class Output:
    path: Path
    view: str
    backend: str
    mark_gamut: bool
    seconds: float | None
    at_s: float
    size_deg: float | None = None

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
        panel, recipes = subject.panel, recipes or [subject.recipe]
        movement, velocity = eye.movement(panel), eye.velocity(panel)
        compensate = eye.compensate
        if isinstance(movement, HeadTurn):
            # The eye's model corrects to a fraction of a pixel, but fields must hold it themselves.
            velocity = movement.correction_px_per_s
            compensate = any(velocity) and (output.kind == ".npz" or output.view == "fields")
        if subject.saved is not None and (compensate or output.size_deg is not None):
            purpose = "compensate" if compensate else "change its size"
            raise InputError(f"A saved Drive must be solved again to {purpose}: add --scheme.")
        if compensate:
            recipes = [replace(each, compensate_px_per_s=velocity) for each in recipes]
        if output.size_deg is not None:
            width = width_px(output.size_deg, panel, eye.distance_diagonals(panel))
            subject = replace(subject, source=inset(subject.source, width))
        view = cast(View, "retina" if output.view == "fields" else output.view)
        by_flow = compensate and subject.source.is_video and not isinstance(movement, HeadTurn)
        look = Look(movement, view, compensate, output.mark_gamut, _backend(output), by_flow)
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
    onward = source.onward(panel.size, output.at_s) if look.by_flow else None

    solved: list[tuple[Recipe, Drive]] = []

    def drive_of(recipe: Recipe) -> Drive:
        drive = subject.saved or Solver(panel, recipe).solve(target, onward)
        warn_of_negative_slack(panel, drive.field_rate_hz, drive.field_shares)
        # One pixel of it says as much, and a sheet holds one Drive at a time.
        solved.append((recipe, replace(drive, lc=drive.lc[:, :1, :1].copy())))
        if subject.saved is None and len(solved) == len(recipes):
            warn_of_idle_settings(panel, solved)
        return drive

    def entries() -> Iterator[Entry]:
        corrected = isinstance(look.movement, HeadTurn) and any(look.movement.correction_px_per_s)
        measured = not (look.compensated or corrected)
        for index, recipe in enumerate(recipes):
            show(index / len(recipes), recipe.scheme)
            yield Entry(recipe.scheme, drive_of(recipe), panel, target, measured)

    if len(recipes) > 1:
        save_png(output.path, comparison_sheet(entries(), look))
        return
    drive = drive_of(recipes[0])
    if output.kind == ".npz":
        save_drive(drive, output.path, light=look.backend.light(drive, panel), target=target)
    elif output.view == "fields":
        save_png(output.path, fields_sheet(drive, panel, look))
    else:
        save_png(output.path, view_codes(drive, panel, target, look))


def _write_video(
    subject: Subject, recipe: Recipe, look: Look, output: Output, show: Progress
) -> None:
    replace(subject, recipe=recipe).drive()  # for its warnings
    clip = Clip(subject.source, subject.panel, recipe, look, output.seconds, subject.saved)
    save_retinal_video(output.path, clip, lambda share: show(share, output.path.name))


def _backend(output: Output) -> Backend:
    if output.backend == "cpu":
        return Backend()
    from fscview.gl import offscreen

    return Backend(offscreen.light, offscreen.retinal_image)
