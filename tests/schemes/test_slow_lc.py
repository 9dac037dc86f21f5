from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from fscview import Drive, Panel, load_panel, load_picture, measure, register_scheme, solve
from fscview.metrics.fidelity import de00_map
from fscview.optics.light import fused, light
from fscview.panel.colour_model import ColourModel
from fscview.panel.file import preset_names
from fscview.panel.lsf import SuperGaussian
from fscview.panel.timing import LiquidCrystal, Timing
from fscview.schemes import user

SIZE = 70, 42
IDEAL = Panel.ideal(SIZE, (6, 4))
FIVE_MS = replace(IDEAL, liquid_crystal=LiquidCrystal(5, 5), timing=Timing(led_ms=2))
PASTELS = np.random.default_rng(0).uniform(0.3, 0.45, (*SIZE[::-1], 3)).astype(np.float32)
PASTELS *= np.linspace(0.2, 1, SIZE[1], dtype=np.float32)[:, None, None]
PANELS = {
    "5 ms": FIVE_MS,
    "unequal": replace(FIVE_MS, liquid_crystal=LiquidCrystal(5, 2)),
    "overdrive": replace(FIVE_MS, liquid_crystal=LiquidCrystal(5, 3, overdrive=0.8)),
    "black": replace(FIVE_MS, liquid_crystal=LiquidCrystal(3, 2, 0.5, black_share=0.2)),
    "row scan": replace(FIVE_MS, timing=Timing(line_us=40, led_ms=1)),
    "blocks": replace(FIVE_MS, timing=Timing(line_us=80, led_ms=1, blocks=4)),
    "leak": replace(
        FIVE_MS,
        colour=ColourModel.from_primaries([(0.7, 0.3), (0.2, 0.7), (0.14, 0.05)], contrast=100),
    ),
    "uneven": replace(FIVE_MS, lsf=SuperGaussian()),
}


def error(target, panel, scheme, **settings):
    return de00_map(fused(solve(target, panel, scheme, **settings), panel), target).mean()


def mixing(fields, field_ms, response_ms=5, flash_ms=2):
    """What each flash passes of each command, in closed form."""
    tau, before, eye = response_ms / np.log(9), np.roll(np.eye(fields), 1, 0), np.eye(fields)
    a = np.exp(-field_ms / tau)
    k = tau / flash_ms * (np.exp((flash_ms - field_ms) / tau) - a)
    return (1 - k) * eye + k * (1 - a) * np.linalg.inv(eye - a * before) @ before


def test_the_commands_invert_the_closed_form():
    lc = solve(PASTELS, FIVE_MS, "rgb", allow_for_lc=True).lc
    assert np.einsum("fg,gyx->yxf", mixing(3, 1000 / 180), lc) == pytest.approx(PASTELS, abs=3e-4)


@pytest.mark.parametrize("scheme", ["rgb", "stencil-240"])
@pytest.mark.parametrize("name", PANELS)
def test_colours_within_reach_come_out_right(name, scheme):
    assert error(PASTELS, PANELS[name], scheme) > 0.3
    assert error(PASTELS, PANELS[name], scheme, allow_for_lc=True) < 0.05


@pytest.mark.parametrize(
    "settings",
    [{"order": "BRG"}, {"field_shares": (1, 3, 2)}, {"scheme": "cfa4"}, {"scheme": "rgbkkk"}],
)
def test_it_follows_the_cycle_that_is_shown(settings):
    assert error(PASTELS, FIVE_MS, **{"scheme": "rgb"} | settings, allow_for_lc=True) < 0.05


def test_compensated_fields_each_get_their_own_light():
    moving = {"compensate_px_per_s": (360, 0)}
    drive = solve(PASTELS, FIVE_MS, allow_for_lc=True, **moving)
    wanted = light(solve(PASTELS, IDEAL, **moving), IDEAL)
    assert light(drive, FIVE_MS) == pytest.approx(wanted, abs=3e-4)


def test_every_colour_that_four_fields_can_reach_is_reached():
    target = np.random.default_rng(1).uniform(0.02, 0.6, PASTELS.shape).astype(np.float32)
    drive = solve(target, FIVE_MS, "rgbw-min", allow_for_lc=True)
    columns = drive.led[:, 0, 0].T @ mixing(4, 1000 / 240)
    reached = [
        lsq_linear(columns, each, (0, 1), "bvls").cost < 1e-12 for each in target[:4].reshape(-1, 3)
    ]
    assert 0.2 < np.mean(reached) < 0.9
    assert de00_map(fused(drive, FIVE_MS), target)[:4].ravel()[reached].mean() < 0.05


def test_a_users_scheme_is_allowed_for_and_its_arrays_are_left_alone(monkeypatch):
    monkeypatch.setattr(user, "_REGISTERED", {})
    given = solve(PASTELS, IDEAL, "rgbrgb")
    before = given.lc.copy()
    register_scheme("mine", lambda target, panel: Drive(given.led, given.lc, exposure=0.5))
    assert error(PASTELS, FIVE_MS, "mine", allow_for_lc=True) < 0.05
    assert np.array_equal(given.lc, before)


def test_fitted_leds_allow_for_it_too(monkeypatch):
    monkeypatch.setattr(user, "_REGISTERED", {})
    panel = replace(FIVE_MS, size=(192, 128), zones=(12, 8))
    coffee = load_picture("sample:coffee", panel)
    unaware = solve(coffee, panel, "fitted-3")
    register_scheme("kept-leds", lambda target, panel: unaware)
    kept, aware = (
        solve(coffee, panel, each, allow_for_lc=True) for each in ("kept-leds", "fitted-3")
    )
    unaware, kept, aware = (measure(each, coffee, panel) for each in (unaware, kept, aware))
    assert aware.mean_de00 < kept.mean_de00 / 2 < unaware.mean_de00 / 4
    assert aware.relative_cbu < unaware.relative_cbu


@pytest.mark.parametrize("name", preset_names())
def test_no_preset_is_made_worse(name):
    panel = load_panel(name, size=(96, 64))
    for picture in ("sample:chelsea", "pattern:mosaic"):
        target = load_picture(picture, panel)
        for scheme in ("rgb", "rgbw-min", "stencil-240", "two-field"):
            aware = error(target, panel, scheme, allow_for_lc=True)
            assert aware <= error(target, panel, scheme) + 0.005


@pytest.mark.parametrize(
    ("panel", "settings", "note"),
    [
        (IDEAL, {"allow_for_lc": True}, "--allow-for-lc has no effect on the panel ideal"),
        (FIVE_MS, {"scheme": "2f2cf", "allow_for_lc": True}, "no effect on 2f2cf"),
        (FIVE_MS, {"flicker_limit": 0}, "--flicker-limit has no effect on rgb"),
    ],
)
def test_a_setting_with_no_effect_gets_a_note(panel, settings, note, caplog):
    plain = solve(PASTELS, panel, settings.get("scheme", "rgb"))
    assert not caplog.text
    assert np.array_equal(solve(PASTELS, panel, **settings).lc, plain.lc)
    assert note in caplog.text
