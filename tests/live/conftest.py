import numpy as np
import pytest

from fscview.live.messages import Ended, Feed, Start, Style
from fscview.live.player import Player
from fscview.live.refresh import Refresh
from fscview.live.ring import Ring, RingLayout
from fscview.live.schedule import Wanted, plan


class Bench:
    """A Player, a stage that notes what each refresh shows, and a clock."""

    def __init__(self, refresh, swaps=0):
        self.hz, self.swap_hz, self.now_s = refresh.hz, refresh.swap_hz, 100.0
        self.events, self.shown, self.patches, self.quadrants, self.rings = [], [], [], [], []
        self.resting, self.picture = "black", None
        self.player = Player([self], self.events.append, refresh, "bench", swaps)

    def begin(self, start):
        self.resting = "black"

    def upload(self, pane, led, lc):
        self.picture = int(lc.flat[0])

    def advance(self, pane, frame):
        pass

    def draw(self, fields, patch_lit, quadrant):
        self.shown.append((self.picture, fields[0]))
        self.patches.append(patch_lit)
        self.quadrants.append(quadrant)

    def fuse(self, caption=None):
        self.resting = "fused"

    def clear(self):
        self.resting = "black"

    def rest(self):
        self.shown.append(self.resting)

    def start(
        self, period=3, per_frame=3, fields=3, field_rate_hz=None, shares=None, still=False, **style
    ):
        wanted = Wanted("test", field_rate_hz or self.hz, period, fields, per_frame, shares=shares)
        self.rings.append(
            Ring.new(RingLayout((period, 1, 1, 3), (period, 1, 1, 1), slots=1 if still else 8))
        )
        self.put(0)
        feed = Feed(self.rings[-1].layout, plan([wanted], self.hz)[0], None, 1, True, None, True)
        self.player.start(Start(len(self.rings), (feed,), Style(**style)))

    def put(self, frame):
        self.rings[-1].put(frame, np.zeros(3), np.full(1, frame))

    def refresh(self, count=1, hz=None):
        for _ in range(count):
            self.swap(self.now_s + 1 / (hz or self.swap_hz))

    def swap(self, time_s, shown=()):
        self.player.judge(self.now_s)
        self.player.draw()
        self.now_s = time_s
        self.player.swapped(time_s, shown)

    @property
    def ended(self):
        return next((event for event in self.events[::-1] if isinstance(event, Ended)), None)

    def report(self):
        self.player.end("stopped")
        self.player.flush()
        return self.ended.report


@pytest.fixture
def benches():
    made = []
    yield lambda *arguments: made.append(Bench(*arguments)) or made[-1]
    for bench in made:
        bench.player.end("stopped")
        for ring in bench.rings:
            ring.close()


@pytest.fixture
def bench(benches):
    return benches(Refresh(240, 240, 0, True))
