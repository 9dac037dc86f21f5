"""Holding pictures back, so that the preview cannot flash however fast the controls are worked."""

import math
import time

from PySide6.QtCore import QObject, Qt, QTimer

from fscview.safety import Pace
from fscview.workbench.model.events import Failed, Measured, Predicted, Rendered
from fscview.workbench.model.requests import Render
from fscview.workbench.model.session import Flashed, Session

# The judge counts the changes within a second.
_CALM_S = 1.0


class Pacer(QObject):
    """It stands between the engine and the session. Time is counted from when a picture is drawn.

    A new subject waits for the pace. A picture that would flash waits until all is calm.
    """

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._pace, self._calm_at_s = session, Pace(), 0.0
        self._held: list[Rendered | Measured | Predicted] = []
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._release)

    def pass_on(self, event: object) -> None:
        if isinstance(event, Rendered):
            self._held = [event]
            if event.flashing and not self._session.plays_flashing:
                self._calm_at_s = time.monotonic() + _CALM_S
                self._session.publish(Flashed(event.flashing))
            self._release()
        elif self._held and isinstance(event, Measured | Predicted):
            self._held.append(event)
        else:
            if isinstance(event, Failed) and isinstance(event.request, Render):
                self._held = []
            self._session.publish(event)

    def _release(self) -> None:
        if not self._held or not isinstance(rendered := self._held[0], Rendered):
            return
        before, now_s = self._session.rendered, time.monotonic()
        is_new = before is None or before.workspace.subject() != rendered.workspace.subject()
        wait_s = max(self._calm_at_s - now_s, self._pace.wait_s(now_s) if is_new else 0.0)
        if wait_s > 0:
            self._timer.start(math.ceil(1000 * wait_s))
            return
        held, self._held = self._held, []
        for event in held:
            self._session.publish(event)
        if is_new:
            self._pace.changed(time.monotonic())
