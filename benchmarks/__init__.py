"""Measurements of speed and memory. Run them with scripts/benchmark."""
