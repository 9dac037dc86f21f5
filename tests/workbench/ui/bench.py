"""A real workbench, with its engine, and ways to use it as a person does."""

import time
import warnings
from contextlib import contextmanager

import av
import numpy as np
from PySide6.QtCore import (
    QCoreApplication,
    QEvent,
    QEventLoop,
    QMimeData,
    QPoint,
    QPointF,
    QSettings,
    Qt,
    QTimer,
    QUrl,
)
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit

from fscview.workbench.engine.process import Engine
from fscview.workbench.model.state import Setup, Workspace
from fscview.workbench.ui.application import Bridge, open_window

SMALL = Workspace(panes=(Setup(size=(120, 80)),))
LEFT = Qt.MouseButton.LeftButton
NO_KEYS = Qt.KeyboardModifier.NoModifier


def pause(milliseconds):
    """Unlike `QTest.qWait`, this lets the engine's listener thread run."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def until(condition, timeout_s=120):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        pause(10)


class Bench:
    def __init__(self, bridge, window):
        self.bridge, self.window, self.session = bridge, window, bridge.session
        self.preview, self.canvas = window.preview, window.preview.canvas

    def settle(self):
        until(lambda: self.session.rendered is not None and not self.session.is_busy)

    def click(self, widget, at=None):
        QTest.mouseClick(widget, LEFT, pos=at or widget.rect().center())
        self.settle()

    def pick(self, listed, text):
        (item,) = listed.findItems(text, Qt.MatchFlag.MatchExactly)
        listed.scrollToItem(item)
        self.click(listed.viewport(), listed.visualItemRect(item).center())

    def press(self, keys):
        self.window.activateWindow()
        until(self.window.isActiveWindow)
        QTest.keySequence(self.window.windowHandle(), QKeySequence(keys))
        self.settle()

    def type_into(self, editor, text):
        line = editor if isinstance(editor, QLineEdit) else editor.findChild(QLineEdit)
        line.selectAll()
        QTest.keyClicks(editor, text)
        QTest.keyClick(editor, Qt.Key.Key_Return)
        self.settle()

    def drag(self, widget, start, end):
        QTest.mousePress(widget, LEFT, pos=start)
        QTest.mouseMove(widget, end)
        QTest.mouseRelease(widget, LEFT, pos=end)
        self.settle()

    def shown(self, pane=0):
        return np.asarray(self.session.rendered.panes[pane].tiles[0].pixels, int)

    def notice(self):
        until(self.preview.notice_bar.isVisible)
        return self.preview.notice.text()


@contextmanager
def answering(answer):
    """Call `answer` with the dialog that the block opens, at once or when the engine answers."""

    def look():
        if dialog := QApplication.activeModalWidget():
            timer.stop()
            answer(dialog)

    timer = QTimer(interval=10)
    timer.timeout.connect(look)
    timer.start()
    try:
        yield
        until(lambda: not timer.isActive())
    finally:
        timer.stop()


def choosing(path):
    def answer(dialog):
        assert isinstance(dialog, QFileDialog)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    return answering(answer)


def pressing(text, tick=False, read=None):
    """The dialog's text is added to the list `read`."""

    def answer(box):
        if read is not None:
            read.append(box.text())
        (wanted,) = [button for button in box.buttons() if text in button.text()]
        if tick:
            assert not wanted.isEnabled()
            box.checkBox().click()
        wanted.click()

    return answering(answer)


@contextmanager
def opened(settings_file, workspace=SMALL, engine=None):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    bridge = Bridge(engine or Engine(), workspace)
    try:
        window = open_window(bridge, QSettings(str(settings_file), QSettings.Format.IniFormat))
        bench = Bench(bridge, window)
        bench.settle()
        yield bench
        bridge.session.path = None
        window.close()
    finally:
        bridge.close()
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def drop(bench, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    for kind, point in ((QDragEnterEvent, QPoint), (QDropEvent, QPointF)):
        with warnings.catch_warnings(action="ignore"):  # older versions of Qt take only a QPoint
            event = kind(point(400, 300), Qt.DropAction.CopyAction, data, LEFT, NO_KEYS)
        QApplication.sendEvent(bench.window, event)


def write_video(path, codes, rate):
    """A frame for each grey or colour."""
    with av.open(path, "w") as video:
        stream = video.add_stream("ffv1", rate)
        codec = stream.codec_context
        codec.width, codec.height, codec.pix_fmt = 12, 8, "bgr0"
        for code in codes:
            frame = np.full((8, 12, 3), code, np.uint8)
            video.mux(stream.encode(av.VideoFrame.from_ndarray(frame, "rgb24")))
        video.mux(stream.encode(None))
