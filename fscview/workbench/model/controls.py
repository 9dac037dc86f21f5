"""The table of controls: what each is called, what it does, and when it applies."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from fscview.panel.keys import KEYS, Key, applies
from fscview.schemes.declaration import Setting
from fscview.schemes.settings import SETTINGS, TIMING_SETTINGS
from fscview.stimuli.paths import PATHS
from fscview.workbench.model.events import Facts
from fscview.workbench.model.state import FOLLOWING, SET, Workspace

Applies = Callable[[Workspace, Facts], bool]


@dataclass(frozen=True)
class Control:
    """`name` is that of the setting in `state`.

    slider: the span that is worth dragging over. More can be typed.
    scale: from the setting to the number shown.
    choices: values and their labels. For a pair, they are suggestions.
    unset: what it shows where no value is in force.
    """

    name: str
    kind: Literal["number", "speed", "choice", "switch", "text", "pair", "panel", "file"]
    label: str
    hint: str
    _: KW_ONLY
    applies: Applies = lambda workspace, facts: True
    slider: tuple[float, float] = (0, 1)
    step: float = 1
    unit: str = ""
    scale: float = 1
    choices: tuple[tuple[str, str], ...] = ()
    suffixes: tuple[str, ...] = ()
    unset: str = "Not given"


def _of_scheme(setting: str) -> Applies:
    return lambda workspace, facts: setting in facts.settings


def _of_backlight(setting: str, *names: str) -> Applies:
    """A value that has been set still shapes the panel under any scheme, so it stays in view."""
    return lambda workspace, facts: (
        setting in facts.settings
        or ("size" in facts.settings and any(workspace.setting(name) for name in names))
    )


def _of_eye(*eyes: str) -> Applies:
    return lambda workspace, facts: workspace.viewing.eye in eyes


def _plain(*values: str) -> tuple[tuple[str, str], ...]:
    return tuple((value, value) for value in values)


def _control_of(name: str, setting: Setting) -> Control:
    return Control(
        name,
        "text" if setting.kind == "numbers" else setting.kind,
        setting.label,
        setting.hint,
        applies=lambda w, facts: name in facts.settings and not w.setup.is_idle(name),
        slider=setting.slider or setting.span,
        step=setting.step,
        unit=setting.unit,
        choices=_plain(*setting.choices),
    )


def _control_of_key(name: str, key: Key) -> Control:
    return Control(
        SET + name,
        key.kind if key.kind in ("choice", "switch", "file") else "text",
        f"{key.label} ({key.unit})" if key.unit else key.label,
        key.hint,
        applies=lambda workspace, facts: applies(name, facts.keys),
        choices=_plain(*key.choices),
        suffixes=key.suffixes,
    )


PANEL_KEYS = {name: _control_of_key(name, key) for name, key in KEYS.items()}
_HAS_LSF = _of_backlight("lsf", "lsf", "lsf_width_pitches")

SCHEME = (
    *(_control_of(name, setting) for name, setting in SETTINGS.items()),
    Control(
        "compensate",
        "switch",
        "Motion compensation",
        "Each field shows the picture where it is at that field's time.",
        applies=lambda w, facts: "compensate" in facts.settings and w.viewing.eye != "saccade",
    ),
)
PANEL = (
    Control("panel", "panel", "Panel", "A preset, or a panel file of your own."),
    Control(
        "size",
        "pair",
        "Pixels",
        "Width × height. The picture is fitted inside.",
        applies=_of_scheme("size"),
        choices=_plain("320×240", "640×480", "1280×720", "1920×1080"),
    ),
    Control(
        "keep_timing",
        "switch",
        "Keep the panel's timing",
        "Fewer rows would be scanned sooner. With this, Pixels is only a quick preview.",
        applies=lambda w, facts: w.setup.size is not None and bool(facts.keys["timing.line_us"]),
    ),
    Control(
        "zones",
        "pair",
        "Zones",
        "Columns × rows of LEDs. More follow the picture better.",
        applies=_of_backlight("zones", "zones"),
        choices=_plain("1×1", "8×8", "16×12", "24×24", "32×24", "64×36", "80×45"),
    ),
    Control(
        "lsf",
        "choice",
        "Light spread",
        "The LSF: how one zone's light falls on the panel.",
        applies=_HAS_LSF,
        choices=tuple((shape, shape.title()) for shape in KEYS["lsf.shape"].choices),
    ),
    Control(
        "lsf_width_pitches",
        "number",
        "Spread width",
        "In zone pitches. Wide hides the zones, and mixes their colours.",
        applies=lambda w, facts: _HAS_LSF(w, facts) and facts.lsf_width_pitches is not None,
        slider=(0.2, 2),
        step=0.01,
    ),
    Control(
        "response_ms",
        "number",
        "LC response",
        "From 10% to 90%. A slow LC mixes each field with the last.",
        slider=(0, 10),
        step=0.1,
        unit=" ms",
    ),
    Control(
        "overdrive",
        "number",
        "Overdrive",
        "At 1, the LC is pushed just enough to arrive in one field.",
        applies=lambda workspace, facts: facts.response_ms > 0 or facts.overdrive > 0,
        slider=(0, 2),
        step=0.05,
    ),
    Control(
        "led_duty",
        "number",
        "LED flash",
        "The share of each field that is lit. A long flash smears.",
        slider=(0, 100),
        unit="%",
        scale=100,
    ),
    *(_control_of(name, setting) for name, setting in TIMING_SETTINGS.items()),
    Control(
        "diagonal_in",
        "number",
        "Diagonal",
        "Turns pixels into millimetres and degrees.",
        slider=(1, 85),
        step=0.1,
        unit=" in",
    ),
    Control(
        "live_hz",
        "number",
        "Live, on a monitor of",
        "Shows what live output would look like on a monitor of this rate.",
        slider=(60, 540),
        step=5,
        unit=" Hz",
        unset="No monitor",
    ),
    Control(
        "monitor_response",
        "file",
        "Its response",
        "Milliseconds, a rise and a fall such as 3,5, or measured steps.",
        applies=lambda workspace, facts: workspace.setup.live_hz is not None,
        suffixes=KEYS["liquid_crystal.measured"].suffixes,
        unset="Instant",
    ),
)
SCENE = (
    Control(
        "background",
        "file",
        "Background",
        "A colour, a picture or a video. It stays still, and the picture moves over it.",
        applies=_of_scheme("size"),
        unset="None",
    ),
    Control(
        "path",
        "choice",
        "Path",
        "All but Scroll keep the picture whole on the screen, as a target.",
        applies=lambda w, facts: "size" in facts.settings and w.viewing.eye in FOLLOWING,
        choices=tuple((path, path.title()) for path in PATHS),
    ),
    Control(
        "width_px",
        "number",
        "Target's width",
        "In the panel's pixels.",
        applies=_of_scheme("size"),
        slider=(4, 400),
        unit=" px",
        unset="Its own",
    ),
    Control(
        "size_deg",
        "number",
        "Or in degrees",
        "The same width, as the eye sees it.",
        applies=_of_scheme("size"),
        slider=(0.5, 60),
        step=0.5,
        unit="°",
        unset="Its own",
    ),
    Control(
        "region",
        "text",
        "Region",
        "Limits the figures to a left, top, width and height. Shift and a drag draw it.",
        unset="Whole picture",
    ),
)
EYE = (
    Control(
        "eye",
        "choice",
        "Eye",
        "Follows a moving picture, jumps across, or holds still while a headset turns.",
        choices=(
            *(("pursuit", "Pursuit"), ("saccade", "Saccade")),
            *(("camera", "Camera"), ("head-turn", "Head turn")),
        ),
    ),
    Control(
        "locked",
        "choice",
        "Picture is fixed to",
        "Motion compensation, under Scheme, corrects a world-locked picture for each field.",
        applies=_of_eye("head-turn"),
        choices=(("world", "The world"), ("display", "The display")),
    ),
    Control(
        "speed_error",
        "number",
        "Error in speed",
        "How far the correction overestimates the head's speed.",
        applies=lambda w, facts: (
            w.viewing.eye == "head-turn" and w.viewing.locked != "display" and w.setup.compensate
        ),
        slider=(-50, 50),
        unit="%",
        scale=100,
    ),
    Control(
        "speed_widths_per_s",
        "speed",
        "Speed",
        "How fast the picture moves, or the head turns. Fringes grow with it.",
        applies=_of_eye("pursuit", "camera", "head-turn"),
        slider=(0, 4),
    ),
    Control(
        "saccade_deg",
        "number",
        "Jump",
        "A longer saccade is also a faster one.",
        applies=_of_eye("saccade"),
        slider=(0.5, 30),
        step=0.5,
        unit="°",
    ),
    Control(
        "direction_deg",
        "number",
        "Direction",
        "0° is to the right, and 90° is up.",
        slider=(-180, 180),
        step=5,
        unit="°",
    ),
    Control(
        "gain",
        "number",
        "Pursuit gain",
        "The eye's speed over the picture's. Below 0 it goes the other way.",
        applies=_of_eye("pursuit"),
        slider=(-1, 1.5),
        step=0.05,
    ),
    Control(
        "exposure_ms",
        "number",
        "Exposure",
        "How long the shutter is open. Part of a cycle tints the picture.",
        applies=_of_eye("camera"),
        slider=(1, 100),
        step=0.1,
        unit=" ms",
    ),
    Control(
        "distance_mm",
        "number",
        "Distance",
        "From the eye to the panel. It sets °/s, saccades and S-ΔE00.",
        slider=(100, 4000),
        step=10,
        unit=" mm",
    ),
    Control(
        "field_of_view_deg",
        "number",
        "Field of view",
        "Across the panel. It is another way to give the distance.",
        slider=(10, 120),
        unit="°",
    ),
)
