"""A photodiode's recording: a sound card's WAV, or an oscilloscope's CSV."""

import os
import struct
import warnings
from pathlib import Path

import numpy as np

from fscview.compute.arrays import Floats
from fscview.errors import InputError
from fscview.files.binary import check_readable
from fscview.files.scope import read_scope

_MOST_BYTES = 2**30
_WAV = (b"RIFF", b"RIFX", b"RF64")
_OTHER_SOUND = {b"fLaC": "FLAC", b"OggS": "Ogg", b"FORM": "AIFF", b"ID3": "MP3", b"caff": "CAF"}


def read_recording(path: str | os.PathLike[str]) -> tuple[float, Floats]:
    """The seconds between samples, and the samples as (channels, samples), in any unit."""
    check_readable(path, _MOST_BYTES)
    with Path(path).open("rb") as stream:
        head = stream.read(8)
    kind = next((name for start, name in _OTHER_SOUND.items() if head.startswith(start)), None)
    if kind or head[4:] == b"ftyp":
        raise InputError(f"{path} is {kind or 'MPEG-4'}, which is not read here. Save it as WAV.")
    if not head.startswith(_WAV):
        sample_s, volts = read_scope(path)
        return sample_s, np.atleast_2d(volts)
    from scipy.io import wavfile

    try:
        with warnings.catch_warnings(action="ignore", category=wavfile.WavFileWarning):
            rate_hz, samples = wavfile.read(path)
    except (ValueError, EOFError, struct.error, UnboundLocalError, ZeroDivisionError) as error:
        raise InputError(f"{path} is not a WAV file of plain samples: {error}") from error
    if not (rate_hz and samples.size and np.isfinite(samples).all()):
        raise InputError(
            f"{path} has no signal: it holds no samples, or ones that are not numbers."
        )
    return 1 / rate_hz, np.atleast_2d(samples.T).astype(np.float32)
