"""Curves over one axis, or a heat map over two. It loads slowly."""

from collections.abc import Callable, Sequence
from html import escape
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from fscview.metrics.declared import Metric
from fscview.panel.keys import as_text
from fscview.workbench.model.events import Grid
from fscview.workbench.model.session import Session
from fscview.workbench.ui import saving
from fscview.workbench.ui.design_plots import INKS
from fscview.workbench.ui.file_dialogs import file_to_save
from fscview.workbench.ui.plots import Plot
from fscview.workbench.ui.theme import current_theme

_GREY, _MEETS = "#6e6e6e", "#ff5a4d"
_MOST_DOTS = 60


class SeriesPlot(Plot):
    """The engine writes its files, which are the figure and the rows that `measure` gives."""

    def __init__(self, session: Session, title: str, save: Callable[[Path], None]) -> None:
        super().__init__(session, title, "", "", "")
        self._save, self._what = save, title
        self._legend = self.view.addLegend(offset=(-1, 1), verSpacing=-6)
        self.export.setEnabled(False)

    def draw(self, grids: Sequence[Grid], metric: Metric) -> None:
        self.view.clear()
        self.export.setEnabled(True)
        self.title.setText(f"{self._what}: {metric.axis}")
        self._legend.setLabelTextColor(current_theme().faint)
        first, names = grids[0], list(grids[0].axes)
        self._name_axes(names[0], names[1] if len(names) > 1 else metric.axis)
        for side in ("bottom", "left"):
            self.view.getAxis(side).setTicks(None)
        if len(names) == 1:
            self._draw_curves(grids, metric)
            return
        for side, values in zip(("bottom", "left"), first.axes.values(), strict=True):
            self._label_places(side, values)
        self._add(_HeatMap(first, metric))
        self.view.setRange(QRectF(-0.5, -0.5, *first.values.shape), padding=0.01)
        self._explain(grids, "Grey", "Outlined")

    def _draw_curves(self, grids: Sequence[Grid], metric: Metric) -> None:
        for ink, grid in zip(cycle(INKS), grids, strict=False):
            (across,) = grid.axes.values()
            is_numbers = all(isinstance(each, int | float) for each in across)
            places = np.array(across, float) if is_numbers else np.arange(len(across))
            if not is_numbers:
                self._label_places("bottom", across)
            order = np.argsort(places)
            places, values = places[order], grid.values[order] * (100 if metric.is_share else 1)
            pen = pg.mkPen(ink, width=2 if len(places) <= _MOST_DOTS else 1)
            self.view.plot(places, values, pen=pen, name=escape(grid.label), connect="finite")
            dotted = np.isfinite(values) & (len(places) <= _MOST_DOTS)
            for chosen, style in (
                (grid.fits, {"size": 7, "pen": None, "brush": ink}),
                (~grid.fits, {"size": 7, "pen": None, "brush": _GREY}),
                (grid.meets, {"size": 13, "pen": pg.mkPen(_MEETS, width=1.5), "brush": None}),
            ):
                chosen = chosen[order] & dotted
                self._add(pg.ScatterPlotItem(places[chosen], values[chosen], **style))
        self.view.autoRange(padding=0.07)
        # The curves leave the legend its room.
        box = self.view.getViewBox()
        (left, right), share = box.viewRange()[0], self._legend.width() / max(box.width(), 1)
        self.view.setXRange(left, left + (right - left) / (1 - min(share, 0.5)), padding=0)
        self._explain(grids, "Grey", "Ringed")

    def _explain(self, grids: Sequence[Grid], unfit: str, met: str) -> None:
        has_unfit = any((~each.fits & np.isfinite(each.values)).any() for each in grids)
        self.key.setText(
            f"{unfit}: the timing does not fit. " * has_unfit
            + f"{met}: meets what is required." * any(each.meets.any() for each in grids)
        )

    def _label_places(self, side: str, values: Sequence[Any]) -> None:
        self.view.getAxis(side).setTicks([list(enumerate(map(as_text, values)))])

    def _export(self) -> None:
        kinds = saving.PLOTS | {".pdf": "PDF drawings"} | saving.TABLES
        if path := file_to_save(self, "Export", self._stem, kinds):
            self._save(path)


class _HeatMap(pg.GraphicsObject):  # type: ignore[misc]
    """A cell for each case, with its number where that fits."""

    def __init__(self, grid: Grid, metric: Metric) -> None:
        super().__init__()
        self._grid, self._metric = grid, metric
        known = grid.values[np.isfinite(grid.values) & grid.fits]
        low, high = (known.min(), known.max()) if known.size else (0, 1)
        shares = np.nan_to_num((grid.values - low) / (high - low or 1)).clip(0, 1)
        self._colours = pg.colormap.get("viridis").map(shares)

    def boundingRect(self) -> QRectF:
        return QRectF(-0.5, -0.5, *self._grid.values.shape)

    def paint(self, painter: QPainter, *_: object) -> None:
        grid, to_screen = self._grid, painter.transform()
        painter.resetTransform()
        for at in map(tuple, np.argwhere(np.isfinite(grid.values)).tolist()):
            cell = to_screen.mapRect(QRectF(at[0] - 0.5, at[1] - 0.5, 1, 1))
            colour = QColor(*self._colours[at].tolist()) if grid.fits[at] else QColor(_GREY)
            painter.fillRect(cell.adjusted(0, 0, -1, -1), colour)
            if grid.meets[at]:
                painter.setPen(QPen(QColor(_MEETS), 2))
                painter.drawRect(cell.adjusted(1, 1, -2, -2))
            text, font = self._metric.text(grid.values[at]), painter.fontMetrics()
            if font.horizontalAdvance(text) < cell.width() and font.capHeight() + 4 < cell.height():
                painter.setPen(QColor("black" if colour.greenF() > 0.62 else "white"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
                painter.drawText(cell, flags, text)
