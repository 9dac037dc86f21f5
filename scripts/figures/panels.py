"""Draws the pictures in docs/panels.md and docs/files.md."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from fscview import Panel, load_panel, load_picture, solve
from fscview.colour.spaces import SRGB_XY
from fscview.export.images import save_png, to_srgb8
from fscview.export.tiles import Tile, lay_out
from fscview.export.timing_diagram import save_timing_diagram
from fscview.metrics.panel_figures import gamut_share_of_ntsc, shown_primaries_xy
from fscview.optics.light import fused
from fscview.schemes.recipe import Recipe
from fscview.stimuli.source import pattern_names

IMAGES = Path(__file__).parents[2] / "docs" / "images"
MVA = load_panel("mva-46")


def still_eye(label, panel, rate_hz):
    stripes = np.float32([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [0, 1, 1], [1, 0, 1]])
    target = np.tile(stripes.repeat(1920 // 6, axis=0), (1080, 1, 1))
    seen = fused(solve(target, panel, field_rate_hz=rate_hz), panel)
    return Tile(to_srgb8(seen[::6, ::6]), label)


def gamut():
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    axes.fill(*zip(*SRGB_XY, strict=True), color="0.92", label="sRGB")
    for rate_hz in range(120, 361, 60):
        recipe = Recipe(field_rate_hz=rate_hz)
        label = f"{rate_hz} Hz: {gamut_share_of_ntsc(MVA, recipe):.0%} of NTSC"
        axes.plot(*shown_primaries_xy(MVA, recipe)[[0, 1, 2, 0]].T, label=label)
    axes.set(xlabel="CIE x", ylabel="CIE y", title="mva-46, rgb", aspect="equal")
    figure.legend(frameon=False, loc="outside right center")
    figure.savefig(IMAGES / "panels-gamut.png", dpi=90)


def row_scan():
    scanning = replace(MVA, timing=replace(MVA.timing, blocks=10))
    tiles = [
        still_eye("Ideal panel", Panel.ideal(), 240),
        still_eye("mva-46, global flash", MVA, 240),
        still_eye("mva-46, 10 scanning blocks", scanning, 240),
    ]
    save_png(IMAGES / "panels-row-scan.png", lay_out(tiles, "rgb at 240 Hz, still eye", 3))


def patterns():
    panel = Panel.ideal((320, 180))
    tiles = [Tile(to_srgb8(load_picture(f"pattern:{n}", panel)), n) for n in pattern_names()]
    save_png(IMAGES / "patterns.png", lay_out(tiles, columns=4))


if __name__ == "__main__":
    gamut()
    row_scan()
    patterns()
    save_timing_diagram(IMAGES / "panels-timing.png", load_panel("ocb-5.6"), 240, "RGBW")
