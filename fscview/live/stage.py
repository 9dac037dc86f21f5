"""Drawing a show in a window's framebuffer."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol

import numpy as np
from OpenGL import GL

from fscview.colour.monitor import Monitor
from fscview.compute.arrays import Size
from fscview.gl.fields import GlView, Look
from fscview.gl.programs import Programs, blending, clear
from fscview.gl.textures import Target, Texture
from fscview.live.canvas import Canvas
from fscview.live.feed import Feed
from fscview.live.layout import Box, areas, patch_box, place
from fscview.live.messages import Overlay, Style
from fscview.live.ring import Slot
from fscview.live.schedule import BLACK


class Surface(Protocol):
    """A window, as a stage needs it."""

    def select(self) -> None:
        """Make its context current."""

    def framebuffer(self) -> tuple[int, Size]: ...

    def spare_rows(self) -> int:
        """The framebuffer's rows below the size that it gives, which are not shown."""

    def present(self) -> None: ...


class GlStage:
    """One show in one window. `rear` is the backlight's screen in a rig of two stacked LCDs.

    quadrants: the display shows each quarter of a refresh in turn, as a picture of its own.
    """

    def __init__(
        self,
        surface: Surface,
        programs: Programs,
        style: Style,
        rear: bool = False,
        quadrants: bool = False,
    ) -> None:
        self._surface, self._programs, self._style = surface, programs, style
        self._rear, self._quadrants = rear, quadrants
        self._canvases: dict[object, Canvas] = {}
        self._panes: list[Canvas] = []
        self._textures: dict[Overlay, Texture] = {}
        self._overlays: Sequence[Overlay] = ()
        self._caption: Sequence[Overlay] = ()
        self._fused: list[Target] = []
        self._layouts: dict[Size, list[tuple[Box, list[Box]]]] = {}
        self.overlay(style.overlays)

    def use(self, feeds: Sequence[Feed]) -> None:
        """Textures are kept for as long as the show, so that going back to a pane costs nothing."""
        self._surface.select()
        style = self._style
        view = GlView.BACKLIGHT if self._rear else GlView[style.view.upper()]
        look = Look(style.monitor or Monitor(), style.mark_gamut)
        for pane in self._panes:
            pane.painter.forget()
        for feed in feeds:
            if feed.key not in self._canvases:
                self._canvases[feed.key] = Canvas(self._programs, feed, look, view)
            self._canvases[feed.key].use(feed)
        self._panes, self._layouts = [self._canvases[feed.key] for feed in feeds], {}

    def upload(self, pane: int, slot: Slot) -> None:
        self._surface.select()
        self._panes[pane].painter.take(slot)

    def advance(self, pane: int, frame: int) -> None:
        self._surface.select()
        self._panes[pane].advance(frame)

    def overlay(self, overlays: Sequence[Overlay]) -> None:
        self._surface.select()
        self._overlays = overlays
        wanted = {*self._style.overlays, *overlays, *self._caption}
        for gone in self._textures.keys() - wanted:
            self._textures.pop(gone).release()
        self._textures |= {new: Texture.of(new.rgba) for new in wanted - self._textures.keys()}

    def warm(self) -> None:
        """Drivers finish compiling at the first draw, which must come before the clock runs."""
        self._surface.select()
        framebuffer, size = self._surface.framebuffer()
        area, boxes = self._layout(size)[0]
        for pane, box in zip(self._panes, boxes, strict=True):
            with _only_in(Box(0, 0, (1, 1))):
                pane.fused().release()
            for field in range(pane.fields):
                pane.draw(field, framebuffer, box)
        overlays = self._overlays
        self.overlay([Overlay(np.zeros((2, 2, 4), np.uint8))])
        self._draw_overlays(self._overlays, framebuffer, area)
        self.overlay(overlays)
        GL.glFinish()

    def draw(self, fields: Sequence[int], patch_lit: bool, quadrant: int = 0) -> None:
        """With quadrants, call it for each in turn."""
        self._surface.select()
        framebuffer, size = self._surface.framebuffer()
        layout = self._layout(size)
        area, boxes = layout[quadrant]
        if not (quadrant or (len(boxes) == 1 and boxes[0].size == size and fields[0] != BLACK)):
            GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
            clear()
        for pane, field, box in zip(self._panes, fields, boxes, strict=True):
            if field != BLACK:
                pane.draw(field, framebuffer, box)
        self._draw_overlays(self._overlays, framebuffer, area)
        if self._style.patch:
            with _only_in(patch_box(area.size).within(area)):
                clear(float(patch_lit))
        if quadrant == len(layout) - 1:
            self._surface.present()

    def fuse(self, caption: Overlay | None = None) -> None:
        self._surface.select()
        for texture in self._fused:
            texture.release()
        self._fused = [pane.fused() for pane in self._panes]
        self._caption = [caption] if caption else []
        self.overlay(self._overlays)

    def rest(self) -> None:
        self._surface.select()
        framebuffer, size = self._surface.framebuffer()
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
        clear()
        for area, boxes in self._layout(size):
            for pane, fused, box in zip(self._panes, self._fused, boxes, strict=False):
                pane.copy(fused, framebuffer, box)
            self._draw_overlays(self._caption, framebuffer, area)
        self._surface.present()

    def release(self) -> None:
        self._surface.select()
        for canvas in self._canvases.values():
            canvas.release()
        for texture in (*self._fused, *self._textures.values()):
            texture.release()

    def _layout(self, size: Size) -> list[tuple[Box, list[Box]]]:
        """Each area, with its panes' boxes."""
        if size not in self._layouts:
            sizes = [pane.size for pane in self._panes]
            shown = Box(0, self._surface.spare_rows(), size)
            self._layouts[size] = [
                (area, [box.within(area) for box in place(sizes, area.size, self._rear)])
                for area in (each.within(shown) for each in areas(size, self._quadrants))
            ]
        return self._layouts[size]

    def _draw_overlays(self, overlays: Sequence[Overlay], framebuffer: int, area: Box) -> None:
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
        for overlay in () if self._rear else overlays:
            texture = self._textures[overlay]
            bottom = area.top - overlay.top - texture.size[1]
            GL.glViewport(area.left + overlay.left, bottom, *texture.size)
            with _only_in(area), blending(additive=False):
                self._programs.get("overlay.frag").draw({"picture": texture})


@contextmanager
def _only_in(box: Box) -> Iterator[None]:
    GL.glEnable(GL.GL_SCISSOR_TEST)
    GL.glScissor(box.left, box.bottom, *box.size)
    try:
        yield
    finally:
        GL.glDisable(GL.GL_SCISSOR_TEST)
