"""Seeded random instances."""

import random
from dataclasses import replace
from math import ceil, dist

from mipvrp.basics import checks
from mipvrp.basics.errors import InputError
from mipvrp.instances.random_ships import generate_ships
from mipvrp.io.files import limits
from mipvrp.io.files.paths import File
from mipvrp.io.instances import write_instance
from mipvrp.model.goods import part
from mipvrp.model.instance import Customer, Depot, Instance, VehicleType

_SIDE = 100
_CENTRE = (_SIDE // 2, _SIDE // 2)
_LARGEST_DEMAND = 30
_HORIZON = 300
_SERVICE = 10
_HALF_WINDOW = (10, 30)


def generate(
    kind: str,
    output: File | None = None,
    *,
    customers: int | None = None,
    capacity: float | None = None,
    shape: int | None = None,
    seed: int | None = None,
) -> Instance:
    """Makes a random instance that has a solution.

    Parameters
    ----------
    kind : {"cvrp", "vrptw", "ships"}
        Capacities alone, capacities and time windows, or ships and ports as in Yusuf, Baba and Iksan.
    output : path, optional
        A file to write it to, as `convert` does.
    customers : int, optional
        For "cvrp" and "vrptw", the number of customers; 25 by default.
    capacity : float, optional
        For "cvrp" and "vrptw", the capacity of a vehicle; 100 by default. Demands are from 1 to 30, and fit in it.
    shape : int, optional
        For "ships", which of the paper's sizes to take, from 1 (the default) to 11.
    seed : int, optional
        The same seed always gives the same instance; 0 by default.

    Returns
    -------
    Instance
        The new instance.

    Raises
    ------
    InputError
        If an option is bad or does not apply to the kind, or the output cannot be written.
    """
    kind = checks.named("the kind", checks.one_of(("cvrp", "vrptw", "ships")), kind)
    seed = checks.named("--seed", checks.whole, seed or 0)
    foreign = {"--customers": customers, "--capacity": capacity} if kind == "ships" else {"--shape": shape}
    for flag, value in foreign.items():
        if value is not None:
            raise InputError(f"{flag} does not apply to {kind}")
    if kind == "ships":
        instance = generate_ships(checks.named("--shape", checks.whole, 1 if shape is None else shape), seed)
    else:
        count = checks.named("--customers", checks.positive(checks.whole), 25 if customers is None else customers)
        limits.check_size(count + 1, limits.PLACES, "places")
        rng = random.Random(f"{kind} {count} {seed}")
        instance = _cvrp(rng, count, 100 if capacity is None else capacity, first_id=1 if kind == "cvrp" else 0)
        if kind == "vrptw":
            instance = _with_windows(rng, instance)
        instance = replace(instance, name=f"{kind}-{count}-s{seed}")
    if output is not None:
        write_instance(output, instance)
    return instance


def _between(rng: random.Random, low: int, high: int) -> int:
    """Of Python's generator, only `random()` is promised to stay the same in later versions."""
    return low + int(rng.random() * (high - low + 1))


def _cvrp(rng: random.Random, count: int, capacity: float, first_id: int) -> Instance:
    """Customers spread evenly around a central depot, with the ids of VRPLIB (from 1) or Solomon (from 0)."""
    vehicle = VehicleType("vehicle", capacity)
    if part(vehicle.capacity) < 1:
        raise InputError(f"--capacity must be at least 1, got {capacity}")
    largest = int(min(_LARGEST_DEMAND, capacity))
    customers = tuple(
        Customer(str(first_id + number), _between(rng, 0, _SIDE), _between(rng, 0, _SIDE), _between(rng, 1, largest))
        for number in range(1, count + 1)
    )
    return Instance((Depot(str(first_id), *_CENTRE),), customers, (vehicle,), rounding="nearest")


def _with_windows(rng: random.Random, instance: Instance) -> Instance:
    """As in Solomon's R sets, each window lies around a time at which a vehicle could serve that customer alone."""
    customers = []
    for customer in instance.customers:
        travel = ceil(dist((customer.x or 0, customer.y or 0), _CENTRE))
        last = _HORIZON - _SERVICE - travel
        middle, half = _between(rng, travel, last), _between(rng, *_HALF_WINDOW)
        customers.append(replace(customer, service=_SERVICE, window=(max(middle - half, 0), min(middle + half, last))))
    depot = replace(instance.depots[0], window=(0, _HORIZON))
    return replace(instance, depots=(depot,), customers=tuple(customers), rounding="trunc1")
