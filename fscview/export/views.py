"""What an eye sees of one Drive, as an 8-bit picture of the panel's size."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fscview.compute.arrays import Bytes, Floats, Ints, Picture
from fscview.drive import Drive
from fscview.export.images import error_to_srgb8, to_srgb8
from fscview.eye.following import Shot, shoot
from fscview.eye.movement import Movement, Pursuit, Velocity, picture_velocity
from fscview.eye.retina import distinct_light, picture_samples, sum_displaced
from fscview.eye.samples import Sample, aligned
from fscview.metrics.fidelity import de00_map
from fscview.optics.light import light
from fscview.panel.model import Panel
from fscview.schemes.solver import Solver
from fscview.stimuli.scene import Scene

RenderView = Literal["retina", "still", "error"]


def _cpu_retina(drive: Drive, panel: Panel, samples: list[Sample], corners: Ints) -> Picture:
    return sum_displaced(distinct_light(drive, panel), samples, corners)


@dataclass(frozen=True)
class Backend:
    """What computes the light. The default is the CPU."""

    light: Callable[[Drive, Panel], Floats] = light
    retina: Callable[[Drive, Panel, list[Sample], Ints], Picture] = _cpu_retina


@dataclass(frozen=True)
class Look:
    """view: the moving eye's image, the still eye's, or the still eye's ΔE00 from the target.
    compensated: the Drive has motion compensation, so its first field is the one in place.
    mark_gamut: stripe the colours that sRGB cannot show.
    by_flow: the compensation moved each object of a video, and did not roll the picture.
    glass: gives a Drive as live output shows it, from the picture's velocity and whether a roll
        compensates for that.
    pace: a field's time on that monitor, over its time on the panel.
    """

    movement: Movement = Pursuit()
    view: RenderView = "retina"
    compensated: bool = False
    mark_gamut: bool = False
    backend: Backend = Backend()
    by_flow: bool = False
    glass: Callable[[Drive, Panel, Velocity, bool], tuple[Drive, Panel]] | None = None
    pace: float = 1.0


def shot_of(solver: Solver, scene: Scene, time_s: float, look: Look) -> Shot:
    return shoot(solver, scene, time_s, look.movement, look.compensated, look.pace)


def seen_in(shot: Shot, panel: Panel, look: Look, scrolled_px: tuple[int, int] = (0, 0)) -> Picture:
    """`scrolled_px`: the Drive has the picture rolled this far right and down; the view has not."""
    drive, movement = (
        (shot.shown, shot.movement) if look.view == "retina" else (shot.drive, Pursuit())
    )
    rolled = look.compensated and not look.by_flow
    velocity = picture_velocity(shot.movement) if rolled else (0.0, 0.0)
    if look.glass:
        drive, panel = look.glass(
            drive, panel, velocity if rolled else picture_velocity(movement), rolled
        )
    samples, corners = picture_samples(drive, panel, movement, velocity)
    if not look.compensated:
        samples = aligned(samples, np.ones(drive.fields))
    return look.backend.retina(drive, panel, samples, corners + scrolled_px)


def shot_codes(
    shot: Shot, panel: Panel, look: Look, scrolled_px: tuple[int, int] = (0, 0)
) -> Bytes:
    seen = seen_in(shot, panel, look, scrolled_px)
    if look.view == "error":
        return error_to_srgb8(de00_map(seen, shot.picture))
    return to_srgb8(seen, look.mark_gamut)
