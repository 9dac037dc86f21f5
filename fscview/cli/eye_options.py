"""The options of the scene and of the simulated eye, which several commands share."""

import functools
import inspect
from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any

import typer

from fscview.stimuli.paths import PATHS, SCROLL

_Command = Callable[..., None]


class MarkChoice(StrEnum):
    none = "none"
    follow = "follow"
    saccade = "saccade"


class LockChoice(StrEnum):
    world = "world"
    display = "display"


Schemes = Annotated[
    list[str] | None,
    typer.Option(
        "--scheme",
        metavar="NAME",
        help="See `fscview schemes`; or FILE.py:FUNCTION, or all. Repeat it to compare.",
        show_default=False,
    ),
]
Speed = Annotated[
    float | None,
    typer.Option(
        metavar="PX_PER_S",
        help="The speed of the picture that the eye follows. Default: 1/32 of the width in 1/60 s.",
        show_default=False,
    ),
]
SpeedInDegrees = Annotated[
    float | None,
    typer.Option(
        "--speed-deg-per-s", metavar="DEG_PER_S", help="The same speed, in degrees a second."
    ),
]
FieldOfView = Annotated[
    float | None,
    typer.Option(
        "--field-of-view",
        "--fov",
        metavar="DEGREES",
        help="The angle across the panel's width, in place of --distance.",
    ),
]
Direction = Annotated[float, typer.Option(metavar="DEGREES", help="0 is right, and 90 is up.")]
Compensate = Annotated[
    bool,
    typer.Option("--compensate", help="Move the target, or a video's objects, with each field."),
]
Distance = Annotated[
    float | None,
    typer.Option(
        metavar="DIAGONALS",
        help="The viewing distance, in panel diagonals. Default: from its field of view, or 1.",
        show_default=False,
    ),
]
HeadTurnSpeed = Annotated[
    float | None,
    typer.Option(
        metavar="DEG_PER_S", help="A headset turns this fast, and the eyes hold the world."
    ),
]
Locked = Annotated[
    LockChoice | None,
    typer.Option(help="What the picture is fixed to in a head turn. Default: world."),
]
SpeedError = Annotated[
    float | None,
    typer.Option(
        metavar="SHARE", help="--compensate overestimates the head's speed by this, such as 0.1."
    ),
]


def _flag(kind: Any, metavar: str, text: str) -> Any:
    return Annotated[kind | None, typer.Option(metavar=metavar, help=text, show_default=False)]


_PATHS = " ".join(f"{name} {path.hint}." for name, path in PATHS.items())
_SCENE: dict[str, tuple[Any, Any]] = {
    "background": (
        _flag(
            str,
            "PICTURE|COLOUR",
            "It stays still, and PICTURE moves over it. A colour is a name, #RRGGBB or R,G,B.",
        ),
        None,
    ),
    "width_px": (_flag(int, "N", "The width of the picture, as a target."), None),
    "size_deg": (_flag(float, "DEGREES", "The same width, in degrees."), None),
    "path": (_flag(str, "NAME", f"{_PATHS} Default: {SCROLL}."), SCROLL),
    "speed": (
        _flag(
            float,
            "PX_PER_S",
            "Along the path; 0 is still. Default: half the width a second, or less if that would "
            "flash; 0 for a video or a Drive.",
        ),
        None,
    ),
    "speed_deg_per_s": (SpeedInDegrees, None),
    "direction": (Direction, 0.0),
    "compensate": (Compensate, False),
    "mark": (
        Annotated[MarkChoice, typer.Option(help="A mark to follow, or two that prompt saccades.")],
        MarkChoice.none,
    ),
    "saccade": (_flag(float, "DEGREES", "Show two marks in turn, this far apart."), None),
    "distance": (Distance, None),
    "field_of_view": (FieldOfView, None),
}
_EYE = {name: flag for name, flag in _SCENE.items() if name != "mark"} | {
    "speed": (Speed, None),
    "saccade": (_flag(float, "DEGREES", "The picture is still, and the eye jumps this far."), None),
    "gain": (_flag(float, "G", "The eye's speed over the picture's. -1 opposes it."), None),
    "head_turn": (HeadTurnSpeed, None),
    "locked": (Locked, None),
    "speed_error": (SpeedError, None),
    "exposure": (_flag(str, "S", "A camera follows the picture this long, such as 1/60."), None),
    "pan": (
        Annotated[bool, typer.Option("--pan", help="The camera moves, but the picture does not.")],
        False,
    ),
}


def scene_options(*without: str) -> Callable[[_Command], _Command]:
    """Give a command the scene's options but those named, gathered into its `scene`."""

    def made(**given: Any) -> Any:
        from fscview.jobs.scene import SceneOptions

        return SceneOptions(**given)

    return _gathering("scene", made, {k: v for k, v in _SCENE.items() if k not in without})


def eye_options(*without: str) -> Callable[[_Command], _Command]:
    """The same for a scene and a simulated eye, gathered into its `eye`."""

    def made(**given: Any) -> Any:
        from fscview.jobs.eye import Eye

        return Eye(**given)

    return _gathering("eye", made, {k: v for k, v in _EYE.items() if k not in without})


def _gathering(
    into: str, made: Callable[..., Any], flags: dict[str, tuple[Any, Any]]
) -> Callable[[_Command], _Command]:
    def decorate(command: _Command) -> _Command:
        @functools.wraps(command)
        def gathered(**given: Any) -> None:
            own = {name: given.pop(name) for name in flags}
            own |= {name: each.value for name, each in own.items() if isinstance(each, StrEnum)}
            command(**{into: made(**own)}, **given)

        by_keyword, parameters = inspect.Parameter.KEYWORD_ONLY, []
        for parameter in inspect.signature(command).parameters.values():
            if parameter.name != into:
                parameters.append(parameter.replace(kind=by_keyword))
                continue
            for name, (flag, usual) in flags.items():
                parameters.append(
                    inspect.Parameter(name, by_keyword, default=usual, annotation=flag)
                )
        gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        gathered.__annotations__ = {each.name: each.annotation for each in parameters}
        return gathered

    return decorate
