"""The Design dock's long measurements: a sweep of settings, and a series of frames."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QGridLayout, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from fscview.metrics.declared import METRICS
from fscview.panel.keys import KEYS
from fscview.schemes.settings import SETTINGS
from fscview.workbench.model.events import EngineLost, Failed, Series
from fscview.workbench.model.requests import MeasureSeries, SaveSeries, StopSeries
from fscview.workbench.model.session import Changed, Notice, Session
from fscview.workbench.ui.widgets import button, label, named, scrolled, spaced, tip

if TYPE_CHECKING:
    from fscview.workbench.ui.series_plot import SeriesPlot

_FORM_DIGITS = 50
_VARIED = {
    "scheme": "The scheme.",
    **{name: each.hint for name, each in SETTINGS.items()},
    **{name: key.hint for name, key in KEYS.items() if key.kind not in ("text", "array")},
}


class _SeriesPage(QWidget):
    """A form beside a plot. It measures when asked, and keeps the rows until it is asked again."""

    def __init__(self, session: Session, kind: Literal["sweep", "frames"], offer: str) -> None:
        super().__init__()
        self._session, self._kind, self._offer = session, kind, offer
        self._asked: MeasureSeries | None = None
        self._is_running = False
        self.series: Series | None = None
        self.plot: SeriesPlot | None = None
        self.run = button(offer, self._toggle, "primary")
        self.figure = named(QComboBox(placeholderText="Figure to plot"), "Figure to plot")
        self.figure.activated.connect(self._draw)
        self.state = label(role="hint", wrap=True)
        self._form, form = spaced(QGridLayout(), 4), QWidget()
        column, last = spaced(QVBoxLayout(form), 4, (8, 6, 0, 0)), QHBoxLayout()
        last.addWidget(self.figure, 1)
        last.addWidget(self.run)
        column.addLayout(self._form)
        column.addLayout(last)
        column.addWidget(self.state)
        column.addStretch()
        area = scrolled(form)
        area.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * _FORM_DIGITS)
        self._row = spaced(QHBoxLayout(self), 6)
        self._row.addWidget(area)
        self._list_metrics([])
        session.on(Series, self._keep)
        session.on(Changed, self._follow)
        session.on(Failed, self._fail)
        session.on(EngineLost, lambda _: self._end(""))

    def showEvent(self, event: QShowEvent) -> None:
        if self.plot is None:
            from fscview.workbench.ui.series_plot import SeriesPlot

            self.plot = SeriesPlot(self._session, self._kind.title(), self._save)
            self._row.addWidget(self.plot, 1)
        self._draw()

    def _toggle(self) -> None:
        if self._is_running:
            self._session.ask(StopSeries(self._kind))
            self._end("Stopped.")
        elif self._is_ready():
            number = self._asked.number + 1 if self._asked else 1
            self._asked = MeasureSeries(self._kind, number, self._session.workspace)
            self._is_running = True
            self.run.setText("Stop")
            self.state.setText("Starting…")
            self._session.ask(self._asked)

    def _is_ready(self) -> bool:
        return True

    def _end(self, text: str) -> None:
        self._is_running = False
        self.run.setText(self._offer)
        self.state.setText(text)

    def _fail(self, failed: Failed) -> None:
        if self._is_running and failed.request == self._asked:
            self._end("")

    def _keep(self, series: Series) -> None:
        if not self._is_running or series.request != self._asked:
            return
        self.state.setText(series.text)
        if series.is_done:
            self._end(series.text)
        if series.grids:
            self.series = series
            self._list_metrics(list(series.grids))
            self._draw()

    def _follow(self, changed: Changed) -> None:
        if self.series is not None and not self._is_running:
            now, then = changed.workspace, self.series.request.workspace
            is_same = (now.content(), now.panes) == (then.content(), then.panes)
            self.state.setText(self.series.text if is_same else "The settings have since changed.")

    def _list_metrics(self, keys: list[str]) -> None:
        if keys != [self.figure.itemData(index) for index in range(self.figure.count())]:
            chosen = self.figure.currentData()
            self.figure.clear()
            for index, key in enumerate(keys):
                self.figure.addItem(METRICS[key].label, key)
                self.figure.setItemData(index, tip(METRICS[key].hint), Qt.ItemDataRole.ToolTipRole)
            self.figure.setCurrentIndex(max(0, self.figure.findData(chosen)))
        self.figure.setEnabled(bool(keys))

    def _draw(self) -> None:
        if self.plot is not None and self.series is not None and self.isVisible():
            key = self.figure.currentData()
            self.plot.draw(self.series.grids[key], METRICS[key])

    def _save(self, path: Path) -> None:
        if self.series is not None:
            self._session.ask(SaveSeries(self._kind, self.figure.currentData(), path))


class FramesPage(_SeriesPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "frames", "Measure")
        self.state.setText("Every pane's figures, in each frame of a video or of a target's lap.")


class SweepPage(_SeriesPage):
    """`keys` and `values` are those of the one or two axes."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, "sweep", "Run")
        self.state.setText("Of the selected pane. One key gives curves, and two a heat map.")
        self.keys, self.values = list[QComboBox](), list[QLineEdit]()
        for row, (text, example) in enumerate((("Vary", "1,2,4"), ("and", "120:480:60"))):
            key = named(QComboBox(editable=True, minimumContentsLength=8), f"Key {row + 1}")
            key.setSizeAdjustPolicy(key.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            key.setInsertPolicy(key.InsertPolicy.NoInsert)
            for index, (name, hint) in enumerate({"": "Nothing.", **_VARIED}.items()):
                key.addItem(name)
                key.setItemData(index, tip(hint), Qt.ItemDataRole.ToolTipRole)
            if (completer := key.completer()) is not None:
                completer.setFilterMode(Qt.MatchFlag.MatchContains)
                completer.setCompletionMode(completer.CompletionMode.PopupCompletion)
            values = named(QLineEdit(placeholderText=example), f"Values {row + 1}")
            values.setToolTip("A list, such as 1,2,4; or first:last:step")
            key.activated.connect(self._store)
            values.editingFinished.connect(self._store)
            for column, widget in enumerate((label(text), key, values)):
                self._form.addWidget(widget, row, column)
            self.keys.append(key)
            self.values.append(values)
        self.require = named(QLineEdit(placeholderText="mean_de00<1, relative_cbu<0.5"), "Require")
        self.require.editingFinished.connect(self._store)
        self._form.addWidget(label("Require"), 2, 0)
        self._form.addWidget(self.require, 2, 1, 1, 2)
        self._form.setColumnStretch(1, 2)
        self._form.setColumnStretch(2, 1)
        self._stored: object = (), ()
        self._follow(Changed(session.workspace))

    def _store(self) -> None:
        pairs = zip(self.keys, self.values, strict=True)
        typed = [(key.currentText().strip(), values.text().strip()) for key, values in pairs]
        vary = tuple(f"{key}={values}" for key, values in typed if key)
        require = tuple(filter(None, map(str.strip, self.require.text().split(","))))
        self._stored = vary, require
        self._session.change(replace(self._session.workspace, vary=vary, require=require))

    def _is_ready(self) -> bool:
        self._store()
        if not self._session.workspace.vary:
            self._session.publish(Notice("Choose a key to vary, and give its values."))
        return bool(self._session.workspace.vary)

    def _follow(self, changed: Changed) -> None:
        super()._follow(changed)
        vary, require = changed.workspace.vary, changed.workspace.require
        if (vary, require) != self._stored:
            self._stored = vary, require
            for key, values, text in zip(self.keys, self.values, (*vary, "", ""), strict=False):
                key.setCurrentText(text.partition("=")[0])
                values.setText(text.partition("=")[2])
            self.require.setText(", ".join(require))
