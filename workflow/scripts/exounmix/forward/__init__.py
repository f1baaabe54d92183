"""Geometry, light and noise. Arrays in and out."""
