"""What a run really did."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fscview.live.refresh import Refresh, missed_in, typical_interval_s
from fscview.live.schedule import Track

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Report:
    """Rates and fields are those of the first pane. The manual defines each entry."""

    scheme: str
    renderer: str
    vsync: bool
    start_refresh_hz: float
    refresh_hz: float
    refreshes_per_field: int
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

    def as_json(self) -> dict[str, object]:
        return {"format_version": FORMAT_VERSION} | {
            name: list(value) if isinstance(value, array) else value
            for name, value in vars(self).items()
        }


class SwapLog:
    """The swaps of one run. Arrays hold them, which give the garbage collector nothing to do."""

    def __init__(self, track: Track | None, refresh: Refresh, renderer: str) -> None:
        self.times_s, self.field_indices = array("d"), array("h")
        self.missed_refreshes = self.late_frames = 0
        self.polarity_slips: list[int] = []
        self._track, self._refresh, self._renderer = track, refresh, renderer
        self._first_s = 0.0

    def add(self, time_s: float, field: int) -> None:
        if not self.times_s:
            self._first_s = time_s
        else:
            interval_s = time_s - self._first_s - self.times_s[-1]
            self.missed_refreshes += missed_in(interval_s, self._refresh.hz)
        self.times_s.append(time_s - self._first_s)
        self.field_indices.append(field)

    def elapsed_s(self, time_s: float) -> float:
        return time_s - self._first_s if self.times_s else 0.0

    def report(self, stopped_because: str | None) -> Report:
        track, swaps = self._track, len(self.times_s)
        hold = track.hold if track else 1
        intervals_s = np.diff(self.times_s[-100_000:])
        refresh_hz = 1 / typical_interval_s(intervals_s) if swaps > 8 else self._refresh.hz
        return Report(
            scheme=track.wanted.name if track else "",
            renderer=self._renderer,
            vsync=self._refresh.vsync,
            start_refresh_hz=self._refresh.hz,
            refresh_hz=refresh_hz,
            refreshes_per_field=hold,
            field_rate_hz=refresh_hz / hold,
            frame_rate_hz=refresh_hz / (track.refreshes_per_frame if track else 1),
            colour_rate_hz=refresh_hz / (track.refreshes_per_cycle if track else 1),
            mean_field_rate_hz=(swaps - 1) / hold / (self.times_s[-1] or 1) if swaps else 0.0,
            fields_shown=-(-(swaps - len(self.polarity_slips)) // hold),
            missed_refreshes=self.missed_refreshes,
            missed_share=self.missed_refreshes / max(1, swaps + self.missed_refreshes),
            late_frames=self.late_frames,
            polarity_slips=self.polarity_slips,
            stopped_because=stopped_because,
            swap_times_s=self.times_s,
            field_indices=self.field_indices,
        )
