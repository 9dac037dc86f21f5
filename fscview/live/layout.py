"""Where panes go on the screen."""

from collections.abc import Sequence
from dataclasses import dataclass

from fscview.compute.arrays import Size


@dataclass(frozen=True)
class Box:
    """Device pixels, counted up from the bottom left as OpenGL does."""

    left: int
    bottom: int
    size: Size

    @property
    def top(self) -> int:
        return self.bottom + self.size[1]

    def within(self, area: Box) -> Box:
        """On the screen, for a box that was placed in `area` as if that were the screen."""
        return Box(area.left + self.left, area.bottom + self.bottom, self.size)


def areas(screen: Size, quadrants: bool) -> list[Box]:
    """What a display shows in turn: the screen, or its quadrants in the order of reading."""
    if not quadrants:
        return [Box(0, 0, screen)]
    width, height = screen[0] // 2, screen[1] // 2
    places = ((0, 1), (width, 1), (0, 2), (width, 2))
    return [Box(left, screen[1] - row * height, (width, height)) for left, row in places]


def pane_size(screen: Size, panes: int = 1) -> Size:
    """The room that each of this many side-by-side panes has."""
    return screen[0] // panes, screen[1]


def place(panels: Sequence[Size], screen: Size, stretch: bool = False) -> list[Box]:
    """Centre each panel in its pane, pixel for pixel, unless it is too large or is stretched."""
    boxes = []
    for index, (width, height) in enumerate(panels):
        room = pane_size(screen, len(panels))
        scale = min(1.0, room[0] / width, room[1] / height)
        size = room if stretch else (max(1, round(width * scale)), max(1, round(height * scale)))
        left = index * room[0] + (room[0] - size[0]) // 2
        boxes.append(Box(left, (room[1] - size[1]) // 2, size))
    return boxes


def patch_box(screen: Size) -> Box:
    """The photodiode's patch is at the top left, which a monitor draws first."""
    side = max(16, screen[1] // 16)
    return Box(0, screen[1] - side, (side, side))
