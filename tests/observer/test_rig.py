from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

from fscview.colour.monitor import Monitor
from fscview.errors import HardwareError
from fscview.live.messages import Screen
from fscview.live.pane import Looped, Solved
from fscview.live.refresh import Refresh
from fscview.observer.set_up import set_up
from fscview.observer.trials import Booth
from fscview.optics.light import fused
from fscview.panel.monitor_file import load_monitor
from fscview.study.conditions import at_level, conditions_of
from fscview.study.file import read_study, shipped_names, study_path
from fscview.study.stimulus import drive_of
from tests.study.simulated import RATING, study_of

BLOCKS, COLOURS = (
    read_study(study_path(name)).model_copy(update={"stimulus": "auto"})
    for name in ("white-blocks", "five-colours")
)


def screen(hz, vsync=True):
    return Screen(0, 1, "test", (1280, 720), (320, 180), 1, "", Refresh(hz, hz, 0, vsync))


def rig_for(study, hz=240, monitor=None, vsync=True):
    return set_up(study, Path(), screen(hz, vsync), monitor)


@pytest.mark.parametrize(
    ("study", "hz", "vsync", "kind"),
    [
        (BLOCKS, 60, True, Looped),
        (BLOCKS, 144, True, Looped),
        (BLOCKS, 240, False, Looped),
        (BLOCKS, 165, True, Solved),
        (COLOURS, 240, True, Looped),  # five fields would repeat at 48 Hz
        (COLOURS, 300, True, Solved),
        (study_of(RATING + "field_rate_hz = 180"), 240, True, Looped),
        (study_of(RATING.replace("rgbw-min", "rgbrgb")), 240, True, Looped),
    ],
)
def test_a_study_is_live_only_if_every_condition_can_be(study, hz, vsync, kind):
    rig = rig_for(study, hz, vsync=vsync)
    assert isinstance(rig.pane(rig.stimulus_of(conditions_of(study)[0])), kind)
    if kind is Looped:
        with pytest.raises(HardwareError, match="cannot run live"):
            rig_for(study.model_copy(update={"stimulus": "live"}), hz, vsync=vsync)


def test_live_schemes_share_the_white_of_the_one_with_most_fields():
    rig = rig_for(COLOURS, 300)
    assert [rig.white(each) for each in conditions_of(COLOURS)] == pytest.approx([1 / 5] * 20)


def test_luminance_is_absolute_with_a_calibration_and_said_to_be_relative_without():
    calibrated, relative = rig_for(BLOCKS, monitor=Monitor(white_cd_per_m2=280)), rig_for(BLOCKS)
    for condition in conditions_of(BLOCKS):
        assert calibrated.white(condition) == pytest.approx(condition.luminance_cd_per_m2 / 280)
        assert relative.white(condition) == pytest.approx(condition.luminance_cd_per_m2 / 56 / 3)
    assert "relative" in relative.notes[-1]
    with pytest.raises(HardwareError, match=r"asks for 56 cd/m².*reaches 40"):
        rig_for(BLOCKS, monitor=Monitor(white_cd_per_m2=120))


def test_only_a_calibration_file_makes_it_calibrated():
    typed = study_of(RATING + "[viewing]\nwhite_cd_per_m2 = 200")
    measured = Monitor(white_cd_per_m2=200)
    rigs = (
        rig_for(typed),
        rig_for(study_of(RATING + "[viewing]\nmonitor = 'm.ti3'"), monitor=measured),
    )
    assert [(rig.calibrated, rig.light.steady_cd_per_m2) for rig in rigs] == [
        (False, 200),
        (True, 200),
    ]


def test_the_first_page_says_what_the_glass_does_or_that_it_is_assumed_instant():
    study = study_of(RATING.replace('"rgb", ', ""))
    assert "instant" in " ".join(rig_for(study).notes)
    slow = rig_for(study, monitor=load_monitor(None, (6, 3)))
    glass = slow.fidelity(conditions_of(study)[0])
    assert 0.1 < glass["stray_light"] < 0.5
    assert glass["statement"] in " ".join(slow.notes)
    assert slow.white(conditions_of(study)[0]) == pytest.approx(glass["brightness"] / 4)


@pytest.mark.parametrize("kind", ["live", "synthesised"])
def test_the_two_intervals_of_a_zoned_scheme_fuse_alike(kind):
    study = study_of(
        f"method = 'forced-choice'\nstimulus = '{kind}'\n"
        "conditions = { scheme = 'stencil-lpd', colour = 'orange', background = 'sample:coffee' }"
    )
    rig = rig_for(study)
    stimulus = rig.stimulus_of(replace(conditions_of(study)[0], speed_mm_per_s=0))
    seen = fused(drive_of(stimulus), stimulus.panel)
    assert np.abs(seen - stimulus.target).max() > 0.05
    fringed, plain = (rig.pane(stimulus, fringes) for fringes in (True, False))
    if kind == "live":
        assert (fringed.fused, plain.fused, plain.recipe) == (False, True, fringed.recipe)
    else:
        for pane in fringed, plain:
            np.testing.assert_allclose(pane.drive.lc[0], seen.clip(0, 1), atol=1e-4)


@pytest.mark.parametrize("path", ["sweep", "sine", "circle"])
@pytest.mark.parametrize("speed", [20, 800])
def test_a_pursuit_target_never_jumps_and_stays_whole(path, speed):
    study = study_of(
        f"method = 'rating'\nconditions = {{ speed_mm_per_s = {speed}, path = '{path}' }}"
    )
    rig = rig_for(study)
    scene = rig.stimulus_of(conditions_of(study)[0]).scene
    places = np.array([scene.place(frame / 80) for frame in range(240)])
    assert np.hypot(*np.diff(places, axis=0).T).max() <= speed * 4 / 80 + 1e-6
    assert places[:, 0].min() >= 42 and places[:, 0].max() <= 1280 - 42
    assert speed == 800 or scene.place(1.5)[0] == pytest.approx(640)
    assert ("turns back" in rig.notes[0]) == (speed == 800 and path != "circle")


def test_results_begun_earlier_keep_their_wrapping_target():
    study = study_of(RATING)
    rig = set_up(study, Path(), screen(240), None, scrolls=True)
    scene = rig.stimulus_of(conditions_of(study)[0]).scene
    lit = [np.flatnonzero(scene.picture(time_s)[40, :, 0]).mean() for time_s in (0, 0.5, 1)]
    assert lit == [639.5, 639.5 + 400, 639.5 + 800 - 1280]


def test_the_patch_is_lit_for_the_same_share_of_both_intervals():
    study = study_of("method = 'forced-choice'\nviewing.patch = true")
    rig, styles = rig_for(study, 480), []
    window = Mock(meanwhile=lambda work: work())
    window.ready = lambda over, panes, style, **how: styles.append(style) or Mock(flashing=None)
    Booth(window, rig)._ready(
        condition := conditions_of(study)[0], rig.stimulus_of(condition), False, []
    )
    assert (styles[0].patch, styles[0].marker) == (True, (True, True, False, False, False, False))


def test_a_live_staircase_keeps_to_the_rates_that_the_monitor_can_give_safely():
    study = study_of(
        "method = 'forced-choice'\nconditions.saccade_deg = 8\nstaircase.vary = 'field-rate'"
    )
    (condition,) = conditions_of(study)
    rig = rig_for(study, 480)
    assert rig.levels(condition) == [160, 240, 480]
    assert [rig.track(at_level(study, condition, rate)).hold for rate in (160, 240, 480)] == [
        3,
        2,
        1,
    ]
    rig = rig_for(study, 240)
    assert (rig.stimulus, rig.levels(condition)) == ("synthesised", ())
    assert "needs two" in rig.notes[0]


@pytest.mark.parametrize("name", shipped_names())
def test_no_shipped_study_flashes(name):
    rig = rig_for(read_study(study_path(name)))
    assert rig.flashing is None
    assert rig.stimulus == ("synthesised" if "white" in name or "five" in name else "live")


def test_a_large_target_that_comes_round_too_often_is_warned_of():
    rig = rig_for(study_of(RATING.replace("800", "4000") + "size_deg = 10"))
    assert "flashes" in rig.flashing


def test_a_screen_of_unknown_size_or_too_small_is_refused():
    with pytest.raises(HardwareError, match="--screen-width-mm"):
        set_up(BLOCKS, Path(), replace(screen(60), size_mm=(0, 0)), None)
    with pytest.raises(HardwareError, match="does not fit"):
        rig_for(study_of(RATING + "size_deg = 30"))
    with pytest.raises(HardwareError, match="saccade of 40° does not fit"):
        rig_for(study_of(RATING + "saccade_deg = 40"))


def test_shares_are_live_only_where_they_come_to_whole_refreshes():
    study = RATING.replace('["rgb", "rgbw-min"]', '"rgb"') + "field_shares = "
    whole = study_of(study + "[1, 2, 1]")
    track = rig_for(whole).track(conditions_of(whole)[0])
    assert [track.field_at(refresh) for refresh in range(5)] == [0, 1, 1, 2, 0]
    rig = rig_for(study_of(study + "[1, 1.37, 1]"))
    assert rig.stimulus == "synthesised"
    assert "whole refreshes" in rig.notes[0]


def test_a_packed_projector_shows_a_field_in_each_of_its_pictures():
    packed = replace(screen(480), refresh=replace(screen(480).refresh, packed=4))
    four = study_of(RATING.replace('"rgb", ', "") + "[anchor]\nscheme = 'rgbw-min'")
    assert "rgbw-min 480" in set_up(four, Path(), packed, None).notes[0]
    assert "does not suit 4" in set_up(study_of(RATING), Path(), packed, None).notes[0]
