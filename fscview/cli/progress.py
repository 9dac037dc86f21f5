"""A progress bar on stderr, shown only where that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fscview.system.interrupts import undone_if_forced


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """Yield a function of the share that is done, and of what is being worked on."""
    if not sys.stderr.isatty():
        yield lambda share, label: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    console = Console(stderr=True)
    with (
        undone_if_forced(console.show_cursor),
        progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar,
    ):
        task = bar.add_task("", total=1)
        yield lambda share, label: bar.update(task, completed=share, description=label)
