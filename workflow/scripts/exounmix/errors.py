"""The one kind of error that is meant for the user rather than the developer."""


class InputError(Exception):
    """A fault that the user can mend. The message names the file, the place and the cure."""
