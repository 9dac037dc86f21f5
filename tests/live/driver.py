"""A graphics driver and its monitor, on a clock that the test controls."""

import math
import random
from dataclasses import dataclass, field

from fscview.live.probe import RefreshProbe


@dataclass
class Driver:
    """`glass` holds the number of the refresh that showed each swap, while there was vsync.

    pacing: "vsync"; "limiter", which keeps swaps a period apart; "timer", which also makes up for
        lost time; or "free".
    busy: the share of swaps after which the program is woken up to two periods late.
    """

    hz: float = 240
    pacing: str = "vsync"
    queue: int = 0
    draw_s: float = 4e-4
    stall_s: float = 0.0
    stall_every: int = 70
    busy: float = 0.0
    seed: int = 0
    now_s: float = 100.0
    swaps: int = 0
    glass: list = field(default_factory=list)

    def __post_init__(self):
        self._dice, self._due_s = random.Random(self.seed), self.now_s

    def swap(self, delay_s=0.0):
        self.swaps += 1
        self.now_s += max(delay_s, self.draw_s) + 1e-4
        self.now_s += self.stall_s * (self.swaps % self.stall_every == 0)
        if self.pacing == "vsync":
            self.glass.append(max([math.floor(self.now_s * self.hz), *self.glass[-1:]]) + 1)
            self._due_s = self.glass[max(0, len(self.glass) - 1 - self.queue)] / self.hz
        elif self.pacing != "free":
            self._due_s += 1 / self.hz
        self.now_s = max(self.now_s, self._due_s)
        if self.pacing == "limiter":
            self._due_s = self.now_s
        late = self._dice.random() < self.busy
        self.now_s += self._dice.uniform(0, 2 / self.hz if late else 6e-5)
        return self.now_s

    def missed(self, swaps):
        """Among the last swaps."""
        return self.glass[-1] - self.glass[-swaps] - swaps + 1

    def measure(self, reported_hz=None, *claims):
        probe = RefreshProbe(reported_hz or self.hz, *claims)
        while not (refresh := probe.swapped(self.swap(probe.delay_s))):
            assert self.now_s < 115, "the probe never finished"
        return refresh
