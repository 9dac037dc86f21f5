"""A pane in the presenter: from what its ring holds to a field in the window."""

from dataclasses import replace
from itertools import product

import numpy as np
from OpenGL import GL

from fscview.gl.fields import FieldRenderer, GlView, Look
from fscview.gl.programs import Programs
from fscview.gl.textures import Target
from fscview.live.feed import Feed
from fscview.live.forms.form import Painter
from fscview.live.layout import Box


class Canvas:
    """A field that will be shown more than once is drawn once, and then copied."""

    def __init__(self, programs: Programs, feed: Feed, look: Look, view: GlView) -> None:
        fields, rows, columns, _ = feed.ring.led_shape
        look = replace(
            look, even_backlight=feed.even_backlight, lc_codes=feed.lc_codes, lc_type=np.uint16
        )
        look = replace(look, correction=feed.correction if feed.form.uses_shaders else None)
        self._renderer = FieldRenderer(programs, feed.optics, fields, (columns, rows), look)
        self.size, self.fields, self._view = self._renderer.size, fields, view
        self._kept = [Target(self.size, floats=False) for _ in range(fields)]
        painter = Painter if view == GlView.BACKLIGHT else feed.form.painter
        self.painter = painter(programs, self._renderer, self._kept)
        self.use(feed)

    def use(self, feed: Feed) -> None:
        """Go on with another feed of the same key."""
        self._feed, self._slid = feed, (0, 0)
        self._seen_once = feed.ring.slots > 1 and feed.motion.moves and feed.track.hold == 1

    def advance(self, frame: int) -> None:
        feed, (width, height) = self._feed, self.size
        first, now = (feed.motion.shift(feed.timeline.time_s(each)) for each in (0, frame))
        if feed.slides:
            self._slid = (now[0] - first[0]) % width, (now[1] - first[1]) % height
        self.painter.scroll((now[0] % width, now[1] % height))

    def draw(self, field: int, framebuffer: int, box: Box) -> None:
        index, stale = field % self.fields, self.painter.stale
        level = self._feed.levels[index]
        # With slow LC, the panel's or the monitor's, a field depends on all the others.
        mixes = index in stale and (self._feed.optics.response or self._feed.correction)
        self.painter.upload(range(self.fields) if mixes else [index])
        if index in stale and self._seen_once and box.size == self.size:
            GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
            GL.glViewport(box.left, box.bottom, *box.size)
            self._renderer.draw(index, self._view, level)
            return
        if index in stale:
            self._kept[index].select()
            self._renderer.draw(index, self._view, level, top_first=True)
            stale.discard(index)
        self.copy(self._kept[index], framebuffer, box)

    def fused(self) -> Target:
        """What a still eye sees of this frame, for `copy`."""
        self.painter.upload(range(self.fields))
        return self._renderer.summed(lambda field: self.painter.add(field, self._feed.exposure))

    def copy(self, source: Target, framebuffer: int, box: Box) -> None:
        """`source` is top row first, as a window is in memory, so Mesa copies it with no shader."""
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, source.framebuffer)
        GL.glBindFramebuffer(GL.GL_DRAW_FRAMEBUFFER, framebuffer)
        pieces = map(_wrapped, self._slid, self.size, box.size, strict=True)
        for (x0, x1, left, right), (y0, y1, top, bottom) in product(*pieces):
            onto = box.left + left, box.top - top, box.left + right, box.top - bottom
            # Never smoothed: a blend of the monitor's codes is not a blend of light.
            GL.glBlitFramebuffer(x0, y0, x1, y1, *onto, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)

    def release(self) -> None:
        self.painter.release()
        self._renderer.release()
        for each in self._kept:
            each.release()


def _wrapped(shift: int, length: int, shown: int) -> list[tuple[int, int, int, int]]:
    """The start and end of each piece of a line that has slid along, and those of its new place."""
    seam = round(shift * shown / length)
    pieces = [(0, length - shift, seam, shown), (length - shift, length, 0, seam)]
    return [piece for piece in pieces if piece[2] < piece[3]]
