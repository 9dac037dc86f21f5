"""The keys with which the person at the screen steers a show."""

import math
import queue
import threading
import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fscview.limits import MAX_SPEED_PX_PER_S
from fscview.live.lookout import foreseen
from fscview.live.messages import Caption, Moment, Steer
from fscview.live.pane import Pane, Solved
from fscview.live.plan import plan_pane
from fscview.live.producer import Producer
from fscview.live.readout import notice, readout
from fscview.live.show import Show
from fscview.safety import Pace
from fscview.stimuli.paths import POINTER
from fscview.stimuli.scene import Scene

KEYS = {
    "hold": (("Space",), "Space", "Hold the motion, or let it go"),
    "step": (("Right", "."), "Right", "Step one frame"),
    "faster": (("Up", "+", "="), "Up", "Faster"),
    "slower": (("Down", "-"), "Down", "Slower"),
    "path": (("P",), "P", "Next path"),
    "scheme": (("Tab",), "Tab", "Next scheme"),
    "info": (("I",), "I", "Scheme, rates and misses"),
    "help": (("H", "?", "F1"), "H", "These keys"),
}
"""For each action: Qt's names for its keys, the one that is listed, and what it does."""

_ACTIONS = {key: action for action, (keys, _, _) in KEYS.items() for key in keys}
_HELP = [*((key, what) for _, key, what in KEYS.values()), ("Esc", "End")]
_FASTER, _SLOWEST_PX_PER_S = 1.25, 10.0
_READOUT_EVERY_S, _NOTICE_S = 0.5, 4.0
# Frames that are already queued cover this long, and a key should act within 0.1 s.
_LONGEST_LEAD_S = 0.05


class Steering:
    """Each change waits for the one before it to reach the screen, on a thread of its own."""

    def __init__(self, show: Show, keys: bool) -> None:
        self._show, self._keys = show, keys
        self._actions: queue.SimpleQueue[str | float] = queue.SimpleQueue()
        self._changed, self._closed = threading.Event(), threading.Event()
        self._any_pace, self._scheme_pace = Pace(bursts=True), Pace()
        self._held = False
        self._showing = {"info": False, "help": False}
        self._words: tuple[Any, ...] = [], [], None
        self._warned_s: float | None = None
        self._took_s = [_LONGEST_LEAD_S / 2] * len(show.plans)
        self._thread = threading.Thread(target=self._run, name="steering", daemon=True)
        if keys:
            readout([], _HELP, show.screen.size)  # the first words load a font

    def start(self) -> None:
        self._warned_s = -math.inf if self._show.flashing else None
        self._thread.start()

    def steer(self, action: str | float) -> None:
        """One of `KEYS`, or a speed."""
        self._actions.put(action)

    def hear(self, moment: Moment) -> None:
        if moment.kind == "change":
            self._changed.set()
        elif self._keys and (action := _ACTIONS.get(moment.detail.get("key", ""))):
            self.steer(action)

    def close(self) -> None:
        self._closed.set()
        self._changed.set()
        self.steer("")
        if self._thread.is_alive():
            self._thread.join()

    def _run(self) -> None:
        try:
            while not self._closed.is_set():
                actions = []
                with suppress(queue.Empty):
                    actions.append(self._actions.get(timeout=_READOUT_EVERY_S))
                    self._wait_for_pace(actions[0])
                    # What was pressed meanwhile is one change, so a held key builds no backlog.
                    while True:
                        actions.append(self._actions.get_nowait())
                if not self._closed.is_set():
                    self._act(actions)
                    self._write()
        except Exception as error:
            self._show.fail(error)

    def _wait_for_pace(self, action: str | float) -> None:
        if action in ("step", "path", "scheme") and not self._show.style.accept_flicker:
            paces = [self._any_pace, *[self._scheme_pace] * (action == "scheme")]
            self._closed.wait(max(pace.wait_s(time.perf_counter()) for pace in paces))

    def _act(self, actions: list[str | float]) -> None:
        show, detail = self._show, dict[str, Any]()
        for name in self._showing:
            self._showing[name] ^= actions.count(name) % 2 == 1
        held = "step" in actions or self._held ^ (actions.count("hold") % 2 == 1)
        steps = actions.count("step")
        detail |= {"held": held} if held != self._held else {}
        detail |= {"step": steps} if steps else {}
        choice = (show.choice + actions.count("scheme")) % len(show.plans)
        if choice != show.choice:
            detail |= {"choice": choice, "scheme": show.plans[choice][0].track.wanted.name}
        if scene := next(filter(None, (each.footage.scene for each in show.producers)), None):
            detail |= self._motion_after(scene, actions)
        if not detail:
            return
        for action in {"step", "path", "scheme"}.intersection(actions):
            self._wait_for_pace(action)
        steer, replaced = Steer(show.number, detail, held, steps), list[Producer]()
        if detail.keys() & {"choice", "speed", "path"}:
            steer, replaced = self._cut(steer, choice)
        self._changed.clear()
        if not self._closed.is_set():
            show.order(steer)
            self._changed.wait()
        self._held, now_s = held, time.perf_counter()
        if detail.keys() & {"choice", "step", "path"}:
            self._any_pace.changed(now_s)
        if "choice" in detail:
            self._scheme_pace.changed(now_s)
        for producer in replaced:
            producer.close()
        if detail.keys() & {"speed", "path"}:
            for each in show.producers:
                if each.footage.scene and each.footage.scene.only_scrolls:
                    show.warn_of(foreseen(each.plan, each.time_s, None, 0))

    def _motion_after(self, scene: Scene, actions: list[str | float]) -> dict[str, Any]:
        speeds = scene.motion.speed, *(each for each in actions if not isinstance(each, str))
        speed, path = speeds[-1], scene.motion.path
        notches = actions.count("faster") - actions.count("slower")
        if notches and path != POINTER:
            size = abs(speed) * _FASTER**notches
            if not speed and notches > 0:
                size = max(scene.size[0] / 16, _SLOWEST_PX_PER_S)
            size = min(size, MAX_SPEED_PX_PER_S) if size >= 1 else 0.0
            speed = math.copysign(round(size, 6), speed)
        paths = [each for each in scene.paths if each != POINTER or self._show.screen.has_pointer]
        if path in paths:
            path = paths[(paths.index(path) + actions.count("path")) % len(paths)]
        now = {"speed": speed, "path": path}
        return {name: value for name, value in now.items() if value != getattr(scene.motion, name)}

    def _cut(self, steer: Steer, choice: int) -> tuple[Steer, list[Producer]]:
        """Make the frames that will take over. Also gives the producers that are then done with."""
        show, began_s = self._show, time.perf_counter()
        playing, kept = show.producers, show.choices[choice]
        lead = math.ceil(min(self._took_s[choice], _LONGEST_LEAD_S) / playing[0].plan.frame_s)
        at = playing[0].showing + (0 if self._held else 1 + lead)
        ahead_s = (at - playing[0].showing) * playing[0].plan.frame_s
        moving = {name: value for name, value in steer.detail.items() if name in ("speed", "path")}
        for producer in (*playing, *kept):
            producer.stop(wait=False)
        producers, frames, replaced = list[Producer](), list[int](), list[Producer]()
        show.choices.append(producers)  # so that they are closed with the show, whatever happens
        for pane, plan in enumerate(show.plans[choice]):
            before, old = playing[min(pane, len(playing) - 1)], kept[pane] if kept else None
            time_s = before.feed.timeline.time_s(before.showing) + ahead_s
            steered = _steered(plan.pane, before, time_s, moving)
            if old and (frame := self._frame_of(old, steered, time_s)) is not None:
                producers.append(old)
                frames.append(frame)
                continue
            if old:
                old.stop()
                replaced.append(old)
            plan = plan_pane(steered, plan.track, show.screen, show.style, time_s)
            producers.append(show.producer(choice, pane, plan, time_s, old))
            frames.append(0)
        show.choices[choice], show.choice = show.choices.pop(), choice
        for producer in producers:
            producer.start(show.fail)
        self._took_s[choice] = time.perf_counter() - began_s
        feeds = tuple(producer.feed for producer in producers)
        return replace(steer, feeds=feeds, frames=tuple(frames), at=at), replaced

    def _frame_of(self, producer: Producer, pane: Pane, time_s: float) -> int | None:
        """Where the frames that a producer already has show this moment, if they do."""
        plan, timeline = producer.plan, producer.feed.timeline
        if isinstance(pane, Solved) and pane.scene.motion != producer.motion:
            return None
        if not (plan.changes or plan.slides):
            return 0
        frame = round((time_s - timeline.start_s) / timeline.frame_s)
        if self._held or not (timeline.loop or (plan.slides and frame >= 0)):
            return None
        return frame % timeline.loop if timeline.loop else frame

    def _write(self) -> None:
        show, warning = self._show, None
        if self._keys and show.flashing:  # the terminal may be behind this window
            self._warned_s = self._warned_s or time.perf_counter()
            warning = time.perf_counter() < self._warned_s + _NOTICE_S and show.flashing.sentence()
        info = self._info() if self._showing["info"] else []
        keys = _HELP if self._showing["help"] else []
        if (words := (info, keys, warning or None)) != self._words:
            self._words, size = words, show.screen.size
            overlays = *readout(info, keys, size), *([notice(warning, size)] if warning else [])
            show.order(Caption(show.number, overlays))

    def _info(self) -> list[tuple[str, str]]:
        show, progress = self._show, self._show.progress
        hz, motion, rows = show.screen.refresh.hz, show.producers[0].motion, []
        for track in show.tracks:
            rates = f"{hz / track.hold:.0f} fields, {hz / track.refreshes_per_frame:.0f} frames"
            rows += [("Scheme", track.wanted.name), ("A second", rates)]
        moving = (
            motion.path if motion.path == POINTER else f"{motion.path}, {motion.speed:.0f} px/s"
        )
        rows.append(("Motion", f"{moving}, held" if self._held else moving))
        missed, late = (progress.missed_refreshes, progress.late_frames) if progress else (0, 0)
        return [*rows, ("Missed", f"{missed} refreshes"), ("Late", f"{late} frames")]


def _steered(pane: Pane, before: Producer, time_s: float, moving: dict[str, Any]) -> Pane:
    """The pane, moving on from where the one before it has got to."""
    if not isinstance(pane, Solved):
        return pane
    scene, old = pane.scene.fork(), before.footage.scene
    if old is not None and old.size == scene.size and old.motion.path in scene.paths:
        scene.motion = old.motion
    if moving.get("path") not in scene.paths:
        moving = {name: value for name, value in moving.items() if name != "path"}
    if moving:
        scene.steer(time_s, **moving)
    return replace(pane, scene=scene)
