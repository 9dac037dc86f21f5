"""Monitors whose channels do not add up."""

import shutil
import subprocess

import numpy as np
import pytest
from skimage.color import deltaE_ciede2000, rgb2lab

from fscview.colour.calibration import in_cube
from fscview.colour.spaces import SRGB_TO_XYZ, XYZ_TO_SRGB, adaptation_to_d65
from fscview.panel.monitor_file import load_monitor
from fscview.system.colour_management import colour_management
from tests.glass import srgb_code, srgb_light

GREYS = np.linspace(0, 1, 11)[:, None].repeat(3, axis=1)
WANTED = srgb_light(np.vstack([GREYS, np.random.default_rng(0).random((200, 3))]))
needs_argyll = pytest.mark.skipif(not shutil.which("xicclu"), reason="Argyll is not installed")


def codes_for(monitor, light):
    sent = in_cube(monitor.cube, np.sqrt((light @ monitor.from_srgb.T).clip(0, 1))) ** 2
    return np.stack([monitor.codes(sent[:, c])[:, c] for c in range(3)], axis=1)


def de00(light):
    return deltaE_ciede2000(*(rgb2lab(srgb_code(each)) for each in (light, WANTED)))


def by_argyll(profile, codes):
    typed = "\n".join(" ".join(map(str, row)) for row in codes)
    command = ["xicclu", "-ff", "-ir", "-px", "-v0", profile]
    said = subprocess.run(command, input=typed, capture_output=True, text=True, check=True).stdout
    xyz = np.array(said.split(), float).reshape(-1, 3)
    return xyz @ (XYZ_TO_SRGB @ adaptation_to_d65(np.array([0.9642, 1, 0.8249]))).T


def power_limited(codes):
    """The more that is lit, the dimmer each channel is."""
    light = srgb_light(codes)
    return light * 1.3 / (1 + 0.1 * light.sum(axis=1, keepdims=True))


def readings(path, drift=0.0):
    codes = np.vstack([GREYS, np.indices((5, 5, 5)).reshape(3, -1).T / 4])
    xyz = 100 * power_limited(codes) @ SRGB_TO_XYZ.T
    xyz[-1] *= 1 - drift
    rows = "".join(
        f"{' '.join(f'{v:.5f}' for v in row)}\n" for row in np.hstack([100 * codes, xyz])
    )
    path.write_text(
        'CTI3\nDEVICE_CLASS "DISPLAY"\nCOLOR_REP "RGB_XYZ"\nLUMINANCE_XYZ_CDM2 "190 200 218"\n'
        "NUMBER_OF_FIELDS 6\nBEGIN_DATA_FORMAT\nRGB_R RGB_G RGB_B XYZ_X XYZ_Y XYZ_Z\n"
        f"END_DATA_FORMAT\nNUMBER_OF_SETS {len(codes)}\nBEGIN_DATA\n{rows}END_DATA\n"
    )
    return path


def test_readings_of_a_power_limited_monitor_give_its_white_and_its_colours(tmp_path, caplog):
    monitor = load_monitor(readings(tmp_path / "a.ti3"))
    assert monitor.white_cd_per_m2 == pytest.approx(200)
    assert de00(power_limited(codes_for(monitor, WANTED))).max() < 0.5
    assert not caplog.text


def test_drift_between_repeated_patches_is_warned_of(tmp_path, caplog):
    from fscview.panel.patches import read_patches

    read_patches(readings(tmp_path / "a.ti3", drift=0.05))
    assert "repeated readings of 100, 100, 100 differ by 5.1%" in caplog.text


@needs_argyll
@pytest.mark.parametrize(
    ("name", "colours_within"), [("table.icc", np.max), ("readings.ti3", np.mean)]
)
def test_both_of_a_monitors_files_agree_with_argyll(public_data, name, colours_within):
    folder = public_data / "user-files/monitor"
    monitor = load_monitor(folder / name)
    assert monitor.white_cd_per_m2 == pytest.approx(100, abs=0.1)
    greys = 255 * codes_for(monitor, np.array([[0.2] * 3, [0.5] * 3]))
    assert greys == pytest.approx(np.array([[123.6] * 3, [187.5] * 3]), abs=0.3)
    errors = de00(by_argyll(folder / "table.icc", codes_for(monitor, WANTED)))
    assert max(errors[: len(GREYS)].max(), colours_within(errors)) < 1


def test_a_quad4x_projector_gets_linear_codes_and_that_is_said(caplog):
    assert load_monitor(None, packed=True).codes(np.array([0.18])) == pytest.approx(0.18, abs=1e-4)
    assert "linear codes" in caplog.text


@pytest.mark.parametrize(("source", "manages"), [("ICC", True), ("sRGB", False)])
def test_a_desktop_that_converts_colours_is_noticed(tmp_path, monkeypatch, source, manages):
    (tmp_path / "kwinoutputconfig.json").write_text(f'[{{"colorProfileSource": "{source}"}}]')
    monkeypatch.setattr("sys.platform", "linux")
    for name, value in (
        ("XDG_CONFIG_HOME", tmp_path),
        ("XDG_CURRENT_DESKTOP", "KDE"),
        ("WAYLAND_DISPLAY", "none"),
    ):
        monkeypatch.setenv(name, str(value))
    assert bool(colour_management()) == manages
