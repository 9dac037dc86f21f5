"""Options that mean the same in every command."""

import functools
import inspect
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Annotated, Any

import typer

from fscview.errors import InputError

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


@dataclass(frozen=True)
class DisplayOptions:
    """The options that choose the display, as typed. `cli.display` makes sense of them."""

    scheme: Annotated[
        str | None,
        _option("--scheme", "NAME", "See `fscview schemes`; or FILE.py:FUNCTION. Default: rgb."),
    ] = None
    panel: Annotated[
        str | None,
        _option("--panel", "PRESET|FILE.toml", "See `fscview panels`. Default: ideal."),
    ] = None
    size: Annotated[str | None, _option("--size", "WxH", "The panel's size in pixels.")] = None
    zones: Annotated[
        str | None, _option("--zones", "CxR", "Backlight zones. The ideal panel has 32x24.")
    ] = None
    dimming: Annotated[
        str | None, _option("--dimming", "NAME", "average, root, max (default), imf, dca or scc.")
    ] = None
    field_rate: Annotated[
        float | None,
        _option("--field-rate", "HZ", "Default: the panel's own, or 60 frames a second."),
    ] = None
    order: Annotated[
        str | None, _option("--order", "ORDER", "The order of the fields, such as GRB or 2,1,3.")
    ] = None
    blur_mask: Annotated[
        bool, typer.Option("--blur-mask", help="Solve with the blur-mask backlight estimate.")
    ] = False
    breakup_weight: Annotated[
        float | None,
        _option("--breakup-weight", "W", "Fitted schemes: more is less breakup. Default: 0.2."),
    ] = None
    plugin: Annotated[
        list[str] | None,
        _option("--plugin", "FILE.py", "Run this file or module, to add its schemes."),
    ] = None


def display_options(*without: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the display options but those named, gathered into its `display`."""
    shared = [field for field in fields(DisplayOptions) if field.name not in without]

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def gathered(**given: Any) -> None:
            display = DisplayOptions(**{field.name: given.pop(field.name) for field in shared})
            command(display=display, **given)

        by_keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = [
            inspect.Parameter(field.name, by_keyword, default=field.default, annotation=field.type)
            for field in shared
        ] + [
            parameter.replace(kind=by_keyword)
            for parameter in inspect.signature(command).parameters.values()
            if parameter.name != "display"
        ]
        gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        gathered.__annotations__ = {each.name: each.annotation for each in parameters}
        return gathered

    return decorate


def parse_pair(text: str | None, option: str) -> tuple[int, int] | None:
    """Read `--size` or `--zones`."""
    if text is None:
        return None
    found = re.fullmatch(r"\s*(\d{1,12})\s*[xX×]\s*(\d{1,12})\s*", text)
    if not found:
        example = "32x24" if option == "--zones" else "1920x1080"
        raise InputError(f"{option} must be two whole numbers, such as {example}, not {text!r}.")
    return int(found[1]), int(found[2])


def check_positive(value: float | None, option: str) -> None:
    if value is not None and not (math.isfinite(value) and value > 0):
        raise InputError(f"{option} must be a number above 0, not {value:g}.")
