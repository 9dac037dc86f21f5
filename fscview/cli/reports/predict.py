"""What `fscview predict` prints."""

from collections import defaultdict
from dataclasses import asdict
from typing import Any

from fscview.cli.output import print_json
from fscview.cli.reports.figures import print_figures
from fscview.metrics.prediction import Prediction
from fscview.panel.keys import as_text
from fscview.version import VERSION

_COLUMNS = (
    ("field_rate_hz", "Rate (Hz)", "g"),
    ("rating", "Rating", ".2f"),
    ("rating_error", "±", ".2f"),
    ("noticed_share", "Notice", ".0%"),
    ("needed", "Needs (Hz)", ""),
    ("flicker_visibility", "Flicker seen", ".2f"),
    ("phantom_array_visibility", "Phantom array", ".2f"),
    ("hidden", "Gone at (Hz)", ""),
)


def print_predictions(
    found: list[tuple[dict[str, Any], Prediction]], goal: float, as_json: bool
) -> None:
    """Each row comes with what was varied for it."""
    if as_json:
        more = [({"varied": v} if v else {}) | {"fscview_version": VERSION} for v, _ in found]
        print_json([asdict(row) | extra for (_, row), extra in zip(found, more, strict=True)])
        return
    rows = [row for _, row in found]
    records = [
        asdict(row)
        | {"needed": _rate(row.field_rate_needed_hz), "hidden": _rate(row.phantom_array_free_hz)}
        | {"varied": ", ".join(f"{key}={as_text(value)}" for key, value in varied.items())}
        for varied, row in found
    ]
    print_figures(records, ["scheme", *(["varied"] if found[0][0] else [])], _COLUMNS)
    print(f"\nAt {rows[0].speed_deg_per_s:.3g}°/s. Ratings run from 1, none seen, to 5.")
    print(f"Needs is the lowest rate that keeps to {goal:g}. Flicker is seen above 1.")
    print("So is the phantom array, in a saccade, until the rate beside it.")
    print(rows[0].phantom_array_note)
    schemes_by_note: dict[str, dict[str, None]] = defaultdict(dict)
    for row in rows:
        for note in row.notes:
            schemes_by_note[note][row.scheme] = None
    for note, schemes in schemes_by_note.items():
        every = len(schemes) == len({row.scheme for row in rows})
        print("Note:" if every else f"Note on {', '.join(schemes)}:", note)
    print(f"fscview {VERSION}")


def _rate(rate_hz: float | None) -> str:
    return "none will do" if rate_hz is None else f"{rate_hz:.0f}" if rate_hz else "any"
