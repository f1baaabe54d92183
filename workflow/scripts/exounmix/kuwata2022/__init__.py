"""The solvers of Kuwata et al. (2022), arXiv:2204.01996.

``l1tsv``, ``trace`` and ``tikhonov`` each hold one regulariser, and the ``advance`` method of each
is one iteration of the paper's algorithm. docs/reproduction.md maps every equation, algorithm and
figure of the paper to its function, rule and test.
"""
