"""The flicker guard: before a run, and during it."""

from collections import deque
from collections.abc import Sequence
from itertools import islice

from fscview.live.refresh import Refresh
from fscview.live.schedule import Track
from fscview.safety import MIN_COLOUR_RATE_HZ, is_slow

_WINDOW_S = 0.35
_RECENT = 15
# No driver's queue lets the swaps get this far ahead of the monitor.
_MOST_SWAPS_AHEAD = 8
_SAFE_WAY = "Use the simulated eye (`fscview`, or `fscview render`)"


def refusal(tracks: Sequence[Track], refresh: Refresh, screens: int = 1) -> str | None:
    """Why these tracks may not be shown on this monitor, if they may not."""
    track = slowest(tracks)
    if track is None:
        return None
    if doubt := refresh.doubt:
        return (
            f"{doubt} As it is, fields would flicker at an unknown rate, which can trigger "
            f"seizures. {_SAFE_WAY}."
        )
    if not is_slow(refresh.hz, track.refreshes_per_cycle):
        return None
    count = track.refreshes_per_cycle
    if min(track.holds or [track.hold]) > 1:
        remedy = f"a field rate above {MIN_COLOUR_RATE_HZ * track.slots_per_cycle:g} Hz"
    else:
        remedy = f"a monitor above {MIN_COLOUR_RATE_HZ * count:g} Hz"
    return (
        f"{track.wanted.name} takes {count} refreshes to repeat its colours: "
        f"{refresh.hz / count:.1f} Hz on this {refresh.hz:.0f} Hz monitor, which can trigger "
        f"seizures. {_SAFE_WAY}, or {remedy}. {shortfall(refresh, screens) or ''}"
    ).strip()


def shortfall(refresh: Refresh, screens: int) -> str | None:
    """A note for a monitor whose swaps are slower than its reported rate."""
    if refresh.doubt or refresh.swap_hz > 0.85 * refresh.claimed_hz:
        return None
    cause = (
        "with several monitors, swaps often follow the slowest"
        if screens > 1
        else "power saving, a compositor or a busy computer can do that"
    )
    return f"The screen reports {refresh.reported_hz:.0f} Hz but swaps more slowly: {cause}."


def misfit(tracks: Sequence[Track], refresh: Refresh) -> str | None:
    """Whether frames or colour cycles would straddle refreshes.

    A miss would then repeat only some colours, and a display that is not in the projector's mode
    would flash more slowly than the guard thinks.
    """
    packed = refresh.packed
    for track in tracks:
        for count in (track.refreshes_per_frame, track.refreshes_per_cycle):
            if track.slots_per_cycle > 1 and count % packed and packed % count:
                return (
                    f"{track.wanted.name} repeats after {count} of the projector's pictures, which "
                    f"does not suit {packed} in each refresh. Use a scheme of 2 or 4 fields."
                )
    return None


def slowest(tracks: Sequence[Track]) -> Track | None:
    """The track whose colours repeat least often, or None if none of them flashes."""
    flashing = [track for track in tracks if track.slots_per_cycle > 1]
    return max(flashing, key=lambda track: track.refreshes_per_cycle, default=None)


class RateWatch:
    """Follows the swaps, and says when they have become too slow for a track, or too fast.

    screen_hz: the most that the screen is known to show.
    """

    def __init__(self, refresh: Refresh) -> None:
        self.screen_hz, self._packed = refresh.claimed_hz or refresh.swap_hz, refresh.packed
        self._tolerance = refresh.tolerance
        self._intervals_s: deque[float] = deque(maxlen=4096)
        self._last_s: float | None = None
        self._ahead = 0.0

    @property
    def outrun(self) -> str | None:
        """Whether there are more swaps than the screen can show, as a sentence."""
        if self._ahead <= _MOST_SWAPS_AHEAD:
            return None
        return f"Vsync was lost: swaps came faster than this {self.screen_hz:.0f} Hz screen shows."

    def swapped(self, time_s: float, dropped: int = 0) -> None:
        """dropped: swaps that the platform says were never shown."""
        if self._last_s is not None:
            interval_s = time_s - self._last_s
            self._intervals_s.append(interval_s)
            room = interval_s * self.screen_hz * (1 + self._tolerance)
            self._ahead = max(0, min(self._ahead + 1 + dropped - room, 2 * _MOST_SWAPS_AHEAD))
        self._last_s = time_s

    def before_flashing(self, track: Track) -> str | None:
        """Judge the monitor's present pace, and forget the stalls of a time with no flashing."""
        recent = sorted(islice(reversed(self._intervals_s), _RECENT))
        self._intervals_s.clear()
        # Solving the first frame may have held most of them up. A slow monitor holds up all.
        return self._too_slow(track, 1 / max(recent[len(recent) // 5], 1e-9)) if recent else None

    def while_flashing(self, track: Track) -> str | None:
        """Judge the last third of a second, less its longest interval: a lone stall is no rate."""
        if outrun := self.outrun:
            return f"{outrun} Flashing was stopped. Check the graphics driver's settings."
        allowed_s = self._packed / (MIN_COLOUR_RATE_HZ * track.refreshes_per_cycle)
        if not self._intervals_s or self._intervals_s[-1] <= allowed_s:
            return None
        total_s = longest_s = 0.0
        for others, interval_s in enumerate(reversed(self._intervals_s)):
            total_s += interval_s
            longest_s = max(longest_s, interval_s)
            if total_s - longest_s >= _WINDOW_S:
                return self._too_slow(track, others / (total_s - longest_s))
        return None

    def _too_slow(self, track: Track, swap_hz: float) -> str | None:
        if not is_slow(swap_hz * self._packed, track.refreshes_per_cycle):
            return None
        return (
            f"The swap rate fell to {swap_hz:.0f} Hz, so the colours of {track.wanted.name} would "
            f"repeat at under {MIN_COLOUR_RATE_HZ:g} Hz. Flashing was stopped. "
            "Check the monitor's rate, close busy programs or lower the size."
        )
