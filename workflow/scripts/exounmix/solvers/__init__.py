"""The parts that all solvers share, and the ``fractional`` method.

Solvers take arrays, and return arrays with a record of convergence. They never read files or see a
simulation's truth. The three solvers of the paper are in ``exounmix.kuwata2022``.
"""
