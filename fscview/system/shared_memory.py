"""Named shared memory. The standard library's would start a helper process, which never ends."""

import mmap
import os
import secrets
import sys
from contextlib import suppress
from pathlib import Path

if sys.platform == "win32":
    # Windows frees it with its last user, so there the standard class needs no helper.
    from multiprocessing.shared_memory import SharedMemory as SharedMemory

    def unlink_all() -> None:
        pass

else:
    import fcntl
    from _posixshmem import shm_open, shm_unlink  # type: ignore[import-not-found]

    _opened: set[str] = set()

    class SharedMemory:
        """As `multiprocessing.shared_memory.SharedMemory`."""

        def __init__(self, name: str | None = None, create: bool = False, size: int = 0) -> None:
            self.name = name or f"fscview-{secrets.token_hex(10)}"
            flags = os.O_RDWR | (os.O_CREAT | os.O_EXCL if create else 0)
            descriptor = shm_open(f"/{self.name}", flags, 0o600)
            try:
                if create:
                    _sweep_up(descriptor)
                    os.ftruncate(descriptor, size)
                self.size = os.fstat(descriptor).st_size
                self.buf = memoryview(mmap.mmap(descriptor, self.size))
            except BaseException:
                if create:
                    self.unlink()
                raise
            finally:
                os.close(descriptor)
            _opened.add(self.name)

        def close(self) -> None:
            """The memory is unmapped once the last array on it has gone."""
            self.buf = memoryview(b"")
            _opened.discard(self.name)

        def unlink(self) -> None:
            _unlink(self.name)

    def unlink_all() -> None:
        """Free what this process has open, for an owner that has died."""
        for name in _opened:
            _unlink(name)

    def _sweep_up(own: int) -> None:
        """Free what killed runs have left. A mapping keeps its lock until its process ends."""
        if sys.platform != "linux":  # nowhere else can the names be listed
            return
        fcntl.flock(own, fcntl.LOCK_SH)
        for path in Path("/dev/shm").glob(f"fscview-{'[0-9a-f]' * 20}"):
            # One that is empty may not have been locked yet.
            with suppress(OSError):
                if path.stat().st_size:
                    with path.open("rb") as file:
                        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        path.unlink()

    def _unlink(name: str) -> None:
        with suppress(FileNotFoundError):
            shm_unlink(f"/{name}")
