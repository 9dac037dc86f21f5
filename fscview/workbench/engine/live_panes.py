"""A workspace's panes, as the presenter takes them."""

import math

from fscview.errors import FscviewError
from fscview.jobs.scene import SceneOptions, calm_speed, open_scene
from fscview.live.messages import Screen, Style
from fscview.live.pane import Looped, Pane, Solved, shrunk_to_fit
from fscview.live.plan import plan_show
from fscview.workbench.engine.setups import recipe_of
from fscview.workbench.engine.studio import Studio
from fscview.workbench.model.requests import ShowLive
from fscview.workbench.model.state import PANE_LETTERS, Viewing


class LivePanes:
    """`studios` are by pane: a source keeps one size, and a video one position.

    notes: where the screen does not get what the workspace says.
    """

    def __init__(
        self, request: ShowLive, screen: Screen, room: tuple[int, int], studios: dict[int, Studio]
    ) -> None:
        self._request, self._screen, self._room, self._studios = request, screen, room, studios
        self._widths_per_s: float | None = None
        self.notes: list[str] = []
        if request.workspace.viewing.eye == "head-turn":
            self.notes.append("A head turn is shown as a pursuit, with no error in its correction.")

    def pane(self, index: int) -> Pane:
        workspace = self._request.workspace
        setup, viewing = workspace.panes[index], workspace.viewing
        if index not in self._studios:
            self._studios[index] = Studio(workspace.picture)
        studio = self._studios[index]
        studio.begin(workspace)
        whole = studio.panel(setup, self._room)
        if saved := studio.saved_drive(setup):
            return Looped(whole, saved)
        panel = shrunk_to_fit(whole, self._room)
        keywords = studio.keywords(panel)
        keywords["mark"] = "follow" if self._request.options.mark else "none"
        if viewing.width_px:
            keywords["width_px"] = max(1, round(viewing.width_px * panel.size[0] / whole.size[0]))
        if viewing.eye == "saccade":
            keywords |= {"mark": "saccade", "saccade": viewing.saccade_deg}
        elif viewing.eye == "head-turn" and viewing.locked != "display":
            keywords["speed"] = -viewing.speed_widths_per_s * panel.size[0]
        if studio.source.is_video and not (viewing.background or viewing.path):
            keywords["speed"] = 0.0
        options = SceneOptions(**keywords)
        scene = open_scene(studio.source, panel, options, has_pointer=self._screen.has_pointer)
        if (
            speed := scene.motion.speed
        ) and viewing.speed_widths_per_s == Viewing.speed_widths_per_s:
            if self._widths_per_s is None:
                calm = calm_speed(scene, abs(speed), viewing.direction_deg)
                self._widths_per_s = calm / panel.size[0]
                if calm < abs(speed):
                    self.notes.append(
                        f"The usual speed would flash, so it is {calm:.0f} px/s until you set one."
                    )
            calm = self._widths_per_s * panel.size[0]
            scene.motion = scene.motion.at_speed(math.copysign(calm, speed))
        return Solved(panel, recipe_of(setup), scene, setup.compensate)

    def others(self, style: Style) -> dict[int, Pane]:
        """Those after the selected one, in turn, that this screen can show."""
        workspace, found = self._request.workspace, {}
        for step in range(1, len(workspace.panes)):
            index = (workspace.selected + step) % len(workspace.panes)
            try:
                plan_show([[pane := self.pane(index)]], self._screen, style)
            except FscviewError:
                self.notes.append(f"Pane {PANE_LETTERS[index]} cannot be shown, so Tab skips it.")
            else:
                found[index] = pane
        return found
