"""Solving a pane's frames into a ring, ahead of the presenter."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import reduce

import numpy as np

from fscview.compute.arrays import Floats
from fscview.compute.kernels import FEW_CORES, live_first, warm_up
from fscview.drive import Drive
from fscview.live.feed import Feed, Timeline
from fscview.live.footage import Footage, Frame
from fscview.live.lookout import Lookout
from fscview.live.plan import Plan
from fscview.live.ring import USUAL_SLOTS, Ring
from fscview.optics.model import optics_of
from fscview.panel.model import spread_of
from fscview.schemes.regions import Region, everywhere, is_empty, union
from fscview.stimuli.motion import Motion
from fscview.stimuli.paths import POINTER, Point
from fscview.system.priority import make_thread_idle

PREPARATION_S = 4.0
# A solver that needs less of each frame's time than this keeps up with no head start.
_EASY_SHARE = 1 / 3
_CODE_STEPS = 1024
# A scheme may solve its first frames whole, with other kernels than it uses afterwards.
_WARMING_FRAMES = 3
_POINTER_POLL_S = 0.001

Preparing = Callable[[float, str], None]


class Producer:
    """It is made with the first frame in the ring. `start` keeps it ahead from then on.

    name: tells this pane from the others of its show.
    before: has stopped, and had the same pane until it was steered. This carries on from it.
    has_head_start: a queue is made long enough for `get_ahead`.
    pointer: gives the pointer's place in the panel's pixels, if it is known.
    """

    footage: Footage
    lookout: Lookout

    def __init__(
        self,
        plan: Plan,
        start_s: float = 0.0,
        *,
        name: object = 0,
        before: Producer | None = None,
        has_head_start: bool = False,
        pointer: Callable[[], Point | None] = lambda: None,
    ) -> None:
        self.plan, self._pointer = plan, pointer
        self.footage = footage = Footage(plan, before.footage if before else None)
        is_dimmed = footage.solver is not None and not footage.solver.scheme.fixed_leds
        self.lookout = Lookout(plan, footage.panel, is_dimmed, before.lookout if before else None)
        self._timeline = Timeline(start_s, plan.frame_s)
        self._follows_pointer = self.motion.path == POINTER
        self._frame, self._promised, self._shown = 0, -1, 0
        self._show_s = math.inf
        self._promising, self._closing = threading.Lock(), threading.Lock()
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        with live_first():
            first = self._solve(0)
            assert first and first.drive
            self.first: Drive = first.drive
            # By frame, or by place in a loop: the first frame that may show it, and its LEDs.
            self._leds = {0: (0, first.led)}
            self._ring: Ring | None = self._new_ring(has_head_start)
            self._regions: deque[tuple[int, Region]] = deque(maxlen=self._ring.layout.slots + 1)
            try:
                self._feed = self._feed_of(name)
                self._begin(first, before)
            except BaseException:
                self.close()
                raise

    @property
    def feed(self) -> Feed:
        assert self._ring
        return replace(self._feed, ring=self._ring.layout)

    @property
    def motion(self) -> Motion:
        return self.footage.scene.motion if self.footage.scene else Motion()

    @property
    def showing(self) -> int:
        """The frame that the presenter has reached."""
        with self._closing:
            return self._ring.showing if self._ring else self._shown

    @property
    def taken(self) -> int:
        """The last of a queue's frames that the presenter has. Late ones make it lag."""
        assert self._ring
        return self._ring.last_taken

    @property
    def time_s(self) -> float:
        """How far the scene has got on the screen."""
        return self._timeline.time_s(self.showing)

    def promise(self, frame: int) -> Floats:
        """The LEDs that a coming frame will have. A picture solved from now on waits till after."""
        with self._promising:
            self._promised = max(self._promised, frame)
            loop, leds = self._timeline.loop, self._leds
            newest_first = (
                ((frame - back) % loop for back in range(loop)) if loop else reversed(leds)
            )
            due = (leds[key][1] for key in newest_first if key in leds and leds[key][0] <= frame)
            return next(due, next(reversed(leds.values()))[1])

    def warm_up(self, tell: Preparing) -> None:
        """Solve on until no kernel is new, so that none is compiled while the clock runs."""

        def work() -> None:
            for _ in range(_WARMING_FRAMES):
                self._rehearse_pointer() if self._follows_pointer else self._solve_next()

        if self.plan.changes:
            warm_up(work, lambda sentence: tell(0.0, sentence))

    def get_ahead(self, tell: Preparing, until_s: float, show_s: float | None) -> None:
        """Give a slow solver a head start, of no more than the show's length.

        `until_s` is on the clock of `time.perf_counter`.
        """
        ring, frame_s, done = self._ring, self._timeline.frame_s, 0
        assert ring
        self._show_s = math.inf if show_s is None else show_s
        label = f"Solving the frames of {self.first.scheme} ahead"
        began_s, spent_s = time.perf_counter(), 0.0
        # The next solve must fit in the time too.
        while began_s + spent_s * (1 + 1 / max(done, 1)) < until_s and self._solve_next():
            spent_s, done = time.perf_counter() - began_s, done + 1
            if spent_s > _EASY_SHARE * frame_s * max(done, USUAL_SLOTS):
                filled = (self._frame + 1) / ring.layout.slots
                tell(min(1.0, max(spent_s / (until_s - began_s), filled)), label)
            elif done + 1 >= USUAL_SLOTS:
                ring.shorten()
                return
            if self._is_past_the_end:
                return

    def start(self, failed: Callable[[Exception], None]) -> None:
        self.stop()
        if self.plan.changes:
            self._stopping.clear()
            self._thread = threading.Thread(
                target=self._run, args=[failed], name="producer", daemon=True
            )
            self._thread.start()

    def stop(self, wait: bool = True) -> None:
        """`start` carries on from here."""
        self._stopping.set()
        if wait and self._thread is not None:
            self._thread.join()

    def close(self) -> None:
        self.stop()
        self._shown = self.showing
        with self._closing:
            ring, self._ring = self._ring, None
        if ring is not None:
            ring.close()

    @property
    def _is_past_the_end(self) -> bool:
        return self._frame * self._timeline.frame_s > self._show_s

    def _new_ring(self, has_head_start: bool) -> Ring:
        layout, scene = self.plan.form.layout(self.first), self.footage.scene
        if not (self.plan.changes and scene):
            return Ring.new(layout)
        most, motion = layout.most_slots(), scene.motion
        # A target is not looped: that would stretch its time, and every frame would be a whole one.
        if (scene.only_scrolls or not motion.moves) and motion.settled_s <= self._timeline.start_s:
            self._timeline = self._timeline.looped(scene.period_s, most)
        is_long = has_head_start and not self._follows_pointer
        slots = self._timeline.loop or (most if is_long else min(most, USUAL_SLOTS))
        return Ring.new(replace(layout, slots=slots, loops=bool(self._timeline.loop)))

    def _begin(self, first: Frame, before: Producer | None) -> None:
        footage, ring, timeline = self.footage, self._ring, self._timeline
        assert ring
        region = everywhere(footage.panel.size)
        if before and self._builds_on(before):
            # The presenter has not got as far as the solver, and may have none of these frames.
            unseen = (each for number, each in before._regions if number > before.taken)
            region = reduce(union, unseen, first.region)
        self._pack(ring, 0, replace(first, region=region))
        self._regions.append((0, region))
        if ring.layout.pixels_once and footage.solver and first.picture is not None:
            right, down = self.motion.shift(timeline.start_s)
            planes = np.roll(footage.solver.planes(first.picture), (-down, -right), (1, 2))
            ring.vacant(0).pixels[...] = planes
        ring.filled(0)
        footage.close_loop(timeline)
        if before is None:
            self.lookout.see(0, timeline, first)

    def _builds_on(self, before: Producer) -> bool:
        """Whether the presenter's textures hold one of its frames, so that a part will do."""
        are_queues = all(each.plan.changes and not each._timeline.loop for each in (self, before))
        is_same = self.footage.scene is before.footage.scene and self._feed.key == before._feed.key
        return are_queues and is_same

    def _feed_of(self, name: object) -> Feed:
        plan, drive, ring = self.plan, self.first, self._ring
        assert ring
        panel, solver, timeline = self.footage.panel, self.footage.solver, self._timeline
        even = spread_of(panel).is_even(drive.led)
        if plan.changes and solver:
            even = even and solver.even_backlight and not plan.form.solves_lc
        optics, steps = optics_of(panel, drive), np.linspace(0, 1, _CODE_STEPS) ** 2
        codes = np.array(
            [panel.colour.code(steps, at) for at in range(optics.colours.gain.shape[1])]
        )
        return Feed(
            (name, plan.form.name, drive.fields, even),
            ring.layout,
            plan.track,
            plan.form,
            optics,
            drive.exposure,
            even,
            codes,
            plan.levels,
            plan.correction,
            timeline,
            self.motion,
            plan.slides,
        )

    def _run(self, failed: Callable[[Exception], None]) -> None:
        if FEW_CORES:  # a late frame repeats a picture, but a late field breaks the colour
            make_thread_idle()
        ring = self._ring
        assert ring
        rest_s = _POINTER_POLL_S if self._follows_pointer else min(0.05, self.plan.frame_s / 2)
        try:
            while not (self._stopping.is_set() or (ring.layout.loops and ring.is_full)):
                if not self._solve_next():
                    self._stopping.wait(rest_s)
        except Exception as error:
            failed(error)

    def _solve_next(self) -> bool:
        """Whether there was room for another frame."""
        ring = self._ring
        assert ring
        loops, ahead = ring.layout.loops, 1 if self._follows_pointer else ring.layout.slots
        if self._is_past_the_end:  # solving what may never be shown would only disturb the fields
            ahead = min(ahead, USUAL_SLOTS)
        if ring.is_full or (
            not loops and self._frame >= max(ring.showing + ahead, self._promised + 1)
        ):
            return False
        # A slow solver skips frames, so that the picture still moves at the right speed.
        number = max(self._frame, ring.showing, self._promised) + 1
        while loops and not ring.is_late(number):
            number += 1
        self._frame = number
        with live_first():
            frame = self._solve(number)
            if loops:
                frame = replace(frame or self._last, region=everywhere(self.footage.panel.size))
            if frame is None:
                ring.unchanged_to(number)
                return True
            self._pack(ring, number, frame)
            self._regions.append((number, frame.region))
            with self._promising:
                first = max(self._promised + 1, 0 if loops else number)
                ring.filled(number, first)
                self._leds[number % ring.layout.slots if loops else number] = first, frame.led
                if len(self._leds) > ring.layout.slots + 2:
                    del self._leds[next(iter(self._leds))]
            self.lookout.see(number, self._timeline, frame)
        return True

    def _solve(self, number: int, pointer: Point | None = None) -> Frame | None:
        time_s, scene = self._timeline.time_s(number), self.footage.scene
        if self._follows_pointer and scene and (pointer := pointer or self._pointer()):
            scene.steer(time_s, pointer=pointer)
        if frame := self.footage.at(time_s):
            self._last: Frame = frame
        return frame

    def _pack(self, ring: Ring, number: int, frame: Frame) -> None:
        rows, columns = frame.region
        size = max(0, columns.stop - columns.start), max(0, rows.stop - rows.start)
        slot = ring.vacant(number, (columns.start, rows.start), size, frame.cue)
        slot.led[...] = frame.led
        if is_empty(frame.region) or ring.layout.pixels_once:
            return
        if self.plan.form.solves_lc:
            assert self.footage.solver and frame.picture is not None
            slot.pixels[...] = self.footage.solver.planes(frame.picture, frame.region)
        elif frame.drive is not None:
            self.plan.form.pack(frame.drive, self.footage.panel, frame.region, slot.pixels)

    def _rehearse_pointer(self) -> None:
        """Move the target and put it back, and then write the first frame again."""
        scene, ring = self.footage.scene, self._ring
        assert scene and ring
        x, y = scene.place(self._timeline.start_s)
        for place in ((x + 1, y + 1), (x - 1, y - 1), (x, y)):
            if frame := self._solve(0, place):
                self._pack(ring, 1, frame)
                self.lookout.see(0, self._timeline, frame)
        ring.rewind()
        self._pack(ring, 0, replace(self._last, region=everywhere(scene.size)))
        ring.filled(0)
