"""Ctrl-C at random moments, sent to the whole process group as a terminal sends it."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path
from random import Random

from benchmarks.harness import Result, best_seconds

_COUNT, _LATEST_S, _GIVE_UP_S = 100, 4.0, 20
_FSCVIEW = [sys.executable, "-m", "fscview"]
# Each takes longer than the latest interrupt. Those marked True start with no kernel compiled.
_COMMANDS = (
    ("render sample:coffee --scheme stencil-240 --seconds 600 -o clip.mp4", False),
    ("measure sample:coffee --size 1920x1080 --scheme fitted-2,fitted-3 --zones 8x6,32x24", False),
    ("render sample:coffee --size 3840x2160 --scheme fitted-3,two-field -o sheet.png", False),
    ("measure sample:coffee --scheme fitted-2", True),
    ("predict --scheme stencil-240", True),
    ("compile", True),
)


def run() -> list[Result]:
    # Until Python has reached fscview's first line, it prints a traceback of its own.
    start_s = 2 * best_seconds(lambda: subprocess.run([sys.executable, "-c", "import signal"]))
    random, waits_s, faults = Random(0), [], 0
    for command, is_cold in islice(cycle(_COMMANDS), _COUNT):
        after_s = random.uniform(start_s, _LATEST_S)
        wait_s, fault = interrupted(command, after_s, is_cold)
        waits_s.append(wait_s)
        if fault:
            faults += 1
            print(f"{command}, after {after_s:.2f} s: {fault}", file=sys.stderr)
    note = f"of {_COUNT}, from {start_s:.2f} to {_LATEST_S:g} s after the start"
    return [
        Result("Longest wait after Ctrl-C", max(waits_s), "s", at_most=2, note=note),
        Result("Another status than 130, a traceback, or a file left", faults, "runs", at_most=0),
    ]


def interrupted(command: str, after_s: float, is_cold: bool) -> tuple[float, str]:
    """The wait until its last process lets go of the terminal, and what went wrong."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as cache:
        with subprocess.Popen(
            [*_FSCVIEW, *command.split()],
            cwd=folder,
            env=os.environ | ({"NUMBA_CACHE_DIR": cache} if is_cold else {}),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            process_group=0,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            time.sleep(after_s)
            os.killpg(process.pid, signal.SIGINT)
            sent_s = time.perf_counter()
            try:
                said = process.communicate(timeout=_GIVE_UP_S)[1]
            except subprocess.TimeoutExpired:
                process.kill()
                return _GIVE_UP_S, "it hung"
            wait_s = time.perf_counter() - sent_s
        left = [each.name for each in Path(folder).iterdir()]
    is_clean = process.returncode == 130 and "Traceback" not in said and not left
    return wait_s, "" if is_clean else f"status {process.returncode}, left {left}, said {said!r}"
