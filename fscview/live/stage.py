"""Drawing a show in a window's framebuffer."""

from collections.abc import Sequence
from typing import Protocol

from OpenGL import GL

from fscview.colour.monitor import Monitor
from fscview.compute.arrays import Floats, Size
from fscview.gl.fields import FieldRenderer, Look, View
from fscview.gl.programs import Programs, blending, clear
from fscview.gl.textures import Target, Texture
from fscview.live.layout import Box, patch_box, place
from fscview.live.messages import Feed, Overlay, Start, Style
from fscview.live.schedule import BLACK


class Surface(Protocol):
    """A window, as a stage needs it."""

    def select(self) -> None:
        """Make its context current."""

    def framebuffer(self) -> tuple[int, Size]: ...

    def present(self) -> None: ...


class _Pane:
    """A field that will be shown more than once is drawn once, and then copied."""

    def __init__(self, programs: Programs, feed: Feed, style: Style, view: View) -> None:
        fields, rows, columns, _ = feed.ring.led_shape
        monitor = style.monitor or Monitor()
        look = Look(monitor, style.mark_gamut, feed.even_backlight, feed.lc_codes)
        self.renderer = FieldRenderer(programs, feed.optics, fields, (columns, rows), look)
        self.feed, self._view = feed, view
        self._kept = [Target(self.renderer.size, floats=False) for _ in range(fields)]
        self._stale = set(range(fields))
        self._seen_once = feed.changes_each_frame and feed.track.hold == 1

    def upload(self, led: Floats, lc: Floats) -> None:
        self.renderer.upload(led, lc)
        self._stale = set(range(len(self._kept)))
        if not self.renderer.is_compiled(self._view):
            # Drivers finish compiling at the first draw, which must come before the clock runs.
            for index in range(len(self._kept)):
                self._keep(index)
            GL.glFinish()

    def draw(self, field: int, framebuffer: int, box: Box) -> None:
        index = field % len(self._kept)
        if index in self._stale and self._seen_once and box.size == self.renderer.size:
            GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
            GL.glViewport(box.left, box.bottom, *box.size)
            self.renderer.draw(index, self._view, self.feed.track.level)
            return
        if index in self._stale:
            self._keep(index)
        _copy(self._kept[index], framebuffer, box)

    def release(self) -> None:
        self.renderer.release()
        for target in self._kept:
            target.release()

    def _keep(self, index: int) -> None:
        self._kept[index].select()
        self.renderer.draw(index, self._view, self.feed.track.level, top_first=True)
        self._stale.discard(index)


class GlStage:
    """`rear` is the backlight's screen in a rig of two stacked LCDs."""

    def __init__(self, surface: Surface, rear: bool = False) -> None:
        self._surface, self._rear = surface, rear
        surface.select()
        self._programs = Programs()
        self._style = Style()
        self._panes: list[_Pane] = []
        self._overlays: list[tuple[Overlay, Texture]] = []
        self._fused: list[Target] = []
        self._boxes: tuple[Size, list[Box]] | None = None

    def begin(self, start: Start) -> None:
        self.clear()
        style = self._style = start.style
        view = View.BACKLIGHT if self._rear else View[style.view.upper()]
        self._panes = [_Pane(self._programs, feed, style, view) for feed in start.feeds]
        if not self._rear:
            self._overlays = [(overlay, Texture.of(overlay.rgba)) for overlay in style.overlays]

    def upload(self, pane: int, led: Floats, lc: Floats) -> None:
        self._surface.select()
        self._panes[pane].upload(led, lc)

    def draw(self, fields: Sequence[int], patch_lit: bool) -> None:
        self._surface.select()
        framebuffer, size = self._surface.framebuffer()
        boxes = self._layout(size)
        if not (len(boxes) == 1 and boxes[0].size == size and fields[0] != BLACK):
            GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
            clear()
        for pane, field, box in zip(self._panes, fields, boxes, strict=True):
            if field != BLACK:
                pane.draw(field, framebuffer, box)
        self._draw_overlays(size)
        if self._style.patch:
            patch = patch_box(size)
            GL.glEnable(GL.GL_SCISSOR_TEST)
            GL.glScissor(patch.left, patch.bottom, *patch.size)
            clear(float(patch_lit))
            GL.glDisable(GL.GL_SCISSOR_TEST)
        self._surface.present()

    def fuse(self) -> None:
        self._surface.select()
        for pane in self._panes:
            self._fused.append(Target(pane.renderer.size, floats=False))
            pane.renderer.draw_fused(self._fused[-1], pane.feed.exposure)

    def clear(self) -> None:
        self._surface.select()
        for pane in self._panes:
            pane.release()
        for texture in (*self._fused, *(texture for _, texture in self._overlays)):
            texture.release()
        self._panes, self._fused, self._overlays, self._boxes = [], [], [], None

    def rest(self) -> None:
        self._surface.select()
        framebuffer, size = self._surface.framebuffer()
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
        clear()
        for fused, box in zip(self._fused, self._layout(size), strict=False):
            _copy(fused, framebuffer, box)
        self._surface.present()

    def _layout(self, size: Size) -> list[Box]:
        if self._boxes is None or self._boxes[0] != size or not self._boxes[1]:
            sizes = [pane.renderer.size for pane in self._panes]
            self._boxes = size, place(sizes, size, stretch=self._rear)
        return self._boxes[1]

    def _draw_overlays(self, size: Size) -> None:
        for overlay, texture in self._overlays:
            top = size[1] - overlay.top
            GL.glViewport(overlay.left, top - texture.size[1], *texture.size)
            with blending(additive=False):
                self._programs.get("overlay.frag").draw({"picture": texture})


def _copy(source: Target, framebuffer: int, box: Box) -> None:
    """`source` is top row first, as a window is in memory, so Mesa copies it with no shader."""
    # Never smoothed: these are the monitor's codes, and a blend of codes is not a blend of light.
    GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, source.framebuffer)
    GL.glBindFramebuffer(GL.GL_DRAW_FRAMEBUFFER, framebuffer)
    corners = box.left, box.top, box.left + box.size[0], box.bottom
    GL.glBlitFramebuffer(0, 0, *source.size, *corners, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)
