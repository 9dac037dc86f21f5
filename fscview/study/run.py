"""One observer's run of one study: the plan and the results file, kept in step."""

from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, cast, get_args

from fscview.errors import InputError
from fscview.study.conditions import Condition, at_level, level_of, level_range, width_mm
from fscview.study.file import Study, design_of
from fscview.study.plan import Plan, Status, Trial
from fscview.study.results import ResultsFile, observer_id, results_path


@dataclass(frozen=True)
class Showing:
    """How a stimulus was shown. A synthesised one has the field rate that was simulated."""

    stimulus: Literal["live", "synthesised"]
    calibrated: bool
    white_share: float
    pixels_per_mm: float
    refresh_hz: float
    shown_field_rate_hz: float
    missed_refreshes: int = 0
    late_frames: int = 0
    warnings: str = ""

    @property
    def flawed(self) -> bool:
        """A still picture is the same whatever refreshes it misses."""
        return self.stimulus == "live" and bool(self.missed_refreshes or self.late_frames)


@dataclass(frozen=True)
class Answer:
    """`response` is a rating, an interval or a setting. It is None if the guard cut in first."""

    showing: Showing
    response: float | None = None
    response_time_s: float | None = None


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
        for row in self._file.rows:
            if row.text("design") != self._design:
                raise self._mismatch("was begun with other settings in the study file")
            trial, status = self.plan.next_trial(), row.text("status")
            stored = row.text("phase"), row.number("trial"), row.number("attempt")
            due = trial and (trial.phase, trial.number, trial.attempt)
            if stored != due or status not in get_args(Status):
                raise InputError(
                    f"{row.where} is not the trial that was due, so the file has been edited. "
                    "Put the original back, or choose another folder with --results."
                )
            correct = {"yes": True, "no": False}.get(row.text("correct"))
            self.plan.advance(cast(Status, status), correct, row.number("speed_mm_per_s"))

    @property
    def earlier_stimulus(self) -> str | None:
        """`live` or `synthesised`, if the run has already begun."""
        return self._file.rows[0].text("stimulus") if self._file.rows else None

    def check_same_equipment(self, stimulus: str, calibrated: bool) -> None:
        if self.earlier_stimulus not in (None, stimulus):
            raise self._mismatch(f"was begun with {self.earlier_stimulus} stimuli")
        if self._file.rows and (self._file.rows[0].text("calibrated") == "yes") != calibrated:
            raise self._mismatch(f"was begun with{'out' if calibrated else ''} a calibration")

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
            elif trial.second:
                outcome = {"preferred": (condition if response == 1 else trial.second).display}
            elif study.method == "adjustment":
                condition = at_level(study, condition, response)
                outcome = self._threshold(condition, answer, response in level_range(study))
            else:
                correct = response == trial.fringe_interval
                if status != "repeated" and (found := self.plan.estimate_after(trial, correct)):
                    there = at_level(study, condition, found.threshold)
                    outcome = self._threshold(there, answer, found.at_limit)
        if trial.second:
            outcome |= {"first": condition.display, "second": trial.second.display}
        self._file.append(
            {
                "study": self.name,
                "observer": self.observer,
                "time_utc": datetime.now(UTC).isoformat(timespec="seconds"),
                "method": study.method,
                "varied": study.varied,
                "phase": trial.phase,
                "trial": trial.number,
                "attempt": trial.attempt,
                "status": status,
                "fringe_interval": trial.fringe_interval,
                "response": response,
                "response_time_s": answer.response_time_s,
                "correct": correct,
                "design": self._design,
                **asdict(condition),
                **asdict(answer.showing),
                **outcome,
            }
        )
        self.plan.advance(status, correct, condition.speed_mm_per_s)

    def _threshold(self, condition: Condition, answer: Answer, at_limit: bool) -> dict[str, object]:
        from fscview.metrics.breakup import breakup_angle_deg  # it loads numba

        angle_deg = breakup_angle_deg(
            width_mm(condition.size_deg, self.study.viewing.distance_mm),
            condition.distance_mm,
            condition.speed_mm_per_s,
            answer.showing.shown_field_rate_hz,
        )
        threshold = level_of(self.study, condition)
        return {"threshold": threshold, "breakup_angle_deg": angle_deg, "at_limit": at_limit}

    def _mismatch(self, what: str) -> InputError:
        return InputError(
            f"{self.path} {what}, and is never overwritten. Go back to how it was, or choose "
            "another --observer or --results."
        )
