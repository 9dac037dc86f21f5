"""The zoom and pan that every picture on the canvas shares."""

from dataclasses import dataclass

MOST_ZOOM = 256.0

Pair = tuple[float, float]


@dataclass(frozen=True)
class Viewport:
    """zoom: 1 fits the picture in its cell. centre: the point in mid-cell, as shares of it."""

    zoom: float = 1.0
    centre: Pair = (0.5, 0.5)

    def zoomed(self, factor: float, about: Pair) -> Viewport:
        """`about` stays where it is on the screen."""
        zoom = min(max(self.zoom * factor, 1.0), MOST_ZOOM)
        x, y = (a + (c - a) * self.zoom / zoom for a, c in zip(about, self.centre, strict=True))
        return Viewport(zoom, (x, y))

    def panned(self, by: Pair) -> Viewport:
        return Viewport(self.zoom, (self.centre[0] + by[0], self.centre[1] + by[1]))

    def kept_inside(self, visible: Pair) -> Viewport:
        """`visible` is the share of the picture that a cell spans. Above 1, it is centred."""
        halves = (min(share, 1.0) / 2 for share in visible)
        x, y = (min(max(c, half), 1 - half) for c, half in zip(self.centre, halves, strict=True))
        return Viewport(self.zoom, (x, y))
