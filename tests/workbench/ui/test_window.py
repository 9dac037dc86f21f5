import time
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from fscview.workbench.model.events import Rendered
from fscview.workbench.ui.theme import LIGHT, current_theme
from tests.workbench.ui.bench import (
    LEFT,
    NO_KEYS,
    SMALL,
    answering,
    choosing,
    drop,
    opened,
    pressing,
    until,
    write_video,
)


def test_one_click_sets_a_cure_beside_the_breakup(bench):
    bench.pick(bench.window.library.pictures, "bars")
    bench.click(bench.preview.cure)
    until(lambda: len(bench.session.rendered.panes) == 2)
    colourfulness = [np.ptp(bench.shown(pane), axis=2).mean() for pane in (0, 1)]
    assert colourfulness[0] > 30 > 1 > colourfulness[1]
    until(lambda: len(bench.session.figures) == 2)
    until(lambda: len(bench.session.ratings) == 2)
    _, plain, cured = (row.split("\t") for row in bench.preview.metrics.as_text().splitlines())
    assert (plain[1], plain[3]) == ("100%", "0.00")
    assert float(plain[2]) > 3 > 1.1 > float(cured[2])


def test_settings_act_on_the_pane_that_was_clicked(bench):
    bench.press("Ctrl+T")
    rows = bench.window.settings.rows
    assert not rows["dimming"].isHidden()
    bench.click(bench.canvas, bench.canvas.cells[0].box.center().toPoint())
    assert rows["dimming"].isHidden()
    bench.pick(bench.window.library.schemes, "cfa4")
    bench.type_into(rows["field_rate_hz"].editor, "480")
    rates = [(p.facts.scheme, p.facts.field_rate_hz) for p in bench.session.rendered.panes]
    assert rates == [("cfa4", 480), ("stencil-240", 240)]
    bench.click(rows["field_rate_hz"].reset)
    assert rows["field_rate_hz"].editor.value() == 240


def test_speed_keeps_its_meaning_in_every_unit(bench):
    row = bench.window.settings.rows["speed_widths_per_s"]
    bench.type_into(row.editor, "240")
    bench.session.set("speed_unit", "mm/s")
    assert row.editor.value() == pytest.approx(2 * 24 * 25.4 * 3 / 13**0.5)


def test_bad_values_are_named_and_can_be_mended(bench):
    rows = bench.window.settings.rows
    bench.type_into(rows["size"].editor, "large")
    assert "two whole numbers" in bench.notice()
    bench.type_into(rows["order"].editor, "RRB")
    assert "does not fit" in bench.canvas.cells[0].problem
    bench.press("Ctrl+Z")
    assert bench.session.workspace == SMALL


def test_zoom_pan_and_wipe_are_shared(bench):
    bench.press("Ctrl+T")
    canvas = bench.canvas
    at = canvas.cells[0].box.center()
    turn = QPoint(0, 720)
    phase = Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(canvas, QWheelEvent(at, at, turn, turn, LEFT, NO_KEYS, phase, False))
    bench.drag(canvas, at.toPoint(), (at + QPointF(40, 0)).toPoint())
    offsets = {round(c.picture_box(canvas.viewport).left() - c.box.left()) for c in canvas.cells}
    assert (canvas.viewport.zoom, len(offsets)) == (4, 1)
    assert canvas.viewport.centre[0] < 0.5
    bench.press("Ctrl+D")
    box = canvas.cells[0].box
    quarter = box.center() - QPointF(box.width() / 4, 0)
    bench.drag(canvas, box.center().toPoint(), quarter.toPoint())
    assert canvas.dividers == pytest.approx([0.25], abs=0.01)


def test_the_keyboard_probes_a_pixel_and_the_plots_follow(bench):
    bench.canvas.probe = (0.5, 0.5)
    bench.press("Alt+3")
    bench.press("Alt+0")
    bench.press("Right")
    bench.press("Ctrl+Down")
    until(lambda: "x 70, y 41" in bench.window.status.reading.text())
    page = bench.window.plots
    until(lambda: page.plots and "zone 18, 12" in page.plots[2].title.text())
    assert len(page.plots[2].fields.points()) == 3


def test_fields_step_by_key_and_slow_motion_is_two_a_second_at_most(bench):
    bench.press(".")
    bench.press(".")
    assert bench.shown().max(axis=(0, 1)).tolist() == [0, pytest.approx(250, abs=6), 0]
    first_shown = {}
    bench.session.on(
        Rendered, lambda e: first_shown.setdefault(e.workspace.field, time.monotonic())
    )
    bench.press("Ctrl+M")
    until(lambda: {2, 0} <= set(first_shown))
    bench.press("Ctrl+1")
    assert all(b - a >= 0.49 for a, b in pairwise([first_shown[2], first_shown[0]]))
    assert not bench.preview.field_bar.slow_motion.isChecked()
    assert not bench.window.menus.actions["Next field"].autoRepeat()


def test_files_open_by_drop_menu_and_recent_and_a_bad_one_changes_nothing(bench, tmp_path):
    red, blue, bad = (tmp_path / name for name in ("R&D.png", "blue.png", "<b>bad.png"))
    Image.new("RGB", (12, 8), "red").save(red)
    Image.new("RGB", (12, 8), "blue").save(blue)
    bad.write_text("not a picture")
    drop(bench, red)
    until(lambda: bench.shown()[40, 60].tolist() == [255, 0, 0])
    with choosing(blue):
        bench.press("Ctrl+O")
    until(lambda: bench.shown()[40, 60].tolist() == [0, 0, 255])
    before = bench.session.workspace
    drop(bench, bad)
    assert "<b>bad.png" in bench.notice()
    assert bench.session.workspace == before
    menu = bench.window.documents.recent_menu
    menu.aboutToShow.emit()
    menu.actions()[1].trigger()
    until(lambda: bench.session.workspace.picture == str(red))


def test_a_guessed_code_page_is_named(bench, tmp_path):
    (tmp_path / "old.toml").write_bytes('description = "Écran étalonné à Genève"'.encode("cp1252"))
    drop(bench, tmp_path / "old.toml")
    until(lambda: "old.toml" in bench.window.status.currentMessage())


def test_a_video_seeks_and_plays(bench, tmp_path):
    write_video(tmp_path / "ramp.mkv", [10 * frame for frame in range(20)], 10)
    drop(bench, tmp_path / "ramp.mkv")
    until(bench.preview.video_bar.isVisible)
    bench.preview.video_bar.slider.setFocus()
    bench.press("End")
    assert bench.shown()[40, 60].tolist() == [190] * 3
    bench.press("Ctrl+P")
    until(lambda: 20 < bench.shown()[40, 60, 0] < 190)
    bench.press("Ctrl+P")


def test_a_workspace_is_saved_guarded_and_opened(bench, tmp_path):
    bench.press("Ctrl+T")
    saved = bench.session.workspace
    with choosing(tmp_path / "mine"):
        bench.press("Ctrl+S")
    bench.press("Ctrl+W")
    with pressing("Cancel"):
        assert not bench.window.close()
    with answering(lambda box: box.button(box.StandardButton.Discard).click()):
        drop(bench, tmp_path / "mine.fscview")
    until(lambda: bench.session.workspace == saved)


def test_a_sheet_is_exported(bench, tmp_path):
    bench.press("Ctrl+T")
    with choosing(tmp_path / "sheet.png"):
        bench.press("Ctrl+Shift+E")
    until(lambda: "Wrote" in bench.window.status.currentMessage())
    assert np.array(Image.open(tmp_path / "sheet.png")).shape[1] > 2 * 120


def test_the_virtual_panel_mirrors_the_drive_and_refuses_slow_flicker(bench):
    page = bench.window.tether
    bench.press("Alt+5")
    bench.click(page.connect_button)
    until(lambda: "rgb at 180" in page.state.text() and page.picture.isVisible())
    bench.pick(bench.window.library.schemes, "rgbw-min")
    until(lambda: "rgbw-min at 240" in page.state.text())
    bench.session.set("field_rate_hz", 60.0)
    until(page.override.isVisible)
    with pressing("Flash anyway", tick=True):
        bench.click(page.override)
    until(lambda: "Showing rgbw-min at 60" in page.state.text())
    bench.click(page.connect_button)
    bench.click(page.connect_button)
    until(lambda: "seizures" in page.state.text())
    bench.click(page.connect_button)


def test_a_study_that_cannot_start_says_why(bench, tmp_path):
    def fill(dialog):
        dialog.study.setCurrentText(str(tmp_path / "absent.toml"))
        dialog.observer.setText("-p 1")
        dialog.accept()

    with answering(fill):
        bench.window.menus.actions["Observer study"].trigger()
    assert "absent.toml" in bench.notice()


def test_an_engine_that_dies_is_replaced(bench):
    bench.press("Ctrl+T")
    before, number = bench.session.workspace, bench.session.rendered.number
    bench.bridge.engine.process.kill()
    assert "restarted" in bench.notice()
    until(lambda: bench.session.rendered.number > number)
    assert bench.session.rendered.workspace == before


def test_the_layout_and_theme_are_remembered(qtbot, tmp_path):
    with opened(tmp_path / "workbench.ini") as first:
        first.press("Alt+1")
        first.window.menus.actions["Light theme"].trigger()
    with opened(tmp_path / "workbench.ini") as second:
        assert not second.window.docks["Pictures"].isVisible()
        assert second.window.docks["Settings"].isVisible()
        assert current_theme() is LIGHT


def test_a_sequence_is_typed_and_a_headset_brings_its_own(bench):
    bench.type_into(bench.window.library.sequence, "R G B W")
    assert bench.session.rendered.panes[0].facts.order == "RGBW"
    bench.type_into(bench.window.settings.rows["field_shares"].editor, "2, 1, 2, 1")
    assert bench.session.facts.field_shares == (2, 1, 2, 1)
    box = bench.window.settings.rows["panel"].editor
    box.setCurrentIndex(box.findData("headset"))
    box.activated.emit(box.currentIndex())
    until(lambda: bench.session.facts.panel == "headset")
    assert (bench.session.facts.field_rate_hz, bench.session.facts.period) == (240, 4)
    assert bench.session.workspace.setup.field_shares is None


def test_the_design_dock_charts_ratings_and_trades_breakup_for_flicker(bench):
    page = bench.window.design.ratings
    bench.press("Alt+6")
    until(lambda: page.plots and page.plots[0].view.listDataItems())
    ratings = page.plots[0].view.listDataItems()[0].getData()[1]
    assert ratings[0] > 3 > 2 > ratings[-1]
    bench.click(page.trade)
    until(lambda: page.traded.lines)
    assert page.traded.lines["colour-filter"] == [pytest.approx((0, 0), abs=0.05)]
    assert page.traded.lines["rgb"][0][1] == pytest.approx(1)
    bench.pick(bench.window.library.pictures, "bars")
    assert not page.traded.lines
    assert page.trade.isEnabled()
