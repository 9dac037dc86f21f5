"""How an eye or a camera moves. Velocities are in pixels a second, right and down."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats, Size
from fscview.errors import InputError

type Velocity = tuple[float, float]


@dataclass(frozen=True)
class Pursuit:
    """The picture moves once a frame, and the eye moves smoothly at `gain` times its velocity.

    A negative gain is an eye that moves the opposite way. No velocity is a still eye.
    """

    velocity_px_per_s: Velocity = (0.0, 0.0)
    gain: float = 1.0

    def __post_init__(self) -> None:
        limits.check_speed(math.hypot(*self.velocity_px_per_s))
        if not -2 <= self.gain <= 2:
            raise InputError(f"The pursuit gain must be -2 to 2, not {self.gain:g}.")


@dataclass(frozen=True)
class Following(Pursuit):
    """Pursuit of a target over a still background. The fields hold the target's motion themselves.

    travelled: how far the target has gone, some seconds after the first flash.
    """

    travelled: Callable[[float], Velocity] = lambda _: (0.0, 0.0)


@dataclass(frozen=True)
class Saccade:
    """The picture is still and the eye jumps. A direction of 0° is right, and 90° is up."""

    amplitude_deg: float = 10.0
    direction_deg: float = 0.0
    distance_diagonals: float = 1.0

    def __post_init__(self) -> None:
        if not 0.01 <= self.amplitude_deg <= 90:
            raise InputError(f"A saccade must be 0.01 to 90 degrees, not {self.amplitude_deg:g}.")
        if not math.isfinite(self.direction_deg):
            raise InputError(f"The direction must be a number, not {self.direction_deg:g}.")
        check_distance(self.distance_diagonals)

    @property
    def duration_s(self) -> float:
        return (2.2 * self.amplitude_deg + 21) / 1000

    @property
    def peak_deg_per_s(self) -> float:
        return -600 * math.expm1(-self.amplitude_deg / 6)

    def turned_deg(self, time_s: Floats) -> Floats:
        """How far the eye has turned. Its speed is a power of a sine that meets the peak."""
        phase = np.linspace(0, 1, 257)
        powers = np.linspace(4, 0.25, 76)
        arch = np.sin(np.pi * (phase[:-1] + phase[1:]) / 2)
        mean_over_peak = self.amplitude_deg / self.duration_s / self.peak_deg_per_s
        power = np.interp(mean_over_peak, (arch ** powers[:, None]).mean(axis=1), powers)
        turned = np.concatenate([[0], np.cumsum(arch**power)])
        return self.amplitude_deg * np.interp(time_s / self.duration_s, phase, turned / turned[-1])


@dataclass(frozen=True)
class Camera:
    """A camera that pans at a constant velocity while its shutter is open.

    tracking: the picture moves with the camera, once a frame. Otherwise the picture is still.
    """

    velocity_px_per_s: Velocity = (0.0, 0.0)
    exposure_s: float = 1 / 60
    tracking: bool = True

    def __post_init__(self) -> None:
        limits.check_speed(math.hypot(*self.velocity_px_per_s))
        if not 0 < self.exposure_s <= 1:
            raise InputError(f"The exposure must be above 0, up to 1 s, not {self.exposure_s:g}.")


@dataclass(frozen=True)
class HeadTurn:
    """The head and its display turn, while the eyes hold still in the world.

    velocity_px_per_s: the eyes' over the display, which is opposite to the head's.
    world_locked: the picture is drawn where the world is, once a frame. Otherwise it is fixed
        to the display, and is never corrected.
    corrected: the display moves each field to where the world should be by its flash.
    speed_error: the share by which that correction overestimates the speed.
    """

    velocity_px_per_s: Velocity = (0.0, 0.0)
    world_locked: bool = True
    corrected: bool = False
    speed_error: float = 0.0

    def __post_init__(self) -> None:
        limits.check_speed(math.hypot(*self.velocity_px_per_s))
        if not -1 <= self.speed_error <= 1:
            raise InputError(
                f"The speed error must be a share from -1 to 1, such as 0.1 for 10%, "
                f"not {self.speed_error:g}."
            )

    @property
    def correction_px_per_s(self) -> Velocity:
        gain = 1 + self.speed_error if self.corrected and self.world_locked else 0
        return gain * self.velocity_px_per_s[0], gain * self.velocity_px_per_s[1]


type Movement = Pursuit | Saccade | Camera | HeadTurn


def picture_velocity(movement: Movement) -> Velocity:
    """How the picture moves over the panel, from frame to frame."""
    match movement:
        case Saccade() | Following() | Camera(tracking=False) | HeadTurn(world_locked=False):
            return 0.0, 0.0
    return movement.velocity_px_per_s


def pixels_per_degree(size: Size, distance_diagonals: float = 1.0) -> float:
    """At the centre of a panel that is seen from this many of its diagonals away."""
    check_distance(distance_diagonals)
    return math.hypot(*size) * distance_diagonals * math.radians(1)


def check_distance(distance_diagonals: float) -> None:
    if not 0.05 <= distance_diagonals <= 100:
        raise InputError(
            f"The viewing distance must be 0.05 to 100 diagonals, not {distance_diagonals:g}."
        )
