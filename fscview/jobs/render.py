"""The work of `fscview render`."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from fscview.compute.arrays import Picture
from fscview.drive import Drive
from fscview.errors import FlickerRefused, InputError, warn
from fscview.export.hardware import hand_off, hand_off_series, is_folder, judged, save_with_light
from fscview.export.images import save_png
from fscview.export.sheets import comparison_sheet, field_codes, fields_sheet, tile_of
from fscview.export.titles import differing
from fscview.export.video import Clip, save_retinal_video, slip_of
from fscview.export.views import Backend, Look, RenderView, shot_codes
from fscview.eye.following import Shot, follows_target
from fscview.files.atomic import check_writable
from fscview.files.series import is_series, numbering
from fscview.jobs.eye import Eye
from fscview.jobs.options import DisplayOptions, Progress, check_positive
from fscview.jobs.scene import calm_speed
from fscview.jobs.simulation import Simulation, live_output
from fscview.jobs.subject import (
    Subject,
    open_subject,
    recipe_from,
    scheme_specs,
    warn_of_idle_settings,
    warn_of_negative_slack,
)
from fscview.panel.keys import as_text
from fscview.schemes.declaration import as_typed
from fscview.schemes.recipe import Recipe
from fscview.schemes.settings import flag_of

_FOLDER = "/"
_DRIVES = ".npz", ".mat", _FOLDER
_MOST_HALVINGS = 5


@dataclass(frozen=True)
class Output:
    """`name` is as typed, since a closing slash asks for a folder."""

    name: str
    view: str
    backend: str
    mark_gamut: bool
    seconds: float | None
    at_s: float | None
    accept_flicker: bool = False
    live_hz: float | None = None
    monitor_response: str | None = None

    def __post_init__(self) -> None:
        if self.kind not in (".png", ".mp4", *_DRIVES):
            raise InputError(
                "The output must be a FOLDER/, or a .mat, .npz, .png or .mp4 file, "
                f"not {self.name}."
            )
        if self.kind == ".mp4" and self.view == "fields":
            raise InputError("A video of the fields would flash. Write --view fields to a .png.")
        if self.is_numbered and self.kind in (".mp4", _FOLDER):
            raise InputError("Only .png, .npz and .mat files are numbered by %d. Leave it out.")
        if self.at_s and (self.kind == ".mp4" or self.is_numbered):
            raise InputError("--at picks one frame, so it cannot go with a video or a series.")
        check_positive(self.seconds, "--seconds")
        if self.kind != _FOLDER:
            check_writable(self.path)

    @property
    def path(self) -> Path:
        return Path(self.name)

    @property
    def kind(self) -> str:
        named = self.path.suffix.lower()
        is_file = named in (".png", ".mp4", *_DRIVES) and self.name.endswith(self.path.suffix)
        return _FOLDER if self.name and not is_file and is_folder(self.name) else named

    @property
    def is_numbered(self) -> bool:
        return is_series(self.path)

    @property
    def has_fields(self) -> bool:
        return self.kind in _DRIVES or self.view == "fields"


def render(
    picture: str,
    displays: Sequence[DisplayOptions],
    typed: list[str] | None,
    eye: Eye,
    output: Output,
    show: Progress,
) -> None:
    """Several displays, or several schemes, make a comparison sheet."""
    recipe_from(displays[0])  # loads the plugins, which `all` includes
    specs = scheme_specs(typed)
    can_compare = output.kind == ".png" and not (output.has_fields or output.is_numbered)
    if len(specs) > 1 and not can_compare:
        raise InputError(
            "Several schemes make a comparison sheet: one .png of the retina, still or error view."
        )
    if len(displays) > 1 and not can_compare:
        warn(f"only a sheet can compare {len(displays)} settings, so the last is used.")
        displays = displays[-1:]
    cases = [replace(each, scheme=spec) for each in displays for spec in specs] or [*displays]
    for case in cases:
        recipe_from(case)
    for given in (picture, eye.background):
        if isinstance(given, str) and Path(given).resolve() == output.path.resolve():
            raise InputError(f"{output.name} is the input. Give the output another name.")
    view = cast(RenderView, "retina" if output.view == "fields" else output.view)
    glass = live_output(output.live_hz, output.monitor_response)
    look = Look(view=view, glass=glass, mark_gamut=output.mark_gamut, backend=_backend(output))
    if len(cases) > 1:
        _write_sheet(picture, cases, eye, look, output, show)
        return
    with closing(open_subject(picture, cases[0], scene=eye)) as subject:
        simulation = Simulation(subject, look, output.has_fields)
        many = simulation.scene.is_video or output.seconds is not None
        if output.kind == ".mp4" or (output.is_numbered and not output.has_fields):
            subject.drive()  # for its warnings
            _write_video(simulation, output, show)
        elif output.is_numbered or (output.kind == _FOLDER and many and output.at_s is None):
            subject.drive()
            _write_series(simulation, output, show)
        else:
            shot = _shot(simulation, output)
            if subject.saved is None:
                warn_of_idle_settings(subject.panel, [(subject.recipe, shot.drive)])
            _write_one(simulation, shot, output)


def _shot(simulation: Simulation, output: Output) -> Shot:
    shot = simulation.shot(output.at_s or 0.0)
    warn_of_negative_slack(simulation.panel, shot.drive.field_rate_hz, shot.drive.field_shares)
    return shot


def _write_one(simulation: Simulation, shot: Shot, output: Output) -> None:
    panel, look = simulation.panel, simulation.look
    if output.kind == _FOLDER:
        hand_off(shot.drive, f"{output.path}/", panel, shot.picture)
    elif output.kind in _DRIVES:
        save_with_light(shot.drive, output.path, panel, shot.picture, look.backend.light)
    elif output.view == "fields":
        save_png(output.path, fields_sheet(shot.drive, panel, look))
    else:
        save_png(output.path, shot_codes(shot, panel, look))


def _write_sheet(
    picture: str, cases: list[DisplayOptions], eye: Eye, look: Look, output: Output, show: Progress
) -> None:
    tiles, words, solved = [], [], list[tuple[Recipe, Drive]]()
    for index, case in enumerate(cases):
        with closing(open_subject(picture, case, scene=eye)) as subject:
            show(index / len(cases), subject.recipe.scheme)
            simulation = Simulation(subject, look)
            shot = _shot(simulation, output)
            codes = shot_codes(shot, subject.panel, simulation.look)
            tiles.append(tile_of(codes, simulation.figures(output.at_s or 0.0)))
        words.append(_words(subject, shot.drive))
        # One pixel of it says as much, and a sheet holds one Drive at a time.
        solved.append((subject.recipe, replace(shot.drive, lc=shot.drive.lc[:, :1, :1].copy())))
    if subject.saved is None:
        warn_of_idle_settings(subject.panel, solved)
    titles = differing(words, always=("scheme", "field_rate_hz"))
    save_png(output.path, comparison_sheet(tiles, titles, simulation.look))


def _words(subject: Subject, drive: Drive) -> dict[str, str]:
    """All that may tell one tile from another."""
    panel, settings = subject.panel, subject.recipe.settings()
    return {
        **{key: f"{key} {as_text(value)}" for key, value in panel.origin.changed.items()},
        **{key: f"{flag_of(key)[2:]} {as_typed(value)}" for key, value in settings.items()},
        "scheme": (drive.scheme or "Drive") if subject.saved else subject.recipe.scheme,
        "field_rate_hz": f"{drive.field_rate_hz:g} Hz",
        "panel": panel.name,
        "size": "{}x{} pixels".format(*panel.size),
        "zones": "{}x{} zones".format(*panel.zones),
        "flash_row": f"flash row {panel.timing.flash_row}",
        "spoke_ms": f"spoke {panel.timing.spoke_ms} ms",
    }


def _write_series(simulation: Simulation, output: Output, show: Progress) -> None:
    """Drives, or the fields of each one after another."""
    panel, look, video = simulation.panel, simulation.look, simulation.scene.video
    length_s = output.seconds or (video.duration_s if video else math.inf)

    def frames() -> Iterator[tuple[float, Drive, Picture]]:
        for frame in simulation.drives(output.seconds):
            yield frame
            show(min(1, frame[0] / length_s), output.path.name)

    if output.kind == _FOLDER:
        hand_off_series(frames(), output.path, panel)
        return
    with numbering(output.path) as paths:
        for _, drive, target in judged(frames(), panel, output.path):
            if output.kind in _DRIVES:
                save_with_light(drive, next(paths), panel, target, look.backend.light)
                continue
            for codes in field_codes(drive, panel, look):
                save_png(next(paths), codes)


def _write_video(simulation: Simulation, output: Output, show: Progress) -> None:
    """A speed that the user did not choose is lowered until the video does not flash."""
    subject, scene, usual = simulation.subject, simulation.scene, simulation.scene.motion.speed
    eye, speeds = cast(Eye, subject.options), [usual]
    crosses = follows_target(scene) or not (scene.is_video or subject.saved)
    if usual and crosses and eye.speed_px_per_s(subject.panel) is None:
        slip = 1 if follows_target(scene) else abs(slip_of(simulation.look))
        calm = calm_speed(scene, usual * slip, eye.direction) / slip if slip else usual
        speeds = [calm, *(calm // 2**halvings for halvings in range(1, _MOST_HALVINGS + 1))]
    for speed in speeds:
        if not math.isclose(speed, usual):
            slowed = replace(subject, options=replace(eye, speed=speed))
            simulation = Simulation(slowed, simulation.look)
        shown = simulation.scene, subject.panel, simulation.recipe, simulation.look
        clip = Clip(*shown, output.seconds, subject.saved, output.accept_flicker)
        try:
            save_retinal_video(output.path, clip, lambda share: show(share, output.path.name))
            break
        except FlickerRefused as error:
            if speed == speeds[-1]:
                raise FlickerRefused(f"{error} --accept-flicker overrides this.") from None
    if not math.isclose(speed, usual):
        warn(
            f"the default speed is lowered from {usual:.0f} to {speed:.0f} px/s, for WCAG's limits."
        )


def _backend(output: Output) -> Backend:
    if output.backend == "cpu":
        return Backend()
    from fscview.gl import offscreen

    return Backend(offscreen.light, offscreen.retinal_image)
