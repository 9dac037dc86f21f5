"""Options that mean the same in every command."""

import functools
import inspect
from collections.abc import Callable, Collection
from typing import Annotated, Any

import typer

from fscview.errors import warn
from fscview.jobs.options import DisplayOptions
from fscview.schemes.declaration import Setting, as_typed
from fscview.schemes.settings import DECLARED, SETTINGS, flag_of

PICTURE_HELP = "A picture, a video, a saved Drive, sample:NAME or pattern:NAME."

PictureArgument = Annotated[str, typer.Argument(metavar="PICTURE", help=PICTURE_HELP)]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
Seconds = Annotated[
    float | None, typer.Option(metavar="S", help="Stop after this long.", show_default=False)
]
AcceptFlicker = Annotated[
    bool,
    typer.Option(
        "--accept-flicker", help="Flash the fields even under 50 Hz. This can trigger seizures."
    ),
]


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


def _flag(name: str, setting: Setting) -> Any:
    if setting.kind == "switch":
        return Annotated[bool, typer.Option(flag_of(name), help=setting.hint)]
    text = setting.hint
    if setting.choices:
        text += f" One of {', '.join(setting.choices)}."
    if setting.usual is not None:
        text += f" Default: {as_typed(setting.usual)}."
    option = _option(flag_of(name), setting.metavar or "NAME", text)
    return Annotated[float | None, option] if setting.kind == "number" else _text(option)


def _text(option: Any) -> Any:
    return Annotated[str | None, option]


_FLAGS = {
    "scheme": _text(
        _option(
            "--scheme",
            "NAME",
            "See `fscview schemes`; or colours, such as 'R G B G'; or FILE.py:FUNCTION. "
            "Default: the panel's own, or rgb.",
        )
    ),
    "panel": _text(_option("--panel", "PRESET|FILE.toml", "See `fscview panels`. Default: ideal.")),
    "size": _text(_option("--size", "WxH", "The panel's size in pixels.")),
    "zones": _text(_option("--zones", "CxR", "Backlight zones. The ideal panel has 32x24.")),
    "set": Annotated[
        list[str] | None,
        _option(
            "--set",
            "KEY=VALUE",
            "A panel file's key, such as liquid_crystal.rise_ms=3, or a setting. Repeat it for "
            "more. `fscview panels --keys` lists them.",
        ),
    ],
    "keep_timing": Annotated[
        bool,
        typer.Option("--keep-timing", help="--size is a preview: the row scan takes as long."),
    ],
    **{name: _flag(name, setting) for name, setting in DECLARED.items()},
    "plugin": Annotated[
        list[str] | None,
        _option("--plugin", "FILE.py", "Run this file or module, to add its schemes."),
    ],
}
_GOES_WITH = {"panel": "set", "size": "keep_timing"}


def display_options(
    *without: str, only: Collection[str] = _FLAGS
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the display options but those named, gathered into its `display`."""
    shared = {name: _FLAGS[name] for name in only if name not in without}
    shared |= {name: _FLAGS[name] for beside, name in _GOES_WITH.items() if beside in shared}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def gathered(**given: Any) -> None:
            display = DisplayOptions(**{name: given.pop(name) for name in shared})
            for name in filter(display.is_idle, display.settings()):
                other, value = SETTINGS[name].when or ("", "")
                warn(f"{flag_of(name)} has no effect without {flag_of(other)} {value}.")
            command(display=display, **given)

        by_keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = [
            inspect.Parameter(
                name, by_keyword, default=getattr(DisplayOptions, name), annotation=flag
            )
            for name, flag in shared.items()
        ] + [
            parameter.replace(kind=by_keyword)
            for parameter in inspect.signature(command).parameters.values()
            if parameter.name != "display"
        ]
        gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        gathered.__annotations__ = {each.name: each.annotation for each in parameters}
        return gathered

    return decorate
