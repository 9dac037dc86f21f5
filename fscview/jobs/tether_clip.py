"""A video in stored mode: a Drive for each frame, as fast as the link takes them."""

import math
from dataclasses import replace

from fscview.compute.kernels import live_first, warm_up
from fscview.errors import FlickerRefused, warn
from fscview.flashing.content import judge_ahead
from fscview.flashing.small import small_light
from fscview.jobs.subject import Subject
from fscview.schemes.solver import Solver
from fscview.tether.plan import Delivery
from fscview.tether.session import Tether

_LOOK_AHEAD_S = 2.0


class Clip:
    """It warns of flashing before the first frame, as far as it can look ahead."""

    def __init__(self, subject: Subject, first: Delivery, seconds: float | None) -> None:
        source, panel = subject.source, subject.panel
        self._source, self._solver = source, Solver(panel, subject.recipe)
        picture = subject.target()
        self.delivery = replace(first, picture=picture)
        warm_up(lambda: small_light(self._solver.solve(picture), panel))
        self._flashing = judge_ahead(
            lambda time_s: source.picture(panel.size, time_s),
            min(seconds or math.inf, source.duration_s + 1),
            source.frame_rate_hz,
            panel.field_of_view_deg,
            _LOOK_AHEAD_S,
        )
        if self._flashing:
            warn(self._flashing.sentence())

    def follow(self, tether: Tether, time_s: float) -> None:
        """The next frame waits for the last to arrive, and frames in between are skipped."""
        if tether.status.shown is not self.delivery:
            return
        picture = self._source.picture(self.delivery.panel.size, time_s)
        if picture is not self.delivery.picture:
            with live_first():
                self.delivery = replace(
                    self.delivery, drive=self._solver.solve(picture), picture=picture
                )
            tether.show(self.delivery)
        if not (watch := tether.history.judged()):
            return
        if watch.added and not tether.settings.accept_flicker:
            sentence = watch.added.sentence(f"The light of {self.delivery.drive.scheme}")
            raise FlickerRefused(f"{sentence} It was stopped. --accept-flicker overrides this.")
        if watch.content and not self._flashing:
            self._flashing = watch.content
            warn(watch.content.sentence())
