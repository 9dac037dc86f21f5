"""Titles that tell things apart. It imports nothing heavy, so that any front may use it."""

from collections.abc import Mapping, Sequence


def differing(rows: Sequence[Mapping[str, str]], always: Sequence[str] = ()) -> list[str]:
    """Each row maps what may differ to words for it, such as {"zones": "32x24 zones"}.

    A title has the words of the keys in `always`, and then of all that are not alike in every row.
    """
    keys = dict.fromkeys([*always, *(key for row in rows for key in row)])
    told = [key for key in keys if key in always or len({row.get(key) for row in rows}) > 1]
    return [", ".join(filter(None, map(row.get, told))) for row in rows]
