"""Options that mean the same in every command."""

import functools
import inspect
from collections.abc import Callable, Collection
from typing import Annotated, Any

import typer

from fscview.errors import warn
from fscview.jobs.cases import at_point, axes_of, overridden, points_of
from fscview.jobs.options import SETTABLE, DisplayOptions, assigned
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
Vary = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=A,B,C",
        help="A row for each value of a setting or a panel's key, or of FIRST:LAST:STEP. "
        "Repeat it for every combination.",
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
# What a workspace no longer decides, once this option has been typed.
_DISPLACES = {
    "panel": ("size", "zones", "set", "keep_timing", "flash_row", "spoke_ms"),
    "scheme": ("order", "field_shares"),
    **{
        name: rivals
        for rivals in (
            ("speed", "speed_deg_per_s", "head_turn", "locked", "speed_error", "saccade"),
            ("distance", "field_of_view"),
            ("width_px", "size_deg"),
            ("gain", "exposure"),
        )
        for name in rivals
        if name not in ("locked", "speed_error")
    },
}
_GOES_WITH = {"panel": "set", "size": "keep_timing"}


def display_options(
    *without: str, only: Collection[str] = _FLAGS, rows: bool = False
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the display options but those named, gathered into its `display`.

    Where its `picture` is a workspace, the selected pane gives the options that were not typed.
    With `rows` it gains --vary, and gets `displays`: what is varied, and the options, for each row.
    """
    shared = {name: _FLAGS[name] for name in only if name not in without}
    shared |= {name: _FLAGS[name] for beside, name in _GOES_WITH.items() if beside in shared}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own = inspect.signature(command).parameters

        @functools.wraps(command)
        def gathered(context: typer.Context, **given: Any) -> None:
            if isinstance(given.get("picture"), str) and context.info_name != "workbench":
                picture, panes, selected = with_workspace(given["picture"], given, context)
                given = {**panes[selected], "picture": picture}
            typed = {name: given.pop(name) for name in shared}
            given |= {"context": context} if "context" in own else {}
            points = list(points_of(axes_of(given.pop("vary") if rows else None, SETTABLE)))
            displays = [DisplayOptions(**at_point(typed, point)) for point in points]
            for name in () if given.get("vary") else SETTINGS:
                with_it = [each for each in displays if name in each.settings()]
                if with_it and all(each.is_idle(name) for each in with_it):
                    other, value = SETTINGS[name].when or ("", "")
                    warn(f"{flag_of(name)} has no effect without {flag_of(other)} {value}.")
            if rows:
                command(displays=list(zip(points, displays, strict=True)), **given)
            else:
                command(display=displays[0], **given)

        by_keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = [inspect.Parameter("context", by_keyword, annotation=typer.Context)]
        for name, flag in (shared | ({"vary": Vary} if rows else {})).items():
            usual = getattr(DisplayOptions, name, None)
            parameters.append(inspect.Parameter(name, by_keyword, default=usual, annotation=flag))
        parameters += [
            parameter.replace(kind=by_keyword)
            for name, parameter in own.items()
            if name not in ("context", "display", "displays")
        ]
        gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        gathered.__annotations__ = {each.name: each.annotation for each in parameters}
        return gathered

    return decorate


def with_workspace(
    picture: str, given: dict[str, Any], context: typer.Context
) -> tuple[str, list[dict[str, Any]], int]:
    """The picture, the options for each pane, and the selected pane. What was typed wins."""
    if not picture.lower().endswith(".fscview"):
        return picture, [given], 0
    from fscview.cli.workspace import options_of

    picture, panes, selected = options_of(picture, context.info_name)
    sources = {name: context.get_parameter_source(name) for name in given}
    typed = {name for name, source in sources.items() if source and source.name == "COMMANDLINE"}
    gone = {other for name in typed for other in _DISPLACES.get(name, ())}
    listed = {each.name for each in context.command.params if each.multiple} - {"set"}
    filled = []
    for pane in panes:
        own = {name: v for name, v in pane.items() if name in given.keys() - typed - gone}
        own |= {
            name: v if isinstance(v, list) else [v] for name, v in own.items() if name in listed
        }
        if "set" in typed - gone:
            own["set"] = overridden(pane.get("set"), assigned(given["set"], "--set"))
        filled.append(given | own)
    return picture, filled, selected
