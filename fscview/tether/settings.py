"""What a user chooses about a tether."""

import math
from dataclasses import dataclass

from fscview.errors import InputError, unknown_name
from fscview.tether.ports import DEFAULT_BAUD

PROTOCOLS = ("fsc", "adalight", "tpm2")


@dataclass(frozen=True)
class Settings:
    """Each is the option of `fscview tether` with the like name.

    max_led: scales every LED, so that none is driven above this share of full.
    flash_ms: in place of the panel's own flash.
    reconnect_s: how long a device may go unheard before the tether gives up.
    field, serpentine: for Adalight and TPM2. `field` counts from 1.
    """

    protocol: str = "fsc"
    baud: int = DEFAULT_BAUD
    max_led: float = 1.0
    accept_flicker: bool = False
    flash_ms: float | None = None
    max_upload_s: float = 120.0
    reconnect_s: float = 3.0
    field: int | None = None
    serpentine: bool = False

    def __post_init__(self) -> None:
        if self.protocol not in PROTOCOLS:
            raise unknown_name("protocol", self.protocol, PROTOCOLS)
        if not 0 <= self.max_led <= 1:
            raise InputError(f"--max-led is a share of full drive, 0 to 1, not {self.max_led:g}.")
        if self.flash_ms is not None and not 0 < self.flash_ms < math.inf:
            raise InputError(f"--flash-ms must be a number above 0, not {self.flash_ms:g}.")
        if not self.max_upload_s > 0:
            raise InputError(f"--max-upload must be a number above 0, not {self.max_upload_s:g}.")
        if not self.reconnect_s >= 0:
            raise InputError(f"--reconnect must be 0 or more, not {self.reconnect_s:g}.")
        if self.protocol == "fsc" and (self.field is not None or self.serpentine):
            raise InputError("--field and --serpentine are for --protocol adalight or tpm2.")
        if self.protocol != "fsc" and self.flash_ms is not None:
            raise InputError(f"--flash-ms needs --protocol fsc: {self.protocol} has no clock.")
