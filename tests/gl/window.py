"""A stage that draws into a texture, fed as the presenter feeds it."""

from contextlib import closing

from fscview.live.messages import Screen, Style
from fscview.live.plan import plan_show
from fscview.live.producer import Producer
from fscview.live.refresh import Refresh
from fscview.live.ring import Ring

GPU, SOFTWARE = "Any card", "llvmpipe"


def producers_of(panes, hz, renderer=GPU, style=None, **how):
    """They hold their first frames, and have not been started."""
    screen = Screen(0, 1, "test", (640, 480), (0, 0), 1, renderer, Refresh(hz, hz, 0, True))
    plans = plan_show([panes], screen, style or Style(accept_flicker=True))[0]
    return [Producer(plan, name=pane, **how) for pane, plan in enumerate(plans)]


class Window:
    """It holds frames 0 to `frames`, and shows the first. Go to the others in order."""

    def __init__(
        self, panes, size=None, renderer=GPU, frames=0, hz=180, rear=False, quadrants=False, **style
    ):
        from fscview.gl.programs import Programs
        from fscview.gl.textures import Target
        from fscview.live.stage import GlStage

        style = Style(accept_flicker=True, **style)
        self.target = Target(size or panes[0].panel.size, floats=False)
        self.stage = GlStage(self, Programs(), style, rear, quadrants)
        producers = producers_of(panes, hz, renderer, style)
        self.feeds = [producer.feed for producer in producers]
        self._frames = [frames_of(producer, frames + 1) for producer in producers]
        self.stage.use(self.feeds)
        self.go_to(0)
        self.stage.warm()

    def go_to(self, frame):
        for pane, frames in enumerate(self._frames):
            for slot in frames[frame]:
                self.stage.upload(pane, slot)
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


def frames_of(producer, count):
    """Copies of the slots that each frame brings. It closes the producer."""
    with closing(producer), closing(Ring(producer.feed.ring)) as ring:
        frames = []
        for frame in range(count):
            while ring.is_late(frame):
                assert producer._solve_next()
            slots = ring.take(frame)
            frames.append([s._replace(led=s.led.copy(), pixels=s.pixels.copy()) for s in slots])
        return frames
