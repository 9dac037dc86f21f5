"""What a run really did."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from fscview.compute.arrays import Floats
from fscview.live.clock import RefreshClock
from fscview.live.guard import shortfall
from fscview.live.refresh import Refresh, agree, typical_interval_s
from fscview.live.schedule import BLACK, Track

FORMAT_VERSION = 1

_LAST_SWAPS = 100_000
_NOTABLE_SHARE = 0.05
_FEWEST_CYCLES = 10


@dataclass(frozen=True)
class Report:
    """Rates and fields are those of the first pane. The manual defines each entry."""

    scheme: str
    renderer: str
    vsync: bool
    start_refresh_hz: float
    refresh_hz: float
    refreshes_per_field: float
    field_rate_hz: float
    frame_rate_hz: float
    colour_rate_hz: float
    mean_field_rate_hz: float
    fields_shown: int
    missed_refreshes: int
    missed_share: float
    late_frames: int
    polarity_slips: list[int]
    stopped_because: str | None
    swap_times_s: Sequence[float]
    field_indices: Sequence[int]
    field_ms: list[float] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, object]:
        return {"format_version": FORMAT_VERSION} | {
            name: list(value) if isinstance(value, array) else value
            for name, value in vars(self).items()
        }


class SwapLog:
    """The swaps of one run. Arrays hold them, which give the garbage collector nothing to do."""

    def __init__(
        self,
        track: Track | None,
        refresh: Refresh,
        renderer: str,
        clock: RefreshClock | None = None,
    ) -> None:
        self.times_s, self.field_indices = array("d"), array("h")
        self.late_frames = self.pauses = 0
        self.polarity_slips: list[int] = []
        self.outrun: str | None = None
        self._track, self._refresh, self._renderer = track, refresh, renderer
        self._clock = clock or RefreshClock(refresh)
        self._first_s = 0.0
        # For each stretch between pauses: its place in the log, its first swap and its last.
        self._stretches: list[list[int]] = []

    @property
    def missed_refreshes(self) -> int:
        return sum(self._clock.missed(first, last) for _, first, last in self._stretches)

    def add(self, swap: int, time_s: float, fields: Sequence[int]) -> None:
        """fields: the one that it shows, or those that are packed in it."""
        if not self.times_s:
            self._first_s = time_s
        if not self._stretches or self._stretches[-1][2] != swap - 1:
            self._stretches.append([len(self.times_s), swap, swap])
        self._stretches[-1][2] = swap
        self.times_s.append(time_s - self._first_s)
        self.field_indices.extend(fields)

    def report(self, stopped_because: str | None) -> Report:
        track, swaps, missed = self._track, len(self.times_s), self.missed_refreshes
        packed, hold = self._refresh.packed, track.hold if track else 1
        intervals_s = np.diff(self.times_s[-_LAST_SWAPS:])
        refresh_hz = 1 / typical_interval_s(intervals_s) if swaps > 8 else self._refresh.swap_hz
        shown_hz = refresh_hz * packed
        stays_s = self._stays_s(intervals_s)
        showing_s = sum(
            self.times_s[at + last - first] - self.times_s[at]
            for at, first, last in self._stretches
        )
        times_s, drawn = self.times_s, (swaps - len(self.polarity_slips)) * packed
        if packed > 1:
            times_s = array("d", np.add.outer(times_s, np.arange(packed) / shown_hz).tobytes())
        return Report(
            scheme=track.wanted.name if track else "",
            renderer=self._renderer,
            vsync=self._refresh.vsync,
            start_refresh_hz=self._refresh.swap_hz,
            refresh_hz=refresh_hz,
            refreshes_per_field=hold / packed if packed > 1 else hold,
            field_rate_hz=shown_hz / hold,
            frame_rate_hz=shown_hz / (track.refreshes_per_frame if track else 1),
            colour_rate_hz=shown_hz / (track.refreshes_per_cycle if track else 1),
            mean_field_rate_hz=(swaps - len(self._stretches)) * packed / hold / (showing_s or 1),
            fields_shown=track.fields_begun(drawn) if track else drawn,
            missed_refreshes=missed,
            missed_share=missed / max(1, swaps + missed),
            late_frames=self.late_frames,
            polarity_slips=self.polarity_slips,
            stopped_because=stopped_because,
            swap_times_s=times_s,
            field_indices=self.field_indices,
            field_ms=[
                1000 * track.hold_of(index) * float(each.sum()) / max(1, len(each))
                for index, each in enumerate(stays_s)
                if track
            ],
            warnings=list(filter(None, self._warnings(refresh_hz, missed, stays_s))),
        )

    def _stays_s(self, intervals_s: Floats) -> list[Floats]:
        """For each field of the Drive, how long each of its swaps stayed on the screen."""
        if self._track is None:
            return []
        skipped = len(self.times_s) - 1 - len(intervals_s)
        packed = self._refresh.packed
        fields = np.array(self.field_indices[skipped * packed : -packed]).reshape(-1, packed)
        # Behind a queue, a swap's own time does not say when it was shown.
        stays_s = np.full_like(intervals_s, 1 / self._refresh.swap_hz)
        for at, first, last in self._stretches:
            for swap, count in self._clock.late_swaps(first + max(0, skipped - at), last):
                stays_s[at + swap - first - 1 - skipped] *= 1 + count
            if at > skipped:
                fields[at - 1 - skipped] = BLACK
        stays_s = stays_s if self._refresh.queue and self._refresh.vsync else intervals_s
        stays_s = np.broadcast_to(stays_s[:, None] / packed, fields.shape)
        return [stays_s[fields == index] for index in range(self._track.wanted.fields)]

    def _warnings(self, hz: float, missed: int, stays_s: list[Floats]) -> Iterator[str | None]:
        refresh, swaps = self._refresh, len(self.times_s)
        yield refresh.doubt or self.outrun
        yield shortfall(refresh, 1 + len(refresh.others_hz))
        if refresh.vsync and not agree(hz, refresh.swap_hz):
            yield f"Swaps came at {refresh.swap_hz:.0f} Hz before the run, and {hz:.0f} during it."
        if refresh.vsync and missed > _NOTABLE_SHARE * (swaps + missed):
            yield f"{missed / (swaps + missed):.0%} of the refreshes were missed."
        if self._track is not None:
            yield _stretched(stays_s, self._track.wanted.period)
            frames = len(self.field_indices) / self._track.refreshes_per_frame
            if self.late_frames > _NOTABLE_SHARE * frames:
                yield f"{self.late_frames} frames were not solved in time."
        if self.pauses:
            yield "The fields were paused while another program had the keyboard."


def _stretched(stays_s: list[Floats], period: int) -> str | None:
    """Whether one colour stays up longer than another, by more than chance stalls would give."""
    colours = [np.concatenate(stays_s[index::period]) for index in range(period)]
    if min(map(len, colours)) < _FEWEST_CYCLES:
        return None
    short, long = min(colours, key=np.mean), max(colours, key=np.mean)
    chance_s = 3 * np.sqrt(short.var() / len(short) + long.var() / len(long))
    if long.mean() - short.mean() <= max(_NOTABLE_SHARE * short.mean(), chance_s):
        return None
    return (
        f"Field {1 + np.argmax([each.mean() for each in colours])} of {period} stayed on screen "
        f"{long.mean() / short.mean() - 1:.0%} too long, which tints the picture. "
        "Turn off variable refresh, close busy programs or lower the size."
    )
