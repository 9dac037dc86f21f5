"""Finds the commands, and turns failures into one line and an exit status."""

import logging
import os
import pkgutil
import sys
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from fscview.cli import commands
from fscview.cli.repeats import with_repeats
from fscview.errors import FscviewError, InputError
from fscview.system.interrupts import INTERRUPTED, was_interrupted
from fscview.version import VERSION

_DEFAULT_COMMAND = "workbench"


class _ToStderr(logging.Handler):
    """Prints each warning once, even where a plugin has set logging up for itself."""

    def __init__(self) -> None:
        super().__init__()
        self.said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self.said:
            self.said.add(message)
            print(message, file=sys.stderr)


_WARNINGS = _ToStderr()


def run(arguments: list[str]) -> int:
    """Run a command line, and return its exit status."""
    _WARNINGS.said.clear()
    logging.getLogger("fscview").addHandler(_WARNINGS)
    names = [module.name.replace("_", "-") for module in pkgutil.iter_modules(commands.__path__)]
    try:
        arguments = _with_command(arguments, names)
        app = _app([arguments[0]] if arguments[0] in names else names)
        arguments = with_repeats(app, arguments)
        return app(arguments, prog_name="fscview", standalone_mode=False) or 0
    except FscviewError as error:
        return _fail(str(error), error.exit_status)
    except MemoryError:
        return _fail("There is not enough memory for this. Try a smaller --size.", 2)
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        return _fail(f"{where}{error.strerror or error}.", 2)
    except Exception as error:
        if isinstance(error, typer.Abort):
            # typer takes any EOFError for a user who has given up.
            if not isinstance(error.__context__, EOFError):
                return INTERRUPTED
            error = error.__context__
        # typer has its own copy of click in some versions, so usage errors are known by shape.
        if hasattr(error, "format_message"):
            return _fail(error.format_message() or "A command is missing.", 2)
        if os.environ.get("FSCVIEW_TRACEBACK") and not was_interrupted():
            raise
        return _fail(f"Internal error: {error!r}. Set FSCVIEW_TRACEBACK=1 to see where.", 1)
    finally:
        logging.getLogger("fscview").removeHandler(_WARNINGS)


def _with_command(arguments: list[str], names: list[str]) -> list[str]:
    first = arguments[0] if arguments else ""
    if first in (*names, "--help", "-h", "--version"):
        return arguments
    is_word = first.replace("-", "").isalpha() and not first.startswith("-")
    if is_word and not Path(first).exists() and (near := get_close_matches(first, names, n=1)):
        raise InputError(f"{first!r} is neither a command nor a file. Did you mean {near[0]!r}?")
    return [_DEFAULT_COMMAND, *arguments]


def _app(names: list[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback()(_root)
    for name in names:
        command = import_module(f"{commands.__name__}.{name.replace('-', '_')}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fscview {VERSION}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """An emulator of field-sequential-colour displays.

    With no command, `fscview [PICTURE]` opens the workbench.
    """


def _fail(message: str, status: int) -> int:
    if was_interrupted():
        return INTERRUPTED
    print("fscview:", *message.split(), file=sys.stderr)
    return status
