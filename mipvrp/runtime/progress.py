"""What a callback is told while a run goes on."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.model.instance import Instance
from mipvrp.model.runs.result import Result, result_of
from mipvrp.model.runs.run import Incumbent, Run


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a run, as a `callback` gets it.

    Attributes
    ----------
    phase : str
        What the run is doing.
    seconds : float
        The time on the clock since it began.
    objective : float or None
        That of the best routes so far, if there are any.
    lower_bound : float or None
        The best bound so far, if there is one.
    gap : float or None
        (objective − bound) ÷ objective, if both are known.
    result : Result or None
        The routes, if they are better than at the last event.
    instance : Instance
        The instance as it was read.
    """

    phase: str
    seconds: float
    objective: float | None
    lower_bound: float | None
    gap: float | None
    result: Result | None = field(repr=False)
    instance: Instance = field(repr=False)


Callback = Callable[[Progress], bool | None]


def check_callback(callback: object, name: str = "callback") -> None:
    """Raises InputError now, rather than TypeError at the first event."""
    if callback is not None and not callable(callback):
        raise InputError(f"{name} must be a function, got {shown(callback)}")


class Reporter:
    """A listener that turns a run's changes into events, and stops the run if the callback returns True or raises.

    The callback may be on any thread, so its exception waits in `error` for the caller's.
    """

    def __init__(self, callback: Callback | None) -> None:
        check_callback(callback)
        self.error: BaseException | None = None
        self._callback = callback
        self._reported: Incumbent | None = None
        self._current: Run | None = None

    def repeat(self) -> None:
        """Reports again on the run or stage that was last heard of."""
        if self._current:
            self._current.announce()

    def __call__(self, run: Run) -> None:
        self._current = run
        if self.error or self._callback is None:
            return
        try:
            stop = self._callback(self._event(run))
        except BaseException as error:
            self.error, stop = error, True
        if stop:
            run.limits.interrupt[0] = 1

    def _event(self, run: Run) -> Progress:
        best, result = run.best, None
        bound = min(run.bound, run.upper) if 0 < run.bound < inf else None
        if best and best is not self._reported:
            self._reported = best
            result = result_of(run, run.method or best.source, exact=bound is not None)
        return Progress(
            phase=run.phase,
            seconds=run.limits.elapsed(),
            objective=best.objective if best else None,
            lower_bound=bound,
            gap=1 - bound / best.objective if best and bound else None,
            result=result,
            instance=run.instance,
        )
