import json
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from fscview import InputError, Panel, load_panel, load_picture, solve
from fscview.optics.light import fused
from fscview.panel.lsf import SuperGaussian
from fscview.panel.lsf_report import lsf_report

LED = np.random.default_rng(0).random((3, 4, 3))
ZONES = list(np.ndindex(3, 4))


def skewed(x, y):
    """Not separable, and not symmetric. x and y are in pitches."""
    return np.exp(-3 * ((x - 0.1) ** 2 + y**2 + 0.8 * x * y))


def flat_top(x, y):
    return 0.95 * np.exp(-2 * np.abs(x * 180 / 102) ** 10 - 2 * np.abs(y * 180 / 102) ** 10)


def on_panel(shape, row, column):
    y, x = (np.indices((60, 80)) + 0.5) / 20
    return shape(x - column - 0.5, y - row - 0.5)


def summed(shape, led=LED):
    return sum(on_panel(shape, *zone)[..., None] * led[zone] for zone in ZONES)


def sampled(shape, samples=120, span=4):
    y, x = ((np.indices((samples, samples)) + 0.5) / samples - 0.5) * span
    return shape(x, y)


def panel_with(folder, lsf):
    (folder / "a.toml").write_text(f"size = [80, 60]\nzones = [4, 3]\n[lsf]\n{lsf}")
    return load_panel(folder / "a.toml")


def test_the_ideal_spread_is_a_normalised_gaussian():
    def gaussian(x, y):
        return np.exp(-(x**2 + y**2) / (2 * 0.7**2))

    expected = summed(gaussian) / summed(gaussian, np.ones_like(LED))
    assert np.abs(Panel.ideal((80, 60), (4, 3)).spread(LED) - expected).max() < 1e-4


def test_the_super_gaussian_follows_its_formula(tmp_path):
    panel = panel_with(tmp_path, 'shape = "super-gaussian"')
    assert np.abs(panel.spread(LED) - summed(flat_top)).max() < 1e-4


@pytest.mark.parametrize("name", ["a.npy", "a.csv", "a.png"])
def test_one_measured_map_serves_every_zone(tmp_path, name):
    values = sampled(skewed) / sampled(skewed).max()
    np.save(tmp_path / "a.npy", values * 350)
    np.savetxt(tmp_path / "a.csv", values, delimiter=";")
    Image.fromarray(np.uint16(values * 65535)).save(tmp_path / "a.png")
    peak = sampled(skewed).max()
    panel = panel_with(tmp_path, f'measured = "{name}"\nspan_pitches = 4\npeak = {peak}')
    assert np.abs(panel.spread(LED) - summed(skewed)).max() < 0.003


@pytest.mark.parametrize("name", ["all.npy", "{row}-{column}-{primary}.npy"])
def test_each_zone_and_primary_can_have_its_own_map(tmp_path, name):
    gains = np.random.default_rng(1).uniform(0.5, 1, (3, 4, 3))
    maps = np.array([on_panel(skewed, *zone)[..., None] * gains[zone] for zone in ZONES])
    np.save(tmp_path / "all.npy", maps := maps.reshape(3, 4, 60, 80, 3))
    for row, column, c in np.ndindex(3, 4, 3):
        np.save(tmp_path / f"{row}-{column}-{'rgb'[c]}.npy", maps[row, column, ..., c])
    panel = panel_with(tmp_path, f'measured = "{name}"\nwhole_panel = true\npeak = {maps.max()}')
    assert np.abs(panel.spread(LED) - summed(skewed, LED * gains)).max() < 1e-4
    with pytest.raises(InputError, match="measured for 4x3 zones"):
        load_panel(tmp_path / "a.toml", zones=(2, 2)).spread(LED[:2, :2])


@pytest.mark.parametrize("scheme", ["rgb", "stencil-240"])
def test_schemes_solve_for_a_measured_spread(tmp_path, scheme):
    np.save(tmp_path / "a.npy", sampled(skewed))
    panel = panel_with(tmp_path, 'measured = "a.npy"\nspan_pitches = 4')
    target = load_picture("sample:coffee", panel) / 4
    assert np.median(np.abs(fused(solve(target, panel, scheme), panel) - target)) < 1e-4


def test_the_report_matches_the_formulae(cli, tmp_path):
    rippled = sampled(lambda x, y: flat_top(x, y) * (1 + 0.4 * np.cos(20 * x)))
    np.save(tmp_path / "a.npy", rippled)
    design = lsf_report(panel_with(tmp_path, 'shape = "super-gaussian"'))
    all_on = summed(flat_top, np.ones_like(LED))[..., 0]
    points = [*all_on[np.ix_([10, 30, 50], [13, 40, 66])].flat, *all_on[3::54, 4::72].flat]
    middle = all_on[10:51, 20:61]
    assert design.uniformity == pytest.approx(min(points) / max(points), abs=1e-4)
    assert design.ripple == pytest.approx(np.ptp(middle) / (middle.max() + middle.min()), abs=1e-4)
    panel_with(tmp_path, 'shape = "super-gaussian"\nmeasured = "a.npy"\nspan_pitches = 4')
    (tmp_path / "moved").mkdir()
    cli("panels", tmp_path / "a.toml", "-o", tmp_path / "moved/b.toml")
    report = json.loads(cli("panels", tmp_path / "moved/b.toml", "--json").out)
    expected = np.corrcoef(rippled.ravel(), sampled(flat_top).ravel())[0, 1]
    assert report["correlation"] == pytest.approx(expected)


def test_on_dual_lcd_the_super_gaussian_beats_the_gaussian():
    panel = load_panel("dual-lcd")
    ours, rival = lsf_report(panel), lsf_report(replace(panel, lsf=SuperGaussian((1, 1), (2, 2))))
    assert rival.uniformity == pytest.approx(0.60, abs=0.05)
    assert ours.uniformity > rival.uniformity + 0.2
    assert ours.compensated_uniformity == pytest.approx(0.982, abs=0.01)
    assert rival.compensated_uniformity < 0.7
    assert ours.compensated_ripple < ours.ripple / 4
    assert ours.local_contrast > 1.9 * rival.local_contrast


@pytest.mark.parametrize(
    ("values", "fault"),
    [
        (np.zeros((40, 40)), "with light"),
        (np.full((40, 40), np.nan), "finite"),
        (np.ones(40), "shape"),
        (np.ones((5, 5)), "span_pitches"),
    ],
)
def test_a_useless_map_is_refused(tmp_path, values, fault):
    np.save(tmp_path / "a.npy", values)
    with pytest.raises(InputError, match=fault):
        panel_with(tmp_path, 'measured = "a.npy"')


def test_the_most_zones_along_a_side_take_little_memory():
    tracemalloc.start()
    light = Panel.ideal((16384, 2), (16384, 2)).spread(np.ones((2, 16384, 3)))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 50 * 2**20
    assert np.abs(light - 1).max() < 1e-5
