import json
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from PIL import Image

from fscview import Drive, InputError, load_panel
from fscview.export.hardware import hand_off
from fscview.files.readmemh import as_hex, from_hex

SMALL = "--size", "24x16", "--zones", "3x2"
DEPTHS = "--set", "lc_bits=10", "--set", "led_bits=12"
FORMATS = Path(__file__).parents[1] / "formats"


@pytest.fixture(autouse=True)
def in_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def render(cli):
    def run(*arguments, picture="sample:coffee"):
        outcome = cli("render", picture, *SMALL, *arguments)
        assert outcome.status == 0, outcome.err

    return run


@pytest.fixture
def drive(render):
    """It is also in a.npz and in the folder a."""
    for name in ("a.npz", "a/"):
        render("--scheme", "stencil-240", *DEPTHS, "-o", name)
    return Drive.load("a.npz")


def compared(cli, *names):
    outcome = cli("diff", *names, "--json")
    return outcome.status, json.loads(outcome.out)


def test_the_files_hold_the_panels_own_codes(drive):
    for field, lc in enumerate(drive.lc, 1):
        with Image.open(f"a/field_{field}.png") as image:
            assert np.array_equal(image, np.round(1023 * lc ** (1 / 2.2)))
    table = np.loadtxt("a/leds.csv", delimiter=",", skiprows=1, encoding="utf-8-sig")
    assert table[7, :3].tolist() == [2, 0, 1]
    assert table[:, 3:] == pytest.approx(4095 * drive.led.reshape(-1, 3), abs=1e-3)


@pytest.mark.skipif(not shutil.which("iverilog"), reason="Icarus Verilog is not installed")
def test_icarus_verilog_reads_the_codes_and_its_own_dump_opens_again(cli, drive):
    Path("bench.v").write_text(f"""module bench;
        reg [9:0] lc [0:{drive.lc.size - 1}]; reg [11:0] leds [0:{drive.led.size - 1}]; integer i;
        initial begin
            $readmemh("a/lc.hex", lc); $readmemh("a/leds.hex", leds);
            for (i = 0; i < {drive.lc.size}; i = i + 1) $display("%0d", lc[i]);
            for (i = 0; i < {drive.led.size}; i = i + 1) $display("%0d", leds[i]);
            $writememh("a/lc.hex", lc); $writememh("a/leds.hex", leds);
        end
    endmodule""")
    subprocess.run(["iverilog", "-o", "bench", "bench.v"], check=True)
    printed = subprocess.run(["vvp", "bench"], check=True, capture_output=True, text=True).stdout
    codes = np.r_[1023 * drive.lc.ravel() ** (1 / 2.2), 4095 * drive.led.ravel()].round()
    assert list(map(int, printed.split())) == codes.tolist()
    for file in [*Path("a").glob("*.png"), Path("a/leds.csv")]:
        file.unlink()
    assert compared(cli, "a.npz", "a")[0] == 0


@pytest.mark.parametrize("name", ["b/", "b.mat"])
@pytest.mark.parametrize(
    "options",
    [
        "--scheme cfa4",
        "--scheme 2f2cf",
        "--panel hdr-37",
        "--panel colour-wheel",
        "--panel ocb-5.6",
    ],
)
def test_each_kind_opens_again_as_the_same_drive(cli, render, name, options):
    for each in ("a.npz", name):
        render(*options.split(), "-o", each)
    first, again = Drive.load("a.npz"), Drive.load(name)
    assert again.lc == pytest.approx(first.lc, abs=2e-5)
    assert again.led == pytest.approx(first.led, abs=1e-5)
    for key in ("scheme", "panel_name", "field_shares", "exposure", "fields_per_frame"):
        assert getattr(again, key) == getattr(first, key)
    status, found = compared(cli, "a.npz", name)
    assert (status, found["differences"]) == (0, [])
    assert found["mean_de00"] < 0.02


def test_a_drive_opens_on_the_panel_that_it_was_solved_for(cli, render):
    slow = "--set", "liquid_crystal.response_ms=8", "--view", "still"
    render(*slow, "-o", "wanted.png")
    for name in ("a.npz", "a.mat", "a/"):
        render(*slow, "-o", name)
        assert cli("render", name, "--view", "still", "-o", "again.png").status == 0
        with Image.open("wanted.png") as wanted, Image.open("again.png") as again:
            assert np.abs(np.subtract(wanted, again, dtype=int)).max() <= 1


def test_the_manifest_has_the_published_timing():
    panel = load_panel("ocb-5.6")
    hand_off(Drive(np.ones((4, 1, 1, 3)), np.ones((4, 240, 320))), "a", panel)
    second = json.loads(Path("a/manifest.json").read_text())["timing"][1]
    assert (second["start_ms"], second["scan_ms"]) == pytest.approx((1000 / 240, 1.24), abs=0.005)
    assert second["led_off_ms"] == pytest.approx([1000 / 240 - 1.27], abs=0.005)
    assert second["led_off_ms"][0] - second["led_on_ms"][0] == pytest.approx(0.65)


def test_a_mat_file_that_matlab_changed_opens(cli, drive):
    scipy.io.savemat("b.mat", {"led": drive.led.astype(float), "lc": drive.lc}, do_compression=True)
    assert compared(cli, "a", "b.mat")[0] == 0


def test_red_and_blue_swapped_are_found_and_named(cli, drive):
    replace(drive, led=drive.led[..., ::-1]).save("b.npz")
    status, found = compared(cli, "a", "b.npz", "-o", "where.png")
    assert (status, found["lc"]["differing"]) == (4, 0)
    assert found["mean_de00"] > 3
    assert "red and blue swapped" in found["differences"][-1]
    assert Path("where.png").exists()


@pytest.mark.parametrize(("steps", "status"), [(1, 0), (2, 4)])
@pytest.mark.parametrize("form", ["png", "hex"])
def test_one_changed_code_is_found_in_either_form(cli, drive, steps, status, form):
    if form == "png":
        with Image.open("a/field_2.png") as image:
            codes = np.array(image)
        codes[5, 7] += steps
        Image.fromarray(codes).save("a/field_2.png")
    else:
        lines, line = Path("a/lc.hex").read_text().splitlines(), 1 + (16 + 5) * 24 + 7
        lines[line] = f"{int(lines[line], 16) + steps:X}"
        Path("a/lc.hex").write_text("\r\n".join(lines))
    outcome, found = compared(cli, "a.npz", "a")
    assert outcome == status
    assert [found["lc"][key] for key in ("field", "row", "column")] == [2, 5, 7]


def test_drives_of_other_shapes_or_rates_differ(cli, render, drive):
    replace(drive, field_rate_hz=300).save("b.npz")
    assert compared(cli, "a", "b.npz")[1]["differences"] == [
        "The field rate: 240 in A, and 300 in B."
    ]
    render("--size", "8x8", "-o", "c.npz")
    status, found = compared(cli, "a", "c.npz", "-o", "where.png")
    assert (status, found["mean_de00"]) == (4, None)


def test_a_video_is_a_series_and_a_shorter_one_replaces_it_whole(cli, render):
    for name, seconds in (("a/", 0.1), ("b/", 0.05), ("a/", 0.05), ("f%02d.mat", 0.05)):
        render("--seconds", seconds, "-o", name, picture="pattern:crossing")
    assert [each.name for each in sorted(Path("a").glob("frame_*"))][-1] == "frame_00003"
    assert compared(cli, "a", "b")[0] == compared(cli, "a/frame_00003", "f03.mat")[0] == 0
    shutil.copytree("a/frame_00001", "b/frame_00002", dirs_exist_ok=True)
    assert compared(cli, "a", "b")[1]["differing_frames"] == [2]


def test_a_series_that_would_flash_is_warned_of(cli):
    scroll = "pattern:bars", "--size", "48x16", "--zones", "1x1", "--speed", 90, "--seconds", 0.4
    assert "a flashes at 15 Hz" in cli("render", *scroll, "-o", "a/").err


def test_another_programs_files_are_left_alone(cli):
    Path("a").mkdir()
    Path("a/manifest.json").write_text("{}")
    assert cli("render", "pattern:block", *SMALL, "-o", "a/").status == 2
    assert [each.read_text() for each in Path("a").iterdir()] == ["{}"]


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("manifest.json", '"format_version": 1', '"format_version": 9', "Upgrade fscview"),
        ("manifest.json", '"exposure"', '"exposed"', "has no 'exposure'"),
        ("manifest.json", '"bits": 10', '"bits": 8', "codes from 0 to 255"),
        ("manifest.json", "{", "", "damaged"),
        ("leds.csv", "\n2,0,1,", "\n2,0,0,", "line 9: that field, row and column were given"),
        ("leds.hex", "\n", "\nxxx\n", "line 2: 'xxx' is not a hexadecimal word of 12 bits"),
        ("lc.hex", "\n", "\n@5 ", "beyond the 1536 words"),
    ],
)
def test_damage_is_named(drive, name, old, new, words):
    file = Path("a", name)
    file.write_text(file.read_text("utf-8").replace(old, new, 1), "utf-8")
    with pytest.raises(InputError, match=words):
        Drive.load("a")


def test_a_damaged_mat_file_is_read_or_refused():
    whole, random, refused = (FORMATS / "drive-v2.mat").read_bytes(), np.random.default_rng(0), 0
    for place in range(128, 480):
        Path("a.mat").write_bytes(whole[:place] + random.bytes(1) + whole[place + 1 :])
        try:
            Drive.load("a.mat")
        except InputError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize("bits", range(1, 17))
def test_any_words_survive_a_memory_file(bits):
    words = np.random.default_rng(bits).integers(0, 2**bits, 40).astype(np.uint16)
    lines = as_hex(words, bits, "made").decode().splitlines()
    assert [int(line, 16) for line in lines[1:]] == words.tolist()
    moved = ["@1_4 /* the second\nhalf */", *lines[21:], "@0", *lines[:21]]
    assert np.array_equal(from_hex("\n".join(moved), 40, bits, "made"), words)


@pytest.mark.parametrize("name", ["hand-off-v1", "drive-v2.mat"])
def test_stored_samples_open(name):
    first, again = Drive.load(FORMATS / "drive-v2.npz"), Drive.load(FORMATS / name)
    assert again.lc == pytest.approx(first.lc, abs=2e-5)
    assert again.led == pytest.approx(first.led, abs=1e-5)
    assert again.field_shares == first.field_shares
