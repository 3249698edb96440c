"""The errors that a user can cause and mend."""

_OUT_OF_MEMORY = (
    "can't start new thread",
    "failed to map segment",
    "std::bad_alloc",
    # The last two as Windows puts them.
    "paging file is too small",
    "bad allocation",
)


class InputError(ValueError):
    """Bad data or a bad option. The message names the place and the cause."""


class UnsupportedError(InputError):
    """A method or format was asked for something that it cannot honour. The message names it."""


class PartError(InputError):
    """A fault in one place, vehicle type or link of an instance, so that a reader can say where it stands."""

    def __init__(self, message: str, part: object = None) -> None:
        super().__init__(message)
        self.part = part


def memory_ran_out(error: Exception) -> bool:
    """Whether an error says so. Under a cap on memory, a thread's stack or a library may be what finds no room."""
    return isinstance(error, MemoryError) or any(words in str(error) for words in _OUT_OF_MEMORY)
