"""A run of `fscview tether`: connect, check the fit, show, and blank."""

import math
import time
from contextlib import closing
from typing import TYPE_CHECKING

from fscview.jobs.tether_request import (
    LOOK_EVERY_S,
    Reporter,
    Request,
    blanked_on_stop,
    look,
    send_first,
    shaped,
)
from fscview.tether.plan import Delivery
from fscview.tether.session import Tether
from fscview.tether.settings import Settings

if TYPE_CHECKING:
    from fscview.jobs.subject import Subject


def run_tether(request: Request, port: str, settings: Settings, reporter: Reporter) -> None:
    with Tether(port, settings) as tether:
        try:
            # The solver loads while the device starts up and answers.
            from fscview.jobs.subject import open_subject

            subject = open_subject(request.picture, request.display, scene=request.scene)
            with closing(subject):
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


def _stored(request: Request, subject: Subject, tether: Tether, reporter: Reporter) -> None:
    from fscview.jobs.tether_clip import Clip

    if device := tether.status.device:
        subject = shaped(subject, request.display, device.fixed_size, device.fixed_zones)
    source = subject.source
    pictures_per_s = 0.0 if request.skip_frames else source.frame_rate_hz
    delivery = Delivery(subject.drive(), subject.panel, None, pictures_per_s, bench=request.bench)
    tether.plan(delivery)
    video = Clip(subject, delivery, request.seconds) if source.is_video else None
    with blanked_on_stop(tether):
        if not send_first(video.delivery if video else delivery, request, tether, reporter):
            return
        started_s = time.monotonic()
        while (elapsed_s := time.monotonic() - started_s) < (request.seconds or math.inf):
            if video:
                video.follow(tether, elapsed_s)
            look(tether, reporter, 0.002 if video else LOOK_EVERY_S)
        # A device that has just gone is a failure, unless it comes back.
        tether.wait(lambda status: status.phase != "reconnecting")
