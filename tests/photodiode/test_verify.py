"""`fscview verify`, on recordings of a simulated monitor."""

import json

import numpy as np
import pytest
from PIL import Image
from scipy.io import wavfile

import fscview
from tests.photodiode.recordings import record, report_of

RGB = report_of()
EVERY_FAULT = {"sign": -1, "hum": 0.15, "clip": 0.7, "clock": 0.998, "coupling_hz": 20}


@pytest.fixture
def verify(tmp_path):
    def run(samples, report=RGB, rate_hz=48000):
        wavfile.write(tmp_path / "patch.wav", rate_hz, samples)
        return fscview.verify(tmp_path / "patch.wav", report)

    return run


@pytest.mark.parametrize(
    ("run", "repeats", "rise_ms", "fall_ms", "card"),
    [
        ({}, 0, 1.0, 1.0, {"coupling_hz": 0, "hum": 0}),
        ({}, 50, 6.0, 4.0, EVERY_FAULT),
        ({"fields": 4}, 7, 3.0, 5.0, EVERY_FAULT | {"mains_hz": 60}),
        ({"fields": 2, "hold": 2}, 1, 4.0, 1.5, EVERY_FAULT),
        ({"fields": 2, "hz": 120}, 23, 0.7, 4.0, {"order": 2, "mains_hz": 60, "noise": 0.02}),
    ],
)
def test_repeats_are_counted_and_the_rise_is_found(verify, run, repeats, rise_ms, fall_ms, card):
    report = report_of(**run)
    swaps = np.random.default_rng(repeats).integers(0, len(report["field_indices"]) - 9, repeats)
    found = verify(record(report, swaps, (), rise_ms, fall_ms, **card), report)
    assert (found.missed_refreshes, found.dropped_refreshes) == (repeats, 0)
    assert found.agrees == (repeats == 0)
    assert found.colour_rate_hz == pytest.approx(report["colour_rate_hz"], rel=0.003)
    assert (found.rise_ms, found.fall_ms) == pytest.approx((rise_ms, fall_ms), rel=0.1)
    assert any("clips" in note for note in found.notes) == ("clip" in card)


def test_each_fault_has_its_place(verify):
    found = verify(record(RGB, repeats=[30, 100, 100], drops=[200]))
    assert [(e.cycle, e.patch, e.refreshes) for e in found.events] == [
        (11, "white", 1),
        (34, "black", 2),
        (67, "black", -1),
    ]
    assert found.events[0].time_s == pytest.approx(0.4 + 30 / 240, abs=0.002)


def test_misses_and_slips_that_the_report_knows_agree_even_in_part_of_a_run(verify):
    report = report_of(fields=4, missed_before=[50, 250, 300], slips=[200])
    samples = record(report, repeats=[49, 249, 299])
    whole, part = verify(samples, report), verify(samples[50_000:100_000], report)
    assert (whole.missed_refreshes, whole.polarity_slips, whole.agrees) == (3, 1, True)
    assert (part.missed_refreshes, part.polarity_slips, part.agrees) == (2, 1, True)
    longer = verify(samples, report_of(fields=4, seconds=1, missed_before=[50, 60, 70]))
    assert not longer.agrees and "another run" in " ".join(longer.lines())


@pytest.mark.parametrize(
    ("samples", "words"),
    [
        (lambda: np.zeros(48000, np.int16), "no signal"),
        (lambda: np.zeros(5, np.int16), "no signal"),
        (lambda: np.random.default_rng(0).normal(0, 0.1, 96000), "no signal"),
        (lambda: record(RGB, drops=range(480), quiet_s=1), "no signal"),
        (lambda: record(RGB, drops=range(480), quiet_s=1, mains_hz=60), "no signal"),
        (lambda: record(report_of(fields=4), hum=0.02), "another run: its patch repeats at 60.0"),
        (lambda: record(report_of(165), mains_hz=60), "another run: its patch repeats at 55.0"),
    ],
)
def test_a_recording_of_nothing_or_of_another_run_is_refused(verify, samples, words):
    with pytest.raises(fscview.InputError, match=words):
        verify(samples())


def test_hum_at_the_colour_rate_is_no_signal(verify):
    report = report_of(fields=4)
    with pytest.raises(fscview.InputError, match="no signal"):
        verify(record(report, drops=range(480), quiet_s=1, mains_hz=60, noise=0.001), report)


def test_the_command_reads_either_channel_or_a_scope_and_plots(cli, tmp_path):
    run, wav, csv, plot = (tmp_path / name for name in ("r.json", "p.wav", "p.csv", "p.png"))
    run.write_text(json.dumps(RGB))
    samples = record(RGB, repeats=[90, 91], rate_hz=10000)
    noise = np.random.default_rng(0).normal(0, 0.2, len(samples))
    wavfile.write(wav, 10000, (np.c_[noise, samples] * 20000).astype(np.int16))
    table = np.c_[np.arange(len(samples)) / 10 - 5, samples]
    np.savetxt(csv, table, "%.5f", ",", header="Time (ms),CH1 (V)", comments="")
    found = json.loads(cli("verify", csv, "--report", run, "--json").out)
    assert (found["missed_refreshes"], found["agrees"]) == (2, False)
    assert found["rise_ms"] == pytest.approx(3, rel=0.05)
    assert "Repeated refreshes: 2." in cli("verify", wav, "--report", run, "-o", plot).out
    with Image.open(plot) as picture:
        assert picture.size == (1000, 600)

    wav.write_bytes(wav.read_bytes()[:30])
    for arguments, words in (
        ((wav, "--report", run), "not a WAV"),
        ((csv, "--report", csv), "not a report"),
    ):
        outcome = cli("verify", *arguments)
        assert (outcome.status, outcome.err.count("\n"), words in outcome.err) == (2, 1, True)
