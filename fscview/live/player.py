"""The presenter's decisions, refresh by refresh. It is told the time, and never reads a clock."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from fscview.live.announcer import Announcer
from fscview.live.clock import MADE_UP_WITHIN, RefreshClock
from fscview.live.guard import RateWatch, slowest
from fscview.live.messages import (
    Caption,
    Cause,
    Finished,
    Load,
    Loaded,
    Logged,
    Markers,
    Message,
    Moment,
    MomentKind,
    Overlay,
    Stalled,
    Start,
    Steer,
    Stop,
    Style,
)
from fscview.live.playhead import Playhead, Stage
from fscview.live.refresh import Refresh
from fscview.live.schedule import BLACK
from fscview.live.swap_log import SwapLog
from fscview.system.presentation import Shown

SLIP_EVERY_S = 60.0
_LOG_EVERY_S = 0.25
_SETTLING_SWAPS = 6


class _Loaded:
    """A show, from when it is loaded until it has been reported."""

    def __init__(self, order: Load, head: Playhead, clock: RefreshClock) -> None:
        self.number, self.style, self.head = order.number, order.style, head
        self.log = SwapLog(clock)
        self.began_s: float | None = None
        self.logged_s = 0.0
        self.fields: list[int] = []
        self.in_this_swap, self.lit = [BLACK], [False]
        self.slipping = self.paused = self.interrupted = self.has_begun = False
        self.takes_over_at: int | None = None
        self.cue = head.cue
        self.overlays: tuple[Overlay, ...] | None = None
        self.caption: tuple[Overlay, ...] = ()
        self.steers: deque[Steer] = deque()
        self.coming: list[tuple[MomentKind, dict[str, Any]]] = []
        self.lately: deque[tuple[int, float, list[int]]] = deque(maxlen=_SETTLING_SWAPS + 2)

    def note(self, kind: MomentKind, **detail: Any) -> None:
        """Something that the next swap shows."""
        self.coming.append((kind, detail))

    def take_stock(self, refresh: Refresh) -> None:
        """Work out what follows from the tracks that have taken over."""
        tracks, style = self.head.tracks, self.style
        self.log.outcome.tracks += [(self.log.count, track) for track in tracks[:1]]
        self.flashing = slowest(tracks)
        self.guarded = None if style.accept_flicker else self.flashing
        # An LCD inverts its polarity each refresh, so an even cycle would leave a retained image.
        # A real panel on the video cable has its own polarity, and must not be put out of step.
        is_monitor = style.view != "lc" and refresh.packed == 1
        self.needs_slips = is_monitor and any(
            track.slots_per_cycle > 1 and track.refreshes_per_cycle % 2 == 0 for track in tracks
        )
        self.slipping = False


class Player:
    """Call `draw` for each refresh, and `swapped` once it is on its way to the screen.

    stages_for: makes a show's stages, one for each window.
    swaps: how many the window has made so far.
    caption: gives the words for a paused show.
    """

    def __init__(
        self,
        stages_for: Callable[[Style], Sequence[Stage]],
        send: Callable[[Message], None],
        refresh: Refresh,
        swaps: int = 0,
        caption: Callable[[], Overlay | None] = lambda: None,
        markers: Markers | None = None,
    ) -> None:
        self.has_keyboard = True
        self._stages_for, self._send, self._refresh = stages_for, send, refresh
        self._swaps, self._caption = swaps, caption
        self._announcer = Announcer(refresh, send, markers)
        self._black = self._resting = stages_for(Style())
        self._watch = RateWatch(refresh)
        self._clock = RefreshClock(refresh)
        self._loaded: dict[int, _Loaded] = {}
        self._show: _Loaded | None = None
        self._drawn: _Loaded | None = None
        self._ending: tuple[_Loaded, Cause, int] | None = None
        self._flashed = False
        self._last_start_parity: int | None = None

    @property
    def between_frames(self) -> bool:
        """Whether an order may be obeyed now."""
        return self._show is None or self._show.paused or self._show.head.between_frames

    def obey(self, order: Load | Start | Steer | Caption | Stop) -> None:
        show = self._show if self._show and self._show.number == order.number else None
        if isinstance(order, Load):
            self._load(order)
        elif isinstance(order, Start):
            self._start(order)
        elif show is None:
            if isinstance(order, Stop) and (dropped := self._loaded.pop(order.number, None)):
                _release(dropped.head.stages)
                dropped.head.close()
        elif isinstance(order, Stop):
            cause: Cause = "flicker" if order.flicker else "stopped"
            self.end(cause, order.flicker or "The run was stopped.")
        elif isinstance(order, Steer):
            show.steers.append(order)
        else:
            show.caption = order.overlays

    def pressed(self, key: str, time_s: float) -> None:
        if show := self._show:
            place = show.log.count * self._refresh.packed
            self._send(Moment(show.number, "key", time_s, {"key": key}, place))

    def end(self, cause: Cause, reason: str | None = None) -> None:
        show, self._show = self._show, None
        if show is None:
            return
        if cause == "flicker":
            self._resting = show.head.stages
            for stage in self._resting:
                stage.fuse()
        else:
            _release(show.head.stages)
        show.head.close()
        show.log.outcome.stopped_because = reason
        self._ending = show, cause, self._swaps + _SETTLING_SWAPS
        if not (self._refresh.queue or self._clock.is_told):
            self.flush()

    def flush(self) -> None:
        """Report the last show now, though a queue may yet make up for its last stall."""
        if self._ending is None:
            return
        (show, cause, _), self._ending = self._ending, None
        self._announcer.announce(self._swaps, ended=show.number)
        self._hand_over(show, self._swaps)
        before = self._missed_before(show)
        self._send(Finished(show.number, cause, show.log.outcome, before, show.interrupted))

    def rate_reported(self, hz: float) -> None:
        """The screen's mode has changed, so the user's word for its rate no longer holds."""
        self._watch.screen_hz = hz

    def judge(self, time_s: float, stalled: bool = False) -> None:
        """Pause, change or end a show, as is due. Call it before `draw`."""
        show = self._show
        if show is None:
            return
        show.interrupted |= not self.has_keyboard
        if show.head.between_frames and not show.paused:
            self._change(show, time_s)
        reason = None
        if show.flashing and show.paused == self.has_keyboard:
            show.paused = not show.paused
            if show.paused:
                self._pause(show)
            elif show.guarded:
                reason = self._watch.before_flashing(show.guarded)
        if show.guarded and not show.paused:
            reason = reason or self._watch.while_flashing(show.guarded)
        seconds = show.style.seconds
        if show.began_s is None and stalled:
            show.began_s = time_s
        if reason:
            self.end("flicker", reason)
        elif seconds is not None and show.began_s is not None and time_s - show.began_s >= seconds:
            if stalled and not show.paused:
                self.end("failed", "The screen stopped refreshing: it may be hidden or asleep.")
            elif self.between_frames:
                self.end("finished")

    def draw(self) -> None:
        show = self._drawn = self._show
        if show is None or show.paused or (show.slipping and not show.has_begun):
            for stage in show.head.stages if show else self._resting:
                stage.rest()
            return
        show.in_this_swap, show.lit = [], []
        for quadrant in range(self._refresh.packed):
            self._draw_field(show, quadrant)

    def swapped(self, time_s: float, shown: Sequence[Shown] = ()) -> None:
        """shown: what the platform has newly said of earlier swaps."""
        self._swaps += 1
        self._clock.swapped(self._swaps, time_s, shown)
        self._watch.swapped(time_s, sum(at_s is None for _, at_s in shown))
        show, drawn, self._drawn = self._show, self._drawn, None
        flashed, self._flashed = self._flashed, False
        if show is not None and show is drawn:
            if show.began_s is None:
                show.began_s = show.logged_s = time_s
            if not show.paused:
                self._count(show, time_s, flashed)
        self._announcer.announce(self._swaps)
        if self._ending is not None and self._swaps >= self._ending[-1]:
            self.flush()

    def _load(self, order: Load) -> None:
        head = Playhead(self._stages_for(order.style))
        for feeds in (*order.spares, order.feeds):
            head.use(feeds)
            for stage in head.stages:
                stage.warm()
        self._loaded[order.number] = _Loaded(order, head, self._clock)
        self._send(Loaded(order.number))

    def _start(self, order: Start) -> None:
        was_flashing = self._show is not None and self._show.flashing and not self._show.paused
        self.end("replaced")
        self.flush()
        if self._resting is not self._black:
            _release(self._resting)
            self._resting = self._black
        show = self._show = self._loaded.pop(order.number)
        show.style = replace(show.style, seconds=order.seconds, onset_code=order.onset_code)
        show.take_stock(self._refresh)
        if was_flashing or not self.has_keyboard:
            return
        if show.guarded and (reason := self._watch.before_flashing(show.guarded)):
            self.end("flicker", reason)
        elif show.needs_slips:
            # Trials start on alternate polarities.
            show.slipping = self._swaps % 2 == self._last_start_parity
            self._last_start_parity = (self._swaps + show.slipping) % 2

    def _change(self, show: _Loaded, time_s: float) -> None:
        """Make the changes that are due at this frame boundary."""
        if show.steers and show.head.is_due(show.steers[0]):
            steer = show.steers.popleft()
            show.head.steer(steer)
            if steer.feeds:
                show.take_stock(self._refresh)
            show.note("change", **steer.detail)
        now_s = 0 if show.began_s is None else time_s - show.began_s + 1.5 / self._refresh.swap_hz
        own = show.style.overlays
        overlays = (
            *(each for each in own if each.span_s[0] <= now_s < each.span_s[1]),
            *show.caption,
        )
        if overlays != show.overlays:
            for index, each in enumerate(own):
                if each.span_s[0] > 0 and each in overlays and each not in (show.overlays or ()):
                    show.note("cue", overlay=index)
            show.overlays = overlays
            for stage in show.head.stages:
                stage.overlay(overlays)

    def _draw_field(self, show: _Loaded, quadrant: int) -> None:
        head, style = show.head, show.style
        if not show.slipping:
            show.log.outcome.late_frames += head.move_on(quadrant)
            show.fields = head.fields(quadrant)
        field = show.fields[0] if show.fields else BLACK
        if style.marker:
            patch_lit = style.marker[(head.refreshes + quadrant) % len(style.marker)]
        else:
            patch_lit = field != BLACK and field % head.tracks[0].wanted.period == 0
        show.in_this_swap.append(field)
        show.lit.append(patch_lit)
        for stage in head.stages:
            stage.draw(show.fields, patch_lit, quadrant)

    def _count(self, show: _Loaded, time_s: float, follows_fields: bool) -> None:
        log, head, style, slips = show.log, show.head, show.style, show.log.outcome.polarity_slips
        if show.flashing:
            self._flashed = True
            log.outcome.outrun = log.outcome.outrun or self._watch.outrun
            if follows_fields and not log.count:
                show.takes_over_at = self._swaps
        if show.slipping:
            slips.append(log.count)
        else:
            head.refreshes += self._refresh.packed
            self._queue_moments(show, time_s)
        log.add(self._swaps, time_s, show.in_this_swap, show.lit if style.patch else ())
        if show.guarded and show.has_begun:
            self._tell_of_stalls(show, time_s)
        slips_due = (time_s - (show.began_s or 0)) // SLIP_EVERY_S - sum(map(bool, slips))
        show.slipping = show.needs_slips and slips_due > 0 and head.between_frames
        if time_s - show.logged_s >= _LOG_EVERY_S:
            show.logged_s = time_s
            self._hand_over(show, self._swaps - 2 * MADE_UP_WITHIN)

    def _queue_moments(self, show: _Loaded, time_s: float) -> None:
        if not show.has_begun:
            show.has_begun = True
            show.note("onset")
        if show.cue != show.head.cue:
            show.cue = show.head.cue
            show.note("cue", mark=show.cue)
        while show.coming:
            kind, detail = show.coming.pop(0)
            code = {"onset": show.style.onset_code, "cue": show.style.cue_code}.get(kind, 0)
            place = show.log.count * self._refresh.packed
            self._announcer.swapped(
                self._swaps, Moment(show.number, kind, time_s, detail, place), code
            )

    def _tell_of_stalls(self, show: _Loaded, time_s: float) -> None:
        """Each is left for a few swaps, in which it may turn out to have missed no refresh."""
        show.lately.append((self._swaps, time_s, show.fields))
        swap, since_s, fields = show.lately[0]
        is_settled = swap == self._swaps - _SETTLING_SWAPS - 1
        if is_settled and (missed := self._clock.missed(swap, swap + 1)):
            self._send(Stalled(show.number, since_s, tuple(fields), missed))

    def _hand_over(self, show: _Loaded, settled: int) -> None:
        log = show.log
        missed = log.missed_refreshes + self._missed_before(show)
        counts = missed, log.outcome.late_frames
        self._send(Logged(show.number, log.hand_over(settled), *counts, show is not self._show))

    def _pause(self, show: _Loaded) -> None:
        show.log.outcome.pauses += 1
        show.slipping = False
        for stage in show.head.stages:
            stage.fuse(show.style.paused or self._caption())

    def _missed_before(self, show: _Loaded) -> int:
        swap = show.takes_over_at
        return 0 if swap is None else self._clock.missed(swap - 1, swap)


def _release(stages: Sequence[Stage]) -> None:
    for stage in stages:
        stage.release()
