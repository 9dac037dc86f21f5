"""The shaders on measured LC, on a slow monitor, and on one whose channels do not add up."""

from dataclasses import replace

import numpy as np
import pytest

import fscview
from fscview.colour.calibration import tabled_monitor
from fscview.colour.grey_to_grey import GreyToGrey
from fscview.colour.monitor import Monitor
from fscview.drive import lc_planes
from fscview.gl import offscreen
from fscview.live.pane import Solved
from fscview.optics.glass import brightness_of, correction_of
from fscview.optics.light import light
from fscview.optics.model import optics_of
from fscview.panel.timing import LiquidCrystal, Timing
from fscview.schemes.recipe import Recipe
from fscview.stimuli.motion import Motion
from fscview.stimuli.scene import Held, Scene
from tests import glass
from tests.gl.window import GPU, SOFTWARE, Window

SIZE = (64, 40)


def drawn(drive, panel, monitor, correction=None):
    """Each field's codes, from 0 to 1."""
    from fscview.gl.fields import FieldRenderer, GlView, Look
    from fscview.gl.textures import Target

    look, target = Look(monitor, correction=correction), Target(drive.size, floats=False)
    optics = optics_of(panel, drive)
    renderer = FieldRenderer(offscreen._programs(), optics, drive.fields, drive.zones, look)
    renderer.light_up(drive.led)
    renderer.lc.write(np.sqrt(lc_planes(drive)).reshape(-1, *drive.size[::-1]))
    fields = []
    for field in range(drive.fields):
        target.select()
        renderer.draw(field, GlView.LIGHT)
        fields.append(target.read() / 255)
    renderer.release()
    target.release()
    return np.array(fields)


@pytest.mark.parametrize(
    ("remedies", "timing", "shares"),
    [
        ((0, 0), Timing(line_us=80, led_ms=2), None),
        ((0.7, 0.2), Timing(line_us=40, led_duty=0.5, blocks=6), (4, 8, 3)),
    ],
)
def test_back_ends_agree_on_a_measured_lc(remedies, timing, shares):
    random = np.random.default_rng(4)
    crystal = LiquidCrystal(9, 12, *remedies, glass.table())
    panel = fscview.Panel(SIZE, (5, 9), liquid_crystal=crystal, timing=timing)
    led, lc = random.random((3, 9, 5, 3)).round(), random.random((3, *SIZE[::-1]))
    drive = fscview.Drive(led, lc, field_shares=shares)
    assert np.abs(offscreen.light(drive, panel) - light(drive, panel)).max() < 0.002


@pytest.mark.parametrize(
    ("response", "times", "boost"),
    [(GreyToGrey.of(6, 1), (6, 1), 0), (glass.table(0.3), glass.time_ms, 0.3)],
)
def test_corrected_fields_fuse_to_the_drives_light_on_slow_glass(response, times, boost):
    panel, sequence = fscview.Panel.ideal(SIZE, (4, 3)), [0, 1, 2, -1]
    drive = fscview.solve(fscview.load_picture("sample:coffee", panel), panel, "lpd")
    monitor = replace(Monitor(), response=response)
    correction = correction_of(monitor, 240, sequence, [1] * 3)
    sent = [*glass.srgb_light(drawn(drive, panel, monitor, correction)), np.zeros((40, 64, 3))]
    seen = np.array(list(glass.stepped(sent * 6, 240, times, 2, boost=boost)))[-4:]
    wanted = correction.brightness * light(drive, panel).sum(axis=0)
    assert (
        np.abs(glass.srgb_code(seen.mean(axis=1).sum(axis=0)) - glass.srgb_code(wanted)).max()
        < 2 / 255
    )


def test_a_monitor_whose_channels_do_not_add_up_gets_the_codes_for_each_colour():
    def light_of(codes):
        own = codes**2.2
        return own * (1 + 0.3 * (own.max(axis=-1) - own.min(axis=-1)))[..., None]

    wanted = np.random.default_rng(1).random((1, *SIZE[::-1], 3)) ** 2
    drive, panel = fscview.Drive(np.ones((1, 1, 1, 3)), wanted), fscview.Panel.ideal(SIZE, (1, 1))
    seen = light_of(drawn(drive, panel, tabled_monitor(light_of, None)))
    assert np.abs(glass.srgb_code(seen) - glass.srgb_code(wanted)).max() < 0.008


@pytest.mark.parametrize(
    ("scheme", "renderer", "form"),
    [("rgbw-min", GPU, "lc"), ("stencil-240", GPU, "picture"), ("stencil-240", SOFTWARE, "codes")],
)
def test_every_form_of_a_scroll_is_corrected(scheme, renderer, form):
    panel, monitor = fscview.Panel.ideal(SIZE, (4, 3)), Monitor(response=GreyToGrey.of(5, 2))
    picture = fscview.load_picture("sample:coffee", panel)
    scene = Scene(Held(picture, False), SIZE, Motion((300, 0)))
    pane = Solved(panel, Recipe(scheme), scene)
    window = Window([pane], renderer=renderer, frames=2, hz=240, monitor=monitor)
    assert window.feeds[0].form.name == form
    for frame in range(3):
        window.go_to(frame)
        sent = [glass.srgb_light(window.show(field) / 255) for field in range(4)]
    seen = np.array(list(glass.stepped(sent * 3, 240, (5, 2), 1)))[-4:].sum(axis=(0, 1))
    drive = fscview.solve(np.roll(picture, 10, axis=1), panel, scheme)
    wanted = brightness_of(monitor, 240) * light(drive, panel).sum(axis=0)
    assert np.abs(glass.srgb_code(seen) - glass.srgb_code(wanted)).max() < 2 / 255
