"""How much each arc is used, in a solution or in a relaxation."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.model.instance import Instance
from mipvrp.model.side_constraints.expressions import Expression, check_numbers, constant
from mipvrp.model.side_constraints.legs import LegIndex, Legs, driven, legs_of
from mipvrp.model.solution import Route


class Flow:
    """What `separate` is given: the use of each arc, which is whole in a solution and may be fractional otherwise."""

    def __init__(self, instance: Instance, legs: Legs, amounts: Floats) -> None:
        self._instance = instance
        self._legs, owners = driven(legs)
        self._amounts, self._index = amounts[owners], LegIndex(self._legs)

    @cached_property
    def matrix(self) -> Floats:
        """Entry [i, j] is the flow from node i to node j, over all vehicles. Node 0 stands for every depot."""
        matrix = np.zeros((len(self._instance.customers) + 1,) * 2)
        np.add.at(matrix, (self._legs.tail, self._legs.head), self._amounts)
        return matrix

    def value(self, expression: Expression | float) -> float:
        """The value of an expression made of `arcs`.

        Raises
        ------
        InputError
            If it is no expression, or names a node that the instance lacks.
        """
        if isinstance(expression, int | float):
            return float(expression)
        if not isinstance(expression, Expression):
            raise InputError(f"flow.value takes an expression such as mipvrp.arcs(3, 7), got {shown(expression)}")
        check_numbers(expression, self._instance)
        return counted(self, expression) + constant(expression)


def counted(flow: Flow, expression: Expression) -> float:
    """An expression's value without its constant."""
    at, values = flow._index.weights(expression)
    return float(values @ flow._amounts[at])


def arrays_of(flow: Flow) -> tuple[Legs, Floats]:
    """What makes the same flow again."""
    return flow._legs, flow._amounts


def flow_of(instance: Instance, routes: Sequence[Route]) -> Flow:
    """The flow of a solution."""
    legs = legs_of(routes)
    return Flow(instance, legs, np.ones(len(legs.tail)))
