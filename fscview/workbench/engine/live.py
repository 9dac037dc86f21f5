"""The workbench's live run: a presenter that follows the workspace."""

import re
import threading
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from fscview.colour.monitor import Monitor
from fscview.compute.kernels import leaving_cores_free
from fscview.files.fonts import width_px, write
from fscview.jobs.play import fidelity_of
from fscview.live.guard import shortfall
from fscview.live.layout import pane_size
from fscview.live.messages import (
    Closed,
    Ended,
    Event,
    Keyboard,
    Moment,
    Overlay,
    Running,
    Style,
    Warned,
)
from fscview.live.refresh import LATE_PERIODS
from fscview.live.run import ClosedByUser, FlickerRefused, Presenter
from fscview.live.show import Show
from fscview.optics.glass import brightness_of
from fscview.workbench.engine.lane import explained
from fscview.workbench.engine.live_panes import LivePanes
from fscview.workbench.engine.studio import Studio
from fscview.workbench.model.device_events import (
    LiveEnded,
    LivePaused,
    LiveProgress,
    LiveReported,
    LiveShowing,
    LiveSteered,
    LiveWarned,
    LiveWithheld,
)
from fscview.workbench.model.events import Send
from fscview.workbench.model.requests import ShowLive
from fscview.workbench.model.state import PANE_LETTERS, Workspace

# The guard's advice names the commands that show the simulated eye, and the user is in one.
_OTHER_COMMANDS = re.compile(r" \(`fscview`[^)]*\)")


class LiveRun:
    """From going live until the presenter closes. It sends one `LiveEnded`."""

    def __init__(self, number: int, send: Send, has_keyboard: Callable[[], bool]) -> None:
        self.number, self._send, self._has_keyboard = number, send, has_keyboard
        self.is_over = False
        self._lock, self._sharing = threading.Lock(), threading.Lock()
        self._presenter: Presenter | None = None
        self._show: Show | None = None
        self._pictures: object = None
        self._workspace, self._choices = Workspace(), [[0]]
        self._notes: tuple[str, ...] = ()
        self._statements: dict[int, tuple[str, ...]] = {}
        self._studios: dict[int, Studio] = {}
        self._counts: dict[int, tuple[int, int, int]] = {}

    def show(self, request: ShowLive) -> None:
        """A first show that fails ends the run. After that, the show before plays on."""
        try:
            self._put_up(request)
        except ClosedByUser:
            self.end()
        except Exception as error:
            if self._show is not None and not self.is_over:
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

    def _put_up(self, request: ShowLive) -> None:
        workspace, options = request.workspace, request.options
        monitor = _monitor(options.monitor_file, options.monitor_response, options.quad4x)
        # The show that is playing still reads the old sources, so they are left open.
        pictures = workspace.picture, workspace.viewing.background
        if not (same_picture := self._pictures == pictures):
            self._pictures, self._studios = pictures, {}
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
        preview = LivePanes(request, screen, room, self._studios)
        panes = [preview.pane(index) for index in indices]
        style = Style(
            patch=options.patch,
            accept_flicker=request.accept_flicker,
            monitor=monitor,
            mark_gamut=workspace.mark_gamut,
            overlays=_labels(_names(workspace, indices), room) if len(panes) > 1 else (),
        )
        others = preview.others(style) if len(panes) == 1 else {}
        show = self._presenter.ready(
            panes,
            style,
            others=[[pane] for pane in others.values()],
            keys=True,
            pad=options.pad,
            keep_time=same_picture,
        )
        if show.flashing and not request.accept_content:
            self._presenter.stop(show)
            self._send(LiveWithheld(self.number, show.flashing.sentence()))
            if self._show is None:
                self.end()
            return
        self._choices, self._workspace = [indices, *([index] for index in others)], workspace
        self._show = self._presenter.start(show)
        self._notes, self._statements = (*preview.notes, *show.warnings), {}
        self._describe(show)
        with leaving_cores_free():
            for choice, plans in enumerate(show.plans):
                stated = [fidelity_of(show, choice, pane) for pane in range(len(plans))]
                self._statements[choice] = tuple(each["statement"] for each in stated)
                if not choice:
                    show.fidelity = stated[0]
                    self._describe(show)

    def _steered(self, moment: Moment) -> None:
        """In a split screen the labels would change too, so there Tab goes by the workspace."""
        show, workspace, detail = self._show, self._workspace, moment.detail
        if show is None or moment.number != show.number:
            return
        if moment.kind == "key" and detail["key"] == "Tab" and len(show.tracks) > 1:
            beside = max(workspace.selected, 1) % (len(workspace.panes) - 1) + 1
            self._send(LiveSteered(self.number, {"selected": beside}, is_shown=False))
        settings: dict[str, Any] = {}
        if "choice" in detail:
            settings["selected"] = self._choices[detail["choice"]][0]
            self._describe(show)
        if "speed" in detail:
            width = show.plans[show.choice][0].pane.panel.size[0]
            settings["speed_widths_per_s"] = abs(detail["speed"]) / width
        if "path" in detail:
            settings["path"] = detail["path"]
        if settings:
            self._send(LiveSteered(self.number, settings))

    def _describe(self, show: Show) -> None:
        screen, names = show.screen, _names(self._workspace, self._choices[show.choice])
        hz, tracks = screen.refresh.hz, show.tracks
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
            white = show.white_share * brightness_of(show.style.monitor or Monitor(), hz)
            notes.append(f"Both whites are {white:.0%} of the monitor's.")
        notes += [*self._notes, *self._statements.get(show.choice, ())]
        self._send(LiveShowing(self.number, lines, tuple(filter(None, dict.fromkeys(notes)))))

    def _hear(self, event: Event) -> None:
        if isinstance(event, Running):
            self._counts[event.number] = event.swaps, event.missed_refreshes, event.late_frames
            self._report(event.refresh_hz, event.intervals_s)
        elif isinstance(event, Ended):
            report, show = event.report, self._show
            missed = report.missed_refreshes + event.missed_before
            counts = len(report.swap_times_s), missed, report.late_frames
            reported = self._counts.pop(event.number, (1, 0, 0))[0]
            self._counts[0] = _total([self._counts.get(0, (0, 0, 0)), counts])
            last_s = np.diff(report.swap_times_s[reported - 1 :]).tolist()
            self._report(report.refresh_hz, tuple(last_s))
            if show and show.number == event.number:
                self._send(LiveReported(report.as_json()))
            if report.warnings:
                self._send(LiveWarned(tuple(report.warnings)))
            if event.cause in ("flicker", "failed"):
                self._end_soon(report.stopped_because)
            elif show and show.number == event.number and show.error:
                self._end_soon(str(explained(show.error)))
        elif isinstance(event, Moment):
            self._steered(event)
        elif isinstance(event, Warned):
            self._send(LiveWarned((event.sentence,)))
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


def _names(workspace: Workspace, indices: list[int]) -> list[str]:
    return [f"{PANE_LETTERS[index]}  {workspace.panes[index].scheme}" for index in indices]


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
def _monitor(path: str, response: str, packed: bool) -> Monitor | None:
    from fscview.panel.monitor_file import load_monitor

    return (
        load_monitor(path or None, response or None, packed) if path or response or packed else None
    )
