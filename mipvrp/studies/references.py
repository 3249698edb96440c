"""What a gap is measured against: a value that we proved, or one that the user claims."""

from dataclasses import dataclass
from typing import Literal

from mipvrp.basics.checks import amount, named
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.model.objective import Objective
from mipvrp.model.runs.result import tidy
from mipvrp.model.runs.run import meets, stated_tolerance

ReferenceKind = Literal["optimum", "lower bound", "given optimum", "given bound"]


@dataclass(frozen=True)
class Reference:
    """A value that no solution is below. If its `kind` is a given one, that is only the user's claim."""

    kind: ReferenceKind
    value: float

    @property
    def given(self) -> bool:
        """Whether the value is the user's."""
        return self.kind.startswith("given")

    def beaten_by(self, objective: float | None) -> bool:
        """Whether a verified solution shows a given value to be wrong."""
        return self.given and objective is not None and self.value - objective > stated_tolerance(objective)

    def gaps(self, objective: float | None) -> tuple[float | None, float | None]:
        """Objective − reference, divided by the objective and by the reference. A division by 0 gives None."""
        if objective is None:
            return None, None
        excess = objective - self.value
        if meets(tidy(self.value), tidy(objective)) and not self.beaten_by(objective):
            return 0.0, 0.0
        over_objective = excess / objective if objective else None
        over_reference = excess / self.value if self.value else None
        return over_objective, over_reference

    def refutation(self, name: str, objective: float) -> str:
        """The note on a solution that beats the value."""
        return (
            f"The {self.kind}, {self.value:.12g}, is beaten by a verified solution of {objective:.12g} from {name}. "
            "It is wrong, or is for other data, another objective or another rounding."
        )


def given_reference(optimum: object, bound: object, objective: Objective) -> Reference | None:
    """The user's `optimum` or `bound`, if there is one. Raises InputError."""
    if optimum is None and bound is None:
        return None
    if optimum is not None and bound is not None:
        raise InputError("give an optimum or a bound, and not both")
    if objective.vehicles_first:
        raise UnsupportedError(
            "a given cost says nothing under vehicles-then-cost without its number of vehicles; "
            "use the objective cost with --vehicles K"
        )
    if optimum is not None:
        return Reference("given optimum", named("optimum", amount, optimum))
    return Reference("given bound", named("bound", amount, bound))
