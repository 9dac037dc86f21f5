import csv
import json
import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fscview import InputError
from fscview.jobs import sweep as sweeping
from fscview.jobs.cases import axes_of
from fscview.jobs.sweep import sweep
from fscview.metrics.grid import Requirement, grids_of

COUNTING = """
import os, pathlib, time, fscview

def counted(target, panel):
    with open({log!r}, "a") as log:
        print(os.getpid(), file=log)
    if panel.liquid_crystal.rise_ms == 13:
        raise ValueError("unlucky")
    for _ in range(1200 * {waits}):  # until two processes have had a case
        if len(set(pathlib.Path({log!r}).read_text().split())) < 2:
            time.sleep(0.1)
    return fscview.solve(target, panel, "stencil-240")
"""
SMALL = "sample:coffee", "--size", "48x32", "--zones", "4x3"
LC = "liquid_crystal.rise_ms"


@pytest.fixture(autouse=True)
def on_one_core_in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FSCVIEW_CORES", "1")
    monkeypatch.setattr(sweeping, "most_workers", lambda: 1)


def counting(name, waits=False):
    """A scheme that logs each process that solves with it."""
    log = Path(f"{name}.log").absolute()
    log.touch()
    Path(f"{name}.py").write_text(
        COUNTING.replace("counted", name).format(log=str(log), waits=waits)
    )
    return f"{name}.py:{name}", log


def rows_of(cli, *arguments):
    outcome = cli("measure", *arguments, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def test_rows_equal_single_runs_on_files_that_hold_the_values(cli):
    fixed = "--scheme", "stencil-240", "--set", "timing.led_ms=1", "--set", "line_us=20"
    varied = "--vary", f"{LC}=1,4", "--vary", "field-rate=120:240:120"
    outcome = cli("measure", *SMALL, *fixed, *varied, "--require", "mean_de00<1.5", "--json")
    assert "4 cases" in outcome.err.splitlines()[0]
    assert "likely to take about" in outcome.err.splitlines()[1]
    rows = json.loads(outcome.out)
    for row, (rise, rate) in zip(rows, [(1, 120), (1, 240), (4, 120), (4, 240)], strict=True):
        Path("own.toml").write_text(
            f"name = 'ideal'\nsize = [48, 32]\nfield_rate_hz = {rate}\n"
            f"[liquid_crystal]\nrise_ms = {rise}\n[timing]\nled_ms = 1\nline_us = 20"
        )
        [single] = rows_of(cli, *SMALL, "--scheme", "stencil-240", "--panel", "own.toml")
        varied = {LC: rise, "field_rate_hz": rate}
        assert row == single | {"varied": varied, "meets": single["mean_de00"] < 1.5}
        assert row["slack_ms"] == pytest.approx(1000 / rate - 0.64 - rise - 1)
    assert [row["fits"] for row in rows] == [True, True, True, False]
    assert {row["meets"] for row in rows} == {True, False}


def test_two_processes_and_a_cluster_give_the_rows_of_one(monkeypatch):
    distributed = pytest.importorskip("distributed")
    scheme, log = counting("shared", waits=True)
    Path("own.toml").write_text("size = [48, 32]\nzones = [4, 3]")
    asked = {"pictures": "sample:coffee", "vary": {LC: range(3)}, "panel": "own.toml"}
    monkeypatch.setattr(sweeping, "most_workers", lambda: 2)
    on_two = sweep(**asked, scheme=scheme)
    assert len(set(log.read_text().split())) == 2
    monkeypatch.setattr(sweeping, "most_workers", lambda: 1)
    assert sweep(**asked, scheme=scheme) == on_two
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **local) as c:
        assert sweep(**asked, scheme=scheme, cluster=c.scheduler_address) == on_two


@pytest.mark.parametrize("name", ["rows.csv", "rows.json"])
def test_rows_are_written_as_they_come_and_the_same_call_resumes(name):
    scheme, log = counting("resumed_" + name[5:])
    Path("own.toml").write_text("size = [48, 32]\nzones = [4, 3]")
    asked = {"pictures": "sample:coffee", "panel": "own.toml", "scheme": scheme, "output": name}

    def written():
        text = Path(name).read_text("utf-8-sig")
        if name.endswith(".csv"):
            return [float(row[LC]) for row in csv.DictReader(text.splitlines())]
        return [row["varied"][LC] for row in json.loads(text)]

    def stop(row):
        if row["varied"][LC] == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(**asked, vary=f"{LC}=1:4:1", on_row=stop)
    assert written() == [1, 2]
    with Path(f"{name}.cases").open("a") as kept:
        kept.write('\n0123 [{"cut sh')
    rows = sweep(**asked, vary=f"{LC}=0.5,1:4:1")
    assert (written(), len(log.read_text().split())) == ([0.5, 1, 2, 3, 4], 5)
    assert rows == sweep(**asked | {"output": None}, vary=f"{LC}=0.5,1:4:1")
    Path("own.toml").write_text("size = [48, 32]\nzones = [2, 2]")
    os.utime("own.toml", (1, 1))
    assert sweep(**asked, vary=f"{LC}=1")[0]["zones"] == "2x2"


def test_a_sweep_resumes_whatever_the_order_of_its_options(cli):
    options = [("--vary", f"{LC}=1,2"), ("--set", "fall_ms=1"), ("--set", "led_ms=1")]
    for order in (options, options[::-1]):
        typed = [word for pair in order for word in pair]
        outcome = cli("measure", *SMALL, "--scheme", "rgb", *typed, "-o", "a.csv")
    assert "Resuming: 2 of 2 are done" in outcome.err


def test_a_case_that_fails_is_named_and_loses_no_other(cli):
    scheme, _ = counting("failing")
    outcome = cli("measure", *SMALL, "--scheme", scheme, "--vary", f"{LC}=-1,1,13,2", "--csv")
    assert [row[LC] for row in csv.DictReader(outcome.out.splitlines())] == ["1", "2"]
    assert outcome.status == 2
    assert f"{LC}=13: The scheme 'failing' failed" in outcome.err
    assert f"{LC}=-1: {LC} should be greater" in outcome.err


def test_a_repeated_option_gives_rows_or_else_a_note(cli):
    twice = "--field-rate", 180, "--field-rate=360", "--field-shares", "1,2,1"
    rows = rows_of(cli, *SMALL, "--scheme", "rgb", *twice, "--panel", "ideal", "--panel", "dlp")
    assert [(row["field_rate_hz"], row["panel"]) for row in rows] == [
        (rate, panel) for rate in (180, 360) for panel in ("ideal", "dlp")
    ]
    rows = rows_of(cli, *SMALL, "--scheme", "rgb", "--set", "rise_ms=1", "--set", f"{LC}=2")
    assert [row["varied"] for row in rows] == [{LC: 1}, {LC: 2}]
    outcome = cli("panels", "--zones", "2x2", "--zones", "4x3", "--json")
    assert "--zones is given 2 times, and only the last, 4x3, is used" in outcome.err
    assert json.loads(outcome.out)[0]["zones"] == [4, 3]


def test_one_key_gives_curves_and_two_a_heat_map_with_the_limits_on_it(cli):
    asked = *SMALL, "--scheme", "rgb", "--require", "relative_cbu<=90%", "--vary", f"{LC}=1,4"
    rows = rows_of(cli, *asked, "--vary", "field_rate_hz=360,120", "--plot", "map.svg")
    [grid] = grids_of(rows, "slack_ms")
    assert grid.axes == ([1, 4], [120, 360])
    assert grid.values == pytest.approx(1000 / np.array([120, 360]) - [[1], [4]])
    assert grid.fits.tolist() == [[True, True], [True, False]]
    assert grid.meets.tolist() == [[False, True], [False, False]]
    drawn = Path("map.svg").read_text("utf-8")
    for words in ("LC rise (ms)", "Field rate (Hz)", "The timing does not fit", "Meets CBU"):
        assert words in drawn
    table = cli("measure", *asked, "--plot", "curves.svg", "--plot-metric", "pdr").out
    assert "PDR (%)" in Path("curves.svg").read_text("utf-8")
    assert LC in table and "Meets" in table


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--vary", "liquid_crystal.rise=1,2"], f"Did you mean {LC}"),
        (["--vary", "rise_ms=1,fast"], "takes numbers"),
        (["--vary", "rise_ms="], "some values"),
        (["--vary", "rise_ms=1:5"], "FIRST:LAST:STEP"),
        (["--vary", "rise_ms=-1,-2"], "greater than or equal to 0"),
        (["--vary", "rise_ms=0:999:0.01", "--vary", "fall_ms=0:99:1"], "the limit is"),
        (["--require", "mean_de<1"], "Did you mean 'mean_de00'"),
        (["--require", "mean_de00"], "in quotes"),
        (["--plot", "a.png", "--plot-metric", "hallo"], "Did you mean 'halo'"),
        (["--region", "40,0,20,8"], "inside the panel's 48x32"),
        (["--region", "middle"], "X,Y,WIDTH,HEIGHT"),
    ],
)
def test_bad_input_gets_one_line(cli, options, words):
    outcome = cli("measure", *SMALL, *options)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert words in outcome.err


def test_values_may_be_ranges_or_hold_commas():
    typed = ["overdrive=0:0.3:0.1,1", "field_shares=[1,3,2],1:1:2", "white_xy=[0.3,0.3]"]
    assert axes_of([*typed, "zones=8x6,[4,3]", "allow-for-lc=no,yes"]) == {
        "liquid_crystal.overdrive": [0, 0.1, 0.2, 0.3, 1],
        "field_shares": ["1,3,2", "1:1:2"],
        "colour.white_xy": [[0.3, 0.3]],
        "zones": ["8x6", "4x3"],
        "allow_for_lc": [False, True],
    }


@given(st.sampled_from(["zones", "speed", LC, "white_xy"]), st.text("019.,:-x[]e<%", max_size=8))
def test_any_text_gives_values_or_an_input_error(key, text):
    for parse in (lambda: axes_of(f"{key}={text}"), lambda: vars(Requirement.parse(f"pdr{text}"))):
        try:
            assert json.dumps(parse(), allow_nan=False)
        except InputError as error:
            assert "\n" not in str(error)
