"""A recording beside the report of its run."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from scipy import signal
from scipy.ndimage import median_filter

from fscview.compute.arrays import Floats, Ints
from fscview.errors import InputError
from fscview.photodiode.edges import MAINS_HZ, Edges, find_edges
from fscview.photodiode.response import Fit, fit_response
from fscview.photodiode.run import Run
from fscview.version import VERSION

_LEAST_SAMPLES_A_REFRESH = 4
_LEAST_REGULARITY, _SURE_REGULARITY, _LEAST_GAIN = 0.6, 0.93, 1.15
_CLOCKS_AGREE, _SAME_RUN = 0.015, 0.04
_QUIET_S = 0.1


@dataclass(frozen=True)
class Event:
    """Refreshes that were repeated, or dropped if negative, while the patch was white or black."""

    time_s: float
    cycle: int
    refreshes: int
    patch: str


@dataclass(frozen=True, eq=False)
class Verdict:
    """The manual defines each figure. `samples` is the channel that was used, with white upward."""

    colour_rate_hz: float
    refresh_hz: float
    cycles: int
    missed_refreshes: int
    dropped_refreshes: int
    polarity_slips: int
    reported_missed_refreshes: int
    rise_ms: float
    fall_ms: float
    agrees: bool
    events: list[Event]
    notes: list[str]
    samples: Floats = field(repr=False)
    sample_s: float = field(repr=False)
    fit: Fit = field(repr=False)

    def as_json(self) -> dict[str, Any]:
        shown = {k: v for k, v in vars(self).items() if self.__dataclass_fields__[k].repr}
        return {"fscview_version": VERSION, **shown, "events": list(map(asdict, self.events))}

    def lines(self) -> list[str]:
        slips = f", besides {self.polarity_slips} on purpose" if self.polarity_slips else ""
        return [
            f"The colours repeated at {self.colour_rate_hz:.2f} Hz for {self.cycles} cycles, on a "
            f"monitor of {self.refresh_hz:.2f} Hz.",
            f"Repeated refreshes: {self.missed_refreshes}{slips}. Dropped: "
            f"{self.dropped_refreshes}. The report counts {self.reported_missed_refreshes} missed.",
            f"The patch rises in {self.rise_ms:.2g} ms and falls in {self.fall_ms:.2g} ms, "
            "from 10 to 90%.",
            *self.notes,
            f"The recording {'agrees' if self.agrees else 'does not agree'} with the report.",
        ]


def compare(channels: Floats, sample_s: float, run: Run, name: str) -> Verdict:
    if sample_s * run.refresh_hz * _LEAST_SAMPLES_A_REFRESH > 1:
        raise InputError(
            f"{name} has {1 / sample_s:.4g} samples a second, which is too few for a monitor of "
            f"{run.refresh_hz:.0f} Hz. Record 10,000 or more."
        )
    readings = [(e, each) for each in channels if (e := find_edges(each, sample_s, run))]
    other_hz = None
    for edges, samples in sorted(readings, key=lambda it: -it[0].regularity):
        if edges.regularity < _LEAST_REGULARITY:
            break
        if abs(edges.cycle_s * run.refresh_hz / run.cycle - 1) > _SAME_RUN:
            other_hz = other_hz or (None if _is_hum(samples, sample_s) else 1 / edges.cycle_s)
        elif (verdict := _compare(edges, samples, sample_s, run)).fit.gain > _LEAST_GAIN:
            return verdict
    if other_hz:
        raise InputError(
            f"{name} is a recording of another run: its patch repeats at {other_hz:.1f} Hz, and "
            f"the report's at {run.refresh_hz / run.cycle:.1f} Hz."
        )
    raise InputError(
        f"{name} has no signal from the patch. Play with --patch, put the photodiode on the top "
        "left corner, and record at least a few cycles."
    )


def _is_hum(samples: Floats, sample_s: float) -> bool:
    """Hum has a few harmonics of the mains. A patch's edges give it many more."""
    _, power = signal.welch(samples, 1 / sample_s, nperseg=min(len(samples), round(0.5 / sample_s)))
    hz = np.linspace(0, 0.5 / sample_s, len(power))
    lines = np.clip(power - 10 * median_filter(power, 31), 0, None) * (hz > 20)
    return any(
        lines[(abs(hz - mains * np.rint(hz / mains)) < 6) & (hz < 3.5 * mains)].sum()
        >= 0.998 * lines.sum()
        for mains in MAINS_HZ
    )


def _compare(edges: Edges, samples: Floats, sample_s: float, run: Run) -> Verdict:
    notes = []
    refresh_s = edges.cycle_s / run.cycle
    is_upright = _is_upright(edges, run)
    if is_upright is None:
        notes.append(
            "The patch is white for half the time and the recording starts in mid-run, so it is "
            "taken as upright. If the input inverts, the rise and the fall are exchanged."
        )
    ons_s, offs_s = edges.ups_s, edges.downs_s
    if is_upright is False:
        ons_s, offs_s, samples = offs_s, ons_s, -samples
    # What the screen shows after the run may add an edge.
    ons_s = ons_s[:-1] if len(ons_s) == len(run.missed) + 1 else ons_s
    offs_s = offs_s[offs_s > ons_s[0]][: len(ons_s) - run.ends_lit]
    lit = (offs_s - ons_s[: len(offs_s)]) / refresh_s
    lit = np.rint(lit - _offset(lit)).astype(int).clip(1)
    lengths = np.rint(np.diff(ons_s) / refresh_s).astype(int)
    whole = min(len(lit), len(lengths))
    lit[:whole] = np.minimum(lit[:whole], lengths[:whole] - 1)
    dark = lengths[:whole] - lit[:whole]
    starts = np.r_[0, lengths.cumsum()]
    refresh_s, first_s = np.polyfit(starts, ons_s, 1)

    events = sorted(
        (
            Event(round(float(times_s[cycle]), 4), int(cycle) + 1, int(extra[cycle]), patch)
            for times_s, extra, patch in (
                (ons_s, lit - run.lit, "white"),
                (offs_s, dark - (run.cycle - run.lit), "black"),
            )
            for cycle in np.flatnonzero(extra)
        ),
        key=lambda event: event.time_s,
    )
    repeated = sum(event.refreshes for event in events if event.refreshes > 0)
    dropped = -sum(event.refreshes for event in events if event.refreshes < 0)
    span = _span(lengths - run.cycle, run)
    slips = min(repeated, int(run.slips[span].sum()))
    reported = int(run.missed[span].sum())
    # The last cycle's end does not show.
    unseen = int(run.missed[span.stop :][:1].sum())

    changes = np.c_[starts[: len(lit)], starts[: len(lit)] + lit].ravel()
    fit = fit_response(samples, sample_s, changes, first_s, refresh_s)
    is_same_rate = bool(abs(refresh_s * run.refresh_hz - 1) < _CLOCKS_AGREE)
    if not is_same_rate:
        notes.append(f"The report gives the monitor's rate as {run.refresh_hz:.2f} Hz.")
    if fit.clips:
        notes.append(
            "The recording clips, so the rise and fall come from the rest of it. Lower the gain: "
            "heavy clipping can hide an edge."
        )
    if edges.regularity < _SURE_REGULARITY:
        notes.append("Many edges are out of step with the refreshes, so the counts are in doubt.")
    is_same_run = _is_same_run(ons_s, len(samples) * sample_s, run, notes)
    return Verdict(
        colour_rate_hz=float(1 / (refresh_s * run.cycle)),
        refresh_hz=float(1 / refresh_s),
        cycles=len(ons_s),
        missed_refreshes=repeated - slips,
        dropped_refreshes=dropped,
        polarity_slips=slips,
        reported_missed_refreshes=reported + unseen,
        rise_ms=float(fit.rise_ms),
        fall_ms=float(fit.fall_ms),
        agrees=is_same_rate
        and is_same_run
        and not dropped
        and reported <= repeated - slips <= reported + unseen,
        events=events,
        notes=notes,
        samples=samples,
        sample_s=sample_s,
        fit=fit,
    )


def _is_upright(edges: Edges, run: Run) -> bool | None:
    """The white part is the shorter or the longer. If neither, a run's first edge is to white."""
    ups_s, downs_s = edges.ups_s, edges.downs_s
    if 2 * run.lit == run.cycle:
        has_start = min(ups_s[0], downs_s[0]) > 2 * edges.cycle_s
        return bool(ups_s[0] < downs_s[0]) if has_start else None
    later_s = downs_s[downs_s > ups_s[0]][: len(ups_s)]
    is_short = np.median(later_s - ups_s[: len(later_s)]) < edges.cycle_s / 2
    return bool(is_short) == (2 * run.lit < run.cycle)


def _offset(refreshes: Floats) -> float:
    """How far these lie from whole numbers: a slow edge is found later than a fast one."""
    return float(np.angle(np.exp(2j * np.pi * refreshes).mean()) / (2 * np.pi))


def _span(extra: Ints, run: Run) -> slice:
    """The run's cycles whose repeats are most like these."""
    expected = (run.missed + run.slips)[:-1]
    if len(extra) >= len(expected):
        return slice(0, len(expected))
    squares = np.convolve(expected**2, np.ones(len(extra), int), "valid")
    first = int((squares - 2 * signal.correlate(expected, extra, "valid")).argmin())
    return slice(first, first + len(extra))


def _is_same_run(ons_s: Floats, duration_s: float, run: Run, notes: list[str]) -> bool:
    cycles, wanted = len(ons_s), len(run.missed)
    is_whole = min(ons_s[0], duration_s - ons_s[-1]) > _QUIET_S
    if cycles > wanted + 1 or (is_whole and cycles < wanted - 1):
        notes.append(
            f"The recording has {cycles} colour cycles and the report {wanted}, so it may be of "
            "another run."
        )
        return False
    if cycles < wanted - 1:
        notes.append(f"The recording covers {cycles} of the run's {wanted} colour cycles.")
    return True
