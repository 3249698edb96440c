"""The ids that VROOM's tasks and vehicles get in an instance. An answer is matched to the instance by them alone."""

import re
from collections.abc import Iterable
from itertools import groupby

_VEHICLES = re.compile(r"vehicles? (\d{1,20}(?:-\d{1,20})?(?:,\d{1,20}(?:-\d{1,20})?)*)")


def task_id(kind: str, number: int) -> str:
    """A job, a pickup and a delivery may all have the same number."""
    return str(number) if kind == "job" else f"{kind} {number}"


def type_id(vehicles: Iterable[int]) -> str:
    """As in "vehicle 4" or "vehicles 1-3,7"."""
    numbers, runs = sorted(vehicles), []
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        first, *others = (number for _, number in pairs)
        runs.append(f"{first}-{others[-1]}" if others else str(first))
    return ("vehicles " if len(numbers) > 1 else "vehicle ") + ",".join(runs)


def has_vehicle(name: str, vehicle: int) -> bool:
    """Whether the type with this id stands for the vehicle."""
    match = _VEHICLES.fullmatch(name)
    runs = [run.split("-") for run in match[1].split(",")] if match else []
    return any(int(run[0]) <= vehicle <= int(run[-1]) for run in runs)
