"""Progress on standard error: a live line on a terminal, and plain lines otherwise."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from typing import TYPE_CHECKING

from mipvrp.report.layout import number, percent

if TYPE_CHECKING:
    from mipvrp.runtime.progress import Progress

Show = Callable[["Progress"], None]

# Seconds between plain lines that bring no better routes: when the phase or the bound has changed, and when not.
_BUSY_INTERVAL = 1.0
_IDLE_INTERVAL = 30.0


class Warnings(logging.StreamHandler):  # type: ignore[type-arg]
    """Prints warnings as they come, and remembers them so that the answer need not repeat them."""

    def __init__(self) -> None:
        super().__init__()
        self.shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        """Prints one."""
        self.shown.add(record.getMessage())
        # The live line puts its own stream here, which prints above it.
        self.stream = sys.stderr
        super().emit(record)


def on_screen() -> set[str]:
    """The warnings that stand on the terminal to which the answer goes; none if either is redirected."""
    handlers = logging.getLogger().handlers if sys.stdout.isatty() and sys.stderr.isatty() else []
    return {text for handler in handlers if isinstance(handler, Warnings) for text in handler.shown}


@contextmanager
def showing_progress(quiet: bool) -> Iterator[Show]:
    """A callback that shows each event in the way that suits standard error."""
    if quiet:
        yield lambda progress: None
    elif sys.stderr.isatty():
        with _live_line() as show:
            yield show
    else:
        yield _PlainLines()


def _line(progress: "Progress") -> str:
    figures = f"best {number(progress.objective)}  bound {number(progress.lower_bound)}  gap {percent(progress.gap)}"
    return f"{progress.seconds:6.1f} s  {progress.phase:<12}  {figures}"


@contextmanager
def _live_line() -> Iterator[Show]:
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    console = Console(stderr=True)
    # The fonts of Windows' old console have no dots.
    spinner = Spinner("line" if console.legacy_windows else "dots", "reading")
    with Live(spinner, console=console, transient=True, refresh_per_second=8, redirect_stdout=False):
        yield lambda progress: spinner.update(text=Text(_line(progress)))


class _PlainLines:
    def __init__(self) -> None:
        self._printed_at = -inf
        self._state: tuple[str, float | None] | None = None

    def __call__(self, progress: "Progress") -> None:
        state = (progress.phase, progress.lower_bound)
        interval = _IDLE_INTERVAL if state == self._state else _BUSY_INTERVAL
        if progress.result or progress.seconds - self._printed_at >= interval:
            self._printed_at, self._state = progress.seconds, state
            print(_line(progress), file=sys.stderr, flush=True)
