"""The posterior of maps and spectra: its priors, its density and its chains, on arrays."""
