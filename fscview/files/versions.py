"""The rule that every stored format shares."""

from fscview.errors import InputError


def check_format_version(found: object, newest: int, kind: str, source: object) -> None:
    """Refuse a file whose `format_version` this fscview does not know."""
    if isinstance(found, bool) or not isinstance(found, int) or found < 1:
        raise InputError(f"{source}: format_version must be a whole number from 1, not {found!r}.")
    if found > newest:
        raise InputError(
            f"{source} is a {kind} with format_version {found}, newer than this fscview reads "
            f"({newest}). Upgrade fscview to open it."
        )
