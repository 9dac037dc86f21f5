"""`fscview.play`: the live run, for a script."""

import inspect
import os
from dataclasses import fields, replace
from typing import Any

from fscview.compute.arrays import Picture
from fscview.drive import Drive
from fscview.errors import warn
from fscview.jobs.options import DisplayOptions
from fscview.jobs.play import PlayOptions, live_run
from fscview.live.refresh import Refresh
from fscview.live.report import unshown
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
    said: list[str] = []
    try:
        with live_run(picture, *split_options(**options), _quietly) as run:
            report, said = run.wait(), run.said
    except ClosedByUser:  # before the first field
        report = replace(unshown("Escape was pressed.", Refresh(0, 0, 0, False)), warnings=[])
    for warning in report.warnings:
        if warning not in said:
            warn(warning)
    return PlayReport(report.as_json())


def split_options(**options: Any) -> tuple[DisplayOptions, PlayOptions]:
    names = {each.name for each in fields(PlayOptions)} & options.keys()
    own = {name: options.pop(name) for name in names}
    return DisplayOptions(**options), PlayOptions(**own)


def _quietly(share: float, label: str) -> None:
    pass


_OWN = inspect.signature(play)
play.__signature__ = _OWN.replace(parameters=[_OWN.parameters["picture"], *_KEYWORDS])  # type: ignore[attr-defined]
