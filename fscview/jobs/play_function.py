"""`fscview.play`: the live run, for a script."""

import inspect
import os
from dataclasses import fields, replace
from typing import Any

from fscview.compute.arrays import Picture
from fscview.drive import Drive
from fscview.errors import warn
from fscview.jobs.options import DisplayOptions
from fscview.jobs.play import PlayOptions, live_show
from fscview.live.refresh import Refresh
from fscview.live.report import SwapLog
from fscview.live.run import ClosedByUser

_KEYWORDS = [
    each.replace(kind=each.KEYWORD_ONLY)
    for options in (DisplayOptions, PlayOptions)
    for each in inspect.signature(options).parameters.values()
]


class PlayReport(dict[str, Any]):
    """What `play --report` writes. Each key is also an attribute."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def play(picture: str | os.PathLike[str] | Drive | Picture, **options: Any) -> PlayReport:
    """Show fields live and full screen, under the flicker guard, and return the report.

    The keywords are the options of `fscview play`. It returns after `seconds`, or at Escape.
    It raises `FlickerRefused` if the guard refuses the run or stops it.
    """
    inspect.signature(play).bind(picture, **options)
    own = {
        each.name: options.pop(each.name) for each in fields(PlayOptions) if each.name in options
    }
    try:
        with live_show(picture, DisplayOptions(**options), PlayOptions(**own), _quietly) as show:
            report = show.wait()
    except ClosedByUser:  # before the first field
        nothing = SwapLog(None, Refresh(0, 0, 0, False), "").report("Escape was pressed.")
        report = replace(nothing, warnings=[])
    for warning in report.warnings:
        warn(warning)
    return PlayReport(report.as_json())


def _quietly(share: float, label: str) -> None:
    pass


_OWN = inspect.signature(play)
play.__signature__ = _OWN.replace(parameters=[_OWN.parameters["picture"], *_KEYWORDS])  # type: ignore[attr-defined]
