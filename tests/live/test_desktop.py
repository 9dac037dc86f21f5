"""The presenter's window on an X server: the keyboard, scaling and the screen saver."""

import ctypes
import os
import queue
import shutil
import subprocess
import time
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import ImageGrab

from fscview import Drive, Panel
from fscview.live.messages import Key, Keyboard, Style
from fscview.live.pane import Looped
from fscview.live.run import Presenter
from tests.monitors import wait_for, x_server

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, ("Xvfb", "xdotool", "setxkbmap", "xev", "xset"))),
    reason="the X tools are not installed",
)
SIZE = (322, 241)
WHITE = Drive(np.ones((1, 1, 1, 3)), np.ones((1, 8, 8)))


class Live:
    def __init__(self):
        self.events = queue.SimpleQueue()
        self.presenter = Presenter(on_event=self.events.put)
        self.screen = self.presenter.screen()
        self.window = self.tool("xdotool", "getwindowfocus", "-f")

    def tool(self, *command):
        return subprocess.check_output(command, text=True).strip()

    def next(self, kind):
        while not isinstance(event := self.events.get(timeout=30), kind):
            pass
        return event

    def colour(self):
        return ImageGrab.grab(xdisplay=os.environ["DISPLAY"]).getpixel((161, 120))

    def flash(self):
        led = np.eye(3)[:, None, None]
        pane = Looped(Panel.ideal((8, 8), (1, 1)), Drive(led, np.ones((3, 8, 8))))
        playback = self.presenter.play([pane], Style(accept_flicker=True))
        self.see_fields()
        return playback

    def see_fields(self):
        seen = set()
        wait_for(lambda: seen.add(self.colour()) or {(255, 0, 0), (0, 0, 255)} <= seen)

    @contextmanager
    def pop_up(self):
        command = ["xev", "-name", "pop-up", "-geometry", "20x20+0+200"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as other:
            try:
                found = self.tool(
                    "xdotool", "search", "--sync", "--onlyvisible", "--name", "pop-up"
                )
                self.tool("xdotool", "windowfocus", "--sync", found)
                yield
                self.tool("xdotool", "windowfocus", "--sync", self.window)
            finally:
                other.kill()


@pytest.fixture(scope="module")
def live():
    with x_server("{}x{}".format(*SIZE)) as env, pytest.MonkeyPatch.context() as patch:
        patch.setenv("DISPLAY", env["DISPLAY"])
        patch.setenv("QT_SCALE_FACTOR", "2.25")
        made = Live()
        with made.presenter:
            yield made


def test_the_size_is_in_device_pixels_on_a_scaled_desktop(live):
    assert live.screen.size == SIZE
    assert "{}x{}".format(*SIZE) in live.tool("xdotool", "getwindowgeometry", live.window)


TOP_ROW = dict(zip("1234567890", range(10, 20), strict=True))
KEYPAD = dict(zip("1234567890", (87, 88, 89, 83, 84, 85, 79, 80, 81, 90), strict=True))


@pytest.mark.parametrize(
    ("layout", "codes"),
    [
        ("fr", TOP_ROW | {"A": 24}),
        ("cz", TOP_ROW),
        ("ru", {"S": 39, "B": 56}),
        ("us(dvorak)", {"S": 47, "O": 39}),
        ("us", KEYPAD),
    ],
)
def test_a_key_gives_what_is_printed_on_it(live, layout, codes):
    live.tool("xdotool", "key", "65")  # the first key from xdotool resets the layout
    live.next(Key)
    live.tool("setxkbmap", layout)
    live.tool("xdotool", "key", "--delay", "0", *map(str, codes.values()))
    assert [live.next(Key).among(codes) for _ in codes] == list(codes)


def test_an_arrow_key_is_no_digit(live):
    live.tool("xdotool", "key", "116")
    key = live.next(Key)
    assert (key.name, key.among(TOP_ROW)) == ("Down", None)


def test_fields_pause_on_a_steady_picture_while_a_pop_up_has_the_keyboard(live):
    playback = live.flash()
    with live.pop_up():
        assert live.next(Keyboard) == Keyboard(ours=False)
        wait_for(lambda: live.colour() == (255, 255, 255))
        assert {live.colour() for _ in range(20)} == {(255, 255, 255)}
    assert live.next(Keyboard) == Keyboard(ours=True)
    live.see_fields()
    live.presenter.stop(playback)
    assert playback.wait(30).interrupted


def test_so_they_do_when_a_menu_or_a_locker_grabs_it(live):
    live.flash()
    with xlib() as (x11, display):
        root = ctypes.c_ulong(x11.XDefaultRootWindow(display))
        assert x11.XGrabKeyboard(display, root, 0, 1, 1, 0) == 0
        assert live.next(Keyboard) == Keyboard(ours=False)
    assert live.next(Keyboard) == Keyboard(ours=True)


def test_they_go_on_while_another_window_of_ours_has_it(live):
    live.presenter.share_keyboard(True)
    playback = live.flash()
    with live.pop_up():
        time.sleep(0.6)
        live.see_fields()
        assert live.presenter.has_keyboard
        live.presenter.share_keyboard(False)
        assert live.next(Keyboard) == Keyboard(ours=False)
    live.next(Keyboard)
    live.presenter.stop(playback)


def test_a_show_that_is_ready_waits_for_its_start(live):
    live.presenter.play()
    pane = Looped(Panel.ideal((8, 8), (1, 1)), WHITE)
    wanted, unwanted = (live.presenter.ready([pane]) for _ in range(2))
    live.presenter.stop(unwanted)
    wait_for(lambda: live.colour() == (0, 0, 0))
    assert (unwanted.over.is_set(), wanted.over.is_set()) == (True, False)
    live.presenter.start(wanted)
    wait_for(lambda: live.colour() == (255, 255, 255))


def test_the_screen_saver_does_not_start(live):
    live.presenter.play([Looped(Panel.ideal((8, 8), (1, 1)), WHITE)])
    wait_for(lambda: live.colour() == (255, 255, 255))
    live.tool("xset", "s", "noblank", "s", "expose", "s", "2")
    time.sleep(3)
    assert live.colour() == (255, 255, 255)


@contextmanager
def xlib():
    x11 = ctypes.CDLL("libX11.so.6")
    x11.XOpenDisplay.restype = ctypes.c_void_p
    display = ctypes.c_void_p(x11.XOpenDisplay(None))
    yield x11, display
    x11.XCloseDisplay(display)
