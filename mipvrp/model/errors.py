"""The errors that a user can cause and mend."""


class InputError(ValueError):
    """Bad data or a bad option. The message names the place and the cause."""


class UnsupportedError(InputError):
    """A method or format was asked for something that it cannot honour. The message names it."""


class PartError(InputError):
    """A fault in one place, vehicle type or link of an instance, so that a reader can say where it stands."""

    def __init__(self, message: str, part: object = None) -> None:
        super().__init__(message)
        self.part = part
