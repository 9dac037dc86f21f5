"""The Design dock's first page: ratings against field rate, and breakup against flicker."""

from typing import TYPE_CHECKING

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from fscview.workbench.model.events import EngineLost, Failed, Predicted, TradeOff
from fscview.workbench.model.requests import PlotTradeOff
from fscview.workbench.model.session import Changed, Session
from fscview.workbench.model.state import Setup
from fscview.workbench.ui.widgets import button, spaced

if TYPE_CHECKING:
    from fscview.workbench.ui.design_plots import RatingsPlot, TradeOffPlot

_OFFER = "Try every scheme on this picture"


class RatingsPage(QWidget):
    """The trade-off takes dozens of solves, so it waits to be asked for."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.plots: tuple[RatingsPlot, TradeOffPlot] | None = None
        self.trade = button(_OFFER, self._ask)
        self.traded = TradeOff(0.0, {})
        self._asked_for: object = None
        session.on(Predicted, self._draw)
        session.on(TradeOff, self._keep)
        session.on(Changed, self._outdate)
        session.on(Failed, self._fail)
        session.on(EngineLost, lambda _: self._clear())

    def showEvent(self, event: QShowEvent) -> None:
        if self.plots is None:
            from fscview.workbench.ui.design_plots import RatingsPlot, TradeOffPlot

            self.plots = RatingsPlot(self._session), TradeOffPlot(self._session)
            row, column = spaced(QHBoxLayout(self), 6, (2, 0, 2, 2)), spaced(QVBoxLayout(), 2)
            row.addWidget(self.plots[0], 1)
            row.addLayout(column, 1)
            column.addWidget(self.plots[1])
            column.addWidget(self.trade)
        self._draw()

    def _subject(self) -> object:
        """What the trade-off depends on."""
        workspace = self._session.workspace
        setup = workspace.with_setting("scheme", Setup.scheme).setup
        return workspace.content(), workspace.time_s, setup

    def _ask(self) -> None:
        self._asked_for = self._subject()
        self._keep(TradeOff(0.0, {}))
        self._session.ask(PlotTradeOff(self._session.workspace))

    def _keep(self, traded: TradeOff) -> None:
        if self._asked_for is not None:
            self.traded = traded
            self.trade.setEnabled(False)
            self.trade.setText(f"Trying every scheme… {traded.done:.0%}")
            self.trade.setVisible(not traded.lines)
            if traded.lines:
                self._draw()

    def _outdate(self, _event: object) -> None:
        if self._asked_for not in (None, self._subject()):
            self._session.ask(PlotTradeOff(None))
            self._clear()

    def _fail(self, failed: Failed) -> None:
        if isinstance(failed.request, PlotTradeOff):
            self._clear()

    def _clear(self) -> None:
        self._asked_for, self.traded = None, TradeOff(0.0, {})
        self.trade.setEnabled(True)
        self.trade.setText(_OFFER)
        self.trade.setVisible(self.plots is not None)
        self._draw()

    def _draw(self, _event: object = None) -> None:
        if self.plots is None or not self.isVisible():
            return
        session = self._session
        names = session.pane_names()
        self.plots[0].draw({name: session.ratings.get(pane) for pane, name in enumerate(names)})
        self.plots[1].draw(self.traded.lines, [pane.scheme for pane in session.workspace.panes])
