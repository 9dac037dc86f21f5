from dataclasses import replace

import numpy as np
import pytest

from fscview import Drive, Panel, load_panel, solve
from fscview.metrics.panel_figures import gamut_share_of_ntsc
from fscview.optics.light import fused, light
from fscview.panel.timing import LiquidCrystal, Timing
from fscview.schemes.recipe import Recipe

ROWS, FIELD_MS, STEPS = 10, 4.0, 1000


def stepped(lc, crystal, timing):
    """The mean transmittance in each flash, by small steps of time until the cycle repeats."""
    fields, dt = len(lc), FIELD_MS / STEPS
    taus = np.array([crystal.rise_ms, crystal.fall_ms]) / np.log(9)
    goals = lc
    if crystal.overdrive:
        before = np.roll(lc, 1, axis=0)
        left = np.exp(-FIELD_MS / np.where(lc > before, *taus))
        goals = np.clip(before + (lc - before) / (1 - left), 0, 1)
    rows = np.arange(ROWS)
    written = np.round(rows * timing.line_us / 1000 / dt).astype(int)
    state, trace = np.zeros(lc.shape[1:]), np.empty((fields * STEPS, *lc.shape[1:]))
    for step in range(6 * fields * STEPS):
        field, phase = np.divmod(step - written, STEPS)
        goal = goals[field % fields, rows] * (phase < STEPS * (1 - crystal.black_share))[:, None]
        after = goal + (state - goal) * np.exp(-dt / np.where(goal > state, *taus))
        trace[step % len(trace)], state = (state + after) / 2, after
    out = np.zeros_like(lc)
    dark_ms = max(timing.blank_ms, crystal.black_share * FIELD_MS)
    leak = timing.block_leak
    for field, row in np.ndindex(fields, ROWS):
        for offset, share in ((-1, leak), (0, 1 - 2 * leak), (1, leak)):
            block = np.clip(row * timing.blocks // ROWS + offset, 0, timing.blocks - 1)
            off = (
                round(((field + 1) * FIELD_MS - dark_ms) / dt)
                + written[block * ROWS // timing.blocks]
            )
            lit = np.arange(off - round(timing.led_ms / dt), off) % len(trace)
            out[field, row] += share * trace[lit, row].mean(axis=0)
    return out


@pytest.mark.parametrize(
    ("crystal", "timing"),
    [
        (LiquidCrystal(1, 0.6), Timing(line_us=120, led_ms=0.6, blank_ms=1.2)),
        (LiquidCrystal(3, 20), Timing(line_us=360, led_ms=2)),
        (LiquidCrystal(16, 1), Timing(line_us=200, led_ms=4)),
        (LiquidCrystal(6, 4, overdrive=1), Timing(line_us=100, led_ms=0.4)),
        (LiquidCrystal(2, 3, black_share=0.25), Timing(line_us=200, led_ms=1)),
        (LiquidCrystal(2, 1), Timing(line_us=400, led_ms=2, blocks=5, block_leak=0.1)),
    ],
)
def test_the_closed_form_matches_a_time_stepped_simulation(crystal, timing):
    lc = np.random.default_rng(0).random((4, ROWS, 24))
    lc[..., :8] = lc[..., :8].round()
    panel = Panel((24, ROWS), (1, 1), liquid_crystal=crystal, timing=timing)
    drive = Drive(np.ones((4, 1, 1, 3)), lc, field_rate_hz=1000 / FIELD_MS)
    assert np.abs(light(drive, panel)[..., 0] - stepped(lc, crystal, timing)).max() < 1e-4


def test_the_gamut_of_an_mva_panel_falls_as_the_field_rate_rises():
    panel = load_panel("mva-46")
    shares = [gamut_share_of_ntsc(panel, Recipe(field_rate_hz=hz)) for hz in range(120, 361, 30)]
    assert (np.diff(shares) < -0.01).all()
    assert shares[-1] < shares[0] / 2


def stray_light_by_row(panel):
    """How much green and blue a red screen shows, beside its red."""
    red = np.tile(np.float32([1, 0, 0]), (panel.size[1], panel.size[0], 1))
    seen = fused(solve(red, panel, "rgb", field_rate_hz=180), panel)[:, 0]
    return np.abs(seen[:, 1:]).sum(axis=1) / seen[:, 0]


def test_a_global_flash_tints_late_rows_and_a_scanning_backlight_cures_it():
    panel = load_panel("mva-46", size=(4, 1080), zones=(1, 1))
    flashed = stray_light_by_row(panel)
    scanned = stray_light_by_row(replace(panel, timing=replace(panel.timing, blocks=10)))
    assert flashed[-1] > 2 * flashed[0]
    assert np.ptp(scanned) < np.ptp(flashed) / 5


@pytest.mark.parametrize("remedy", [{"overdrive": 1}, {"black_share": 0.3}])
def test_overdrive_and_black_insertion_purify_a_colour(remedy):
    crystal = LiquidCrystal(2, 6)
    panel = Panel((1, 1), (1, 1), liquid_crystal=crystal, timing=Timing(led_ms=0.5))
    target = np.float32([[[0.5, 0.1, 0.1]]])
    plain, cured = (
        fused(solve(target, each, "rgb"), each)[0, 0]
        for each in (panel, replace(panel, liquid_crystal=replace(crystal, **remedy)))
    )
    assert abs(cured[1] / cured[0] - 0.2) < abs(plain[1] / plain[0] - 0.2)


def test_light_leaking_between_blocks_tints_red_toward_yellow_and_magenta():
    timing = Timing(line_us=1000 / 180 * 100, led_duty=1, blocks=10, block_leak=0.1)
    panel = Panel((1, 10), (1, 1), timing=timing)
    red = np.tile(np.float32([1, 0, 0]), (10, 1, 1))
    # A neighbour's flash overlaps the other field's data for a tenth of its length.
    assert fused(solve(red, panel), panel)[5, 0] == pytest.approx([0.98, 0.01, 0.01], abs=1e-5)
