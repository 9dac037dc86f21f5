"""One trial of each method: what is shown, and how the observer answers."""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass

from fscview.live.messages import Ended
from fscview.observer import pages
from fscview.observer.rig import Rig
from fscview.observer.text import Text
from fscview.observer.window import Window
from fscview.study.conditions import Condition, at_level, level_of, level_range
from fscview.study.file import Study
from fscview.study.plan import Trial
from fscview.study.run import Answer

_ACCEPT = ("Return", "Enter")
_WEAKER = ("Down", "Left", "PgDown")
_STRONGER = ("Up", "Right", "PgUp")
_TYPING = (*"0123456789.,", "Backspace", *_ACCEPT)


@dataclass(frozen=True)
class Booth:
    window: Window
    study: Study
    rig: Rig

    def ask(self, trial: Trial, progress: str) -> Answer:
        if self.study.method == "rating":
            return self._rate(trial.condition, progress)
        if self.study.method == "forced-choice":
            return self._choose(trial, progress)
        if trial.second:
            shown = (trial.condition, True), (trial.second, True)
            return self._pick(shown, 1, "Which looked better?", progress)
        if self.study.adjustment.vary == "walked-distance":
            return self._walk(trial.condition, progress)
        return self._adjust(trial.condition, progress)

    def present(self, *shown: tuple[Condition, bool]) -> list[Ended]:
        """Each stimulus, with or without fringes, after a dark interval. The guard ends them."""
        window, rig, ends = self.window, self.rig, list[Ended]()
        window.show()
        with ExitStack() as stack:
            # Preparing takes time, which must not lengthen one dark and so tell the stimuli apart.
            ready = []
            for number, (condition, fringes) in enumerate(shown, 1):
                texts = [pages.hint(str(number))] if len(shown) > 1 else []
                panes, white = [rig.pane(condition, fringes)], rig.white(condition)
                ready.append(window.ready(texts, panes, seconds=self.study.stimulus_s, white=white))
                stack.callback(window.drop, ready[-1])
            for playback in ready:
                window.watch(window.show(seconds=self.study.dark_s))
                ends.append(window.watch(window.begin(playback)))
                if ends[-1].cause == "flicker":
                    break
        return ends

    def _rate(self, condition: Condition, progress: str) -> Answer:
        (ended,) = self.present((condition, True))
        showing = self.rig.showing(condition, ended.report)
        if ended.cause == "flicker":
            return Answer(showing)
        return Answer(showing, *self._number(pages.rating_question(progress), "12345"))

    def _choose(self, trial: Trial, progress: str) -> Answer:
        shown = [(trial.condition, interval == trial.fringe_interval) for interval in (1, 2)]
        question = "Which had coloured fringes?"
        return self._pick(shown, trial.fringe_interval or 1, question, progress)

    def _pick(
        self, shown: Sequence[tuple[Condition, bool]], stored: int, question: str, progress: str
    ) -> Answer:
        """Show two stimuli, with or without fringes. The rates of interval `stored` are kept."""
        ends, condition = self.present(*shown), shown[stored - 1][0]
        if ends[-1].cause == "flicker":
            return Answer(self.rig.showing(condition, ends[-1].report))
        reports = [ended.report for ended in ends]
        if stored == 2:
            reports.reverse()
        words = f"{question}\n\n1: the first      2: the second"
        response = self._number(pages.question(words, progress), "12")
        return Answer(self.rig.showing(condition, *reports), *response)

    def _adjust(self, condition: Condition, progress: str) -> Answer:
        """Only the refreshes of the setting that is accepted count: the others are not judged."""
        window, study, rig = self.window, self.study, self.rig
        weaker = study.adjustment.step ** (1 if study.varied == "distance" else -1)
        window.watch(window.show(seconds=study.dark_s))
        began_s = time.perf_counter()
        while True:
            at_end = level_of(study, condition) in level_range(study)
            words = "This is the end of the range." if at_end else progress
            hint = pages.hint(f"Down: weaker      Up: stronger      Enter: just vanished\n{words}")
            panes = [rig.pane(condition)]
            playback = window.show([hint], panes, white=rig.white(condition), keep_time=True)
            key = window.key((*_WEAKER, *_STRONGER, *_ACCEPT), began_s, playback)
            if key is None or key.name in _ACCEPT:
                break
            factor = weaker if key.name in _WEAKER else 1 / weaker
            condition = at_level(study, condition, level_of(study, condition) * factor)
        showing = rig.showing(condition, (ended := window.watch(playback, stop=True)).report)
        if key is None or ended.cause == "flicker":
            return Answer(showing)
        return Answer(showing, level_of(study, condition), key.time_s - began_s)

    def _walk(self, condition: Condition, progress: str) -> Answer:
        window, rig = self.window, self.rig
        window.watch(window.show(seconds=self.study.dark_s))
        began_s = time.perf_counter()
        hint = pages.hint(f"Move away until the fringes just vanish, then press Enter.\n{progress}")
        playback = window.show([hint], [rig.pane(condition)], white=rig.white(condition))
        key = window.key(_ACCEPT, began_s, playback)
        showing = rig.showing(condition, (ended := window.watch(playback, stop=True)).report)
        if key is None or ended.cause == "flicker":
            return Answer(showing)
        return Answer(showing, self._typed_distance_mm(progress), key.time_s - began_s)

    def _typed_distance_mm(self, progress: str) -> float:
        low, high = level_range(self.study)
        typed, since_s = "", time.perf_counter()
        while True:
            words = f"How far away were your eyes, from {low / 10:g} to {high / 10:g} cm?"
            self.window.show(pages.question(f"{words}\n\n{typed}_ cm", progress))
            key = self.window.key(_TYPING, since_s)
            assert key is not None
            if key.name in _ACCEPT:
                if typed.replace(".", "", 1).isdigit() and low <= float(typed) * 10 <= high:
                    return float(typed) * 10
                typed = ""
            else:
                typed = typed[:-1] if key.name == "Backspace" else typed + key.name
                typed = typed.replace(",", ".")[:7]

    def _number(self, texts: Sequence[Text], digits: str) -> tuple[int, float]:
        """The digit that was pressed, and how long after the stimulus."""
        asked_s = time.perf_counter()
        key = self.window.ask(texts, tuple(digits))
        return int(key.name), key.time_s - asked_s
