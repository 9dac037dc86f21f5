from contextlib import closing

import av
import numpy as np
import pytest

from fscview import Panel
from fscview.export.images import to_srgb8
from fscview.export.video import Cancelled, Clip, save_retinal_video
from fscview.export.views import Look
from fscview.eye.movement import Pursuit
from fscview.schemes.recipe import Recipe
from fscview.stimuli.scene import Held, Scene
from fscview.stimuli.source import open_source


def clip_of(picture, movement, seconds=0.1):
    size = picture.shape[1::-1]
    return Clip(
        Scene(Held(picture), size), Panel.ideal(size, (2, 2)), Recipe(), Look(movement), seconds
    )


def decoded(path):
    with closing(open_source(path)) as video:
        return [(time_s, to_srgb8(frame).astype(int)) for time_s, frame in video.frames(video.size)]


def test_colours_survive_and_odd_sides_are_padded(tmp_path):
    picture = np.tile(np.float32([0.6, 0.1, 0.05]), (33, 47, 1))
    save_retinal_video(tmp_path / "out.mp4", clip_of(picture, Pursuit()))
    frames = decoded(tmp_path / "out.mp4")
    assert [time_s for time_s, _ in frames] == pytest.approx(np.arange(6) / 60, abs=1e-4)
    assert frames[0][1].shape == (34, 48, 3)
    assert np.abs(frames[-1][1] - to_srgb8(picture)[0, 0]).max() <= 3
    with av.open(tmp_path / "out.mp4") as container:
        assert container.streams.video[0].average_rate == pytest.approx(60, abs=0.1)


@pytest.mark.parametrize(("gain", "slip_px"), [(1, 0), (0.5, 15)])
def test_the_picture_slips_on_the_retina_only_as_far_as_the_eye_lags(tmp_path, gain, slip_px):
    picture = np.zeros((16, 128, 3), np.float32)
    picture[:, 30:60] = 1
    save_retinal_video(tmp_path / "out.mp4", clip_of(picture, Pursuit((360, 0), gain)))
    rows = [frame[8, :, 1] for _, frame in decoded(tmp_path / "out.mp4")]
    first, last = (np.average(np.arange(128), weights=row) for row in (rows[0], rows[-1]))
    assert last - first == pytest.approx(slip_px, abs=1)


def test_cancelling_leaves_the_old_file_and_nothing_else(tmp_path):
    path, shares = tmp_path / "out.mp4", []
    path.write_text("old")

    def progress(share):
        shares.append(share)
        if len(shares) == 3:
            raise Cancelled

    with pytest.raises(Cancelled):
        save_retinal_video(path, clip_of(np.ones((8, 8, 3), np.float32), Pursuit()), progress)
    assert shares == pytest.approx([1 / 6, 2 / 6, 3 / 6])
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
