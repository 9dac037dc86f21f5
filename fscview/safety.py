"""The flicker rule that the presenter and the tether share."""

MIN_COLOUR_RATE_HZ = 50.0

PHOTOSENSITIVITY_NOTICE = (
    "Live output flashes coloured fields. Flashing light can trigger seizures in people with "
    "photosensitive epilepsy, including some who do not know that they have it, and can cause "
    "headache or nausea. fscview refuses cycles slower than 50 Hz, but no setting is certified "
    "safe. Do not watch if you are sensitive to flashing light. Press Escape to stop at once."
)


def is_slow(field_rate_hz: float, period: int) -> bool:
    """Whether colours that repeat every `period` fields flash too slowly. One field is steady."""
    return period > 1 and field_rate_hz / period < MIN_COLOUR_RATE_HZ
