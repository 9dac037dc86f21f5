"""What live output looks like on a monitor's glass, and how far that is from the emulated panel."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from fscview import limits
from fscview.colour.difference import delta_e00, picture_to_lab
from fscview.colour.grey_to_grey import GreyToGrey
from fscview.colour.monitor import Monitor
from fscview.colour.spaces import LUMINANCE
from fscview.compute.arrays import Floats, Picture, as_picture, as_planes
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.eye.movement import Velocity
from fscview.eye.retina import distinct_light
from fscview.live.plan import levels_of, wanted_of
from fscview.live.schedule import BLACK, Track, tracks_of
from fscview.metrics.breakup import baseline_of, cbu_against, standard_velocity
from fscview.optics.correcting import correct, into_gamut
from fscview.optics.glass import brightness_of, correction_of
from fscview.optics.replay import replay
from fscview.panel.model import Panel
from fscview.panel.timing import Timing
from fscview.safety import MIN_COLOUR_RATE_HZ, is_slow

ASSUMED_INSTANT = (
    "An instant monitor is assumed. A real one puts some of each field's light in the next; "
    "--monitor-response corrects the colour, and says how much."
)
REFRESH_RATES_HZ = (24, 2000)

# Refreshes are cut into parts, so that a fringe is a ramp: about this many in a cycle.
_PARTS_A_CYCLE, _MOST_PARTS = 12, 4
_MOST_PIXELS = 400_000
_HELD = Timing(led_duty=1.0)


@dataclass(frozen=True)
class Fidelity:
    """One scheme and picture on one monitor. Shares run from 0 to 1.

    stray_light: the share of the light that comes in a field that did not ask for it.
    live_cbu, relative_cbu: the breakup on this monitor, and on the emulated panel.
    live_de00: the mean ΔE00 between the target and what a still eye sees on the monitor.
    brightness: the share of an instant monitor's light that the correction leaves.
    """

    scheme: str
    refresh_hz: float
    response: GreyToGrey | None
    brightness: float
    stray_light: float
    live_cbu: float | None
    relative_cbu: float | None
    live_de00: float
    is_slow: bool

    @property
    def sentence(self) -> str:
        response, hz = self.response, self.refresh_hz
        said = f"On an instant {hz:.0f} Hz monitor, which is assumed, each field is held."
        if response is not None:
            said = (
                f"On a {hz:.0f} Hz monitor with {response.name}, {self.scheme} is corrected at "
                f"{self.brightness:.0%} brightness and fuses to a mean ΔE00 of "
                f"{self.live_de00:.2f}, with {self.stray_light:.0%} of its light in the "
                "wrong field."
            )
        if self.live_cbu is not None:
            said += (
                f" Its relative breakup is {self.live_cbu:.0%} there, and {self.relative_cbu:.0%} "
                "on the emulated panel."
            )
        if response and response.boosts and abs(response.refresh_ms * hz / 1000 - 1) > 0.15:
            said += f" The overdrive was measured at about {1000 / response.refresh_ms:.0f} Hz."
        if self.is_slow:
            said += (
                f" The colours would repeat at under {MIN_COLOUR_RATE_HZ:g} Hz, which is refused."
            )
        return said

    def as_json(self) -> dict[str, Any]:
        return {
            "response": self.response and self.response.name,
            **{key: getattr(self, key) for key in _FIGURES},
            "statement": self.sentence,
        }


_FIGURES = "brightness", "stray_light", "live_cbu", "relative_cbu", "live_de00"


def statement(
    drive: Drive,
    target: Picture | None,
    panel: Panel,
    hz: float,
    response: GreyToGrey | None,
    track: Track | None = None,
) -> dict[str, Any]:
    """For a run's record. With no response nothing is known, and nothing is worked out."""
    said = ASSUMED_INSTANT
    if response is not None:
        try:
            return fidelity(drive, target, panel, hz, response, track=track).as_json()
        except InputError as error:  # the run itself can still be shown and recorded
            said = f"Output is corrected for {response.name}, but was not simulated. {error}"
    return dict.fromkeys(_FIGURES) | {
        "response": response and response.name,
        "brightness": brightness_of(_monitor(response), hz),
        "statement": said,
    }


def fidelity(
    drive: Drive,
    target: Picture | None,
    panel: Panel,
    hz: float,
    response: GreyToGrey | None,
    velocity_px_per_s: Velocity | None = None,
    compensate: bool = False,
    track: Track | None = None,
) -> Fidelity:
    """`drive` is solved without compensation. With no target, its own fused light stands in.

    track: where a show has padded or dimmed it to match another.
    """
    velocity = velocity_px_per_s or standard_velocity(drive.size)
    fields = as_planes(distinct_light(drive, panel))
    # No figure looks across the motion, so a large picture can spare most of its rows.
    rows = slice(None, None, 1 if velocity[1] else -(-fields[0, 0].size // _MOST_PIXELS))
    fields = np.ascontiguousarray(fields[:, :, rows])
    fused = fields.sum(axis=0) * np.float32(drive.exposure * drive.fields / len(fields))
    baseline = baseline_of(
        as_picture(fused if target is None else as_planes(target[rows])), velocity
    )
    live = _Live(drive, fields, hz, response, track)

    still = live.light(parts=1)
    seen = as_picture(still.sum(axis=0) * np.float32(live.exposure / len(still)))
    de00 = float(delta_e00(picture_to_lab(seen), baseline.target_lab).mean(dtype=np.float64))
    stray = live.stray_share(still)
    del still

    moving = live.light(live.parts, velocity, compensate)
    back = np.round(np.multiply(velocity, live.mean_delay_s(compensate))).astype(int)
    moving = as_picture(np.roll(moving, (back[1], back[0]), (2, 3)))
    shown = live.as_drive(np.zeros((len(moving), 3, 1, 1), np.float32))
    return Fidelity(
        drive.scheme or "the Drive",
        hz,
        response,
        brightness_of(live.monitor, hz),
        stray,
        cbu_against(baseline, *shown, moving, compensated=True),
        cbu_against(baseline, drive, panel, as_picture(fields)),
        de00,
        is_slow(hz, live.track.refreshes_per_cycle) and len(set(live.sequence)) > 1,
    )


def on_monitor(
    drive: Drive,
    panel: Panel,
    hz: float,
    response: GreyToGrey | None,
    velocity_px_per_s: Velocity = (0.0, 0.0),
    compensate: bool = False,
) -> tuple[Drive, Panel]:
    """Live output as a Drive on a Panel, for any eye. Its white is 1.

    The velocity is the picture's, and `drive` is solved without compensation.
    """
    live = _Live(drive, as_planes(distinct_light(drive, panel)), hz, response)
    shown, glass = live.as_drive(live.light(live.parts, velocity_px_per_s, compensate))
    return shown, replace(glass, field_of_view_deg=panel.field_of_view_deg)


class _Live:
    """A Drive's distinct fields, as planes, on their way through a monitor."""

    def __init__(
        self,
        drive: Drive,
        fields: Floats,
        hz: float,
        response: GreyToGrey | None,
        track: Track | None = None,
    ) -> None:
        low, high = REFRESH_RATES_HZ
        if not low <= hz <= high:
            raise InputError(f"The monitor's rate must be {low} to {high} Hz, not {hz:g}.")
        self.drive, self.hz, self.monitor = drive, hz, _monitor(response)
        self.track = track = track or tracks_of([wanted_of(drive)], hz)[0]
        per_frame, frames = track.refreshes_per_frame, drive.fields // drive.fields_per_frame
        if per_frame * frames > limits.MAX_FIELDS:
            raise InputError(
                f"A cycle would last {per_frame * frames} refreshes at {hz:g} Hz, and at most "
                f"{limits.MAX_FIELDS} can be simulated. Raise the field rate."
            )
        shown = (track.field_at(refresh) for refresh in range(per_frame * frames))
        self.sequence = [field if field == BLACK else field % len(fields) for field in shown]
        self.frames = np.reshape(self.sequence, (frames, per_frame)).tolist()
        self.parts = (
            min(max(_PARTS_A_CYCLE // len(self.sequence), 1), _MOST_PARTS) if response else 1
        )
        levels = np.array(levels_of(drive, track.level)[: len(fields)], np.float32)
        into_gamut(fields := fields.copy())
        self.wanted = np.minimum(fields * levels[:, None, None, None], 1)
        self.commands = self.wanted
        if correction := correction_of(self.monitor, hz, self.sequence, levels.tolist()):
            correct(as_picture(fields), correction)
            self.commands = np.minimum(fields * levels[:, None, None, None], 1, out=fields)
        white = (
            brightness_of(self.monitor, hz)
            * levels[0]
            * self.sequence.count(0)
            / len(self.sequence)
        )
        self.exposure = drive.exposure * drive.fields / len(fields) / float(white)

    def light(
        self, parts: int, velocity: Velocity = (0.0, 0.0), compensate: bool = False
    ) -> Floats:
        """In each part of each refresh, where that refresh's frame is."""
        commands, frames = self.commands, self.frames
        if compensate and any(velocity):
            leads = np.outer(self._begins_s(), velocity).round().astype(int)
            rolled = zip(self.sequence, leads, strict=True)
            commands = np.stack([np.roll(commands[f], (y, x), (1, 2)) for f, (x, y) in rolled])
            own = [field if field == BLACK else at for at, field in enumerate(self.sequence)]
            frames = np.reshape(own, (len(frames), -1)).tolist()
        if self.monitor.response is None:
            return _in_turn(commands, np.ravel(frames).tolist())
        right, down = (round(speed * len(frames[0]) / self.hz) for speed in velocity)
        return replay(commands, frames, self.monitor, self.hz, parts, (right, down))

    def as_drive(self, light: Floats) -> tuple[Drive, Panel]:
        count = len(light)
        drive = Drive(
            np.ones((count, 1, 1, 3)),
            as_picture(light.clip(0, 1, out=light)),
            fields_per_frame=count // len(self.frames),
            exposure=self.exposure / count,
            field_rate_hz=self.hz * count / len(self.sequence),
            scheme=self.drive.scheme,
        )
        return drive, Panel(drive.size, (1, 1), name=f"a {self.hz:g} Hz monitor", timing=_HELD)

    def stray_share(self, still: Floats) -> float:
        """`still` has one part a refresh. Each field's refreshes are taken together."""
        sequence, stray = np.array(self.sequence), 0.0
        for field in set(self.sequence) if self.monitor.response else ():
            over = still[sequence == field].sum(axis=0)
            if field != BLACK:
                share = self.sequence.count(field) * brightness_of(self.monitor, self.hz)
                over -= np.float32(share) * self.wanted[field]
            stray += float(over.clip(0).sum(dtype=np.float64))
        return stray and stray / float(still.sum(dtype=np.float64))

    def mean_delay_s(self, compensate: bool) -> float:
        """From the middle of a frame's first part to the middle of its luminance, however late."""
        few = np.ascontiguousarray(self.commands[:, :, ::4, ::4])
        begins_s = self._begins_s().reshape(len(self.frames), -1)
        parts, moments, total = self.parts, 0.0, 0.0
        for frame, leads_s in zip(self.frames, begins_s * compensate, strict=True):
            if (response := self.monitor.response) is None:
                light = _in_turn(few, frame)
            else:
                after = [BLACK] * min(round(2.5 * response.slowest_ms[1] * self.hz / 1000) + 1, 60)
                light = replay(few, [frame + after], self.monitor, self.hz, parts, repeating=False)
            luminance = light.mean(axis=(2, 3)) @ LUMINANCE
            sent = _in_turn(few, frame).mean(axis=(2, 3)) @ LUMINANCE
            lead_s = leads_s @ sent / max(sent.sum(), 1e-12)
            moments += luminance @ (np.arange(len(light)) / (parts * self.hz) - lead_s)
            total += luminance.sum()
        return float(total and moments / total)

    def _begins_s(self) -> Floats:
        """For each refresh: when its field began, from the start of the frame."""
        begins: list[int] = []
        for refresh in range(len(self.sequence)):
            within = refresh % len(self.frames[0])
            is_held = within and self.track.field_at(refresh) == self.track.field_at(refresh - 1)
            begins.append(begins[-1] if is_held else within)
        return np.array(begins) / self.hz


def _in_turn(commands: Floats, fields: list[int]) -> Floats:
    return np.stack([commands[field] * np.float32(field != BLACK) for field in fields])


@lru_cache(maxsize=2)
def _monitor(response: GreyToGrey | None) -> Monitor:
    """The same one each time, since its tables are kept by its identity."""
    return Monitor(response=response)
