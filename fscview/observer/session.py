"""An observer's sitting: the opening pages, the anchor, practice, and then the trials."""

import time
from collections.abc import Callable

from fscview.errors import HardwareError
from fscview.observer import pages
from fscview.observer.text import AMBER
from fscview.observer.trials import Booth
from fscview.safety import MIN_COLOUR_RATE_HZ
from fscview.study.conditions import anchor_of
from fscview.study.plan import Trial
from fscview.study.run import Run

_THANKS_S = 2.0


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
        answer = booth.ask(trial, progress)
        run.record(trial, answer)
        if answer.response is None:
            stops += 1
            _after_guard(booth, stops)
        else:
            stops = 0
            tell(f"{progress}{': missed refreshes or frames' if answer.showing.flawed else ''}.")
    window.show(pages.page("Finished", "Thank you. Your answers are saved.", ""))
    until_s = time.perf_counter() + _THANKS_S
    while window.event(until_s):
        pass


def _show_anchor(booth: Booth) -> None:
    rating = booth.study.anchor.rating
    body = (
        f"First comes an example, which you do not rate. Its fringes count as {rating}: "
        f"{pages.RATING_SCALE[rating - 1]}."
    )
    booth.window.ask(pages.page("An example", body))
    stops = 0
    while booth.present(anchor_of(booth.study)).cause == "flicker":
        stops += 1
        _after_guard(booth, stops)


def _after_guard(booth: Booth, stops: int) -> None:
    """Nothing flashes again until the observer asks."""
    what = (
        f"The colours repeated at under {MIN_COLOUR_RATE_HZ:g} Hz, because refreshes were missed."
    )
    if stops > booth.study.retries:
        raise HardwareError(
            f"{what} Close busy programs and check the monitor's rate, then start the study again "
            "to resume."
        )
    footer = "Space: try again      Escape: stop"
    booth.window.ask(pages.page("Flashing was stopped", what, footer, AMBER))


def _progress(run: Run, trial: Trial) -> str:
    if trial.phase == "practice":
        return f"Practice {trial.number} of {run.study.practice_trials}"
    return f"Trial {run.plan.finished + 1} of {run.plan.total}"
