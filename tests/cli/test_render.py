import av
import numpy as np
import pytest
from PIL import Image

SMALL = "--size", "96x64"


@pytest.fixture(autouse=True)
def in_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def rendered(cli, *arguments):
    outcome = cli("render", *arguments, "-o", "out.png")
    assert outcome.status == 0, outcome.err
    with Image.open("out.png") as image:
        return np.array(image).astype(int)


def coloured_px(codes):
    return int((np.ptp(codes, axis=2) > 8).sum())


@pytest.mark.parametrize("scheme", ["rgb", "cfa5"])
def test_the_saved_light_adds_up_to_the_target(cli, scheme):
    assert cli("render", "sample:coffee", *SMALL, "--scheme", scheme, "-o", "out.npz").status == 0
    with np.load("out.npz") as saved:
        assert saved["light"].shape == (*saved["lc"].shape, 3)
        seen = saved["exposure"] * saved["light"].sum(axis=0)
        assert seen == pytest.approx(saved["target"], abs=1e-4)


def test_a_still_eye_sees_the_picture_itself_and_no_error(cli):
    codes = np.random.default_rng(0).integers(0, 256, (20, 30, 3), np.uint8)
    Image.fromarray(codes).save("in.png")
    assert np.array_equal(rendered(cli, "in.png", "--view", "still"), codes)
    assert np.array_equal(rendered(cli, "in.png", "--speed", 0), codes)
    assert not rendered(cli, "in.png", "--view", "error").any()
    assert rendered(cli, "in.png", "--view", "error", "--scheme", "stencil-lpd").any()


@pytest.mark.parametrize(
    ("options", "has_fringe"),
    [
        ([], True),
        (["--compensate"], False),
        (["--compensate", "--gain", -1], True),
        (["--scheme", "cfa4", "--direction", 45], False),
        (["--scheme", "cfa4", "--saccade", 10], True),
        (["--scheme", "cfa4", "--exposure", "1/20"], False),
        (["--scheme", "cfa4", "--exposure", "1/20", "--pan"], True),
    ],
)
def test_the_eye_decides_whether_a_white_block_has_a_fringe(cli, options, has_fringe):
    assert bool(coloured_px(rendered(cli, "pattern:block", *SMALL, *options))) == has_fringe


def test_the_fields_sheet_shows_each_distinct_field_once(cli):
    Image.new("RGB", (20, 10), "white").save("in.png")
    sheet = rendered(cli, "in.png", "--scheme", "cfa4", "--view", "fields")
    assert [(sheet == primary).all(axis=2).sum() for primary in 255 * np.eye(3)] == [200] * 3


def test_several_schemes_make_a_sheet_of_their_retinal_images(cli):
    alone = rendered(cli, "pattern:block", *SMALL)
    sheet = rendered(cli, "pattern:block", *SMALL, "--scheme", "rgb,cfa4,rgbw-min")
    assert sheet.shape[1] > 3 * 96
    assert coloured_px(sheet) == coloured_px(alone) > 0


def test_wide_gamut_fields_can_be_marked(cli):
    chosen = "sample:coffee", *SMALL, "--panel", "ocb-32", "--view", "fields"
    assert (rendered(cli, *chosen) != rendered(cli, *chosen, "--mark-gamut")).any()


def test_a_video_keeps_its_frames_and_can_be_cut_or_sampled(cli):
    cli("render", "pattern:block", *SMALL, "--gain", 0, "--seconds", 0.2, "-o", "in.mp4")
    for options, count in (([], 12), (["--seconds", 0.1], 6)):
        assert cli("render", "in.mp4", *options, "-o", "out.mp4").status == 0
        with av.open("out.mp4") as container:
            frames = [frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)]
        assert len(frames) == count
        assert coloured_px(frames[-1]) > 0
    early, late = (rendered(cli, "in.mp4", "--view", "still", "--at", at) for at in (0, 0.1))
    assert np.abs(np.roll(early, 6 * 3, axis=1) - late).mean() < 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["-o", "out.jpg"], ".npz, .png or .mp4"),
        (["-o", "absent/out.png"], "does not exist"),
        (["-o", "in.png"], "is the input"),
        (["-o", "out.mp4", "--view", "fields"], "would flash"),
        (["-o", "out.mp4", "--seconds", "0"], "--seconds"),
        (["-o", "out.npz", "--scheme", "rgb,cfa4"], "comparison sheet"),
        (["-o", "out.png", "--scheme", "rgv"], "Did you mean 'rgb'"),
        (["-o", "out.png", "--saccade", "5", "--speed", "9"], "--saccade"),
        (["-o", "out.png", "--exposure", "1/0"], "--exposure"),
        (["-o", "out.png", "--pan"], "--pan needs"),
        (["-o", "out.png", "--at", "-1"], "--at"),
    ],
)
def test_bad_input_gives_one_line_and_writes_nothing(cli, tmp_path, options, words):
    Image.new("RGB", (8, 8)).save("in.png")
    outcome = cli("render", "in.png", *options)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert words in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["in.png"]
