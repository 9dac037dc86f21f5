"""Laying out a step of the tour: live where the monitor allows, and simulated elsewhere."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass

from fscview.compute.arrays import Size
from fscview.errors import HardwareError
from fscview.eye.movement import Saccade
from fscview.live.guard import refusal
from fscview.live.messages import Screen
from fscview.live.pane import Pane, Solved, steady
from fscview.live.plan import wanted_of
from fscview.live.schedule import Track, tracks_of
from fscview.metrics.summary import Measurement
from fscview.observer.text import AMBER, BRIGHT, DIM, PLAIN, Text
from fscview.observer.tiles import Tile, panel_for, scene_of
from fscview.study.tour import Step

_FAST_ENOUGH = 0.9
_EYES = {
    "still": "held still",
    "pursuit": "moving smoothly",
    "saccade": "during a {saccade:g}° jump",
    "head-turn": "held on the world while the head turns",
}
_LIVE_HINTS = {
    "still": "keep your eyes still",
    "pursuit": "follow it with your eyes",
    "saccade": "look at the cross each time that it jumps",
}


@dataclass(frozen=True, eq=False)
class Slide:
    """`mode` says what kind of picture it is, in the words that the visitor reads."""

    texts: list[Text]
    panes: Sequence[Pane] = ()
    mode: str = "Text"


def room_on(screen: Size) -> Size:
    """The presenter centres the pictures, so the words get a quarter above and one below."""
    return round(screen[0] * 0.96), round(screen[1] * 0.46)


def words_only(step: Step) -> Slide:
    """A page of text, or a step whose pictures are not ready yet."""
    if step.picture is not None:
        return Slide([*_frame(step), Text("Working…", 0.45, 0.55, 0.03, DIM)])
    title = Text(step.title, 0.14, 0.32, 0.07, BRIGHT, bold=True)
    return Slide([title, Text(step.caption, 0.34, 0.84, 0.042, PLAIN, (0.12, 0.88))])


def simulated(step: Step, tiles: Sequence[Tile], why: str | None) -> Slide:
    mode = "Still pictures of the fields"
    if step.view != "fields":
        eye = _EYES[step.view].format(saccade=step.saccade or Saccade.amplitude_deg)
        mode = f"Simulated eye, {eye}" + (f" ({why})" if why else "")
    labels = _labels(tiles, [tile.field_rate_hz for tile in tiles])
    texts = [*_frame(step), _badge(mode, DIM), *labels]
    return Slide(texts, [steady(tile.picture) for tile in tiles], mode)


def panes_of(step: Step, screen: Screen, opened: ExitStack) -> list[Solved]:
    panel = panel_for(step, room_on(screen.size), len(step.schemes))
    return [
        Solved(
            panel, each.recipe, opened.enter_context(scene_of(step, panel, True)), each.compensate
        )
        for each in step.schemes
    ]


def obstacle(panes: Sequence[Pane], screen: Screen) -> str | None:
    """Why these may not be live, or would not be a fair picture of their schemes."""
    if not screen.refresh.vsync:
        return "this screen has no vsync"
    if screen.refresh.doubt:
        return "this screen's rate is in doubt: see fscview doctor"
    try:
        tracks = _tracks(panes, screen)
    except HardwareError:
        return "these fields do not come to whole refreshes"
    needed_hz = max(track.wanted.field_rate_hz for track in tracks)
    if screen.refresh.hz < _FAST_ENOUGH * needed_hz:
        return f"live fields need a {needed_hz:.0f} Hz monitor"
    if refusal(tracks, screen.refresh):
        return "live fields would flicker on this monitor"
    return None


def live(step: Step, tiles: Sequence[Tile], panes: Sequence[Pane], screen: Screen) -> Slide:
    mode = f"Live fields: {_LIVE_HINTS[step.view]}"
    labels = _labels(tiles, [screen.refresh.hz / track.hold for track in _tracks(panes, screen)])
    return Slide([*_frame(step), _badge(mode, AMBER), *labels], panes, mode)


def asking(words: str) -> Text:
    return Text(words, 0.905, 0.96, 0.022, AMBER, (0.02, 0.98))


def footer(words: str) -> Text:
    return Text(words, 0.955, 0.998, 0.02, DIM, (0.02, 0.98))


def _tracks(panes: Sequence[Pane], screen: Screen) -> Sequence[Track]:
    return tracks_of([wanted_of(pane) for pane in panes], screen.refresh.hz)


def _frame(step: Step) -> list[Text]:
    return [
        Text(step.title, 0.015, 0.105, 0.055, BRIGHT, (0.03, 0.97), bold=True),
        Text(step.caption, 0.745, 0.95, 0.034, PLAIN, (0.06, 0.94)),
    ]


def _badge(mode: str, colour: str) -> Text:
    return Text(mode, 0.105, 0.165, 0.026, colour, (0.02, 0.98))


def _labels(tiles: Sequence[Tile], rates_hz: Sequence[float | None]) -> list[Text]:
    texts = []
    for index, (tile, rate_hz) in enumerate(zip(tiles, rates_hz, strict=True)):
        across = (index + 0.02) / len(tiles), (index + 0.98) / len(tiles)
        name = f"{tile.label} · {rate_hz:.0f} fields/s" if rate_hz else tile.label
        top = 0.175 if tile.costs else 0.21
        texts.append(Text(name, top, top + 0.05, 0.03, BRIGHT, across))
        if tile.costs:
            texts.append(Text(_costs(tile.costs), 0.225, 0.267, 0.024, PLAIN, across))
    return texts


def _costs(costs: Measurement) -> str:
    parts = [f"colour error {costs.mean_de00:.1f}", f"power {costs.relative_power:.0%}"]
    if costs.relative_cbu is not None:
        parts.insert(0, f"breakup {costs.relative_cbu:.0%}")
    return " · ".join(parts)
