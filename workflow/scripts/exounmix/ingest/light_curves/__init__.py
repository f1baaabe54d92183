"""Read a user's light curve. Start at ``observation.read_observation``."""
