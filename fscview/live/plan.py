"""How a screen will show some panes: timing, levels and forms. No built-in scheme is solved."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fscview.drive import Drive, colour_period, first_fields
from fscview.errors import FlickerRefused, InputError
from fscview.live.forms.codes import Codes
from fscview.live.forms.form import Form
from fscview.live.forms.lc import Lc
from fscview.live.forms.picture import ChangingPicture, ScrolledPicture
from fscview.live.guard import misfit, refusal
from fscview.live.messages import Screen, Style
from fscview.live.pane import Looped, Pane, Solved
from fscview.live.schedule import Track, Wanted, tracks_of, white_share
from fscview.optics.glass import Correction, correction_of
from fscview.schemes.outline import Outline
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver

_SOFTWARE = re.compile(r"llvmpipe|softpipe|swrast|swiftshader|software|basic render", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Plan:
    """One pane on one screen.

    levels: multiply each field's light.
    correction: for a monitor whose glass is slow.
    changes: there are frames to solve after the first.
    slides: there are none, since the presenter moves the first frame's fields along.
    recipe: the pane's, with a scroll's compensation. None for a Drive that is already solved.
    pace: for compensation, a field's time on the monitor over its time on the panel. Or else 0.
    """

    pane: Pane
    track: Track
    frame_s: float
    form: Form
    levels: tuple[float, ...]
    correction: Correction | None
    changes: bool = False
    slides: bool = False
    recipe: Recipe | None = None
    pace: float = 0.0

    def draws_like(self, other: Plan) -> bool:
        """Whether a steered plan's frames can carry on from this one's."""
        return (self.recipe, self.pace, self.form.name) == (
            other.recipe,
            other.pace,
            other.form.name,
        )


def plan_show(
    choices: Sequence[Sequence[Pane]],
    screen: Screen,
    style: Style,
    pad: bool = False,
    white: float | None = None,
    start_s: float = 0.0,
) -> list[list[Plan]]:
    """For each list of panes that may be on the screen together. All are matched in luminance.

    It raises the flicker guard's refusal. `pad` and `white` are those of `Presenter.ready`.
    """
    refresh = screen.refresh
    if contradiction := refresh.contradiction:
        raise FlickerRefused(f"{contradiction} Check the monitor's mode, or leave it out.")
    panes = [pane for each in choices for pane in each]
    tracks = _tracks(panes, refresh.hz, pad)
    if reason := misfit(tracks, refresh):
        raise InputError(reason)
    if not style.accept_flicker and (reason := refusal(tracks, refresh, screen.count)):
        raise FlickerRefused(reason)
    dim = min(1.0, white / white_share(tracks)) if white is not None else 1.0
    dimmed = (replace(track, level=track.level * dim) for track in tracks)
    return [
        [plan_pane(pane, next(dimmed), screen, style, start_s) for pane in each] for each in choices
    ]


def plan_pane(pane: Pane, track: Track, screen: Screen, style: Style, start_s: float = 0.0) -> Plan:
    hz = screen.refresh.exact_hz
    frame_s = track.refreshes_per_frame / hz

    def corrected(levels: tuple[float, ...]) -> Correction | None:
        monitor = style.monitor if style.view == "light" else None
        return correction_of(monitor, hz, track.sequence_of(len(levels)), levels)

    if isinstance(pane, Looped):
        levels = levels_of(distinct_fields(pane.drive), track.level)
        return Plan(pane, track, frame_s, Lc(), levels, corrected(levels))
    scene, recipe, pace = pane.scene, pane.recipe, 0.0
    changes = not scene.is_still or scene.motion.settled_s > start_s
    right, down = scene.motion.velocity_px_per_s
    if pane.compensate and not pane.fused and changes and (right or down or scene.is_video):
        # The solver spaces fields at the panel's rate. They must be where the monitor's are.
        pace = track.wanted.field_rate_hz * track.hold / hz
        if scene.only_scrolls:
            recipe, pace = replace(recipe, compensate_px_per_s=(right * pace, down * pace)), 0.0
    solver = Solver(pane.panel, recipe)
    outline = _outline(solver, pane, compensated=bool(pace))
    levels = (track.level,) if pane.fused else levels_of(outline, track.level)
    slides = scene.only_scrolls and solver.slides(vertically=bool(down))
    correction = corrected(levels)
    form: Form = Lc()
    # With the view "lc", a real panel gets the very codes of the Drive.
    if changes and not slides and style.view != "lc":
        if _SOFTWARE.search(screen.renderer):
            is_srgb = style.monitor is None or style.monitor.is_srgb
            if style.view == "light" and is_srgb and not style.mark_gamut:
                form = Codes(levels, correction)
        elif not (pane.fused or pace or scene.is_video) and (rule := solver.lc_rule):
            if scene.only_scrolls:
                form = ScrolledPicture(rule)
            elif scene.target:
                form = ChangingPicture(rule)
    changes = changes and not slides
    return Plan(pane, track, frame_s, form, levels, correction, changes, slides, recipe, pace)


def wanted_of(shown: Pane | Drive) -> Wanted:
    """What its fields ask of a monitor."""
    if isinstance(shown, Solved):
        outline = _outline(Solver(shown.panel, shown.recipe), shown)
        cycle = outline.cycle
        counts = cycle.period, cycle.period * cycle.repeats, cycle.fields_per_frame
        shares = tuple(cycle.field_shares or ()) or None
        return Wanted(outline.name, outline.field_rate_hz, *counts, outline.brightness, shares)
    whole = shown.drive if isinstance(shown, Looped) else shown
    drive, shares = distinct_fields(whole), tuple(whole.field_shares or ()) or None
    brightness = min(drive.field_shares or [1 / drive.fields]) / drive.exposure
    counts = drive.fields, whole.fields, whole.fields_per_frame
    return Wanted(drive.scheme or "The Drive", drive.field_rate_hz, *counts, brightness, shares)


def distinct_fields(drive: Drive) -> Drive:
    period = colour_period(drive)
    return replace(first_fields(drive, period), exposure=drive.exposure * drive.fields / period)


def levels_of(drive: Drive | Outline, level: float) -> tuple[float, ...]:
    """A monitor is lit for as long as it holds a field, so a longer field must be dimmer."""
    shares = drive.field_shares or (1,) * drive.fields
    return tuple(level * min(shares) / share for share in shares)


def _outline(solver: Solver, pane: Solved, compensated: bool = False) -> Outline:
    return solver.outline(None if solver.scheme.built_in else pane.picture(), compensated)


def _tracks(panes: Sequence[Pane], hz: float, pad: bool) -> list[Track]:
    """A fused pane has one steady field for as long as its scheme's frame would last."""
    tracks = list(tracks_of([wanted_of(pane) for pane in panes], hz, pad))
    fused = [isinstance(pane, Solved) and pane.fused for pane in panes]
    white = 1.0 if all(fused) else white_share(tracks)
    for at, track in enumerate(tracks):
        if fused[at]:
            hold = track.refreshes_per_frame
            tracks[at] = Track(Wanted(track.wanted.name, hz / hold, 1, 1, 1), hold, 1, white)
    return tracks
