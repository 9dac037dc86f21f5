"""An observer's sitting: the opening pages, the anchor, practice, and then the trials."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from fscview.errors import HardwareError, warn
from fscview.observer import pages
from fscview.observer.text import AMBER
from fscview.observer.trials import Booth
from fscview.observer.window import Interrupted
from fscview.safety import MIN_COLOUR_RATE_HZ
from fscview.study.conditions import anchor_of
from fscview.study.plan import Trial
from fscview.study.run import Run

_Result = TypeVar("_Result")

_THANKS_S = 2.0
_AGAIN = "Space: try again      Escape: stop"


def sit(run: Run, booth: Booth, tell: Callable[[str], None]) -> None:
    """Run to the end, or raise `ClosedByUser`. `tell` gets a line after each stored trial."""
    window, study, plan = booth.window, run.study, run.plan
    welcome = [f"Observer: {run.observer}", *booth.rig.notes]
    if run.earlier_stimulus:
        welcome.append(f"Resuming: {plan.finished} of {plan.total} trials are done.")
    window.ask(pages.page(study.title or run.name, "\n\n".join(welcome)))
    window.ask(pages.notice())
    window.ask(pages.instructions(study, booth.rig.stimulus))
    if study.method == "rating":
        _show_anchor(booth)
    phase, stops = None, 0
    while trial := plan.next_trial():
        if trial.phase != phase:
            phase = trial.phase
            body = (
                "These trials do not count." if phase == "practice" else "Your answers now count."
            )
            window.ask(pages.page("Practice" if phase == "practice" else "The study", body))
        progress = _progress(run, trial)
        answer = _whole(booth, partial(booth.ask, trial, progress))
        run.record(trial, answer)
        if answer.response is None:
            stops += 1
            _after_guard(booth, stops)
        else:
            stops = 0
            tell(f"{progress}{': missed refreshes or frames' if answer.showing.flawed else ''}.")
            if answer.showing.warnings:
                warn(answer.showing.warnings)
    window.show(pages.page("Finished", "Thank you. Your answers are saved.", ""))
    until_s = time.perf_counter() + _THANKS_S
    while window.event(until_s):
        pass


def _whole(booth: Booth, present: Callable[[], _Result]) -> _Result:
    """Start again, when the observer is ready, as often as another program takes the keyboard."""
    while True:
        with suppress(Interrupted), booth.window.uninterrupted():
            return present()
        what = "Another program took the keyboard. Click here, and this will be shown again."
        booth.window.ask(pages.page("Interrupted", what, _AGAIN, AMBER))


def _show_anchor(booth: Booth) -> None:
    rating = booth.study.anchor.rating
    body = (
        f"First comes an example, which you do not rate. Its fringes count as {rating}: "
        f"{pages.RATING_SCALE[rating - 1]}."
    )
    booth.window.ask(pages.page("An example", body))
    stops = 0
    while (
        _whole(booth, partial(booth.present, (anchor_of(booth.study), True)))[0].cause == "flicker"
    ):
        stops += 1
        _after_guard(booth, stops)


def _after_guard(booth: Booth, stops: int) -> None:
    """Nothing flashes again until the observer asks."""
    what = (
        "The fields lost step with the monitor, so the colours could have repeated at under "
        f"{MIN_COLOUR_RATE_HZ:g} Hz."
    )
    if stops > booth.study.retries:
        raise HardwareError(
            f"{what} Close busy programs and check the monitor's rate, then start the study again "
            "to resume."
        )
    booth.window.ask(pages.page("Flashing was stopped", what, _AGAIN, AMBER))


def _progress(run: Run, trial: Trial) -> str:
    if trial.phase == "practice":
        return f"Practice {trial.number} of {run.study.practice_trials}"
    return f"Trial {run.plan.finished + 1} of {run.plan.total}"
