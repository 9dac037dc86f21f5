"""The workbench's live run: a presenter that follows the workspace."""

import re
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw

from fscview.colour.monitor import Monitor
from fscview.export.fonts import width_px, write
from fscview.jobs.scene import SceneOptions, open_scene
from fscview.live.guard import shortfall
from fscview.live.layout import pane_size
from fscview.live.messages import Closed, Ended, Event, Keyboard, Overlay, Progress, Screen, Style
from fscview.live.pane import Looped, Pane, Solved, shrunk_to_fit
from fscview.live.refresh import LATE_PERIODS
from fscview.live.run import ClosedByUser, FlickerRefused, Playback, Presenter
from fscview.workbench.engine.lane import explained
from fscview.workbench.engine.setups import panel_of, recipe_of
from fscview.workbench.engine.studio import Studio
from fscview.workbench.model.device_events import (
    LiveEnded,
    LivePaused,
    LiveProgress,
    LiveShowing,
    LiveWarned,
)
from fscview.workbench.model.events import Send
from fscview.workbench.model.requests import ShowLive
from fscview.workbench.model.state import PANE_LETTERS

# The guard's advice names the commands that show the simulated eye, and the user is in one.
_OTHER_COMMANDS = re.compile(r" \(`fscview`[^)]*\)")


class LiveRun:
    """From going live until the presenter closes. It sends one `LiveEnded`."""

    def __init__(self, number: int, send: Send, has_keyboard: Callable[[], bool]) -> None:
        self.number, self._send, self._has_keyboard = number, send, has_keyboard
        self.is_over = False
        self._lock, self._sharing = threading.Lock(), threading.Lock()
        self._presenter: Presenter | None = None
        self._playback: Playback | None = None
        self._picture = ""
        self._studios: dict[int, Studio] = {}
        self._counts: dict[int, tuple[int, int, int]] = {}

    def show(self, request: ShowLive) -> None:
        """A first show that fails ends the run. After that, the show before plays on."""
        try:
            self._show(request)
        except ClosedByUser:
            self.end()
        except Exception as error:
            if self._playback is not None and not self.is_over:
                raise
            problem = _OTHER_COMMANDS.sub("", str(explained(error)))
            self.end(problem, isinstance(error, FlickerRefused))

    def share_keyboard(self) -> None:
        with self._sharing:
            if self._presenter is not None and not self.is_over:
                self._presenter.share_keyboard(self._has_keyboard())

    def end(self, problem: str | None = None, refused: bool = False) -> None:
        """From any thread but the presenter's own."""
        with self._lock:
            was_over, self.is_over = self.is_over, True
        if was_over:
            return
        if self._presenter is not None:
            self._presenter.close()
        self._send(LiveEnded(self.number, problem, refused))

    def _show(self, request: ShowLive) -> None:
        workspace, options = request.workspace, request.options
        monitor = _monitor(options.monitor_file) if options.monitor_file else None
        if not (same_picture := self._picture == workspace.picture):
            self._picture, self._studios = workspace.picture, {}
        with self._lock:
            if self.is_over:
                return
            if self._presenter is None:
                self._presenter = Presenter(
                    options.screen,
                    on_event=self._hear,
                    refresh_hz=options.refresh_hz,
                    pack="quad4x" if options.quad4x else None,
                )
        self.share_keyboard()
        screen = self._presenter.screen()
        indices = live_panes(len(workspace.panes), workspace.selected, options.split)
        room = pane_size(screen.size, len(indices))
        panes = [self._pane(request, index, room) for index in indices]
        names = [f"{PANE_LETTERS[index]}  {workspace.panes[index].scheme}" for index in indices]
        style = Style(
            patch=options.patch,
            accept_flicker=request.accept_flicker,
            monitor=monitor,
            mark_gamut=workspace.mark_gamut,
            overlays=_labels(names, room) if len(panes) > 1 else (),
        )
        self._playback = self._presenter.play(panes, style, pad=options.pad, keep_time=same_picture)
        showing, viewing = self._described(self._playback, names, screen), workspace.viewing
        if viewing.eye == "head-turn":
            note = "A head turn is shown as a pursuit, with no error in its correction."
            showing = replace(showing, notes=(*showing.notes, note))
        self._send(showing)

    def _pane(self, request: ShowLive, index: int, room: tuple[int, int]) -> Pane:
        """Each pane reads its own sources, which keep one size, and a video one position."""
        workspace = request.workspace
        setup, viewing = workspace.panes[index], workspace.viewing
        if index not in self._studios:
            self._studios[index] = Studio(workspace.picture)
        studio = self._studios[index]
        studio.begin(workspace)
        saved = studio.saved_drive(setup)
        whole = panel_of(setup, room, saved)
        if saved is not None:
            return Looped(whole, saved)
        panel = shrunk_to_fit(whole, room)
        keywords = studio.keywords(panel)
        keywords["mark"] = "follow" if request.options.mark else "none"
        if viewing.eye == "saccade":
            keywords |= {"mark": "saccade", "saccade": viewing.saccade_deg}
        elif viewing.eye == "head-turn" and viewing.locked != "display":
            keywords["speed"] = -viewing.speed_widths_per_s * panel.size[0]
        if studio.source.is_video and not (viewing.background or viewing.path):
            keywords["speed"] = 0.0
        scene = open_scene(studio.source, panel, SceneOptions(**keywords), has_pointer=True)
        return Solved(panel, recipe_of(setup), scene, setup.compensate)

    def _described(self, playback: Playback, names: list[str], screen: Screen) -> LiveShowing:
        hz, tracks = screen.refresh.hz, playback.tracks
        lines = tuple(
            f"{name}: fields at {hz / track.hold:.0f} Hz ({track.wanted.field_rate_hz:g} wanted), "
            f"frames at {hz / track.refreshes_per_frame:.0f} Hz"
            for name, track in zip(names, tracks, strict=True)
        )
        unequal = len({track.refreshes_per_frame for track in tracks}) > 1
        notes = [shortfall(screen.refresh, screen.count)]
        if unequal:
            notes.append("The frame rates differ. Black fields can pad them to match.")
        elif any(track.slots_per_frame > track.wanted.fields_per_frame for track in tracks):
            notes.append("Black fields are added, so that the frame rates match.")
        if len(tracks) > 1:
            notes.append(f"Both whites are {playback.white_share:.0%} of the monitor's.")
        return LiveShowing(self.number, lines, tuple(filter(None, notes)))

    def _hear(self, event: Event) -> None:
        if isinstance(event, Progress):
            self._counts[event.number] = event.swaps, event.missed_refreshes, event.late_frames
            self._report(event.refresh_hz, event.intervals_s)
        elif isinstance(event, Ended):
            report, playback = event.report, self._playback
            missed = report.missed_refreshes + event.missed_before
            counts = len(report.swap_times_s), missed, report.late_frames
            reported = self._counts.pop(event.number, (1, 0, 0))[0]
            self._counts[0] = _total([self._counts.get(0, (0, 0, 0)), counts])
            last_s = np.diff(report.swap_times_s[reported - 1 :]).tolist()
            self._report(report.refresh_hz, tuple(last_s))
            if report.warnings:
                self._send(LiveWarned(tuple(report.warnings)))
            if event.cause in ("flicker", "failed"):
                self._end_soon(report.stopped_because)
            elif playback and playback.number == event.number and playback.error:
                self._end_soon(str(explained(playback.error)))
        elif isinstance(event, Keyboard):
            self._send(LivePaused(not event.ours))
        elif isinstance(event, Closed):
            self._end_soon(event.problem)

    def _report(self, refresh_hz: float, intervals_s: tuple[float, ...]) -> None:
        counts = _total(list(self._counts.values()))
        self._send(LiveProgress(refresh_hz, LATE_PERIODS / refresh_hz, *counts, intervals_s))

    def _end_soon(self, problem: str | None) -> None:
        threading.Thread(target=self.end, args=(problem,), daemon=True).start()


def _total(counts: list[tuple[int, int, int]]) -> tuple[int, int, int]:
    swaps, missed, late = map(sum, zip(*counts, strict=True))
    return swaps, missed, late


def live_panes(count: int, selected: int, split: bool) -> list[int]:
    """The selected pane, and in a split screen pane A beside it, or B if it is A."""
    return [0, max(selected, 1)] if split and count > 1 else [selected]


def _labels(names: list[str], room: tuple[int, int]) -> tuple[Overlay, ...]:
    size_px = max(11, room[1] // 45)
    overlays = []
    for place, name in enumerate(names):
        box = min(int(width_px(f" {name} ", size_px)), room[0]), size_px + 6
        label = Image.new("RGBA", box, (0, 0, 0, 255))
        write(ImageDraw.Draw(label), (0, 1), f" {name}", (150, 150, 150, 255), size_px)
        left = place * room[0] + (room[0] - label.width) // 2
        overlays.append(Overlay(np.array(label), left, max(0, room[1] - label.height)))
    return tuple(overlays)


@lru_cache(maxsize=1)
def _monitor(path: str) -> Monitor:
    from fscview.panel.monitor_file import load_monitor

    return load_monitor(path)
