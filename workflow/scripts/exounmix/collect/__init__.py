"""Results in, the numbers of one figure out."""
