"""What the search asks of a solver, and how a solver is watched while it runs."""

import queue
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, Protocol

from mipvrp.basics.arrays import Floats
from mipvrp.mip.program import Column, Row, Terms
from mipvrp.mip.solvers.edits import Edits
from mipvrp.model.runs.run import Run

_POLL_SECONDS = 0.02
# How long a solver may take to obey a stop before it is left to end on its own.
_PATIENCE_SECONDS = 1.0


@dataclass(frozen=True)
class Budget:
    """A share of a run's time, which ends at `deadline`, when the run is finished, or when `recalled` says so."""

    run: Run
    deadline: float = inf
    recalled: Callable[[], bool] = lambda: False

    def seconds(self) -> float:
        """What is left; `inf` without a limit."""
        return max(0.0, min(self.run.limits.remaining(), self.deadline - time.monotonic()))

    def spent(self) -> bool:
        """Whether to stop."""
        return self.run.finished or time.monotonic() >= self.deadline or self.recalled()

    def share(self, part: float) -> "Budget":
        """A budget of that part of what is left."""
        return Budget(self.run, time.monotonic() + part * self.seconds())


@dataclass(frozen=True)
class News:
    """What a solver has found: the columns' values in a solution, or a bound, or both.

    `complete` says that the search ended by itself, so the values are its optimum or there is no solution.
    """

    values: Floats | None = None
    bound: float = -inf
    complete: bool = False


Report = Callable[[News], None]


def ignore(news: News) -> None:
    """The `Report` of a solve that nobody follows."""


class Session(Protocol):
    """A solver that holds a program."""

    def add(self, rows: Sequence[Row]) -> None:
        """Adds rows for later solves. The model that the session was made from stays as it is."""

    def solve(self, start: Terms | None, budget: Budget, report: Report) -> News:
        """Solves from the integer columns' values in `start`, and reports on the way."""


class Backend(Protocol):
    """A program in PuLP or CP-SAT. `variables` has one of the library's for each column, and `costs` their costs."""

    problem: Any
    variables: list[Any]
    costs: Terms

    def adopt(self, problem: Any) -> None:
        """Takes a user's copy in place of `problem`. Raises InputError if it lacks the model's variables."""

    def total(self, columns: Sequence[int]) -> Any:
        """The sum of some columns, as an expression."""

    def add(self, row: Row) -> None:
        """Adds a row to the problem, as a user might."""

    def linear_program(self) -> tuple[Sequence[Column], Sequence[Row]]:
        """The problem as it now stands, in the instance's units and without conditions on rows."""

    def scale(self, column: int) -> float:
        """A variable's value for one unit of the instance."""

    def objective(self) -> object:
        """A value that changes when the objective does."""

    def values(self, solver: Any = None) -> Floats | None:
        """The columns' values after the user's own solve, or None if there are none."""

    def assign(self, values: Floats) -> None:
        """Leaves a solution's values in the variables, if the library keeps them there."""

    def session(self, as_given: bool = False) -> Session:
        """A solver that holds the problem as it now stands.

        Unless `as_given`, the program's columns may be kept whole and within their first bounds, as valid routes are.
        """

    def edits(self) -> Edits:
        """How the problem differs from the program."""

    def broken_row(self, values: Floats) -> str | None:
        """Names a row or bound of the problem that a session's solution breaks."""

    def complete(self, fixed: Terms, aims: Sequence[Terms], budget: Budget) -> News:
        """Values that keep every row with some integer columns fixed, and minimise each aim in turn."""


def watch(
    work: Callable[[Report], News], cancel: Callable[[], object], budget: Budget, report: Report = ignore
) -> News:
    """Runs a solver on a thread of its own, so that this one sees Ctrl-C and the clock, and passes on its news.

    Returns what `work` returns, or nothing new if it outlasts the budget and does not obey `cancel`. Solvers that are
    cut short have said "optimal" and "infeasible" falsely, so once the budget is spent only their values are passed on.
    """
    inbox: queue.SimpleQueue[News | None] = queue.SimpleQueue()
    results: list[News] = []
    errors: list[Exception] = []

    def believed(news: News) -> News:
        return News(news.values) if budget.spent() else news

    def attempt() -> None:
        try:
            outcome = work(lambda news: inbox.put(believed(news)))
            results.append(believed(outcome))
        except Exception as error:
            errors.append(error)
        inbox.put(None)

    worker = threading.Thread(target=attempt, name="mipvrp-solver", daemon=True)
    worker.start()
    give_up = inf
    try:
        while time.monotonic() < give_up:
            if budget.spent():
                cancel()
                give_up = min(give_up, time.monotonic() + _PATIENCE_SECONDS)
            try:
                news = inbox.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if news is None:
                break
            report(news)
    except BaseException:
        cancel()
        worker.join(_PATIENCE_SECONDS)
        raise
    if errors and not budget.spent():
        raise errors[0]
    return results[0] if results else News()
