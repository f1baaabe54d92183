"""Judging a result: metrics, the choice of λ, intervals, convergence and names for components."""
