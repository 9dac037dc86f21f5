"""A stage that draws into a texture, fed as the presenter feeds it."""

from fscview.live.messages import Start, Style
from fscview.live.pane import Feeder
from fscview.live.ring import Ring
from fscview.live.schedule import plan

GPU, SOFTWARE = "Any card", "llvmpipe"


class Window:
    """It holds frames 0 to `frames`, and shows the first."""

    def __init__(
        self, panes, size=None, renderer=GPU, frames=0, hz=180, rear=False, quadrants=False, **style
    ):
        from fscview.gl.textures import Target
        from fscview.live.stage import GlStage

        self.target = Target(size or panes[0].panel.size, floats=False)
        self.stage = GlStage(self, rear, quadrants)
        feeders, style = [Feeder(pane) for pane in panes], Style(**style)
        tracks = plan([feeder.wanted for feeder in feeders], hz)
        self.feeds, self._frames = [], []
        for feeder, track in zip(feeders, tracks, strict=True):
            feed = feeder.open(track, hz, print, style=style, renderer=renderer)
            self.feeds.append(feed)
            self._frames.append(_frames_of(feed, frames))
            feeder.close()
        self.stage.begin(Start(1, tuple(self.feeds), style))
        self.go_to(0)

    def go_to(self, frame):
        for pane, frames in enumerate(self._frames):
            if frames[frame]:
                self.stage.upload(pane, *frames[frame])
            self.stage.advance(pane, frame)

    def select(self):
        pass

    present = select

    def spare_rows(self):
        return 0

    def framebuffer(self):
        return self.target.framebuffer, self.target.size

    def show(self, *fields, patch_lit=False):
        self.stage.draw(fields, patch_lit)
        return self.target.read().astype(int)


def _frames_of(feed, last):
    from tests.monitors import wait_for

    ring, frames = Ring(feed.ring), []
    for frame in range(last + 1):
        wait_for(lambda frame=frame: not ring.is_late(frame))
        arrays = ring.take(frame)
        frames.append(arrays and [values.copy() for values in arrays])
    ring.close()
    return frames
