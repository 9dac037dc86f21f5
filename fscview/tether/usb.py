"""Which serial ports there are, and finding a USB device again after it is replugged."""

import os
import re
from dataclasses import dataclass

from serial.tools.list_ports import comports

# Arduino's two vendor numbers, and the CH340 and FT232R of its clones.
_ARDUINOS = ("2341:", "2a03:", "1a86:7523", "0403:6001")
# A serial number that a whole product line shares, such as the CP2102's 0001.
_STOCK_NUMBER = re.compile(r"\S+ (0*1?|01234567\w*|12345678\w*)")


@dataclass(frozen=True)
class PortInfo:
    """`identity` names a USB device whichever port it is given. It is empty for any other.

    location: its USB socket, and after a colon its interface, where the system says.
    """

    port: str
    description: str
    identity: str
    location: str = ""

    @property
    def socket(self) -> str:
        return self.location.partition(":")[0]

    @property
    def interface(self) -> str:
        return self.location.partition(":")[2]


def list_ports() -> list[PortInfo]:
    """USB ports first."""
    found = [
        PortInfo(
            each.device,
            "" if each.description == "n/a" else each.description,
            f"{each.vid:04x}:{each.pid:04x} {each.serial_number or each.location}"
            if each.vid is not None
            else "",
            each.location or "",
        )
        for each in sorted(comports())
    ]
    return sorted(found, key=lambda each: not each.identity)


class Adapter:
    """What is behind a port's name, noted while it is plugged in."""

    def __init__(self, name: str) -> None:
        self._name, ports = name, list_ports()
        self._own = next((each for each in ports if each.identity and self._is_named(each)), None)
        alike = self._alike(ports)
        self._has_twin = len(alike) > 1
        # macOS tells the ports of one adapter apart by their names alone, which do last.
        self._needs_name = len({each.location for each in alike}) < len(alike)

    @property
    def may_be_arduino(self) -> bool:
        return self._own is not None and self._own.identity.startswith(_ARDUINOS)

    def find_again(self) -> str | None:
        """The port that it is on now, if that is beyond doubt. Its old name may be another's."""
        if self._own is None:
            return self._name
        ports = self._alike(list_ports())
        self._has_twin |= len(ports) > 1
        if self._has_twin or _STOCK_NUMBER.fullmatch(self._own.identity):
            ports = [each for each in ports if each.socket == self._own.socket]
        if any(map(self._is_named, ports)):
            return self._name
        return ports[0].port if len(ports) == 1 and not self._needs_name else None

    def _is_named(self, port: PortInfo) -> bool:
        return port.port in (self._name, os.path.realpath(self._name))

    def _alike(self, ports: list[PortInfo]) -> list[PortInfo]:
        own = self._own and (self._own.identity, self._own.interface)
        return [each for each in ports if (each.identity, each.interface) == own]
