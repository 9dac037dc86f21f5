"""The peak memory of whole commands, for ten times the pictures or ten times the video."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import Result

# On Linux, ru_maxrss starts from the parent's peak, so the process's own is read from /proc.
_CHILD = """
import pathlib, re, resource, sys
from fscview.cli.main import run
assert run(sys.argv[1:]) == 0
status = pathlib.Path("/proc/self/status")
if status.exists():
    print(1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]))
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
_SCHEME = ("--scheme", "stencil-lpd")


def run() -> list[Result]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        picture, short, long = folder / "picture.png", folder / "short.mp4", folder / "long.mp4"
        _peak_bytes("render", "sample:coffee", "--size", "1920x1080", "-o", picture)
        for video, seconds in ((short, 0.5), (long, 5)):
            moving = "--size", "640x360", "--gain", 0.9, "--seconds", seconds
            _peak_bytes("render", "sample:coffee", *moving, "-o", video)
        few, many = (["measure", *[picture] * count] for count in (2, 20))
        out = "-o", folder / "out.mp4", "--accept-flicker"
        return [
            compare("measure, 20 pictures over 2", few, many),
            compare("measure, 300 frames over 30", ["measure", short], ["measure", long]),
            compare("render, 300 frames over 30", ["render", short, *out], ["render", long, *out]),
        ]


def compare(name: str, small: list[object], large: list[object]) -> Result:
    _peak_bytes(*small, *_SCHEME)  # compiling the kernels takes memory of its own
    before, after = (_peak_bytes(*arguments, *_SCHEME) for arguments in (small, large))
    note = f"{before / 2**20:.0f} and {after / 2**20:.0f} MiB"
    return Result(f"peak memory of {name}", after / before, "×", at_most=1.1, note=note)


def _peak_bytes(*arguments: object) -> int:
    command = [sys.executable, "-c", _CHILD, *map(str, arguments)]
    return int(subprocess.run(command, check=True, capture_output=True).stdout.split()[-1])
