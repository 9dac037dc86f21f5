"""What the engine does for its first pictures, with no window, so that its kernels get compiled."""

import threading
from dataclasses import replace
from typing import get_args

from fscview.workbench.engine.renderer import Renderer
from fscview.workbench.model.requests import Render
from fscview.workbench.model.state import View, Workspace


def rehearse() -> None:
    renderer, workspace = Renderer(lambda event: None), Workspace()
    for view in get_args(View):
        shown = renderer.render(Render(0, replace(workspace, view=view), (800, 600)))
    renderer.analyse(shown, threading.Event())
