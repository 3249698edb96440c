"""PyVRP's files number single vehicles, where the model has types."""

import re
from itertools import groupby

from mipvrp.io.files import limits
from mipvrp.model.instance import Instance

_TYPE_ID = re.compile(r"vehicles (\d{1,6}(?:-\d{1,6})?(?:,\d{1,6}(?:-\d{1,6})?)*)")


def type_id(numbers: list[int]) -> str:
    """An id such as `vehicles 1-3,7`, which keeps the vehicles' places in the file for its solutions."""
    runs = ([number for _, number in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return "vehicles " + ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def vehicle_order(instance: Instance) -> list[int]:
    """The type of each single vehicle: as the ids say, or else type after type.

    A type without a count has a vehicle for each customer, which is as many as can be used.
    """
    counts = [max(len(instance.customers), 1) if kind.count is None else kind.count for kind in instance.vehicle_types]
    limits.check_size(sum(counts), limits.ROWS, "vehicles to list one by one")
    in_turn = [index for index, count in enumerate(counts) for _ in range(count)]
    runs = []
    for index, kind in enumerate(instance.vehicle_types):
        if match := _TYPE_ID.fullmatch(kind.id):
            runs += [(int(run.split("-")[0]), int(run.split("-")[-1]), index) for run in match[1].split(",")]
    if sum(abs(last - first) + 1 for first, last, _ in runs) != len(in_turn):
        return in_turn
    by_id = [index for first, last, index in sorted(runs) for _ in range(first, last + 1)]
    return by_id if sorted(by_id) == in_turn else in_turn
