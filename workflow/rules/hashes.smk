# Snakemake does not notice a change in a module that a script imports. Each rule therefore has a
# hash of its code as a parameter, so that an edit reruns exactly the jobs that use the module.

import hashlib
from functools import cache


@cache
def code_hash(*modules):
    """Hash these scripts or modules, and everything that they import from the package."""
    return hashlib.sha256(repr(sorted(sources_of(*modules).items())).encode()).hexdigest()[:16]
