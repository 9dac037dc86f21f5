"""Whatever short cut a moving picture takes, the screen shows each frame's Drive."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import uniform_filter

import fscview
from fscview.colour.spaces import decode_srgb
from fscview.export.images import to_srgb8
from fscview.live.messages import Overlay
from fscview.live.pane import Solved
from fscview.optics.light import fused, light
from fscview.panel.timing import LiquidCrystal, Timing
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.stimuli.motion import Motion
from fscview.stimuli.scene import Held, Scene
from fscview.stimuli.source import open_source
from tests.gl.window import GPU, SOFTWARE, Window

SIZE = (96, 64)
IDEAL = fscview.Panel.ideal(SIZE, (6, 4))
FRAMES = 2


def played(scheme, renderer, panel=IDEAL, step=(7, -3), mark="none", video=False, **settings):
    """The window, at 60 frames a second, and the Drive of its last frame."""
    source = Held(fscview.load_picture("sample:coffee", panel), video)
    motion = Motion((60 * step[0], 60 * step[1]), mark)
    compensate = settings.pop("compensate", False)
    recipe = Recipe(scheme, **settings)
    fields = Solver(panel, recipe).cycle(source.held).fields_per_frame
    recipe = replace(recipe, field_rate_hz=60 * fields)
    pane = Solved(panel, recipe, Scene(source, panel.size, motion), compensate)
    window = Window([pane], renderer=renderer, frames=FRAMES, hz=60 * fields)
    if compensate:
        recipe = replace(recipe, compensate_px_per_s=motion.velocity_px_per_s)
    solver = Solver(panel, recipe)
    marked = Scene(source, panel.size, Motion(mark=mark)).picture(0)
    for frame in range(FRAMES + 1):
        window.go_to(frame)
        drive = solver.solve_distinct(np.roll(marked, frame * np.array(step), (1, 0)))
    return window, drive


def form_of(window):
    return "slide" if window.feeds[0].slides else window.feeds[0].form.name


def assert_shows(window, drive, panel=IDEAL):
    """Eight bits step by up to 0.009, so on the screen 0.002 holds for a small square's mean."""
    from fscview.gl.fields import GlView
    from fscview.gl.textures import Target

    for field, wanted in enumerate(light(drive, panel)):
        shown = window.show(field)
        assert np.abs(shown - to_srgb8(wanted)).max() <= 1
        if wanted.min() >= 0:
            error = decode_srgb(shown / 255) - np.minimum(wanted, 1)
            assert np.abs(uniform_filter(error, (8, 8, 1))[4:-4, 4:-4]).max() < 0.002
        if form_of(window) in ("picture", "picture parts", "lc"):
            unrounded = Target(panel.size)
            unrounded.select()
            window.stage._panes[0]._renderer.draw(field, GlView.LINEAR)
            assert np.abs(unrounded.read() - wanted).max() < 0.002


@pytest.mark.parametrize(
    ("scheme", "renderer", "options", "form"),
    [
        ("rgbw-min", SOFTWARE, {"dimming": "root"}, "slide"),
        ("cfa4", GPU, {"compensate": True, "mark": "follow", "step": (-8, 20)}, "slide"),
        ("2f2cf", GPU, {"step": (0, 70), "order": "21"}, "slide"),
        ("rgb", SOFTWARE, {"video": True}, "codes"),
        ("rgb", GPU, {"video": True}, "lc"),
        ("stencil-240", SOFTWARE, {"step": (8, 0)}, "codes"),
        ("fitted-2", SOFTWARE, {"compensate": True, "step": (6, 2)}, "codes"),
        ("stencil-240", GPU, {"step": (-8, 0), "mark": "follow"}, "picture"),
        ("stencil-180", GPU, {"dimming": "average"}, "picture"),
        ("colour-filter", GPU, {"dimming": "fit"}, "picture"),
        ("two-field", GPU, {"dimming": "scc", "zone_code": "direct"}, "picture"),
        ("fitted-2", GPU, {}, "picture"),
        ("fitted-3", GPU, {}, "picture"),
        ("fitted-2", GPU, {"breakup_weight": 0}, "lc"),
        ("stencil-240", GPU, {"blur_mask": True}, "lc"),
        ("stencil-240", GPU, {"compensate": True, "step": (8, 4)}, "lc"),
        ("fitted-2", GPU, {"flicker_limit": 0.6}, "lc"),
        ("lpd", GPU, {}, "lc"),
    ],
)
def test_a_moving_picture_shows_its_drive(scheme, renderer, options, form):
    window, drive = played(scheme, renderer, **options)
    assert form_of(window) == form
    assert_shows(window, drive)


@pytest.mark.parametrize(
    ("preset", "scheme", "renderer", "step"),
    [
        ("ocb-5.6", "rgbw-min", GPU, (7, 0)),
        ("ocb-5.6", "rgbw-min", GPU, (0, 7)),
        ("ocb-32", "stencil-240", SOFTWARE, (7, -3)),
        ("ocb-32", "stencil-240", GPU, (7, -3)),
        ("dual-lcd", "rgb", GPU, (7, -3)),
    ],
)
def test_a_real_panels_scan_and_spread_stay_put(preset, scheme, renderer, step):
    panel = fscview.load_panel(preset, size=SIZE)
    assert_shows(*played(scheme, renderer, panel, step), panel)


@pytest.mark.parametrize(
    ("scheme", "renderer", "form"),
    [("R G B G", GPU, "lc"), ("stencil-240", GPU, "lc"), ("rgb", SOFTWARE, "codes")],
)
def test_allowing_for_a_slow_lc_takes_the_long_way(scheme, renderer, form):
    panel = replace(IDEAL, liquid_crystal=LiquidCrystal(5, 5), timing=Timing(line_us=30, led_ms=2))
    window, drive = played(scheme, renderer, panel, (7, 0), allow_for_lc=True)
    assert form_of(window) == form
    assert_shows(window, drive, panel)


def test_the_shader_shares_a_large_pictures_weights_between_rows_as_the_fit_does():
    panel = fscview.Panel.ideal((400, 386), (6, 4))
    window, drive = played("fitted-2", GPU, panel)
    assert window.feeds[0].form.rule.sharing > 1
    assert_shows(window, drive, panel)


@pytest.mark.parametrize(("scheme", "renderer"), [("stencil-240", GPU), ("lpd", SOFTWARE)])
def test_no_shader_is_first_used_after_the_start(monkeypatch, scheme, renderer):
    from fscview.gl.programs import Program

    used, draw = set(), Program.draw
    monkeypatch.setattr(Program, "draw", lambda *given: used.add(given[0]) or draw(*given))
    scene = Scene(open_source("sample:coffee"), SIZE, Motion((400, 0)))
    label = Overlay(np.zeros((2, 2, 4), np.uint8))
    pane = Solved(IDEAL, Recipe(scheme), scene)
    window = Window([pane], renderer=renderer, frames=1, overlays=(label,))
    warmed = set(used)
    window.go_to(1)
    window.show(1)
    window.stage.fuse(label)
    window.stage.rest()
    assert used == warmed


def test_the_shader_solves_a_panel_of_one_zone():
    panel = fscview.Panel.ideal(SIZE, (1, 1))
    assert_shows(*played("stencil-240", GPU, panel), panel)


@pytest.mark.parametrize(
    ("scheme", "renderer"), [("rgb", GPU), ("stencil-240", GPU), ("stencil-240", SOFTWARE)]
)
def test_a_pause_shows_the_fused_picture_where_it_had_got_to(scheme, renderer):
    window, drive = played(scheme, renderer)
    for _ in range(2):
        window.stage.fuse()
    window.stage.rest()
    assert np.abs(window.target.read().astype(int) - to_srgb8(fused(drive, IDEAL))).max() <= 2
    assert_shows(window, drive)
