"""The shaders against the ideal panel's formula, and against the CPU on real panels."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import fscview
from fscview.eye.movement import Pursuit, Saccade
from fscview.eye.retina import distinct_light, picture_samples, sum_displaced
from fscview.gl import offscreen
from fscview.optics.light import light
from fscview.panel.colour_model import ColourModel
from fscview.panel.file import preset_names
from fscview.panel.measured_lsf import Measured
from fscview.panel.timing import LiquidCrystal, Timing
from fscview.schemes.built_in import BUILT_IN
from tests.monitors import FSCVIEW

SIZE = (97, 61)
TOLERANCE = 2e-4


def solved(panel, scheme):
    return fscview.solve(fscview.load_picture("sample:coffee", panel), panel, scheme)


def by_formula(led, lc):
    def weights(pixels, zones):
        pitch = pixels / zones
        gap = np.arange(pixels)[:, None] + 0.5 - (np.arange(zones) + 0.5) * pitch
        return np.exp(-(gap**2) / (2 * (0.7 * pitch) ** 2))

    down, across = weights(lc.shape[1], led.shape[1]), weights(lc.shape[2], led.shape[2])
    total = np.outer(down.sum(axis=1), across.sum(axis=1))
    return np.einsum("yr,xc,frcp->fyxp", down, across, led) * (lc / total)[..., None]


@pytest.mark.parametrize("backend", ["cpu", "gl"])
def test_render_saves_the_ideal_panels_formula_of_its_led_and_lc(cli, tmp_path, backend):
    out = tmp_path / "drive.npz"
    options = ["--scheme", "stencil-lpd", "--size", "97x61", "--zones", "11x9"]
    assert cli("render", "sample:chelsea", "-o", out, "--backend", backend, *options).status == 0
    with np.load(out) as saved:
        assert np.abs(saved["light"] - by_formula(saved["led"], saved["lc"])).max() < TOLERANCE


@pytest.mark.parametrize("scheme", BUILT_IN)
def test_back_ends_agree_on_every_scheme(scheme):
    panel = fscview.Panel.ideal(SIZE, (8, 6))
    drive = solved(panel, scheme)
    assert np.abs(offscreen.light(drive, panel) - light(drive, panel)).max() < TOLERANCE


@pytest.mark.parametrize("preset", preset_names())
@pytest.mark.parametrize("scheme", ["stencil-240", "colour-filter"])
def test_back_ends_agree_on_every_preset(preset, scheme):
    panel = fscview.load_panel(preset, size=SIZE)
    drive = solved(panel, scheme)
    assert np.abs(offscreen.light(drive, panel) - light(drive, panel)).max() < TOLERANCE


@pytest.mark.parametrize("scheme", ["rgbw-min", "2f2cf", "colour-filter"])
def test_back_ends_agree_with_every_model_at_once(scheme):
    random = np.random.default_rng(3)
    colour = ColourModel.from_primaries(
        [(0.68, 0.31), (0.2, 0.7), (0.15, 0.05)], contrast=200, filters=np.eye(3) + 0.04
    )
    panel = fscview.Panel(
        SIZE,
        (5, 4),
        lsf=Measured(random.random((4, 5, 9, 9, 3)) + 0.2, (3.0, 3.0)),
        liquid_crystal=LiquidCrystal(3.0, 7.0, overdrive=0.7, black_share=0.2),
        timing=Timing(line_us=60, led_duty=0.6, blocks=4, block_leak=0.1),
        colour=replace(colour, luts=np.linspace(0, 1, 33) ** random.uniform(1.8, 2.6, (3, 3, 1))),
        lc_bits=6,
        led_bits=8,
    )
    drive = solved(panel, scheme)
    assert np.abs(offscreen.light(drive, panel) - light(drive, panel)).max() < TOLERANCE


@pytest.mark.parametrize("shares", [None, (4, 8, 3, 5)])
def test_back_ends_agree_on_a_scanning_backlights_crosstalk(shares):
    random = np.random.default_rng(4)
    luts = np.linspace(0, 1, 33) ** random.uniform(1.8, 2.6, (3, 1, 1))
    panel = fscview.Panel(
        SIZE,
        (5, 9),
        liquid_crystal=LiquidCrystal(3.0, 7.0, overdrive=0.7, black_share=0.2),
        timing=Timing(line_us=40, led_duty=0.5, blocks=6),
        colour=ColourModel(luts=luts if shares else None),
    )
    led, lc = random.random((4, 9, 5, 3)).round(), random.random((4, *SIZE[::-1]))
    drive = fscview.Drive(led, lc, field_shares=shares)
    assert np.abs(offscreen.light(drive, panel) - light(drive, panel)).max() < TOLERANCE


@pytest.mark.parametrize("movement", [Pursuit((700, -330)), Pursuit((-9000, 50), 0.8), Saccade(10)])
def test_back_ends_agree_on_the_retinal_image(movement):
    panel = fscview.load_panel("ocb-5.6", size=SIZE)
    drive = solved(panel, "cfa4")
    placed = picture_samples(drive, panel, movement, (900, -500))
    shaded = offscreen.retinal_image(drive, panel, *placed)
    assert np.abs(shaded - sum_displaced(distinct_light(drive, panel), *placed)).max() < TOLERANCE


@pytest.mark.parametrize("command", [["render", "--backend", "gl", "-o", "out.npz"], ["play"]])
def test_old_opengl_is_one_line_and_exit_3(tmp_path, command):
    env = os.environ | {"MESA_GL_VERSION_OVERRIDE": "2.1", "FSCVIEW_TRACEBACK": ""}
    done = subprocess.run(
        [*FSCVIEW, *command, "pattern:block"], env=env, cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, len(done.stderr.splitlines())) == (3, 1)
    assert "OpenGL 3.3" in done.stderr


def test_headless_drawing_works_with_the_error_checks_off_as_users_have_them(tmp_path):
    command = [
        *FSCVIEW,
        "render",
        "pattern:block",
        "--size",
        "8x8",
        "--backend",
        "gl",
        "-o",
        "a.npz",
    ]
    env = os.environ | {"FSCVIEW_GL_CHECKS": ""}
    done = subprocess.run(command, env=env, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_qt_context_of_windows_and_macos_draws_too():
    script = """
import numpy as np, fscview
from fscview.gl import headless, offscreen
headless._egl_context = headless._qt_context
drive = fscview.Drive(np.full((1, 2, 2, 3), 0.5), np.full((1, 4, 4), 0.5))
print(offscreen.light(drive, fscview.Panel.ideal((4, 4), (2, 2))).mean())
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert float(done.stdout) == pytest.approx(0.25), done.stderr
