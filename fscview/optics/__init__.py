"""Drive and Panel to light, on the CPU: the reference for the shaders."""
