"""The Gaussian-process core."""
