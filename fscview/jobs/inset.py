"""A picture at a chosen width, in the middle of a black panel."""

from collections.abc import Iterator

from fscview.compute.arrays import Picture, Size
from fscview.stimuli.onward import Onward
from fscview.stimuli.patterns import block_on_black
from fscview.stimuli.source import Source, Still


def inset(source: Source, width_px: int) -> Source:
    """The width of `pattern:block` is that of the block itself."""
    if source.name == "pattern:block":
        return Still(source.name, None, lambda size: block_on_black(size, (width_px, width_px)))
    return _Inset(source, width_px)


class _Inset:
    def __init__(self, source: Source, width_px: int) -> None:
        self._source, self._width_px = source, width_px
        self.name, self.size, self.is_video = source.name, source.size, source.is_video
        self.duration_s, self.frame_rate_hz = source.duration_s, source.frame_rate_hz
        self._last: tuple[Picture, Size, Picture] | None = None

    def picture(self, size: Size, time_s: float = 0.0) -> Picture:
        inner = self._source.picture(self._inner(size), time_s)
        if self._last is None or self._last[0] is not inner or self._last[1] != size:
            self._last = inner, size, _centred(inner, size)
        return self._last[2]

    def frames(self, size: Size) -> Iterator[tuple[float, Picture]]:
        for time_s, inner in self._source.frames(self._inner(size)):
            yield time_s, _centred(inner, size)

    def onward(self, size: Size, time_s: float = 0.0) -> Onward | None:
        inner = self._source.onward(self._inner(size), time_s)
        if inner is None:
            return None
        return Onward(lambda seconds: _centred(inner(seconds), size), inner.late_s)

    def close(self) -> None:
        self._source.close()

    def _inner(self, size: Size) -> Size:
        width, height = self.size or size
        return self._width_px, max(1, round(self._width_px * height / width))


def _centred(inner: Picture, size: Size) -> Picture:
    """One that is too tall loses its top and bottom."""
    spare = max(0, len(inner) - size[1]) // 2
    inner = inner[spare : spare + size[1]]
    return block_on_black(size, (inner.shape[1], len(inner)), inner)
