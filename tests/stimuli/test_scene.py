from contextlib import closing

import numpy as np
import pytest
from PIL import Image

from fscview import InputError, Panel
from fscview.flashing.content import judge_ahead
from fscview.jobs.scene import SceneOptions, open_scene
from fscview.stimuli.paths import PATHS, Path
from fscview.stimuli.source import open_source, pattern_names

SIZE = (120, 80)
PANEL = Panel.ideal(SIZE, (4, 4))
NOISE = np.random.default_rng(0).random((80, 120, 3), np.float32)


def scene_of(picture="pattern:disc", panel=PANEL, **options):
    options = SceneOptions(**{"width_px": 20, "speed": 50} | options)
    return open_scene(open_source(picture), panel, options, has_pointer=True)


def centroid(picture):
    light = picture[..., 1].astype(np.float64)
    rows, columns = np.indices(light.shape) + 0.5
    return np.array([np.average(columns, weights=light), np.average(rows, weights=light)])


@pytest.mark.parametrize("speed", [20, 333])
@pytest.mark.parametrize(
    ("path", "direction", "offset", "lap_px"),
    [
        ("sweep", 0, lambda s: (100 / np.pi * np.arcsin(np.sin(np.pi * s / 100)), 0), 200),
        ("sine", 0, lambda s: (50 * np.sin(s / 50), 0), 100 * np.pi),
        ("sine", 90, lambda s: (0, -30 * np.sin(s / 30)), 60 * np.pi),
        ("circle", 0, lambda s: (30 * np.sin(s / 30), -30 * np.cos(s / 30)), 60 * np.pi),
    ],
)
def test_the_light_is_centred_on_the_paths_closed_form(path, direction, offset, lap_px, speed):
    scene = scene_of(path=path, speed=speed, direction=direction)
    assert scene.period_s == pytest.approx(lap_px / speed)
    for time_s in np.arange(60) / 60:
        picture = scene.picture(time_s)
        assert centroid(picture) - (60, 40) == pytest.approx(offset(speed * time_s), abs=0.002)
        assert picture[..., 1].sum() == pytest.approx(np.pi * 100, rel=0.005)


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("mark", ["none", "follow", "saccade"])
def test_a_frame_is_the_picture_and_differs_only_where_it_says(path, mark):
    scene = scene_of(background=NOISE, path=path, mark=mark, direction=30, speed=170)
    before = scene.frame(0).picture.copy()
    for time_s in np.arange(1, 30) / 17:
        scene.steer(time_s, pointer=(70 * time_s, 30))
        frame = scene.frame(time_s)
        assert np.array_equal(frame.picture, scene.picture(time_s))
        assert sum(before[box.slices].size for box in frame.changed) < before.size / 6
        before[frame.region] = frame.picture[frame.region]
        assert np.array_equal(before, frame.picture)
    assert scene.frame(time_s).changed == ()


def test_a_new_path_is_a_function_and_a_row(monkeypatch):
    def eight(laps):
        return np.sin(2 * np.pi * laps), np.sin(4 * np.pi * laps)

    monkeypatch.setitem(PATHS, "eight", Path("", eight, 2 * np.pi * 5**0.5))
    scene = scene_of(path="eight")
    assert np.hypot(*scene.velocity(0)) == pytest.approx(50, abs=0.02)
    assert centroid(scene.picture(scene.period_s / 4)) == pytest.approx([90, 40], abs=0.002)


def test_no_steering_makes_the_target_jump():
    random, scene = np.random.default_rng(3), scene_of(background="grey", direction=20)
    for time_s in np.cumsum(random.uniform(0.01, 0.6, 200)):
        before = scene.place(time_s)
        change = [
            {"speed": random.choice([0, -80, 300])},
            {"path": random.choice(scene.paths)},
            {"held": not scene.motion.held},
        ][random.integers(3)]
        scene.steer(time_s, **change)
        jump = (np.subtract(scene.place(time_s), before) + 5) % SIZE - 5
        assert jump == pytest.approx([0, 0], abs=1e-6)


def test_a_held_scene_steps_a_frame_and_then_goes_on():
    scene = scene_of(path="sweep", speed=60)
    scene.steer(0.5, held=True)
    assert scene.is_still
    assert scene.picture(0.5) is scene.picture(9)
    scene.steer(9, step_s=1 / 60)
    assert scene.place(10) == pytest.approx((91, 40))
    scene.steer(10, held=False, speed=30)
    assert scene.place(10.1) == pytest.approx((94, 40))


def test_the_pointer_cannot_take_the_target_off_the_screen():
    scene = scene_of(path="pointer")
    scene.steer(1, pointer=(33.25, 500))
    assert centroid(scene.picture(1)) == pytest.approx([33.25, 70], abs=0.002)


def test_alpha_is_mixed_in_linear_light(tmp_path):
    Image.new("RGBA", (10, 6), (255, 0, 0, 102)).save(tmp_path / "a.png")
    picture = scene_of(tmp_path / "a.png", background="0,0,255", speed=0).picture(0)
    assert picture[34:46, 50:70] == pytest.approx(np.tile([0.4, 0, 0.6], (12, 20, 1)), abs=1e-5)
    assert (picture[..., 2] < 1).sum() == 12 * 20


@pytest.mark.parametrize("name", ["disc", "square", "bar", "pointer", "block", "text"])
def test_a_built_in_target_has_the_width_asked_for(name):
    picture = scene_of(f"pattern:{name}", background="#808080").picture(0)
    assert (picture != picture[0, 0]).any(axis=(0, 2)).sum() == 20


def test_saccade_marks_are_the_given_angle_apart():
    options = {"field_of_view": 90, "saccade": 2 * np.degrees(np.arctan(0.5)), "speed": None}
    scene = scene_of(background="black", width_px=1, **options)
    lit = [np.flatnonzero(scene.picture(time_s)[37].any(axis=1)) for time_s in (0, 1)]
    assert np.concatenate(lit).tolist() == [30, 90]


@pytest.mark.parametrize("name", pattern_names())
def test_no_pattern_flashes_at_the_default_speed(name):
    with closing(open_source(f"pattern:{name}")) as source:
        scene = open_scene(source, Panel.ideal((320, 180), (1, 1)), SceneOptions())
        assert not scene.is_still
        assert judge_ahead(scene.picture, 1.5) is None


@pytest.mark.parametrize(("name", "width_px"), [("bars", 60), ("square", 70), ("disc", 20)])
@pytest.mark.parametrize("path", ["sweep", "circle"])
def test_no_target_flashes_at_the_default_speed(name, width_px, path):
    scene = scene_of(f"pattern:{name}", path=path, width_px=width_px, speed=None, direction=90)
    assert judge_ahead(scene.picture, 1.5) is None
    assert (scene.motion.speed == 60) == (name == "disc")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"path": "cirlce"}, "Did you mean 'circle'"),
        ({"path": "circle", "width_px": 80}, "no room for the path circle"),
        ({"path": "sweep", "width_px": 90}, "90x90 pixels has no room"),
        ({"width_px": 121}, "wider than the panel"),
        ({"width_px": 0}, "above 0"),
        ({"size_deg": 2}, "cannot go with --width-px"),
        ({"speed": "fast"}, "must be a number"),
        ({"background": "1,2"}, "three codes"),
        ({"background": (0.5, 0.5, 0.5)}, "three codes"),
        ({"background": "purpel"}, "Did you mean 'purple'"),
        ({"background": "absent.png"}, "absent.png"),
        ({"saccade": 170}, "within the field of view"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(InputError, match=words):
        scene_of(**options)
