"""Whether Escape can reach the presenter. It is told the time."""

# Long enough for a window of ours in another process to say that it took the keyboard.
_GRACE_S = 0.25


class Focus:
    """`ours` changes only once the keyboard has stayed put, so that pausing is no flicker itself.

    launcher_keeps_it: the desktop does not hand the keyboard to this window when it opens, so until
        a click it is still with the terminal or workbench that can be seen on another screen.
    """

    def __init__(self, launcher_keeps_it: bool = False) -> None:
        self.ours, self.shared = True, False
        self._presumed = launcher_keeps_it
        self._was_plugged: bool | None = None
        self._since_s: float | None = None

    def look(self, time_s: float, active: bool, plugged: bool = True) -> None:
        """plugged: whether there is a keyboard at all."""
        if active or self.shared or (plugged and self._was_plugged is False):
            self._presumed = False
        elif self._was_plugged and not plugged:  # unplugged, and not taken by anyone
            self._presumed = self.ours
        self._was_plugged = plugged
        if (active or self.shared or self._presumed) == self.ours:
            self._since_s = None
        elif self._since_s is None:
            self._since_s = time_s
        elif time_s - self._since_s >= _GRACE_S:
            self.ours, self._since_s = not self.ours, None
