"""The chart of ratings, and the plot of breakup against flicker. It loads slowly."""

import math
from collections.abc import Collection, Mapping, Sequence
from html import escape

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from fscview.workbench.model.events import Rated
from fscview.workbench.ui.plots import Plot
from fscview.workbench.ui.theme import current_theme

# Told apart in both themes, and with any colour vision.
_INKS = ("#e69f00", "#3d9be9", "#009e73", "#cc79a7")
_GREY = "#8c8c8c"
_TICKS_HZ = [15 * 2**octave for octave in range(-3, 13)]
_LABEL_ROOM = 0.13, 0.09


class RatingsPlot(Plot):
    def __init__(self) -> None:
        key = "1 is none seen, 5 very annoying. Dots: each pane's own rate."
        super().__init__("What people would say", "fields a second", "rating", key)
        self.view.getAxis("bottom").setTicks([[(math.log2(hz), f"{hz:g}") for hz in _TICKS_HZ]])
        self.view.getAxis("left").setTicks([[(n, str(n)) for n in range(1, 6)]])
        self.view.setYRange(1, 5, padding=0.06)
        self._legend = self.view.addLegend(offset=(-1, 1), verSpacing=-6)

    def draw(self, rated: Mapping[str, Rated | None]) -> None:
        self.view.clear()
        self._legend.setLabelTextColor(current_theme().faint)
        for ink, (name, each) in zip(_INKS, rated.items(), strict=False):
            if each is not None:
                rates_hz, ratings = np.transpose(each.line)
                pen = pg.mkPen(ink, width=2)
                self.view.plot(
                    np.log2(rates_hz), ratings, pen=pen, name=escape(name), antialias=True
                )
                at = [math.log2(each.field_rate_hz)], [each.rating]
                self._add(pg.ScatterPlotItem(*at, size=8, pen=None, brush=ink))


class TradeOffPlot(Plot):
    def __init__(self) -> None:
        key = "Curves: fitted schemes under flicker limits. Point at a dot to name it."
        super().__init__("Breakup against flicker", "local flicker, %", "breakup, %", key)

    def draw(
        self, lines: Mapping[str, Sequence[tuple[float, float]]], shown: Collection[str]
    ) -> None:
        """Names that would overlap give way to those of curves and of the `shown` schemes."""
        self.view.clear()
        if not lines:
            return
        most = 100 * np.max([at for line in lines.values() for at in line], axis=0) + 1
        inks, labelled = iter(_INKS), list[np.ndarray]()
        for name in sorted(lines, key=lambda name: (len(lines[name]) == 1, name not in shown)):
            points = 100 * np.array(lines[name])
            ink = next(inks, _GREY) if len(points) > 1 else _GREY
            self._add(pg.PlotCurveItem(*points.T, pen=pg.mkPen(ink, width=2), antialias=True))
            alike = ", ".join(n for n in lines if math.dist(lines[n][-1], lines[name][-1]) < 0.01)
            dot = pg.ScatterPlotItem(*points[-1:].T, size=7, pen=None, brush=ink)
            dot.setToolTip(f"<p>{escape(alike)}</p>")
            dot.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
            self._add(dot)
            if all((abs(points[-1] - at) / most > _LABEL_ROOM).any() for at in labelled):
                labelled.append(points[-1])
                self._add(pg.TextItem(name, ink, anchor=(0, 0.5))).setPos(*points[-1])
        self.view.setRange(xRange=(0, 1.18 * most[0]), yRange=(0, 1.05 * most[1]), padding=0.03)
