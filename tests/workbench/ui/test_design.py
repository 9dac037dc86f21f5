"""Specifying a panel in the workbench, from the vendors' files to the hardware's."""

import csv
import json
import xml.etree.ElementTree as ET
from itertools import combinations

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QPainter, QPicture
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy.io import wavfile

import fscview
from fscview.panel.file import preset_names, values_of
from fscview.workbench.model.device_events import LiveReported
from fscview.workbench.model.events import Findings
from fscview.workbench.model.session import Notice
from fscview.workbench.ui.findings import FindingsDialog
from tests.photodiode.recordings import record, report_of
from tests.workbench.ui.bench import LEFT, choosing, drop, pause, until


def rows_of(path):
    until(path.exists)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def trigger(bench, action, path):
    with choosing(path):
        bench.window.menus.actions[action].trigger()


@pytest.fixture
def vendors(tmp_path):
    y, x = np.mgrid[-15:16, -15:16]
    np.save(tmp_path / "spot.npy", np.exp(-(x**2 + y**2) / 50))
    lines = [
        ",".join(map(str, [nm, *np.exp(-((nm - np.array([630, 525, 455])) ** 2) / 200)]))
        for nm in range(380, 781, 5)
    ]
    (tmp_path / "spectra.csv").write_text("\n".join(["nm,red,green,blue", *lines]))
    (tmp_path / "steps.csv").write_text("from/to,0,128,255\n0,0,3,2\n128,2,0,3\n255,1,4,0\n")
    return tmp_path


def test_vendors_files_become_a_panel_a_sweep_and_hardware_files(bench, vendors):
    editor, sweep = bench.window.panel_editor, bench.window.design.sweep
    bench.press("Alt+7")
    for key, text in (("size", "96x64"), ("zones", "6x4"), ("timing.line_us", "40,5")):
        bench.type_into(editor.rows[f"set.{key}"].editor, text)
    files = {"lsf": "spot.npy", "liquid_crystal": "steps.csv"}
    for key, name in (
        *((f"{t}.measured", n) for t, n in files.items()),
        ("colour.spectra", "spectra.csv"),
    ):
        with choosing(vendors / name):
            editor.rows[f"set.{key}"].browse.click()
        bench.settle()
    assert bench.session.rendered.panes[0].problem is None
    with choosing(vendors / "mine"):
        editor.save.click()
    until(lambda: bench.session.facts.panel == "mine")
    assert bench.session.workspace.setup.set == ()
    assert 'measured = "spot.npy"' in (vendors / "mine.toml").read_text()
    assert values_of(fscview.load_panel(vendors / "mine.toml"))["timing.line_us"] == 40.5

    bench.press("Alt+6")
    bench.window.design.setCurrentWidget(sweep)
    for axis, (key, values) in enumerate(
        (("liquid_crystal.response_ms", "1,4"), ("field_rate_hz", "120,240"))
    ):
        sweep.keys[axis].setCurrentText(key)
        bench.type_into(sweep.values[axis], values)
    bench.type_into(sweep.require, "field_rate_hz>200")
    bench.click(sweep.run)
    until(lambda: sweep.series and sweep.series.is_done)
    (grid,) = sweep.series.grids["slack_ms"]
    # 64 rows of 40.5 µs, and then the LC's time.
    assert grid.values == pytest.approx(
        1000 / np.array([[120, 240]]) - 2.592 - [[1], [4]], abs=0.01
    )
    assert (grid.fits.tolist(), grid.meets.tolist()) == (
        [[True, True], [True, False]],
        [[False, True]] * 2,
    )
    for name in ("rows.csv", "figure.png"):
        with choosing(vendors / name):
            sweep.plot.export.click()
        until((vendors / name).exists)
    assert len(rows_of(vendors / "rows.csv")) == 4

    trigger(bench, "Export hardware files", vendors / "fpga")
    until(lambda: "fpga" in bench.window.status.currentMessage())
    assert json.loads((vendors / "fpga" / "manifest.json").read_text())["field_rate_hz"] == 180
    bench.session.set("order", "BGR")
    trigger(bench, "With a saved Drive", vendors / "fpga" / "manifest.json")
    until(lambda: bench.window.findChild(FindingsDialog))
    dialog = bench.window.findChild(FindingsDialog)
    assert "red and blue swapped" in dialog.text.text()
    dialog.close()
    drop(bench, vendors / "fpga")
    until(lambda: bench.session.facts.scheme == "rgb (saved)")
    assert bench.session.facts.keys["timing.line_us"] == 40.5


def opens_whole(bench, panel):
    """The controls show this panel's values, and none of the last one's."""
    problems = []
    bench.session.on(Notice, lambda notice: notice.is_problem and problems.append(notice.text))
    wanted = fscview.load_panel(panel)
    chosen = bench.session.workspace.with_setting("panel", str(panel))
    chosen = chosen.with_setting("scheme", "colour-filter").with_setting("size", (48, 32))
    bench.session.change(chosen)
    bench.settle()
    rows = bench.window.settings.rows | bench.window.panel_editor.rows
    assert (problems, bench.session.rendered.panes[0].problem) == ([], None)
    assert rows["zones"].editor.currentText() == "{}×{}".format(*wanted.zones)
    assert rows["diagonal_in"].editor.value() == (wanted.diagonal_in or 24)
    assert float(rows["set.timing.line_us"].editor.text()) == pytest.approx(wanted.timing.line_us)


def test_every_preset_and_a_measured_spread_open(bench, vendors):
    bench.press("Alt+7")
    text = 'size = [96, 64]\nzones = [6, 4]\n[lsf]\nmeasured = "spot.npy"\n'
    (vendors / "slow.toml").write_text(text + "[liquid_crystal]\nresponse_ms = 80\n")
    for panel in (*preset_names(), vendors / "slow.toml"):
        opens_whole(bench, panel)
    assert bench.window.settings.rows["response_ms"].editor.value() == 80
    assert bench.window.settings.rows["lsf_width_pitches"].isHidden()


def test_every_sample_panel_opens(bench, public_data):
    bench.press("Alt+7")
    for panel in sorted((public_data / "user-files" / "panel").glob("*.toml")):
        opens_whole(bench, panel)


def test_the_table_and_a_plot_export_and_the_chart_marks_the_limit(bench, tmp_path):
    bench.session.set("set.timing.line_us", "75")  # 80 rows take 6 ms, which fits 167 Hz
    page = bench.window.design.ratings
    bench.press("Alt+6")
    bench.window.design.setCurrentWidget(page)
    until(lambda: bench.session.ratings and page.plots and page.plots[0].table[1])
    trigger(bench, "Export table of metrics", tmp_path / "table")
    (row,) = rows_of(tmp_path / "table.csv")
    assert float(row["relative_power"]) == pytest.approx(1)
    for name in ("chart.csv", "chart.svg", "chart.png"):
        with choosing(tmp_path / name):
            page.plots[0].export.click()
    fitting = [row for row in rows_of(tmp_path / "chart.csv") if row["fits"] == "True"]
    assert float(fitting[-1]["field_rate_hz"]) == pytest.approx(1000 / 6)
    assert "fits 166 Hz" in "".join(ET.parse(tmp_path / "chart.svg").getroot().itertext())
    assert (np.array(Image.open(tmp_path / "chart.png")) == (0xE6, 0x9F, 0)).all(axis=2).any()


def test_a_small_window_keeps_its_figures_and_go_live(bench):
    window, table = bench.window, bench.preview.metrics
    before = window.size()
    window.showNormal()
    window.resize(1024, 640)
    bench.press("Ctrl+T")
    until(lambda: len(bench.session.figures) == 2)
    try:
        assert window.size().toTuple() == (1024, 640)
        go = window.menus.tool_bar.widgetForAction(window.live.go)
        assert go.isVisible() and window.menus.tool_bar.rect().contains(go.geometry())
        for key in ("relative_cbu", "mean_de00", "local_flicker", "worst_shimmer"):
            box = table.visualItemRect(table.cell_of(1, key))
            assert table.viewport().rect().contains(box)
            assert box.width() > table.fontMetrics().horizontalAdvance("100.0%")
        bench.press("Alt+3")
        until(lambda: window.plots.plots)
        pause(100)
        for plot in window.plots.plots:
            for side in ("left", "bottom"):
                picture = QPicture()
                with QPainter(picture) as painter:
                    labels = plot.view.getAxis(side).generateDrawSpecs(painter)[2]
                boxes = [box.adjusted(0, 2, 0, -2) for box, *_ in labels]
                assert boxes and not any(a.intersects(b) for a, b in combinations(boxes, 2))
    finally:
        window.resize(before)


def test_a_figure_points_to_its_worst_place_and_a_region_leaves_it_out(bench, tmp_path):
    picture = np.full((80, 120, 3), 20, np.uint8)
    picture[58:63, 88:93] = 255
    Image.fromarray(picture).save(tmp_path / "star.png")
    drop(bench, tmp_path / "star.png")
    until(lambda: "star" in bench.session.workspace.picture)
    for name, value in (("scheme", "colour-filter"), ("zones", (4, 4)), ("dimming", "average")):
        bench.session.set(name, value)
    bench.settle()
    until(lambda: bench.session.figures)
    table, canvas = bench.preview.metrics, bench.canvas
    assert bench.session.figures[0]["worst_de00"] > 20
    bench.click(table.viewport(), table.visualItemRect(table.cell_of(0, "worst_de00")).center())
    assert canvas.probe == pytest.approx((90.5 / 120, 60.5 / 80), abs=0.02)
    assert canvas.viewport.zoom > 1
    canvas.fit()
    box = canvas.cells[0].picture_box(canvas.viewport)
    shift = Qt.KeyboardModifier.ShiftModifier
    QTest.mousePress(canvas, LEFT, shift, box.topLeft().toPoint() + QPoint(1, 1))
    QTest.mouseMove(canvas, box.center().toPoint())
    QTest.mouseRelease(canvas, LEFT, shift, box.center().toPoint())
    assert bench.session.workspace.region == pytest.approx((0, 0, 60, 40), abs=1)
    bench.settle()
    until(lambda: bench.session.figures)
    assert bench.session.figures[0]["worst_de00"] < 3
    bench.pick(bench.window.library.pictures, "bars")
    bench.pick(bench.window.library.pictures, "star")
    until(lambda: "star" in bench.session.workspace.picture)


def test_a_target_s_lap_is_measured_frame_by_frame(bench):
    rows, page = bench.window.settings.rows, bench.window.design.frames
    bench.session.set("picture", "pattern:square")
    bench.type_into(rows["background"].editor, "absent.png")
    assert "absent.png" in bench.notice()
    assert bench.session.workspace.viewing.background is None
    bench.type_into(rows["background"].editor, "#404040")
    until(lambda: bench.session.workspace.viewing.background)
    bench.type_into(rows["width_px"].editor, "20")
    bench.type_into(rows["speed_widths_per_s"].editor, "1200")
    bench.session.set("path", "sweep")
    bench.settle()
    # It goes 100 px there and back.
    assert bench.session.rendered.duration_s == pytest.approx(200 / 1200)
    bench.press("Alt+6")
    bench.window.design.setCurrentWidget(page)
    bench.click(page.run)
    until(lambda: page.series and page.series.is_done)
    (grid,) = page.series.grids["relative_cbu"]
    assert list(*grid.axes.values()) == pytest.approx(np.arange(10) / 60)


def test_a_recording_is_verified_against_the_last_run(bench, tmp_path):
    report = report_of()
    wavfile.write(tmp_path / "patch.wav", 48000, record(report, repeats=[30, 100]))
    bench.session.publish(
        LiveReported(report | {"patch_lit": [int(i == 0) for i in report["field_indices"]]})
    )
    found = []
    bench.session.on(Findings, found.append)
    with choosing(tmp_path / "patch.wav"):
        bench.window.live.options.verify.click()
    until(lambda: found)
    assert found[0].lines == tuple(fscview.verify(tmp_path / "patch.wav", report).lines())
    assert found[0].png.startswith(b"\x89PNG")
    QApplication.activeModalWidget().close()
