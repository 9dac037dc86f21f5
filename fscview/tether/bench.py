"""What is changed for a measurement on the bench: one field, one zone, or the flash."""

import math
import operator
from dataclasses import dataclass, replace

import numpy as np

from fscview.drive import Drive
from fscview.errors import InputError


@dataclass(frozen=True)
class Bench:
    """Each is the option of `fscview tether` with the like name, and counts from 1.

    field: shown in every field's time, so that it looks steady.
    zone: its column and row. The other zones stay dark.
    flash_ms: in place of the panel's own flash.
    """

    field: int | None = None
    zone: tuple[int, int] | None = None
    flash_ms: float | None = None

    def __post_init__(self) -> None:
        if self.flash_ms is not None and not 0 < self.flash_ms < math.inf:
            raise InputError(f"--flash-ms must be a number above 0, not {self.flash_ms:g}.")
        if self.zone is not None:
            try:
                column, row = map(operator.index, self.zone)
            except TypeError, ValueError:
                raise InputError(f"--zone is a column and a row, not {self.zone!r}.") from None
            object.__setattr__(self, "zone", (column, row))

    def applied(self, drive: Drive) -> Drive:
        if self.field is not None:
            if self.field not in range(1, drive.fields + 1):
                raise InputError(f"--field must be 1 to {drive.fields}, not {self.field}.")
            held = np.s_[int(self.field) - 1 : int(self.field)]
            alone = replace(drive, fields_per_frame=1, exposure=1.0, field_shares=None)
            drive = replace(alone, led=drive.led[held], lc=drive.lc[held])
        if self.zone is not None:
            if not all(1 <= at <= most for at, most in zip(self.zone, drive.zones, strict=True)):
                raise InputError(
                    "--zone must be from 1,1 to {},{}, not {},{}.".format(*drive.zones, *self.zone)
                )
            lit = np.s_[:, self.zone[1] - 1, self.zone[0] - 1]
            led = np.zeros_like(drive.led)
            led[lit] = drive.led[lit]
            drive = replace(drive, led=led)
        return drive
