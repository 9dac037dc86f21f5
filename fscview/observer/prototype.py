"""A study whose stimuli are on a prototype. The monitor has the words, and takes the keys."""

import math
import time
from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fscview.colour.monitor import Monitor
from fscview.drive import Drive
from fscview.errors import HardwareError, InputError
from fscview.live.messages import Screen
from fscview.observer import pages
from fscview.observer.markers import CUE_CODE, Send
from fscview.observer.rig import Rig
from fscview.observer.set_up import check_fit, flashing_in, geometry_of, light_of, motion_notes
from fscview.observer.text import Cross
from fscview.observer.trials import Booth, Interval
from fscview.observer.window import Window
from fscview.panel.file import load_panel, with_keys
from fscview.panel.model import Panel
from fscview.safety import Pace
from fscview.stimuli.motion import Motion
from fscview.study.conditions import Condition, at_level, everything_shown, level_range
from fscview.study.file import Study
from fscview.study.stimulus import Geometry, drive_of
from fscview.tether.plan import Delivery
from fscview.tether.session import Tether

_USUAL_SIZE = (320, 240)
_MM_PER_INCH = 25.4
_LOOK_EVERY_S = 0.05
# The most that a reference may differ from the fused stimulus, as a share of its brightest light.
_ALIKE = 0.02


def set_up_prototype(
    study: Study,
    folder: Path,
    screen: Screen,
    tether: Tether,
    panel_name: str | None,
    keys: Mapping[str, Any],
) -> Rig:
    """Refuse now whatever the device could not show later."""
    tether.wait(lambda status: status.phase != "connecting")
    device = tether.status.device
    assert device is not None
    if device.subpixels:
        size = None if panel_name else device.fixed_size or _USUAL_SIZE
        zones = None if panel_name else device.fixed_zones or study.zones
        panel = with_keys(load_panel(panel_name or "ideal", size=size, zones=zones), keys)
        geometry, size_note = _own_geometry(study, panel)
    else:
        geometry, _ = geometry_of(study, screen)
        panel = load_panel(panel_name or "ideal", size=screen.size, zones=device.fixed_zones)
        geometry = replace(geometry, panel=with_keys(panel, keys))
        size_note = (
            "It has no LC, so set it at the monitor's centre. The crosses are on the monitor."
        )
    rig = Rig(study, folder, screen, geometry, Monitor(), stimulus="prototype")
    check_fit(rig)
    whites, rates_hz = [], dict[str, list[int]]()
    for condition in everything_shown(study):
        ends = level_range(study, condition) if condition.varied == "field-rate" else ()
        for each in [at_level(study, condition, end) for end in ends] or [condition]:
            for fringes in (True, False)[: 1 + (bool(each.varied) or study.catch_trials > 0)]:
                with closing(frames := _Frames(rig, tether, each, fringes)):
                    whites.append(frames.full_white)
            rates = {*rates_hz.get(each.scheme, ()), round(frames.field_rate_hz)}
            rates_hz[each.scheme] = sorted(rates)
    light = light_of(study, study.viewing.white_cd_per_m2, min(whites))
    how = " ".join([f"Stimuli are on the prototype: {device.describe()}.", *motion_notes(rig)])
    return replace(
        rig,
        light=light,
        notes=(how, size_note, light.note),
        flashing=flashing_in(rig),
        rates_hz=rates_hz,
    )


def _own_geometry(study: Study, panel: Panel) -> tuple[Geometry, str]:
    diagonal_mm = (panel.diagonal_in or 0) * _MM_PER_INCH
    width_mm = study.viewing.screen_width_mm or diagonal_mm * panel.size[0] / math.hypot(
        *panel.size
    )
    if not width_mm:
        raise InputError(
            "The prototype's size is not known. Give the width of its picture as "
            "--screen-width-mm, or a --panel that has its diagonal."
        )
    geometry = Geometry(
        panel.size, panel.size[0] / width_mm, study.viewing.distance_mm, panel.zones, panel
    )
    return geometry, f"Its picture is taken to be {width_mm:.0f} mm wide."


class _Frames:
    """The Drives of one stimulus. Making it checks that the device and its link can carry them.

    full_white: its white with the LEDs undimmed, as a share of theirs when all stay lit.
    """

    def __init__(self, rig: Rig, tether: Tether, condition: Condition, fringes: bool) -> None:
        self._rig, self._condition, self._fringes = rig, condition, fringes
        self.has_lc = bool(tether.status.device and tether.status.device.subpixels)
        self.stimulus = stimulus = rig.stimulus_of(condition)
        scene, self.close = stimulus.scene, stimulus.scene.close
        self.moves = not (scene.is_still or condition.saccade_deg)
        if condition.saccade_deg and self.has_lc:
            span = rig.geometry.span_px(condition.saccade_deg) / scene.size[0]
            scene.motion = Motion(mark="saccade", saccade_span=span, saccade_every_s=rig.cue_s)
        drive = self._undimmed(0)
        self.field_rate_hz, self.frame_rate_hz = drive.field_rate_hz, drive.frame_rate_hz
        plan = tether.plan(Delivery(drive, stimulus.panel, None, self.frame_rate_hz * self.moves))
        assert plan.header is not None
        self.upload_s, self.warnings = plan.upload_s or 0.0, plan.warnings
        # Every field has the same flash, whatever its share of the cycle.
        duty = plan.header.flash_ns * 1e-9 * drive.field_rate_hz
        self.full_white = duty / (drive.fields * drive.exposure)

    def drive(self, time_s: float) -> Drive:
        drive = self._undimmed(time_s)
        share = min(1.0, self._rig.white(self._condition) / self.full_white)
        return replace(drive, led=drive.led * share)

    def _undimmed(self, time_s: float) -> Drive:
        drive, panel = drive_of(self.stimulus, time_s), self.stimulus.panel
        if not self._fringes:
            drive = _one_colour(drive, panel, self._condition)
        if not self.has_lc:  # so the LEDs take the place of the target's own transmittance
            passed = drive.lc.reshape(drive.fields, -1).max(axis=1)
            drive = replace(drive, led=drive.led * passed[:, None, None, None])
        return drive


def _one_colour(drive: Drive, panel: Panel, condition: Condition) -> Drive:
    """The same fused light from fields that are all alike, and so cannot part into colours."""
    if drive.filters is None:
        mean = np.einsum("fyx,fyxc->yxc", drive.lc, panel.spread(drive.led)) / drive.fields
        colour = mean.reshape(-1, 3)[mean.sum(axis=2).argmax()]
        lc = np.clip(mean @ colour / max(float(colour @ colour), 1e-12), 0, 1)
        led = np.broadcast_to(np.clip(colour, 0, 1), drive.led.shape)
        if np.abs(lc[..., None] * panel.spread(led[0]) - mean).max() <= _ALIKE * colour.max():
            return replace(drive, led=led, lc=np.broadcast_to(lc, drive.lc.shape))
    raise HardwareError(
        f"Under {condition.scheme} this stimulus has more than one colour, so the prototype cannot "
        "show it without fringes. Use a block on black, or a rating or paired comparison."
    )


class PrototypeBooth(Booth):
    """The device stores a Drive and loops it, so a moving target is sent frame by frame."""

    def __init__(self, window: Window, rig: Rig, tether: Tether, send: Send | None) -> None:
        super().__init__(window, rig)
        self._tether, self._send, self._pace = tether, send, Pace(bursts=True)

    def present(self, *shown: tuple[Condition, bool]) -> list[Interval]:
        window, study, intervals = self.window, self.study, []
        window.show()
        with ExitStack() as stack:
            stack.callback(self._tether.show, None)
            ready = [
                stack.enter_context(closing(_Frames(self.rig, self._tether, *each)))
                for each in shown
            ]
            longest_s = max(each.upload_s for each in ready)
            for number, ((condition, _), frames) in enumerate(zip(shown, ready, strict=True), 1):
                label = [pages.hint(study.words.intervals[number - 1])] if len(shown) > 1 else []
                crosses = [] if frames.has_lc else self._crosses(condition)
                before, after = (
                    ([Cross(each.right_px)] for each in crosses) if crosses else ([], [])
                )
                first, cued = (
                    frames.drive(0),
                    frames.drive(self.rig.cue_s * bool(condition.saccade_deg)),
                )
                window.show([*label, *before])
                # The upload is part of the dark, whose length must not tell the stimuli apart.
                self._wait(time.perf_counter() + study.dark_s + longest_s - frames.upload_s)
                losses = self._tether.status.statistics.reconnections
                times_s, events = [self._change(first, frames, number)], []
                until_s = times_s[0] + study.stimulus_s
                if condition.saccade_deg:
                    self._wait(times_s[0] + self.rig.cue_s - frames.upload_s * frames.has_lc)
                    if frames.has_lc:
                        self._put(cued, frames)
                    else:
                        window.show([*label, *after])
                    events.append({"kind": "cue", "time_s": self._mark(CUE_CODE)})
                skipped = self._stream(frames, times_s, until_s) if frames.moves else 0
                self._wait(until_s)
                self._change(None, frames)
                swaps_s = [round(each - times_s[0], 6) for each in times_s]
                times = {"onset_s": times_s[0], "events": events, "swap_times_s": swaps_s}
                losses = self._tether.status.statistics.reconnections - losses
                hz = self.rig.screen.refresh.hz
                intervals.append(
                    Interval(
                        hz, frames.field_rate_hz, times, False, losses, skipped, frames.warnings
                    )
                )
        return intervals

    def _stream(self, frames: _Frames, times_s: list[float], until_s: float) -> int:
        """Send each frame as it falls due, add when it arrived, and count those left out."""
        onset_s, rate_hz = times_s[0], frames.frame_rate_hz
        frame, last = 0, math.ceil((until_s - onset_s) * rate_hz) - 1
        while (frame := max(frame + 1, int((time.perf_counter() - onset_s) * rate_hz))) <= last:
            drive = frames.drive(frame / rate_hz)
            self._wait(onset_s + frame / rate_hz - frames.upload_s)
            self._put(drive, frames)
            times_s.append(time.perf_counter())
        return max(0, last + 1 - len(times_s))

    def _change(self, drive: Drive | None, frames: _Frames, code: int = 0) -> float:
        """Light the device or put it out, no faster than is safe, and say when."""
        now_s = time.perf_counter()
        self._wait(now_s + self._pace.wait_s(now_s))
        self._put(drive, frames)
        self._pace.changed(now_s := self._mark(code))
        return now_s

    def _put(self, drive: Drive | None, frames: _Frames) -> None:
        tether = self._tether
        tether.show(Delivery(drive, frames.stimulus.panel) if drive else None)
        while not tether.wait(lambda _: tether.is_up_to_date, _LOOK_EVERY_S):
            self._wait(0)

    def _mark(self, code: int) -> float:
        now_s = time.perf_counter()
        if self._send and code:
            self._send(code, now_s)
        return now_s

    def _wait(self, until_s: float) -> None:
        while self.window.event(until_s):
            pass
