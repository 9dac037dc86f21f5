import csv
import io
import json
import sys

import av
import numpy as np
import pytest
from PIL import Image

import fscview
from fscview.schemes.built_in import BUILT_IN

SMALL = "--size", "64x48"


@pytest.fixture(autouse=True)
def in_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def noise(seed):
    return np.random.default_rng(seed).integers(0, 256, (24, 32, 3), np.uint8)


def rows_of(cli, *arguments):
    outcome = cli("measure", *arguments, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def test_there_is_a_row_for_each_picture_scheme_and_zone_count(cli):
    pictures, schemes = ["sample:coffee", "pattern:bars"], ["rgb", "stencil-240"]
    options = "--scheme", "rgb", "--scheme", "stencil-240", "--zones", "1x1,4x3", "--zones", "8x6"
    rows = rows_of(cli, *pictures, *options, *SMALL)
    assert [(row["picture"], row["scheme"], row["zones"]) for row in rows] == [
        (p, s, z) for p in pictures for s in schemes for z in ("1x1", "4x3", "8x6")
    ]
    assert rows[0].keys() >= {"mean_de00", "pdr", "relative_cbu", "relative_power"}
    assert rows[5]["relative_power"] < rows[3]["relative_power"]


def test_with_no_scheme_the_table_compares_the_main_ones(cli):
    out = cli("measure", "sample:coffee", "sample:rocket", *SMALL).out
    assert all(word in out for word in ("rgbw-min", "stencil-lpd", "CBU", "mean of 2"))


def test_a_bad_file_is_reported_and_the_rest_of_the_folder_is_measured(cli, tmp_path):
    for name in ("a.png", "c[1].PNG"):
        Image.fromarray(noise(0)).save(name)
    for name in ("b.png", "notes.txt", "._a.png"):
        (tmp_path / name).write_text("not a picture")
    outcome = cli("measure", ".", "--scheme", "rgb", "--json")
    assert [row["picture"] for row in json.loads(outcome.out)] == ["a.png", "c[1].PNG"]
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert "b.png" in outcome.err
    assert len(rows_of(cli, "c[1].PNG", "a*.png", "--scheme", "rgb")) == 2


def test_csv_and_files_hold_what_json_does_and_names_stay_text(cli, tmp_path):
    Image.fromarray(noise(0)).save("=彩色.png")
    chosen = "=彩色.png", "--scheme", "rgbw-min"
    [row] = rows_of(cli, *chosen, "-o", "out.csv")
    printed = cli("measure", *chosen, "--csv", "-o", "out.json").out
    assert json.loads((tmp_path / "out.json").read_text()) == [row]
    assert (tmp_path / "out.csv").read_text("utf-8") == "\ufeff" + printed
    [cells] = csv.DictReader(io.StringIO(printed))
    assert (cells["picture"], float(cells["relative_cbu"])) == ("'=彩色.png", row["relative_cbu"])


def test_the_plot_names_the_schemes_and_the_zone_counts(cli, tmp_path):
    options = "--scheme", "rgb,stencil-lpd", "--zones", "2x2,8x6", "--plot", "plot.svg"
    assert cli("measure", "sample:coffee", *SMALL, *options).status == 0
    drawn = (tmp_path / "plot.svg").read_text("utf-8")
    assert "stencil-lpd" in drawn
    assert "8×6" in drawn


def test_a_video_gives_the_mean_of_its_frames(cli):
    with av.open("clip.mkv", "w") as container:
        stream = container.add_stream("ffv1", 25)
        codec = stream.codec_context
        codec.width, codec.height, codec.pix_fmt = 32, 24, "bgr0"
        for level in (255, 0, 0, 0):
            frame = av.VideoFrame.from_ndarray(np.full((24, 32, 3), level, np.uint8), "rgb24")
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    [whole] = rows_of(cli, "clip.mkv", "--scheme", "rgb")
    [first] = rows_of(cli, "clip.mkv", "--scheme", "rgb", "--frames", 1)
    assert (whole["frames"], first["frames"], whole["relative_cbu"]) == (4, 1, None)
    assert whole["flicker"] == pytest.approx(first["flicker"] / 4)


def test_a_saved_drive_measures_as_its_picture_did(cli):
    chosen = "sample:coffee", "--scheme", "stencil-lpd", "--zones", "4x3", *SMALL
    cli("render", *chosen, "-o", "saved.npz")
    [solved], [saved] = rows_of(cli, *chosen), rows_of(cli, "saved.npz")
    assert saved == pytest.approx(solved | {"picture": "saved.npz"})


def test_a_real_panel_has_contrast_gamut_and_watts(cli):
    chosen = "pattern:block", "--panel", "ocb-32", "--scheme", "rgb", *SMALL
    [row] = rows_of(cli, *chosen)
    assert (row["watts"], row["native_contrast_ratio"]) == pytest.approx((68, 500))
    assert row["gamut_ntsc"] == pytest.approx(1.14, abs=0.03)
    assert "Watts" in cli("measure", *chosen).out


def test_a_negative_slack_is_warned_of_once(cli):
    chosen = "--panel", "ocb-5.6", "--field-rate", 900, "--scheme", "rgb,rgbw-min"
    assert cli("measure", "pattern:block", "pattern:bars", *chosen).err.count("slack") == 1


def test_compensation_removes_breakup_and_leaves_the_still_figures(cli):
    moving = "--speed", 360, "--direction", 90, "--compensate", "--rcs", "255,255,255"
    [row] = rows_of(cli, "sample:coffee", "--scheme", "rgb", *SMALL, *moving)
    assert (row["relative_cbu"], row["mean_de00"], row["rcs"]) == pytest.approx((0, 0, 0), abs=0.02)
    assert row["breakup_angle_deg"] == pytest.approx(np.degrees(np.arctan(2 / 80)))


def test_a_terminal_gets_a_progress_bar_that_stays_out_of_the_json(cli, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    outcome = cli("measure", "sample:coffee", "--scheme", "rgb", *SMALL, "--json")
    assert "100%" in outcome.err
    assert len(json.loads(outcome.out)) == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--scheme", "stencil240"], "Did you mean 'stencil-240'"),
        (["--zones", "4x3,0x2"], "0x2 zones"),
        (["--zones", "many"], "--zones"),
        (["--scheme", "rgb,rgbw-min", "--order", "GRB"], "rgbw-min"),
        (["--speed", "nan"], "speed"),
        (["--distance", "0"], "distance"),
        (["--rcs", "300,0,0"], "--rcs"),
        (["--json", "--csv"], "-o FILE"),
        (["--csv", "out.csv"], "-o out.csv"),
        (["-o", "absent/out.csv"], "does not exist"),
        (["--plot", "plot.doc"], ".svg"),
    ],
)
def test_bad_options_are_refused_once_before_any_work(cli, options, words):
    outcome = cli("measure", "sample:coffee", "sample:rocket", *options)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert words in outcome.err


def test_schemes_lists_each_with_its_field_rate(cli):
    rates = {row["name"]: row["field_rate_hz"] for row in json.loads(cli("schemes", "--json").out)}
    assert rates.keys() >= BUILT_IN.keys()
    assert [rates[name] for name in ("rgb", "rgbrgb", "cfa4", "cfa5")] == [180, 360, 240, 300]
    assert "stencil-lpd" in cli("schemes").out


def test_flicker_visibility_follows_the_luminance(cli):
    Image.new("RGB", (160, 90), "white").save("white.png")
    [row] = rows_of(cli, "white.png", "--scheme", "rgb", "--luminance", 500)
    assert row["flicker_visibility"] == pytest.approx(row["local_flicker"] * 40.90, rel=0.01)
    assert "luminance" in cli("measure", "white.png", "--luminance", 0).err


def test_watts_are_given_for_each_led_colour(cli, tmp_path):
    Image.new("RGB", (64, 48), "red").save("red.png")
    (tmp_path / "panel.toml").write_text("format_version = 1\nsize = [64, 48]\nall_on_watts = 30\n")
    [row] = rows_of(cli, "red.png", "--panel", "panel.toml", "--scheme", "stencil-180")
    assert row["watts_red"] >= 10
    assert row["watts"] == pytest.approx(row["watts_red"], abs=0.1)
    assert row["watts_green"] + row["watts_blue"] < 0.1


def test_correcting_a_head_turn_removes_the_breakup_of_what_is_fixed_to_the_world(cli):
    def cbu(*arguments):
        turn = "pattern:block", "--size", "320x48", "--scheme", "rgb", "--head-turn", 120
        return rows_of(cli, *turn, *arguments)[0]["relative_cbu"]

    assert cbu() == cbu("--compensate", "--locked", "display") == pytest.approx(1, abs=1e-3)
    assert cbu("--compensate") < 1e-3 < cbu("--compensate", "--speed-error", 0.1) < 0.3


def test_a_saccade_adds_a_figure_and_changes_no_other(cli):
    [plain] = rows_of(cli, "sample:coffee", *SMALL, "--scheme", "cfa4")
    [row] = rows_of(cli, "sample:coffee", *SMALL, "--scheme", "cfa4", "--saccade", 10)
    assert row["saccade_cbu"] > 1.5 * row["relative_cbu"]
    assert row | {"saccade_cbu": None} == plain


def test_unequal_fields_reach_every_figure_of_a_saved_drive_too(cli):
    shown = "pattern:block", "--panel", "ocb-5.6", "--size", "64x48", "--field-rate", 180
    [equal] = rows_of(cli, *shown, "--scheme", "rgb", "--rcs", "255,255,255")
    shown = *shown, "--scheme", "rgb", "--field-shares", "1,3,2"
    [row] = rows_of(cli, *shown, "--rcs", "255,255,255")
    assert row["breakup_angle_deg"] == pytest.approx(1.5 * equal["breakup_angle_deg"], rel=1e-3)
    assert row["rcs"] > 1.1 * equal["rcs"]
    assert cli("render", *shown, "-o", "drive.npz").status == 0
    [saved] = rows_of(cli, "drive.npz")
    for key in "relative_cbu", "gamut_ntsc", "breakup_angle_deg", "local_flicker":
        assert saved[key] == pytest.approx(row[key])
        assert saved[key] != pytest.approx(equal[key])


def test_the_csv_s_released_columns_keep_their_places(cli):
    released = (
        "picture,scheme,panel,size,zones,field_rate_hz,frames,mean_de00,pdr,mean_s_de00,"
        "relative_cbu,relative_power,watts,flicker,flicker_hz,contrast_ratio,"
        "native_contrast_ratio,gamut_ntsc,breakup_angle_deg,"
    )
    out = cli("measure", "pattern:block", "--size", "48x32", "--scheme", "rgb", "--csv").out
    assert out.startswith(released)


def test_a_narrow_terminal_gets_the_table_in_blocks_with_no_number_broken(cli, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "60")
    monkeypatch.setenv("TERM", "dumb")
    lines = cli("measure", "sample:coffee", "--scheme", "rgb", *SMALL).out.splitlines()
    assert max(map(len, lines)) <= 60
    assert sum(line.startswith("rgb") for line in lines) > 1
    assert any("Local flicker" in line for line in lines)


def test_a_monitor_adds_the_figures_of_its_live_output(cli):
    chosen = "sample:coffee", *SMALL, "--scheme", "rgb", "--field-rate", 240, "--live-hz", 240
    instant, slow = rows_of(cli, *chosen, "--vary", "monitor_response=0,[4,5]")
    assert (instant["stray_light"], instant["live_de00"]) == pytest.approx((0, 0), abs=0.02)
    assert slow["stray_light"] > 0.2
    panel = fscview.Panel.ideal((64, 48))
    target = fscview.load_picture("sample:coffee", panel)
    drive = fscview.solve(target, panel, field_rate_hz=240)
    found = fscview.measure(drive, target, panel, live_hz=240, monitor_response=(4, 5))
    assert (found.live_cbu, found.stray_light) == (slow["live_cbu"], slow["stray_light"])
    assert "needs --live-hz" in cli("measure", "sample:coffee", "--monitor-response", 4).err


def test_a_workspace_gives_its_panes_rows_and_what_is_typed_wins(cli, tmp_path):
    (tmp_path / "two.fscview").write_text(
        'picture = "sample:rocket"\n[[panes]]\nscheme = "cfa4"\nsize = [64, 48]\n'
        '[[panes]]\nscheme = "lpd"\nsize = [64, 48]\nzones = [4, 3]\nresponse_ms = 4\n'
    )
    typed = "--speed", 120, "--set", "timing.led_ms=1"
    first, second = rows_of(cli, "two.fscview", *typed)
    own = "--scheme", "lpd", "--zones", "4x3", "--set", "response_ms=4"
    [alone] = rows_of(cli, "sample:rocket", *SMALL, *own, *typed)
    assert (first["scheme"], second) == ("cfa4", alone | {"varied": {"pane": "B"}})
