"""From the display options to a Panel."""

from dataclasses import replace

from fscview.compute.arrays import Size
from fscview.errors import warn
from fscview.jobs.options import DisplayOptions, parse_pair
from fscview.panel.file import load_panel, with_keys
from fscview.panel.model import Panel, budget_of, previewed


def panel_from(display: DisplayOptions, ideal_size: Size | None = None) -> Panel:
    """`ideal_size` is the ideal panel's, where the options give it none."""
    name = display.panel or "ideal"
    size, zones = parse_pair(display.size, "--size"), parse_pair(display.zones, "--zones")
    panel = name if isinstance(name, Panel) else load_panel(name)
    if name == "ideal":
        own = ideal_size if display.keep_timing else size or ideal_size
        panel = replace(panel, size=own or panel.size, zones=zones or panel.zones)
    panel = with_keys(panel, dict(display.set))
    panel = replace(panel, zones=zones or panel.zones)
    if size and display.keep_timing:
        panel = previewed(panel, size)
    elif size:
        _warn_of_other_scan(panel, panel := replace(panel, size=size))
    return replace(panel, timing=replace(panel.timing, **display.timing()))


def _warn_of_other_scan(own: Panel, resized: Panel) -> None:
    before_ms, after_ms = (budget_of(panel, 180).scan_ms for panel in (own, resized))
    if before_ms != after_ms:
        warn(
            f"--size {'shortens' if after_ms < before_ms else 'lengthens'} the row scan of "
            f"{own.name} from {before_ms:.3g} to {after_ms:.3g} ms, and so changes its slack. "
            "For a preview with the panel's own timing, add --keep-timing."
        )
