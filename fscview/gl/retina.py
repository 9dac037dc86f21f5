"""The retinal image, summed by the shaders."""

import math
from collections.abc import Sequence

from fscview.compute.arrays import Ints
from fscview.eye.samples import Sample
from fscview.gl.fields import FieldRenderer, GlView
from fscview.gl.programs import Programs, blending, clear
from fscview.gl.textures import Target


def draw_retina(
    programs: Programs,
    renderer: FieldRenderer,
    samples: Sequence[Sample],
    corners: Ints,
    into: Target,
) -> None:
    width, height = renderer.size
    light = Target(renderer.size)
    into.select()
    clear()
    for field in sorted({sample.field for sample in samples}):
        light.select()
        renderer.draw(field, GlView.LINEAR)
        into.select()
        corner = int(corners[field, 0] % width), int(-corners[field, 1] % height)
        for _, right, down, weight in (sample for sample in samples if sample.field == field):
            x, y = math.floor(right), math.floor(-down)
            place = {"corner": corner, "whole": (x, y), "part": (right - x, -down - y)}
            with blending(additive=True):
                programs.get("displace.frag").draw({"picture": light, "weight": weight} | place)
    light.release()
