"""Functions and constants that only programs written against a release still use.

Each is expressed in terms of the living code, which never imports it. Its old module hands it out
through ``lazy.released``.
"""
