"""Surface maps and spectra of an unresolved planet from its multi-band light curve."""
