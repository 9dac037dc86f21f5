import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fscview import Drive, InputError, load_panel
from fscview.metrics.power import watts, watts_by_colour
from fscview.panel.file import preset_names
from fscview.panel.model import budget_of

SAMPLE = Path(__file__).parents[1] / "formats" / "panel-v1.toml"


def test_a_version_1_file_opens():
    panel = load_panel(SAMPLE)
    assert (panel.name, panel.size, panel.zones, panel.lc_bits) == ("bench", (64, 48), (4, 3), 8)
    assert panel.lsf.width_pitches == (9 / 16, 10 / 16)
    assert (panel.liquid_crystal.fall_ms, panel.timing.blocks) == (0.6, 3)
    assert panel.colour.subpixels == 3
    assert panel.colour.black_xyz[:, 1].sum() == pytest.approx(1 / 500)


def test_keys_in_any_case_and_utf_16_read_the_same(tmp_path):
    text = 'Size = "64x48"\r\n[Liquid-Crystal]\r\nRESPONSE_MS = 2\r\n'
    (tmp_path / "面板.TOML").write_bytes(text.encode("utf-16"))
    panel = load_panel(tmp_path / "面板.TOML")
    assert (panel.name, panel.size, panel.timing.lc_ms) == ("面板", (64, 48), 2)


def test_every_preset_fits_its_own_field_rate():
    assert set(preset_names()) == {
        "ideal",
        "ocb-5.6",
        "ocb-32",
        "hdr-37",
        "mva-46",
        "dual-lcd",
        "dlp",
        "colour-wheel",
        "led-projector",
        "headset",
    }
    for panel in map(load_panel, preset_names()):
        assert budget_of(panel, panel.field_rate_hz or 180).slack_ms >= 0


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("zone = [1, 1]", "unknown key 'zone'. Did you mean 'zones'? Accepted: name,"),
        ("[timing]\nfoo = 1", "'timing.foo'. Accepted: line_us,"),
        ("[timing]\nline_us = -1", "timing.line_us should be greater than or equal to 0, not -1"),
        ('[lsf]\nshape = "round"', "lsf.shape should be 'gaussian', 'super-gaussian' or"),
        ("[lsf]\npower = 4", 'lsf.power is for shape = "super-gaussian"'),
        ("[timing]\nled_ms = 1\nled_duty = 0.5", "cannot both be given"),
        ("[timing]\nled_ms = 0,65", "Write decimals with a point"),
        ("field_rate_hz = nan", "field_rate_hz should be a finite number"),
        ("zones = [0, 4]", "0x4 zones is impossible"),
        ("zones = 4", "zones: give two whole numbers"),
        ("timing = 4", "timing should be a table"),
        ("[colour]\nwhite_xy = [0.1, 0.8]", "must lie inside the triangle"),
        ("[colour]\nluts = [[[0, 1]], [[0, 1]], [[1, 0]]]", "must rise from 0 to 1"),
        ('scheme = "mine.py:solve"', "scheme must be a name"),
        ("led_watts = [1, 2, [3, 1]]", "must rise, in 2 or more steps"),
        ("led_watts = [1, 2, 3]\nall_on_watts = 6", "remove one"),
        ("[timing]\nspoke_ms = 1\nled_ms = 1", "cannot both be given"),
        ("[timing]\nblocks = 2\nflash_row = 1", "times a global flash"),
        ("format_version = 2\nfuture = 1", "format_version 2, newer"),
    ],
)
def test_a_wrong_key_or_value_is_named(tmp_path, lines, message):
    (tmp_path / "a.toml").write_text(f"size = [8, 8]\n{lines}")
    with pytest.raises(InputError, match=rf"a\.toml.*{re.escape(message)}"):
        load_panel(tmp_path / "a.toml")


@given(
    st.sampled_from(re.findall(r"(?m)^\w+ = .*", SAMPLE.read_text())),
    st.recursive(st.sampled_from([0, -1, 0.5, 1e300, "x", True]), st.lists, max_leaves=9),
)
def test_any_value_gives_a_panel_or_an_input_error(tmp_path_factory, line, value):
    path = tmp_path_factory.mktemp("panel") / "a.toml"
    path.write_text(SAMPLE.read_text().replace(line, f"{line.split()[0]} = {json.dumps(value)}"))
    try:
        assert np.isfinite(load_panel(path).colour.xyz_to_light).all()
    except InputError as error:
        assert "a.toml" in str(error)


def test_each_led_colour_draws_by_its_own_curve(tmp_path):
    (path := tmp_path / "a.toml").write_text(
        "size = [2, 1]\nzones = [2, 1]\nled_watts = [20, [0, 10, 30], [2, 12]]"
    )
    panel, led = load_panel(path), np.eye(3)[:, None, None].repeat(2, axis=2)
    assert watts(Drive(led, np.ones((3, 1, 2))), panel) == pytest.approx(62)
    dimmed = Drive(led * [[1], [0.5]], np.ones((3, 1, 2)))
    assert watts_by_colour(dimmed, panel) == pytest.approx((15, 20, 9.5))


def test_a_misspelt_preset_gets_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'mva-46'"):
        load_panel("mva46")


def test_panels_lists_and_writes_out_each_preset(cli, tmp_path):
    for listed in json.loads(cli("panels", "--json").out):
        path = tmp_path / f"{listed['name']}.toml"
        assert cli("panels", listed["name"], "-o", path).status == 0
        copy, preset = load_panel(path), load_panel(listed["name"])
        assert (list(copy.size), copy.timing, copy.lsf) == (
            listed["size"],
            preset.timing,
            preset.lsf,
        )
    assert "already exists" in cli("panels", "dlp", "-o", path).err
