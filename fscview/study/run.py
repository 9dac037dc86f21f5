"""One observer's run of one study: the plan and the results file, kept in step."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal, cast, get_args

from fscview.errors import InputError, warn
from fscview.eye.movement import Saccade
from fscview.study.conditions import VARIED, Condition, at_level, level_of, level_range, width_mm
from fscview.study.file import Study, design_of
from fscview.study.plan import Plan, Status, Trial
from fscview.study.record import Record, changes, record_of
from fscview.study.results import ResultsFile, observer_id, results_path
from fscview.version import VERSION

Kind = Literal["live", "synthesised", "prototype"]


@dataclass(frozen=True)
class Showing:
    """How a stimulus was shown. A synthesised one has the field rate that was simulated."""

    stimulus: Kind
    calibrated: bool
    white_share: float
    pixels_per_mm: float
    refresh_hz: float
    shown_field_rate_hz: float
    missed_refreshes: int = 0
    late_frames: int = 0
    warnings: str = ""
    white_cd_per_m2: float | None = None
    monitor_response: str = ""
    stray_light: float | None = None
    live_cbu: float | None = None
    emulated_cbu: float | None = None

    @property
    def flawed(self) -> bool:
        """A still picture is the same whatever refreshes it misses."""
        return self.stimulus != "synthesised" and bool(self.missed_refreshes or self.late_frames)


@dataclass(frozen=True)
class Answer:
    """`response` is a rating, an interval or a setting. It is None if the guard cut in first.

    times: for each stimulus in turn, its `onset_s`, `events` and `swap_times_s`.
    """

    showing: Showing
    response: float | None = None
    response_time_s: float | None = None
    times: tuple[Mapping[str, Any], ...] = ()


def was_begun_with(study: Study, name: str, observer: str, folder: Path) -> bool:
    """Whether this observer's results so far are of this design, and of a stimulus it allows."""
    return any(
        row.text("design") == design_of(study) and study.stimulus in ("auto", row.text("stimulus"))
        for row in ResultsFile(results_path(folder, name, observer_id(observer))).rows[:1]
    )


class Run:
    """Opening one takes up where the observer's results file ends."""

    def __init__(self, study: Study, name: str, observer: str, folder: Path) -> None:
        self.study, self.name, self.observer = study, name, observer_id(observer)
        self.plan = Plan(study, self.observer)
        self._design = design_of(study)
        self._file = ResultsFile(results_path(folder, name, self.observer))
        self.path = self._file.path
        self._record = Record(self.path)
        for row in self._file.rows:
            if row.text("design") != self._design:
                raise self._mismatch("was begun with other settings in the study file")
            trial, status = self.plan.due, row.text("status")
            stored = row.text("phase"), row.number("trial"), row.number("attempt")
            due = trial and (trial.phase, trial.number, trial.attempt)
            if trial is None or stored != due or status not in get_args(Status):
                raise InputError(
                    f"{row.where} is not the trial that was due, so the file has been edited. "
                    "Put the original back, or choose another folder with --results."
                )
            correct = {"yes": True, "no": False}.get(row.text("correct"))
            varied = VARIED.get(trial.condition.varied)
            self.plan.advance(
                cast(Status, status), correct, row.number(varied.column) if varied else 0
            )

    @property
    def earlier_stimulus(self) -> str | None:
        """Its `Kind`, if the run has already begun."""
        return self._file.rows[0].text("stimulus") if self._file.rows else None

    @property
    def scrolls(self) -> bool:
        """Whether it was begun when targets wrapped round the screen, and so goes on that way."""
        return self._file.version < 3

    def begin(self, equipment: Mapping[str, Any], allow_change: bool = False) -> None:
        """Start a sitting with these facts for its record, if they match the last sitting's."""
        if self.earlier_stimulus not in (None, equipment["stimulus"]):
            raise self._mismatch(f"was begun with {self.earlier_stimulus} stimuli")
        if rows := self._file.rows:
            sitting = rows[-1].text("sitting")
            then = record_of(self.path, sitting) if sitting else {}
            if changed := "; ".join(changes(rows, then, equipment)):
                said = f"{self.path} was last run with {changed}."
                if not allow_change:
                    raise InputError(
                        f"{said} Go back to that equipment, or give --allow-change to mix the two."
                    )
                warn(said)
        self._record.equipment = {"observer": self.observer, "seed": self.study.seed, **equipment}

    def record(self, trial: Trial, answer: Answer) -> None:
        """Store the answer to the plan's next trial. It is on the disk when this returns."""
        study, condition, response = self.study, trial.condition, answer.response
        status: Status = "stopped"
        outcome: dict[str, object] = {}
        correct = None
        if response is not None:
            status = self.plan.status_of(trial, answer.showing.flawed)
            if study.method == "rating":
                outcome = {"rating": response}
                correct = response == 1 if trial.phase == "catch" else None
            elif trial.second:
                outcome = {"preferred": (condition if response == 1 else trial.second).display}
            elif study.method == "adjustment":
                condition = at_level(study, condition, response)
                outcome = self._threshold(
                    condition, answer, response in level_range(study, condition)
                )
            else:
                correct = response == trial.fringe_interval
                if status != "repeated" and (found := self.plan.estimate_after(trial, correct)):
                    there = at_level(study, condition, found.threshold)
                    outcome = self._threshold(there, answer, found.at_limit)
        if trial.second:
            outcome |= {"first": condition.display, "second": trial.second.display}
        showing = answer.showing
        if self._file.version < 3:  # where the column says only that the white is known
            showing = replace(showing, calibrated=showing.white_cd_per_m2 is not None)
        if onset_s := answer.times and answer.times[0]["onset_s"]:
            outcome["onset_s"] = f"{onset_s:.6f}"
        place = {"phase": trial.phase, "trial": trial.number, "attempt": trial.attempt}
        self._record.add(
            {**place, "interval": at, **each} for at, each in enumerate(answer.times, 1)
        )
        self._file.append(
            {
                "study": self.name,
                "observer": self.observer,
                "time_utc": datetime.now(UTC).isoformat(timespec="seconds"),
                "method": study.method,
                "status": status,
                "fringe_interval": trial.fringe_interval,
                "response": response,
                "response_time_s": answer.response_time_s,
                "correct": correct,
                "design": self._design,
                "fscview_version": VERSION,
                "sitting": self._record.sitting,
                **place,
                **asdict(condition),
                **asdict(showing),
                **outcome,
            }
        )
        self.plan.advance(status, correct, level_of(condition) if condition.varied else 0)

    def _threshold(self, condition: Condition, answer: Answer, at_limit: bool) -> dict[str, object]:
        from fscview.metrics.breakup import breakup_angle_deg  # it loads numba

        level, speed_mm_per_s = level_of(condition), condition.speed_mm_per_s
        if condition.saccade_deg:
            peak_deg_per_s = Saccade(condition.saccade_deg).peak_deg_per_s
            speed_mm_per_s = math.radians(peak_deg_per_s) * condition.distance_mm
        angle_deg = breakup_angle_deg(
            width_mm(condition.size_deg, self.study.viewing.distance_mm),
            condition.distance_mm,
            speed_mm_per_s,
            level if condition.varied == "field-rate" else answer.showing.shown_field_rate_hz,
        )
        return {"threshold": level, "breakup_angle_deg": angle_deg, "at_limit": at_limit}

    def _mismatch(self, what: str) -> InputError:
        return InputError(
            f"{self.path} {what}, and is never overwritten. Go back to how it was, or choose "
            "another --observer or --results."
        )
