"""Drag the workbench's sliders over PICTURE, with its plots open and a live run going."""

import json
import math
import sys
import time
from itertools import pairwise

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from fscview.workbench.engine.process import Engine
from fscview.workbench.model.device_events import LiveProgress, LiveShowing
from fscview.workbench.model.events import Rendered
from fscview.workbench.model.state import Setup, Workspace
from fscview.workbench.ui.application import Bridge, open_window
from tests.workbench.ui.bench import LEFT, pause, pressing, until

# By tab. The first changes only the retinal image; the others are solved again at each step.
_SLIDERS = ((0, "speed_widths_per_s"), (2, "lsf_width_pitches"), (2, "response_ms"))
_DRAG_S = 4


def drag(slider, seconds):
    """To and fro about the handle, at the 60 moves a second of a slow mouse."""
    share = (slider.value() - slider.minimum()) / (slider.maximum() - slider.minimum())
    at = QPoint(round(7 + share * (slider.width() - 14)), slider.height() // 2)
    QTest.mousePress(slider, LEFT, pos=at)
    assert slider.isSliderDown()
    start_s = time.perf_counter()
    while (elapsed_s := time.perf_counter() - start_s) < seconds:
        QTest.mouseMove(slider, at + QPoint(round(40 * (1 - math.cos(math.pi * elapsed_s))), 0))
        pause(16)
    QTest.mouseRelease(slider, LEFT, pos=at)


def main():
    application = QApplication(["fscview"])
    bridge = Bridge(Engine(), Workspace(sys.argv[1], panes=(Setup("stencil-lpd"),)))
    session, window = bridge.session, open_window(bridge)
    seen = {kind: [] for kind in (LiveProgress, LiveShowing, Rendered)}
    session.on(Rendered, lambda event: seen[Rendered].append(event.number))
    session.on(LiveShowing, seen[LiveShowing].append)
    session.on(LiveProgress, seen[LiveProgress].append)

    def next_progress():
        count = len(seen[LiveProgress])
        until(lambda: len(seen[LiveProgress]) > count)
        return seen[LiveProgress][-1]

    def drag_all(seconds):
        for tab, name in _SLIDERS:
            window.settings.tabs.setCurrentIndex(tab)
            pause(50)
            drag(window.settings.rows[name].slider, seconds)

    until(lambda: session.figures)
    drag_all(0.3)
    until(lambda: not session.is_busy and session.figures)
    window.live.screens.setCurrentIndex(1)
    with pressing("Go live"):
        # No person sees this monitor, so the guard is lifted: a slow run is a result too.
        window.live.start(accept_flicker=True, accept_content=True)
    until(lambda: len(seen[LiveProgress]) > 2)
    window.toggle_dock(window.docks["Plots"])
    until(lambda: window.plots.plots)
    pause(1000)

    ticks_s = []
    ticker = QTimer(application, interval=2, timerType=Qt.TimerType.PreciseTimer)
    ticker.timeout.connect(lambda: ticks_s.append(time.perf_counter()))
    before = next_progress()
    seen[Rendered].clear()
    seen[LiveShowing].clear()
    ticker.start()
    drag_all(_DRAG_S)
    ticker.stop()
    after, span_s = next_progress(), ticks_s[-1] - ticks_s[0]
    changes, refresh_hz = len(seen[LiveShowing]), before.refresh_hz
    missed = after.missed_refreshes - before.missed_refreshes
    found = {
        "stall_ms": 1000 * max(b - a for a, b in pairwise(ticks_s)),
        "missed_share": missed / (span_s * refresh_hz),
        "refresh_hz": refresh_hz,
        "pictures_per_s": len(seen[Rendered]) / span_s,
        "changes_per_s": changes / span_s,
    }
    bridge.close()
    print(json.dumps(found))


if __name__ == "__main__":
    main()
