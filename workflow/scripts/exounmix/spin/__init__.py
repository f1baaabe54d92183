"""The search for the rotation period and the spin axis. It works on arrays, and sees no truth.

``search`` holds the steps in order, ``settings`` holds their constants, and ``docs/spin.md``
describes the method.
"""
