"""Undocumented functions and constants that only programs written against a release use.

Each is written in terms of the current code, which never imports it. Its released module offers it
through ``lazy.released``. Everything that docs/python.md offers is defined in its own module.
"""
