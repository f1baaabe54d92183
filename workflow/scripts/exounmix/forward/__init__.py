"""Geometry, kernel and simulation."""
