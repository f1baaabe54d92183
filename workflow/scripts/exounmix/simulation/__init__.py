"""Simulated light curves, each with its truth."""
