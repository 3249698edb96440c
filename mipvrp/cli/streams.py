"""Standard output and standard error that may be full, closed or short of letters, at no cost to the run."""

import errno
import io
import os
import sys
from contextlib import suppress
from typing import Any, TextIO


class GuardedStream:
    """Stands in for a stream, and never raises. After a failure, `error` says why and `unwritten` holds the text.

    Python makes a standard stream None if it was closed from the start.
    """

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream
        self.error: OSError | None = None if stream else OSError(errno.EBADF, "it is closed")
        self.unwritten: list[str] = []

    @property
    def has_lost_its_reader(self) -> bool:
        """Whether it failed as a pipe that nobody reads. Windows calls that an invalid argument."""
        numbers = (errno.EPIPE, errno.EINVAL) if os.name == "nt" else (errno.EPIPE,)
        return self.error is not None and self.error.errno in numbers

    def write(self, text: str) -> int:
        if self._stream and not self.error:
            try:
                self._stream.write(text)
                self._stream.flush()
            except OSError as error:
                self.error = error
                # Python flushes once more on its way out, and would change the exit status if that failed.
                with suppress(OSError), open(os.devnull, "wb") as nowhere:
                    os.dup2(nowhere.fileno(), self._stream.fileno())
        if self.error:
            self.unwritten.append(text)
        return len(text)

    def flush(self) -> None:
        """Each write has been flushed."""

    def isatty(self) -> bool:
        return bool(self._stream and self._stream.isatty())

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def let_streams_take_any_text() -> None:
    """A pipe or a file on Windows gets UTF-8, not the local code page. A letter that an encoding lacks is escaped."""
    encoding = "utf-8" if os.name == "nt" and not os.environ.get("PYTHONIOENCODING") else None
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def fill_closed_descriptors() -> None:
    """Otherwise a file of ours would get a standard stream's number, and whatever native code prints."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
