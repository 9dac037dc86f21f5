import numpy as np

from fscview.drive import Drive
from fscview.observer.virtual_panel import VirtualPanelWindow
from fscview.panel.model import Panel
from fscview.tether.plan import Delivery
from fscview.tether.session import Tether
from fscview.tether.virtual import VirtualPanel


def middle(widget, across=0.5):
    image = widget.grab().toImage()
    return image.pixelColor(int(across * image.width()), image.height() // 3).getRgb()[:3]


def test_the_window_shows_the_fused_picture_and_each_field_at_once(qtbot):
    # Linear 0.2159 is the sRGB code 128.
    lc = np.ones((6, 24, 32)) * np.reshape([1, 0.2159, 0] * 2, (6, 1, 1))
    drive = Drive(np.tile(np.eye(3), (2, 1)).reshape(6, 1, 1, 3), lc, exposure=0.5, scheme="<b>x")
    delivery = Delivery(drive, Panel((32, 24), (1, 1)))
    with VirtualPanel() as device, Tether(device.port) as tether:
        window = VirtualPanelWindow(device)
        qtbot.addWidget(window)
        window.show()
        assert device.port in window.summary.text()
        tether.show(delivery)
        assert tether.wait(lambda status: status.shown is delivery, 20)
        window.refresh()
    assert window.state.text().startswith("Showing")
    assert "<b>x" in window.summary.text()
    assert middle(window.fused) == (255, 128, 0)
    fields = [middle(window.fields, across) for across in (1 / 6, 1 / 2, 5 / 6)]
    assert fields == [(255, 0, 0), (0, 128, 0), (0, 0, 0)]
