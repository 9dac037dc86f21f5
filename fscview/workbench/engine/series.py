"""Sweeps and series of frames, which are `fscview measure`'s own."""

import threading
import time
from collections.abc import Callable
from contextlib import closing
from typing import Any

from fscview.errors import InputError
from fscview.export.sweep_plot import axis_label, save_sweep_plot
from fscview.export.video import Cancelled
from fscview.jobs.measure import OPTIONS
from fscview.jobs.rows_file import write_rows
from fscview.jobs.sweep import Listener, Request, Sweep
from fscview.metrics.declared import METRICS, Row
from fscview.metrics.grid import Requirement, grids_of
from fscview.workbench.engine.keywords import keywords_of
from fscview.workbench.engine.studio import Studio
from fscview.workbench.model.events import Grid, Send, Series
from fscview.workbench.model.requests import MeasureSeries, SaveSeries
from fscview.workbench.model.session import Notice
from fscview.workbench.model.state import PANE_LETTERS

_REPORT_EVERY_S = 0.5
# Laying out the rows so far takes at most this share of the time.
_MOST_SPENT = 0.1


class Measuring:
    """`has_rows` is called whenever its rows go on show, and so become the ones to save."""

    def __init__(self, request: MeasureSeries, send: Send, has_rows: Callable[[], None]) -> None:
        self._request, self._send, self._has_rows = request, send, has_rows
        self._rows: list[Row] = []
        self._required: list[Requirement] = []
        self._failures: list[str] = []
        self._said, self._plotted, self._due_s = "", 0, 0.0

    def run(self, stopped: threading.Event) -> None:
        def progress(share: float, _case: str) -> None:
            if stopped.is_set():
                raise Cancelled
            if time.monotonic() >= self._due_s:
                self._report(f"{share:.0%}.{self._said}")

        def say(text: str) -> None:
            self._said += f" {text}"

        workspace, is_sweep = self._request.workspace, self._request.kind == "sweep"
        listener = Listener(progress, self._rows.append, self._failures.append, say)
        vary, require = (workspace.vary, workspace.require) if is_sweep else ((), ())
        sweep = Sweep(self._requests(), vary, require, listener)
        self._required = sweep.required
        try:
            sweep.run()
        except Cancelled:
            return
        if not self._rows:
            raise InputError(self._failures[0] if self._failures else "Nothing could be measured.")
        self._report(self._summary(), is_done=True)

    def save(self, request: SaveSeries) -> None:
        if request.path.suffix.lower() == ".csv":
            write_rows(request.path, self._rows[: self._plotted])
        else:
            rows = self._rows[: self._plotted]
            save_sweep_plot(request.path, rows, [request.metric], self._required)
        self._send(Notice(f"Wrote {request.path}.", is_problem=False))

    def _requests(self) -> list[Request]:
        workspace, is_sweep = self._request.workspace, self._request.kind == "sweep"
        requests = []
        with closing(Studio.of(workspace)) as studio:
            for pane in [workspace.selected] if is_sweep else range(len(workspace.panes)):
                setup = workspace.panes[pane]
                given = keywords_of(workspace, setup, studio.panel(setup), "measure")
                options: dict[str, Any] = {n: value for n, value in given.items() if n in OPTIONS}
                label = {} if is_sweep else {"pane": PANE_LETTERS[pane]}
                options["per_frame"] = not is_sweep
                requests.append(Request(workspace.picture, options, label))
        return requests

    def _summary(self) -> str:
        rows = self._rows
        said = [f"{len(rows):,} rows."]
        if self._required:
            said.append(f"{sum(row['meets'] for row in rows):,} meet what is required.")
        if unfit := sum(not row["fits"] for row in rows):
            said.append(f"The timing does not fit in {unfit:,}.")
        if self._failures:
            said.append(f"{len(self._failures):,} failed: {self._failures[0]}")
        return " ".join(said)

    def _report(self, text: str, is_done: bool = False) -> None:
        began_s, grids = time.monotonic(), {}
        if len(rows := self._rows) > self._plotted:
            self._plotted = len(rows)
            keys = [key for key in METRICS if any(row.get(key) is not None for row in rows)]
            grids = {key: _grids(rows, key) for key in keys}
            self._has_rows()
        self._send(Series(self._request, text, grids, is_done))
        now_s = time.monotonic()
        self._due_s = now_s + max(_REPORT_EVERY_S, (now_s - began_s) / _MOST_SPENT)


def _grids(rows: list[Row], metric: str) -> list[Grid]:
    """As plain values, so that the window loads none of the metrics."""
    return [
        Grid(
            each.label,
            dict(zip(map(axis_label, each.keys), map(tuple, each.axes), strict=True)),
            *(each.values, each.fits, each.meets),
        )
        for each in grids_of(rows, metric)
    ]
