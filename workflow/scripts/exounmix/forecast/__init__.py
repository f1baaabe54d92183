"""Forecasts in closed form, and the yield of a catalogue of stars. See ``docs/forecast.md``.

``model`` describes a simulated planet as a Gaussian process, ``expected`` holds the formulas, and
``batch`` applies them to a study's planets. ``stars`` reads a catalogue.
"""
