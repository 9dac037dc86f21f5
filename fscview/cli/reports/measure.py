"""What `fscview measure` prints."""

from pathlib import Path

from fscview.cli.reports.figures import columns_of, print_figures
from fscview.metrics.declared import Row
from fscview.metrics.grid import means_over_pictures
from fscview.panel.keys import as_text

_ALWAYS = (
    *("mean_de00", "mean_s_de00", "pdr", "worst_de00", "relative_cbu", "relative_power"),
    *("flicker", "local_flicker", "flicker_visibility"),
)
_WHERE_KNOWN = (
    *("halo", "worst_shimmer", "saccade_cbu", "live_cbu", "live_de00", "stray_light"),
    *("watts", "watts_red", "watts_green", "watts_blue", "rcs", "fringe_de00"),
)
_REAL_PANEL = "contrast_ratio", "gamut_ntsc", "slack_ms"


def print_rows(rows: list[Row], is_real: bool, required: list[str]) -> None:
    """`required` are the keys that have requirements, which get a column each."""
    keys = [*_ALWAYS, *(key for key in _WHERE_KNOWN if any(r.get(key) is not None for r in rows))]
    if all(abs(row["halo"] or 0) < 5e-6 for row in rows):
        keys = [key for key in keys if key != "halo"]
    keys += [*_REAL_PANEL * is_real, *(key for key in required if key in rows[0])]
    pictures = {row["picture"] for row in rows}
    if len({Path(picture).name for picture in pictures}) == len(pictures):
        rows = [row | {"picture": Path(row["picture"]).name} for row in rows]
    if len(pictures) > 1 and "frame" not in rows[0]:
        rows = rows + means_over_pictures(rows)
    labels = ["picture"] * (len(pictures) > 1) + ["scheme", "zones"]
    labels += [*rows[0].get("varied", ()), *(key for key in ("frame", "meets") if key in rows[0])]
    labels += ["fits"] * any(not row["fits"] for row in rows)
    lines = []
    for row in rows:
        line = row | row.get("varied", {})
        line |= {key: "yes" if row.get(key) else "no" for key in ("meets", "fits")}
        lines.append(line | {label: as_text(line.get(label)) for label in labels})
    print_figures(lines, list(dict.fromkeys(labels)), columns_of(*dict.fromkeys(keys)))
