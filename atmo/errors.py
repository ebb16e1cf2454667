"""The errors that users are meant to read."""


class InputError(ValueError):
    """A file, option or parameter cannot be used. The message names the place and the cause."""
