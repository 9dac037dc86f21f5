"""How pictures share the canvas. The engine uses it too, to send no more detail than shows."""

import math

STRIP_ROWS = 4


def grid_for(count: int, room: tuple[float, float], size: tuple[int, int]) -> tuple[int, int]:
    """The columns and rows that make `count` pictures of this shape largest."""
    grids = [(columns, math.ceil(count / columns)) for columns in range(count, 0, -1)]
    tight = [(columns, rows) for columns, rows in grids if (columns - 1) * rows < count]
    return max(tight, key=lambda grid: scale_in(grid, room, size))


def scale_in(grid: tuple[int, int], room: tuple[float, float], size: tuple[int, int]) -> float:
    return min(room[0] / grid[0] / size[0], room[1] / grid[1] / size[1])
