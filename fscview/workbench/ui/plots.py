"""The timing, space-time and u′v′ diagrams, and the plot of swap intervals. It loads slowly."""

import re
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPolygonF
from PySide6.QtWidgets import QGraphicsPolygonItem, QHBoxLayout, QVBoxLayout, QWidget

from fscview.workbench.model.events import Reading, SpaceTime, TimingDiagram
from fscview.workbench.model.locus import LOCUS_UV
from fscview.workbench.model.session import Session
from fscview.workbench.model.state import PANE_LETTERS
from fscview.workbench.ui import saving
from fscview.workbench.ui.theme import current_theme
from fscview.workbench.ui.widgets import Line, button, named, spaced

_RETINA_SHARE = 0.16


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """pyqtgraph lets the labels of its first level of ticks run into each other."""

    def generateDrawSpecs(self, painter: Any) -> Any:
        if (specs := super().generateDrawSpecs(painter)) is None:
            return None
        gap_px, kept = (3, 0) if self.orientation == "bottom" else (0, -2), list[Any]()
        for text in specs[2]:
            room = text[0].adjusted(-gap_px[0], -gap_px[1], *gap_px)
            if not any(room.intersects(other[0]) for other in kept):
                kept.append(text)
        return specs[0], specs[1], kept


class Plot(QWidget):
    """A title, axes in the theme's colours, and a line that says how to read them.

    table: the numbers that are drawn, for export.
    """

    def __init__(self, session: Session, title: str, across: str, up: str, key: str) -> None:
        super().__init__()
        self._session, self._stem = session, "-".join(re.findall(r"\w+", title.lower()))
        self.table: saving.Table = (), ()
        self.export = named(button("Export…", self._export, "quiet"), f"Export {title}")
        self.title, self.key, self._names = Line(title), Line(key), {"bottom": across, "left": up}
        self.title.setProperty("role", "title")
        self.key.setProperty("role", "hint")
        axes = {side: _Axis(side) for side in self._names}
        self.view = pg.PlotWidget(enableMenu=False, axisItems=axes)
        self.view.setAccessibleName(title)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.view.setMouseEnabled(False, False)
        self.view.setAntialiasing(True)
        self.view.hideButtons()
        self.view.getPlotItem().setContentsMargins(0, 6, 10, 0)
        self.view.setMinimumSize(160, 100)
        column = spaced(QVBoxLayout(self), 1, (6, 0, 6, 2))
        top = QHBoxLayout()
        top.addWidget(self.title, 1)
        top.addWidget(self.export)
        column.addLayout(top)
        column.addWidget(self.key)
        column.addWidget(self.view, 1)
        self._restyle()

    def _export(self) -> None:
        saving.save(self._session, self, self._stem, saving.PLOTS | saving.TABLES, self._write)

    def _write(self, path: Path) -> None:
        if path.suffix.lower() in saving.TABLES:
            saving.write_csv(path, self.table)
        else:
            saving.write_plot(path, self.view, (self.title, self.key))

    def _name_axes(self, across: str, up: str) -> None:
        self._names = {"bottom": across, "left": up}
        self._restyle()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self._restyle()

    def _restyle(self) -> None:
        theme = current_theme()
        self.view.setBackground(theme.window)
        for side, name in self._names.items():
            axis = self.view.getAxis(side)
            axis.setPen(theme.line)
            axis.setTextPen(theme.faint)
            axis.setStyle(maxTickLevel=1, tickLength=3, hideOverlappingLabels=False)
            axis.setLabel(escape(name), color=theme.faint, siPrefixEnableRanges=())

    def _add(self, item: Any) -> Any:
        self.view.addItem(item)
        return item


class TimingPlot(Plot):
    def __init__(self, session: Session) -> None:
        key = "Line: write. Grey: settle. Colour: flash."
        super().__init__(session, "Timing", "ms", "row", key)
        self.view.invertY()
        self.view.getViewBox().setBackgroundColor("black")
        self._shown: TimingDiagram | None = None

    def draw(self, diagram: TimingDiagram) -> None:
        if diagram == self._shown:
            return
        self._shown = diagram
        self.title.setText(f"Timing: {diagram.slack_ms:+.2f} ms of slack")
        corners = [(n, b.phase, *at) for n, b in enumerate(diagram.bands, 1) for at in b.corners]
        self.table = ("band", "phase", "time_ms", "row"), corners
        self.view.clear()
        for band in diagram.bands:
            shape = QGraphicsPolygonItem(QPolygonF([QPointF(*at) for at in band.corners]))
            if band.colour is not None:
                shape.setBrush(QColor(*band.colour, 200))
                shape.setPen(pg.mkPen(None))
            elif band.phase == "settle":
                shape.setBrush(QColor(255, 255, 255, 70))
                shape.setPen(pg.mkPen(None))
            else:
                shape.setPen(pg.mkPen("white"))
                shape.setZValue(1)
            self._add(shape)
        across = -0.02 * diagram.span_ms, 1.02 * diagram.span_ms
        self.view.setRange(xRange=across, yRange=(0, diagram.rows), padding=0)


class SpaceTimePlot(Plot):
    def __init__(self, session: Session) -> None:
        key = "Bars: the fields. Dashes: the eye's path."
        super().__init__(session, "A moving white edge", "px", "ms", key)
        self.view.invertY()
        self._fields = self._add(pg.ImageItem(axisOrder="row-major"))
        self._retina = self._add(pg.ImageItem(axisOrder="row-major"))
        self._shadow = self._add(pg.PlotCurveItem(pen=pg.mkPen("black", width=3.5)))
        dashes = pg.mkPen("white", width=1.5, style=Qt.PenStyle.DashLine)
        self._path = self._add(pg.PlotCurveItem(pen=dashes, antialias=True))

    def draw(self, diagram: SpaceTime) -> None:
        (left, right), span_ms = diagram.span_px, diagram.span_ms
        places_px, seen = np.linspace(left, right, diagram.retina.shape[1]), diagram.retina[0]
        rows = [(at, *codes) for at, codes in zip(places_px.tolist(), seen.tolist(), strict=True)]
        self.table = ("retina_px", "red", "green", "blue"), rows
        boxes = (
            QRectF(left, 0, right - left, span_ms),
            QRectF(left, 1.04 * span_ms, right - left, _RETINA_SHARE * span_ms),
        )
        self._fields.setImage(diagram.pixels, levels=None, autoLevels=False, rect=boxes[0])
        self._retina.setImage(diagram.retina, levels=None, autoLevels=False, rect=boxes[1])
        for curve in (self._shadow, self._path):
            curve.setData(diagram.eye_px, diagram.eye_ms)
        self.view.setRange(boxes[0].united(boxes[1]), padding=0)
        ticks = [(ms, f"{ms:.3g}") for ms in (0, span_ms / 3, 2 * span_ms / 3)]
        self.view.getAxis("left").setTicks([[*ticks, (boxes[1].center().y(), "seen")]])


class ChromaticityPlot(Plot):
    def __init__(self, session: Session) -> None:
        key = "Dots: pixels. Discs: each field's LEDs."
        super().__init__(session, "The zone under the pointer", "u′", "v′", key)
        self.view.setAspectLocked()
        self.view.setRange(QRectF(0, 0, 0.63, 0.62), padding=0.02)
        grey = (128, 128, 128)
        locus = np.array([*LOCUS_UV, LOCUS_UV[0]]).T
        self._add(pg.PlotCurveItem(*locus, pen=grey, antialias=True))
        dotted = pg.mkPen(grey, style=Qt.PenStyle.DotLine)
        self._gamut = self._add(pg.PlotCurveItem(pen=dotted, antialias=True))
        self._span = self._add(pg.PlotCurveItem(pen=grey, antialias=True))
        self.pixels = self._add(pg.ScatterPlotItem(size=3, pen=None))
        self.fields = self._add(pg.ScatterPlotItem(size=10, pen=grey))

    def draw(self, reading: Reading) -> None:
        self.title.setText(
            "Colours of zone {}, {} in pane {}".format(*reading.zone, PANE_LETTERS[reading.pane])
        )
        self._gamut.setData(*reading.gamut_uv[[0, 1, 2, 0]].T)
        self.pixels.setData(pos=reading.zone_uv, brush=current_theme().text)
        places = np.array([uv for uv, _ in reading.lit_fields]).reshape(-1, 2)
        self.fields.setData(pos=places, brush=[pg.mkBrush(c) for _, c in reading.lit_fields])
        kinds = {"primary": reading.gamut_uv, "field": places, "pixel": reading.zone_uv}
        points = [(kind, *uv) for kind, each in kinds.items() for uv in each.tolist()]
        self.table = ("point", "u", "v"), points
        around = places - places.mean(axis=0) if len(places) else places
        ring = places[np.argsort(np.arctan2(around[:, 1], around[:, 0]))]
        self._span.setData(*np.concatenate([ring, ring[:1]]).T)


class SwapPlot(Plot):
    def __init__(self, session: Session) -> None:
        key = "Above the dashes, a swap came late."
        super().__init__(session, "Swap intervals", "recent swaps", "ms", key)
        self.view.setAntialiasing(False)
        self.curve = self._add(pg.PlotCurveItem(pen=current_theme().accent))
        dashes = pg.mkPen((200, 110, 60), style=Qt.PenStyle.DashLine)
        self._late = self._add(pg.InfiniteLine(0, angle=0, pen=dashes))

    def draw(self, intervals_s: Sequence[float], late_s: float, room: int) -> None:
        intervals_ms = 1000 * np.array(intervals_s)
        self.curve.setData(intervals_ms)
        self.table = ("interval_ms",), intervals_ms[:, None].tolist()
        self._late.setValue(1000 * late_s)
        top_ms = np.ceil(max(2000 * late_s, intervals_ms.max(initial=0)) / 5) * 5
        self.view.setRange(xRange=(0, room), yRange=(0, top_ms), padding=0.02)
