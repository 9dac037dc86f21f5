"""The workspace as it is being worked on: widgets observe a Session, and tell it what is wanted."""

import math
import time
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fscview.errors import FscviewError
from fscview.workbench.model.captions import pane_titles
from fscview.workbench.model.events import (
    Catalogue,
    Facts,
    Failed,
    Measured,
    Opened,
    Predicted,
    Rated,
    Rendered,
)
from fscview.workbench.model.requests import Open, Render, Request
from fscview.workbench.model.state import (
    PANE_LETTERS,
    Workspace,
    drive_of,
    is_built_in,
    is_workspace,
    names_file,
)

_ONE_GESTURE_S = 0.8
_UNDO_STEPS = 200
_NOT_UNDONE = ("time_s", "field", "part", "view", "selected", "wipe")


@dataclass(frozen=True)
class Changed:
    workspace: Workspace


@dataclass(frozen=True)
class Notice:
    text: str
    is_problem: bool = True


@dataclass(frozen=True)
class Flashed:
    """A picture is being held back, since it would have flashed as this sentence says."""

    sentence: str


@dataclass(frozen=True)
class Pointed:
    """The user wants to see the worst place of a figure: its left, top, width and height."""

    pane: int
    square: tuple[float, float, float, float]


@dataclass(frozen=True)
class FileUsed:
    """A picture or a workspace was opened or saved."""

    path: str


class Session:
    """Use it from one thread. `ask` passes a request to the engine, and `publish` takes its events.

    path: the workspace's file, if it has one.
    facts: the selected pane's, or the last that were known.
    plays_flashing: the user has agreed to the flashing of what is now playing.
    """

    def __init__(
        self, workspace: Workspace, ask: Callable[[Request], None], path: Path | None = None
    ) -> None:
        self.workspace, self.ask, self.path = workspace, ask, path
        self.catalogue: Catalogue | None = None
        self.rendered: Rendered | None = None
        self.facts: Facts | None = None
        self.figures: dict[int, dict[str, float | None]] = {}
        self.ratings: dict[int, Rated | None] = {}
        self.plays_flashing = False
        self._saved = workspace
        self._room_px = (1, 1)
        self._asked = self._answered = 0
        self._undo: deque[Workspace] = deque(maxlen=_UNDO_STEPS)
        self._redo: list[Workspace] = []
        self._gesture = ("", 0.0)
        self._observers: dict[type, list[Callable[[Any], object]]] = defaultdict(list)

    def on[Event](self, kind: type[Event], observer: Callable[[Event], object]) -> None:
        self._observers[kind].append(observer)

    def publish(self, event: object) -> None:
        match event:
            case Catalogue():
                self.catalogue = event
            case Rendered():
                self._note(event)
            case Measured() if self.rendered and event.number == self.rendered.number:
                self.figures[event.pane] = event.figures
            case Predicted() if self.rendered and event.number == self.rendered.number:
                self.ratings[event.pane] = event.rated
            case Opened():
                self._adopt(event)
            case Failed():
                if isinstance(event.request, Render):
                    self._answered = event.request.number
                self.publish(Notice(str(event.error)))
        for observer in self._observers[type(event)]:
            observer(event)

    @property
    def is_busy(self) -> bool:
        return self._answered != self._asked

    @property
    def is_modified(self) -> bool:
        return self.workspace != self._saved

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def pane_names(self) -> list[str]:
        """Of the panes on show: each one's letter, and what sets it apart."""
        shown = self.rendered or Rendered(0, self.workspace, ())
        titles = pane_titles(shown.workspace, [pane.facts for pane in shown.panes])
        return [f"{PANE_LETTERS[pane]} {title.telling}" for pane, title in enumerate(titles)]

    def set(self, name: str, value: object) -> None:
        """Change one setting. A value that cannot be is refused with a Notice."""
        try:
            changed = self.workspace.with_setting(name, value)
        except FscviewError as error:
            self.publish(Notice(str(error)))
            return
        if name in _NOT_UNDONE:
            self._become(changed)
        else:
            self.change(changed, name if isinstance(value, float) else "")

    def change(self, workspace: Workspace, gesture: str = "") -> None:
        """Changes that follow closely under one `gesture`, as in a drag, are undone together."""
        if workspace == self.workspace:
            return
        last, last_s = self._gesture
        self._gesture = gesture, time.monotonic()
        if not gesture or gesture != last or self._gesture[1] - last_s > _ONE_GESTURE_S:
            self._undo.append(self.workspace)
        self._redo.clear()
        self._become(workspace)

    def undo(self) -> None:
        if self._undo:
            self._redo.append(self.workspace)
            self._gesture = ("", 0.0)
            self._become(self._undo.pop())

    def redo(self) -> None:
        if self._redo:
            self._undo.append(self.workspace)
            self._become(self._redo.pop())

    def step_field(self, steps: int) -> None:
        """The first step from another view only shows the field."""
        if self.workspace.view != "field":
            self.set("view", "field")
        elif self.rendered:
            periods = [pane.facts.period for pane in self.rendered.panes if pane.facts]
            self.set("field", (self.workspace.field + steps) % math.lcm(*periods))

    def open(self, name: str) -> None:
        """A picture, a panel file or a workspace. Nothing changes unless it can be read."""
        if not is_built_in(name):
            name = str(drive_of(Path(name).absolute()))
        if is_workspace(name):
            self.ask(Open(name, "workspace"))
        else:
            self.ask(Open(name, "panel" if name.lower().endswith(".toml") else "picture"))

    def save(self, path: Path) -> bool:
        from fscview.workbench.model.file import save_workspace

        try:
            save_workspace(self.workspace, path)
        except FscviewError as error:
            self.publish(Notice(str(error)))
            return False
        self.path, self._saved = path, self.workspace
        self.publish(FileUsed(str(path)))
        self.publish(Notice(f"Saved {path}.", is_problem=False))
        return True

    def set_room(self, room_px: tuple[int, int]) -> None:
        if room_px != self._room_px:
            self._room_px = room_px
            self.render()

    def render(self) -> None:
        self._asked += 1
        self.ask(Render(self._asked, self.workspace, self._room_px))

    def stop_waiting(self) -> None:
        """The engine will not answer what it has been asked."""
        self._answered = self._asked

    def _become(self, workspace: Workspace) -> None:
        if workspace != self.workspace:
            self.workspace = workspace
            self.render()
            self.publish(Changed(workspace))

    def _note(self, rendered: Rendered) -> None:
        if self.rendered is None or _measured(self.rendered) != _measured(rendered):
            self.figures, self.ratings = {}, {}
        self.rendered, self._answered = rendered, rendered.number
        self.facts = rendered.panes[rendered.workspace.selected].facts or self.facts

    def _adopt(self, opened: Opened) -> None:
        name, before = opened.request.name, self.workspace
        if opened.workspace is not None:
            self.path, self._saved = Path(name), opened.workspace
            self.change(opened.workspace)
        elif opened.request.kind == "panel":
            # Saved over its own file, a panel holds the pane's changes, which must go.
            changed = before.with_setting("panel", "") if opened.is_saved else before
            for setting in (("panel", name), *opened.settings):
                changed = changed.with_setting(*setting)
            self.change(changed)
        else:
            self.set(opened.request.kind, name)
        if self.workspace == before:  # the same file again, which may have been edited since
            self.figures, self.ratings = {}, {}
            self.render()
        if names_file(name):
            self.publish(FileUsed(name))


def _measured(rendered: Rendered) -> object:
    """What the metrics depend on."""
    workspace = rendered.workspace
    viewing = workspace.viewing
    geometry = viewing.distance_mm, viewing.field_of_view_deg, workspace.region
    return workspace.content(), workspace.time_s, workspace.panes, geometry
