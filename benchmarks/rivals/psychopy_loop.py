"""PsychoPy showing the same fields, each made into an ImageStim beforehand."""

import sys
import time

import numpy as np
from PIL import Image
from psychopy import visual

fields, seconds = np.load(sys.argv[1]), float(sys.argv[2])
size = fields.shape[2], fields.shape[1]
window = visual.Window(size, units="pix", waitBlanking=False, checkTiming=False, allowGUI=False)
stimuli = [visual.ImageStim(window, Image.fromarray(field), size=size) for field in fields]
times: list[float] = []
while len(times) <= 20 or times[-1] - times[20] < seconds:
    stimuli[len(times) % len(stimuli)].draw()
    window.flip()
    times.append(time.perf_counter())
print(f"rate={(len(times) - 21) / (times[-1] - times[20])}")
