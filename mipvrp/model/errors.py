"""The errors that a user can cause and mend."""


class InputError(ValueError):
    """Bad data or a bad option. The message names the place and the cause."""


class UnsupportedError(InputError):
    """A method or format was asked for something that it cannot honour. The message names it."""
