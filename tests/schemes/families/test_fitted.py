from dataclasses import replace

import numpy as np
import pytest

from fscview import Panel, load_picture, measure, solve
from fscview.colour.spaces import NTSC_XY
from fscview.compute.arrays import as_planes
from fscview.metrics.breakup import relative_cbu
from fscview.panel.colour_model import ColourModel
from fscview.panel.lsf import SuperGaussian
from fscview.panel.model import spread_of
from fscview.schemes.maths.fit_loss import POINTS, Sample, loss_of
from fscview.schemes.recipe import Job, Recipe
from fscview.schemes.solver import Solver

PANEL = Panel.ideal((384, 256), (16, 12))
RIVALS = {"fitted-2": "stencil-lpd", "fitted-3": "stencil-180"}
both = pytest.mark.parametrize("scheme", RIVALS)


@pytest.fixture(scope="module")
def coffee():
    return load_picture("sample:coffee", PANEL)


@pytest.mark.parametrize(("vertical", "direction"), [(False, 1), (False, -1), (True, 1)])
@pytest.mark.parametrize("fields", [2, 3])
def test_the_gradient_matches_finite_differences(fields, vertical, direction):
    panel = Panel.ideal((POINTS, POINTS), (4, 3))
    job = Job(as_planes(load_picture("sample:coffee", panel)), panel, spread_of(panel), Recipe())
    rng = np.random.default_rng(fields)
    tints = np.float32([[1, 0.3, 0.1], [0.3, 0.8, 0.4], [0.1, 0.2, 0.9]])[:fields, None, None]
    led = np.float32(tints * rng.uniform(0.3, 0.9, (fields, 3, 4, 3)))

    def loss(led):
        sample = Sample(np.arange(32, 160), np.arange(POINTS), vertical, direction)
        return loss_of(job, led, sample, 0.5, np.array([-4.0, 1, 6]))

    differences = np.empty(led.shape)
    for index in np.ndindex(led.shape):
        step = np.zeros_like(led)
        step[index] = 1e-3
        differences[index] = (loss(led + step).value - loss(led - step).value) / 2e-3
    assert np.linalg.norm(loss(led).gradient - differences) < 0.01 * np.linalg.norm(differences)


@both
def test_it_beats_the_published_scheme_whichever_way_the_eye_moves(scheme, coffee):
    ours, rival = (solve(coffee, PANEL, name) for name in (scheme, RIVALS[scheme]))
    assert measure(ours, coffee, PANEL).mean_de00 < 0.8 * measure(rival, coffee, PANEL).mean_de00
    for velocity in [(720, 0), (-720, 0), (0, 720), (360, 0), (1440, 0)]:
        cbu = [relative_cbu(drive, coffee, PANEL, velocity) for drive in (ours, rival)]
        assert cbu[0] < 0.9 * cbu[1]


@both
def test_the_weight_trades_colour_for_breakup(scheme, coffee):
    low, high = (
        measure(solve(coffee, PANEL, scheme, breakup_weight=weight), coffee, PANEL)
        for weight in (0, 2)
    )
    assert low.mean_de00 < high.mean_de00
    assert low.relative_cbu > high.relative_cbu


@both
def test_it_solves_for_the_panels_own_spread_and_primaries(scheme, coffee):
    panel = replace(PANEL, lsf=SuperGaussian(), colour=ColourModel.from_primaries(NTSC_XY))
    own, ideal = (measure(solve(coffee, used, scheme), coffee, panel) for used in (panel, PANEL))
    rival = measure(solve(coffee, panel, RIVALS[scheme]), coffee, panel)
    assert own.mean_de00 < min(ideal.mean_de00 / 2, rival.mean_de00)


@both
def test_noise_does_not_move_the_backlight(scheme, coffee):
    solver, rng = Solver(PANEL, Recipe(scheme)), np.random.default_rng(0)
    leds = [solver.solve(coffee * rng.normal(1, 0.02, coffee.shape)).led for _ in range(4)]
    assert np.ptp(leds, axis=0).max() == 0


@both
def test_a_change_in_one_corner_leaves_the_far_zones_alone(scheme, coffee):
    solver, changed = Solver(PANEL, Recipe(scheme)), coffee.copy()
    changed[:50, :50] = (0, 0.2, 0.9)
    before, after = solver.solve(coffee).led, solver.solve(changed).led
    assert np.array_equal(before[:, :, 5:], after[:, :, 5:])
    assert not np.allclose(before[:, :2, :2], after[:, :2, :2], atol=0.1)


@both
def test_a_pan_moves_the_backlight_gently_and_keeps_its_quality(scheme, coffee):
    solver, frames = Solver(PANEL, Recipe(scheme)), [np.roll(coffee, x, 1) for x in range(12)]
    drives = [solver.solve(frame) for frame in frames]
    assert np.abs(np.diff([drive.led for drive in drives], axis=0)).mean() < 0.015
    moving, still = (
        measure(drive, frames[-1], PANEL)
        for drive in (drives[-1], solve(frames[-1], PANEL, scheme))
    )
    assert moving.mean_de00 < 1.1 * still.mean_de00 + 0.05
    assert moving.relative_cbu < still.relative_cbu + 0.05


@both
def test_the_first_frame_after_a_cut_already_beats_the_published_scheme(scheme, coffee):
    solver = Solver(PANEL, Recipe(scheme))
    solver.solve(load_picture("sample:rocket", PANEL))
    ours = measure(solver.solve(coffee), coffee, PANEL)
    rival = measure(solve(coffee, PANEL, RIVALS[scheme]), coffee, PANEL)
    assert ours.mean_de00 < rival.mean_de00
    assert ours.relative_cbu < rival.relative_cbu
