"""What a step of the tour shows when nothing flashes, and what each of its schemes costs."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace

from fscview.compute.arrays import Picture, Size
from fscview.drive import Drive
from fscview.eye.following import follows_target, shoot
from fscview.eye.movement import HeadTurn, Movement, Pursuit, Saccade, Velocity
from fscview.eye.retina import distinct_light, retinal_image
from fscview.jobs.scene import SceneOptions, open_scene, own_size
from fscview.metrics.summary import Measurement, measure_against, reference_of
from fscview.optics.light import fused
from fscview.panel.model import Panel
from fscview.schemes.solver import Solver
from fscview.stimuli.paths import POINTER, SCROLL
from fscview.stimuli.scene import Scene
from fscview.stimuli.source import PATTERN_SIZE, open_source
from fscview.study.tour import Exhibit, Step

_RGB_RATE_HZ = 180.0
_USUAL_TILES = 4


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
        shape = own_size(source, _options(step)) or PATTERN_SIZE
    scale = min(room[0] / count / shape[0], room[1] / shape[1])
    return Panel.ideal((max(1, int(shape[0] * scale)), max(1, int(shape[1] * scale))), step.zones)


def velocity_of(step: Step, panel: Panel) -> Velocity:
    """Compensation moves fields by whole pixels, so it gets a speed at which they are exact."""
    speed = step.speed_widths_per_s * panel.size[0]
    if step.view == "pursuit" and any(exhibit.compensate for exhibit in step.schemes):
        speed = round(speed / _RGB_RATE_HZ) * _RGB_RATE_HZ or speed
    return speed, 0.0


@contextmanager
def scene_of(step: Step, panel: Panel, live: bool = False) -> Iterator[Scene]:
    """A live one has the marks that tell the eye where to go."""
    assert step.picture is not None
    options = _options(step)
    if step.view in ("pursuit", "head-turn"):
        options = replace(options, speed=velocity_of(step, panel)[0])
        if live and not options.has_target:
            options = replace(options, mark="follow")
    if live and step.view == "saccade":
        options = replace(options, mark="saccade", saccade=step.saccade)
    if options.path == POINTER and not (live and step.view == "pursuit"):
        options = replace(options, path=SCROLL, background=step.background or "black")
    with (
        closing(open_source(step.picture)) as source,
        closing(open_scene(source, panel, options, has_pointer=True)) as scene,
    ):
        yield scene


def tiles_of(step: Step, room: Size) -> list[Tile]:
    """Pictures of one size, which fit side by side in `room`."""
    if step.view == "fields":
        return _fields(step, room)
    panel = panel_for(step, room, len(step.schemes))
    with scene_of(step, panel) as scene:
        target, velocity = scene.picture(0), velocity_of(step, panel)
        reference = reference_of(target, velocity) if step.costs else None
        tiles = []
        for exhibit in step.schemes:
            solver, movement = Solver(panel, exhibit.recipe), _movement(step, exhibit, velocity)
            drive, compensated = solver.solve(target), None
            if exhibit.compensate and step.view == "pursuit":
                recipe = replace(exhibit.recipe, compensate_px_per_s=velocity)
                compensated = Solver(panel, recipe).solve(target)
            if follows_target(scene) and step.view == "pursuit":
                shot = shoot(solver, scene, 0, movement, exhibit.compensate)
                picture = retinal_image(shot.shown, panel, shot.movement)
            else:
                moved = velocity if compensated else (0.0, 0.0)
                picture = retinal_image(compensated or drive, panel, movement, moved)
            costs = measure_against(reference, drive, panel, compensated) if reference else None
            tiles.append(Tile(exhibit.name, picture, drive.field_rate_hz, costs))
    return tiles


def _options(step: Step) -> SceneOptions:
    return SceneOptions(
        speed=0, **step.model_dump(include={"background", "path", "width_px", "size_deg"})
    )


def _fields(step: Step, room: Size) -> list[Tile]:
    def solved(count: int) -> tuple[Drive, Panel]:
        panel = panel_for(step, room, count)
        with scene_of(step, panel) as scene:
            return Solver(panel, step.schemes[0].recipe).solve(scene.picture(0)), panel

    # How many fields differ, and so how large each can be, is known only from a solve.
    drive, panel = solved(len(distinct_light(*solved(_USUAL_TILES))) + 1)
    fields = distinct_light(drive, panel)
    tiles = [Tile(f"Field {number}", field) for number, field in enumerate(fields, 1)]
    return [*tiles, Tile("Together", fused(drive, panel))]


def _movement(step: Step, exhibit: Exhibit, velocity: Velocity) -> Movement:
    if step.view == "saccade":
        return Saccade(step.saccade or Saccade.amplitude_deg)
    if step.view == "head-turn":
        return HeadTurn(velocity, True, exhibit.compensate, exhibit.speed_error)
    return Pursuit(velocity, exhibit.eye_gain) if step.view == "pursuit" else Pursuit()
