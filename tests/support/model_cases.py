"""Random instances that each formulation honours, and a way to solve them without a warm start."""

import random
from dataclasses import replace

import highspy
import numpy as np
import pytest

from mipvrp.model.runs.run import Limits, Run
from mipvrp.solving.models.methods import solve_model

from support.random_instances import FEATURES, random_instance, random_objective

_CAPACITATED = (
    "matrix",
    "missing",
    "count",
    "min_count",
    "latest_start",
    "max_routes",
    "costs",
    "fractions",
    "no_demand",
)
HONOURED = {
    "time-windows": FEATURES,
    "set-partitioning": FEATURES,
    "subtour-cuts": _CAPACITATED,
    "load-flow": (*_CAPACITATED, "pickups", "optional", "depots", "types", "links", "open", "forbidden", "min_load"),
}


def case(formulation, seed):
    """An instance and an objective."""
    objective = random_objective(seed, ("cost", "time", "duration", "vehicles", "weighted"))
    return random_instance(seed, HONOURED[formulation]), objective


def split_case(seed):
    """Three customers with small whole demands, some above the capacity."""
    rng = random.Random(f"split {seed}")
    instance = random_instance(seed, [name for name in FEATURES if name != "pickups"], customers=3, share=0.2)
    customers = tuple(replace(c, delivery=c.delivery and rng.randint(1, 3)) for c in instance.customers)
    types = tuple(
        replace(vehicle, capacity=rng.choice([2, 4]), min_load_factor=vehicle.min_load_factor and rng.choice([0.5, 1]))
        for vehicle in instance.vehicle_types
    )
    return replace(instance, customers=customers, vehicle_types=types, split_deliveries=True), case(
        "time-windows", seed
    )[1]


def rescaled(instance, length, load, decimals=None):
    """The instance in other units: distances, times and costs times `length`, and goods times `load`."""

    def typed(value):
        return value if decimals is None else np.round(value, decimals)

    def times(factor, item, *fields):
        values = {field: getattr(item, field) for field in fields}
        return replace(item, **{field: typed(value * factor) for field, value in values.items() if value is not None})

    def place(item):
        return replace(item, window=tuple(typed(moment * length) for moment in item.window))

    limits = "fixed_cost", "latest_start", "max_duration", "max_distance", "max_cost", "underload_penalty"
    customers = (times(length, place(customer), "service", "skip_penalty") for customer in instance.customers)
    return replace(
        instance,
        distances=typed(instance.distance_matrix * length),
        durations=typed(instance.duration_matrix * length),
        depots=tuple(map(place, instance.depots)),
        customers=tuple(times(load, customer, "delivery", "pickup") for customer in customers),
        links=tuple(times(length, link, "distance", "duration") for link in instance.links),
        vehicle_types=tuple(times(load, times(length, v, *limits), "capacity") for v in instance.vehicle_types),
    )


def solved(instance, objective, method, formulation=None, solver=None, vehicle_index=False, **limits):
    run = Run(instance, objective, Limits(**limits))
    solve_model(run, method, formulation, solver, vehicle_index=vehicle_index)
    return run


def solved_by_highs_alone(path):
    """The optimum of a model file, or None if it is infeasible."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return None if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible else highs.getObjectiveValue()


def assert_proved(run, optimum):
    """The run has proved this optimum, or infeasibility if it is None."""
    assert (run.best and run.best.objective) == pytest.approx(optimum, abs=2e-5 + 1e-10 * (optimum or 0))
    assert run.proved
