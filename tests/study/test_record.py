"""Results of format 3, the sitting's record, and resuming on other equipment."""

import csv
import hashlib
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from fscview.errors import InputError
from fscview.study.file import read_study
from fscview.study.record import hashed, records_of
from fscview.study.results import results_path
from fscview.study.run import Answer, Run
from tests.study.simulated import CLEAN, RATING, answer, run_of

FORMATS = Path(__file__).parents[1] / "formats"
MONITOR = {"resolution": [1920, 1080], "pixels_per_mm": 4.0, "white_cd_per_m2": None}
MONITOR |= {"refresh_hz": 180.0, "reported_hz": 180.0}
FILES = dict.fromkeys(("calibration", "response", "prototype"))


def equipment(**changes):
    monitor = {key: changes.pop(key, value) for key, value in MONITOR.items()}
    return {"stimulus": "live", "monitor": monitor, **FILES, **changes}


def begun(folder):
    run = run_of(RATING, folder)
    run.begin(equipment())
    answer(run, lambda trial: 3, 3)
    return run


def rows_of(run):
    return list(csv.DictReader(run.path.read_text("utf-8-sig").splitlines()))


def test_the_record_is_named_by_each_row_and_keeps_each_stimulus_s_swaps(tmp_path):
    run = run_of(RATING, tmp_path)
    run.begin(equipment())
    assert not list(tmp_path.iterdir())
    times = {"onset_s": 123456.789012, "events": [], "swap_times_s": [0, 0.004]}
    run.record(run.plan.next_trial(), Answer(CLEAN, 3, 0.5, (times,)))
    (record,), (row,) = records_of(run.path), rows_of(run)
    assert (record["sitting"], record["seed"], record["monitor"]) == (row["sitting"], 1, MONITOR)
    assert (row["onset_s"], row["fscview_version"]) == ("123456.789012", record["fscview_version"])
    (swaps,) = tmp_path.glob("*.swaps.jsonl")
    place = {"phase": "practice", "trial": 1, "attempt": 1, "interval": 1}
    assert json.loads(swaps.read_text()) == place | times


def test_a_record_that_cannot_be_written_costs_no_trial(tmp_path, caplog):
    run = begun(tmp_path)
    (swaps,) = tmp_path.glob("*.swaps.jsonl")
    swaps.unlink()
    swaps.mkdir()
    answer(run, lambda trial: 3, 1)
    assert (len(rows_of(run)), "record lacks this trial" in caplog.text) == (4, True)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"pixels_per_mm": 2.0}, "4 pixels a millimetre, not 2"),
        ({"reported_hz": 165.0}, "180 Hz, not 165"),
        ({"resolution": [2560, 1440]}, "1920x1080, not 2560x1440"),
        ({"white_cd_per_m2": 200}, "a white of"),
        ({"calibration": {"sha256": "ab"}}, "no calibration"),
        ({"response": {"given": "4 ms"}}, "no response"),
    ],
)
def test_a_run_resumes_on_other_equipment_only_when_told_to(change, said, tmp_path, caplog):
    begun(tmp_path)
    run_of(RATING, tmp_path).begin(equipment(refresh_hz=179.0))
    with pytest.raises(InputError, match=f"{said}.*--allow-change"):
        run_of(RATING, tmp_path).begin(equipment(**change))
    run_of(RATING, tmp_path).begin(equipment(**change), allow_change=True)
    assert said in caplog.text


@pytest.mark.parametrize("text", [None, "{", "[]"])
def test_with_no_record_the_rows_still_tell_another_monitor(text, tmp_path):
    begun(tmp_path)
    (path,) = tmp_path.glob("*.json")
    path.unlink() if text is None else path.write_text(text)
    run_of(RATING, tmp_path).begin(equipment())
    for change in ({"pixels_per_mm": 2.0}, {"refresh_hz": 240.0}, {"white_cd_per_m2": 90}):
        with pytest.raises(InputError, match="was last run with"):
            run_of(RATING, tmp_path).begin(equipment(**change))


def test_a_file_is_hashed_as_sha256sum_does(tmp_path):
    (tmp_path / "m.ti3").write_bytes(b"abc")
    assert hashed(tmp_path / "m.ti3")["sha256"] == hashlib.sha256(b"abc").hexdigest()


def test_each_format_s_columns_keep_their_places(tmp_path):
    earlier = (FORMATS / "study-results-v2.csv").read_text("utf-8-sig").splitlines()[0]
    assert begun(tmp_path).path.read_text("utf-8-sig").startswith(earlier + ",")


def test_results_of_format_3_and_their_record_open_and_resume(tmp_path):
    path = results_path(tmp_path, "study-v1-saccades", "simulated")
    shutil.copy(FORMATS / "study-results-v3.csv", path)
    record = json.loads((FORMATS / "sitting-v1.json").read_text())
    shutil.copy(FORMATS / "sitting-v1.json", path.with_suffix(f".{record['sitting']}.json"))
    assert records_of(path) == [record]
    run = Run(
        read_study(FORMATS / "study-v1-saccades.toml"), "study-v1-saccades", "simulated", tmp_path
    )
    run.begin({key: record[key] for key in ("stimulus", "monitor", *FILES)})
    answer(run, lambda trial: 1)
    assert [row["varied"] for row in rows_of(run) if row["threshold"]] in (
        ["saccade", "speed"],
        ["speed", "saccade"],
    )


def test_results_begun_earlier_go_on_scrolling_and_keep_their_meaning_of_calibrated(tmp_path):
    shutil.copy(FORMATS / "study-results-v1.csv", results_path(tmp_path, "study-1", "simulated"))
    run = Run(read_study(FORMATS / "study-v1.toml"), "study-1", "simulated", tmp_path)
    answer(run, lambda trial: 3, 1, replace(CLEAN, white_cd_per_m2=200))
    assert (run.scrolls, rows_of(run)[-1]["calibrated"]) == (True, "yes")
    assert not begun(tmp_path).scrolls
