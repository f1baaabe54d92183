"""The Bayesian posterior of maps and spectra: its priors, its density and its Markov chains.

``prior`` states the model's priors. ``likelihood`` and ``glint_likelihood`` reduce the light curve
to a quadratic form. ``density`` and ``glint_density`` evaluate the log posterior and its gradient,
and ``chain`` samples it. ``docs/posterior.md`` gives the model in full.
"""
