"""What a pane shows."""

import threading
from dataclasses import dataclass, replace

import numpy as np

from fscview.compute.arrays import Picture, Size, size_of
from fscview.drive import Drive
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.stimuli.scene import Scene

READING = threading.Lock()
"""Held to read a scene. A show that is being replaced may still be reading the same video."""


@dataclass(frozen=True, eq=False)
class Solved:
    """A scene, solved anew for each frame in which it changes.

    fused: each frame is shown steadily, as a still eye would see its fields.
    """

    panel: Panel
    recipe: Recipe
    scene: Scene
    compensate: bool = False
    fused: bool = False

    def picture(self) -> Picture:
        """The first."""
        with READING:
            return self.scene.picture(self.scene.motion.since_s)


@dataclass(frozen=True, eq=False)
class Looped:
    """One Drive, over and over."""

    panel: Panel
    drive: Drive


Pane = Solved | Looped


def steady(picture: Picture) -> Looped:
    """A picture that does not flash, such as a retinal image. Any monitor may show it."""
    drive = Drive(np.ones((1, 1, 1, 3)), np.clip(picture, 0, 1)[None], scheme="steady")
    return Looped(Panel.ideal(size_of(picture), (1, 1)), drive)


def shrunk_to_fit(panel: Panel, room: Size) -> Panel:
    """The same panel with fewer pixels, if it has more than `room`. Its scan takes as long."""
    scale = min(room[0] / panel.size[0], room[1] / panel.size[1])
    if scale >= 1:
        return panel
    width, height = (max(1, round(side * scale)) for side in panel.size)
    timing = panel.timing
    stretch = (panel.size[1] + timing.extra_rows) / (height + timing.extra_rows)
    timing = replace(timing, line_us=timing.line_us * stretch)
    return replace(panel, size=(width, height), timing=timing)
