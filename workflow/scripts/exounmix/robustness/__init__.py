"""The fixed simulated planets behind the targets ``robustness`` and ``results/spins.md``.

Each case is an ordinary dataset that keeps all its results. New experiments are better written as
studies (docs/studies.md), which keep only their scores.
"""
