"""Judging the preview's flashing: its content before it plays, and its pictures as they come."""

import math
import time
from contextlib import closing
from dataclasses import replace

from fscview.drive import FRAME_RATE_HZ
from fscview.eye.following import follows_target
from fscview.flashing.content import judge_ahead
from fscview.flashing.judge import Judge
from fscview.flashing.small import small_picture
from fscview.stimuli.scene import Scene
from fscview.workbench.engine.studio import Studio
from fscview.workbench.model.events import Judged, PaneView
from fscview.workbench.model.state import Workspace

_LOOK_AHEAD_FOR_S = 1.5
# A target that does not come round is played for this long, and then starts again.
_LONGEST_LAP_S = 10.0
# Enough laps are judged to fill this.
_LEAST_JUDGED_S = 2.0


def lap_of(scene: Scene) -> tuple[float, float]:
    """The duration and the frame rate of what plays in the preview. A still picture has none."""
    if video := scene.video:
        return video.duration_s, video.frame_rate_hz
    if not follows_target(scene):
        return 0.0, 0.0
    return scene.period_s if scene.period_s < math.inf else _LONGEST_LAP_S, FRAME_RATE_HZ


def judged(workspace: Workspace) -> Judged:
    """As much as there is time for. `Screening` catches the rest."""
    with closing(Studio.of(workspace)) as studio:
        panel = studio.panel(workspace.setup)
        scene = studio.scene(panel)
        lap_s, rate_hz = lap_of(scene)
        found = judge_ahead(
            lambda time_s: scene.frame(time_s % (lap_s or 1)).picture[...],
            max(lap_s, _LEAST_JUDGED_S),
            rate_hz or FRAME_RATE_HZ,
            budget_s=_LOOK_AHEAD_FOR_S,
        )
    return Judged(workspace, found.sentence() if found else None)


class Screening:
    """Sees each render before it is sent. Changes of `Workspace.subject` are paced, not judged."""

    def __init__(self) -> None:
        self._subject: object = None
        self._judges: dict[tuple[int, int], Judge] = {}
        self._unseen: list[tuple[float, tuple[PaneView, ...]]] = []

    def flashing(self, workspace: Workspace, panes: tuple[PaneView, ...]) -> str | None:
        """The judge's sentence, if these pictures would complete a flashing sequence."""
        now = time.monotonic(), panes
        if workspace.subject() != self._subject:
            # One picture cannot flash, so the first need not wait for the judge to load.
            self._subject, self._judges, self._unseen = workspace.subject(), {}, [now]
            return None
        found = None
        for time_s, views in (*self._unseen, now):
            for pane, view in enumerate(views):
                for index, tile in enumerate(view.tiles):
                    judge = self._judges.setdefault((pane, index), Judge())
                    found = judge.see(time_s, small_picture(tile.pixels)) or found
        self._unseen = []
        if found is None:
            return None
        self._judges, self._unseen = {}, [now]
        return replace(found, time_s=0.0).sentence()
