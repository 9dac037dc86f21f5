"""What was published of the panels: their timing, light spread, gamut and power."""

from dataclasses import replace

import numpy as np

from fscview import Panel, load_panel, load_picture, solve
from fscview.metrics.fidelity import de00_map
from fscview.metrics.panel_figures import contrast_ratio, gamut_share_of_ntsc
from fscview.metrics.power import watts
from fscview.optics.light import fused
from fscview.panel.lsf import Gaussian, SuperGaussian
from fscview.panel.lsf_report import lsf_report
from fscview.panel.model import budget_of
from fscview.panel.timing import LiquidCrystal, Timing
from fscview.schemes.recipe import Recipe


def rows(data):
    yield from _timing_rows()
    yield from _spread_rows()
    yield from _television_rows(data)


def _red_on(panel):
    red = np.tile(np.float32([1, 0, 0]), (*panel.size[::-1], 1))
    seen = fused(solve(red, panel, field_rate_hz=180), panel)
    return seen, de00_map(seen, red)


def _timing_rows():
    timing = Timing(line_us=5, lc_ms=1, led_ms=0.6)
    cases = (240, 240), (768, 240), (160, 300), (768, 300)
    slacks = ", ".join(f"{timing.budget(*case).slack_ms:+.2f}" for case in cases)
    what = "Slack in ms: 240 and 768 rows at 240 Hz, 160 and 768 at 300 Hz"
    yield what, "+1.37, -1.27, +0.93, -2.11", slacks, ""
    budget = budget_of(load_panel("ocb-5.6"), 240)
    parts = budget.scan_ms, budget.lc_ms, budget.led_ms, budget.black_ms
    ours = ", ".join(f"{part:.3g}" for part in parts) + " (the preset's inputs)"
    yield "`ocb-5.6` scan, LC, flash and black frame, in ms", "1.24, 1, 0.65, 1.27", ours, ""
    mva = load_panel("mva-46")
    slow, fast = (gamut_share_of_ntsc(mva, Recipe(field_rate_hz=hz)) for hz in (120, 240))
    ours = f"{slow:.0%} to {fast:.0%} of NTSC"
    yield "Gamut of `mva-46` from 120 to 240 Hz", "Shrinks", ours, ""

    flash = Timing(line_us=1e6 / 180 / 480 * 0.8, lc_ms=2, led_ms=1)
    panel = Panel((1, 480), (1, 1), liquid_crystal=LiquidCrystal(2, 2))
    early, late = (_red_on(replace(panel, timing=replace(flash, flash_row=r)))[0] for r in (0, 1))
    ours = f"{early[-1, 0, 1]:.0%} of the green passes; {late[0, 0, 2]:.0%} of the blue"
    published = "The last rows show the field before; the first rows the next"
    yield "Flat red under an early global flash; a late one", published, ours, ""

    timing = Timing(line_us=1e6 / 180 / 480, led_duty=0.5, blocks=10)
    panel = replace(panel, zones=(1, 10), timing=timing)
    narrow, wide = (_red_on(replace(panel, lsf=Gaussian(s)))[1].mean() for s in (0.3, 2))
    what = "Flat red on the scanning backlight (2 ms LC, 180 Hz), spreads of 0.3 and 2 pitches"
    yield what, "The tint grows with the spread", f"{narrow:.1f} and {wide:.1f} ΔE00", ""


def _spread_rows():
    panel = load_panel("dual-lcd")
    ours = lsf_report(panel)
    rival = lsf_report(replace(panel, lsf=SuperGaussian((1, 1), (2, 2), 0.635)))
    yield (
        "Uniformity, super-Gaussian, compensated",
        "98.2%",
        f"{ours.compensated_uniformity:.1%}",
        "None is known.",
    )
    cause = f"None is known. Before compensation it is {rival.uniformity:.1%}."
    yield "Uniformity, Gaussian, compensated", "60%", f"{rival.compensated_uniformity:.1%}", cause
    unpublished = "The light guide's measured spread is not available."
    what = "The light guide's uniformity, and its correlation with the design"
    yield what, "93.1%, 96.7%", "Not computed", unpublished
    line = np.minimum(panel.spread(np.ones((5, 8, 3)))[450, 540:900, 0], 0.95)
    ripple = np.ptp(line) / (line.max() + line.min())
    cause = (
        "The formula dips beside each seam, and ours includes the corners, where two dips meet. "
        f"Along a line through the zones' centres it is ±{ripple:.1%}."
    )
    what = "Ripple of the super-Gaussian, compensated"
    yield what, "Invisible under 2%", f"±{ours.compensated_ripple:.1%}", cause
    gain = f"{ours.local_contrast / rival.local_contrast:.1f} times"
    cause = "None is known. The definitions may differ: ours is of the backlight alone."
    yield "Local contrast, super-Gaussian over Gaussian", "1.9 to 4.2 times", gain, cause


def _television_rows(data):
    panel = load_panel("ocb-32", size=(384, 256), zones=(24, 12))
    gamut = gamut_share_of_ntsc(load_panel("ocb-32"), Recipe())
    perfect = replace(panel.colour, black_xyz=np.zeros((3, 3)))
    alone = gamut_share_of_ntsc(Panel((4, 4), (1, 1), colour=perfect), Recipe())
    cause = (
        f"Leakage and slow LC. Without them it is {alone:.0%}, to which the primaries were fitted."
    )
    yield "Gamut of `ocb-32`, of NTSC", "114%", f"{gamut:.0%}", cause
    inputs = []
    for name, scheme in (("ocb-32", "rgb"), ("hdr-37", "colour-filter")):
        each = load_panel(name, size=(48, 24))
        inputs.append(watts(solve(np.ones((24, 48, 3), np.float32), each, scheme), each))
    ours = "{:.0f} W and {:.0f} W (the presets' inputs)".format(*inputs)
    yield "`ocb-32` and `hdr-37` with all LEDs on", "68 W and 190 W", ours, ""
    found = {}
    for path in sorted((data / "kodak").glob("*.png")):
        target = load_picture(path)[::2, ::2]
        each = replace(panel, size=target.shape[1::-1])
        for rule in ("max", "average"):
            drive = solve(target, each, "stencil-240", dimming=rule)
            found.setdefault(rule, []).append(
                (watts(drive, each), contrast_ratio(fused(drive, each)))
            )
    usual, dimmer = (np.median(found[rule], axis=0) for rule in ("max", "average"))
    what = "`stencil-240` on `ocb-32` at 24x12 zones, median of the photographs"
    cause = (
        f"It depends on the dimming rule and the pictures: under `average` it is {dimmer[0]:.0f} W."
    )
    yield f"{what}: power", "28 to 35 W", f"{usual[0]:.0f} W", cause
    block = load_picture("pattern:block", panel)
    dimmed, lit = (
        contrast_ratio(fused(solve(block, panel, s), panel)) for s in ("stencil-240", "rgb")
    )
    ratio = f"{dimmed:,.0f}:1" if dimmed else "a perfect black"
    cause = (
        "Ours is the brightest pixel over the darkest, so the picture limits it. A white block on "
        f"black gives {ratio}, and {lit:.0f}:1 with all LEDs on, which is the preset's input."
    )
    yield f"{what}: contrast", "6,544:1 to 26,335:1", f"{usual[1]:,.0f}:1", cause
