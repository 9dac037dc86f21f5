"""A user's own schemes."""

from fscview.schemes.scheme import Scheme

_REGISTERED: dict[str, Scheme] = {}


def user_schemes() -> dict[str, Scheme]:
    return dict(_REGISTERED)
