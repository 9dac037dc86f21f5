"""Take the screenshot in the README. It needs a display, and Xvfb will do."""

import tempfile
from pathlib import Path

from PIL import ImageQt
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication

from fscview.workbench.engine.process import Engine
from fscview.workbench.model.state import Setup, Workspace
from fscview.workbench.ui.application import Bridge, open_window

IMAGES = Path(__file__).parents[2] / "docs" / "images"


def main(folder):
    application = QApplication(["fscview"])
    bridge = Bridge(Engine(), Workspace(panes=(Setup("rgb"), Setup("fitted-3")), selected=1))
    window = open_window(bridge, QSettings(f"{folder}/settings.ini", QSettings.Format.IniFormat))
    window.set_theme("dark")
    window.showNormal()
    window.resize(1720, 920)
    window.docks["Plots"].show()
    window.settings.tabs.setCurrentIndex(2)

    def take_when_idle():
        if (
            "worst_shimmer" in bridge.session.figures.get(1, {})
            and not window.status.activity.text()
        ):
            shot = ImageQt.fromqimage(window.grab().toImage()).convert("RGB")
            shot.save(IMAGES / "workbench.jpg", quality=92, subsampling=0, optimize=True)
            application.quit()

    timer = QTimer(interval=3000)
    timer.timeout.connect(take_when_idle)
    timer.start()
    application.exec()
    bridge.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(name)
