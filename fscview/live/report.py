"""What a run really did."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from fscview.compute.arrays import Floats
from fscview.live.guard import shortfall
from fscview.live.refresh import Refresh, agree, typical_interval_s
from fscview.live.schedule import BLACK, Track
from fscview.version import VERSION

FORMAT_VERSION = 1

_LAST_SWAPS = 100_000
_NOTABLE_SHARE = 0.05
_FEWEST_CYCLES = 10


@dataclass(frozen=True)
class Report:
    """Rates and fields are those of the first pane and scheme. The manual defines each entry."""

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
    fscview_version: str = VERSION
    onset_s: float | None = None
    events: list[dict[str, Any]] = field(default_factory=list)
    missed_at: list[list[int]] = field(default_factory=list)
    patch_lit: Sequence[int] = field(default_factory=list)
    flashing: dict[str, Any] | None = None
    monitor_fidelity: dict[str, Any] | None = None

    def as_json(self) -> dict[str, object]:
        return {"format_version": FORMAT_VERSION} | {
            name: list(value) if isinstance(value, array) else value
            for name, value in vars(self).items()
        }


@dataclass
class Swaps:
    """A stretch of a run's swaps. Arrays give the garbage collector nothing to do.

    fields, patch_lit: for each swap, or for each picture that is packed in it.
    late: the place in the run of each swap that came late, and by how many refreshes.
    """

    times_s: array[float] = field(default_factory=lambda: array("d"))
    fields: array[int] = field(default_factory=lambda: array("h"))
    patch_lit: array[int] = field(default_factory=lambda: array("b"))
    late: list[list[int]] = field(default_factory=list)

    def extend(self, more: Swaps) -> None:
        for name, values in vars(self).items():
            values.extend(getattr(more, name))


@dataclass
class Outcome:
    """What else the presenter knows of a run. A place counts the run's swaps.

    tracks: the first pane's, with the place at which each took over.
    resumed: the places that follow a pause.
    """

    stopped_because: str | None = None
    tracks: list[tuple[int, Track]] = field(default_factory=list)
    polarity_slips: list[int] = field(default_factory=list)
    resumed: list[int] = field(default_factory=list)
    late_frames: int = 0
    pauses: int = 0
    outrun: str | None = None


def report_of(swaps: Swaps, outcome: Outcome, refresh: Refresh, renderer: str) -> Report:
    track = outcome.tracks[0][1] if outcome.tracks else None
    count, missed = len(swaps.times_s), sum(refreshes for _, refreshes in swaps.late)
    packed, hold = refresh.packed, track.hold if track else 1
    times_s = np.array(swaps.times_s) - (swaps.times_s[0] if count else 0)
    intervals_s = np.diff(times_s[-_LAST_SWAPS:])
    refresh_hz = 1 / typical_interval_s(intervals_s) if count > 8 else refresh.swap_hz
    shown_hz = refresh_hz * packed
    stays_s = _stays_s(swaps, outcome, refresh, intervals_s)
    stretches = list(pairwise([0, *outcome.resumed, count])) if count else []
    showing_s = float(sum(times_s[end - 1] - times_s[start] for start, end in stretches))
    return Report(
        scheme=track.wanted.name if track else "",
        renderer=renderer,
        vsync=refresh.vsync,
        start_refresh_hz=refresh.swap_hz,
        refresh_hz=refresh_hz,
        refreshes_per_field=hold / packed if packed > 1 else hold,
        field_rate_hz=shown_hz / hold,
        frame_rate_hz=shown_hz / (track.refreshes_per_frame if track else 1),
        colour_rate_hz=shown_hz / (track.refreshes_per_cycle if track else 1),
        mean_field_rate_hz=(count - len(stretches)) * packed / hold / (showing_s or 1),
        fields_shown=_fields_shown(outcome, count, packed),
        missed_refreshes=missed,
        missed_share=missed / max(1, count + missed),
        late_frames=outcome.late_frames,
        polarity_slips=outcome.polarity_slips,
        stopped_because=outcome.stopped_because,
        swap_times_s=array(
            "d", np.add.outer(times_s, np.arange(packed) / (shown_hz or 1)).tobytes()
        ),
        field_indices=swaps.fields,
        field_ms=[
            1000 * track.hold_of(index) * float(each.sum()) / max(1, len(each))
            for index, each in enumerate(stays_s)
            if track
        ],
        warnings=list(
            filter(None, _warnings(outcome, refresh, refresh_hz, count, missed, stays_s))
        ),
        missed_at=[[place * packed, refreshes] for place, refreshes in swaps.late],
        patch_lit=swaps.patch_lit,
    )


def unshown(reason: str, refresh: Refresh, renderer: str = "") -> Report:
    """The report of a run that ended before its first field."""
    return report_of(Swaps(), Outcome(reason), refresh, renderer)


def _spans(outcome: Outcome, count: int) -> Iterator[tuple[int, int, Track]]:
    ends = [*(place for place, _ in outcome.tracks), count][1:]
    for (start, track), end in zip(outcome.tracks, ends, strict=True):
        yield start, end, track


def _fields_shown(outcome: Outcome, count: int, packed: int) -> int:
    total = 0
    for start, end, track in _spans(outcome, count):
        drawn = end - start - sum(start <= slip < end for slip in outcome.polarity_slips)
        total += track.fields_begun(drawn * packed)
    return total if outcome.tracks else count * packed


def _stays_s(swaps: Swaps, outcome: Outcome, refresh: Refresh, intervals_s: Floats) -> list[Floats]:
    """For each field of the first scheme, how long each of its swaps stayed on the screen."""
    if not outcome.tracks:
        return []
    count, packed, first = len(swaps.times_s), refresh.packed, outcome.tracks[0][1]
    fields = np.array(swaps.fields).reshape(-1, packed)
    fields[[place - 1 for place in outcome.resumed]] = BLACK
    for start, end, track in _spans(outcome, count):
        if track != first:
            fields[start:end] = BLACK
    kept = slice(count - 1 - len(intervals_s), count - 1)
    if refresh.queue and refresh.vsync:  # a swap's own time then does not say when it was shown
        refreshes = np.ones(count)
        for place, missed in swaps.late:
            refreshes[place - 1] += missed
        intervals_s = refreshes[kept] / refresh.swap_hz
    stays_s = np.broadcast_to(intervals_s[:, None] / packed, fields[kept].shape)
    return [stays_s[fields[kept] == index] for index in range(first.wanted.fields)]


def _warnings(
    outcome: Outcome, refresh: Refresh, hz: float, swaps: int, missed: int, stays_s: list[Floats]
) -> Iterator[str | None]:
    yield refresh.doubt or outcome.outrun
    yield shortfall(refresh, 1 + len(refresh.others_hz))
    if refresh.vsync and not agree(hz, refresh.swap_hz):
        yield f"Swaps came at {refresh.swap_hz:.0f} Hz before the run, and {hz:.0f} during it."
    if refresh.vsync and missed > _NOTABLE_SHARE * (swaps + missed):
        yield f"{missed / (swaps + missed):.0%} of the refreshes were missed."
    for _, track in outcome.tracks[:1]:
        yield _stretched(stays_s, track.wanted.period)
        frames = swaps * refresh.packed / track.refreshes_per_frame
        if outcome.late_frames > _NOTABLE_SHARE * frames:
            yield f"{outcome.late_frames} frames were not solved in time."
    if outcome.pauses:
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
