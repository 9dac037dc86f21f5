"""A photodiode's recording: the whole of it with each fault marked, and a few cycles close up."""

from pathlib import Path

import numpy as np

from fscview.export.figures import plotted
from fscview.photodiode.verdict import Verdict

_COLUMNS, _CLOSE_CYCLES = 1500, 5


def draw(verdict: Verdict, path: Path) -> None:
    samples, sample_s, fit = verdict.samples, verdict.sample_s, verdict.fit
    with plotted(path, (10, 6)) as figure:
        whole, close = figure.subplots(2)
        starts = np.unique(np.linspace(0, len(samples) - 1, _COLUMNS).astype(int))
        low, high = (each.reduceat(samples, starts) for each in (np.minimum, np.maximum))
        whole.fill_between(starts * sample_s, low, high, color="0.55", linewidth=0.5)
        for sign, label, colour in ((1, "Repeated", "C1"), (-1, "Dropped", "C3")):
            if times_s := [e.time_s for e in verdict.events if e.refreshes * sign > 0]:
                whole.plot(times_s, [high.max()] * len(times_s), "v", color=colour, label=label)
                whole.legend(loc="lower right")
        whole.set(title=verdict.lines()[1], xlabel="Time in the recording (s)")

        shown = fit.times_s > fit.times_s[-1] - _CLOSE_CYCLES / verdict.colour_rate_hz
        times_s = fit.times_s[shown]
        near = np.arange(round(times_s[0] / sample_s), round(times_s[-1] / sample_s))
        close.plot(near * sample_s * 1000, samples[near], color="0.55", label="Recorded")
        close.plot(times_s * 1000, fit.fitted[shown], color="C0", linewidth=1, label="Fitted")
        close.set(title=verdict.lines()[2], xlabel="Time in the recording (ms)")
        close.legend(loc="upper right")
        for axes in (whole, close):
            axes.set(ylabel="Signal, white upward", yticks=[])
