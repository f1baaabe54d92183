"""Metrics, matching, the choice of λ and the paper's claims."""
