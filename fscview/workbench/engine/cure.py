"""Choosing the scheme that best cures one picture's fringes."""

from fscview.metrics.summary import measure_against, reference_of
from fscview.schemes.solver import Solver
from fscview.schemes.table import REMEDIES
from fscview.workbench.engine.setups import recipe_of
from fscview.workbench.engine.studio import glance
from fscview.workbench.model.state import Workspace

_TRIED_AT = (384, 384)
# A cure must not trade the fringes for wrong colours.
_MORE_DE00, _MORE_PDR = 0.5, 0.01
_TIE = 0.01


def best_cure(workspace: Workspace) -> str:
    """Of the schemes that keep the selected pane's colour accuracy, the one of least breakup."""
    setup, (panel, target) = workspace.setup, glance(workspace, _TRIED_AT)
    reference, found = reference_of(target, None), {}
    for name in (setup.scheme, *REMEDIES):
        recipe = recipe_of(workspace.with_setting("scheme", name).setup)
        found[name] = measure_against(reference, Solver(panel, recipe).solve(target), panel)
    now = found[setup.scheme]
    breakups = {
        name: found[name].relative_cbu or 0
        for name in REMEDIES
        if found[name].mean_de00 <= now.mean_de00 + _MORE_DE00
        and found[name].pdr <= now.pdr + _MORE_PDR
    }
    if not breakups:
        return min(REMEDIES, key=lambda name: found[name].mean_de00)
    return next(name for name, each in breakups.items() if each <= min(breakups.values()) + _TIE)
