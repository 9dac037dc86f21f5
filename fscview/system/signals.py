"""Being asked to stop, for the commands that must tidy up first."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


@contextmanager
def on_stop(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` on the main thread for Ctrl-C, SIGTERM or a closed terminal."""
    before = {}
    for name in _NAMES:
        number = getattr(signal, name, None)
        # Under nohup, a closed terminal must go on being ignored.
        if number and not (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):
            with suppress(ValueError):  # not the main thread
                before[number] = signal.signal(number, lambda *_: action())
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
