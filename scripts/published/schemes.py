"""What was published of the schemes."""

from dataclasses import replace

import numpy as np
from photographs import mean, measured

from fscview import Panel, measure, solve
from fscview.colour.difference import picture_to_lab
from fscview.eye.movement import Pursuit
from fscview.eye.retina import retinal_image
from fscview.panel.model import spread_of
from fscview.stimuli.patterns import block_on_black

STRIP = Panel.ideal((480, 1), (1, 1))
BLOCK = block_on_black(STRIP.size, (120, 1))
SPEED = 3600


def rows(data):
    yield from _exact()
    yield from _pursued()
    for what, published, figure, scheme, settings in [
        ("Breakup of `rgb` at 360 Hz", 0.766, "relative_cbu", "rgb", {"field_rate_hz": 360}),
        ("Breakup of `rgb` at 540 Hz", 0.598, "relative_cbu", "rgb", {"field_rate_hz": 540}),
        ("Breakup of `stencil-240`", 0.472, "relative_cbu", "stencil-240", {}),
        ("Breakup of `two-field`¹", 0.89, "relative_cbu", "two-field", {"field_rate_hz": 180}),
        ("Breakup of `stencil-lpd`¹", 0.64, "relative_cbu", "stencil-lpd", {"field_rate_hz": 180}),
        ("PDR of `two-field`", 0.41, "pdr", "two-field", {}),
        ("PDR of `stencil-lpd`", 0.214, "pdr", "stencil-lpd", {}),
    ]:
        each = measured(data, scheme, **settings)[figure]
        cause = _by_picture(published, each)
        if scheme == "two-field":
            literal = mean(data, figure, _flowchart_at_180_hz)
            cause = f"In part, how the blue is fitted: the flowchart's way gives {literal:.0%}.² "
            cause += "No cause is known for the rest."
        yield what, f"{100 * published:g}%", f"{each.mean():.1%}", cause
    errors = (mean(data, each, "two-field", (80, 45)) for each in ("mean_de00", "mean_s_de00"))
    yield "ΔE00 and S-ΔE00 of `two-field` at 80x45", "Under 3, under 1", _listed(errors, ".2f"), ""
    yield from _zones(data)


def _exact():
    pixel = Panel.ideal((1, 1), (1, 1))
    for codes, published in (((186, 70, 73), "116, 0, 3, 70"), ((88, 160, 87), "1, 73, 0, 87")):
        lc = 255 * solve(np.divide([[codes]], 255), pixel, "rgbw-min").lc.ravel()
        yield f"`rgbw-min` of {codes}, with a gamma of 1", published, _listed(lc, ".0f"), ""
    colours = np.random.default_rng(0).random((1, 480, 3))
    colours[0, 0] = 1
    filtered, two, filterless = (
        measure(solve(colours, STRIP, scheme), colours, STRIP)
        for scheme in ("colour-filter", "2f2cf", "rgb")
    )
    gains = (filtered.relative_power / each.relative_power for each in (two, filterless))
    yield (
        "Throughput of `2f2cf` and `rgb`, over a colour filter's",
        "150%, 300%",
        _listed(gains),
        "",
    )
    yield "Colour of `2f2cf`", "Exact", f"ΔE00 {two.mean_de00:.2f}", ""


def _pursued():
    def fringe(scheme, eye=1, **settings):
        """How many pixels of a white block's image are coloured."""
        drive = solve(BLOCK, STRIP, scheme, **settings)
        lab = picture_to_lab(retinal_image(drive, STRIP, Pursuit((eye * SPEED, 0))))
        return np.count_nonzero(np.hypot(lab[..., 1], lab[..., 2]) > 1)

    ours = f"{fringe('cfa4')} and {fringe('cfa5')} px of fringe; `rgb` has {fringe('rgb')}"
    yield "A pursued white block under `cfa4` and `cfa5`", "Blur, and no colour", ours, ""
    along, against = (fringe("rgb", eye, compensate_px_per_s=(SPEED, 0)) for eye in (1, -1))
    yield (
        "Motion compensation, for an eye that follows and one that goes the other way",
        "No fringe; more than without it",
        f"{along} px; {against} px, from {fringe('rgb', -1)}",
        "",
    )


def _zones(data):
    for scheme, published, figure, name, counts in [
        ("stencil-240", "24x12 to 24x24", "relative_cbu", "Breakup", [(12, 6), (24, 24), (48, 48)]),
        ("two-field", "80x45", "mean_s_de00", "S-ΔE00", [(64, 36), (80, 45), (160, 90)]),
        ("stencil-lpd", "64x36", "mean_de00", "ΔE00", [(32, 18), (64, 36), (128, 72)]),
    ]:
        style = ".0%" if name == "Breakup" else ".2f"
        ours = (f"{mean(data, figure, scheme, (x, y)):{style}} at {x}x{y}" for x, y in counts)
        cause = "None is known. Ours goes on improving, and puts no price on a zone."
        yield f"Best number of zones for `{scheme}`", published, f"{name} {', '.join(ours)}", cause


def _by_picture(published, each):
    enough = each.min() <= published <= each.max()
    verdict = "The pictures are enough to explain it" if enough else "None is known"
    return f"{verdict}: ours run from {each.min():.0%} to {each.max():.0%}."


def _flowchart_at_180_hz(target, panel):
    """`two-field` read literally: all the blue is fitted to field 1, and the rest to field 2."""
    drive, spread = solve(target, panel, "two-field", field_rate_hz=180), spread_of(panel)
    down, across = spread.down.matrix(), spread.across.matrix()
    led, owed = drive.led.copy(), target[..., 2]
    for field, lc in enumerate(drive.lc):
        blue, step = np.zeros_like(led[0, ..., 2]), 1 / (down.T @ lc**2 @ across + 1e-9)
        for _ in range(60):
            left = owed - lc * (down @ blue @ across.T)
            blue = np.clip(blue + step * (down.T @ (lc * left) @ across), 0, 1)
        led[field, ..., 2], owed = blue, owed - lc * (down @ blue @ across.T)
    return replace(drive, led=led)


def _listed(values, style=".0%"):
    return ", ".join(format(value, style) for value in values)
