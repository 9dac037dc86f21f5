"""The words that go with the pictures, on the screen and on a sheet."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from fscview.panel.keys import KEYS, as_text
from fscview.schemes.declaration import as_typed
from fscview.stimuli.paths import POINTER
from fscview.workbench.model import controls
from fscview.workbench.model.events import Facts
from fscview.workbench.model.state import SET, Workspace
from fscview.workbench.model.units import panel_width

_LONGEST_VALUE = 24


class Title(NamedTuple):
    """`telling` has the scheme and what sets a pane apart. `rest` is dropped for want of room."""

    telling: str
    rest: tuple[str, ...] = ()

    def __str__(self) -> str:
        return " · ".join((self.telling, *self.rest))


def pane_titles(workspace: Workspace, facts: Sequence[Facts | None]) -> list[Title]:
    """A setting is named where the user has given it in some pane, and it differs between them."""
    known = [(replace(workspace, selected=i), each) for i, each in enumerate(facts) if each]
    usual = [[f"{each.field_rate_hz:.4g} Hz", each.panel] for _, each in known]
    named: list[list[str]] = [[] for _ in known]
    for control in (*controls.SCHEME, *controls.PANEL, *controls.PANEL_KEYS.values()):
        if control.name.removeprefix(SET) in ("field_rate_hz", "panel", "name"):
            continue
        given = [pane.setting(control.name) for pane, _ in known]
        if any(value is not None and value is not False for value in given):
            texts = [_named(control, *each) for each in known]
            if len(set(texts) - {None}) > 1:
                for parts, text in zip(named, texts, strict=True):
                    parts += [text] if text and text not in parts else []
    titles = [Title(pane.scheme) for pane in workspace.panes]
    for (pane, each), parts, rest in zip(known, named, usual, strict=True):
        alike = [
            other for (_, f), other in zip(known, usual, strict=True) if f.scheme == each.scheme
        ]
        telling = [text for i, text in enumerate(rest) if any(o[i] != text for o in alike)]
        if any(f.panel == each.panel and p.setup.panel != pane.setup.panel for p, f in known):
            telling.append(Path(*Path(pane.setup.panel).parts[-2:]).as_posix())
        left = tuple(text for text in rest if text not in telling)
        titles[pane.selected] = Title(" · ".join([each.scheme, *reversed(telling), *parts]), left)
    return titles


def _named(control: controls.Control, pane: Workspace, facts: Facts) -> str | None:
    """None where the control has no effect, and empty where it is off."""
    if not control.applies(pane, facts):
        return None
    value: Any = pane.setting(control.name)
    value = facts.in_force(control.name) if value is None else value
    if value is None or value is False or value == "":
        return ""
    key = KEYS[control.name.removeprefix(SET)] if control.name.startswith(SET) else None
    name, unit = (key.label, key.unit and f" {key.unit}") if key else (control.label, control.unit)
    if control.kind == "switch":
        return name
    if control.kind == "file":
        text = Path(value).name
    elif (key or control).kind == "pair":
        text = "×".join(map(str, value))
    elif isinstance(value, int | float):
        text = f"{value * control.scale:.4g}"
    else:
        text = as_text(value) if key else as_typed(value)
    return f"{name} {text[:_LONGEST_VALUE]}{unit}"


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
    followed = "the picture" if viewing.background is None else "the target"
    if viewing.path == POINTER:
        followed = "the target, on a sweep until it is live,"
    elif viewing.path:
        followed = f"the target's {viewing.path}"
    if viewing.eye == "camera":
        return f"A camera that follows {followed} at {pace}, for {viewing.exposure_ms:.3g} ms."
    gain = "" if viewing.gain == 1 else f", with a gain of {viewing.gain:g}"
    return f"What an eye sees as it follows {followed} at {pace}{gain}."


_CAPTIONS = {
    "still": "What a still eye sees: the fields land together.",
    "error": "The colour error (ΔE00) between the picture and what a still eye sees.",
    "strip": "In each field, the LEDs spread into a backlight, and the LC passes part of it.",
    "field": "One field at a time.",
    "picture": "The picture that the panel is asked to show.",
}
