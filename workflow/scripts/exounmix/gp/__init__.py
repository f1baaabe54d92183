"""The Gaussian-process core that the posterior, the spin search and ``fractional`` share.

A light curve is modelled as a sum of independent Gaussian terms, each of which is the product of a
covariance in wavelength and a covariance in time. A model is simply a dictionary of such terms.
Throughout, a *colour* is a vector over the bands, such as a principal component of the spectra,
and a *curve* is a vector over the times. The kernel's *modes* are its singular vectors.

==================== ===========================================================================
``kalman``           A term, a sum of terms, and the Kalman filter that factors their covariance
``maps``             The prior on a surface map
``clouds``           The terms for changing and for static cloud
``phase``            The brightening with phase angle
``trends``           Slow changes of brightness, which carry no information on the rotation
``glint``            The specular reflection from an ocean
``visits``           The offset in each visit and band
``geometry_errors``  An uncertain orbit, and the fading of the ground towards crescent
``likelihood``       The marginal likelihood, with the maps integrated out
``hyperparameters``  The fit of the terms' amplitudes, colours and correlation times
``comparison``       The comparison of a model with cloud and a model without it
``components``       The number of surface types that the data require
==================== ===========================================================================
"""
