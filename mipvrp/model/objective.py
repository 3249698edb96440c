"""What to minimise: Korablev's Z to Z4, and fewest vehicles before cost."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from mipvrp.basics import checks
from mipvrp.basics.errors import InputError

_ALIASES = {"z": "cost", "z1": "time", "z2": "duration", "z3": "vehicles", "z4": "weighted"}
_WEIGHTS = {
    "cost": (1.0, 0.0, 0.0, 0.0),
    "time": (0.0, 1.0, 0.0, 0.0),
    "duration": (0.0, 0.0, 1.0, 0.0),
    "vehicles": (0.0, 0.0, 0.0, 1.0),
    "vehicles-then-cost": (1.0, 0.0, 0.0, 0.0),
}


@dataclass(frozen=True)
class Objective:
    """Weights on cost with penalties (Z), travel and service time (Z1), duration (Z2) and routes (Z3)."""

    name: str = "cost"
    cost: float = 1.0
    time: float = 0.0
    duration: float = 0.0
    vehicles: float = 0.0

    @property
    def vehicles_first(self) -> bool:
        """Whether fewer routes beat any weighted sum."""
        return self.name == "vehicles-then-cost"

    @classmethod
    def named(cls, name: str | None = None, weights: Sequence[float] | None = None) -> "Objective":
        """The objective of `--objective` and `--weights`; weights alone mean `weighted`, and neither means `cost`."""
        default = "cost" if weights is None else "weighted"
        key = checks.choice("objective", name or default, [*_WEIGHTS, "weighted", *_ALIASES])
        key = _ALIASES.get(key, key)
        if key == "weighted":
            return cls(key, *_four(weights))
        if weights is not None:
            raise InputError(f"weights apply only to the objective 'weighted', not to {name!r}")
        return cls(key, *_WEIGHTS[key])


def _four(weights: Sequence[float] | None) -> tuple[float, ...]:
    with suppress(InputError):
        four = checks.each(checks.amount)(weights)
        if len(four) == 4:
            return four
    raise InputError(
        "objective 'weighted' needs four weights of 0 or more (cost, time, duration, vehicles), "
        f"got {'none' if weights is None else checks.shown(weights)}"
    )
