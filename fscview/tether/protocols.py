"""The serial protocols, each declared once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from fscview.errors import InputError, unknown_name
from fscview.tether.link import Link, Statistics
from fscview.tether.outputs import FscOutput, Output, StripOutput
from fscview.tether.ports import Port
from fscview.tether.settings import Settings
from fscview.tether.strips import ADALIGHT, TPM2, Strip

Opener = Callable[[Port, Settings, Statistics, Callable[[], None], bool], Output]


@dataclass(frozen=True)
class Protocol:
    """options: those that only some protocols have.

    open: greets the device. It is also given a function to call while it waits, and whether the
        port may be an Arduino's.
    """

    label: str
    options: frozenset[str]
    open: Opener


def _open_fsc(
    port: Port, settings: Settings, statistics: Statistics, waiting: Callable[[], None], _: bool
) -> Output:
    return FscOutput(Link(port, statistics, waiting), settings)


def _strip(strip: Strip) -> Protocol:
    return Protocol(strip.label, frozenset({"serpentine"}), partial(StripOutput, strip))


PROTOCOLS = {
    "fsc": Protocol("fsc", frozenset({"flash_ms", "video"}), _open_fsc),
    "adalight": _strip(ADALIGHT),
    "tpm2": _strip(TPM2),
}


def find_protocol(name: str, **options: object) -> Protocol:
    """Refuses any of these options that is given, and that the protocol does not have."""
    if name not in PROTOCOLS:
        raise unknown_name("protocol", name, PROTOCOLS)
    for option, value in options.items():
        if value and option not in PROTOCOLS[name].options:
            flag = "--mode video" if option == "video" else f"--{option.replace('_', '-')}"
            having = " or ".join(key for key, each in PROTOCOLS.items() if option in each.options)
            raise InputError(f"{flag} needs --protocol {having}, not {name}.")
    return PROTOCOLS[name]
