"""What a user chooses about a tether."""

from dataclasses import dataclass

from fscview.errors import InputError
from fscview.tether.ports import DEFAULT_BAUD


@dataclass(frozen=True)
class Settings:
    """Each is the option of `fscview tether` with the like name.

    max_led: scales every LED, so that none is driven above this share of full.
    reconnect_s: how long a device may go unheard before the tether gives up.
    serpentine: every other row of a strip runs back.
    """

    protocol: str = "fsc"
    baud: int = DEFAULT_BAUD
    max_led: float = 1.0
    accept_flicker: bool = False
    max_upload_s: float = 120.0
    reconnect_s: float = 3.0
    serpentine: bool = False

    def __post_init__(self) -> None:
        if not 0 <= self.max_led <= 1:
            raise InputError(f"--max-led is a share of full drive, 0 to 1, not {self.max_led:g}.")
        if not self.max_upload_s > 0:
            raise InputError(f"--max-upload must be a number above 0, not {self.max_upload_s:g}.")
        if not self.reconnect_s >= 0:
            raise InputError(f"--reconnect must be 0 or more, not {self.reconnect_s:g}.")
