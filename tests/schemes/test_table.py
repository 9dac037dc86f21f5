"""What must hold for every scheme in the table."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skimage.color import deltaE_ciede2000, xyz2lab

from fscview import InputError, Panel, load_panel, load_picture, solve
from fscview.colour.spaces import SRGB_TO_XYZ
from fscview.compute import kernels
from fscview.optics.light import fused
from fscview.schemes.built_in import BUILT_IN
from fscview.schemes.families import fitted
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver

PANEL = Panel.ideal((96, 64), (8, 6))
EXACT = [name for name, scheme in BUILT_IN.items() if scheme.exact]
ZONED = [name for name, scheme in BUILT_IN.items() if scheme.zoned]
every_scheme = pytest.mark.parametrize("name", BUILT_IN)


@pytest.fixture(autouse=True, scope="module")
def short_fits():
    with pytest.MonkeyPatch.context() as patch:
        for fields, schedule in fitted._STILL.items():
            patch.setitem(fitted._STILL, fields, replace(schedule, steps=20))
        yield


def de00(one, other):
    return deltaE_ciede2000(*(xyz2lab(picture @ SRGB_TO_XYZ.T) for picture in (one, other)))


def assert_in_range(drive):
    for values in (drive.led, drive.lc):
        assert values.min() >= 0
        assert values.max() <= 1


@every_scheme
@settings(max_examples=8)
@given(
    size=st.tuples(st.integers(1, 40), st.integers(1, 40)),
    zones=st.tuples(st.integers(1, 12), st.integers(1, 12)),
    dimming=st.sampled_from([None, "fit", "average", "root", "imf", "dca", "scc"]),
    blur_mask=st.booleans(),
    seed=st.integers(0, 99),
)
def test_any_values_at_any_size_give_a_drive_in_range(name, size, zones, dimming, blur_mask, seed):
    rng = np.random.default_rng(seed)
    solver = Solver(Panel.ideal(size, zones), Recipe(name, dimming=dimming, blur_mask=blur_mask))
    for _ in range(2):
        target = rng.random((size[1], size[0], 3), np.float32)
        wild = rng.choice([np.nan, np.inf, -np.inf, -1, 7, 0, 1e-30], target.shape)
        target = np.where(rng.random(target.shape) < rng.random(), wild, target)
        drive = solver.solve(target)
        assert (drive.size, drive.zones) == (size, zones)
        assert drive.fields == len(solver.scheme.letters) * solver.scheme.repeats
        assert_in_range(drive)


@every_scheme
def test_black_stays_black_and_a_flat_colour_is_kept(name):
    black = np.zeros((64, 96, 3), np.float32)
    assert not fused(solve(black, PANEL, name), PANEL).any()
    for colour in ((1, 1, 1), (0.5, 0.3, 0.2), (0.02, 0.05, 0.04)):
        target = black + np.float32(colour)
        assert de00(fused(solve(target, PANEL, name), PANEL), target).mean() < 0.3


@pytest.mark.parametrize("name", EXACT)
def test_exact_schemes_are_exact(name):
    target = np.random.default_rng(1).random((64, 96, 3), np.float32) ** 3
    assert de00(fused(solve(target, PANEL, name), PANEL), target).max() < 0.01


@every_scheme
def test_neither_layout_nor_core_count_changes_the_result(name, monkeypatch):
    target = load_picture("sample:coffee", PANEL)
    kept = target.copy()
    monkeypatch.setattr(kernels, "_WORK_WORTH_A_THREAD", 1)
    drives = []
    for cores, picture in ((1, target), (5, np.ascontiguousarray(target)), (3, np.float64(target))):
        with kernels._Pool("test", cores) as pool, kernels._using(pool):
            drives.append(solve(picture, PANEL, name))
    for drive in drives[1:]:
        assert np.array_equal(drive.led, drives[0].led)
        assert np.array_equal(drive.lc, drives[0].lc)
    assert np.array_equal(target, kept)


@pytest.mark.parametrize("name", ZONED)
def test_a_held_picture_keeps_its_backlight(name):
    target, solver = load_picture("sample:chelsea", PANEL), Solver(PANEL, Recipe(name))
    first = solver.solve(target)
    for _ in range(3):
        assert np.array_equal(solver.solve(target).led, first.led)


@pytest.mark.parametrize("name", ZONED)
def test_leaving_the_lc_to_the_caller_keeps_the_leds(name):
    target, solver = load_picture("sample:chelsea", PANEL), Solver(PANEL, Recipe(name))
    assert np.array_equal(solver.solve_leds(target), solve(target, PANEL, name).led)


@pytest.mark.parametrize("preset", ["ocb-5.6", "ocb-32", "hdr-37", "mva-46", "dual-lcd", "dlp"])
def test_every_scheme_drives_every_preset(preset):
    panel = replace(load_panel(preset), size=(96, 64))
    target = load_picture("sample:coffee", panel)
    for name in BUILT_IN:
        assert_in_range(solve(target, panel, name))


def test_an_unknown_scheme_is_met_with_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'stencil-240'"):
        solve(np.zeros((64, 96, 3)), PANEL, "stencil240")
