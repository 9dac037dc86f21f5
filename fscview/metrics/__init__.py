"""Fidelity, breakup, flicker and power."""
