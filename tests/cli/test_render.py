from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image

from fscview import Drive
from fscview.colour.spaces import decode_srgb
from fscview.export import sheets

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


def centres_px(codes):
    row = decode_srgb(codes[len(codes) // 2] / 255)
    return np.arange(len(row)) @ row / row.sum(axis=0)


@pytest.mark.parametrize("backend", ["cpu", "gl"])
def test_random_shares_put_the_fringes_where_the_closed_form_does(cli, backend):
    for shares in np.random.default_rng(1).uniform(0.2, 5, (3, 3)):
        options = "--field-shares", ",".join(map(str, shares)), "--backend", backend
        codes = rendered(cli, "pattern:block", "--size", "200x64", "--speed", 3600, *options)
        assert -np.diff(centres_px(codes)) == pytest.approx(
            60 * shares[1:] / shares.sum(), abs=0.05
        )


def test_a_head_turn_is_given_in_degrees_and_corrected(cli):
    # With 90 degrees across 400 pixels, a radian is 200 pixels at the centre.
    turn = "pattern:block", "--size", "400x64", "--fov", 90, "--head-turn", np.degrees(18)

    def gaps_px(*options):
        return np.diff(centres_px(rendered(cli, *turn, *options)))

    assert gaps_px() == pytest.approx([20, 20], abs=0.05)
    assert gaps_px("--compensate", "--speed-error", 0.1) == pytest.approx([-2, -2], abs=0.05)
    assert gaps_px("--compensate", "--locked", "display") == pytest.approx([20, 20], abs=0.05)
    sized = rendered(cli, *turn, "--compensate", "--size-deg", 2 * np.degrees(np.arctan(0.1)))
    assert (coloured_px(sized), (sized == 255).all(axis=2).sum()) == (0, 40 * 40)
    assert rendered(cli, *turn, "--compensate", "--scheme", "rgb,cfa4").shape[1] > 800


def test_a_size_in_degrees_is_the_pictures_width(cli):
    Image.new("RGB", (20, 10), "white").save("in.png")
    options = "--size", "400x64", "--fov", 90, "--size-deg", 2 * np.degrees(np.arctan(0.1))
    lit = rendered(cli, "in.png", *options, "--speed-deg-per-s", 0).all(axis=2)
    assert (lit.any(axis=0).sum(), lit.any(axis=1).sum(), lit[32, 200]) == (40, 20, True)


def test_a_scrolled_picture_has_no_stripe_at_its_edges(cli):
    Image.fromarray(np.repeat(np.uint8([[255] * 48 + [0] * 48]), 64, axis=0)).save("in.png")
    assert cli("render", "in.png", "--speed", 900, "--seconds", 0.1, "-o", "out.mp4").status == 0
    with av.open("out.mp4") as container:
        frames = [frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)]
    for codes in [*frames, rendered(cli, "in.png", "--speed", 900)]:
        assert coloured_px(codes[:, :30]) == coloured_px(codes[:, -30:]) == 0 < coloured_px(codes)


@pytest.mark.parametrize(
    ("preset", "fields"), [("colour-wheel", 6), ("led-projector", 12), ("headset", 4)]
)
def test_a_projector_runs_its_own_sequence_and_keeps_the_colour(cli, preset, fields):
    chosen = *SMALL, "--keep-timing", "--panel", preset
    outcome = cli("render", "sample:coffee", *chosen, "-o", "out.npz")
    assert (outcome.status, outcome.err) == (0, "")
    with np.load("out.npz") as saved:
        seen = saved["exposure"] * saved["light"].sum(axis=0)
        assert len(saved["lc"]) == fields
        assert np.abs(seen - saved["target"]).mean() < 0.005


def test_the_fields_sheet_shows_each_distinct_field_once(cli):
    Image.new("RGB", (20, 10), "white").save("in.png")
    sheet = rendered(cli, "in.png", "--scheme", "cfa4", "--view", "fields")
    assert [(sheet == primary).all(axis=2).sum() for primary in 255 * np.eye(3)] == [200] * 3


def test_several_schemes_make_a_sheet_of_their_retinal_images(cli):
    alone = rendered(cli, "pattern:block", *SMALL)
    sheet = rendered(cli, "pattern:block", *SMALL, "--scheme", "rgb,cfa4,rgbw-min")
    assert sheet.shape[1] > 3 * 96
    assert coloured_px(sheet) == coloured_px(alone) > 0


def test_a_sheets_titles_name_what_differs_and_its_notes_the_worst_place(cli, monkeypatch):
    tiles = []
    monkeypatch.setattr(sheets, "lay_out", lambda each, _: tiles.extend(each) or each[0].codes)
    dot = np.zeros((64, 96), np.uint8)
    dot[19:22, 69:72] = 255
    Image.fromarray(dot).save("in.png")
    varied = "--vary", "zones=3x2,6x4", "--vary", "liquid_crystal.rise_ms=0,1"
    rendered(cli, "in.png", "--scheme", "stencil-240", "--set", "lc_bits=8", *varied)
    assert {each.label for each in tiles} == {
        f"stencil-240, 240 Hz, liquid_crystal.rise_ms {ms}, {zones} zones"
        for ms in (0, 1)
        for zones in ("3x2", "6x4")
    }
    assert all("at 70, 20" in each.note for each in tiles)


def test_a_drive_takes_the_last_of_a_repeated_option_and_says_so(cli):
    rates = "--field-rate", 180, "--field-rate", 360
    assert "the last is used" in cli("render", "pattern:block", *SMALL, *rates, "-o", "a.npz").err
    assert Drive.load("a.npz").field_rate_hz == 360


@pytest.mark.parametrize("name", ["workspace-v1", "workspace-v1-scene"])
def test_a_workspace_stands_for_its_picture_and_options(cli, name):
    workspace = Path(__file__).parents[1] / "formats" / f"{name}.fscview"
    assert rendered(cli, workspace, "--size", "160x90").any()
    video = "--size", "160x90", "--view", "retina", "--seconds", 0.02, "-o", "out.mp4"
    assert cli("render", workspace, *video).status == 0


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


def test_a_numbered_name_gives_a_file_for_each_frame_or_field(cli, tmp_path):
    moving = "pattern:square", *SMALL, "--path", "sweep", "--speed", 120, "--view", "still"
    assert cli("render", *moving, "--seconds", 0.05, "-o", "f%d.png").status == 0
    assert cli("render", "pattern:block", *SMALL, "--view", "fields", "-o", "g%02d.png").status == 0
    names = ["f1.png", "f2.png", "f3.png", "g01.png", "g02.png", "g03.png"]
    assert sorted(path.name for path in tmp_path.iterdir()) == names
    codes = [rendered(cli, name, "--speed", 0) for name in names]
    assert [centres_px(each)[0] for each in codes[:3]] == pytest.approx([47.5, 49.5, 51.5])
    assert [each[32, 48].tolist() for each in codes[3:]] == (255 * np.eye(3)).tolist()
    assert "f3.png is left" in cli("render", *moving, "--seconds", 0.03, "-o", "f%d.png").err


def most_flashes_a_second(path):
    """At any pixel of the middle row of a second of black and white."""
    with av.open(path) as container:
        rows = [frame.to_ndarray(format="gray")[32] > 128 for frame in container.decode(video=0)]
    return np.diff(rows, axis=0).sum(axis=0).max() / 2


def test_a_video_flashes_only_at_a_speed_that_was_asked_for_and_then_says_so(cli):
    bars = "render", "pattern:bars", *SMALL, "--view", "still", "--seconds", 1, "-o", "out.mp4"
    assert "the default speed is lowered" in cli(*bars).err
    assert 0 < most_flashes_a_second("out.mp4") <= 3
    outcome = cli(*bars, "--speed", 180)
    assert (outcome.status, most_flashes_a_second("out.mp4")) == (0, pytest.approx(15, abs=0.5))
    assert "out.mp4 flashes at 15 Hz" in outcome.err


def test_a_video_that_the_scheme_makes_flash_needs_consent(cli, tmp_path):
    (tmp_path / "pump.py").write_text(
        "import itertools, numpy as np, fscview\n"
        "turns = itertools.count()\n"
        "def pump(target, panel):\n"
        "    led = np.full((1, *panel.zones[::-1], 3), next(turns) // 3 % 2)\n"
        "    return fscview.Drive(led, target[None, ..., 1])\n"
    )
    Image.new("RGB", (48, 32), "white").save("in.png")
    command = "render", "in.png", "--scheme", "pump.py:pump", "--speed", 60, "-o", "out.mp4"
    outcome = cli(*command, "--seconds", 0.6)
    assert (outcome.status, (tmp_path / "out.mp4").exists()) == (3, False)
    assert "at 10 Hz" in outcome.err
    assert "at 10 Hz" in cli(*command, "--seconds", 0.6, "--accept-flicker").err
    assert (tmp_path / "out.mp4").exists()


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
        (["-o", "out.png", "--field-shares", "1,2"], "each of the 3 fields"),
        (["-o", "out.png", "--field-shares", "1,0,2"], "above 0"),
        (["-o", "out.png", "--head-turn", "50", "--gain", "0"], "cannot go with --gain"),
        (["-o", "out.png", "--head-turn", "50", "--speed-error", "0.1"], "--compensate"),
        (
            ["-o", "out.png", "--head-turn", "9", "--compensate", "--speed-error", "10"],
            "0.1 for 10%",
        ),
        (["-o", "out.png", "--locked", "display"], "needs --head-turn"),
        (["-o", "out.png", "--fov", "180"], "field of view must be"),
        (["-o", "out.png", "--fov", "30", "--distance", "2"], "only one"),
        (["-o", "out.png", "--fov", "30", "--size-deg", "31"], "within the field of view, 30"),
        (["-o", "out.png", "--at", "-1"], "--at"),
        (["-o", "out.png", "--path", "pointer"], "no pointer to follow"),
        (["-o", "out.png", "--path", "zigzag"], "Unknown path"),
        (["-o", "out.png", "--path", "circle", "--size", "8x8"], "no room for the path"),
        (["-o", "out.png", "--path", "sine", "--saccade", "5"], "cannot go with --path"),
        (["-o", "f%d.mp4"], "numbered"),
        (["-o", "in.png/"], "is the input"),
        (["-o", "absent/out/"], "does not exist"),
    ],
)
def test_bad_input_gives_one_line_and_writes_nothing(cli, tmp_path, options, words):
    Image.new("RGB", (8, 8)).save("in.png")
    outcome = cli("render", "in.png", *options)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert words in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["in.png"]


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ("--allow-for-lc", "--allow-for-lc has no effect on the panel ideal"),
        ("--scheme rgb,rygb --flicker-limit 0.5", "--flicker-limit has no effect on rgb"),
        ("--scheme stencil-240 --dca-bins 8", "--dca-bins has no effect without --dimming dca"),
        ("--scheme rgb,stencil-240 --dimming root", ""),
    ],
)
def test_a_setting_with_no_effect_gets_a_note(cli, tmp_path, options, note):
    out = tmp_path / "a.png"
    outcome = cli("render", "pattern:block", "--size", "48x32", *options.split(), "-o", out)
    assert outcome.status == 0
    assert (note in outcome.err, outcome.err.count("\n")) == (True, bool(note))
