"""Failures that a user can act on. Each message is one line: what happened, and what to do."""

import logging
from collections.abc import Iterable
from difflib import get_close_matches


class FscviewError(Exception):
    """A failure that is reported as a message, with no traceback."""

    exit_status = 1


class InputError(FscviewError, ValueError):
    """A file, a name or a number that cannot be used."""

    exit_status = 2


class HardwareError(FscviewError):
    """The monitor or the device cannot do what was asked."""

    exit_status = 3


class FlickerRefused(HardwareError):
    """The flicker guard does not allow these fields on this monitor or device."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not on offer, with the nearest one that is."""
    names = list(known)
    if nearest := get_close_matches(name.lower(), names, n=1, cutoff=0.5):
        return InputError(f"Unknown {kind} {name!r}. Did you mean {nearest[0]!r}?")
    return InputError(f"Unknown {kind} {name!r}. Choose from: {', '.join(names)}.")


def warn(message: str) -> None:
    """Say what was assumed or left undone. It goes to stderr, unless a front listens for it."""
    logging.getLogger("fscview").warning("fscview: warning: %s", message)
