import subprocess
import sys

import av
import colour
import numpy as np
import pytest
from PIL import Image

from fscview import Panel, load_picture
from fscview.stimuli import flow
from fscview.stimuli.scene import Scene
from fscview.stimuli.source import open_source

SIZE, SIDE, STEP = (192, 108), 24, 6


def scene(frame, textured=True):
    """Two squares that cross at frame 8, and each one's corner."""
    picture = np.zeros((*SIZE[::-1], 3), np.float32)
    corners = [(round(84 + way * STEP * (frame - 8)), 42 - way * 9) for way in (1, -1)]
    for (x, y), name, flat in zip(corners, ("chelsea", "coffee"), (1, 0.4), strict=True):
        photograph = load_picture(f"sample:{name}", Panel.ideal((60, 40)))[8:32, 18:42]
        picture[y : y + SIDE, x : x + SIDE] = photograph if textured else flat
    return picture, corners


@pytest.fixture(scope="module")
def crossing(tmp_path_factory):
    with av.open(path := tmp_path_factory.mktemp("flow") / "a.mkv", "w") as container:
        stream = container.add_stream("ffv1", 60)
        codec = stream.codec_context
        codec.width, codec.height, codec.pix_fmt = *SIZE, "bgr0"
        for frame in range(4):
            codes = colour.models.eotf_inverse_sRGB(scene(frame)[0]) * 255
            container.mux(stream.encode(av.VideoFrame.from_ndarray(codes.round().astype("u1"))))
        container.mux(stream.encode())
    return path


@pytest.mark.parametrize("textured", [False, True])
@pytest.mark.parametrize(("frames", "share"), [(1, 1 / 3), (1, 1.5), (4, 0.75)])
def test_each_object_is_put_where_it_is_at_that_time(textured, frames, share):
    before, after, truth = (scene(frames * at - 2, textured)[0] for at in (0, 1, share))
    moved = flow.between(before, after, flow.motions_of(before, after), share)
    assert np.abs(moved - truth).sum() < 0.05 * np.abs(before - truth).sum()


def test_nothing_moves_across_a_cut():
    first, second = (load_picture(f"sample:{n}", Panel.ideal(SIZE)) for n in ("coffee", "rocket"))
    assert flow.motions_of(first, second) == []


@pytest.mark.parametrize("size", [(1, 1), (3, 500), (33, 17)])
def test_any_size_moves(size):
    assert open_source("pattern:crossing").onward(size)(0.01).shape == (*size[::-1], 3)


@pytest.mark.parametrize("frame", [1.5, 3.5, 4.5])
def test_a_flowing_video_glides_through_its_last_frame_and_loops(crossing, frame):
    source = open_source(crossing)
    picture = Scene(source, SIZE).flowing().picture(frame / 60)
    source.close()
    assert np.abs(picture - scene(frame % 4)[0]).mean() < 3e-4


def test_opencv_loads_only_when_something_has_to_move():
    code = (
        "import sys; from fscview.stimuli.source import open_source;"
        "open_source('pattern:crossing').onward((64, 36))(0); print('cv2' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.parametrize("followed", [0, 1])
def test_an_eye_that_follows_either_object_sees_little_breakup(cli, crossing, tmp_path, followed):
    picture, corners = scene(2)
    x, y = corners[followed]
    around = np.s_[y : y + SIDE, x - STEP : x + SIDE + STEP]
    eye = ("--speed", STEP * 60, "--direction", 180 * followed, "--at", 2 / 60)

    def breakup(*options):
        assert cli("render", crossing, *eye, *options, "-o", tmp_path / "a.png").status == 0
        seen = np.asarray(Image.open(tmp_path / "a.png"))[around] / 255
        wanted = colour.models.eotf_inverse_sRGB(picture[around])
        labs = (colour.XYZ_to_Lab(colour.sRGB_to_XYZ(each)) for each in (seen, wanted))
        return colour.delta_E(*labs, "CIE 1976").mean()

    assert breakup("--compensate") < breakup() / 10
