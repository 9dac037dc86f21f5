"""A target's frames send only what changed, and the screen must still show each whole Drive."""

import math
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import fscview
from fscview.colour.spaces import decode_srgb
from fscview.export.images import to_srgb8
from fscview.jobs.scene import SceneOptions, open_scene
from fscview.live.pane import Solved
from fscview.live.producer import Producer
from fscview.live.ring import Ring
from fscview.optics.light import fused
from fscview.panel.monitor_file import load_monitor
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.stimuli.source import open_source
from tests.gl.test_moving import assert_shows
from tests.gl.window import GPU, SOFTWARE, Window, frames_of, producers_of

PANEL = fscview.Panel.ideal((160, 96), (32, 24))


def disc(**options):
    options = {"background": "sample:coffee", "width_px": 12, "path": "circle"} | options
    return open_scene(open_source("pattern:disc"), PANEL, SceneOptions(**options))


@pytest.mark.parametrize("renderer", [GPU, SOFTWARE])
@pytest.mark.parametrize(
    ("scheme", "compensate"), [("rgbw-min", False), ("stencil-240", False), ("cfa4", True)]
)
def test_parts_add_up_to_the_drive_though_frames_go_undrawn(renderer, scheme, compensate):
    scene, recipe = disc(speed=200), Recipe(scheme)
    window = Window([Solved(PANEL, recipe, scene, compensate)], renderer=renderer, frames=6, hz=240)
    for frame in range(1, 7):
        window.go_to(frame)
    assert window._frames[0][6][0].pixels.shape[-1] < PANEL.size[0] / 2
    onward = scene.onward(6 / 60) if compensate else None
    assert_shows(window, Solver(PANEL, recipe).solve_distinct(scene.picture(6 / 60), onward), PANEL)


def test_a_circle_is_followed_by_thirds_of_a_pixel():
    pane = Solved(PANEL, Recipe("rgb"), disc(background=None, speed=20))
    window, radius = Window([pane], renderer=SOFTWARE, frames=8), (96 - 12) / 2
    for frame in range(9):
        window.go_to(frame)
        light = decode_srgb(window.show(1)[..., 1] / 255)
        y, x = ((np.indices(light.shape) + 0.5) * light).sum(axis=(1, 2)) / light.sum()
        angle = frame / 3 / radius
        closed_form = 80 + radius * math.sin(angle), 48 - radius * math.cos(angle)
        assert (x, y) == pytest.approx(closed_form, abs=0.02)


def test_a_fused_pane_shows_what_a_still_eye_sees_of_its_scheme():
    scene = disc(speed=200)
    window = Window([Solved(PANEL, Recipe("stencil-240"), scene, fused=True)], frames=3, hz=240)
    for frame in range(4):
        window.go_to(frame)
    seen = fused(fscview.solve(scene.picture(3 / 60), PANEL, "stencil-240"), PANEL)
    assert np.abs(window.show(0) - to_srgb8(seen)).max() <= 1


@pytest.mark.parametrize("scheme", ["rgb", "stencil-240"])
def test_a_slow_monitor_gets_the_same_corrected_fields_from_the_cpu_and_the_shaders(scheme):
    pane, monitor = Solved(PANEL, Recipe(scheme), disc(speed=200)), load_monitor(None, "2,5")

    def shown(renderer, **style):
        window = Window([pane], renderer=renderer, frames=4, hz=240, **style)
        for frame in range(5):
            window.go_to(frame)
        return np.array([window.show(field) for field in range(3)])

    by_shaders = shown(GPU, monitor=monitor)
    assert np.abs(by_shaders - shown(SOFTWARE, monitor=monitor)).max() <= 2
    assert np.abs(by_shaders - shown(GPU)).mean() > 2


@pytest.mark.parametrize("renderer", [GPU, SOFTWARE])
def test_a_steered_target_leaves_no_trace_of_the_frames_that_were_solved_ahead(renderer):
    pane = Solved(PANEL, Recipe("stencil-240"), disc(speed=200))
    window = Window([pane], renderer=renderer, frames=2, hz=240)
    (before,) = producers_of([pane], 240, renderer)
    with closing(before), closing(Ring(before.feed.ring)) as ring:
        while before._solve_next():
            pass
        for frame in range(3):
            window.go_to(frame)
            list(ring.take(frame))
        scene = pane.scene.fork()
        scene.steer(3 / 60, speed=-300)
        after = Producer(
            replace(before.plan, pane=replace(pane, scene=scene)), 3 / 60, before=before
        )
    window.stage.use([after.feed])
    for frame, (slot,) in enumerate(frames_of(after, 2)):
        assert renderer == GPU or slot.pixels.shape[-1] < PANEL.size[0]
        window.stage.upload(0, slot)
        window.stage.advance(0, frame)
    assert_shows(window, fscview.solve(scene.picture(4 / 60), PANEL, "stencil-240"), PANEL)


@pytest.mark.parametrize("path", ["circle", "scroll"])
def test_the_shader_follows_a_fit_from_the_parts_of_the_picture_that_changed(path):
    scene, solver = disc(speed=200, path=path), Solver(PANEL, Recipe("fitted-2"))
    window = Window([Solved(PANEL, solver.recipe, scene)], frames=3, hz=120)
    for frame in range(4):
        window.go_to(frame)
        drive = solver.solve_distinct(scene.picture(frame / 60))
    assert_shows(window, drive, PANEL)
