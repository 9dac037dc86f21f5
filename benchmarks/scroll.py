"""What a 1080p frame of a scroll or a target costs, and whether a software renderer keeps up."""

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
from fscview.jobs.scene import SceneOptions, open_scene
from fscview.live.feed import Feed
from fscview.live.pane import Solved
from fscview.live.plan import wanted_of
from fscview.live.producer import PREPARATION_S, Producer
from fscview.live.ring import Ring, Slot
from fscview.schemes.recipe import Recipe
from fscview.stimuli.source import open_source
from tests.gl.window import producers_of
from tests.monitors import FSCVIEW, monitors

_CARD, _SOFTWARE = "a graphics card", "llvmpipe"
_FRAMES = 60
# Scheme and direction. At 0° the scroll comes round in `_FRAMES`; at 20° it never does.
_AT_1080P = (("rgbw-min", 20), ("stencil-240", 0), ("stencil-240", 20), ("fitted-2", 0), ("lpd", 0))
_TARGET_GOALS = {"rgbw-min": 2, "stencil-240": 2, "fitted-2": 5, "lpd": 5}
_KEEPING_UP = (("rgbw-min", 240), ("stencil-240", 240), ("fitted-2", 120))
_RUNS = 3
# Root could raise the presenter's priority, which an ordinary user cannot.
_AS_A_USER = ["setpriv", "--bounding-set=-sys_nice"] if os.geteuid() == 0 else []


def run() -> list[Result]:
    with tempfile.TemporaryDirectory() as folder:
        return [*_keeping_up(Path(folder) / "report.json"), *_costs(), *_target_costs()]


def _photograph() -> str:
    path = Path(os.environ.get("FSCVIEW_TEST_DATA", ""), "kodak", "kodim07.png")
    return str(path) if path.exists() else "sample:coffee"


def _keeping_up(report: Path) -> Iterator[Result]:
    for scheme, hz in _KEEPING_UP:
        title, options = f"{scheme}, 640x480@{hz}", ["--scheme", scheme, "--speed", "400"]
        yield from _best_run(title, hz, [_photograph(), *options], report)
        began_s = time.perf_counter()
        with closing(_producer(_scroll(scheme, (640, 480), 400, 0), hz, _SOFTWARE, True)) as made:
            made.get_ahead(lambda share, label: None, began_s + PREPARATION_S, None)
            yield Result(f"Preparation, {title}", time.perf_counter() - began_s, "s", 5)
    slow_glass = [
        _photograph(),
        "--scheme",
        "stencil-240",
        "--speed",
        "400",
        "--monitor-response",
        "4",
    ]
    yield from _best_run("stencil-240 corrected for 4 ms, 640x480@240", 240, slow_glass, report)
    disc = ["pattern:disc", "--background", _photograph(), "--path", "circle", "--scheme"]
    for schemes in ("rgb,stencil-240", "stencil-240,rgb"):
        yield from _best_run(f"a disc, {schemes}, 640x480@240", 240, [*disc, schemes], report)


def _best_run(title: str, hz: int, options: list[str], report: Path) -> Iterator[Result]:
    command = [*_AS_A_USER, *FSCVIEW, "play", *options, "--seconds", "5", "--report", str(report)]
    runs, said = [], []
    with monitors(f"640x480@{hz}") as desk:
        for _ in range(_RUNS):
            done = subprocess.run(command, env=desk.env, capture_output=True, text=True)
            if done.returncode:
                said.append(done.stderr.strip().splitlines()[-1])
            else:
                runs.append(_shares(json.loads(report.read_text())))
                said.append("{:.2f}, {:.2f}".format(*runs[-1]))
    (missed, late), every = min(runs, key=sum, default=(100, 100)), "; ".join(said)
    yield Result(f"Missed, {title}", missed, "%", 1, note=Path(_photograph()).name)
    yield Result(f"Late, {title}", late, "%", 2, note=f"Missed and late in each run: {every}")


def _shares(report: dict) -> tuple[float, float]:
    frames = report["fields_shown"] * report["frame_rate_hz"] / report["field_rate_hz"]
    return 100 * report["missed_share"], 100 * report["late_frames"] / frames


def _copy_s() -> float:
    frame, copy = np.ones((2, 1080, 1920, 3), np.float32)
    return best_seconds(lambda: np.copyto(copy, frame))


def _costs() -> Iterator[Result]:
    copy_s, copy_bytes = _copy_s(), 1080 * 1920 * 3 * 4
    for scheme, direction_deg in _AT_1080P:
        title = f"{scheme} at {direction_deg}°, 1080p"
        pane = _scroll(scheme, (1920, 1080), 1920 * 60 / _FRAMES, direction_deg)
        with closing(_producer(pane, wanted_of(pane).field_rate_hz, _CARD)) as producer:
            first_s, later_s, slots = _two_laps(producer)
            uploaded = _uploaded(producer.feed, slots[-1]) if slots else 0
        for lap, cpu_s in (("first", first_s), ("second", later_s)):
            note = f"{cpu_s * 1e3:.2f} ms; a copy is {copy_s * 1e3:.2f} ms"
            yield Result(
                f"Parent's CPU a frame, {lap} lap, {title}", cpu_s / copy_s, "copies", note=note
            )
        note = f"{uploaded:,} bytes; a copy is {copy_bytes:,}"
        yield Result(f"Uploaded a frame, {title}", uploaded / copy_bytes, "copies", note=note)


def _target_costs() -> Iterator[Result]:
    """Two seconds of a 96 px disc on a circle, at half the width a second. The judge is counted."""
    panel = fscview.Panel.ideal((1920, 1080))
    options = SceneOptions(background=_photograph(), width_px=96, path="circle", speed=960)
    scene = open_scene(open_source("pattern:disc"), panel, options)
    for scheme, goal in _TARGET_GOALS.items():
        pane, copy_s = Solved(panel, Recipe(scheme), scene), _copy_s()
        with closing(_producer(pane, wanted_of(pane).field_rate_hz, _CARD)) as producer:
            producer.warm_up(lambda share, label: None)
            *laps_s, slots = _two_laps(producer)
        cpu_s, sent = np.mean(laps_s), sum(slot.pixels.nbytes for slot in slots)
        note = f"{cpu_s * 1e3:.2f} ms; a copy is {copy_s * 1e3:.2f} ms; {sent:,} bytes sent"
        title = f"Parent's CPU a frame, a 96 px target, {scheme}, 1080p"
        yield Result(title, cpu_s / copy_s, "copies", goal, note=note)


def _two_laps(producer: Producer) -> tuple[float, float, list[Slot]]:
    """The CPU time of a frame in each lap, and the slots of the last frame."""
    with closing(Ring(producer.feed.ring)) as ring:
        marks_s, slots = [time.process_time()], []
        producer.start(print)
        for frame in range(2 * _FRAMES):
            while ring.is_late(frame):
                time.sleep(0.005)
            slots = list(ring.take(frame))
            if (frame + 1) % _FRAMES == 0:
                marks_s.append(time.process_time())
        first_s, later_s = np.diff(marks_s) / _FRAMES
        return first_s, later_s, slots


def _uploaded(feed: Feed, slot: Slot) -> int:
    headless_context()
    from fscview.gl.fields import GlView, Look
    from fscview.gl.programs import Program, Programs
    from fscview.gl.textures import Texture
    from fscview.live.canvas import Canvas

    canvas = Canvas(Programs(), feed, Look(), GlView.LIGHT)
    canvas.painter.take(slot)
    with patch.object(Texture, "write") as write, patch.object(Program, "draw"):
        canvas.painter.take(slot)
        canvas.fused().release()  # which needs every field
    canvas.release()
    return sum(call.args[0].nbytes for call in write.call_args_list)


def _scroll(scheme: str, size: Size, speed: float, direction_deg: float) -> Solved:
    panel, options = fscview.Panel.ideal(size), SceneOptions(speed=speed, direction=direction_deg)
    return Solved(panel, Recipe(scheme), open_scene(open_source(_photograph()), panel, options))


def _producer(pane: Solved, hz: float, renderer: str, has_head_start: bool = False) -> Producer:
    return producers_of([pane], hz, renderer, has_head_start=has_head_start)[0]
