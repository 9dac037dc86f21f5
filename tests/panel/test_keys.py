import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fscview import InputError, Panel, load_panel
from fscview.jobs.options import DisplayOptions
from fscview.jobs.panel import panel_from
from fscview.panel.file import preset_names, values_of, with_keys
from fscview.panel.keys import KEYS, applies, as_text
from fscview.panel.model import budget_of
from fscview.panel.writing import save_panel
from scripts.figures.declared_tables import DOCS, rewritten


def light_of(panel):
    """All that the emulation takes from a panel, in a form that compares."""
    led = np.zeros((*panel.zones[::-1], 3))
    led[0, 0] = 1
    spot = replace(panel, size=(48, 24)).spread(led).round(6).tolist()
    colour = panel.colour.primaries_xyz.round(9).tolist(), panel.colour.black_xyz.round(9).tolist()
    return panel.size, panel.zones, panel.timing, panel.liquid_crystal, spot, colour


def test_setting_keys_gives_the_panel_of_an_edited_file(tmp_path):
    (path := tmp_path / "a.toml").write_text(
        "size = [64, 48]\n[liquid_crystal]\nrise_ms = 3\n[timing]\nled_duty = 0.2\n"
        "[colour]\ncontrast = 900\n[lsf]\nshape = 'super-gaussian'\npower = [4, 6]"
    )
    (old := tmp_path / "old.toml").write_text(
        "size = [64, 48]\n[timing]\nled_ms = 1\n[lsf]\nsigma_pitches = 2"
    )
    typed = {"Rise-MS": "3", "timing.led_duty": 0.2, "contrast": "900", "lsf.power": "4,6"}
    panel = load_panel(old, set=typed | {"lsf.shape": "Super Gaussian"})
    assert light_of(panel) == light_of(load_panel(path))
    assert panel.timing.lc_ms == 3


@pytest.mark.parametrize("name", preset_names())
def test_a_preset_is_the_same_with_any_key_set_to_its_own_value_and_once_saved(name, tmp_path):
    panel = load_panel(name, size=(96, 64), set={"liquid_crystal.overdrive": 0.5})
    values, wanted = values_of(panel), light_of(panel)
    for key, value in values.items():
        if value not in (None, 0, ()) and applies(key, values):
            assert light_of(with_keys(panel, {key: as_text(value)})) == wanted, key
    save_panel(panel, tmp_path / "saved.toml")
    assert light_of(load_panel(tmp_path / "saved.toml")) == wanted


def test_a_saved_panel_keeps_its_map_and_its_comments_when_the_folder_moves(tmp_path, monkeypatch):
    (job := tmp_path / "job" / "out").mkdir(parents=True)
    np.save(job.parent / "spot.npy", np.outer(np.hanning(600), np.hanning(300)))
    monkeypatch.chdir(job.parent)
    panel = load_panel("ocb-32", set={"lsf.measured": "spot.npy", "rise_ms": 2}, size=(683, 384))
    save_panel(panel, job / "mine.toml")
    monkeypatch.chdir(tmp_path)
    moved = job.parent.rename(tmp_path / "moved") / "out" / "mine.toml"
    assert light_of(load_panel(moved)) == light_of(panel)
    assert "rise_ms = 2.0\nfall_ms = 0.6  # assumed" in moved.read_text()


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("liquid_crystal.rise=3", "Did you mean liquid_crystal.rise_ms"),
        ("measured=a.csv", "Did you mean lsf.measured, liquid_crystal.measured?"),
        ("qqq=1", "panels --keys"),
        ("rise_ms", "takes KEY=VALUE"),
        ("rise_ms=1,5", "with a decimal point"),
        ("rise_ms=-1", "liquid_crystal.rise_ms should be greater than or equal to 0"),
        ("lsf.power=4", 'lsf.power is for shape = "super-gaussian"'),
        ("black_frame=perhaps", "true or false"),
        ("field-rate=0", "field rate must be 1 to"),
    ],
)
def test_a_wrong_assignment_is_named(typed, message):
    with pytest.raises(InputError, match=re.escape(message)):
        panel_from(DisplayOptions(set=[typed]))


@given(
    st.sampled_from(list(KEYS)),
    st.text("0159.,-x[]e ", max_size=7) | st.sampled_from(["nan", "inf", "true", "none"]),
)
def test_any_typed_value_gives_a_panel_or_an_input_error(key, text):
    try:
        panel = panel_from(DisplayOptions(set={key: text}))
    except InputError:
        return
    assert np.isfinite(budget_of(panel, 180).slack_ms)


def test_a_smaller_size_says_that_it_shortens_the_scan_unless_the_timing_is_kept(caplog):
    own = DisplayOptions(set={"size": "2560x1440", "line_us": 2, "extra_rows": 60}, size="320x180")
    assert budget_of(panel_from(replace(own, keep_timing=True)), 180).scan_ms == pytest.approx(3)
    assert not caplog.text
    assert budget_of(panel_from(own), 180).scan_ms == pytest.approx(0.48)
    assert "shortens the row scan of ideal from 3 to 0.48 ms" in caplog.text


def test_a_long_tail_keeps_six_per_cent_where_the_gaussian_keeps_a_fifth_of_one():
    led = np.zeros((17, 17, 3))
    led[8, 8] = 1
    kept = {}
    for shape in ("gaussian", "long-tailed"):
        keys = {"lsf.shape": shape, "lsf.normalised": False}
        light = with_keys(Panel.ideal((255, 255), (17, 17)), keys).spread(led)[..., 0]
        # 37 px is 2.47 pitches, along an axis and off it.
        kept[shape] = light[[127, 127 + 12], [127 + 37, 127 + 35]] / light.max()
    assert kept["gaussian"] == pytest.approx(0.002, rel=0.05)
    assert kept["long-tailed"] == pytest.approx(0.064, rel=0.08)


@pytest.mark.parametrize("page", ["panels.md", "metrics.md"])
def test_the_manual_s_tables_are_those_of_the_declarations(page):
    assert (DOCS / page).read_text("utf-8") == rewritten(page), "run declared_tables.py"
