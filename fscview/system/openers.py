"""Other programs that have a device open. Only Linux says; Windows allows none."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

_IN_OPEN = 0x20


def holders(device: str) -> list[str]:
    """Their names, as far as this user may see. The owner of a pseudo-terminal is not one."""
    wanted, found = os.path.realpath(device), []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            held = {_target(each) for each in (process / "fd").iterdir()}
            is_owner = wanted.startswith("/dev/pts/") and held & {"/dev/ptmx", "/dev/pts/ptmx"}
            if wanted in held and not is_owner and int(process.name) != os.getpid():
                found.append((process / "comm").read_text(errors="replace").strip())
    return found


def _target(link: Path) -> str:
    try:
        return str(link.readlink())
    except OSError:
        return ""


class OpenWatch:
    """Notices that a device has been opened again, which no lock keeps root from doing."""

    def __init__(self, device: str) -> None:
        self._events = -1
        if sys.platform == "linux":
            libc = ctypes.CDLL(None)
            self._events = libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)
            libc.inotify_add_watch(self._events, os.fsencode(device), _IN_OPEN)

    def was_opened(self) -> bool:
        """Since it was last asked."""
        with suppress(OSError):
            return self._events >= 0 and bool(os.read(self._events, 4096))
        return False

    def close(self) -> None:
        events, self._events = self._events, -1
        if events >= 0:
            os.close(events)
