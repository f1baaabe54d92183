# The hash of each rule's code. Snakemake does not notice a change in a module that a script imports.

import hashlib
from functools import cache


@cache
def code_hash(*modules):
    """A hash of these scripts or modules, and of all that they import from the package."""
    return hashlib.sha256(repr(sorted(sources_of(*modules).items())).encode()).hexdigest()[:16]
