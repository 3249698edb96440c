"""A model whose own rows or bounds a user has loosened may have an optimum below that of any valid routes."""

import re
from math import inf

from mipvrp.basics.errors import UnsupportedError
from mipvrp.mip.program import Terms
from mipvrp.mip.search.verified_search import safe_bound
from mipvrp.mip.solvers.edits import Edits
from mipvrp.mip.solvers.session import Backend, Budget, News

_KINDS_NAMED = 5


class LoosenedProblem:
    """Solves the problem as it was given, with no help from the verifier. `bound` holds for all its solutions."""

    def __init__(self, backend: Backend, edits: Edits, budget: Budget, start: Terms | None) -> None:
        self._names = edits.loosened
        if any(edits.bounds[column][0] < 0 for column in backend.costs):
            raise self.refusal("a cost may be negative")
        self.bound = 0.0
        self.outcome = backend.session(as_given=True).solve(start, budget, self._hear)
        self._hear(self.outcome)

    def _hear(self, news: News) -> None:
        self.bound = max(self.bound, safe_bound(news.bound, 0.0))

    def is_below(self, bound: float) -> bool:
        """Whether its optimum is known, and lower by more than a solver's rounding explains."""
        optimum = self.outcome.bound
        return self.outcome.complete and -inf < optimum < inf and bound > optimum + 1e-4 + 1e-6 * optimum

    @property
    def cause(self) -> str:
        """What the user did."""
        first_of_kind: dict[str, str] = {}
        for name in self._names:
            first_of_kind.setdefault(re.sub(r"_\d.*", "", name), name)
        named = list(first_of_kind.values())[:_KINDS_NAMED]
        others = len(self._names) - len(named)
        return f"you have deleted, changed or loosened {', '.join(named)}" + (f" and {others:,} more" if others else "")

    def refusal(self, effect: str) -> UnsupportedError:
        """The error that says why no verified answer is the problem's."""
        return UnsupportedError(
            f"{self.cause}, and now {effect}; change the instance instead, or solve `problem` yourself and `decode`"
        )
