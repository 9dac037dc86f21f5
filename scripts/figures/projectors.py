"""Draws the pictures in docs/projectors.md."""

from dataclasses import replace
from pathlib import Path

from fscview import load_panel, solve
from fscview.export.images import save_png, to_srgb8
from fscview.export.tiles import Tile, lay_out
from fscview.export.timing_diagram import save_timing_diagram
from fscview.eye.degrees import distance_of, speed_px_per_s, width_px
from fscview.eye.movement import HeadTurn
from fscview.eye.retina import retinal_image
from fscview.schemes.table import find_scheme
from fscview.stimuli.patterns import block_on_black

IMAGES = Path(__file__).parents[2] / "docs" / "images"


def head_turn():
    panel = load_panel("headset", size=(640, 120))
    distance = distance_of(panel)
    side = width_px(4, panel, distance)
    drive = solve(block_on_black(panel.size, (side, side)), panel, panel.scheme)
    plain = HeadTurn((-speed_px_per_s(100, panel, distance), 0))
    corrected = replace(plain, corrected=True)
    turns = {
        "Not corrected": plain,
        "Corrected": corrected,
        "A speed error of 10%": replace(corrected, speed_error=0.1),
        "Locked to the display": replace(corrected, world_locked=False),
    }
    tiles = [
        Tile(to_srgb8(retinal_image(drive, panel, turn)[:, 150:490]), label)
        for label, turn in turns.items()
    ]
    title = "headset: a 4° block, and a head that turns right at 100° a second"
    save_png(IMAGES / "projectors-head-turn.png", lay_out(tiles, title, 2))


if __name__ == "__main__":
    head_turn()
    wheel = load_panel("colour-wheel")
    scheme = find_scheme(wheel.scheme)
    timing = wheel.field_rate_hz, scheme.letters, scheme.shares
    save_timing_diagram(IMAGES / "projectors-timing.png", wheel, *timing)
