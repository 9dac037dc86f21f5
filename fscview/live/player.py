"""The presenter's decisions, refresh by refresh. It is told the time, and never reads a clock."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Protocol

from fscview.compute.arrays import Floats
from fscview.live.clock import RefreshClock
from fscview.live.guard import RateWatch, slowest
from fscview.live.messages import Cause, Ended, Event, Overlay, Progress, Start
from fscview.live.refresh import Refresh, typical_interval_s
from fscview.live.report import SwapLog
from fscview.live.ring import Ring
from fscview.live.schedule import BLACK
from fscview.system.presentation import Shown

SLIP_EVERY_S = 60.0
_PROGRESS_EVERY_S = 0.25
_SETTLING_SWAPS = 6


class Stage(Protocol):
    """Where fields are drawn."""

    def begin(self, start: Start) -> None: ...

    def upload(self, pane: int, led: Floats, lc: Floats) -> None: ...

    def advance(self, pane: int, frame: int) -> None: ...

    def draw(self, fields: Sequence[int], patch_lit: bool, quadrant: int = 0) -> None: ...

    def fuse(self, caption: Overlay | None = None) -> None:
        """From now on `rest` draws what a still eye would have seen."""

    def clear(self) -> None:
        """From now on `rest` draws black."""

    def rest(self) -> None: ...


class _Run:
    def __init__(self, start: Start, refresh: Refresh, renderer: str, clock: RefreshClock) -> None:
        self.start = start
        self.tracks = [feed.track for feed in start.feeds]
        self.rings = [Ring(feed.ring) for feed in start.feeds]
        self.log = SwapLog(self.tracks[0] if self.tracks else None, refresh, renderer, clock)
        self.flashing = slowest(self.tracks)
        self.guarded = None if start.style.accept_flicker else self.flashing
        # An LCD inverts its polarity each refresh, so an even cycle would leave a retained image.
        # A real panel on the video cable has its own polarity, and must not be put out of step.
        is_monitor = start.style.view != "lc" and refresh.packed == 1
        self.needs_slips = is_monitor and any(
            track.slots_per_cycle > 1 and track.refreshes_per_cycle % 2 == 0
            for track in self.tracks
        )
        self.refreshes = self.reported = 0
        self.began_s: float | None = None
        self.frames = [-1] * len(self.tracks)
        self.fields: list[int] = []
        self.in_this_swap = [BLACK]
        self.slipping = self.paused = self.interrupted = False
        self.takes_over_at: int | None = None


class Player:
    """Call `draw` for each refresh, and `swapped` once it is on its way to the screen.

    swaps: how many the window has made so far.
    caption: gives the words for a paused show.
    """

    def __init__(
        self,
        stages: Sequence[Stage],
        send: Callable[[Event], None],
        refresh: Refresh,
        renderer: str,
        swaps: int = 0,
        caption: Callable[[], Overlay | None] = lambda: None,
    ) -> None:
        self.has_keyboard = True
        self._stages, self._send, self._refresh, self._renderer = stages, send, refresh, renderer
        self._swaps, self._caption = swaps, caption
        self._watch = RateWatch(refresh)
        self._clock = RefreshClock(refresh)
        self._ending: tuple[_Run, Cause, str | None, int] | None = None
        self._run: _Run | None = None
        self._drawn: _Run | None = None
        self._flashed = False
        self._last_start_parity: int | None = None

    @property
    def between_frames(self) -> bool:
        """Whether a new show may take over now."""
        run = self._run
        if run is None or run.paused or not run.tracks:
            return True
        return run.refreshes % run.tracks[0].refreshes_per_frame == 0

    def start(self, start: Start) -> None:
        was_flashing = self._run is not None and self._run.flashing and not self._run.paused
        self.end("replaced")
        self.flush()
        run = self._run = _Run(start, self._refresh, self._renderer, self._clock)
        for stage in self._stages:
            stage.begin(start)
        self._take_frames(run, 0)
        if was_flashing or not self.has_keyboard:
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
        self._ending = run, cause, reason, self._swaps + _SETTLING_SWAPS
        if not (self._refresh.queue or self._clock.is_told):
            self.flush()

    def flush(self) -> None:
        """Report the last show now, though a queue may yet make up for its last stall."""
        if self._ending is not None:
            (run, cause, reason, _), self._ending = self._ending, None
            report = run.log.report(reason)
            self._send(
                Ended(run.start.number, cause, report, self._missed_before(run), run.interrupted)
            )

    def rate_reported(self, hz: float) -> None:
        """The screen's mode has changed, so the user's word for its rate no longer holds."""
        self._watch.screen_hz = hz

    def draw(self) -> None:
        run = self._drawn = self._run
        if run is None or run.paused or (run.slipping and not run.refreshes):
            for stage in self._stages:
                stage.rest()
            return
        run.in_this_swap = []
        for quadrant in range(self._refresh.packed):
            self._draw_field(run, quadrant)

    def _draw_field(self, run: _Run, quadrant: int) -> None:
        refreshes = run.refreshes + quadrant
        if not run.slipping:
            self._take_frames(run, refreshes)
            run.fields = [track.field_at(refreshes) for track in run.tracks]
        field = run.fields[0] if run.fields else BLACK
        run.in_this_swap.append(field)
        if marker := run.start.style.marker:
            patch_lit = marker[refreshes % len(marker)]
        else:
            patch_lit = field != BLACK and field % run.start.feeds[0].ring.led_shape[0] == 0
        for stage in self._stages:
            stage.draw(run.fields, patch_lit, quadrant)

    def swapped(self, time_s: float, shown: Sequence[Shown] = ()) -> None:
        """shown: what the platform has newly said of earlier swaps."""
        self._swaps += 1
        self._clock.swapped(self._swaps, time_s, shown)
        self._watch.swapped(time_s, sum(at_s is None for _, at_s in shown))
        if self._ending is not None and self._swaps >= self._ending[-1]:
            self.flush()
        run, drawn, self._drawn = self._run, self._drawn, None
        flashed, self._flashed = self._flashed, False
        if run is None or run is not drawn:
            return
        if run.began_s is None:
            run.began_s = time_s
        if run.paused:
            return
        log = run.log
        if run.flashing:
            self._flashed = True
            log.outrun = log.outrun or self._watch.outrun
            if flashed and not log.times_s:
                run.takes_over_at = self._swaps
        if run.slipping:
            log.polarity_slips.append(len(log.times_s))
        log.add(self._swaps, time_s, run.in_this_swap)
        run.refreshes += 0 if run.slipping else self._refresh.packed
        slips_due = log.times_s[-1] // SLIP_EVERY_S - sum(map(bool, log.polarity_slips))
        run.slipping = run.needs_slips and slips_due > 0 and self.between_frames
        if log.times_s[-1] - log.times_s[run.reported] >= _PROGRESS_EVERY_S:
            self._report_progress(run)

    def judge(self, time_s: float, stalled: bool = False) -> None:
        """Pause or end a show that has become unsafe or has had its time. Call it before `draw`."""
        run = self._run
        if run is None:
            return
        run.interrupted |= not self.has_keyboard
        reason = None
        if run.flashing and run.paused == self.has_keyboard:
            run.paused = not run.paused
            if run.paused:
                self._pause(run)
            elif run.guarded:
                reason = self._watch.before_flashing(run.guarded)
        if run.guarded and not run.paused:
            reason = reason or self._watch.while_flashing(run.guarded)
        seconds = run.start.style.seconds
        if run.began_s is None and stalled:
            run.began_s = time_s
        if reason:
            self.end("flicker", reason)
        elif seconds is not None and run.began_s is not None and time_s - run.began_s >= seconds:
            if stalled and not run.paused:
                self.end("failed", "The screen stopped refreshing: it may be hidden or asleep.")
            elif self.between_frames:
                self.end("finished")

    def _pause(self, run: _Run) -> None:
        run.log.pauses += 1
        run.slipping = False
        for stage in self._stages:
            stage.fuse(self._caption())

    def _missed_before(self, run: _Run) -> int:
        swap = run.takes_over_at
        return 0 if swap is None else self._clock.missed(swap - 1, swap)

    def _take_frames(self, run: _Run, refreshes: int) -> None:
        for pane, (track, ring) in enumerate(zip(run.tracks, run.rings, strict=True)):
            frame = refreshes // track.refreshes_per_frame
            if frame == run.frames[pane]:
                continue
            run.frames[pane] = frame
            run.log.late_frames += ring.is_late(frame)
            if arrays := ring.take(frame):
                for stage in self._stages:
                    stage.upload(pane, *arrays)
            for stage in self._stages:
                stage.advance(pane, ring.current)

    def _report_progress(self, run: _Run) -> None:
        log = run.log
        intervals_s = tuple(b - a for a, b in pairwise(log.times_s[run.reported :]))
        run.reported = len(log.times_s) - 1
        counts = len(log.times_s), log.missed_refreshes + self._missed_before(run), log.late_frames
        rate_hz = 1 / typical_interval_s(intervals_s)
        self._send(Progress(run.start.number, rate_hz, *counts, intervals_s))
