"""What the presenter is told about a pane."""

from dataclasses import dataclass
from typing import Literal

from fscview.compute.arrays import Floats
from fscview.gl.lc_rule import LcRule
from fscview.live.ring import RingLayout
from fscview.live.schedule import Track
from fscview.optics.model import Optics
from fscview.stimuli.motion import Motion

Form = Literal["lc", "slide", "picture", "codes"]
"""What comes with a frame's LEDs.

lc: its LC planes.
slide: nothing. The first frame is the only one, and the presenter moves its fields along.
picture: nothing. The first frame brings the picture, from which a shader solves each frame's LC.
codes: its finished fields, in the monitor's codes.
"""


@dataclass(frozen=True)
class Timeline:
    """The scene's time in each frame. After `loop` frames, unless that is 0, the scene repeats."""

    start_s: float = 0.0
    frame_s: float = 0.0
    loop: int = 0

    def time_s(self, frame: int) -> float:
        return self.start_s + self.frame_s * (frame % self.loop if self.loop else frame)


@dataclass(frozen=True, eq=False)
class Feed:
    """One pane, as the presenter needs it. `levels` multiply each field's light."""

    ring: RingLayout
    track: Track
    optics: Optics
    exposure: float
    even_backlight: bool
    lc_codes: Floats
    changes_each_frame: bool
    form: Form = "lc"
    timeline: Timeline = Timeline()
    motion: Motion = Motion()
    rule: LcRule | None = None
    levels: tuple[float, ...] = ()
