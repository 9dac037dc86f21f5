"""The Live dock's options, and what can be done with the report of a run."""

import json
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QHBoxLayout, QLineEdit, QWidget

from fscview.files.atomic import write_text
from fscview.panel.keys import KEYS
from fscview.workbench.model.device_events import LiveReported
from fscview.workbench.model.requests import LiveOptions, Verify
from fscview.workbench.model.session import Changed, Notice, Session
from fscview.workbench.ui import saving
from fscview.workbench.ui.file_dialogs import file_to_open
from fscview.workbench.ui.number_box import NumberBox
from fscview.workbench.ui.widgets import button, named, spaced, tip

_SWITCHES = {
    "split": ("Split screen", "Show pane A beside the selected pane, matched in luminance."),
    "pad": ("Pad with black fields", "Make the two frame rates of a split screen equal."),
    "mark": ("Mark to follow", "A cross that rides on the picture."),
    "patch": ("Photodiode patch", "A corner that is white in the first field of each cycle."),
    "quad4x": (
        "PROPixx in QUAD4X mode",
        "Four fields a refresh. Put the projector in that mode first.",
    ),
}
_RESPONSE = (
    "The monitor's response: milliseconds, a rise and a fall such as 3,5, or a file of measured "
    "steps. The fields are then corrected for it. Without it, an instant monitor is assumed."
)


class LiveOptionsBox(QWidget):
    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._monitor_file, self._response = session, "", ""
        self._report: dict[str, Any] | None = None
        self.switches = {name: QCheckBox(text) for name, (text, _) in _SWITCHES.items()}
        self.calibration = button("Calibrate monitor…", self._calibrate)
        self.calibration.setToolTip(tip("An ICC profile, or measurements as .ti3 or CSV."))
        self.response = named(QLineEdit(placeholderText="Response, ms"), "Monitor's response")
        self.response.setToolTip(tip(_RESPONSE))
        self.response.editingFinished.connect(self._respond)
        self.refresh = named(NumberBox(" Hz"), "The monitor's true rate")
        self.refresh.setRange(0, 10_000)
        self.refresh.setSpecialValueText("Rate as reported")
        self.refresh.setToolTip(tip("The monitor's true rate, where the system misreports it."))
        self.save = button("Save report…", self._save)
        self.save.setEnabled(False)
        self.verify = button("Verify a recording…", self._verify)
        self.verify.setToolTip(tip("A photodiode's recording of the patch, as WAV or CSV."))
        response = QWidget()
        row = spaced(QHBoxLayout(response), 4)
        row.addWidget(self.response)
        row.addWidget(named(button("…", self._browse), "Choose a file of the monitor's steps"))
        response.setMaximumWidth(self.calibration.sizeHint().width() * 6 // 5)
        grid = spaced(QGridLayout(self), 4)
        others = self.calibration, response, self.refresh, self.save, self.verify
        for line, (name, other) in enumerate(zip(self.switches, others, strict=True)):
            switch = self.switches[name]
            switch.setChecked(getattr(LiveOptions(), name))
            switch.setToolTip(tip(_SWITCHES[name][1]))
            switch.toggled.connect(self._change)
            grid.addWidget(switch, line, 0)
            grid.addWidget(other, line, 1)
        grid.setRowStretch(len(others), 1)
        session.on(Changed, self._enable)
        session.on(LiveReported, self._keep)
        self._enable()

    def chosen(self, screen: int) -> LiveOptions:
        switches: dict[str, Any] = {name: each.isChecked() for name, each in self.switches.items()}
        return LiveOptions(
            screen,
            **switches,
            monitor_file=self._monitor_file,
            monitor_response=self._response,
            refresh_hz=self.refresh.value() or None,
        )

    def set_live(self, is_live: bool) -> None:
        for fixed in (self.refresh, self.switches["quad4x"]):
            fixed.setEnabled(not is_live)

    def _change(self) -> None:
        self._enable()
        self.changed.emit()

    def _enable(self, *_: object) -> None:
        has_two = len(self._session.workspace.panes) > 1
        self.switches["split"].setEnabled(has_two)
        self.switches["pad"].setEnabled(has_two and self.switches["split"].isChecked())

    def _calibrate(self) -> None:
        kinds = "Profiles and measurements", (".icc", ".icm", ".ti3", ".csv")
        self._monitor_file = "" if self._monitor_file else file_to_open(self, "Calibrate", *kinds)
        name = Path(self._monitor_file).name[:20].replace("&", "&&")
        self.calibration.setText(f"Forget {name}" if name else "Calibrate monitor…")
        self._change()

    def _browse(self) -> None:
        suffixes = KEYS["liquid_crystal.measured"].suffixes
        if name := file_to_open(self, "Monitor's response", "Measured steps", suffixes):
            self.response.setText(name)
            self._respond()

    def _respond(self) -> None:
        self._response = self.response.text().strip()
        self._change()

    def _keep(self, reported: LiveReported) -> None:
        self._report = reported.report
        self.save.setEnabled(True)

    def _save(self) -> None:
        text, kinds = json.dumps(self._report), {".json": "Reports"}
        saving.save(self._session, self, "run", kinds, lambda path: write_text(path, text))

    def _verify(self) -> None:
        """Against the last run, if that showed the patch; or else against a saved report."""
        if not (recording := file_to_open(self, "Verify", "Recordings", (".wav", ".csv"))):
            return
        report = self._report if self._report and self._report.get("patch_lit") else None
        if chosen := report or file_to_open(self, "The run's report", "Reports", [".json"]):
            self._session.ask(Verify(Path(recording), report or Path(str(chosen))))
            self._session.publish(Notice("Reading the recording…", is_problem=False))
