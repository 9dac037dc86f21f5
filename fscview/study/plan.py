"""Which trial comes next. It follows from the study, the observer's ID and the answers so far."""

import hashlib
from collections import defaultdict, deque
from dataclasses import dataclass, replace
from typing import Literal

from fscview.study import staircase
from fscview.study.conditions import Condition, at_level, conditions_of, level_range
from fscview.study.file import Study

Phase = Literal["practice", "main"]
Status = Literal["ok", "repeated", "marked", "stopped"]
"""`repeated` and `marked` had missed refreshes, and `marked` was the last try that is allowed.
`stopped` was ended by the flicker guard, and has no answer."""


@dataclass(frozen=True)
class Trial:
    """`number` counts from 1 in each phase, and a trial keeps it when it is asked again.

    series: the same for all the trials of one staircase.
    fringe_interval: in a forced choice, 1 or 2.
    """

    phase: Phase
    number: int
    condition: Condition
    series: int = 0
    attempt: int = 1
    fringe_interval: int | None = None


class Plan:
    """To resume, tell a new Plan how each stored trial went."""

    def __init__(self, study: Study, observer: str) -> None:
        self._study, self._observer = study, observer
        conditions = conditions_of(study)
        rounds = study.staircase.trials if study.method == "forced-choice" else 1
        practice = self._shuffled(len(conditions), "practice")
        self._waiting = deque(
            Trial("practice", number + 1, conditions[practice[number % len(practice)]])
            for number in range(study.practice_trials)
        )
        order = [
            (repeat, index)
            for repeat in range(study.repeats)
            for turn in range(rounds)
            for index in self._shuffled(len(conditions), repeat, turn)
        ]
        self._waiting += (
            Trial("main", number, conditions[index], repeat * len(conditions) + index)
            for number, (repeat, index) in enumerate(order, 1)
        )
        self._answers: dict[int, list[bool]] = defaultdict(list)
        self.total = len(order)
        self.finished = 0

    def next_trial(self) -> Trial | None:
        if not self._waiting:
            return None
        study, trial = self._study, self._waiting[0]
        if study.method == "rating":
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
        answers = self._answers[trial.series] if trial.phase == "main" else []
        condition = at_level(study, trial.condition, staircase.next_level(answers, low, high))
        return replace(trial, condition=condition, fringe_interval=1 + (chance < 0.5))

    def status_of(self, trial: Trial, flawed: bool) -> Status:
        if not flawed:
            return "ok"
        may_repeat = trial.phase == "main" and trial.attempt <= self._study.retries
        return "repeated" if may_repeat else "marked"

    def estimate_after(self, trial: Trial, correct: bool) -> staircase.Estimate | None:
        """The threshold, if this answer is the last of its staircase."""
        answers = [*self._answers[trial.series], correct]
        if trial.phase != "main" or len(answers) < self._study.staircase.trials:
            return None
        return staircase.estimate(answers, *level_range(self._study))

    def advance(self, status: Status, correct: bool | None = None) -> None:
        """Note how the trial that `next_trial` gave went."""
        if status == "stopped":
            return
        trial = self._waiting.popleft()
        if status == "repeated":
            # At the end, so that the observer cannot just give the same answer again.
            self._waiting.append(replace(trial, attempt=trial.attempt + 1))
        elif trial.phase == "main":
            self.finished += 1
            if correct is not None:
                self._answers[trial.series].append(correct)

    def _shuffled(self, count: int, *labels: object) -> list[int]:
        return sorted(range(count), key=lambda index: self._chance(*labels, index))

    def _chance(self, *labels: object) -> float:
        """From 0 to 1. A hash, unlike a library's shuffle, is the same in every version."""
        text = "\n".join(map(str, (self._study.seed, self._observer, *labels)))
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:6]) / 2**48
