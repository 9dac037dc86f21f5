"""An animated GIF, WebP, PNG or AVIF, as a video."""

import threading
from dataclasses import replace
from io import BytesIO
from itertools import accumulate
from pathlib import Path

from PIL import ExifTags, Image

from fscview import limits
from fscview.compute.arrays import Picture, Size, as_picture
from fscview.errors import warn
from fscview.files.picture import reporting_damage, values_of
from fscview.files.stored import Stored, stored_from
from fscview.stimuli.fitting import fit_inside
from fscview.stimuli.numbered import Numbered
from fscview.stimuli.picture import in_linear_srgb

# Browsers give a frame with no time this long, and a GIF's frame of 10 ms too.
_USUAL_MS = 100


def open_animation(path: Path, first: Stored, frame_rate_hz: float | None) -> Numbered:
    """`first` is its first frame, whose colour space is that of all."""
    in_linear_srgb(first, path)
    lock, lengths_ms = threading.Lock(), []
    with reporting_damage(path):
        data = path.read_bytes()
        image = Image.open(BytesIO(data))
        # A PNG may start with a picture that is only for programs that do not animate.
        skipped = int(bool(image.info.get("default_image")))
        orientation = image.getexif().get(ExifTags.Base.Orientation)
        for index in range(skipped, getattr(image, "n_frames", 1)):
            image.seek(index)
            limits.check_size(*image.size, str(path))
            image.load()
            lengths_ms.append(image.info.get("duration") or 0)
    least_ms = 10 if image.format == "GIF" else 0
    if frame_rate_hz:
        lengths_ms = [1000 / frame_rate_hz] * len(lengths_ms)
    elif min(lengths_ms) <= least_ms:
        lengths_ms = [each if each > least_ms else _USUAL_MS for each in lengths_ms]
        warn(
            f"{path} has frames of {least_ms} ms, which get {_USUAL_MS} ms, as in a browser. "
            f"For another rate, write {path.name}@RATE."
        )

    def draw(size: Size, index: int) -> Picture:
        nonlocal image
        with lock, reporting_damage(path):
            if index + skipped < image.tell():  # Pillow cannot always rewind a PNG
                image = Image.open(BytesIO(data))
            image.seek(index + skipped)
            has_alpha = image.has_transparency_data
            frame = stored_from(values_of(image, has_alpha), orientation, has_alpha)
        planes, _ = in_linear_srgb(replace(frame, icc=first.icc, tags=first.tags), path, quiet=True)
        return as_picture(fit_inside(planes, size))

    times_s = [each / 1000 for each in accumulate(lengths_ms, initial=0)]
    height, width, _ = first.colour.shape
    count = len(lengths_ms)
    return Numbered(path.name, (width, height), draw, count, count / times_s[-1], times_s[:-1])
