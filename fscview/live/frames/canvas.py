"""A pane in the presenter: from what its ring holds to a field in the window."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from OpenGL import GL

from fscview.compute.arrays import Floats
from fscview.gl.fields import FieldRenderer, Look, View
from fscview.gl.programs import Programs
from fscview.gl.solving import LcSolver
from fscview.gl.textures import Target
from fscview.live.frames.feed import Feed
from fscview.live.layout import Box


class Canvas:
    """A field that will be shown more than once is drawn once, and then copied.

    Each field's pixels are uploaded as it comes up. All at once, they would hold up the first.
    """

    def __init__(self, programs: Programs, feed: Feed, look: Look, view: View) -> None:
        fields, rows, columns, _ = feed.ring.led_shape
        look = replace(
            look, even_backlight=feed.even_backlight, lc_codes=feed.lc_codes, lc_type=np.uint16
        )
        self._renderer = FieldRenderer(programs, feed.optics, fields, (columns, rows), look)
        self.size, self.fields = self._renderer.size, fields
        self._programs, self._feed, self._view = programs, feed, view
        # The rear screen of a stacked rig needs the LEDs alone.
        self._form = None if view == View.BACKLIGHT else feed.form
        self._kept = [Target(self.size, floats=False) for _ in range(fields)]
        self._stale: set[int] = set()
        self._waiting: dict[int, NDArray[Any]] = {}
        self._seen_once = feed.changes_each_frame and feed.track.hold == 1
        self._solver: LcSolver | None = None
        self._slid = 0, 0

    def upload(self, led: Floats, pixels: NDArray[Any]) -> None:
        """`pixels` must stay as they are until the next call."""
        if self._form in ("lc", "slide", "codes"):
            self._waiting = dict(enumerate(pixels))
        elif self._form == "picture" and self._solver is None and self._feed.rule:
            self._solver = LcSolver(self._programs, self._renderer, self._feed.rule, pixels)
        if self._form != "codes":
            self._renderer.light_up(led)
            self._stale = set(range(self.fields))

    def advance(self, frame: int) -> None:
        """Move the first frame's picture to where it is in this one."""
        feed, (width, height) = self._feed, self.size
        first, now = (feed.motion.shift(feed.timeline.time_s(each)) for each in (0, frame))
        moved = (now[0] - first[0]) % width, (now[1] - first[1]) % height
        if self._form == "slide":
            self._slid = moved
        elif self._solver is not None:
            self._solver.solve(moved)

    def draw(self, field: int, framebuffer: int, box: Box) -> None:
        index = field % self.fields
        level = self._feed.levels[index]
        # A slow LC's field depends on all the others.
        self._send([index] if self._form == "codes" or not self._feed.optics.response else None)
        if index in self._stale and self._seen_once and box.size == self.size:
            GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
            GL.glViewport(box.left, box.bottom, *box.size)
            self._renderer.draw(index, self._view, level)
            return
        if index in self._stale:
            self._kept[index].select()
            self._renderer.draw(index, self._view, level, top_first=True)
            self._stale.discard(index)
        self.copy(self._kept[index], framebuffer, box)

    def fused(self) -> Target:
        """What a still eye sees of this frame, for `copy`."""
        exposure, renderer = self._feed.exposure, self._renderer
        self._send()

        def add(index: int) -> None:
            if self._form == "codes":
                level = exposure / self._feed.levels[index]
                self._programs.get("decode.frag").draw(
                    {"picture": self._kept[index], "level": level}
                )
            else:
                renderer.draw(index, View.LINEAR, exposure, top_first=True)

        return renderer.summed(add)

    def copy(self, source: Target, framebuffer: int, box: Box) -> None:
        """`source` is top row first, as a window is in memory, so Mesa copies it with no shader."""
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, source.framebuffer)
        GL.glBindFramebuffer(GL.GL_DRAW_FRAMEBUFFER, framebuffer)
        pieces = map(_wrapped, self._slid, self.size, box.size)
        for (x0, x1, left, right), (y0, y1, top, bottom) in product(*pieces):
            onto = box.left + left, box.top - top, box.left + right, box.top - bottom
            # Never smoothed: a blend of the monitor's codes is not a blend of light.
            GL.glBlitFramebuffer(x0, y0, x1, y1, *onto, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)

    def release(self) -> None:
        for each in (self._renderer, *self._kept, self._solver):
            if each is not None:
                each.release()

    def _send(self, fields: list[int] | None = None) -> None:
        for index in fields or list(self._waiting):
            if (pixels := self._waiting.pop(index, None)) is None:
                continue
            if self._form == "codes":
                self._kept[index].write(pixels, blue_first=True)
            else:
                self._renderer.lc.write(pixels, first_layer=index * len(pixels))


def _wrapped(shift: int, length: int, shown: int) -> list[tuple[int, int, int, int]]:
    """The start and end of each piece of a line that has slid along, and those of its new place."""
    seam = round(shift * shown / length)
    pieces = [(0, length - shift, seam, shown), (length - shift, length, 0, seam)]
    return [piece for piece in pieces if piece[2] < piece[3]]
