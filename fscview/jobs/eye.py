"""The options that move the eye, and the movement that they make on a panel."""

from dataclasses import dataclass

from fscview.errors import InputError
from fscview.eye.degrees import distance_of, speed_px_per_s
from fscview.eye.movement import Camera, HeadTurn, Movement, Pursuit, Saccade, Velocity
from fscview.metrics.breakup import standard_velocity
from fscview.panel.model import Panel


@dataclass(frozen=True, kw_only=True)
class Eye:
    """As typed. `speed` is in pixels a second, and `head_turn` in degrees a second."""

    speed: float | None = None
    speed_deg_per_s: float | None = None
    direction: float = 0.0
    gain: float | None = None
    saccade: float | None = None
    distance: float | None = None
    field_of_view: float | None = None
    exposure: str | None = None
    pan: bool = False
    compensate: bool = False
    head_turn: float | None = None
    locked: str | None = None
    speed_error: float | None = None

    def __post_init__(self) -> None:
        following = "speed", "speed_deg_per_s", "gain", "exposure"
        self._refuse("saccade", "looks at a still picture", *following, "compensate", "head_turn")
        self._refuse("head_turn", "moves the eye at the head's speed", *following)
        self._refuse("speed_deg_per_s", "gives the speed", "speed")
        if self.exposure is not None and self.gain is not None:
            raise InputError("--gain is for an eye and --exposure for a camera. Give one of them.")
        if self.pan and (self.exposure is None or self.compensate):
            raise InputError("--pan needs --exposure, and cannot go with --compensate.")
        if self.locked is not None and self.head_turn is None:
            raise InputError("--locked needs --head-turn.")
        if self.speed_error is not None and (self.head_turn is None or not self.compensate):
            raise InputError("--speed-error needs --head-turn and --compensate.")

    def distance_diagonals(self, panel: Panel) -> float:
        return distance_of(panel, self.distance, self.field_of_view)

    def velocity(self, panel: Panel) -> Velocity:
        """That of what the eye follows, over the panel."""
        distance = self.distance_diagonals(panel)
        degrees = self.speed_deg_per_s if self.head_turn is None else -self.head_turn
        speed = self.speed if degrees is None else speed_px_per_s(degrees, panel, distance)
        return standard_velocity(panel.size, speed, self.direction)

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

    def _refuse(self, name: str, reason: str, *others: str) -> None:
        given = {
            key for key, value in vars(self).items() if value is not None and value is not False
        }
        for other in others:
            if {name, other} <= given:
                flags = [f"--{each.replace('_', '-')}" for each in (name, other)]
                raise InputError(f"{flags[0]} {reason}, so it cannot go with {flags[1]}.")


def _parse_exposure(text: str) -> float:
    over, slash, under = text.partition("/")
    try:
        return float(over) / (float(under) if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"--exposure must be seconds, such as 1/60, not {text!r}.") from None
