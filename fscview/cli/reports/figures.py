"""What the commands that give figures share: two options, their table and their plot's file."""

import shutil
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from fscview.cli.output import print_table
from fscview.errors import InputError
from fscview.metrics.declared import METRICS

_PIPED_WIDTH, _GAP = 200, 3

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
    for number, kept in enumerate(_blocks([headers, *lines], len(labels))):
        print(end="\n" * bool(number))
        [own, *rows] = ([cells[column] for column in kept] for cells in (headers, *lines))
        print_table(own, rows, left_aligned=len(labels))


def _blocks(rows: list[list[str]], labels: int) -> list[list[int]]:
    """The columns, in blocks that each have the labels and fit the terminal."""
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPED_WIDTH
    widths = [max(map(len, column)) + _GAP for column in zip(*rows, strict=True)]
    blocks = [list(range(labels))]
    for column in range(labels, len(widths)):
        width = sum(widths[each] for each in (*blocks[-1], column)) - _GAP
        if width > room and len(blocks[-1]) > labels:
            blocks.append(list(range(labels)))
        blocks[-1].append(column)
    return blocks
