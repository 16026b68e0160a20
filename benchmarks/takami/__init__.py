"""Takami: distortion of curved box girders."""
