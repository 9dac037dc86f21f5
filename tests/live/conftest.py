from types import SimpleNamespace

import pytest

from fscview.live.messages import Ended, Load, Screen, Start, Style
from fscview.live.player import Player
from fscview.live.refresh import Refresh
from fscview.live.ring import Ring, RingLayout
from fscview.live.schedule import Wanted, tracks_of
from fscview.live.show import Show


class Stage:
    """It notes on the bench what each refresh shows."""

    def __init__(self, bench):
        self.bench, self.resting, self.picture = bench, "black", None

    use = advance = warm = release = lambda *_: None

    def upload(self, pane, slot):
        self.picture = int(slot.pixels.flat[0])

    def overlay(self, overlays):
        self.bench.overlays = overlays

    def draw(self, fields, patch_lit, quadrant):
        self.bench.shown.append((self.picture, fields[0]))
        self.bench.patches.append(patch_lit)
        self.bench.quadrants.append(quadrant)

    def fuse(self, caption=None):
        self.resting = self.bench.resting = "fused"

    def rest(self):
        self.bench.shown.append(self.resting)


class Bench:
    """A Player, the shows that hear it, and a clock. `sent` is what goes down the pipe."""

    def __init__(self, refresh, swaps=0):
        self.hz, self.swap_hz, self.now_s = refresh.hz, refresh.swap_hz, 100.0
        self.events, self.shown, self.patches, self.quadrants, self.rings = [], [], [], [], []
        self.sent, self.markers, self.shows, self.resting = [], [], {}, "black"
        self.screen = Screen(0, 1, "bench", (1, 1), (0, 0), 1, "bench", refresh)
        self.player = Player(
            lambda style: [Stage(self)],
            self.hear,
            refresh,
            swaps,
            markers=lambda code, time_s: self.markers.append((code, self.now_s)),
        )

    def hear(self, message):
        self.sent.append(message)
        if event := self.shows[message.number].hear(message):
            self.events.append(event)

    def feed(
        self, period=3, per_frame=3, fields=3, field_rate_hz=None, shares=None, still=False, first=0
    ):
        wanted = Wanted("test", field_rate_hz or self.hz, period, fields, per_frame, shares=shares)
        self.rings.append(
            Ring.new(RingLayout((fields, 1, 1, 3), (fields, 1, 1, 1), slots=1 if still else 8))
        )
        self.put(0, first)
        return SimpleNamespace(ring=self.rings[-1].layout, track=tracks_of([wanted], self.hz)[0])

    def start(self, **options):
        style = Style(**{name: options.pop(name) for name in vars(Style()).keys() & options.keys()})
        self.number = number = len(self.shows) + 1
        self.shows[number] = Show(number, [[]], self.screen, style, None, None, None)
        self.player.obey(Load(number, (self.feed(**options),), style))
        self.player.obey(Start(number, style.seconds, style.onset_code))

    def put(self, frame, picture=None, cue=0):
        self.rings[-1].vacant(frame, cue=cue).pixels[...] = frame if picture is None else picture
        self.rings[-1].filled(frame)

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
