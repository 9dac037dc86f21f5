"""Making a thread give way to others. Only Linux gives a thread a priority of its own."""

import os
import sys
from contextlib import suppress


def lower_thread(niceness: int) -> None:
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(niceness)


def make_thread_idle() -> None:
    """Any other thread that wakes then takes this one's core at once. It cannot be undone."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
