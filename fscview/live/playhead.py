"""Where a show has got to in the presenter: each pane's field and frame."""

from collections.abc import Sequence
from typing import Protocol

from fscview.live.feed import Feed
from fscview.live.messages import Overlay, Steer
from fscview.live.ring import Ring, Slot
from fscview.live.schedule import Track


class Stage(Protocol):
    """Where one show is drawn."""

    def use(self, feeds: Sequence[Feed]) -> None: ...

    def upload(self, pane: int, slot: Slot) -> None: ...

    def advance(self, pane: int, frame: int) -> None: ...

    def overlay(self, overlays: Sequence[Overlay]) -> None: ...

    def warm(self) -> None: ...

    def draw(self, fields: Sequence[int], patch_lit: bool, quadrant: int = 0) -> None: ...

    def fuse(self, caption: Overlay | None = None) -> None:
        """From now on `rest` draws what a still eye would have seen, and not black."""

    def rest(self) -> None: ...

    def release(self) -> None: ...


class Playhead:
    """Takes frames from the rings to the stages.

    refreshes: those drawn since these tracks took over.
    cue: the first pane's saccade mark, as last taken.
    """

    def __init__(self, stages: Sequence[Stage]) -> None:
        self.stages, self.held, self.cue = stages, False, 0
        self._rings: list[Ring] = []
        self.tracks: list[Track] = []
        self.refreshes = 0

    @property
    def between_frames(self) -> bool:
        return not self.tracks or self.refreshes % self.tracks[0].refreshes_per_frame == 0

    def use(self, feeds: Sequence[Feed], frames: Sequence[int] = ()) -> None:
        for stage in self.stages:
            stage.use(feeds)
        self.close()
        self._rings = [Ring(feed.ring) for feed in feeds]
        if (tracks := [feed.track for feed in feeds]) != self.tracks:
            self.tracks, self.refreshes = tracks, 0
        self._frames = list(frames) or [0] * len(feeds)
        self._begun = [self.refreshes // track.refreshes_per_frame for track in tracks]
        self._steps = [0] * len(feeds)
        for pane in range(len(feeds)):
            self._take(pane)

    def is_due(self, steer: Steer) -> bool:
        return not steer.feeds or self.held or self._frames[0] + 1 >= steer.at

    def steer(self, steer: Steer) -> None:
        if steer.feeds:
            # An order that came late must not take the motion back.
            behind = 0 if self.held else max(0, self._frames[0] + 1 - steer.at)
            refreshes = behind * self.tracks[0].refreshes_per_frame
            skipped = (round(refreshes / feed.track.refreshes_per_frame) for feed in steer.feeds)
            self.use(steer.feeds, list(map(sum, zip(steer.frames, skipped, strict=True))))
        self.held = steer.held
        self._steps = [steps + steer.steps if steer.held else 0 for steps in self._steps]

    def move_on(self, quadrant: int) -> int:
        """Give each pane its frame for this picture of the refresh. Says how many were late."""
        late = 0
        for pane, track in enumerate(self.tracks):
            begun = (self.refreshes + quadrant) // track.refreshes_per_frame
            if begun > self._begun[pane]:
                self._begun[pane] = begun
                if not self.held or self._steps[pane]:
                    self._steps[pane] -= self.held
                    self._frames[pane] += 1
                    late += self._rings[pane].is_late(self._frames[pane]) and not self.held
                self._take(pane)
        return late

    def fields(self, quadrant: int) -> list[int]:
        return [track.field_at(self.refreshes + quadrant) for track in self.tracks]

    def close(self) -> None:
        for ring in self._rings:
            ring.close()
        self._rings = []

    def _take(self, pane: int) -> None:
        ring = self._rings[pane]
        for slot in ring.take(self._frames[pane]):
            self.cue = self.cue if pane else slot.cue
            for stage in self.stages:
                stage.upload(pane, slot)
        for stage in self.stages:
            stage.advance(pane, ring.current)
