"""The published schemes with a zoned backlight, against their definitions."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from fscview import Panel, load_picture, measure, solve
from fscview.colour.spaces import SRGB_TO_XYZ, xyz_to_uv
from fscview.optics.light import fused
from fscview.panel.lsf import Gaussian
from fscview.panel.spread import Mix
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver

PANEL = Panel.ideal((96, 64), (8, 4))
ONE_ZONE = Panel.ideal((12, 8), (1, 1))


@pytest.fixture(scope="module")
def photograph():
    return np.maximum(load_picture("sample:chelsea", PANEL), 0.01)


def by_zone(values):
    return values.reshape(4, 16, 8, 12, -1).swapaxes(1, 2).reshape(4, 8, 192, -1)


def forward(target):
    led = by_zone(target).max(axis=2)
    return led, np.clip(target / PANEL.spread(led), 0, 1)


def mixtures(*colours):
    """One zone's pixels: the colours themselves, then mixes of them."""
    amounts = np.random.default_rng(0).dirichlet([1] * len(colours), 96)
    amounts[: len(colours)] = np.eye(len(colours))
    return np.float32(amounts @ colours).reshape(8, 12, 3)


def uv(colours):
    return xyz_to_uv(np.reshape(colours, (-1, 3)) @ SRGB_TO_XYZ.T)


def test_stencil_240_is_its_formula(photograph):
    (led, needed), drive = forward(photograph), solve(photograph, PANEL, "stencil-240")
    shared = needed.min(axis=2)
    assert np.allclose(drive.led, [led, *(led * primary for primary in np.eye(3))])
    assert np.allclose(drive.lc, [shared, *(np.moveaxis(needed, 2, 0) - shared)], atol=1e-5)


def test_stencil_180_carries_green_and_a_low_percentile_of_the_rest(photograph):
    (led, needed), drive = forward(photograph), solve(photograph, PANEL, "stencil-180")
    assert np.allclose(drive.lc[0], needed[..., 1], atol=1e-5)
    assert np.allclose(drive.led[0, ..., 1], led[..., 1])
    tenth = np.percentile(by_zone(np.minimum(photograph / needed[..., 1:2], 1)), 10, axis=2)
    assert np.allclose(drive.led[0, ..., ::2], tenth[..., ::2], atol=0.02)
    assert drive.led[1:].any(axis=(1, 2)).tolist() == [[True, False, False], [False, False, True]]


def test_two_field_fits_both_fields_blue_at_once(photograph):
    (led, needed), drive = forward(photograph), solve(photograph, PANEL, "two-field")
    assert np.allclose(drive.lc, np.moveaxis(needed[..., :2], 2, 0), atol=1e-5)
    assert np.allclose(drive.led[..., :2], led[..., :2] * np.eye(2)[:, None, None])
    basis = PANEL.spread(np.eye(32).reshape(32, 4, 8, 1).repeat(3, axis=3))[..., 0].reshape(32, -1)
    blue = photograph[..., 2].ravel()
    slope = (blue + 0.02) ** (-2 / 3)
    light = np.concatenate([basis * lc.ravel() * slope for lc in drive.lc]).T
    best = lsq_linear(light, blue * slope, (0, 1), method="bvls")
    ours = light @ drive.led[..., 2].ravel() - blue * slope
    assert np.linalg.norm(ours) < 1.1 * np.linalg.norm(best.fun)


@pytest.mark.parametrize("scheme", ["two-field", "two-field-global", "two-field-local"])
def test_two_field_shows_white_as_magenta_and_cyan(scheme):
    drive = solve(np.ones((64, 96, 3), np.float32), PANEL, scheme)
    assert np.allclose(drive.led, np.array([[1, 0, 0.5], [0, 1, 0.5]])[:, None, None], atol=0.01)


class MixedGaussian:
    """The ideal spread in the form of a measured one, whose blue LEDs are twice as bright."""

    def spread(self, size, zones):
        zone = np.arange(zones[0] * zones[1], dtype=np.int32).reshape(*zones[::-1], 1)
        weights = np.tile(np.float32([1, 1, 2]), (*zone.shape, 1))
        return replace(Gaussian().spread(size, zones), mix=Mix(zone, weights), flat=False)


@pytest.mark.parametrize("dimming", ["max", "fit"])
def test_two_field_follows_each_primarys_own_measured_spread(photograph, dimming):
    plain, mixed = (
        solve(photograph / 2, panel, "two-field", dimming=dimming).led
        for panel in (PANEL, replace(PANEL, lsf=MixedGaussian()))
    )
    assert np.allclose(mixed * (1, 1, 2), plain, atol=2e-3)


def test_two_field_variants_share_the_weakest_primary():
    noise = np.random.default_rng(0).uniform(0.5, 1, (64, 96, 3))
    target = noise * np.where(np.arange(96)[:, None] < 48, (0.05, 0.8, 0.9), (0.5, 0.1, 0.9))

    def unshared(scheme, column):
        lit = solve(target, PANEL, scheme).led[:, :, column].sum(axis=1) > 0
        return set(np.flatnonzero(lit[0] != lit[1]))

    assert unshared("two-field", 0) >= {0, 1}
    assert unshared("two-field-global", 7) >= {1, 2}
    assert unshared("two-field-local", 0) >= {1, 2}
    assert unshared("two-field-local", 7) >= {0, 2}
    far_from_the_join = np.r_[:16, 80:96]
    errors = {
        scheme: np.abs(fused(solve(target, PANEL, scheme), PANEL) - target)[
            :, far_from_the_join
        ].mean()
        for scheme in ("two-field", "two-field-global", "two-field-local")
    }
    assert errors["two-field-local"] < errors["two-field-global"] < errors["two-field"]


def test_two_field_global_holds_through_a_near_tie_but_follows_a_cut():
    solver = Solver(ONE_ZONE, Recipe("two-field-global"))
    colours = [(0.2, 0.21, 0.9), (0.21, 0.2, 0.9), (0.2, 0.21, 0.9), (0.8, 0.2, 0.9)]
    drives = [solver.solve(np.full((8, 12, 3), colour)) for colour in colours]
    assert [drive.led[0, 0, 0].argmax() for drive in drives] == [2, 2, 2, 0]


def test_lpd_shrinks_the_triangle_until_each_side_meets_a_pixel():
    target = mixtures((0.6, 0.3, 0.2), (0.3, 0.5, 0.3), (0.2, 0.3, 0.6), (0.5, 0.5, 0.5))
    drive = solve(target, ONE_ZONE, "lpd")
    corners = np.c_[uv(drive.led), np.ones(3)]
    inside = np.linalg.solve(corners.T, np.c_[uv(target), np.ones(96)].T)
    assert inside.min(axis=1) == pytest.approx(0, abs=2e-3)
    assert np.allclose(fused(drive, ONE_ZONE), target, atol=2e-3)


@pytest.mark.parametrize(
    "ends",
    [
        [(0.8, 0.3, 0.1), (0.1, 0.4, 0.5)],
        [(1, 0, 0), (0, 0, 1)],
        # These two have the same u′, so their line is vertical.
        np.linalg.solve(SRGB_TO_XYZ, [[0.2455, 0.36], [0.3, 0.3], [0.0548, 0.78]]).T,
    ],
)
def test_stencil_lpd_is_exact_for_mixes_of_two_colours(ends):
    target = mixtures(*ends)
    drive = solve(target, ONE_ZONE, "stencil-lpd")
    assert np.allclose(np.sort(uv(drive.led), axis=0), np.sort(uv(ends), axis=0), atol=2e-3)
    assert np.allclose(fused(drive, ONE_ZONE), target, atol=2e-3)


def test_stencil_lpd_does_not_swap_fields_as_its_line_wobbles():
    solver, firsts = Solver(ONE_ZONE, Recipe("stencil-lpd")), []
    grey = uv([1, 1, 1])[0]
    # The lines lie either side of the direction where neither end is the warmer.
    for angle in np.radians([-33, -41, -33, -41]):
        u, v = (grey + 0.03 * np.outer([1, -1], [np.cos(angle), np.sin(angle)])).T
        xyz = 0.3 * np.stack([9 * u, 4 * v, 12 - 3 * u - 20 * v]) / (4 * v)
        firsts.append(uv(solver.solve(mixtures(*np.linalg.solve(SRGB_TO_XYZ, xyz).T)).led[0]))
    assert np.ptp(firsts, axis=0).max() < 0.01


@pytest.mark.parametrize("scheme", ["lpd", "stencil-lpd"])
def test_black_zones_do_not_wash_out_a_coloured_block(scheme):
    target = np.zeros((64, 96, 3), np.float32)
    target[16:48, 24:60] = (0.6, 0, 0)
    assert measure(solve(target, PANEL, scheme), target, PANEL).pdr == 0


def test_the_blur_masks_error_shows(photograph):
    errors = [
        measure(solve(photograph, PANEL, "colour-filter", blur_mask=mask), photograph, PANEL)
        for mask in (False, True)
    ]
    assert 2 * errors[0].mean_de00 < errors[1].mean_de00 < 2
