"""Live output on a slow monitor, against glass that is stepped through time."""

import re
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest
from skimage.color import deltaE_cie76, rgb2lab

import fscview
from fscview.colour.grey_to_grey import GreyToGrey
from fscview.colour.monitor import Monitor
from fscview.errors import InputError
from fscview.jobs.glass import fidelity, on_monitor, statement
from fscview.live.messages import Screen
from fscview.live.refresh import Refresh
from fscview.optics.correcting import correct
from fscview.optics.glass import brightness_of, correction_of
from fscview.optics.light import fused, light
from fscview.panel.monitor_file import load_monitor, load_response
from tests import glass

PANEL = fscview.Panel.ideal((192, 32), (8, 2))
LUMINANCE = np.array([0.2126, 0.7152, 0.0722])


@pytest.fixture(scope="module")
def picture():
    return fscview.load_picture("sample:coffee", PANEL)


def corrected(drive, response, sequence):
    fields = light(drive, PANEL)
    correction = correction_of(Monitor(response=response), 240, sequence, [1] * drive.fields)
    correct(fields, correction)
    return fields.clip(0, 1), correction.brightness


@pytest.mark.parametrize("scheme", ["stencil-240", "lpd"])
@pytest.mark.parametrize(
    ("response", "times", "boost"),
    [
        (GreyToGrey.of(1, 6), (1, 6), 0),
        (GreyToGrey.of(6, 2), (6, 2), 0),
        (glass.table(0.3), glass.time_ms, 0.3),
    ],
)
def test_corrected_fields_fuse_to_the_drives_light(picture, scheme, response, times, boost):
    drive = fscview.solve(picture, PANEL, scheme)
    held = np.arange(drive.fields).repeat(1 + (scheme == "lpd"))
    sent, brightness = corrected(drive, response, held.tolist())
    seen = np.array(list(glass.stepped([*sent[held]] * 5, 240, times, 2, boost=boost)))
    mean = seen[-len(held) :].mean(axis=(0, 1)) * drive.fields / brightness
    assert np.abs(glass.srgb_code(mean) - glass.srgb_code(fused(drive, PANEL))).max() < 0.004


def test_brightness_is_what_one_white_refresh_gives_and_never_above_one():
    rise, fall = 6 / np.log(9), 1 / np.log(9)
    expected = 1 - (rise - fall) * (1 - np.exp(-1000 / 240 / rise)) * 240 / 1000
    assert brightness_of(load_monitor(None, "6,1"), 240) == pytest.approx(expected, abs=0.002)
    assert brightness_of(load_monitor(None, (1, 6)), 240) == 1


def test_under_rgb_the_tail_of_each_step_is_in_the_wrong_field(picture):
    taus = 1000 / 240 / (3 / np.log(9))
    said = statement(fscview.solve(picture, PANEL), picture, PANEL, 240, load_response(3))
    assert said["stray_light"] == pytest.approx((1 - np.exp(-taus)) / taus, abs=0.003)
    assert said["live_de00"] < 0.05
    assert f"{said['stray_light']:.0%} of its light in the wrong field" in said["statement"]


def test_with_no_response_an_instant_monitor_is_said_to_be_assumed(picture):
    said = statement(fscview.solve(picture, PANEL), picture, PANEL, 240, None)
    assert "instant monitor is assumed" in said["statement"]
    assert said["stray_light"] is None


@pytest.mark.parametrize(("scheme", "times"), [("rgb", (2, 5)), ("stencil-240", (5, 3))])
def test_live_breakup_is_that_of_an_eye_that_follows_the_glass(picture, scheme, times):
    """The eye moves 4 pixels in a refresh, and one in each step of the simulation."""
    drive, response = fscview.solve(picture, PANEL, scheme), GreyToGrey.of(*times)
    sent, brightness = corrected(drive, response, range(drive.fields))
    swaps = [np.roll(field, 4 * len(sent) * frame, axis=1) for frame in range(5) for field in sent]
    steps = np.concatenate(list(glass.stepped(swaps, 240, times, steps=4)))
    followed = [np.roll(step, -number, axis=1) for number, step in enumerate(steps)]
    retina = np.mean(followed[-4 * len(sent) :], axis=0) * len(sent) / brightness
    # The luminance's mean displacement is the phase of its longest wave.
    waves = [np.fft.rfft(each @ LUMINANCE, axis=1)[:, 1] for each in (retina, picture)]
    lag = np.angle(np.vdot(*waves)) * 192 / (2 * np.pi)

    def error(seen):
        labs = (rgb2lab(glass.srgb_code(each.clip(0, 1))) for each in (seen, picture))
        return deltaE_cie76(*labs)[:, 16:-16].mean()

    shift = round(
        (LUMINANCE * picture.mean(axis=(0, 1))) @ [0, 16 / 3, 32 / 3] / (picture @ LUMINANCE).mean()
    )
    rgb = np.stack([between(picture[..., c], shift - c * 16 / 3) for c in range(3)], axis=-1)
    expected = error(np.roll(retina, -round(lag), axis=1)) / error(rgb)
    found = fidelity(drive, picture, PANEL, 240, response, (960, 0))
    assert found.live_cbu == pytest.approx(expected, abs=0.03)


def between(plane, shift):
    whole, part = int(np.floor(shift)), shift % 1
    return (1 - part) * np.roll(plane, whole, axis=1) + part * np.roll(plane, whole + 1, axis=1)


@pytest.mark.parametrize("response", [None, GreyToGrey.of(5, 2)])
@pytest.mark.parametrize("options", [{"scheme": "cfa4"}, {"field_shares": (1, 2, 1)}])
def test_the_simulated_monitor_fuses_to_the_picture(picture, response, options):
    shown = on_monitor(fscview.solve(picture, PANEL, **options), PANEL, 480, response)
    assert np.abs(fused(*shown) - picture).max() < 0.005


@pytest.mark.parametrize("text", ["-1", "3,nan", "1e9", "quick", "", "1,2,3"])
def test_a_response_that_is_no_time_and_no_file_is_refused(text):
    with pytest.raises(InputError, match="response"):
        load_response(text)


def test_doctor_states_the_fidelity_of_the_schemes_that_a_screen_can_show(cli, monkeypatch):
    screen = Screen(0, 1, "a", (640, 480), (300, 200), 1, "a card", Refresh(120, 120, 0, True))
    presenter = SimpleNamespace(screen=lambda: screen)
    monkeypatch.setattr("fscview.jobs.doctor.Presenter", lambda *_, **__: nullcontext(presenter))
    monkeypatch.setattr("fscview.jobs.doctor._opengl_findings", lambda: {"problem": "No OpenGL."})
    assert "An instant monitor is assumed." in cli("doctor").out
    said = cli("doctor", "--monitor-response", "4").out
    assert "assumed" not in said
    assert re.findall(r"(?m)^  (\S+) +\d+% +\d+% +\d+% ", said) == ["stencil-lpd"]
