"""The errors that are meant for the user rather than the developer."""


class InputError(Exception):
    """A fault that the user can mend. The message names the file, the place and the cure."""


class Unobservable(InputError):
    """The simulated planet cannot be observed for as long as was asked."""
