"""Which trial comes next. It follows from the study, the observer's ID and the answers so far."""

import hashlib
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from fscview.study.conditions import (
    VARIED,
    Condition,
    at_level,
    conditions_of,
    level_of,
    level_range,
    pairs_of,
)
from fscview.study.file import Study
from fscview.study.staircase import Estimate
from fscview.study.track import Track, nearest

Phase = Literal["practice", "main", "catch"]
"""A catch trial is a forced choice at its easiest, or a stimulus to rate that has no fringe."""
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
        counted = [trial("main", number, *each) for number, each in enumerate(order, 1)]
        # One in each equal part of the study, so that they watch over all of it.
        catches = self._shuffled(len(shown), "catch")
        for number in range(study.catch_trials, 0, -1):
            place = (number - self._chance("catch at", number)) * len(order) / study.catch_trials
            counted.insert(int(place), trial("catch", number, 0, catches[number % len(catches)]))
        self._waiting += counted
        self._answers: dict[int, list[tuple[float, bool]]] = defaultdict(list)
        self.keep_to(lambda condition: ())
        self.total = len(counted)
        self.finished = 0

    def keep_to(self, levels: Callable[[Condition], Sequence[float]]) -> None:
        """`levels` gives those that the equipment can show, or none where it can show any."""
        self._levels, self._tracks = levels, dict[int, Track]()

    @property
    def due(self) -> Trial | None:
        """The next trial, before its level is chosen."""
        return self._waiting[0] if self._waiting else None

    def next_trial(self) -> Trial | None:
        study, trial = self._study, self.due
        if trial is None or not trial.condition.varied:
            return trial
        condition = trial.condition
        low, high = level_range(study, condition)
        chance = self._chance(trial.phase, trial.number, trial.attempt)
        if study.method == "adjustment":
            # It starts where the fringe is plain, but not always at the same place.
            away = (high / low) ** (chance / 4)
            level = high / away if VARIED[condition.varied].rising else low * away
            if study.adjustment.vary == "walked-distance":
                return trial
            return replace(trial, condition=at_level(study, condition, level))
        if trial.phase == "main":
            level = self._track(trial).next_level()
        else:
            level = nearest(level_of(condition), self._levels(condition))
        condition = at_level(study, condition, level)
        return replace(trial, condition=condition, fringe_interval=1 + (chance < 0.5))

    def status_of(self, trial: Trial, flawed: bool) -> Status:
        if not flawed:
            return "ok"
        may_repeat = trial.phase == "main" and trial.attempt <= self._study.retries
        return "repeated" if may_repeat else "marked"

    def estimate_after(self, trial: Trial, correct: bool) -> Estimate | None:
        """The threshold, if this answer is the last of its staircase."""
        is_last = len(self._answers[trial.series]) + 1 >= self._study.staircase.trials
        if trial.phase != "main" or not is_last:
            return None
        return self._track(trial).estimate_after(level_of(trial.condition), correct)

    def advance(self, status: Status, correct: bool | None = None, level: float = 0.0) -> None:
        """Note how the trial that was due went, and at what level it was shown."""
        if status == "stopped":
            return
        trial = self._waiting.popleft()
        if status == "repeated":
            # At the end, so that the observer cannot just give the same answer again.
            self._waiting.append(replace(trial, attempt=trial.attempt + 1))
            return
        self.finished += trial.phase != "practice"
        if trial.phase == "main" and correct is not None:
            self._answers[trial.series].append((level, correct))
            if trial.series in self._tracks:
                self._tracks[trial.series].note(level, correct)

    def _track(self, trial: Trial) -> Track:
        if trial.series not in self._tracks:
            study, condition = self._study, trial.condition
            ends, rising = level_range(study, condition), VARIED[condition.varied].rising
            track = Track(study.staircase.rule, ends, rising, self._levels(condition))
            for answer in self._answers[trial.series]:
                track.note(*answer)
            self._tracks[trial.series] = track
        return self._tracks[trial.series]

    def _shuffled(self, count: int, *labels: object) -> list[int]:
        return sorted(range(count), key=lambda index: self._chance(*labels, index))

    def _chance(self, *labels: object) -> float:
        """From 0 to 1. A hash, unlike a library's shuffle, is the same in every version."""
        text = "\n".join(map(str, (self._study.seed, self._observer, *labels)))
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:6]) / 2**48
