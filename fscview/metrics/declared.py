"""The metrics, each declared once. This loads no NumPy.

Every table, plot, tip and `--require` takes a metric's name and format from here. A key is public,
so it can never change.
"""

from dataclasses import dataclass, replace
from typing import Any

Row = dict[str, Any]
"""What was measured and its figures, by key, as `measure --json` gives it."""


@dataclass(frozen=True)
class Metric:
    """`label` heads a column. `format` is a format specification, such as ".2f".

    needs: what it takes for the figure to have a value.
    """

    key: str
    label: str
    format: str
    hint: str
    unit: str = ""
    needs: str = ""

    @property
    def is_share(self) -> bool:
        """A share is stored from 0 to 1, and shown in per cent."""
        return self.format.endswith("%")

    @property
    def axis(self) -> str:
        unit = "%" if self.is_share else self.unit
        return f"{self.label} ({unit})" if unit else self.label

    def text(self, value: float | None) -> str:
        return "–" if value is None else f"{value:{self.format}}"


_ROWS: tuple[tuple[str, ...], ...] = (
    ("mean_de00", "ΔE00", ".2f", "Mean CIEDE2000 between the target and what a still eye sees."),
    ("mean_s_de00", "S-ΔE00", ".2f", "Mean ΔE00 after the eye's blur at the viewing distance."),
    ("pdr", "PDR", ".1%", "Pixel distortion ratio: the share of pixels above 3 ΔE00."),
    (
        "worst_de00",
        "Worst ΔE00",
        ".1f",
        "The highest mean ΔE00 in any square 1/64 of the width across, in any frame.",
    ),
    (
        "halo",
        "Halo",
        "z.3%",
        "The light on black near something bright, less that on black far from it, over white.",
    ),
    (
        "worst_shimmer",
        "Shimmer",
        ".1f",
        "The largest change of the error from frame to frame, along the motion, in such a square.",
    ),
    (
        "relative_cbu",
        "CBU",
        ".0%",
        "Colour breakup: a pursuing eye's mean ΔE*ab, over rgb's at 180 Hz on the ideal panel.",
    ),
    ("saccade_cbu", "Saccade CBU", ".0%", "Colour breakup under a saccade, over that of rgb."),
    ("relative_power", "Power", ".0%", "LED drive over that of rgb, at equal brightness."),
    ("watts", "Watts", ".1f", "The backlight's draw, where the panel gives it."),
    ("watts_red", "Red", ".1f", "The red LEDs' part of that draw.", "W"),
    ("watts_green", "Green", ".1f", "The green LEDs' part.", "W"),
    ("watts_blue", "Blue", ".1f", "The blue LEDs' part.", "W"),
    (
        "flicker",
        "Flicker",
        ".0%",
        "The amplitude of the whole screen's luminance as the colours repeat, over its mean.",
    ),
    ("flicker_hz", "Colour rate", ".4g", "How often the colours repeat.", "Hz"),
    (
        "local_flicker",
        "Local flicker",
        ".0%",
        "Flicker in 4×4 blocks, so that opposite phases far apart do not cancel.",
    ),
    (
        "flicker_visibility",
        "Visibility",
        ".1f",
        "Local flicker times the eye's sensitivity. 1 is just seen.",
    ),
    ("contrast_ratio", "Contrast", ",.0f", "The picture's brightest pixel over its darkest."),
    ("native_contrast_ratio", "LC contrast", ",.0f", "Open over closed LC, with every LED on."),
    ("gamut_ntsc", "NTSC", ".0%", "The xy area of full-screen red, green and blue, over NTSC's."),
    ("breakup_angle_deg", "Breakup angle", ".2f", "The angle of one field's fringe.", "°"),
    ("slack_ms", "Slack", "+.2f", "What is left of the shortest field's time budget.", "ms"),
    ("rcs", "RCS", ".2f", "Relative contrast sensitivity to a pursued block's fringes."),
    ("fringe_de00", "Fringe ΔE00", ".1f", "The mean ΔE00 of those fringes against black."),
    ("live_cbu", "Live CBU", ".0%", "The colour breakup that live output gives on the monitor."),
    ("live_de00", "Live ΔE00", ".2f", "The mean ΔE00 of that monitor's fused light."),
    ("stray_light", "Stray light", ".0%", "The share of the monitor's light in the wrong field."),
    ("rating", "Rating", ".1f", "What people would say of the breakup, from 1 (none seen) to 5."),
    (
        "phantom_array_visibility",
        "Phantom array",
        ".1f",
        "How visibly the luminance breaks into a row of images in a saccade. 1 is just seen.",
    ),
)
PLACED = ("worst_de00", "halo", "worst_shimmer")
"""Those that also have a place."""
_NEEDS = {
    "worst_shimmer": "It needs motion: a video, a target, or --speed.",
    "halo": "It needs black both near something bright and over two pitches from it.",
    "saccade_cbu": "It needs --saccade.",
    "watts": "It needs the panel's all_on_watts or led_watts.",
    **dict.fromkeys(["rcs", "fringe_de00"], "It needs --rcs."),
    **dict.fromkeys(["live_cbu", "live_de00", "stray_light"], "It needs --live-hz."),
    **dict.fromkeys(["rating", "phantom_array_visibility"], "`fscview predict` gives it."),
}
METRICS = {row[0]: replace(Metric(*row), needs=_NEEDS.get(row[0], "")) for row in _ROWS}
