"""The presenter beside a bare PyOpenGL loop and PsychoPy, unthrottled; and its missed refreshes."""

import json
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

import fscview
from benchmarks.harness import Result
from fscview.export.images import to_srgb8
from fscview.optics.light import light
from tests.monitors import Desk, monitors, x_server

_RIVALS = Path(__file__).parent / "rivals"
_SECONDS = 3
_ROUNDS = 3
_PSYCHOPY = "psychopy==2026.2.5"
# What its window and ImageStim import. Its full list adds gigabytes of sound, video and GUI code.
_PSYCHOPY_NEEDS = (
    "numpy scipy matplotlib pyglet==1.5.27 pillow pandas psutil pyyaml freetype-py python-bidi "
    "arabic-reshaper requests i18next pyserial packaging distro json-tricks six"
)
# It claims no Python as new as ours, but its window runs there.
_ALONE = "--no-deps", "--ignore-requires-python"
_PACED = (
    ("still stencil-240", "640x480@240", "--scheme stencil-240 --speed 0"),
    ("moving stencil-240", "320x240@240", "--scheme stencil-240"),
    ("moving cfa5", "320x240@300", "--scheme cfa5"),
    ("moving stencil-lpd", "640x480@120", "--scheme stencil-lpd"),
    ("moving rgbw-min on ocb-5.6", "320x240@240", "--scheme rgbw-min --panel ocb-5.6"),
)


def run() -> list[Result]:
    with tempfile.TemporaryDirectory() as folder:
        return [*_unthrottled(Path(folder)), *_paced(Path(folder))]


def _unthrottled(folder: Path) -> list[Result]:
    panel = fscview.Panel.ideal((1920, 1080))
    drive = fscview.solve(fscview.load_picture("sample:coffee", panel), panel, "stencil-240")
    fields = folder / "fields.npy"
    np.save(fields, [to_srgb8(field) for field in light(drive, panel)])
    bare = [sys.executable, _RIVALS / "bare_loop.py", fields, str(_SECONDS)]
    rivals = {
        "a bare loop": (bare, 0.9),
        "a bare loop with a matched texture": ([*bare, "matched"], None),
        "PsychoPy": ([_psychopy_python(), _RIVALS / "psychopy_loop.py", *bare[2:]], 1),
    }
    ours, theirs, trouble = 0.0, dict.fromkeys(rivals, 0.0), {}
    with x_server("1920x1080") as env:
        for _ in range(_ROUNDS):
            options = "--scheme stencil-240 --speed 0 --field-rate 100000"
            ours = max(ours, _play(Desk(env), options, _SECONDS, folder)["mean_field_rate_hz"])
            for name, (command, _) in rivals.items():
                done = subprocess.run(command, env=env, capture_output=True, text=True)
                if done.returncode:
                    trouble[name] = f"It did not run: {done.stderr.strip().splitlines()[-1]}"
                else:
                    rate = float(done.stdout.split("rate=")[1].split()[0])
                    theirs[name] = max(theirs[name], rate)
    return [
        Result(
            f"Unthrottled still 1080p, beside {name}",
            ours / theirs[name] if theirs[name] else float("nan"),
            "times",
            at_least=goal,
            note=trouble.get(name, f"{ours:.0f} and {theirs[name]:.0f} fields a second"),
        )
        for name, (_, goal) in rivals.items()
    ]


def _paced(folder: Path) -> list[Result]:
    results = []
    for title, mode, options in _PACED:
        shares: list[float] = []
        with monitors(mode) as desk:
            while len(shares) < 5 and min(shares, default=1) >= 0.01:
                report = _play(desk, options, 10, folder)
                # A monitor that was slow from the start would hide misses.
                true_rate = report["start_refresh_hz"] > 0.9 * int(mode.split("@")[1])
                shares.append(report["missed_share"] if true_rate and report["vsync"] else 1)
        note = f"run {shares.index(min(shares)) + 1} of at most 5"
        results.append(Result(f"Missed, {title}, {mode}", 100 * min(shares), "%", 1, note=note))
    return results


def _play(desk: Desk, options: str, seconds: int, folder: Path) -> dict:
    """No person sees these monitors, so the guard is lifted: a slow run is a result too."""
    report = folder / "report.json"
    arguments = [*options.split(), "--seconds", seconds, "--accept-flicker", "--report", report]
    desk.run("play", "sample:coffee", *arguments).check_returncode()
    return json.loads(report.read_text())


def _psychopy_python() -> Path:
    home = user_cache_path("fscview") / _PSYCHOPY.replace("==", "-")
    python = home / "bin" / "python"
    if not (home / "complete").exists():
        shutil.rmtree(home, ignore_errors=True)
        venv.create(home, with_pip=True)
        install = [python, "-m", "pip", "install", "--quiet"]
        steps = [*install, *_PSYCHOPY_NEEDS.split()], [*install, *_ALONE, _PSYCHOPY]
        if all(subprocess.run(step, capture_output=True).returncode == 0 for step in steps):
            (home / "complete").touch()
    return python
