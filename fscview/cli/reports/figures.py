"""What the commands that give figures share: two options, their table and their plot's file."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from fscview.cli.output import print_table
from fscview.errors import InputError
from fscview.metrics.declared import METRICS

Luminance = Annotated[
    float | None,
    typer.Option(metavar="CD_PER_M2", help="The luminance of white. Default: the panel's, or 100."),
]
PlotOutput = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Also plot it: .png, .svg or .pdf."),
]


def check_plot(path: Path | None, inputs: Iterable[str]) -> None:
    from fscview.export.figures import check_plot_path

    if path is not None:
        check_plot_path(path)
        if path.resolve() in (Path(name).resolve() for name in inputs):
            raise InputError(f"{path} is an input. Give the plot another name.")


def columns_of(*keys: str) -> tuple[tuple[str, str, str], ...]:
    return tuple((key, METRICS[key].label, METRICS[key].format) for key in keys)


def print_figures(
    records: Iterable[Mapping[str, Any]],
    labels: Sequence[str],
    columns: Sequence[tuple[str, str, str]],
) -> None:
    """`labels` are the keys of the text. Each of `columns` is a number's key, header and format."""
    lines = [
        [record[label] for label in labels]
        + ["-" if record[key] is None else f"{record[key]:{to}}" for key, _, to in columns]
        for record in records
    ]
    headers = [label if "_" in label or "." in label else label.title() for label in labels]
    headers += [header for _, header, _ in columns]
    print_table(headers, lines, left_aligned=len(labels))
