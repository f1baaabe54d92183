"""The steps of a fit: from a light curve and its kernel to a labelled, chosen result."""
