from dataclasses import replace

import numpy as np
import pytest

from fscview import Panel, load_picture, measure, solve
from fscview.colour.spaces import NTSC_XY
from fscview.compute.arrays import as_planes
from fscview.metrics.breakup import relative_cbu
from fscview.metrics.fidelity import de00_map
from fscview.optics.light import fused
from fscview.panel.colour_model import ColourModel
from fscview.panel.lsf import SuperGaussian
from fscview.panel.model import spread_of
from fscview.schemes.maths import fit_descent
from fscview.schemes.maths.fit_loss import POINTS, Sample, Terms, loss_of, ridge_of
from fscview.schemes.recipe import Job, Recipe
from fscview.schemes.solver import Solver

PANEL = Panel.ideal((384, 256), (16, 12))
RIVALS = {"fitted-2": "stencil-lpd", "fitted-3": "stencil-180"}
both = pytest.mark.parametrize("scheme", RIVALS)


@pytest.fixture(scope="module")
def coffee():
    return load_picture("sample:coffee", PANEL)


@pytest.mark.parametrize(
    ("vertical", "direction", "slow"), [(False, 1, False), (False, -1, True), (True, 1, True)]
)
@pytest.mark.parametrize("fields", [2, 3])
def test_the_gradient_matches_finite_differences(fields, vertical, direction, slow):
    panel = Panel.ideal((POINTS, POINTS), (4, 3))
    job = Job(as_planes(load_picture("sample:coffee", panel)), panel, spread_of(panel), Recipe())
    rng = np.random.default_rng(fields)
    tints = np.float32([[1, 0.3, 0.1], [0.3, 0.8, 0.4], [0.1, 0.2, 0.9]])[:fields, None, None]
    led = np.float32(tints * rng.uniform(0.3, 0.9, (fields, 3, 4, 3)))

    prices = rng.uniform(-6, 6, (POINTS, 3, 1))
    passing = np.eye(3) + 0.3 * np.roll(np.eye(3), 1, 0) * rng.random((POINTS, 1, 1)) * slow
    passing[:, fields:] = passing[:, :, fields:] = 0
    terms = Terms(0.5, ridge_of(fields, 0.5), prices, 0.4, passing if slow else None)

    def loss(led):
        sample = Sample(np.arange(50, 120), np.arange(POINTS), vertical, direction)
        return loss_of(job, led, sample, terms)

    def value(led):
        parts = loss(led).parts.astype(float)
        return np.mean(parts[:, 0] + 0.5 * parts[:, 1] + (prices * parts[:, 2:]).sum(axis=1))

    differences = np.empty(led.shape)
    for index in np.ndindex(led.shape):
        step = np.zeros_like(led)
        step[index] = 1e-3
        differences[index] = (value(led + step) - value(led - step)) / 2e-3
    assert np.linalg.norm(loss(led).gradient - differences) < 0.01 * np.linalg.norm(differences)


@pytest.mark.parametrize(
    ("size", "zones", "turned"),
    [((384, 256), (32, 24), False), ((480, 270), (24, 24), False), ((480, 270), (32, 24), True)],
)
def test_two_fields_leave_no_seam_along_a_band_of_one_colour(size, zones, turned):
    panel = Panel.ideal(size, zones)
    ramps = load_picture("pattern:ramps", panel)
    ramps = ramps[::-1] if turned else ramps
    assert de00_map(fused(solve(ramps, panel, "fitted-2"), panel), ramps).max() < 5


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


@both
def test_a_large_video_frame_is_fitted_as_well_as_from_every_pixel(scheme, monkeypatch):
    panel = Panel.ideal((770, 514), (8, 6))
    # Alternate rows of two colours, which an even sample of rows would take for one.
    frames = [load_picture(f"sample:{name}", panel).copy() for name in ("rocket", "coffee")]
    frames[1][:200:2, :, 0] /= 4
    solver = Solver(panel, Recipe(scheme))
    solver.solve(frames[0])
    quick = measure(solver.fork().solve(frames[1]), frames[1], panel)
    monkeypatch.setattr(fit_descent, "_GLANCE_PX", 1000)
    thorough = measure(solver.solve(frames[1]), frames[1], panel)
    assert quick != thorough
    assert quick.mean_de00 < 1.05 * thorough.mean_de00 + 0.05
    assert quick.relative_cbu < thorough.relative_cbu + 0.03


def test_a_frame_can_be_drawn_toward_earlier_leds(coffee):
    solver, moved = Solver(PANEL, Recipe("fitted-3", order="BCA")), np.roll(coffee, 40, 1)
    first = solver.solve_distinct(coffee).led
    free = solver.fork().solve_distinct(moved).led
    halfway = solver.solve_distinct(moved, toward=(first, 0.5)).led
    assert np.sqrt(halfway) == pytest.approx((np.sqrt(first) + np.sqrt(free)) / 2, abs=1e-6)
