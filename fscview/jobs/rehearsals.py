"""Small jobs that between them call the kernels, with the types of array that real jobs have."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from fscview.colour.grey_to_grey import GreyToGrey
from fscview.compute.arrays import Picture
from fscview.flashing.content import judge_scroll
from fscview.flashing.small import small_light
from fscview.jobs.glass import fidelity
from fscview.jobs.scene import SceneOptions, open_scene
from fscview.live.messages import Screen, Style
from fscview.live.pane import Solved
from fscview.live.plan import plan_show
from fscview.live.producer import Producer
from fscview.live.refresh import Refresh
from fscview.metrics.summary import measure
from fscview.panel.file import load_panel
from fscview.panel.model import Panel
from fscview.schemes.built_in import BUILT_IN
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver, solve
from fscview.stimuli.source import load_picture, open_source

_SIZE = 96, 64
_CHANGED = slice(8, 24), slice(8, 24)


def rehearsals() -> list[tuple[str, Callable[[], object]]]:
    """The slowest schemes come last in the table, and are started first."""
    return [
        *((name, partial(_scheme, name)) for name in reversed(BUILT_IN)),
        ("slow liquid crystal", _slow_panel),
        ("measured responses", _measured_response),
        ("live output", _live),
        ("video", _video),
    ]


def _picture(panel: Panel) -> Picture:
    return load_picture("sample:coffee", panel)


def _scheme(name: str) -> None:
    """A picture, and then the frames of a video."""
    panel = Panel.ideal(_SIZE, (4, 4))
    solver, picture = Solver(panel, Recipe(name)), _picture(panel)
    small_light(solver.solve(picture), panel)
    solver.solve_leds(picture)
    for changed in (None, _CHANGED, _CHANGED):
        picture[_CHANGED] /= 2
        solver.solve_changed(picture, changed)


def _slow_panel() -> None:
    panel = load_panel("ocb-5.6")
    picture = _picture(panel)
    for allow_for_lc in (False, True):
        measure(solve(picture, panel, "stencil-240", allow_for_lc=allow_for_lc), picture, panel)


def _measured_response() -> None:
    panel, response = Panel.ideal(_SIZE, (4, 4)), GreyToGrey.of(3, 5)
    picture = _picture(panel)
    for scheme in ("rgb", "lpd"):
        fidelity(solve(picture, panel, scheme), picture, panel, 240, response)


def _live() -> None:
    """A graphics card and a software renderer are sent frames in different forms."""
    panel = Panel.ideal(_SIZE, (4, 4))
    options = SceneOptions(background="sample:coffee", path="circle")
    for renderer in ("a card", "software"):
        pane = Solved(panel, Recipe("lpd"), open_scene(open_source("pattern:disc"), panel, options))
        screen = Screen(0, 1, "", _SIZE, (0, 0), 1, renderer, Refresh(240, 240, 0, True))
        with closing(Producer(plan_show([[pane]], screen, Style())[0][0])) as producer:
            producer.warm_up(lambda *_: None)


def _video() -> None:
    judge_scroll(_picture(Panel.ideal(_SIZE)), (100, 0))
    with TemporaryDirectory() as folder:
        path = Path(folder, "frames.y4m")
        noise = np.random.default_rng(0).integers(16, 235, (3, 64, 96), np.uint8)
        frames = (b"FRAME\n" + np.roll(noise, shift, 2).tobytes() for shift in (0, 2))
        path.write_bytes(b"YUV4MPEG2 W96 H64 F25:1 C444\n" + b"".join(frames))
        with closing(open_source(path)) as video:
            if onward := video.onward(_SIZE):
                onward(0.02)
