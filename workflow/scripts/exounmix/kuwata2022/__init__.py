"""The solvers of Kuwata et al. (2022), arXiv:2204.01996.

``l1tsv``, ``trace`` and ``tikhonov`` each hold one regulariser, and the ``advance`` method of each
is one iteration of the paper's Algorithm 1, 2 or 3. docs/reproduction.md maps every equation,
algorithm and figure of the paper to its function, rule and test.

The paper's symbols have these names in the code:

    D    problem.flux         (n_times, n_bands)
    W    the kernel           (n_times, n_pixels), held as its singular value decomposition
    Aᵀ   factors.abundance    (n_components, n_pixels), so that a_k is abundance[k]
    X    factors.spectrum     (n_components, n_bands), so that x_k is spectrum[k]

The solvers work in the basis of W's leading singular vectors, called its modes (see
``solvers.problem.Reduced``). In that basis ``curves[k]`` is W a_k, and ``data`` is D. ``gain``
weights each band by its uncertainties, and is one in the paper's experiments.
"""
