"""An observer's sitting: the opening pages, the anchor, practice, and then the trials."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from fscview.errors import HardwareError, warn
from fscview.observer import pages
from fscview.observer.text import AMBER
from fscview.observer.trials import Booth
from fscview.observer.window import Interrupted
from fscview.study.conditions import anchor_of
from fscview.study.plan import Trial
from fscview.study.run import Run
from fscview.study.words import filled

_THANKS_S = 2.0


def sit(run: Run, booth: Booth, tell: Callable[[str], None]) -> None:
    """Run to the end, or raise `ClosedByUser`. `tell` gets a line after each stored trial."""
    window, study, plan, words = booth.window, run.study, run.plan, run.study.words
    plan.keep_to(booth.rig.levels)
    notes = list(booth.rig.notes)
    if run.earlier_stimulus:
        notes.append(filled(words.resuming, done=plan.finished, total=plan.total))
    title = study.title or run.name
    booth.read(words.welcome, title=title, observer=run.observer, notes="\n\n".join(notes))
    booth.read(words.notice, colour=AMBER)
    booth.warn_of(booth.rig.flashing)
    booth.read(pages.instructions(study, booth.rig.stimulus))
    if study.method == "rating":
        _show_anchor(booth)
    practising, stops, rested_at = None, 0, plan.finished
    while trial := plan.next_trial():
        if practising != (practising := trial.phase == "practice"):
            booth.read(words.practice if practising else words.main)
        if study.break_every and plan.finished - rested_at >= study.break_every:
            rested_at = plan.finished
            booth.read(words.rest, done=plan.finished, total=plan.total)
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
    window.show(pages.page(words.finished, ""))
    until_s = time.perf_counter() + _THANKS_S
    while window.event(until_s):
        pass


def _whole[Result](booth: Booth, present: Callable[[], Result]) -> Result:
    """Start again, when the observer is ready, as often as another program takes the keyboard."""
    words = booth.study.words
    while True:
        with suppress(Interrupted), booth.window.uninterrupted():
            return present()
        booth.read(words.interrupted, words.try_again, AMBER)


def _show_anchor(booth: Booth) -> None:
    rating, words = booth.study.anchor.rating, booth.study.words
    booth.read(words.example, rating=rating, meaning=words.scale[rating - 1])
    stops = 0
    while _whole(booth, partial(booth.present, (anchor_of(booth.study), True)))[0].cut_short:
        stops += 1
        _after_guard(booth, stops)


def _after_guard(booth: Booth, stops: int) -> None:
    """Nothing flashes again until the observer asks."""
    if stops > booth.study.retries:
        raise HardwareError(
            "The flicker guard has stopped too many stimuli in a row. Close busy programs and "
            "check the monitor's rate, then start the study again to resume."
        )
    booth.read(booth.study.words.stopped, booth.study.words.try_again, AMBER)


def _progress(run: Run, trial: Trial) -> str:
    study = run.study
    if trial.phase == "practice":
        return filled(
            study.words.practice_progress, number=trial.number, total=study.practice_trials
        )
    return filled(study.words.progress, number=run.plan.finished + 1, total=run.plan.total)
