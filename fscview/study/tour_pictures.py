"""What a step of the tour shows when nothing flashes, and what each of its schemes costs."""

from contextlib import closing
from dataclasses import dataclass, replace

from fscview.compute.arrays import Picture, Size
from fscview.drive import Drive
from fscview.eye.movement import HeadTurn, Movement, Pursuit, Saccade, Velocity
from fscview.eye.retina import distinct_light, retinal_image
from fscview.metrics.summary import Measurement, measure_against, reference_of
from fscview.optics.light import fused
from fscview.panel.model import Panel
from fscview.schemes.solver import Solver
from fscview.stimuli.source import PATTERN_SIZE, open_source
from fscview.study.tour import Exhibit, Step

_RGB_RATE_HZ = 180.0


@dataclass(frozen=True, eq=False)
class Tile:
    label: str
    picture: Picture
    field_rate_hz: float | None = None
    costs: Measurement | None = None


def panel_for(step: Step, room: Size, count: int) -> Panel:
    """The largest ideal panel of the picture's shape, of which `count` fit side by side."""
    assert step.picture is not None
    with closing(open_source(step.picture)) as source:
        shape = source.size or PATTERN_SIZE
    scale = min(room[0] / count / shape[0], room[1] / shape[1])
    return Panel.ideal((max(1, int(shape[0] * scale)), max(1, int(shape[1] * scale))), step.zones)


def velocity_of(step: Step, panel: Panel) -> Velocity:
    """Compensation moves fields by whole pixels, so it gets a speed at which they are exact."""
    speed = step.speed_widths_per_s * panel.size[0]
    if step.view == "pursuit" and any(exhibit.compensate for exhibit in step.schemes):
        speed = round(speed / _RGB_RATE_HZ) * _RGB_RATE_HZ or speed
    return speed, 0.0


def tiles_of(step: Step, room: Size) -> list[Tile]:
    """Pictures of one size, which fit side by side in `room`."""
    if step.view == "fields":
        return _fields(step, room)
    panel = panel_for(step, room, len(step.schemes))
    target, velocity = _target(step, panel), velocity_of(step, panel)
    reference = reference_of(target, velocity) if step.costs else None
    tiles = []
    for exhibit in step.schemes:
        drive, compensated = Solver(panel, exhibit.recipe).solve(target), None
        if exhibit.compensate and step.view == "pursuit":
            recipe = replace(exhibit.recipe, compensate_px_per_s=velocity)
            compensated = Solver(panel, recipe).solve(target)
        moved = velocity if compensated else (0.0, 0.0)
        picture = retinal_image(
            compensated or drive, panel, _movement(step, exhibit, velocity), moved
        )
        costs = measure_against(reference, drive, panel, compensated) if reference else None
        tiles.append(Tile(exhibit.label or exhibit.scheme, picture, drive.field_rate_hz, costs))
    return tiles


def _fields(step: Step, room: Size) -> list[Tile]:
    def solved(size: Size, count: int) -> tuple[Drive, Panel]:
        panel = panel_for(step, size, count)
        return Solver(panel, step.schemes[0].recipe).solve(_target(step, panel)), panel

    # How many fields there are, and so how large each can be, is known only from a solve.
    drive, panel = solved(room, len(distinct_light(*solved((64, 64), 1))) + 1)
    fields = distinct_light(drive, panel)
    tiles = [Tile(f"Field {number}", field) for number, field in enumerate(fields, 1)]
    return [*tiles, Tile("Together", fused(drive, panel))]


def _target(step: Step, panel: Panel) -> Picture:
    assert step.picture is not None
    with closing(open_source(step.picture)) as source:
        return source.picture(panel.size)


def _movement(step: Step, exhibit: Exhibit, velocity: Velocity) -> Movement:
    if step.view == "saccade":
        return Saccade()
    if step.view == "head-turn":
        return HeadTurn(velocity, True, exhibit.compensate, exhibit.speed_error)
    return Pursuit(velocity, exhibit.eye_gain) if step.view == "pursuit" else Pursuit()
