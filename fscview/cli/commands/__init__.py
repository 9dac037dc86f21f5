"""One module a command, found by name. Each has `command`, a function or a `typer.Typer`."""
