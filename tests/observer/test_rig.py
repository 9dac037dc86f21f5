from dataclasses import replace
from pathlib import Path

import pytest

from fscview.colour.monitor import Monitor
from fscview.errors import HardwareError
from fscview.live.messages import Screen
from fscview.live.pane import Feeder, Looped, Solved
from fscview.live.refresh import Refresh
from fscview.live.schedule import plan, white_share
from fscview.observer.rig import set_up
from fscview.study.conditions import conditions_of
from fscview.study.file import read_study, study_path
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
        (study_of(RATING.replace("800", "4000") + "size_deg = 10"), 240, True, Looped),
    ],
)
def test_a_study_is_live_only_if_every_condition_can_be(study, hz, vsync, kind):
    rig = rig_for(study, hz, vsync=vsync)
    assert isinstance(rig.pane(conditions_of(study)[0]), kind)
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


def test_the_live_interval_with_no_fringes_is_steady_and_moves_as_often():
    study = study_of("method = 'forced-choice'")
    rig, (condition,) = rig_for(study), conditions_of(study)
    (track,) = plan([Feeder(rig.pane(condition, fringes=False)).wanted], 240)
    assert (track.slots_per_cycle, track.refreshes_per_frame) == (1, 3)
    assert white_share([track]) >= rig.white(condition)


def test_a_screen_of_unknown_size_or_too_small_is_refused():
    with pytest.raises(HardwareError, match="--screen-width-mm"):
        set_up(BLOCKS, Path(), replace(screen(60), size_mm=(0, 0)), None)
    with pytest.raises(HardwareError, match="does not fit"):
        rig_for(study_of(RATING + "size_deg = 30"))


def test_shares_are_live_only_where_they_come_to_whole_refreshes():
    study = RATING.replace('["rgb", "rgbw-min"]', '"rgb"') + "field_shares = "
    track, _anchor = rig_for(study_of(study + "[1, 2, 1]")).tracks.values()
    assert [track.field_at(refresh) for refresh in range(5)] == [0, 1, 1, 2, 0]
    rig = rig_for(study_of(study + "[1, 1.37, 1]"))
    assert rig.stimulus == "synthesised"
    assert "whole refreshes" in rig.notes[0]


def test_a_packed_projector_shows_a_field_in_each_of_its_pictures():
    packed = replace(screen(480), refresh=replace(screen(480).refresh, packed=4))
    four = study_of(RATING.replace('"rgb", ', "") + "[anchor]\nscheme = 'rgbw-min'")
    assert "rgbw-min 480" in set_up(four, Path(), packed, None).notes[0]
    assert "does not suit 4" in set_up(study_of(RATING), Path(), packed, None).notes[0]
