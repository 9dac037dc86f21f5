"""Which trial comes next. It follows from the study, the observer's ID and the answers so far."""

import hashlib
from collections import Counter, deque
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Literal

from fscview.study.conditions import Condition, at_level, conditions_of, level_range, pairs_of
from fscview.study.file import Study
from fscview.study.quest import Quest
from fscview.study.staircase import Estimate, UpDown

Phase = Literal["practice", "main"]
Status = Literal["ok", "repeated", "marked", "stopped"]
"""`repeated` and `marked` had missed refreshes, and `marked` was the last try that is allowed.
`stopped` was cut short, by the flicker guard or by losing the keyboard, and has no answer."""


@dataclass(frozen=True)
class Trial:
    """`number` counts from 1 in each phase, and a trial keeps it when it is asked again.

    series: the same for all the trials of one staircase.
    fringe_interval: in a forced choice, 1 or 2.
    second: in a paired comparison, what is shown after `condition`.
    """

    phase: Phase
    number: int
    condition: Condition
    series: int = 0
    attempt: int = 1
    fringe_interval: int | None = None
    second: Condition | None = None


class Plan:
    """To resume, tell a new Plan how each stored trial went."""

    def __init__(self, study: Study, observer: str) -> None:
        self._study, self._observer = study, observer
        shown: Sequence[tuple[Condition, Condition | None]]
        if study.method == "paired-comparison":
            shown = pairs_of(study)
        else:
            shown = [(condition, None) for condition in conditions_of(study)]
        rounds = study.staircase.trials if study.method == "forced-choice" else 1

        def trial(phase: Phase, number: int, repeat: int, index: int) -> Trial:
            first, second = shown[index]
            # Each pair takes both orders in turn, so that a liking for the second cancels.
            if second and (repeat + (self._chance("order", index) < 0.5)) % 2:
                first, second = second, first
            return Trial(phase, number, first, repeat * len(shown) + index, second=second)

        practice = self._shuffled(len(shown), "practice")
        self._waiting = deque(
            trial("practice", number + 1, 0, practice[number % len(practice)])
            for number in range(study.practice_trials)
        )
        order = [
            (repeat, index)
            for repeat in range(study.repeats)
            for turn in range(rounds)
            for index in self._shuffled(len(shown), repeat, turn)
        ]
        self._waiting += (trial("main", number, *each) for number, each in enumerate(order, 1))
        self._tracks: dict[int, UpDown | Quest] = {}
        self._answered = Counter[int]()
        self.total = len(order)
        self.finished = 0

    def next_trial(self) -> Trial | None:
        if not self._waiting:
            return None
        study, trial = self._study, self._waiting[0]
        if not study.varied:
            return trial
        low, high = level_range(study)
        chance = self._chance(trial.phase, trial.number, trial.attempt)
        if study.method == "adjustment":
            # It starts where the fringe is plain, but not always at the same place.
            away = (high / low) ** (chance / 4)
            level = low * away if study.varied == "distance" else high / away
            if study.adjustment.vary == "walked-distance":
                return trial
            return replace(trial, condition=at_level(study, trial.condition, level))
        level = self._track(trial.series).next_level() if trial.phase == "main" else high
        condition = at_level(study, trial.condition, level)
        return replace(trial, condition=condition, fringe_interval=1 + (chance < 0.5))

    def status_of(self, trial: Trial, flawed: bool) -> Status:
        if not flawed:
            return "ok"
        may_repeat = trial.phase == "main" and trial.attempt <= self._study.retries
        return "repeated" if may_repeat else "marked"

    def estimate_after(self, trial: Trial, correct: bool) -> Estimate | None:
        """The threshold, if this answer is the last of its staircase."""
        if trial.phase != "main" or self._answered[trial.series] + 1 < self._study.staircase.trials:
            return None
        track = deepcopy(self._track(trial.series))
        track.note(trial.condition.speed_mm_per_s, correct)
        return track.estimate()

    def advance(self, status: Status, correct: bool | None = None, speed: float = 0.0) -> None:
        """Note how the trial that `next_trial` gave went, and at what speed it was shown."""
        if status == "stopped":
            return
        trial = self._waiting.popleft()
        if status == "repeated":
            # At the end, so that the observer cannot just give the same answer again.
            self._waiting.append(replace(trial, attempt=trial.attempt + 1))
        elif trial.phase == "main":
            self.finished += 1
            if correct is not None:
                self._answered[trial.series] += 1
                self._track(trial.series).note(speed, correct)

    def _track(self, series: int) -> UpDown | Quest:
        if series not in self._tracks:
            rule = Quest if self._study.staircase.rule == "quest+" else UpDown
            self._tracks[series] = rule(*level_range(self._study))
        return self._tracks[series]

    def _shuffled(self, count: int, *labels: object) -> list[int]:
        return sorted(range(count), key=lambda index: self._chance(*labels, index))

    def _chance(self, *labels: object) -> float:
        """From 0 to 1. A hash, unlike a library's shuffle, is the same in every version."""
        text = "\n".join(map(str, (self._study.seed, self._observer, *labels)))
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:6]) / 2**48
