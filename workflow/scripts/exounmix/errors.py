"""The errors that are meant for the user rather than the developer."""


class InputError(Exception):
    """A problem with an input or a setting, which the user can correct.

    The message names the file, the place in it and the remedy.
    """


class Unobservable(InputError):
    """The simulated planet cannot be observed for as long as was asked."""
