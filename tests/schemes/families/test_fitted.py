from dataclasses import replace

import numpy as np
import pytest

from fscview import InputError, Panel, load_picture, measure, solve
from fscview.colour.difference import picture_to_lab
from fscview.colour.spaces import NTSC_XY, encode_srgb
from fscview.compute.arrays import as_planes
from fscview.eye.movement import Pursuit
from fscview.metrics.breakup import aligned_retina, relative_cbu
from fscview.metrics.fidelity import de00_map
from fscview.optics.light import fused, light
from fscview.panel.colour_model import ColourModel
from fscview.panel.lsf import SuperGaussian
from fscview.panel.model import spread_of
from fscview.panel.timing import LiquidCrystal, Timing
from fscview.schemes.maths import fit_descent, fit_penalties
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

    penalties = rng.uniform(-6, 6, (POINTS, 3, 1))
    passing = np.eye(3) + 0.3 * np.roll(np.eye(3), 1, 0) * rng.random((POINTS, 1, 1)) * slow
    passing[:, fields:] = passing[:, :, fields:] = 0
    terms = Terms(0.5, ridge_of(fields, 0.5), penalties, 0.4, passing if slow else None, 0.05)

    def loss(led):
        sample = Sample(np.arange(50, 120), np.arange(POINTS), vertical, direction)
        return loss_of(job, led, sample, terms)

    def value(led):
        parts = loss(led).parts.astype(float)
        return np.mean(parts[:, 0] + 0.5 * parts[:, 1] + (penalties * parts[:, 2:]).sum(axis=1))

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
        assert cbu[0] < 0.92 * cbu[1]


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
@pytest.mark.parametrize("colour", [(1, 1, 1), (1, 0.8, 0.02)])
def test_a_small_square_keeps_its_level_and_colour_across_a_dark_picture(scheme, colour, coffee):
    solver, ground, codes = Solver(PANEL, Recipe(scheme)), coffee / 10, []
    for step in range(14):
        frame, square = ground.copy(), np.s_[90 + 3 * step :, 100 + 9 * step :]
        frame[square][:10, :10] = colour
        seen = fused(solver.solve(frame), PANEL)[square][:10, :10]
        assert de00_map(seen, frame[square][:10, :10]).mean() < 3
        codes.append(255 * encode_srgb(seen[..., 0].mean()))
    assert min(codes) >= 245
    assert np.ptp(codes) <= 6


@both
def test_subtitles_are_white_from_the_frame_in_which_they_appear(scheme, coffee):
    solver, letters = Solver(PANEL, Recipe(scheme)), np.zeros((256, 384), bool)
    letters[215:228, 60:320] = np.arange(260) % 7 < 2
    solver.solve(coffee)
    for step in range(1, 4):
        frame = np.roll(coffee, 4 * step, 1)
        frame[letters] = 1
        assert de00_map(fused(solver.solve(frame), PANEL), frame)[letters].mean() < 3


@both
def test_a_star_of_one_pixel_keeps_its_light(scheme):
    solver = Solver(PANEL, Recipe(scheme))
    for step in range(5):
        sky = np.zeros((256, 384, 3), np.float32)
        sky[100, 50 + 11 * step] = 0.3, 0.4, 0.6
        assert de00_map(fused(solver.solve(sky), PANEL), sky).max() < 2


def test_charging_for_lightness_sharpens_a_pursued_picture(coffee, monkeypatch):
    def doubling():
        drive = solve(coffee, PANEL, "fitted-3")
        retina = aligned_retina(drive, PANEL, light(drive, PANEL), Pursuit((360, 0)))
        return (picture_to_lab(retina) - picture_to_lab(coffee))[:, 8:-8, 0].std()

    charged = doubling()
    monkeypatch.setitem(fit_penalties._LIGHTNESS, 3, 0)
    assert charged < 0.9 * doubling()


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
    monkeypatch.setattr(fit_descent, "_SUBSAMPLE_PX", 1000)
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


@both
@pytest.mark.parametrize("limit", [0.3, 0.6])
def test_flicker_is_held_to_its_limit_in_stills_and_across_a_cut(scheme, limit, coffee, caplog):
    solver = Solver(PANEL, Recipe(scheme, flicker_limit=limit))
    free = measure(solve(coffee, PANEL, scheme), coffee, PANEL)
    still = measure(solver.solve(coffee), coffee, PANEL)
    assert limit / 2 < still.local_flicker < limit + 0.02 < free.local_flicker
    assert still.mean_de00 < free.mean_de00 + 0.3
    for frame in (np.roll(coffee, 9, 1), load_picture("sample:rocket", PANEL)):
        assert measure(solver.solve(frame), frame, PANEL).local_flicker < limit + 0.03
    assert not caplog.text


def test_the_limit_follows_the_order_the_durations_and_the_slow_lc(coffee):
    panel = replace(PANEL, liquid_crystal=LiquidCrystal(4, 4), timing=Timing(led_ms=1.5))
    shown = {"order": "BAC", "field_shares": (2, 1, 3), "allow_for_lc": True}
    drive = solve(coffee, panel, "fitted-3", flicker_limit=0.5, **shown)
    assert 0.4 < measure(drive, coffee, panel).local_flicker < 0.52


def test_a_high_limit_is_met_and_one_that_the_plain_fit_meets_changes_nothing():
    chelsea = load_picture("sample:chelsea", PANEL)
    plain, loose, tight = (
        solve(chelsea, PANEL, "fitted-2", flicker_limit=each) for each in (None, 1.9, 1)
    )
    assert np.array_equal(plain.lc, loose.lc)
    assert 0.8 < measure(tight, chelsea, PANEL).local_flicker < 1.02


def test_a_limit_that_cannot_be_met_is_reported_with_what_was_reached(caplog):
    # One zone and two fields must give red to one and green to the other.
    panel, halves = Panel.ideal((192, 64), (1, 1)), np.zeros((64, 192, 3), np.float32)
    halves[:, :96, 0] = halves[:, 96:, 1] = 1
    reached = measure(solve(halves, panel, "fitted-2", flicker_limit=0.1), halves, panel)
    assert float(caplog.text.split()[-1].rstrip(".")) == pytest.approx(
        reached.local_flicker, abs=0.02
    )


@pytest.mark.parametrize("limit", [-0.1, 2.1, np.nan])
def test_a_limit_outside_0_to_2_is_refused(limit):
    with pytest.raises(InputError, match="flicker limit must be"):
        Recipe("fitted-2", flicker_limit=limit)
