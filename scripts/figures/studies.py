"""Draw the picture in docs/studies.md: one step of the tour."""

from pathlib import Path

from PIL import Image

from fscview.export.images import to_srgb8
from fscview.live.layout import place
from fscview.observer import slides
from fscview.observer.text import paint
from fscview.observer.tiles import tiles_of
from fscview.study.tour import SHIPPED_TOUR, read_tour

IMAGES = Path(__file__).parents[2] / "docs" / "images"
SCREEN = (800, 450)

step = next(step for step in read_tour(SHIPPED_TOUR) if step.picture == "pattern:blocks")
tiles = tiles_of(step, slides.room_on(SCREEN))
pictures = [Image.fromarray(to_srgb8(tile.picture)) for tile in tiles]
screen = Image.new("RGB", SCREEN)
for picture, box in zip(pictures, place([each.size for each in pictures], SCREEN), strict=True):
    screen.paste(picture, (box.left, SCREEN[1] - box.top))
for text in slides.simulated(step, tiles, None).texts:
    if overlay := paint(text, SCREEN):
        words = Image.fromarray(overlay.rgba)
        screen.paste(words, (overlay.left, overlay.top), words)
screen.save(IMAGES / "studies-tour.png", optimize=True)
