"""What the presenter is told about a pane."""

import math
from dataclasses import dataclass

from fscview.compute.arrays import Floats
from fscview.live.forms.form import Form
from fscview.live.ring import RingLayout
from fscview.live.schedule import Track
from fscview.optics.glass import Correction
from fscview.optics.model import Optics
from fscview.stimuli.motion import Motion

SPEED_TOLERANCE = 0.005


@dataclass(frozen=True)
class Timeline:
    """The scene's time in each frame. After `loop` frames, unless that is 0, the scene repeats."""

    start_s: float = 0.0
    frame_s: float = 0.0
    loop: int = 0

    def time_s(self, frame: int) -> float:
        return self.start_s + self.frame_s * (frame % self.loop if self.loop else frame)

    def looped(self, period_s: float, most_frames: int) -> Timeline:
        """Stretch time a little, so that the fewest laps take a whole number of frames."""
        a_lap = period_s / self.frame_s
        for laps in range(1, 1 + min(most_frames, math.floor((most_frames + 0.5) / a_lap))):
            frames = round(laps * a_lap)
            if 2 <= frames <= most_frames and abs(laps * a_lap / frames - 1) <= SPEED_TOLERANCE:
                return Timeline(self.start_s, laps * period_s / frames, frames)
        return self


@dataclass(frozen=True, eq=False)
class Feed:
    """One pane, as the presenter needs it.

    key: the feeds of a show that have the same one are drawn with the same textures.
    levels, correction, slides: as in its `Plan`.
    """

    key: tuple[object, ...]
    ring: RingLayout
    track: Track
    form: Form
    optics: Optics
    exposure: float
    even_backlight: bool
    lc_codes: Floats
    levels: tuple[float, ...]
    correction: Correction | None
    timeline: Timeline
    motion: Motion
    slides: bool
