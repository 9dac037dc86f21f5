"""What `fscview play` says before and after a run."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from fscview.cli.progress import progress_bar
from fscview.errors import warn
from fscview.jobs.options import Progress
from fscview.jobs.play import Run
from fscview.live.report import Report


@contextmanager
def preparation() -> Iterator[Progress]:
    """A bar on a terminal, or else one line. Neither appears unless there is something to do."""
    bars: list[Progress] = []
    with ExitStack() as stack:

        def progress(share: float, label: str) -> None:
            if not bars:
                bars.append(stack.enter_context(progress_bar()))
                if not sys.stderr.isatty():
                    print(f"{label}...", file=sys.stderr, flush=True)
            bars[0](share, label)

        yield progress


def announce(run: Run) -> None:
    show = run.show
    refresh, tracks = show.screen.refresh, [plan.track for (plan,) in show.plans]
    first, *others = (
        f"{refresh.hz / track.hold:.1f} fields a second ({track.wanted.field_rate_hz:g} wanted), "
        f"{refresh.hz / track.refreshes_per_frame:.1f} frames."
        for track in tracks
    )
    lines = [
        f"{tracks[0].wanted.name} on screen {show.screen.index}, measured at "
        f"{refresh.swap_hz:.1f} Hz: {first} H lists the keys, and Escape ends it.",
        *(
            f"Tab: {each.wanted.name}, {rates}"
            for each, rates in zip(tracks[1:], others, strict=True)
        ),
    ]
    if show.style.view == "light":
        lines += dict.fromkeys(each["statement"] for each in run.fidelity)
    print("\n".join(lines), flush=True)


def summarise(report: Report, said: list[str]) -> None:
    missed = f"{report.missed_refreshes} missed refreshes ({report.missed_share:.2%})"
    print(
        f"{report.fields_shown} fields at {report.field_rate_hz:.1f} Hz, frames at "
        f"{report.frame_rate_hz:.1f} Hz, {missed if report.vsync else 'with no vsync'}.",
        flush=True,
    )
    if report.late_frames:
        print(f"{report.late_frames} frames were not solved in time, and repeated the one before.")
    for warning in report.warnings:
        if warning not in said:
            warn(warning)
