"""Whatever is declared in `Settings` reaches every front."""

import inspect
import re
from dataclasses import fields

import pytest

import fscview
from fscview.schemes.settings import SETTINGS, Settings, flag_of
from fscview.study.tour import Exhibit
from fscview.workbench.model import controls
from fscview.workbench.model.state import Setup

OF_THE_FIRST_RELEASE = {
    "dimming": "--dimming",
    "field_rate_hz": "--field-rate",
    "order": "--order",
    "blur_mask": "--blur-mask",
    "breakup_weight": "--breakup-weight",
}


def test_released_names_and_flags_stay():
    assert {name: flag_of(name) for name in OF_THE_FIRST_RELEASE} == OF_THE_FIRST_RELEASE


@pytest.mark.parametrize("command", ["measure", "render", "play", "tether", "workbench"])
def test_each_has_a_flag(cli, command):
    assert set(map(flag_of, SETTINGS)) <= set(re.findall(r"--[\w-]+", cli(command, "--help").out))


def test_each_has_a_control_a_stored_key_and_a_keyword():
    assert set(SETTINGS) <= {control.name for control in controls.SCHEME}
    assert set(SETTINGS) <= {field.name for field in fields(Setup)}
    assert set(SETTINGS) <= set(Exhibit.model_fields)
    assert set(SETTINGS) <= set(inspect.signature(fscview.solve).parameters)


@pytest.mark.parametrize("name", [n for n, each in SETTINGS.items() if each.kind == "number"])
@pytest.mark.parametrize("value", [-1, float("nan"), float("inf")])
def test_a_number_out_of_range_is_refused_by_name(name, value):
    with pytest.raises(fscview.InputError, match=f"(?i){SETTINGS[name].label} must be"):
        Settings(**{name: value})
