"""The words that go with the pictures, on the screen and on a sheet."""

from dataclasses import dataclass

from fscview.workbench.model.events import Facts
from fscview.workbench.model.state import Workspace
from fscview.workbench.model.units import panel_width


@dataclass(frozen=True)
class Metric:
    key: str
    heading: str
    pattern: str
    meaning: str

    def text(self, figures: dict[str, float | None]) -> str:
        value = figures.get(self.key)
        return "–" if value is None else self.pattern.format(value)


METRICS = (
    Metric(
        "relative_cbu",
        "Breakup",
        "{:.0%}",
        "Colour error of a pursuing eye, over that of rgb at 180 Hz. It is always scored at "
        "1/32 of the width in 1/60 s, as `fscview measure` does.",
    ),
    Metric(
        "rating",
        "Rating",
        "{:.1f}",
        "What people would say of the breakup at this speed, from 1 (none seen) to 5. Point at a "
        "rating for its error and its limits.",
    ),
    Metric("mean_de00", "ΔE00", "{:.2f}", "Mean colour error that a still eye sees."),
    Metric("pdr", "Distorted", "{:.1%}", "The share of pixels whose ΔE00 is above 3 (PDR)."),
    Metric("mean_s_de00", "S-ΔE00", "{:.2f}", "ΔE00 after the eye's blur at the viewing distance."),
    Metric("relative_power", "Power", "{:.0%}", "LED drive over rgb's, at equal brightness."),
    Metric(
        "local_flicker",
        "Flicker",
        "{:.0%}",
        "Local flicker: luminance modulation at the rate that the colours repeat, in 4×4 blocks.",
    ),
    Metric(
        "flicker_visibility",
        "Visibility",
        "{:.1f}",
        "Of the flicker: its modulation times the eye's sensitivity. 1 is just seen.",
    ),
)


def pane_title(facts: Facts) -> str:
    return f"{facts.scheme} · {facts.field_rate_hz:.4g} Hz · {facts.panel}"


def caption(workspace: Workspace, facts: Facts) -> str:
    """What the view shows. `facts` are the selected pane's."""
    viewing = workspace.viewing
    if workspace.view != "eye":
        return _CAPTIONS[workspace.view]
    if viewing.eye == "saccade":
        return f"What an eye sees as it jumps {viewing.saccade_deg:g}° across the still picture."
    speed = viewing.speed_widths_per_s * panel_width(facts, viewing.speed_unit)
    pace = f"{speed:.{0 if speed >= 100 else 1}f} {viewing.speed_unit}"
    if viewing.eye == "head-turn":
        lock = viewing.locked or "world"
        return f"What an eye sees of a {lock}-locked picture, as the head turns at {pace}."
    if viewing.eye == "camera":
        return f"A camera that follows the picture at {pace}, for {viewing.exposure_ms:.3g} ms."
    gain = "" if viewing.gain == 1 else f", with a gain of {viewing.gain:g}"
    return f"What an eye sees as it follows the picture at {pace}{gain}."


_CAPTIONS = {
    "still": "What a still eye sees: the fields land together.",
    "error": "The colour error (ΔE00) between the picture and what a still eye sees.",
    "strip": "In each field, the LEDs spread into a backlight, and the LC passes part of it.",
    "field": "One field at a time.",
    "picture": "The picture that the panel is asked to show.",
}
