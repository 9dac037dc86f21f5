"""What a device has shown lately, kept for the flash judge."""

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from fscview.compute.arrays import Picture
from fscview.tether.plan import Delivery

if TYPE_CHECKING:
    from fscview.flashing.watch import Watch

Light = Callable[[Delivery], Picture]

# Flashing takes seven changes in a second. Short of that the judge, and numba, are never loaded.
_FEWEST_CHANGES = 7
_MOST_KEPT = 64


class History:
    """One thread notes each change, and another judges, so that the link is never held up."""

    def __init__(self) -> None:
        self._changes: deque[tuple[float, Delivery | None, Light]] = deque(maxlen=_MOST_KEPT)
        self._watch: Watch | None = None
        self._black: Picture | None = None
        self._first_s: float | None = None

    def note(self, time_s: float, delivery: Delivery | None, light: Light) -> None:
        self._first_s = time_s if self._first_s is None else self._first_s
        self._changes.append((time_s - self._first_s, delivery, light))

    def judged(self) -> Watch | None:
        """None for as long as the changes have been too few to flash."""
        changes = self._changes
        while self._watch is None and len(changes) > _FEWEST_CHANGES:
            if changes[_FEWEST_CHANGES][0] - changes[1][0] < 1:
                from fscview.flashing.watch import Watch

                delivery = changes[0][1] or changes[1][1]
                self._watch = Watch(delivery.panel.field_of_view_deg if delivery else None)
            else:
                changes.popleft()
        while self._watch and changes:
            self._see(self._watch, *changes.popleft())
        return self._watch

    def _see(self, watch: Watch, time_s: float, delivery: Delivery | None, light: Light) -> None:
        from fscview.flashing.small import small_picture, small_size

        if delivery is not None:
            size = small_size(delivery.drive.size)
            shown = small_picture(light(delivery), size)
            self._black = np.zeros_like(shown)
            own = shown if delivery.picture is None else small_picture(delivery.picture, size)
            watch.see(time_s, own, shown)
        elif self._black is not None:
            watch.see(time_s, self._black, self._black)
