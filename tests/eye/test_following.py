import numpy as np
import pytest

from fscview import InputError, Panel, solve
from fscview.jobs.seen import seen, solve_video

PANEL = Panel.ideal((240, 40), (4, 2))
POST = np.zeros((40, 240, 3), np.float32)
POST[:6, 100:104] = 1
SCENE = {"background": POST, "width_px": 12, "path": "sweep", "speed": 720}


def centres(rows):
    """Of each primary."""
    light = rows.sum(axis=0)
    return (np.arange(len(light)) + 0.5) @ light / light.sum(axis=0)


def gaps(scheme="rgb", **options):
    """From red to green to blue, in the background's post and in the target."""
    image = seen("pattern:square", PANEL, scheme, **SCENE | options)
    return np.diff(centres(image[:6])).tolist(), np.diff(centres(image[10:])).tolist()


@pytest.mark.parametrize(
    ("options", "background_px", "target_px"),
    [
        ({}, -4, -4),
        ({"gain": 0.5}, -2, -2),
        ({"at": 0.2}, 4, 4),
        ({"path": "sine", "at": 114 * np.pi / 3 / 720 - 1 / 180}, -2, -2),
        ({"compensate": True}, -4, 0),
        ({"compensate": True, "speed": 100}, -100 / 180, 0),
        ({"compensate": True, "gain": 0}, 0, 4),
        ({"scheme": "cfa4"}, -3, 0),
        ({"exposure": "1/20"}, -4, -4),
        ({"live_hz": 240}, -3, -3),
        ({"live_hz": 240, "compensate": True}, -3, 0),
        ({"live_hz": 180, "scheme": "cfa4"}, -4, 0),
    ],
)
def test_the_still_background_breaks_up_for_an_eye_on_the_target(options, background_px, target_px):
    in_background, in_target = gaps(**options)
    assert np.mean(in_background) == pytest.approx(background_px, abs=0.01)
    assert np.mean(in_target) == pytest.approx(target_px, abs=0.01)


def test_a_long_exposure_smears_the_background_and_not_the_target():
    image = seen("pattern:square", PANEL, **SCENE, exposure="1/20")[..., 1]
    assert (np.count_nonzero(image[0]), np.count_nonzero(image[20])) == (3 * 4, 12)


def test_the_eye_is_still_unless_it_is_moved():
    drive = solve(POST, PANEL)
    assert seen(drive, PANEL) == pytest.approx(POST)
    assert centres(seen(drive, PANEL, speed=360)) == pytest.approx([104, 102, 100])


def test_a_scene_is_solved_frame_by_frame():
    drives = list(solve_video("pattern:square", PANEL, seconds=0.05, **SCENE))
    places = [centres(seen(drive, PANEL)[10:])[0] for drive in drives]
    assert places == pytest.approx([120, 132, 144])
    assert len(list(solve_video("pattern:crossing", size=(32, 16)))) == 32


def test_arrays_are_solved_as_they_come_even_from_one_buffer():
    def frames(buffer):
        for level in (0.25, 0.5):
            buffer[:] = level
            yield buffer

    drives = list(solve_video(frames(POST.copy()), PANEL, "rgb", field_rate_hz=360))
    assert [(each.lc.mean(), each.field_rate_hz) for each in drives] == [(0.25, 360), (0.5, 360)]
    with pytest.raises(InputError, match="no motion"):
        solve_video([POST], PANEL, speed=5)


@pytest.mark.parametrize(("compensate", "gap_px"), [(False, -6), (True, 0)])
def test_a_monitor_holds_each_field_so_a_line_is_smeared(compensate, gap_px):
    line = np.zeros_like(POST)
    line[:, 100] = 1
    moving = {"speed": 1440, "compensate": compensate, "live_hz": 240}
    image = seen(line, PANEL, **moving)
    assert np.diff(centres(image)) == pytest.approx([gap_px] * 2, abs=0.01)
    assert image[0, :, 1].max() == pytest.approx(1 / 6, abs=0.01)
    slow = seen(line, PANEL, **moving, monitor_response=6)
    assert slow[0, :, 1].max() < 0.9 / 6
