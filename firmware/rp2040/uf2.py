"""uf2.py IMAGE.bin OUT.uf2: a flash image as the file that an RP2040's boot ROM takes."""

import struct
import sys
from pathlib import Path

FLASH, PAGE, HAS_FAMILY, RP2040 = 0x10000000, 256, 0x2000, 0xE48BFF56


def checksum(data):
    """CRC-32/MPEG-2, without which the ROM will not run the second stage."""
    crc = 0xFFFFFFFF
    for byte in data:
        crc ^= byte << 24
        for _ in range(8):
            crc = (crc << 1 ^ 0x04C11DB7 * (crc >> 31)) & 0xFFFFFFFF
    return crc


def uf2(image):
    image = image[:252] + struct.pack("<I", checksum(image[:252])) + image[PAGE:]
    pages = range(0, len(image), PAGE)
    return b"".join(
        struct.pack(
            "<8I476sI",
            *(0x0A324655, 0x9E5D5157, HAS_FAMILY, FLASH + at, PAGE, at // PAGE, len(pages), RP2040),
            *(image[at : at + PAGE], 0x0AB16F30),
        )
        for at in pages
    )


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(uf2(Path(sys.argv[1]).read_bytes()))
