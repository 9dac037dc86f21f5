"""Prints the table in docs/compensation.md: `python scripts/figures/crossing.py [PHOTO PHOTO]`."""

import sys

import numpy as np

from fscview import Panel, load_picture
from fscview.colour.difference import delta_e76, picture_to_lab
from fscview.eye.movement import Pursuit
from fscview.eye.retina import distinct_light, sum_displaced
from fscview.eye.samples import aligned, samples_of
from fscview.metrics.breakup import field_luminances
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.stimuli.numbered import Numbered
from fscview.stimuli.source import open_source

PANEL, STEP_PX, SIDE_PX = Panel.ideal((384, 216)), 12, 43


def breakup(drive, target, way, around, compensated):
    fields = distinct_light(drive, PANEL)
    samples = samples_of(drive, PANEL, Pursuit((way * STEP_PX * 60, 0)), centred=False)
    if not compensated:
        samples = aligned(samples, field_luminances(fields))
    error = delta_e76(picture_to_lab(sum_displaced(fields, samples)), picture_to_lab(target))
    return error[around].mean()


def corner(way, frame):
    width, height = PANEL.size
    left = width // 2 + way * (frame - 8) * STEP_PX - SIDE_PX // 2
    return left, (height - SIDE_PX) // 2 - way * SIDE_PX * 3 // 8


def photographs(paths):
    """The pattern, with the middle of a photograph on each block."""
    panel = Panel.ideal((3 * SIDE_PX, 3 * SIDE_PX))
    cuts = [load_picture(path, panel)[SIDE_PX:-SIDE_PX, SIDE_PX:-SIDE_PX] for path in paths]

    def draw(size, frame):
        picture = np.zeros((*size[::-1], 3), np.float32)
        for way, cut in zip((1, -1), cuts, strict=True):
            left, top = corner(way, frame)
            picture[top : top + SIDE_PX, np.arange(left, left + SIDE_PX) % size[0]] = cut
        return picture

    return Numbered("photographs", PANEL.size, draw, 32, 60)


def shares(source, scheme):
    """Compensated over plain, for each block: over its whole path, and in the worst frame."""
    solver, errors = Solver(PANEL, Recipe(scheme)), {1: [], -1: []}
    for frame, (time_s, target) in enumerate(source.frames(PANEL.size)):
        drives = solver.solve(target), solver.solve(target, source.onward(PANEL.size, time_s))
        for way, found in errors.items():
            left, top = corner(way, frame)
            if 2 * STEP_PX <= left <= PANEL.size[0] - SIDE_PX - 2 * STEP_PX:
                around = np.s_[top : top + SIDE_PX, left - STEP_PX : left + SIDE_PX + STEP_PX]
                found.append([breakup(d, target, way, around, n) for n, d in enumerate(drives)])
    pairs = [np.transpose(found) for found in errors.values()]
    return [moved.sum() / plain.sum() for plain, moved in pairs], max(
        (moved / plain).max() for plain, moved in pairs
    )


if __name__ == "__main__":
    blocks = photographs(sys.argv[1:]) if sys.argv[1:] else open_source("pattern:crossing")
    for scheme in ("rgb", "rgbw-min", "stencil-240"):
        whole, worst = shares(blocks, scheme)
        print(f"| `{scheme}` | {whole[0]:.0%} | {whole[1]:.0%} | {worst:.0%} |")
