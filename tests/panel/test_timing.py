import json

import pytest
from PIL import Image


def timing(cli, *arguments):
    outcome = cli("timing", "--json", *arguments)
    return json.loads(outcome.out), outcome.err


@pytest.mark.parametrize(
    ("rate_hz", "rows", "slack_ms"),
    [(240, 240, 1.37), (240, 768, -1.27), (300, 160, 0.93), (300, 768, -2.11)],
)
def test_the_published_slack_figures(cli, tmp_path, rate_hz, rows, slack_ms):
    (path := tmp_path / "a.toml").write_text(
        f"size = [320, {rows}]\nfield_rate_hz = {rate_hz}\n"
        "[timing]\nline_us = 5\nlc_ms = 1\nled_ms = 0.6"
    )
    figures, warning = timing(cli, "--panel", path)
    assert figures["slack_ms"] == pytest.approx(slack_ms, abs=0.005)
    assert figures["max_field_rate_hz"] == pytest.approx(1000 / (rows * 0.005 + 1.6))
    assert ("warning" in warning) == (slack_ms < 0)


@pytest.mark.parametrize(
    ("options", "published"),
    [
        ([], (1.24, 1, 0.65, 1.27)),
        (["--size", "320x160", "--field-rate", 300], (0.84, 1, 0.65, 0.82)),
    ],
)
def test_both_modes_of_the_small_prototype(cli, options, published):
    figures, _ = timing(cli, "--panel", "ocb-5.6", *options)
    parts = [figures[key] for key in ("scan_ms", "lc_ms", "led_ms", "blank_ms")]
    assert parts == pytest.approx(published)
    assert figures["max_field_rate_hz"] == pytest.approx(1000 / sum(published))
    assert figures["led_duty"] == pytest.approx(0.65 / figures["field_ms"])


def test_the_published_scanning_backlight_just_fits(cli, tmp_path):
    (path := tmp_path / "a.toml").write_text(
        "size = [8, 480]\n[timing]\nline_us = 12.5\nlc_ms = 2.4\nled_duty = 0.5\nblocks = 10"
    )
    assert timing(cli, "--panel", path)[0]["max_field_rate_hz"] == pytest.approx(1000 / 6)


def test_the_ideal_panel_runs_at_the_schemes_rate_with_no_limit(cli):
    figures, _ = timing(cli, "--scheme", "cfa5")
    assert (figures["field_rate_hz"], figures["max_field_rate_hz"]) == (300, None)


def test_the_diagrams_show_rows_lit_too_early(cli, tmp_path):
    out = cli("timing", "--panel", "mva-46", "--field-rate", 160, "-o", tmp_path / "a.png").out
    top, *_, bottom = (line for line in out.splitlines() if line.startswith("row "))
    assert "!" in bottom and "!" not in top
    with Image.open(tmp_path / "a.png") as image:
        assert image.size == (800, 320)


def test_the_shortest_of_unequal_fields_sets_the_highest_rate(cli, tmp_path):
    (path := tmp_path / "a.toml").write_text("size = [8, 200]\n[timing]\nline_us = 5\nled_ms = 1")
    options = "--panel", path, "--field-shares", "1,3,2"
    figures, _ = timing(cli, *options, "-o", tmp_path / "a.svg")
    assert [each["field_ms"] for each in figures["fields"]] == pytest.approx(
        [25 / 9, 25 / 3, 50 / 9]
    )
    assert figures["max_field_rate_hz"] == pytest.approx(250)
    assert "in a field of 1.67 ms" in timing(cli, *options, "--field-rate", 300)[1]


def test_the_flash_can_be_timed_to_a_row(cli):
    figures, _ = timing(cli, "--panel", "ocb-5.6", "--flash-row", 0.5)
    assert figures["flash_start_ms"] == pytest.approx(1.24 / 2 + 1)
