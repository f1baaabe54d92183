"""Simulated light curves, each with the true maps and spectra that produced it."""
