import subprocess
import sys
from pathlib import Path

import pytest

from fscview.system.shared_memory import SharedMemory


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lists shared memory")
def test_what_a_killed_run_left_is_freed_and_what_is_in_use_is_not():
    in_use = SharedMemory(create=True, size=16)
    script = (
        "import os; from fscview.system.shared_memory import SharedMemory as S; "
        "print((m := S(create=True, size=16)).name, flush=True); os._exit(0)"
    )
    left = subprocess.check_output([sys.executable, "-c", script], text=True).strip()
    SharedMemory(create=True, size=16).unlink()
    assert not Path("/dev/shm", left).exists()
    in_use.buf[0] = 7
    assert SharedMemory(in_use.name).buf[0] == 7
    in_use.unlink()
