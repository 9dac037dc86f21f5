"""`fscview.seen` and `fscview.solve_video`: what `render` makes, for a script."""

import os
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import fields
from typing import Any

import numpy as np

from fscview.compute.arrays import Picture
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.export.views import Look, seen_in
from fscview.eye.following import follows_target
from fscview.jobs.eye import Eye
from fscview.jobs.options import DisplayOptions, check_positive
from fscview.jobs.scene import held_source
from fscview.jobs.simulation import Simulation, live_output
from fscview.jobs.subject import Subject, open_subject
from fscview.optics.model import check_fit
from fscview.panel.model import Panel
from fscview.schemes.solver import Solver

_Name = str | os.PathLike[str]

_MOVE_THE_EYE = "speed", "speed_deg_per_s", "saccade", "head_turn", "exposure", "gain"


def seen(
    shown: Drive | Picture | _Name,
    panel: Panel | _Name | None = None,
    scheme: str | None = None,
    *,
    at: float = 0.0,
    live_hz: float | None = None,
    monitor_response: Any = None,
    **options: Any,
) -> Picture:
    """What an eye sees of a Drive, or of a picture under a scheme: (height, width, 3), linear sRGB.

    The keywords are the options of `fscview render`. The eye is still unless one of them moves it,
    such as `speed`, `saccade` or `path`.
    """
    if isinstance(shown, Drive) and isinstance(panel, Panel):
        check_fit(shown, panel)
    with closing(_subject(shown, panel, scheme, options)) as subject:
        moves = any(options.get(name) is not None for name in _MOVE_THE_EYE)
        moves = moves or options.get("compensate") or follows_target(subject.scene())
        glass = live_output(live_hz, monitor_response)
        simulation = Simulation(subject, Look(view="retina" if moves else "still", glass=glass))
        return seen_in(simulation.shot(at), subject.panel, simulation.look)


def solve_video(
    video: _Name | Iterable[Picture],
    panel: Panel | _Name | None = None,
    scheme: str | None = None,
    *,
    seconds: float | None = None,
    **options: Any,
) -> Iterator[Drive]:
    """A Drive for each frame, solved when it is asked for. Each starts from the one before.

    `video` is a PICTURE, or any number of arrays in linear sRGB. The keywords are the options of
    `fscview render`, so a target that moves over a background is a video too.
    """
    check_positive(seconds, "seconds")
    if isinstance(video, str | os.PathLike) or (isinstance(video, np.ndarray) and video.ndim < 4):
        subject = _subject(video, panel, scheme, options)
        return _drives(Simulation(subject, Look(), for_fields=True), seconds)
    if seconds or any(each.name in options for each in fields(Eye)):
        raise InputError("Arrays are solved as they are, so they take no seconds and no motion.")
    return _solved(video, DisplayOptions(panel=panel, scheme=scheme, **options))


def _subject(shown: Any, panel: Any, scheme: str | None, options: dict[str, Any]) -> Subject:
    of_eye = {each.name for each in fields(Eye)}
    eye = Eye(**{name: value for name, value in options.items() if name in of_eye})
    others = {name: value for name, value in options.items() if name not in of_eye}
    return open_subject(shown, DisplayOptions(panel=panel, scheme=scheme, **others), scene=eye)


def _drives(simulation: Simulation, seconds: float | None) -> Iterator[Drive]:
    with closing(simulation.subject):
        for _, drive, _ in simulation.drives(seconds):
            yield drive


def _solved(pictures: Iterable[Picture], display: DisplayOptions) -> Iterator[Drive]:
    solver = None
    for picture in pictures:
        if solver is None:
            subject = open_subject(picture, display)
            solver = Solver(subject.panel, subject.recipe)
        # A caller may draw each frame into one array, and a Drive may be a view of its picture.
        yield solver.solve(held_source(picture).picture(solver.panel.size))
