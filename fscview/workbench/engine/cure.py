"""Choosing the scheme that best cures one picture's fringes."""

from contextlib import closing

from fscview.live.pane import shrunk_to_fit
from fscview.metrics.summary import measure_against, reference_of
from fscview.schemes.solver import Solver
from fscview.stimuli.source import open_source
from fscview.workbench.engine.setups import panel_of, recipe_of
from fscview.workbench.engine.studio import own_size
from fscview.workbench.model.state import Workspace

# The fewest fields first, so that they win a tie.
_CANDIDATES = ("fitted-2", "fitted-3", "stencil-180", "rgbw-min", "stencil-240")
_TRIED_AT = (384, 384)
# A cure must not trade the fringes for wrong colours.
_MORE_DE00, _MORE_PDR = 0.5, 0.01
_TIE = 0.01


def best_cure(workspace: Workspace) -> str:
    """Of the schemes that keep the selected pane's colour accuracy, the one of least breakup."""
    setup = workspace.setup
    with closing(open_source(workspace.picture)) as source:
        panel = shrunk_to_fit(panel_of(setup, own_size(source)), _TRIED_AT)
        target = source.picture(panel.size, workspace.time_s)
    reference, found = reference_of(target, None), {}
    for name in (setup.scheme, *_CANDIDATES):
        recipe = recipe_of(workspace.with_setting("scheme", name).setup)
        found[name] = measure_against(reference, Solver(panel, recipe).solve(target), panel)
    now = found[setup.scheme]
    breakups = {
        name: found[name].relative_cbu or 0
        for name in _CANDIDATES
        if found[name].mean_de00 <= now.mean_de00 + _MORE_DE00
        and found[name].pdr <= now.pdr + _MORE_PDR
    }
    if not breakups:
        return min(_CANDIDATES, key=lambda name: found[name].mean_de00)
    return next(name for name, each in breakups.items() if each <= min(breakups.values()) + _TIE)
