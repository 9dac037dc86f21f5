"""Pursuit, saccades and cameras: light to retinal image."""
