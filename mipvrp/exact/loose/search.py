"""Searches the loose problem that suits an instance, if one does."""

from collections.abc import Callable
from contextlib import suppress

from mipvrp.exact.context import Context
from mipvrp.exact.loose.context import loose_context
from mipvrp.exact.loose.one_warehouse import OneWarehouse
from mipvrp.exact.loose.single_trips import SingleTrips
from mipvrp.exact.loose.whole_orders import WholeOrders
from mipvrp.exact.master.lp import NumericalError
from mipvrp.exact.stages import frontiers, prepared_tree
from mipvrp.exact.tuning import Tuning
from mipvrp.kernels._exact import Exhausted


def search_loosely(true: Context, tuning: Tuning, improve: Callable[[], None]) -> None:
    """Goes on until the true run is finished, or the loose one has little more to give.

    The `tuning` is the caller's, since the true context has switched off what its own problem cannot use.
    """
    for kind in (WholeOrders, SingleTrips, OneWarehouse):
        if not kind.suits(true):
            continue
        problem = kind(true)
        with suppress(Exhausted, NumericalError, MemoryError), loose_context(true, problem, tuning) as loose:
            if problem.is_promising(loose):
                for frontier in frontiers(loose, None):
                    prepared_tree(frontier, improve).search()
