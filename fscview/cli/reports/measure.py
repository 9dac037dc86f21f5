"""What `fscview measure` prints and writes."""

import json
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from fscview.cli.output import print_json
from fscview.cli.reports.figures import check_plot, print_figures
from fscview.compute.arrays import Size
from fscview.errors import InputError
from fscview.export.zones_plot import save_zones_plot
from fscview.files.atomic import check_writable, write_text
from fscview.files.table import format_rows, write_table
from fscview.jobs.measure import Row
from fscview.metrics.batch import Mean
from fscview.metrics.summary import Measurement

# Each column's key, header and format.
_ALWAYS = (
    ("mean_de00", "ΔE00", ".2f"),
    ("mean_s_de00", "S-ΔE00", ".2f"),
    ("pdr", "PDR", ".1%"),
    ("relative_cbu", "CBU", ".0%"),
    ("relative_power", "Power", ".0%"),
    ("flicker", "Flicker", ".0%"),
    ("local_flicker", "Local", ".0%"),
    ("flicker_visibility", "Visibility", ".1f"),
)
_REAL_PANEL = (
    ("contrast_ratio", "Contrast", ",.0f"),
    ("gamut_ntsc", "NTSC", ".0%"),
    ("watts", "Watts", ".1f"),
)
_LED_WATTS = (("watts_red", "R", ".1f"), ("watts_green", "G", ".1f"), ("watts_blue", "B", ".1f"))
_SACCADE = (("saccade_cbu", "Saccade", ".0%"),)
_BLOCK = (("rcs", "RCS", ".2f"), ("fringe_de00", "Fringe ΔE00", ".1f"))


@dataclass(frozen=True)
class Report:
    as_json: bool
    as_csv: bool
    output: Path | None
    plot: Path | None

    def check(self, pictures: list[str]) -> None:
        """Refuse before the work what would fail after it."""
        if self.as_json and self.as_csv:
            raise InputError("--json and --csv both print. For both, write one with -o FILE.")
        for name in pictures if self.as_csv else ():
            if name.lower().endswith(".csv") and not Path(name).exists():
                raise InputError(f"--csv prints, and takes no file. Use -o {name} to write one.")
        if self.output is not None:
            if self.output.suffix.lower() not in (".csv", ".json"):
                raise InputError(f"The output must be a .csv or .json file, not {self.output}.")
            check_writable(self.output)
        check_plot(self.plot, pictures)

    def write(self, rows: list[Row]) -> None:
        records = [row.record() for row in rows]
        headers, cells = list(records[0]), [list(record.values()) for record in records]
        if self.as_json:
            print_json(records)
        elif self.as_csv:
            print(format_rows([headers, *cells]).replace("\r\n", "\n"), end="")
        else:
            _print_table(rows)
        if self.output is not None and self.output.suffix.lower() == ".csv":
            write_table(self.output, headers, cells)
        elif self.output is not None:
            write_text(self.output, json.dumps(records, indent=2, allow_nan=False) + "\n")
        if self.plot is not None:
            curves: dict[str, dict[Size, Measurement]] = defaultdict(dict)
            for row in _means(rows):
                curves[row.scheme][row.zones] = row.found
            save_zones_plot(self.plot, curves)


def _means(rows: list[Row]) -> list[Row]:
    """Over the pictures, for each scheme and zone count."""
    groups: dict[tuple[str, Size], tuple[Row, Mean]] = {}
    for row in rows:
        groups.setdefault((row.scheme, row.zones), (row, Mean()))[1].add(row.found)
    return [
        replace(first, picture=f"mean of {mean.count}", found=mean.result())
        for first, mean in groups.values()
    ]


def _print_table(rows: list[Row]) -> None:
    is_real = any(row.panel != "ideal" for row in rows)
    jumps = any(row.found.saccade_cbu is not None for row in rows)
    draws = any(row.found.watts is not None for row in rows)
    columns = _ALWAYS + _SACCADE * jumps + _REAL_PANEL * is_real + _LED_WATTS * draws
    columns += _BLOCK * ("rcs" in rows[0].extras)
    pictures = {row.picture for row in rows}
    if len({Path(picture).name for picture in pictures}) == len(pictures):
        rows = [replace(row, picture=Path(row.picture).name) for row in rows]
    labels = ["picture", "scheme", "zones"] if len(pictures) > 1 else ["scheme", "zones"]
    rows = rows + (_means(rows) if len(pictures) > 1 else [])
    print_figures([row.record() for row in rows], labels, columns)
