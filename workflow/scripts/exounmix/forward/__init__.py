"""The forward model: from an orbit, a surface and a telescope to a light curve, on plain arrays."""
