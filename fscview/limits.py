"""The largest inputs that fscview takes. Readers check these before they allocate."""

from fscview.errors import InputError

MAX_PIXELS = 80_000_000
MAX_SIDE_PX = 16_384
MAX_ZONES = 65_536
MAX_FIELDS = 120
MAX_DRIVE_BYTES = 8 * 2**30
MAX_PICTURE_FILE_BYTES = 2**30
MAX_TEXT_FILE_BYTES = 64 * 2**20
MAX_LSF_BYTES = 2 * 2**30
MAX_LSF_WEIGHTS = 32_000_000
MAX_CASES = 1_000_000
MAX_PATCHES = 20_000
MAX_FRAME_RATE_HZ = 1_000_000.0
MAX_SPEED_PX_PER_S = 1_000_000.0
FIELD_RATES_HZ = (1.0, 100_000.0)


def check_size(width: int, height: int, what: str) -> None:
    """Refuse a picture or panel that is empty or too large. `what` starts the message."""
    if width < 1 or height < 1:
        raise InputError(f"{what} is {width}x{height} pixels; the smallest size is 1x1.")
    if width * height > MAX_PIXELS or max(width, height) > MAX_SIDE_PX:
        raise InputError(
            f"{what} is {width}x{height} pixels; the limit is {MAX_PIXELS // 10**6} megapixels "
            f"and {MAX_SIDE_PX} pixels a side."
        )


def check_zones(columns: int, rows: int) -> None:
    if columns < 1 or rows < 1:
        raise InputError(f"{columns}x{rows} zones is impossible; the fewest is 1x1.")
    if columns * rows > MAX_ZONES or max(columns, rows) > MAX_SIDE_PX:
        raise InputError(
            f"{columns}x{rows} zones is too many; the limit is {MAX_ZONES} zones "
            f"and {MAX_SIDE_PX} a side."
        )


def check_field_rate(field_rate_hz: float) -> None:
    low, high = FIELD_RATES_HZ
    if not low <= field_rate_hz <= high:
        raise InputError(f"The field rate must be {low:g} to {high:g} Hz, not {field_rate_hz:g}.")


def check_speed(speed_px_per_s: float) -> None:
    if not abs(speed_px_per_s) <= MAX_SPEED_PX_PER_S:
        raise InputError(
            f"The speed must be at most {MAX_SPEED_PX_PER_S:.0f} px/s, not {speed_px_per_s:g}."
        )
