"""Finding the spin from a light curve. Arrays in, arrays out, and no truth."""
