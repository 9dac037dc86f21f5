"""The chart of ratings, and the plot of breakup against flicker. It loads slowly."""

import math
from collections.abc import Collection, Mapping, Sequence
from html import escape

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from fscview.workbench.model.events import Rated
from fscview.workbench.model.session import Session
from fscview.workbench.ui.plots import Plot
from fscview.workbench.ui.theme import current_theme

# Told apart in both themes, and with any colour vision.
INKS = ("#e69f00", "#3d9be9", "#009e73", "#cc79a7")
_GREY = "#8c8c8c"
_TICKS_HZ = [15 * 2**octave for octave in range(-3, 13)]
_LABEL_ROOM = 0.13, 0.09


class RatingsPlot(Plot):
    def __init__(self, session: Session) -> None:
        key = "1 is none seen, 5 very annoying. Dot: its own rate. Dashes: too fast for the panel."
        super().__init__(session, "What people would say", "fields a second", "rating", key)
        self.view.getAxis("bottom").setTicks([[(math.log2(hz), f"{hz:g}") for hz in _TICKS_HZ]])
        self.view.getAxis("left").setTicks([[(n, str(n)) for n in range(1, 6)]])
        self.view.setYRange(1, 5, padding=0.06)
        self._legend = self.view.addLegend(offset=(-1, 1), verSpacing=-6)

    def draw(self, rated: Mapping[str, Rated | None]) -> None:
        self.view.clear()
        self._legend.setLabelTextColor(current_theme().faint)
        rows: list[Sequence[object]] = []
        self.table = ("pane", "field_rate_hz", "rating", "fits"), rows
        limits_hz: list[float] = []
        for ink, (name, each) in zip(INKS, rated.items(), strict=False):
            if each is None:
                continue
            limit_hz = each.highest_rate_hz
            rows += [(name, hz, rating, hz <= limit_hz) for hz, rating in each.line]
            rates_hz, ratings = np.transpose(each.line)
            octaves, fits, beyond = np.log2(rates_hz), rates_hz <= limit_hz, rates_hz >= limit_hz
            pen, dashes = pg.mkPen(ink, width=2), pg.mkPen(ink, style=Qt.PenStyle.DashLine)
            self.view.plot(octaves[fits], ratings[fits], pen=pen, name=escape(name), antialias=True)
            self._add(pg.PlotCurveItem(octaves[beyond], ratings[beyond], pen=dashes))
            at = [math.log2(each.field_rate_hz)], [each.rating]
            self._add(pg.ScatterPlotItem(*at, size=8, pen=None, brush=ink))
            if fits.any() and beyond.any() and limit_hz not in limits_hz:
                text = {"color": ink, "position": 0.08 + 0.14 * len(limits_hz)}
                mark = f"fits {math.floor(limit_hz)} Hz"
                self._add(pg.InfiniteLine(math.log2(limit_hz), 90, ink, label=mark, labelOpts=text))
                limits_hz.append(limit_hz)


class TradeOffPlot(Plot):
    def __init__(self, session: Session) -> None:
        key = "Curves: fitted schemes under flicker limits. Point at a dot to name it."
        super().__init__(session, "Breakup against flicker", "local flicker, %", "breakup, %", key)

    def draw(
        self, lines: Mapping[str, Sequence[tuple[float, float]]], shown: Collection[str]
    ) -> None:
        """Names that would overlap give way to those of curves and of the `shown` schemes."""
        self.view.clear()
        rows = [(name, *point) for name, line in lines.items() for point in line]
        self.table = ("scheme", "local_flicker", "relative_cbu"), rows
        if not lines:
            return
        most = 100 * np.max([at for line in lines.values() for at in line], axis=0) + 1
        inks, labelled = iter(INKS), list[np.ndarray]()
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
