"""What comes with a frame's LEDs. Each form is a file: how it is packed, and how it is drawn.

The parent loads no OpenGL and the presenter no kernels, so each half imports those as it runs.
"""
