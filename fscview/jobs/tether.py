"""A run of `fscview tether`: connect, check the fit, show, and blank."""

import math
import time
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING

from fscview.jobs.tether_request import LOOK_EVERY_S, Reporter, Request, look, send_first, shaped
from fscview.system.signals import on_stop
from fscview.tether.plan import Job
from fscview.tether.session import Tether
from fscview.tether.settings import Settings

if TYPE_CHECKING:
    from fscview.jobs.subject import Subject


def run_tether(request: Request, port: str, settings: Settings, reporter: Reporter) -> None:
    with Tether(port, settings) as tether, on_stop(_interrupt):
        try:
            # The solver loads while the device starts up and answers.
            from fscview.jobs.subject import open_subject

            subject = open_subject(request.picture, request.display)
            with closing(subject.source):
                tether.wait(lambda status: status.phase != "connecting")
                device = tether.status.device
                reporter.say(f"{port}: {device.describe() if device else settings.protocol}.")
                if request.video is None:
                    _stored(request, subject, tether, reporter)
                else:
                    from fscview.jobs.tether_video import run_video

                    run_video(request, subject, tether, reporter)
        except KeyboardInterrupt:
            if not tether.status.statistics.uploads:
                raise
    reporter.finish(tether.status)


def _interrupt() -> None:
    raise KeyboardInterrupt


def _stored(request: Request, subject: "Subject", tether: Tether, reporter: Reporter) -> None:
    from fscview.schemes.solver import Solver

    if device := tether.status.device:
        subject = shaped(subject, request.display, device.fixed_size, device.fixed_zones)
    source, panel = subject.source, subject.panel
    job = Job(subject.drive(), panel, None, 0.0 if request.skip_frames else source.frame_rate_hz)
    if not send_first(job, request, tether, reporter):
        return
    solver = Solver(panel, subject.recipe) if source.is_video else None
    picture = subject.target() if solver else None
    started_s = time.monotonic()
    while (elapsed_s := time.monotonic() - started_s) < (request.seconds or math.inf):
        # A video's next frame waits for the last to arrive, and frames in between are skipped.
        if solver and tether.status.shown is job:
            before, picture = picture, source.picture(panel.size, elapsed_s)
            if picture is not before:
                job = replace(job, drive=solver.solve(picture))
                tether.show(job)
        look(tether, reporter, 0.002 if solver else LOOK_EVERY_S)
    # A device that has just gone is a failure, unless it comes back.
    tether.wait(lambda status: status.phase != "reconnecting")
