"""One trial of each method: what is shown, and how the observer answers."""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

from fscview.live.messages import Ended, Style
from fscview.live.show import Show
from fscview.observer import pages
from fscview.observer.markers import CUE_CODE
from fscview.observer.rig import Rig
from fscview.observer.text import AMBER, BRIGHT, Cross, Text
from fscview.observer.window import Window
from fscview.optics.glass import brightness_of
from fscview.study.conditions import VARIED, Condition, at_level, level_of, level_range
from fscview.study.plan import Trial
from fscview.study.run import Answer, Showing
from fscview.study.stimulus import Stimulus

_TYPING = (*"0123456789.,", "Backspace")


@dataclass(frozen=True)
class Interval:
    """How one stimulus went. `times` is its line in the sitting's record."""

    refresh_hz: float
    field_rate_hz: float
    times: dict[str, Any]
    cut_short: bool = False
    missed_refreshes: int = 0
    late_frames: int = 0
    warnings: Sequence[str] = ()


class Booth:
    def __init__(self, window: Window, rig: Rig) -> None:
        self.window, self.rig, self.study = window, rig, rig.study
        self._accepts_flashing = False

    def read(
        self, words: str, keys: str | None = None, colour: str = BRIGHT, **values: object
    ) -> None:
        """Show a page until the observer goes on."""
        study = self.study
        footer = pages.said(study, study.words.go_on if keys is None else keys)
        self.window.ask(
            pages.page(pages.said(study, words, **values), footer, colour), study.keys.next
        )

    def warn_of(self, flashing: str | None) -> None:
        """Ask once a sitting. Its key is its own, so that paging on out of habit is no consent."""
        if flashing and not self._accepts_flashing:
            words = self.study.words
            warning = pages.said(self.study, words.flashing, warning=flashing)
            self.window.ask(pages.page(warning, words.flashing_keys, AMBER), ["Y"])
            self._accepts_flashing = True

    def ask(self, trial: Trial, progress: str) -> Answer:
        condition = trial.condition
        if self.study.method == "adjustment":
            return self._adjust(condition, progress)
        shown = [(condition, trial.phase != "catch")]
        if trial.second:
            shown.append((trial.second, True))
        elif trial.fringe_interval:
            shown = [(condition, interval == trial.fringe_interval) for interval in (1, 2)]
        intervals = self.present(*shown)
        answer = self._unanswered(condition, intervals, trial.fringe_interval or 1)
        if intervals[-1].cut_short:
            return answer
        asked_s, answers = time.perf_counter(), self.study.answers
        key = self.window.ask(pages.question(self.study, progress), answers)
        return replace(
            answer, response=answers.index(key.name) + 1, response_time_s=key.time_s - asked_s
        )

    def present(self, *shown: tuple[Condition, bool]) -> list[Interval]:
        """Each stimulus, with or without fringes, after a dark interval. The guard ends them."""
        window, study, intervals = self.window, self.study, list[Interval]()
        window.show()
        with ExitStack() as stack:
            # Preparing takes time, which must not lengthen one dark and so tell the stimuli apart.
            ready = []
            for number, (condition, fringes) in enumerate(shown, 1):
                stimulus = self.rig.stimulus_of(condition)
                stack.callback(stimulus.scene.close)
                label = [pages.hint(study.words.intervals[number - 1])] if len(shown) > 1 else []
                show = self._ready(condition, stimulus, fringes, label, study.stimulus_s)
                stack.callback(window.drop, show)
                ready.append((self._fixation(condition, stimulus), show))
            for number, (fixation, show) in enumerate(ready, 1):
                window.watch(window.show(fixation, seconds=study.dark_s))
                intervals.append(self._interval(window.watch(window.begin(show, marker=number))))
                if intervals[-1].cut_short:
                    break
        return intervals

    def _ready(
        self,
        condition: Condition,
        stimulus: Stimulus,
        fringes: bool,
        texts: Sequence[Text],
        seconds: float | None = None,
        keep_time: bool = False,
    ) -> Show:
        window, rig = self.window, self.rig
        pane = window.meanwhile(lambda: rig.pane(stimulus, fringes))
        # The correction for the monitor's response dims what is drawn by its own share.
        white = rig.white(condition) / brightness_of(rig.monitor, rig.screen.refresh.hz)
        paused = window.paint(Text(self.study.words.paused, 0, 0.06))
        style = Style(patch=self.study.viewing.patch, seconds=seconds, monitor=rig.monitor)
        style = replace(style, paused=paused, cue_code=CUE_CODE)
        if style.patch and not fringes and rig.stimulus == "live":
            # A patch that stayed lit would be brighter, and give the answer away.
            style = replace(style, marker=tuple(at == 0 for at in rig.track(condition).sequence))
        over: list[Text | Cross] = [*texts, *self._crosses(condition)]
        show = window.ready(over, [pane], style, white=white, keep_time=keep_time)
        if show.flashing:
            self.warn_of(show.flashing.sentence("A stimulus"))
        return show

    def _crosses(self, condition: Condition) -> list[Cross]:
        """A saccade's: one to its left until the cue, and then one to its right."""
        if not condition.saccade_deg or self.rig.stimulus == "synthesised":
            return []
        half_px, cue_s = self.rig.geometry.span_px(condition.saccade_deg) / 2, self.rig.cue_s
        return [Cross(-half_px, 0, (0, cue_s)), Cross(half_px, 0, (cue_s, float("inf")))]

    def _fixation(self, condition: Condition, stimulus: Stimulus) -> list[Cross]:
        """Where the eyes should be as the stimulus comes up."""
        if crosses := self._crosses(condition):
            return [Cross(crosses[0].right_px)]
        (x, y), (width, height) = stimulus.scene.place(0), stimulus.panel.size
        return [Cross(x - width / 2, y - height / 2)] if self.study.fixation else []

    def _interval(self, ended: Ended) -> Interval:
        report = ended.report
        swaps_s = [round(each, 6) for each in report.swap_times_s]
        times = {"onset_s": report.onset_s, "events": report.events, "swap_times_s": swaps_s}
        return Interval(
            report.refresh_hz,
            report.field_rate_hz,
            times,
            ended.cause == "flicker",
            report.missed_refreshes,
            report.late_frames,
            report.warnings,
        )

    def _unanswered(
        self, condition: Condition, intervals: list[Interval], stored: int = 1
    ) -> Answer:
        """The rates of interval `stored` are kept, if it was reached."""
        rig, kept = self.rig, intervals[:stored][-1]
        is_still, glass = rig.stimulus == "synthesised", rig.fidelity(condition)
        warnings = dict.fromkeys(each for interval in intervals for each in interval.warnings)
        showing = Showing(
            rig.stimulus,
            rig.calibrated,
            rig.white(condition),
            rig.geometry.pixels_per_mm,
            kept.refresh_hz,
            rig.wanted(condition).field_rate_hz if is_still else kept.field_rate_hz,
            sum(each.missed_refreshes for each in intervals),
            sum(each.late_frames for each in intervals),
            "" if is_still else " ".join(warnings),
            rig.light.steady_cd_per_m2,
            (glass["response"] or "instant (assumed)") if glass else "",
            *map(glass.get, ("stray_light", "live_cbu", "relative_cbu")),
        )
        return Answer(showing, times=tuple(each.times for each in intervals))

    def _adjust(self, condition: Condition, progress: str) -> Answer:
        """Only the refreshes of the setting that is accepted count: the others are not judged."""
        window, study, keys = self.window, self.study, self.study.keys
        walks = study.adjustment.vary == "walked-distance"
        turning = () if walks else (*keys.weaker, *keys.stronger)
        weaker = study.adjustment.step ** (-1 if VARIED[condition.varied].rising else 1)
        with ExitStack() as stack:
            stimulus = self.rig.stimulus_of(condition)
            stack.callback(stimulus.scene.close)
            window.watch(window.show(self._fixation(condition, stimulus), seconds=study.dark_s))
            show = window.begin(self._ready(condition, stimulus, True, []), marker=1)
            began_s, before = time.perf_counter(), None
            while True:
                at_end = not walks and level_of(condition) in level_range(study, condition)
                words = pages.said(study, study.words.walk if walks else study.words.adjust)
                words += f"\n{study.words.end_of_range if at_end else progress}"
                window.caption(show, [pages.hint(words)])
                key = window.key((*turning, *keys.accept), began_s, show)
                if key is None or key.name in keys.accept:
                    break
                factor = weaker if key.name in keys.weaker else 1 / weaker
                condition = at_level(study, condition, level_of(condition) * factor)
                last, stimulus = stimulus, self.rig.stimulus_of(condition)
                stack.callback(stimulus.scene.close)
                if self.rig.stimulus == "live" and condition.varied == "speed":
                    show.steer(speed=stimulus.scene.motion.speed)
                    before = show.progress
                    continue
                if self.rig.stimulus == "live" and last.scene.lap_px:
                    # At its new size, the target goes on from the same point of its lap.
                    (gone := last.scene.fork()).steer(time_s := show.producers[0].time_s)
                    motion = replace(stimulus.scene.motion, laps=gone.motion.laps, since_s=time_s)
                    stimulus.scene.motion = motion
                show = window.begin(self._ready(condition, stimulus, True, [], None, True))
            interval = self._interval(window.watch(show, stop=True))
        if before is not None:
            missed = max(0, interval.missed_refreshes - before.missed_refreshes)
            late = interval.late_frames - before.late_frames
            interval = replace(interval, missed_refreshes=missed, late_frames=late)
        answer = self._unanswered(condition, [interval])
        if key is None or interval.cut_short:
            return answer
        level = self._typed_distance_mm(condition, progress) if walks else level_of(condition)
        return replace(answer, response=level, response_time_s=key.time_s - began_s)

    def _typed_distance_mm(self, condition: Condition, progress: str) -> float:
        study, (low, high) = self.study, level_range(self.study, condition)
        typed, since_s = "", time.perf_counter()
        while True:
            ends = {"lowest": f"{low / 10:g}", "highest": f"{high / 10:g}"}
            words = pages.said(study, study.words.distance, typed=typed, **ends)
            self.window.show(pages.prompt(words, progress))
            key = self.window.key((*_TYPING, *study.keys.accept), since_s)
            assert key is not None
            if key.name in study.keys.accept:
                if typed.replace(".", "", 1).isdigit() and low <= float(typed) * 10 <= high:
                    return float(typed) * 10
                typed = ""
            else:
                typed = typed[:-1] if key.name == "Backspace" else typed + key.name
                typed = typed.replace(",", ".")[:7]
