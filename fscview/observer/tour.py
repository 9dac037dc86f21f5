"""Running the tour: keys, the clock, and falling back to the simulated eye."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Literal

from fscview.errors import FlickerRefused, warn
from fscview.live.messages import Ended, Key, Running
from fscview.live.show import Show
from fscview.observer import pages, slides
from fscview.observer.keys import key_names
from fscview.observer.text import AMBER
from fscview.observer.tiles import tiles_of
from fscview.observer.window import Window
from fscview.safety import CHANGE_EVERY_S, MIN_COLOUR_RATE_HZ
from fscview.study.tour import Step
from fscview.study.words import CONTINUE_KEYS, Words

_Action = Literal[
    "next", "back", "first", "last", "blank", "switch", "accept", "flickered", "lagged"
]

# Clickers send Page Down and Page Up, or the arrows, and B or a full stop to blank the screen.
_KEYS: dict[str, _Action] = {
    **dict.fromkeys((*key_names(CONTINUE_KEYS), "Down", "N"), "next"),
    **dict.fromkeys(("PgUp", "Left", "Up", "Backspace", "P"), "back"),
    **dict.fromkeys(("B", "."), "blank"),
    "Home": "first",
    "End": "last",
    "S": "switch",
    "Y": "accept",
}
_NOTICE_S = 15.0
_MOST_GUARD_STOPS = 3
_LAG_AFTER_S = 2.0
_LATE_SHARE = 0.5
_TOO_SLOW = "the computer could not keep up with live fields"
_FLASHES = "live, its backlight would flash"


@dataclass(frozen=True)
class Autoplay:
    """`timed` steps move on by themselves, after `step_s` or else after their own time."""

    timed: bool = False
    loop: bool = False
    step_s: float | None = None


class Guide:
    """`tell` gets a line for each thing that is shown."""

    def __init__(
        self,
        window: Window,
        steps: Sequence[Step],
        autoplay: Autoplay,
        may_be_live: bool,
        tell: Callable[[str], None],
    ) -> None:
        self._window, self._steps, self._autoplay, self._tell = window, steps, autoplay, tell
        screen = self._screen = window.screen
        self._tiles = lru_cache(32)(partial(tiles_of, room=slides.room_on(screen.size)))
        self._may_be_live = may_be_live
        # Two fields are the shortest cycle that flashes.
        self._could_flash = not screen.refresh.doubt and screen.refresh.hz >= 2 * MIN_COLOUR_RATE_HZ
        self._wants_live = True
        self._guard_stops = 0
        self._visited: set[int] = set()

    def run(self) -> None:
        """Run to the end, or raise `ClosedByUser`."""
        last = len(self._steps) - 1
        while True:
            if self._may_be_live and self._could_flash:
                self._give_notice()
            index = 0
            while index <= last:
                action = self._visit(index)
                moves = {"next": index + 1, "back": max(0, index - 1), "first": 0, "last": last}
                index = moves[action]
            if not self._autoplay.loop:
                return

    def _give_notice(self) -> None:
        """No tour file can leave it out, and no key that was pressed before it can pass it."""
        while self._window.event(0):
            pass
        show = self._window.show(
            pages.page(Words().notice, "Space: begin      Escape: leave", AMBER)
        )
        self._tell("Photosensitivity notice")
        while self._wait(show, self._deadline(_NOTICE_S)) != "next":
            pass

    def _visit(self, index: int) -> _Action:
        step, window = self._steps[index], self._window
        place = f"{index + 1}/{len(self._steps)}"
        keys = "Space: next     Left: back     Escape: leave"
        if self._may_be_live and self._could_flash:
            keys += "     S: live or simulated"
        footer = slides.footer(f"{place}     {keys}")
        trouble, accepted = _TOO_SLOW if self._guard_stops >= _MOST_GUARD_STOPS else None, False
        if step.picture is not None and index not in self._visited:
            self._visited.add(index)
            window.show([*slides.words_only(step).texts, footer])
        while True:
            with ExitStack() as stack:
                shown, slide = window.meanwhile(partial(self._slide, step, trouble, stack))
                try:
                    show = window.ready([*slide.texts, footer], slide.panes)
                except FlickerRefused as refusal:
                    if trouble:
                        raise
                    warn(str(refusal))
                    trouble = _FLASHES
                    continue
                if (flashing := show.flashing) and not accepted:
                    window.drop(show)
                    warn(warning := flashing.sentence(f"Step {index + 1}"))
                    slide = slides.simulated(
                        step, window.meanwhile(partial(self._tiles, step)), None
                    )
                    asking = slides.asking(f"{warning} Press Y to show it live.")
                    show = window.ready([*slide.texts, asking, footer], slide.panes)
                window.begin(show)
                self._tell(f"{place} {shown.title} [{slide.mode}]")
                action = self._wait(
                    show, self._deadline(shown.seconds), bool(flashing) and not accepted
                )
                window.watch(show, stop=True)
            if action == "blank":
                self._wait(window.show(), None)
            elif action == "accept":
                accepted = True
            elif action == "switch":
                self._wants_live = bool(trouble) or not self._wants_live
                trouble, self._guard_stops = None, 0
            elif action in ("flickered", "lagged"):
                trouble = _TOO_SLOW
                self._guard_stops += action == "flickered"
            else:
                return action

    def _slide(
        self, step: Step, trouble: str | None, stack: ExitStack
    ) -> tuple[Step, slides.Slide]:
        """The first of its live variants that the monitor can show, or else the simulated eye."""
        if step.picture is None:
            return step, slides.words_only(step)
        why = None
        for variant in step.variants if self._may_be_live and self._wants_live else ():
            # Only the simulated eye can be told to move differently from the picture.
            if variant.view in ("fields", "head-turn") or any(
                each.eye_gain != 1 for each in variant.schemes
            ):
                continue
            panes = slides.panes_of(variant, self._screen, stack)
            why = slides.obstacle(panes, self._screen) or trouble
            if not why:
                return variant, slides.live(variant, self._tiles(variant), panes, self._screen)
        return step, slides.simulated(step, self._tiles(step), why)

    def _deadline(self, own_s: float) -> float | None:
        return (
            time.perf_counter() + (self._autoplay.step_s or own_s) if self._autoplay.timed else None
        )

    def _wait(self, show: Show, until_s: float | None, asks: bool = False) -> _Action:
        shown_s = time.perf_counter()
        while event := self._window.event(until_s):
            if isinstance(event, Key) and (action := _KEYS.get(event.among(_KEYS) or "")):
                is_stale = action in ("blank", "switch", "accept") and event.time_s < shown_s
                if is_stale or (action == "accept" and not asks):
                    continue
                # A key that is held down must not make pictures flash.
                time.sleep(max(0, shown_s + CHANGE_EVERY_S - time.perf_counter()))
                return action
            if isinstance(event, Ended) and event.number == show.number:
                self._window.watch(show)  # raises, unless it was the guard that ended it
                return "flickered"
            if isinstance(event, Running) and _lags(event, show):
                return "lagged"
        return "next"


def _lags(progress: Running, show: Show) -> bool:
    """Whether frames are solved so late that the eye would have no smooth motion to follow."""
    if progress.number != show.number or progress.swaps < _LAG_AFTER_S * progress.refresh_hz:
        return False
    frames = sum(progress.swaps / track.refreshes_per_frame for track in show.tracks)
    return progress.late_frames > _LATE_SHARE * frames / max(1, len(show.tracks))
