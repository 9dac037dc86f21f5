"""`fscview schemes`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from fscview.cli.options import JsonFlag
from fscview.cli.output import print_json, print_table
from fscview.schemes.settings import flag_of

if TYPE_CHECKING:
    from fscview.schemes.scheme import Scheme


def command(
    plugin: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE.py", help="Run this file or module, to add its schemes."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the schemes."""
    import sys
    from contextlib import redirect_stdout

    from fscview.schemes.table import all_schemes
    from fscview.schemes.user import load_plugin

    with redirect_stdout(sys.stderr):
        for each in plugin or ():
            load_plugin(each)
    rows = [_row(scheme) for scheme in all_schemes().values()]
    if as_json:
        print_json(rows)
        return
    print_table(
        ["Scheme", "Fields", "Hz", "What it does"],
        [[r["name"], r["letters"], f"{r['field_rate_hz'] or ''}", r["summary"]] for r in rows],
    )
    print('\nAny sequence of R G B Y C M W K is a scheme too: "R G B G", or "R100 G110 B90 W60".')


def _row(scheme: Scheme) -> dict[str, Any]:
    """A user's scheme is not run, so its fields are not known."""
    from fscview.drive import FRAME_RATE_HZ

    per_frame = scheme.fields_per_frame or len(scheme.letters) * scheme.repeats
    return {
        "name": scheme.name,
        "title": scheme.title,
        "summary": scheme.summary,
        "family": scheme.family,
        "letters": scheme.letters,
        "fields_per_frame": per_frame or None,
        "field_rate_hz": round(per_frame * FRAME_RATE_HZ) or None,
        "zoned": scheme.zoned,
        "exact": scheme.exact,
        "options": [flag_of(setting) for setting in scheme.settings],
    }
