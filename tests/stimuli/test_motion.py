import numpy as np
import pytest

from fscview import InputError
from fscview.stimuli.motion import Motion, velocity
from fscview.stimuli.scene import Held, Scene

SIZE = (100, 60)
BLACK = Held(np.zeros((60, 100, 3), np.float32))


def centre(picture):
    return np.argwhere(picture[..., 0]).mean(axis=0)[::-1].tolist()


def test_ninety_degrees_is_up_the_screen():
    assert velocity(10, 90) == (0, -10)
    with pytest.raises(InputError, match="speed"):
        velocity(float("nan"))


def test_a_picture_scrolls_and_wraps():
    picture = np.random.default_rng(0).random((60, 100, 3), np.float32)
    moved = Scene(Held(picture), SIZE, Motion((100, -10))).picture(1.3)
    assert np.array_equal(moved[50, 30], picture[3, 0])


def test_the_mark_to_follow_rides_on_the_picture():
    assert centre(Scene(BLACK, SIZE, Motion((20, 5), "follow")).picture(1)) == [70, 35]


def test_saccade_marks_take_turns_and_need_no_new_solve_in_between():
    scene = Scene(BLACK, SIZE, Motion(mark="saccade", saccade_span=0.6, saccade_every_s=1))
    first = scene.picture(0.1)
    assert scene.picture(0.9) is first
    assert (centre(first), centre(scene.picture(1.1))) == ([20, 30], [80, 30])
    assert not BLACK.held.any()


@pytest.mark.parametrize(
    ("motion", "period_s"),
    [
        (Motion((-50, 0)), 2),
        (Motion((0, 20), "follow"), 3),
        (Motion(velocity(10 * 2**0.5, 45)), 30),
        (Motion(velocity(10, 20)), np.inf),
        (Motion((50, 0), "saccade"), np.inf),
        (Motion(), np.inf),
    ],
)
def test_a_scroll_comes_round_when_both_ways_do(motion, period_s):
    assert Scene(BLACK, SIZE, motion).period_s == pytest.approx(period_s)
