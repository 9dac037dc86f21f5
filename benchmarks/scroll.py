"""What a frame of a 1080p scroll costs, and whether a scroll keeps up on a software renderer."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from unittest.mock import patch

import numpy as np

import fscview
from benchmarks.harness import Result, best_seconds
from fscview.compute.arrays import Size
from fscview.gl.headless import headless_context
from fscview.live.feed import Feed
from fscview.live.messages import Style
from fscview.live.pane import Feeder, Solved
from fscview.live.ring import Ring
from fscview.live.schedule import plan
from fscview.schemes.recipe import Recipe
from fscview.stimuli.motion import Motion, Scene, velocity
from fscview.stimuli.source import open_source
from tests.monitors import FSCVIEW, monitors

_CARD, _SOFTWARE = "a graphics card", "llvmpipe"
_FRAMES = 60
# Scheme and direction. At 0° the scroll comes round in `_FRAMES`; at 20° it never does.
_AT_1080P = (("rgbw-min", 20), ("stencil-240", 0), ("stencil-240", 20), ("fitted-2", 0), ("lpd", 0))
_KEEPING_UP = (("rgbw-min", 240), ("stencil-240", 240), ("fitted-2", 120))
_RUNS = 3
# Root could raise the presenter's priority, which an ordinary user cannot.
_AS_A_USER = ["setpriv", "--bounding-set=-sys_nice"] if os.geteuid() == 0 else []


def run() -> list[Result]:
    with tempfile.TemporaryDirectory() as folder:
        return [*_keeping_up(Path(folder) / "report.json"), *_costs()]


def _photograph() -> str:
    path = Path(os.environ.get("FSCVIEW_TEST_DATA", ""), "kodak", "kodim07.png")
    return str(path) if path.exists() else "sample:coffee"


def _keeping_up(report: Path) -> Iterator[Result]:
    for scheme, hz in _KEEPING_UP:
        options = ["--scheme", scheme, "--speed", "400", "--seconds", "5", "--report", str(report)]
        runs, said = [], []
        with monitors(f"640x480@{hz}") as desk:
            for _ in range(_RUNS):
                command = [*_AS_A_USER, *FSCVIEW, "play", _photograph(), *options]
                done = subprocess.run(command, env=desk.env, capture_output=True, text=True)
                if done.returncode:
                    said.append(done.stderr.strip().splitlines()[-1])
                else:
                    runs.append(_shares(json.loads(report.read_text())))
                    said.append("{:.2f}, {:.2f}".format(*runs[-1]))
        (missed, late), every = min(runs, key=sum, default=(100, 100)), "; ".join(said)
        title = f"{scheme}, 640x480@{hz}"
        yield Result(f"Missed, {title}", missed, "%", 1, note=Path(_photograph()).name)
        yield Result(f"Late, {title}", late, "%", 2, note=f"Missed and late in each run: {every}")
        began_s = time.perf_counter()
        with closing(_feeder(scheme, (640, 480), 400, 0)) as feeder:
            _open(feeder, hz, _SOFTWARE, preparing=lambda share, label: None)
            yield Result(f"Preparation, {title}", time.perf_counter() - began_s, "s", 5)


def _shares(report: dict) -> tuple[float, float]:
    frames = report["fields_shown"] * report["frame_rate_hz"] / report["field_rate_hz"]
    return 100 * report["missed_share"], 100 * report["late_frames"] / frames


def _costs() -> Iterator[Result]:
    frame, copy = np.ones((2, 1080, 1920, 3), np.float32)
    copy_s = best_seconds(lambda: np.copyto(copy, frame))
    for scheme, direction_deg in _AT_1080P:
        title = f"{scheme} at {direction_deg}°, 1080p"
        with closing(_feeder(scheme, (1920, 1080), 1920 * 60 / _FRAMES, direction_deg)) as feeder:
            began_s = time.process_time()
            feed = _open(feeder, feeder.wanted.field_rate_hz, _CARD)
            first_s, later_s, uploaded = _two_laps(feed, began_s)
        for lap, cpu_s in (("first", first_s), ("second", later_s)):
            note = f"{cpu_s * 1e3:.2f} ms; a copy is {copy_s * 1e3:.2f} ms"
            yield Result(
                f"Parent's CPU a frame, {lap} lap, {title}", cpu_s / copy_s, "copies", note=note
            )
        note = f"{uploaded:,} bytes; a copy is {frame.nbytes:,}"
        yield Result(f"Uploaded a frame, {title}", uploaded / frame.nbytes, "copies", note=note)


def _two_laps(feed: Feed, began_s: float) -> tuple[float, float, int]:
    """The CPU time of a frame in each lap, and the bytes that the last gives to OpenGL."""
    with closing(Ring(feed.ring)) as ring:
        marks_s, arrays = [began_s], None
        for frame in range(2 * _FRAMES):
            while ring.is_late(frame):
                time.sleep(0.005)
            arrays = ring.take(frame)
            if (frame + 1) % _FRAMES == 0:
                marks_s.append(time.process_time())
        first_s, later_s = np.diff(marks_s) / _FRAMES
        return first_s, later_s, _uploaded(feed, arrays) if arrays else 0


def _uploaded(feed: Feed, arrays: tuple) -> int:
    headless_context()
    from fscview.gl.fields import Look, View
    from fscview.gl.programs import Program, Programs
    from fscview.gl.textures import Texture
    from fscview.live.canvas import Canvas

    canvas = Canvas(Programs(), feed, Look(), View.LIGHT)
    canvas.upload(*arrays)
    with patch.object(Texture, "write") as write, patch.object(Program, "draw"):
        canvas.upload(*arrays)
        canvas.fused().release()  # which needs every field
    canvas.release()
    return sum(call.args[0].nbytes for call in write.call_args_list)


def _feeder(scheme: str, size: Size, speed_px_per_s: float, direction_deg: float) -> Feeder:
    motion = Motion(velocity(speed_px_per_s, direction_deg))
    scene = Scene(open_source(_photograph()), size, motion)
    return Feeder(Solved(fscview.Panel.ideal(size), Recipe(scheme), scene))


def _open(feeder: Feeder, hz: float, renderer: str, **options) -> Feed:
    track = plan([feeder.wanted], hz)[0]
    return feeder.open(track, hz, print, style=Style(), renderer=renderer, **options)
