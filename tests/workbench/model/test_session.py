import math
import queue
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest

from fscview.errors import InputError
from fscview.workbench.engine.lane import Lane
from fscview.workbench.model.events import Failed, Opened
from fscview.workbench.model.grid import grid_for
from fscview.workbench.model.session import Notice, Session
from fscview.workbench.model.state import SAVED, Workspace
from fscview.workbench.model.units import panel_width
from fscview.workbench.model.viewport import Viewport


@pytest.fixture
def session():
    asked = []
    made = Session(Workspace(), asked.append)
    made.asked, made.notices = asked, []
    made.on(Notice, lambda notice: made.notices.append(notice.text))
    return made


def test_a_drag_is_undone_in_one_step(session):
    session.set("scheme", "cfa4")
    for rate_hz in (200.0, 210.0, 220.0):
        session.set("field_rate_hz", rate_hz)
    session.undo()
    assert (session.workspace.setup.scheme, session.workspace.setup.field_rate_hz) == ("cfa4", None)
    session.redo()
    assert session.asked[-1].workspace.setup.field_rate_hz == 220


def test_an_impossible_value_changes_nothing(session):
    session.set("zones", (0, 4))
    assert session.workspace == Workspace()
    assert "impossible" in session.notices[0]


def test_a_file_takes_effect_only_once_it_has_been_read(session, tmp_path):
    session.open(str(tmp_path / "a.png"))
    request = session.asked[-1]
    session.publish(Failed(request, InputError("a.png is damaged.")))
    assert (session.workspace, session.notices) == (Workspace(), ["a.png is damaged."])
    session.publish(Opened(request))
    assert session.workspace.picture == str(tmp_path / "a.png")


def test_another_panel_brings_its_own_values():
    tuned = Workspace().with_setting("zones", (4, 4)).with_setting("field_rate_hz", 300.0)
    setup = tuned.with_setting("panel", "dlp").setup
    assert (setup.zones, setup.field_rate_hz) == (None, 300)


def test_panes_differ_stop_at_four_and_keep_the_selection():
    workspace = Workspace()
    for _ in range(5):
        workspace = workspace.with_pane_added()
    assert len({pane.scheme for pane in workspace.panes}) == len(workspace.panes) == 4
    assert workspace.without_pane(0).setup == workspace.setup


def test_a_saved_drive_is_shown_as_it_is_until_the_picture_changes():
    workspace = Workspace().with_setting("picture", "a.NPZ")
    assert workspace.setup.scheme == SAVED
    assert workspace.with_setting("picture", "pattern:bars").setup.scheme == "rgb"


def test_speed_units():
    facts = SimpleNamespace(size=(400, 300), diagonal_in=5, distance_mm=1016)
    widths = [panel_width(facts, unit) for unit in ("px/s", "mm/s", "°/s")]
    assert widths == pytest.approx([400, 101.6, 18 / math.pi])


def test_zoom_keeps_the_point_under_the_pointer():
    zoomed = Viewport().zoomed(4, about=(0.9, 0.5))
    assert (0.9 - zoomed.centre[0]) * 4 == pytest.approx(0.9 - 0.5)
    assert zoomed.panned((5, -5)).kept_inside((0.25, 2)).centre == (0.875, 0.5)


def test_the_grid_follows_the_room():
    assert grid_for(4, (1000, 700), (16, 9)) == (2, 2)
    assert grid_for(3, (3000, 300), (16, 9)) == (3, 1)


def test_a_newer_job_replaces_one_that_waits_and_tells_the_one_that_runs():
    events, started = queue.SimpleQueue(), threading.Event()
    lane, release = Lane("test", events.put), threading.Event()

    def first(outdated):
        started.set()
        release.wait(20)
        events.put(outdated.is_set())

    lane.submit(1, first)
    started.wait(20)
    lane.submit(2, lambda _: events.put("second"))
    lane.submit(3, lambda _: open("/no/such/file"))  # noqa: SIM115, PTH123
    release.set()
    assert events.get(timeout=20) is True
    assert events.get(timeout=20).request == 3


def test_the_window_loads_nothing_slow():
    slow = {"numpy", "numba", "pyqtgraph", "pydantic", "OpenGL", "scipy", "av"}
    code = f"import sys, fscview.workbench.ui.application; print(sorted({slow} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_a_panel_s_key_takes_the_place_of_its_rivals_even_at_zero():
    tuned = Workspace().with_setting("set.timing.led_duty", "0.5").with_setting("spoke_ms", 1.0)
    setup = tuned.with_setting("set.timing.led_ms", "0").setup
    assert (setup.set, setup.spoke_ms) == ((("timing.led_ms", 0),), None)
