"""The flash judge's view of a pane: before a run, as its frames are solved, and at each stall."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from fscview.compute.arrays import Floats, Picture
from fscview.flashing.content import judge_ahead, judge_scroll
from fscview.flashing.judge import Flashing, Judge
from fscview.flashing.small import (
    small_backlit,
    small_fields,
    small_light,
    small_picture,
    small_size,
)
from fscview.flashing.watch import StallWatch, Watch
from fscview.live.feed import Timeline
from fscview.live.footage import Frame
from fscview.live.pane import READING, Looped, Solved
from fscview.live.plan import Plan
from fscview.live.schedule import BLACK
from fscview.panel.model import Panel

# A second of light is judged at a time, so a little more than a lap shows all that there is.
_MORE_THAN_A_LAP_S = 1.5
_UNENDING_S = 4.0
_FIELDS_EVERY_FRAMES, _MOST_FIELDS_KEPT = 16, 64

_judged: WeakKeyDictionary[Solved, Flashing | None] = WeakKeyDictionary()


def foreseen(plan: Plan, start_s: float, seconds: float | None, budget_s: float) -> Flashing | None:
    """The content's own flashing, as far as it can be looked at in the time."""
    pane = plan.pane
    if isinstance(pane, Looped) or pane.scene.is_still:
        return None
    if pane in _judged:
        return _judged[pane]
    scene, viewing = pane.scene.fork(), (1 / plan.frame_s, pane.panel.field_of_view_deg)
    video = scene.video
    only_video = video is not None and not (scene.target or scene.motion.moves)
    quick = 2 * small_size(scene.size)[0], 2 * small_size(scene.size)[1]

    def picture_at(time_s: float) -> Picture:
        with READING:
            if only_video:
                return scene.source.picture(quick, start_s + time_s)
            return scene.frame(start_s + time_s).picture

    if scene.only_scrolls:
        found = judge_scroll(picture_at(0), scene.motion.velocity_px_per_s, *viewing)
    else:
        lap_s = min(scene.period_s, max(_UNENDING_S, getattr(video, "duration_s", 0)))
        whole_s = min(lap_s + _MORE_THAN_A_LAP_S, seconds or np.inf)
        found = judge_ahead(picture_at, whole_s, *viewing, budget_s)
    _judged[pane] = found
    return found


class Lookout:
    """`found` is called once for the content's flashing, and once for flashing that was added.

    is_dimmed: the LEDs follow the picture, so its light may not.
    before: watched the pane until it was steered.
    """

    def __init__(
        self, plan: Plan, panel: Panel, is_dimmed: bool, before: Lookout | None = None
    ) -> None:
        self.found: Callable[[], None] = lambda: None
        self.watch = Watch(plan.pane.panel.field_of_view_deg)
        self._plan, self._panel, self._is_dimmed = plan, panel, is_dimmed
        self._fields: dict[int, Floats] = (
            {-_FIELDS_EVERY_FRAMES: before.fields(2**62)} if before else {}
        )
        self._lap: list[tuple[float, Picture, Picture]] = []

    @property
    def is_bright(self) -> bool:
        """Whether it would flash if it came and went quickly enough."""
        light, judge = self.fields(0).sum(axis=0), Judge(self._plan.pane.panel.field_of_view_deg)
        return any(judge.see(step / 20, light * np.float32(step % 2)) for step in range(10))

    def see(self, number: int, timeline: Timeline, frame: Frame) -> None:
        drive, panel, kept = frame.drive, self._panel, self._fields
        if drive and (not kept or number - next(reversed(kept)) >= _FIELDS_EVERY_FRAMES):
            self._fields = dict(
                [*kept.items(), (number, small_fields(drive, panel))][-_MOST_FIELDS_KEPT:]
            )
        if frame.picture is None or not self._plan.changes:
            return
        shown = picture = small_picture(frame.picture)
        if self._plan.form.solves_lc:
            shown = small_backlit(picture, self._plan.form.passable(frame.led), panel)
        elif drive and self._is_dimmed:
            shown = small_light(drive, panel)
        before = bool(self.watch.content), bool(self.watch.added)
        self.watch.see(number * timeline.frame_s, picture, shown)
        lap_s = timeline.loop * timeline.frame_s
        if 0 < lap_s < _MORE_THAN_A_LAP_S:  # it is solved once, but is seen over and over
            self._lap.append((len(self._lap) * timeline.frame_s, picture, shown))
            if len(self._lap) == timeline.loop:
                end_s = (number + 1) * timeline.frame_s
                for start_s in np.arange(end_s, end_s + _MORE_THAN_A_LAP_S, lap_s):
                    for time_s, *smalls in self._lap:
                        self.watch.see(start_s + time_s, *smalls)
        if before != (bool(self.watch.content), bool(self.watch.added)):
            self.found()

    def fields(self, showing: int) -> Floats:
        """The small fields of the last frame that was kept up to this one."""
        kept = self._fields
        return kept[max((number for number in kept if number <= showing), default=min(kept))]

    def stalled(
        self, watch: StallWatch, time_s: float, showing: int, field: int, missed: int
    ) -> Flashing | None:
        track, small = self._plan.track, self.fields(showing)
        padding = track.slots_per_cycle - track.wanted.period
        # A compensated Drive has every repeat of its colours.
        cycle = small.reshape(-1, min(len(small), track.wanted.period), *small.shape[1:]).sum(
            axis=0
        )
        cycle = np.concatenate([cycle, np.zeros((padding, *cycle.shape[1:]), np.float32)])
        index = -1 if field == BLACK else field % track.wanted.period
        cycle_s = self._plan.frame_s * track.refreshes_per_cycle / track.refreshes_per_frame
        return watch.stalled(time_s, index, missed / track.hold, cycle_s, lambda: cycle)
