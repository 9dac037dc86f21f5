from dataclasses import replace

import numpy as np
import pytest

from fscview import Drive, Panel, load_panel, solve
from fscview.metrics.panel_figures import gamut_share_of_ntsc
from fscview.optics.light import fused, light
from fscview.panel.timing import LiquidCrystal, Timing
from fscview.schemes.recipe import Recipe

ROWS, FIELD_MS, STEPS = 10, 4.0, 400
DT = FIELD_MS / STEPS


def stepped(lc, crystal, timing, shares):
    """The mean transmittance in each block's flash, by small steps until the cycle repeats."""
    fields, rows = len(lc), np.arange(ROWS)
    lengths = np.array(shares) * STEPS * fields // sum(shares)
    ends = lengths.cumsum()
    blank = round(timing.blank_ms / DT)
    black = np.round(lengths * crystal.black_share).astype(int) + blank * timing.black_frame
    taus = np.array([crystal.rise_ms, crystal.fall_ms]) / np.log(9)
    goals = lc
    if crystal.overdrive:
        before = np.roll(lc, 1, axis=0)
        left = np.exp(-lengths[:, None, None] * DT / np.where(lc > before, *taus))
        goals = np.clip(before + (lc - before) / (1 - left), 0, 1)
    written = np.round(rows * timing.line_us / 1000 / DT).astype(int)
    state, trace = np.zeros(lc.shape[1:]), np.empty((ends[-1], *lc.shape[1:]))
    for step in range(6 * len(trace)):
        phase = (step - written) % len(trace)
        field = np.searchsorted(ends, phase, "right")
        goal = goals[field, rows] * (phase < ends[field] - black[field])[:, None]
        after = goal + (state - goal) * np.exp(-DT / np.where(goal > state, *taus))
        trace[step % len(trace)], state = (state + after) / 2, after
    out = np.zeros((fields, timing.blocks, *lc.shape[1:]))
    for field, block in np.ndindex(out.shape[:2]):
        lit = round(timing.led_ms / DT + (timing.led_duty or 0) * lengths[field])
        on = ends[field] - max(blank, black[field]) - lit + written[block * ROWS // timing.blocks]
        if timing.flash_row is not None:
            wait_ms = timing.flash_row * ROWS * timing.line_us / 1000 + timing.lc_ms
            on = ends[field] - lengths[field] + round(wait_ms / DT)
        out[field, block] = trace[np.arange(on, on + lit) % len(trace)].mean(axis=0)
    return out


def by_blocks(led, means, timing):
    """Σ over blocks of their share of a row, their LEDs, and the row's mean over their flash."""
    blocks, leak = timing.blocks, timing.block_leak
    pitches = (np.arange(ROWS)[:, None] + 0.5) * blocks / ROWS - (np.arange(blocks) + 0.5)
    spread = np.exp(-0.5 * (pitches / 0.7) ** 2)
    spread /= spread.sum(axis=1, keepdims=True)
    if not leak:
        return np.einsum("yj,fjc,fjyx->fyxc", spread, led[:, :, 0], means)
    stated = np.zeros_like(spread)
    for row in range(ROWS):
        around = np.clip(row * blocks // ROWS + np.arange(-1, 2), 0, blocks - 1)
        np.add.at(stated[row], around, (leak, 1 - 2 * leak, leak))
    return np.einsum("yk,fkc,yj,fjyx->fyxc", spread, led[:, :, 0], stated, means)


@pytest.mark.parametrize("shares", [(1, 1, 1, 1), (4, 8, 3, 5)])
@pytest.mark.parametrize(
    ("crystal", "timing"),
    [
        (LiquidCrystal(1, 0.6), Timing(line_us=120, led_ms=0.6, blank_ms=1.2)),
        (LiquidCrystal(3, 20), Timing(line_us=230, led_ms=2)),
        (LiquidCrystal(16, 1), Timing(line_us=200, led_duty=1)),
        (LiquidCrystal(6, 4, overdrive=1), Timing(line_us=100, led_ms=0.4)),
        (LiquidCrystal(2, 3, black_share=0.25), Timing(line_us=200, led_ms=1)),
        (LiquidCrystal(2, 3), Timing(line_us=100, led_ms=1, blank_ms=0.8, black_frame=True)),
        (LiquidCrystal(2, 3), Timing(line_us=200, lc_ms=1, led_ms=1.5, flash_row=0.9)),
        (LiquidCrystal(2, 1), Timing(line_us=240, led_ms=2, blocks=5, block_leak=0.1)),
        (LiquidCrystal(2, 1), Timing(line_us=240, led_duty=0.5, blocks=5)),
    ],
)
def test_the_closed_form_matches_a_time_stepped_simulation(crystal, timing, shares):
    random = np.random.default_rng(0)
    lc, led = random.random((4, ROWS, 24)), random.random((4, timing.blocks, 1, 3))
    lc[..., :8] = lc[..., :8].round()
    panel = Panel((24, ROWS), (1, timing.blocks), liquid_crystal=crystal, timing=timing)
    drive = Drive(led, lc, field_rate_hz=1000 / FIELD_MS, field_shares=shares)
    expected = by_blocks(led, stepped(lc, crystal, timing, shares), timing)
    assert np.abs(light(drive, panel) - expected).max() < 1e-4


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
