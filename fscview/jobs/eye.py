"""The options that move the eye, and the movement that they make on a panel."""

from dataclasses import dataclass

from fscview.errors import InputError
from fscview.eye.degrees import speed_px_per_s
from fscview.eye.movement import Camera, HeadTurn, Movement, Pursuit, Saccade, Velocity
from fscview.jobs.scene import SceneOptions
from fscview.metrics.breakup import standard_velocity
from fscview.panel.model import Panel
from fscview.stimuli.motion import Motion
from fscview.stimuli.source import Source


@dataclass(frozen=True, kw_only=True)
class Eye(SceneOptions):
    """A scene, and a simulated eye. `saccade` is the eye's own jump, so there are no marks.

    head_turn: in degrees a second.
    """

    gain: float | None = None
    exposure: str | None = None
    pan: bool = False
    head_turn: float | None = None
    locked: str | None = None
    speed_error: float | None = None

    is_live = False

    def __post_init__(self) -> None:
        super().__post_init__()
        following = "speed", "speed_deg_per_s", "gain", "exposure", "path"
        self._refuse("saccade", "looks at a still picture", *following, "compensate", "head_turn")
        self._refuse("head_turn", "moves the eye at the head's speed", *following)
        self._refuse("pan", "leaves the picture still", "path")
        if self.exposure is not None and self.gain is not None:
            raise InputError("--gain is for an eye and --exposure for a camera. Give one of them.")
        if self.pan and (self.exposure is None or self.compensate):
            raise InputError("--pan needs --exposure, and cannot go with --compensate.")
        if self.locked is not None and self.head_turn is None:
            raise InputError("--locked needs --head-turn.")
        if self.speed_error is not None and (self.head_turn is None or not self.compensate):
            raise InputError("--speed-error needs --head-turn and --compensate.")

    @property
    def changes_picture(self) -> bool:
        return self.has_target

    def velocity(self, panel: Panel) -> Velocity:
        """That of what the eye follows, over the panel."""
        distance, speed = self.distance_diagonals(panel), self.speed_px_per_s(panel)
        if self.head_turn is not None:
            speed = speed_px_per_s(-self.head_turn, panel, distance)
        return standard_velocity(panel.size, speed, self.direction)

    def motion(self, source: Source, panel: Panel) -> Motion:
        """In a saccade, a pan or a head turn, a target stays where it is on its background."""
        if self.pan or self.saccade is not None or self.head_turn is not None:
            return self._along(0)
        speed = self.speed_px_per_s(panel)
        return self._along(standard_velocity(panel.size)[0] if speed is None else speed)

    def movement(self, panel: Panel) -> Movement:
        if self.saccade is not None:
            return Saccade(self.saccade, self.direction, self.distance_diagonals(panel))
        velocity = self.velocity(panel)
        if self.head_turn is not None:
            world_locked = self.locked != "display"
            return HeadTurn(velocity, world_locked, self.compensate, self.speed_error or 0.0)
        if self.exposure is not None:
            return Camera(velocity, _parse_exposure(self.exposure), not self.pan)
        return Pursuit(velocity, 1.0 if self.gain is None else self.gain)


def _parse_exposure(text: str) -> float:
    over, slash, under = text.partition("/")
    try:
        return float(over) / (float(under) if slash else 1)
    except ValueError, ZeroDivisionError:
        raise InputError(f"--exposure must be seconds, such as 1/60, not {text!r}.") from None
