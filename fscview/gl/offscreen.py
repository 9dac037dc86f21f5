"""The shaders' results as arrays, to save or to compare with the CPU's."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from fscview.compute.arrays import Floats, Ints, Picture
from fscview.drive import Drive, lc_planes
from fscview.eye.samples import Sample
from fscview.gl.headless import headless_context
from fscview.optics.model import optics_of
from fscview.panel.model import Panel

# PyOpenGL may be imported only once there is a context, so the rest is imported where it is used.
if TYPE_CHECKING:
    from fscview.gl.fields import FieldRenderer
    from fscview.gl.programs import Programs
    from fscview.gl.textures import Target


def light(drive: Drive, panel: Panel) -> Floats:
    """As `optics.light.light`."""
    with _uploaded(drive, panel) as (renderer, target):
        from fscview.gl.fields import GlView

        fields = np.empty((drive.fields, drive.size[1], drive.size[0], 3), np.float32)
        for index in range(drive.fields):
            target.select()
            renderer.draw(index, GlView.LINEAR)
            fields[index] = target.read()
        return fields


def retinal_image(drive: Drive, panel: Panel, samples: Sequence[Sample], corners: Ints) -> Picture:
    """As `eye.retina.sum_displaced`."""
    with _uploaded(drive, panel) as (renderer, target):
        from fscview.gl.retina import draw_retina

        draw_retina(_programs(), renderer, samples, corners, target)
        return target.read()


@cache
def _programs() -> Programs:
    headless_context()
    from fscview.gl.programs import Programs

    return Programs()


@contextmanager
def _uploaded(drive: Drive, panel: Panel) -> Iterator[tuple[FieldRenderer, Target]]:
    programs = _programs()
    from fscview.gl.fields import FieldRenderer, Look
    from fscview.gl.textures import Target

    renderer = FieldRenderer(programs, optics_of(panel, drive), drive.fields, drive.zones, Look())
    target = Target(drive.size)
    try:
        renderer.light_up(drive.led)
        renderer.lc.write(np.sqrt(lc_planes(drive).clip(0)).reshape(-1, *drive.size[::-1]))
        yield renderer, target
    finally:
        renderer.release()
        target.release()
