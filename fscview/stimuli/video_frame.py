"""A decoded video frame to upright linear sRGB."""

from pathlib import Path

import numpy as np
from av.video.frame import VideoFrame
from av.video.reformatter import VideoReformatter

from fscview.arrays import Planes, Size
from fscview.stimuli.linear import look_up, srgb_table


class FrameConverter:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._reformatter = VideoReformatter()

    def shown_size(self, frame: VideoFrame, pixel_aspect: float) -> Size:
        return frame.width, frame.height

    def linear(self, frame: VideoFrame) -> Planes:
        codes = self._reformatter.reformat(frame, format="rgb24").to_ndarray()
        planes = np.empty((3, frame.height, frame.width), np.float32)
        for channel in range(3):
            look_up(srgb_table(255), codes[..., channel], planes[channel])
        return planes
