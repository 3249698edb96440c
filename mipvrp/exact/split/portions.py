"""The amounts that a visit may leave, as a short list for each customer, and what their sum must reach."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor

import numpy as np

from mipvrp.basics.arrays import Floats, Ints
from mipvrp.model.runs.granularity import common_step
from mipvrp.model.specs.spec import Spec

_MOST_COVERS = 200
# Rough portions have covers only for the divisors of their ticks, of which these have many.
_ROUGH_TICKS = (1, 2, 4, 6, 12, 24)


@dataclass(frozen=True)
class Portions:
    """A customer's order is `ticks` times `size`, and portion k leaves k ticks, up to `largest`.

    If `exact`, some optimal solution leaves whole ticks alone. Otherwise portion k stands for every amount from k ticks
    to just short of k + 1, and takes only the room of k: a relaxation.
    """

    size: float
    ticks: int
    largest: int
    exact: bool

    @property
    def shares(self) -> Floats:
        """The most of the order that each portion can stand for. A solution's shares add up to 1 or more."""
        each = np.arange(self.largest + 1)
        return each / self.ticks if self.exact else (each + 1) / (self.ticks + 1)

    @cached_property
    def covers(self) -> Floats:
        """Rows of stronger shares, which add up to 1 or more too.

        Row K counts the K-ths of the order that a portion begins. Over a whole order these are at least K + 1: with
        K = 1, an order takes one full portion or two smaller ones.
        """
        each, parts = np.arange(self.largest + 1), np.arange(1, min(self.ticks, _MOST_COVERS))
        if not self.exact:
            parts = parts[self.ticks % parts == 0]
        begun = np.outer(parts, each) // max(self.ticks, 1) + (each > 0 if self.exact else 1)
        return np.asarray(begun / (parts + 1)[:, None])

    def of(self, amounts: Floats) -> Ints:
        """The portions that stand for some amounts."""
        return np.clip(np.floor(amounts / (self.size or 1) + 1e-9), 0, self.largest).astype(np.int64)


def portions_of(spec: Spec, most_routes: int, most_exact: int, rough_ticks: int) -> list[Portions]:
    """Each customer's portions: exact ones if at most `most_exact` ticks fill a vehicle, or else up to `rough_ticks`.

    Given the routes, the amounts are a transportation problem. If all its data are multiples of one step, so are the
    amounts of some solution. That needs no triangle inequality, only a step far above the verifier's tolerance.
    """
    cargoes = [route.cargo[0] for route in spec.routes]
    orders: list[float] = cargoes[0].deliveries[1:].tolist()
    capacities = [min(cargo.capacity, sum(orders)) for cargo in cargoes]
    step = common_step([orders, capacities, [cargo.minimum for cargo in cargoes]])
    leeway = spec.slack.of_load(max(capacities))
    room, noise = max(capacities) + leeway, 2 * leeway * most_routes
    exact = step > noise and max(capacities) <= most_exact * step

    def of_order(order: float) -> Portions:
        if order <= noise:
            return Portions(0.0, 0, 0, exact=False)
        if exact:
            size, ticks = step, round(order / step)
        else:
            vehicles = ceil(order / room)
            ticks = vehicles * max(
                each for each in _ROUGH_TICKS if each <= max(rough_ticks * order / vehicles / room, 1)
            )
            size = (order - spec.slack.of(order)) / ticks
        return Portions(size, ticks, min(ticks, floor(room / size)), exact)

    return [of_order(order) for order in orders]
