"""Being asked to stop, for the commands that must tidy up first."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


@contextmanager
def on_stop(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` on the main thread for Ctrl-C, SIGTERM or a closed terminal."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    # Without this, `interrupts` would end the process by force while it tidied up.
    before, watched = {}, signal.set_wakeup_fd(-1)
    for name in _NAMES:
        number = getattr(signal, name, None)
        # Under nohup, a closed terminal must go on being ignored.
        if number and not (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):
            before[number] = signal.signal(number, lambda *_: action())
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        signal.set_wakeup_fd(watched, warn_on_full_buffer=False)
