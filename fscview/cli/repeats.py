"""An option that was typed twice gives a row for each value, or else a note."""

from collections import defaultdict
from typing import Any

import typer

from fscview.errors import warn
from fscview.jobs.cases import VARIABLE
from fscview.jobs.options import SETTABLE, assigned


def with_repeats(app: typer.Typer, arguments: list[str]) -> list[str]:
    """The arguments, with a --vary for each repeated value where the command has rows."""
    command: Any = typer.main.get_command(app)
    start = 0
    while start < len(arguments) and arguments[start] in getattr(command, "commands", ()):
        command, start = command.commands[arguments[start]], start + 1
    options = {flag: each for each in command.params for flag in each.opts if flag[0] == "-"}
    typed: dict[tuple[str, str], list[str]] = defaultdict(list)
    words = iter(arguments[start:])
    for word in iter(lambda: next(words, "--"), "--"):
        flag, equals, value = word.partition("=")
        if (option := options.get(flag)) is None or option.is_flag:
            continue
        value = value if equals else next(words, "")
        if option.name == "set":
            key, has_value, value = value.partition("=")
            [key] = assigned({key: value}, "--set") if has_value else [key]
            typed[f"--set {key}", key].append(value)
        elif not option.multiple:
            typed[option.opts[0], option.name].append(value)
    added = []
    for (flag, name), values in typed.items():
        if len(set(values)) == 1:
            continue
        if "--vary" in options and name in (VARIABLE if command.name == "measure" else SETTABLE):
            added += [f"--vary={name}=[{value}]" for value in values]
        else:
            warn(f"{flag} is given {len(values)} times, and only the last, {values[-1]}, is used.")
    return [*arguments[:start], *added, *arguments[start:]]
