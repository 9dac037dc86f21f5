import json

import pytest
from PIL import Image

SMALL = "sample:coffee", "--size", "64x48", "--zones", "8x6"


def test_each_point_is_what_measure_gives_and_the_plot_names_it(cli, tmp_path):
    chosen = *SMALL, "--scheme", "rgb,cfa4,stencil-240", "--json"
    points = json.loads(cli("trade-off", *chosen, "-o", tmp_path / "plot.svg").out)
    for point, row in zip(points, json.loads(cli("measure", *chosen).out), strict=True):
        for key in "scheme", "relative_cbu", "local_flicker":
            assert point[key] == pytest.approx(row[key])
    assert "cfa4, at 80 Hz" in (tmp_path / "plot.svg").read_text()


def test_a_fitted_scheme_is_a_curve_over_its_flicker_limits(cli):
    asked = "--scheme", "rgb,fitted-2", "--flicker-limit", 0.5, "--json"
    rgb, *curve, free = json.loads(cli("trade-off", *SMALL, *asked).out)
    assert rgb["flicker_limit"] is free["flicker_limit"] is None
    assert [point["flicker_limit"] for point in curve] == [0.2, 0.4, 0.5, 0.6, 0.9, 1.2]
    assert all(point["local_flicker"] < point["flicker_limit"] + 0.03 for point in curve)
    assert free["local_flicker"] > 0.6


def test_a_picture_with_no_breakup_is_refused_and_never_overwritten(cli, tmp_path):
    path = tmp_path / "grey.png"
    Image.new("RGB", (64, 48), "grey").save(path)
    assert "no breakup" in cli("trade-off", path, "--scheme", "rgb").err
    assert "is an input" in cli("trade-off", path, "-o", path).err


@pytest.mark.parametrize("command", ["measure", "predict", "trade-off"])
def test_a_setting_with_no_effect_on_any_scheme_gets_one_note(cli, command):
    idle = "--scheme", "rgb,cfa4", "--allow-for-lc", "--flicker-limit", 0.5
    lines = cli(command, *SMALL, *idle).err.splitlines()
    assert sorted(line.split()[2] for line in lines) == ["--allow-for-lc", "--flicker-limit"]
    assert not cli(command, *SMALL, "--scheme", "rgb,stencil-240", "--dimming", "root").err
