"""Read the user's files and the published inputs into labelled arrays.

Each subpackage reads one kind of input: ``light_curves``, ``spectra``, ``land_cover`` and
``published``. The module ``climate`` reads a climate model's output. They share ``tables``, which
reads a table of any format, and the modules ``files``, ``wavelengths`` and ``coordinates``.
"""
