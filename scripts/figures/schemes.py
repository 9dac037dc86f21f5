"""Draws the pictures in docs/schemes.md."""

from pathlib import Path

from PIL import Image

from fscview import Panel, load_picture, measure, solve
from fscview.export.images import to_srgb8
from fscview.export.tiles import Tile, lay_out
from fscview.eye.movement import Pursuit
from fscview.eye.retina import retinal_image
from fscview.metrics.breakup import standard_velocity
from fscview.optics.light import light

IMAGES = Path(__file__).parents[2] / "docs" / "images"
PANEL = Panel.ideal((324, 216))
TARGET = load_picture("sample:coffee", PANEL)


def save(name, sheet):
    Image.fromarray(sheet).save(IMAGES / name, quality=80, subsampling=0, optimize=True)


def pursuit(*schemes):
    tiles = []
    for scheme in schemes:
        drive = solve(TARGET, PANEL, scheme)
        seen = retinal_image(drive, PANEL, Pursuit(standard_velocity(PANEL.size)))
        found = measure(drive, TARGET, PANEL)
        note = f"ΔE00 {found.mean_de00:.2f}, relative CBU {found.relative_cbu:.0%}"
        tiles.append(Tile(to_srgb8(seen), f"{scheme}, {drive.fields} fields", note))
    save("schemes-pursuit.jpg", lay_out(tiles, "What a pursuing eye sees", 3))


def fields(*schemes):
    tiles = [
        Tile(to_srgb8(field), f"{scheme}, field {number}")
        for scheme in schemes
        for number, field in enumerate(light(solve(TARGET, PANEL, scheme), PANEL), 1)
    ]
    save("schemes-fields.jpg", lay_out(tiles, "The light of each field", 3))


if __name__ == "__main__":
    pursuit(
        *("rgb", "rgbw-min", "stencil-240"),
        *("stencil-180", "lpd", "fitted-3"),
        *("two-field", "stencil-lpd", "fitted-2"),
    )
    fields("stencil-180", "lpd", "fitted-3")
