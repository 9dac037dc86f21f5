"""Hearing Escape in the terminal, which keeps the keyboard if a window on another screen cannot."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from fscview.system.interrupts import undone_if_forced

_ESCAPE = b"\x1b"

if sys.platform == "win32":
    import msvcrt

    @contextmanager
    def escape_key() -> Iterator[Callable[[], bool]]:
        """Yield a function that says whether Escape has been pressed."""
        yield lambda: msvcrt.kbhit() and msvcrt.getch() == _ESCAPE

else:
    import select
    import termios
    import tty

    @contextmanager
    def escape_key() -> Iterator[Callable[[], bool]]:
        """Yield a function that says whether Escape has been pressed."""
        try:
            before = termios.tcgetattr(0)
            in_foreground = os.tcgetpgrp(0) == os.getpgrp()
        except termios.error, OSError:
            in_foreground = False
        if not in_foreground:
            yield lambda: False
            return
        restore = partial(termios.tcsetattr, 0, termios.TCSADRAIN, before)
        tty.setcbreak(0, termios.TCSANOW)
        try:
            with undone_if_forced(restore):
                yield lambda: bool(select.select([0], [], [], 0)[0]) and _ESCAPE in os.read(0, 64)
        finally:
            restore()
