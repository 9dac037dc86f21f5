"""The settings of a solve, each declared once. This loads no NumPy.

A setting's flag, its workbench control, its key in stored files and its keyword all follow from
its field in `Settings`. A field's name is public, so it can never change.
"""

import inspect
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from typing import Any

from fscview import limits
from fscview.errors import InputError
from fscview.schemes.declaration import Setting, as_typed, declare


def _check_shares(shares: tuple[float, ...]) -> None:
    if not shares or min(shares) <= 0:
        raise InputError(f"Each field's share must be a number above 0, not {as_typed(shares)}.")


def _check_segments(counts: tuple[float, ...]) -> None:
    if len(counts) != 3 or sum(counts) != 8:
        raise InputError(
            "The SCC segments must be three whole numbers that add up to 8, such as 1,2,5, "
            f"not {as_typed(counts)}."
        )


_DIMMED = (
    *("colour-filter", "stencil-240", "stencil-180"),
    *("two-field", "two-field-global", "two-field-local"),
)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None leaves a value to its default. A scheme ignores the settings that do not apply to it."""

    field_rate_hz: float | None = declare(
        "number",
        "Field rate",
        "Faster fields land closer together, but leave the LC less time.",
        span=limits.FIELD_RATES_HZ,
        slider=(60, 960),
        step=10,
        unit=" Hz",
        flag="--field-rate",
        metavar="HZ",
    )
    order: str | None = declare(
        "text",
        "Field order",
        "The fields' letters or numbers in the order wanted, such as GRB or 2,1,3.",
        metavar="ORDER",
    )
    field_shares: tuple[float, ...] | None = declare(
        "numbers",
        "Field shares",
        "The fields' relative durations, in the order shown, such as 1,3,2. "
        "The field rate is then the mean rate.",
        span=(-math.inf, math.inf),
        check=_check_shares,
        metavar="1,3,2",
    )
    dimming: str | None = declare(
        "choice",
        "Dimming rule",
        "How a zone's pixels set its LEDs. Dimmer saves power, but clips highlights.",
        usual="max",
        choices=("max", "fit", "average", "root", "imf", "dca", "scc"),
        schemes=_DIMMED,
    )
    zone_code: str | None = declare(
        "choice",
        "Zone code",
        "Whether a dimming rule's code drives the LEDs through the gamma curve, or directly.",
        usual="gamma",
        choices=("gamma", "direct"),
        schemes=_DIMMED,
    )
    dca_rule: str | None = declare(
        "choice",
        "DCA white rule",
        "The rule that sets all three LEDs before dca lowers the absent colours.",
        usual="imf",
        choices=("imf", "max", "average", "root"),
        schemes=_DIMMED,
        when=("dimming", "dca"),
    )
    dca_bins: int | None = declare(
        "number",
        "DCA bins",
        "How many bins dca cuts the codes into: M.",
        usual=16,
        span=(2, 256),
        slider=(2, 32),
        whole=True,
        schemes=_DIMMED,
        when=("dimming", "dca"),
        metavar="M",
    )
    dca_slack: int | None = declare(
        "number",
        "DCA slack",
        "How many bins a primary's mean may lie below the white value before dca lowers it: N.",
        usual=6,
        span=(0, 255),
        slider=(0, 31),
        whole=True,
        schemes=_DIMMED,
        when=("dimming", "dca"),
        metavar="N",
    )
    scc_segments: tuple[float, ...] | None = declare(
        "numbers",
        "SCC segments",
        "How many of scc's 8 segments use average, root and max, from the darkest.",
        usual=(1, 2, 5),
        whole=True,
        check=_check_segments,
        schemes=_DIMMED,
        when=("dimming", "scc"),
        metavar="A,R,M",
    )
    breakup_weight: float | None = declare(
        "number",
        "Breakup weight",
        "More gives up a fitted scheme's colour accuracy for less breakup.",
        usual=0.2,
        span=(0, 10),
        slider=(0, 2),
        step=0.05,
        schemes=("fitted",),
        metavar="W",
    )
    flicker_limit: float | None = declare(
        "number",
        "Flicker limit",
        "The most local flicker that a fitted scheme may have. rgb has about 1.2; 2 is no limit.",
        span=(0, 2),
        step=0.05,
        schemes=("fitted",),
        metavar="SHARE",
    )
    allow_for_lc: bool = declare(
        "switch",
        "Allow for slow LC",
        "Solve for what the panel's slow liquid crystal will really pass.",
        schemes=("uniform", "zoned", "fitted", "user"),
    )
    blur_mask: bool = declare(
        "switch",
        "Blur-mask estimate",
        "Solve with a controller's cheap guess at the backlight.",
        schemes=("colour-filter", "zoned", "fitted"),
    )

    def __post_init__(self) -> None:
        for name, value in self._given(DECLARED).items():
            object.__setattr__(self, name, DECLARED[name].checked(value))

    def settings(self) -> dict[str, Any]:
        """Those that were given, as keywords of a solve."""
        return self._given(SETTINGS)

    def _given(self, names: Iterable[str]) -> dict[str, Any]:
        values = {name: getattr(self, name, None) for name in names}
        return {name: v for name, v in values.items() if v is not None and v is not False}

    def is_idle(self, name: str) -> bool:
        """Whether this setting waits on a value that another does not have."""
        when = DECLARED[name].when
        return when is not None and self.in_force(when[0]) != when[1]

    def in_force(self, name: str) -> Any:
        value = getattr(self, name)
        return SETTINGS[name].usual if value is None else value


@dataclass(frozen=True, kw_only=True)
class DisplaySettings(Settings):
    """And those that take the place of a panel's own timing."""

    flash_row: float | None = declare(
        "number",
        "Flash row",
        "The row that a global flash is timed to, from 0, the first, to 1, the last. "
        "Unless it is given, the flash is as late as it can be.",
        span=(0, 1),
        step=0.05,
        metavar="SHARE",
    )
    spoke_ms: float | None = declare(
        "number",
        "Spoke time",
        "The light is on for all of each field but this, as behind a colour wheel.",
        span=(0, 1000),
        slider=(0, 2),
        step=0.01,
        unit=" ms",
        metavar="MS",
    )

    def timing(self) -> dict[str, Any]:
        """Those that were given, as keywords of `load_panel`."""
        return self._given(TIMING_SETTINGS)


DECLARED: dict[str, Setting] = {
    each.name: each.metadata[Setting] for each in fields(DisplaySettings)
}
SETTINGS: dict[str, Setting] = {each.name: DECLARED[each.name] for each in fields(Settings)}
TIMING_SETTINGS = {name: each for name, each in DECLARED.items() if name not in SETTINGS}


def flag_of(name: str) -> str:
    return DECLARED[name].flag or "--" + name.replace("_", "-")


def takes_settings[Function: Callable[..., Any]](function: Function) -> Function:
    """Spell out a public function's `**settings`, for `help` and for editors."""
    signature = inspect.signature(function)
    own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    added = list(inspect.signature(Settings).parameters.values())
    function.__signature__ = signature.replace(parameters=own + added)  # type: ignore[attr-defined]
    hints = "".join(f"\n    {name}: {setting.hint}" for name, setting in SETTINGS.items())
    function.__doc__ = (function.__doc__ or "").rstrip() + hints
    return function
