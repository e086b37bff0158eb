"""Observations, and the built-in samples."""
