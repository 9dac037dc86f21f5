"""Shader programs and textures, with no widgets."""
