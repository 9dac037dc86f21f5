"""Grey-to-grey steps, in each of the layouts that people bring."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fscview
from fscview.errors import InputError
from fscview.panel.steps_file import read_grey_to_grey

TIMES = np.array([[0, 9, 4], [6, 0, 3], [7, 8, 0]], float)
CODES = 0, 128, 255
PAIRS = [(a, b, TIMES[i, j]) for i, a in enumerate(CODES) for j, b in enumerate(CODES) if i != j]
TABLE = "from/to,0,128,255\n0,0,9,4\n128,6,0,3\n255,7,8,0\n"
TURNED = ",0,128,255\n0,,6,7\n128,9,,8\n255,4,3,\n"


def read(tmp_path, text):
    (path := tmp_path / "steps.csv").write_text(text, encoding="utf-8")
    return read_grey_to_grey(path)


def trace(start, end, time_ms, boost=0.0, pwm=0.0, onset_ms=17.0):
    """60 ms of light from 0 to 1, overdriven for 6 ms."""
    ms, first, last = np.arange(1200) * 0.05, (start / 255) ** 2.2, (end / 255) ** 2.2

    def risen(since_ms):
        return 1 - 9 ** (-np.maximum(ms - since_ms, 0) / time_ms)

    light = first + (last - first) * ((1 + boost) * risen(onset_ms) - boost * risen(onset_ms + 6))
    noise = np.random.default_rng(start + 2 * end).normal(0, 0.002, len(ms))
    return light * (1 + pwm * np.sign(np.sin(2 * np.pi * ms / 2.5 + 0.01))) + noise


def raw_row(start, end, light, gain=30_000):
    samples = np.minimum(2000 + gain * light, 65520).astype(int)
    return ",".join(map(str, [start, end, 60_000, len(samples), *samples])) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "to/from" + TURNED,
        "End \\ Start" + TURNED,
        "columns: start; rows: end" + TURNED,
        "Panel X\nGtG (µs);L255;L128;L0\nL0;4000;9000;-\nL128;3000,0;-;6000\nL255;-;8000;7000\n",
        "0\t128\t255\n0\t0\t9\t4\n128\t6\t0\t3\n255\t7\t8\t0\n",
        "Start,End,Time (ms)\n" + "".join(f"{a},{b},{ms}\n" for a, b, ms in PAIRS),
        "Starting RGB,End RGB,Complete Response Time (ms),Initial Response Time - 10% (ms),"
        "Perceived Response Time - 10% (ms),Overshoot (%)\n"
        + "".join(f"{a},{b},30,{ms},20,0\n" for a, b, ms in PAIRS),
    ],
)
def test_tables_and_lists_give_their_times(tmp_path, text):
    found = read(tmp_path, text)
    assert found.codes == pytest.approx([0, 128 / 255, 1])
    assert np.array(found.times_ms) == pytest.approx(TIMES)


@pytest.mark.parametrize("tolerance", ["3%", "RGB5"])
def test_other_tolerances_are_converted_and_that_is_said(tmp_path, caplog, tolerance):
    def between(a, b, time_ms):
        ms = np.linspace(0, 60, 60_001)
        share = 1 - 9 ** (-ms / time_ms)
        code = (a**2.2 + (b**2.2 - a**2.2) * share) ** (1 / 2.2)
        inside = np.minimum(abs(code - a), abs(code - b)) > 5
        return np.ptp(ms[abs(share - 0.5) < 0.47 if tolerance == "3%" else inside])

    rows = "".join(f"{a},{b},{between(a, b, ms)}\n" for a, b, ms in PAIRS)
    found = read(tmp_path, f"Starting RGB,End RGB,Response Time - {tolerance} (ms)\n{rows}")
    assert np.array(found.times_ms) == pytest.approx(TIMES, rel=0.01)
    assert f"within {tolerance}" in caplog.text


@pytest.mark.parametrize("pwm", [0, 0.9])
def test_raw_traces_give_their_times_past_a_latency_row_and_settings(tmp_path, pwm):
    rows = [raw_row(1000, 1000, trace(0, 255, 1)), raw_row(128, 128, trace(128, 128, 1))]
    rows += [raw_row(a, b, trace(a, b, ms, pwm=pwm)) for a, b, ms in PAIRS]
    found = read(tmp_path, "".join(rows) + '{"RunName":"001","Vsync":true}\n')
    assert np.array(found.times_ms) == pytest.approx(TIMES, rel=0.05 if pwm else 0.02)
    assert not found.boosts


def test_a_monitors_overdrive_is_kept_apart_from_the_lcs_speed(tmp_path):
    rows = (raw_row(a, b, trace(a, b, ms / 2, 0.25 * (b == 128))) for a, b, ms in PAIRS)
    found = read(tmp_path, "".join(rows))
    assert np.array(found.times_ms) == pytest.approx(TIMES / 2, rel=0.03)
    assert found.refresh_ms == pytest.approx(6, rel=0.03)
    assert (found.boosts[0][1], found.boosts[0][2]) == pytest.approx((0.25, 0), abs=0.02)


def test_clipped_and_missed_steps_are_named(tmp_path, caplog):
    late = {(128, 0): 99}
    rows = (
        raw_row(a, b, trace(a, b, ms, onset_ms=late.get((a, b), 17)), 75_000) for a, b, ms in PAIRS
    )
    found = read(tmp_path, "".join(rows))
    assert found.times_ms[0][2] == pytest.approx(4, rel=0.03)
    assert "no whole step in them: 128→0." in caplog.text
    assert "ceiling: 0→255, 128→255, 255→0, 255→128." in caplog.text
    assert "filled in from the others: 128→0." in caplog.text


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("Model,X1\nTIME,CH1\n", "{s:.6e},{v:.4f}\n"),
        ("Time;Channel A\n(ms);(V)\n\n", "{ms:.3f};{v:.4f}\n"),
        ("X,CH1,Start,Increment,\nSequence,Volt,-0.01,5e-05\n", "{n},{v:.4f},\n"),
        ("", ",,,{s:.6f},{v:.4f},\n"),
    ],
)
def test_a_folder_of_an_inverting_oscilloscopes_captures(tmp_path, heading, row):
    for a, b, ms in PAIRS:
        volts = enumerate(0.3 - 2 * trace(a, b, ms))
        rows = (row.format(n=n, s=n * 5e-5 - 0.01, ms=n * 0.05, v=v) for n, v in volts)
        (tmp_path / f"run2_{a:03}_to_{b:03}.csv").write_text(heading + "".join(rows))
    assert np.array(read_grey_to_grey(tmp_path).times_ms) == pytest.approx(TIMES, rel=0.02)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (raw_row(0, 255, trace(9, 9, 1)), "no capture has a step in it"),
        (raw_row(9, 9, trace(9, 9, 1)), "no step between them"),
        (TABLE.replace(",9,", ",-9,"), "0→128 takes -9 ms"),
        (TABLE.replace(",9,", ",slow,"), "line 2: time in ms must be a number"),
        ("from,to,colour\n0,255,red\n", "no column of response times"),
        ("a,b\n1,2\n", "no grey-to-grey steps"),
    ],
    ids=range(6),
)
def test_what_is_wrong_is_said(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, text)


@given(st.integers(0, len(TABLE)), st.text('0125,;.-\n "x', max_size=6))
def test_a_damaged_table_is_read_or_refused(tmp_path_factory, at, damage):
    try:
        found = read(tmp_path_factory.mktemp("steps"), TABLE[:at] + damage + TABLE[at + 1 :])
    except InputError:
        return
    assert np.isfinite(found.steps_ms).all()


def test_characterise_makes_a_panel_whose_timing_waits_for_the_slowest_step(cli, tmp_path):
    (file := tmp_path / "vendor.csv").write_text(TABLE)
    panel, plot, again = (tmp_path / name for name in ("a.toml", "a.png", "again.csv"))
    outcome = cli("characterise", file, "-o", panel, "--plot", plot, "--table", again, "--json")
    assert json.loads(outcome.out)["times_ms"] == TIMES.tolist()
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert np.array(read_grey_to_grey(again).times_ms) == pytest.approx(TIMES)
    assert fscview.load_panel(panel).liquid_crystal.table.times_ms[1][2] == pytest.approx(3)
    timing = json.loads(cli("timing", "--panel", panel, "--json").out)
    assert (timing["lc_ms"], timing["settled_share"]) == pytest.approx((9, 2 / 6))


def test_a_real_monitors_steps_are_predicted_when_left_out(cli, public_data):
    found = json.loads(cli("characterise", public_data / "lc-traces/slow.csv", "--json").out)
    assert (found["steps"], len(found["filled"]), found["overdrive"]) == (22, 8, None)
    assert found["left_out_rms"] < 0.025


def test_the_vendors_table_reads_right(public_data):
    times_ms = read_grey_to_grey(public_data / "user-files/panel/grey-to-grey.csv").times_ms
    assert (len(times_ms), times_ms[0][1], times_ms[8][3]) == pytest.approx((9, 9.0, 2.0))
