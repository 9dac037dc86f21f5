"""A show in the parent: its producers, what the presenter says of it, and its report."""

import threading
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from itertools import pairwise
from typing import Any, Protocol

from fscview.compute.kernels import on_compile
from fscview.errors import FlickerRefused
from fscview.flashing.judge import Flashing
from fscview.flashing.watch import StallWatch
from fscview.live.layout import pane_size, place
from fscview.live.lookout import foreseen
from fscview.live.messages import (
    Ended,
    Event,
    Finished,
    Load,
    Loaded,
    Logged,
    Moment,
    Order,
    Running,
    Screen,
    Stalled,
    Stop,
    Style,
    Warned,
)
from fscview.live.plan import Plan
from fscview.live.producer import PREPARATION_S, Preparing, Producer
from fscview.live.refresh import typical_interval_s
from fscview.live.report import Swaps, report_of
from fscview.live.schedule import Track, white_share
from fscview.optics.glass import brightness_of
from fscview.stimuli.paths import Point

_LOOK_AHEAD_S, _GLANCE_S = 2.0, 0.1


class Steers(Protocol):
    def start(self) -> None: ...

    def steer(self, action: str | float) -> None: ...

    def hear(self, moment: Moment) -> None: ...

    def close(self) -> None: ...


class Show:
    """`plans` has a list of panes for each choice, and `choice` is the one on the screen.

    white_share: its white, as a share of the monitor's steady white.
    flashing: the content's own, if it fails the flash judge. `warnings` then has the sentence.
    fidelity: for the report, what the front has worked out about the monitor.
    """

    def __init__(
        self,
        number: int,
        plans: list[list[Plan]],
        screen: Screen,
        style: Style,
        order: Callable[[Order], None],
        tell: Callable[[Event], None],
        pointer: Callable[[], Point | None],
    ) -> None:
        self.number, self.plans, self.screen, self.style = number, plans, screen, style
        self.order, self._tell, self._pointer = order, tell, pointer
        self.choice = 0
        self.choices: list[list[Producer]] = [[] for _ in plans]
        self.white_share = white_share(self.tracks) * brightness_of(
            style.monitor, screen.refresh.hz
        )
        self.warnings: list[str] = []
        self.flashing: Flashing | None = None
        self.fidelity: dict[str, Any] | None = None
        self.progress: Running | None = None
        self.ended: Ended | None = None
        self.error: Exception | None = None
        self.loaded, self.over = threading.Event(), threading.Event()
        self.is_started = self.is_bright = False
        self.steering: Steers | None = None
        self._swaps = Swaps()
        self._moments: list[Moment] = []
        self._stalls = [StallWatch(plan.pane.panel.field_of_view_deg) for plan in plans[0]]

    @property
    def producers(self) -> list[Producer]:
        return self.choices[self.choice]

    @property
    def tracks(self) -> tuple[Track, ...]:
        return tuple(plan.track for plan in self.plans[self.choice])

    def wait(self, timeout_s: float | None = None) -> Ended | None:
        """How it ended, or None if it has not. Raises what broke it, if anything did."""
        self.over.wait(timeout_s)
        if self.error is not None:
            raise self.error
        return self.ended

    def steer(self, action: str = "", speed: float | None = None) -> None:
        """Do what a key does, or go on at another speed in pixels a second, with no jump."""
        if self.steering is not None:
            self.steering.steer(action if speed is None else speed)

    def prepare(self, start_s: float, progress: Preparing, hurry: bool) -> Load:
        """hurry: give no solver a head start, and leave the other choices until they are wanted."""
        for choice, plans in enumerate(self.plans[:1] if hurry else self.plans):
            is_ahead = not (hurry or choice)
            for pane, plan in enumerate(plans):
                producer = self.producer(choice, pane, plan, start_s, has_head_start=is_ahead)
                self.choices[choice].append(producer)
                producer.warm_up(progress)
        # This also warms the judge's kernels, which would otherwise use up its time.
        self.is_bright = any(producer.lookout.is_bright for producer in self.producers)
        for plan in self.plans[0]:
            budget_s = _GLANCE_S if hurry else _LOOK_AHEAD_S / len(self.plans[0])
            self.warn_of(foreseen(plan, start_s, self.style.seconds, budget_s))
        if not hurry:
            self._get_ahead(progress)
        if self.error is not None:
            raise self.error
        feeds, *spares = (tuple(each.feed for each in choice) for choice in self.choices)
        return Load(self.number, feeds, self.style, tuple(filter(None, spares)))

    def begin(self) -> None:
        for producer in self.producers:
            producer.start(self.fail)
        if self.steering is not None:
            self.steering.start()

    def producer(
        self,
        choice: int,
        pane: int,
        plan: Plan,
        start_s: float,
        before: Producer | None = None,
        has_head_start: bool = False,
    ) -> Producer:
        made = Producer(
            plan,
            start_s,
            name=(choice, pane),
            before=before,
            has_head_start=has_head_start,
            pointer=lambda: self._pointer_in(choice, pane),
        )
        made.lookout.found = lambda: self._judge_frames(made)
        return made

    def fail(self, error: Exception) -> None:
        self.error = error
        self.order(Stop(self.number))

    def warn_of(self, flashing: Flashing | None) -> None:
        if flashing is not None and self.flashing is None:
            self.flashing = flashing
            self.warnings.append(flashing.sentence())
            if self.is_started:
                self._tell(Warned(self.number, flashing.sentence()))

    def hear(self, message: Loaded | Logged | Moment | Stalled | Finished) -> Event | None:
        """What the front is to be told of it."""
        if isinstance(message, Loaded):
            self.loaded.set()
            return None
        if isinstance(message, Logged):
            return self._log(message)
        if isinstance(message, Moment):
            self._moments.append(message)
            if self.steering is not None:
                self.steering.hear(message)
            return message
        if isinstance(message, Stalled):
            self._judge_stall(message)
            return None
        self.ended = self._ended(message)
        return self.ended

    def close(self) -> None:
        if self.steering is not None:
            self.steering.close()
        for producers in self.choices:
            for producer in producers:
                producer.close()
        self.loaded.set()
        self.over.set()

    def _get_ahead(self, progress: Preparing) -> None:
        """Time that went on compiling a kernel, which only a later frame needed, is given again."""
        # Another choice's queue would be out of date by the time that it was chosen.
        loops = [each for others in self.choices[1:] for each in others if each.feed.ring.loops]
        compiled: list[str] = []
        with on_compile(compiled.append):
            until_s = time.perf_counter() + PREPARATION_S
            for producer in (*self.producers, *loops):
                if producer.plan.changes:
                    producer.get_ahead(progress, until_s, self.style.seconds)
        if compiled:
            self._get_ahead(progress)

    def _pointer_in(self, choice: int, pane: int) -> Point | None:
        """In a split screen, it is at the same place in each pane."""
        if (shares := self._pointer()) is None:
            return None
        sizes, screen = [plan.pane.panel.size for plan in self.plans[choice]], self.screen.size
        box, room = place(sizes, screen)[pane], pane_size(screen, len(sizes))
        x, y = shares[0] * screen[0] % room[0] + pane * room[0], shares[1] * screen[1]
        scale = sizes[pane][0] / box.size[0]
        return (x - box.left) * scale, (y - screen[1] + box.top) * scale

    def _judge_frames(self, producer: Producer) -> None:
        watch = producer.lookout.watch
        self.warn_of(watch.content)
        if watch.added is None:
            return
        sentence = watch.added.sentence(f"The backlight of {producer.plan.track.wanted.name}")
        if self.style.accept_flicker:
            self.warnings += [] if sentence in self.warnings else [sentence]
            return
        reason = f"{sentence} Try another speed, more zones or another scheme."
        if self.is_started:
            self.order(Stop(self.number, reason))
        else:
            self.error = FlickerRefused(reason)

    def _judge_stall(self, stall: Stalled) -> None:
        for watch, producer, field in zip(self._stalls, self.producers, stall.fields, strict=False):
            at = stall.time_s, producer.showing, field, stall.missed
            if flashing := producer.lookout.stalled(watch, *at):
                sentence = flashing.sentence("With fields held up by stalls, the picture")
                advice = "Flashing was stopped. Close busy programs or lower the size."
                self.order(Stop(self.number, f"{sentence} {advice}"))

    def _log(self, logged: Logged) -> Running | None:
        last = max(0, len(self._swaps.times_s) - 1)
        self._swaps.extend(logged.swaps)
        if logged.is_last:
            return None
        intervals_s = tuple(b - a for a, b in pairwise(self._swaps.times_s[last:]))
        if not intervals_s:
            return None
        counts = len(self._swaps.times_s), logged.missed_refreshes, logged.late_frames
        rate_hz = 1 / typical_interval_s(intervals_s)
        self.progress = Running(self.number, rate_hz, *counts, intervals_s)
        return self.progress

    def _ended(self, finished: Finished) -> Ended:
        report = report_of(self._swaps, finished.outcome, self.screen.refresh, self.screen.renderer)
        moments = sorted(self._moments, key=lambda moment: moment.time_s)
        report = replace(
            report,
            warnings=[*self.warnings, *report.warnings],
            onset_s=next((each.time_s for each in moments if each.kind == "onset"), None),
            events=[
                {"kind": each.kind, "time_s": each.time_s, "swap": each.swap, **each.detail}
                for each in moments
                if each.kind != "onset"
            ],
            flashing=asdict(self.flashing) if self.flashing else None,
            monitor_fidelity=self.fidelity,
        )
        before, interrupted = finished.missed_before, finished.interrupted
        return Ended(self.number, finished.cause, report, before, interrupted)
