"""Read the published inputs: the bundled map and spectra, and the DSCOVR/EPIC series."""
