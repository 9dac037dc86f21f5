"""Dimming rules: what each zone's LEDs are set to."""

from fscview.arrays import Floats
from fscview.schemes.for_panel import round_led
from fscview.schemes.recipe import Job
from fscview.schemes.zones import zone_max


def dim_primaries(job: Job) -> Floats:
    return round_led(zone_max(job), job.panel)
