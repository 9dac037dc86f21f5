"""The work of `fscview render`."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from fscview.drive import Drive, save_drive
from fscview.errors import FlickerRefused, InputError, warn
from fscview.export.images import save_png
from fscview.export.sheets import Entry, comparison_sheet, fields_sheet
from fscview.export.video import Clip, save_retinal_video, slip_of
from fscview.export.views import Backend, Look, View, shot_codes
from fscview.eye.following import Shot, follows_target, shoot
from fscview.eye.movement import HeadTurn
from fscview.files.atomic import check_writable
from fscview.jobs.eye import Eye
from fscview.jobs.options import DisplayOptions, Progress, check_positive
from fscview.jobs.scene import calm_speed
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
    accept_flicker: bool = False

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
    chosen = replace(display, scheme=specs[0] if specs else None)
    with closing(open_subject(picture, chosen, scene=eye)) as subject:
        recipes = recipes or [subject.recipe]
        if output.kind == ".mp4":
            _write_video(subject, recipes[0], output, show)
        else:
            _write_still(_Sitting(subject, output), recipes, output, show)


class _Sitting:
    """The scene, and how it is looked at."""

    def __init__(self, subject: Subject, output: Output) -> None:
        eye, panel = cast(Eye, subject.options), subject.panel
        movement, velocity, compensate = eye.movement(panel), eye.velocity(panel), eye.compensate
        if isinstance(movement, HeadTurn):
            # The eye's model corrects to a fraction of a pixel, but fields must hold it themselves.
            velocity = movement.correction_px_per_s
            compensate = any(velocity) and (output.kind == ".npz" or output.view == "fields")
        if subject.saved is not None and compensate:
            raise InputError("A saved Drive must be solved again to compensate: add --scheme.")
        self.subject, self.scene = subject, subject.scene()
        self._velocity = velocity if compensate else (0.0, 0.0)
        view = cast(View, "retina" if output.view == "fields" else output.view)
        by_flow = compensate and self.scene.is_video and not isinstance(movement, HeadTurn)
        self.look = Look(movement, view, compensate, output.mark_gamut, _backend(output), by_flow)

    def compensated(self, recipe: Recipe) -> Recipe:
        return replace(recipe, compensate_px_per_s=self._velocity)

    def shot(self, recipe: Recipe, time_s: float) -> Shot:
        look, saved = self.look, self.subject.saved
        if saved is not None:
            return Shot(self.scene.picture(0.0), saved, saved, look.movement)
        solver = Solver(self.subject.panel, self.compensated(recipe))
        return shoot(solver, self.scene, time_s, look.movement, look.compensated)


def _write_still(sitting: _Sitting, recipes: list[Recipe], output: Output, show: Progress) -> None:
    panel, look, video = sitting.subject.panel, sitting.look, sitting.scene.video
    length_s = video.duration_s if video else math.inf
    if not 0 <= output.at_s < length_s:
        raise InputError(f"--at must be 0 to {length_s:g} s, not {output.at_s:g}.")
    solved: list[tuple[Recipe, Drive]] = []

    def shot_of(recipe: Recipe) -> Shot:
        drive = (shot := sitting.shot(recipe, output.at_s)).drive
        warn_of_negative_slack(panel, drive.field_rate_hz, drive.field_shares)
        # One pixel of it says as much, and a sheet holds one Drive at a time.
        solved.append((recipe, replace(drive, lc=drive.lc[:, :1, :1].copy())))
        if sitting.subject.saved is None and len(solved) == len(recipes):
            warn_of_idle_settings(panel, solved)
        return shot

    def entries() -> Iterator[Entry]:
        corrected = isinstance(look.movement, HeadTurn) and any(look.movement.correction_px_per_s)
        measured = not (look.compensated or corrected)
        for index, recipe in enumerate(recipes):
            show(index / len(recipes), recipe.scheme)
            yield Entry(recipe.scheme, shot_of(recipe), panel, measured)

    if len(recipes) > 1:
        save_png(output.path, comparison_sheet(entries(), look))
        return
    drive = (shot := shot_of(recipes[0])).drive
    if output.kind == ".npz":
        save_drive(drive, output.path, light=look.backend.light(drive, panel), target=shot.picture)
    elif output.view == "fields":
        save_png(output.path, fields_sheet(drive, panel, look))
    else:
        save_png(output.path, shot_codes(shot, panel, look))


def _write_video(subject: Subject, recipe: Recipe, output: Output, show: Progress) -> None:
    """A speed that the user did not choose is lowered until the video does not flash."""
    replace(subject, recipe=recipe).drive()  # for its warnings
    sitting, eye = _Sitting(subject, output), cast(Eye, subject.options)
    scene, usual = sitting.scene, sitting.scene.motion.speed
    crosses = follows_target(scene) or not (scene.is_video or subject.saved)
    speeds = [usual]
    if usual and crosses and eye.speed_px_per_s(subject.panel) is None:
        slip = 1 if follows_target(scene) else abs(slip_of(sitting.look))
        calm = calm_speed(scene, usual * slip, eye.direction) / slip if slip else usual
        speeds = [calm, *(float(math.floor(calm / 2**halvings)) for halvings in range(1, 6))]
    for speed in speeds:
        if not math.isclose(speed, usual):
            sitting = _Sitting(replace(subject, options=replace(eye, speed=speed)), output)
        solving = subject.panel, sitting.compensated(recipe), sitting.look
        clip = Clip(sitting.scene, *solving, output.seconds, subject.saved, output.accept_flicker)
        try:
            save_retinal_video(output.path, clip, lambda share: show(share, output.path.name))
            break
        except FlickerRefused as error:
            if speed == speeds[-1]:
                raise FlickerRefused(f"{error} --accept-flicker overrides this.") from None
    if not math.isclose(speed, usual):
        warn(f"the usual {usual:.0f} px/s would flash, so the speed is {speed:.0f} px/s.")


def _backend(output: Output) -> Backend:
    if output.backend == "cpu":
        return Backend()
    from fscview.gl import offscreen

    return Backend(offscreen.light, offscreen.retinal_image)
