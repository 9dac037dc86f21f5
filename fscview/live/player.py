"""The presenter's decisions, refresh by refresh. It is told the time, and never reads a clock."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Protocol

from fscview.compute.arrays import Floats
from fscview.live.guard import RateWatch, slowest
from fscview.live.messages import Cause, Ended, Event, Progress, Start
from fscview.live.refresh import Refresh, missed_in, typical_interval_s
from fscview.live.report import SwapLog
from fscview.live.ring import Ring
from fscview.live.schedule import BLACK

SLIP_EVERY_S = 60.0
_PROGRESS_EVERY_S = 0.25


class Stage(Protocol):
    """Where fields are drawn."""

    def begin(self, start: Start) -> None: ...

    def upload(self, pane: int, led: Floats, lc: Floats) -> None: ...

    def draw(self, fields: Sequence[int], patch_lit: bool) -> None: ...

    def fuse(self) -> None:
        """From now on `rest` draws what a still eye would have seen."""

    def clear(self) -> None:
        """From now on `rest` draws black."""

    def rest(self) -> None: ...


class _Run:
    def __init__(self, start: Start, refresh: Refresh, renderer: str) -> None:
        self.start = start
        self.tracks = [feed.track for feed in start.feeds]
        self.rings = [Ring(feed.ring) for feed in start.feeds]
        self.log = SwapLog(self.tracks[0] if self.tracks else None, refresh, renderer)
        self.flashing = slowest(self.tracks)
        self.guarded = None if start.style.accept_flicker else self.flashing
        # An LCD inverts its polarity each refresh, so an even cycle would leave a retained image.
        # A real panel on the video cable has its own polarity, and must not be put out of step.
        self.needs_slips = start.style.view != "lc" and any(
            track.slots_per_cycle > 1 and track.refreshes_per_cycle % 2 == 0
            for track in self.tracks
        )
        self.refreshes = self.reported = self.missed_before = 0
        self.frames = [-1] * len(self.tracks)
        self.fields: list[int] = []
        self.slipping = False


class Player:
    """Call `draw` for each refresh, and `swapped` once it is on its way to the screen."""

    def __init__(
        self,
        stages: Sequence[Stage],
        send: Callable[[Event], None],
        refresh: Refresh,
        renderer: str,
    ) -> None:
        self._stages, self._send, self._refresh, self._renderer = stages, send, refresh, renderer
        self._watch = RateWatch()
        self._run: _Run | None = None
        self._drawn: _Run | None = None
        self._swaps = 0
        self._last_flash_s: float | None = None
        self._last_start_parity: int | None = None

    @property
    def between_frames(self) -> bool:
        """Whether a new show may take over now."""
        run = self._run
        if run is None or not run.tracks:
            return True
        return run.refreshes % run.tracks[0].refreshes_per_frame == 0

    def start(self, start: Start) -> None:
        was_flashing = self._run is not None and self._run.flashing is not None
        self.end("replaced")
        run = self._run = _Run(start, self._refresh, self._renderer)
        for stage in self._stages:
            stage.begin(start)
        self._take_frames(run)
        if was_flashing:
            return
        if run.guarded and (reason := self._watch.before_flashing(run.guarded)):
            self.end("flicker", reason)
        elif run.needs_slips:
            # Trials start on alternate polarities.
            run.slipping = self._swaps % 2 == self._last_start_parity
            self._last_start_parity = (self._swaps + run.slipping) % 2

    def stop(self, number: int) -> None:
        if self._run is not None and self._run.start.number == number:
            self.end("stopped", "The run was stopped.")

    def end(self, cause: Cause, reason: str | None = None) -> None:
        run, self._run = self._run, None
        if run is None:
            return
        for stage in self._stages:
            if cause == "flicker":
                stage.fuse()
            else:
                stage.clear()
        for ring in run.rings:
            ring.close()
        self._send(Ended(run.start.number, cause, run.log.report(reason), run.missed_before))

    def draw(self) -> None:
        run = self._drawn = self._run
        if run is None or (run.slipping and not run.refreshes):
            for stage in self._stages:
                stage.rest()
            return
        if not run.slipping:
            self._take_frames(run)
            run.fields = [track.field_at(run.refreshes) for track in run.tracks]
        patch_lit = bool(run.fields) and run.fields[0] != BLACK
        patch_lit = patch_lit and run.fields[0] % run.start.feeds[0].ring.led_shape[0] == 0
        for stage in self._stages:
            stage.draw(run.fields, patch_lit)

    def swapped(self, time_s: float) -> None:
        self._swaps += 1
        self._watch.swapped(time_s)
        run, drawn, self._drawn = self._run, self._drawn, None
        last_flash_s, self._last_flash_s = self._last_flash_s, None
        if run is None or run is not drawn:
            return
        log = run.log
        if run.flashing:
            self._last_flash_s = time_s
            if last_flash_s is not None and not log.times_s:
                run.missed_before = missed_in(time_s - last_flash_s, self._refresh.hz)
        if run.slipping:
            log.polarity_slips.append(len(log.times_s))
        log.add(time_s, run.fields[0] if run.fields else BLACK)
        run.refreshes += not run.slipping
        slips_due = log.times_s[-1] // SLIP_EVERY_S - sum(map(bool, log.polarity_slips))
        run.slipping = run.needs_slips and slips_due > 0 and self.between_frames
        if log.times_s[-1] - log.times_s[run.reported] >= _PROGRESS_EVERY_S:
            self._report_progress(run)

    def judge(self, time_s: float, stalled: bool = False) -> None:
        """End the show if it has become too slow, or has had its time. Call it before `draw`."""
        run = self._run
        if run is None:
            return
        seconds = run.start.style.seconds
        if run.guarded and (reason := self._watch.while_flashing(run.guarded)):
            self.end("flicker", reason)
        elif seconds is not None and run.log.elapsed_s(time_s) >= seconds:
            if stalled:
                self.end("failed", "The screen stopped refreshing: it may be hidden or asleep.")
            elif self.between_frames:
                self.end("finished")

    def _take_frames(self, run: _Run) -> None:
        for pane, (track, ring) in enumerate(zip(run.tracks, run.rings, strict=True)):
            frame = run.refreshes // track.refreshes_per_frame
            if frame == run.frames[pane]:
                continue
            run.frames[pane] = frame
            run.log.late_frames += ring.is_late(frame)
            if arrays := ring.take(frame):
                for stage in self._stages:
                    stage.upload(pane, *arrays)
                ring.done()

    def _report_progress(self, run: _Run) -> None:
        log = run.log
        intervals_s = tuple(b - a for a, b in pairwise(log.times_s[run.reported :]))
        run.reported = len(log.times_s) - 1
        counts = len(log.times_s), log.missed_refreshes + run.missed_before, log.late_frames
        rate_hz = 1 / typical_interval_s(intervals_s)
        self._send(Progress(run.start.number, rate_hz, *counts, intervals_s))
