"""Seeded tiny instances whose routes reload elsewhere, make empty trips, start anywhere or start loaded."""

import random
from dataclasses import replace
from math import inf

from mipvrp.model.goods import parts

from support.day_instances import DAY_KEYS, day_with
from support.variant_instances import FURTHER_VARIANTS, instance_with

KEYS = ("reload_depots", "empty_trips", "open_start", "initial_load", "depot_service", "at_most_one")


def instance_with_keys(seed, keys, others=(), share=0.0):
    """Two depots, often with hours of their own, and these keys beside some `others` of `variant_instances`."""
    rng = random.Random(f"ways {seed}")
    needs_trips = {"reload_depots", "empty_trips"} & set(keys) or rng.random() < 0.5
    instance = instance_with(
        seed, {"end_depot", *others, *(["trips"] if needs_trips else [])}, share, rng.randint(1, 4)
    )
    return _with_keys(instance, keys, rng, day=160)


def mixed_with_the_day(seed):
    """Some of these keys beside breaks, overtime and soft windows."""
    rng = random.Random(f"ways by day {seed}")
    instance = day_with(seed, [*rng.sample(DAY_KEYS, rng.randint(1, 3)), "depots", "trips"], 0.25, rng.randint(1, 2))
    return _with_keys(instance, rng.sample(KEYS, rng.randint(1, 4)), rng, day=48)


def _with_keys(instance, keys, rng, day):
    ids = [depot.id for depot in instance.depots]

    def depot_keys(depot):
        hours = rng.choice(
            [depot.window, depot.window, (rng.randint(0, day // 3), rng.randint(day // 3, day)), (0, inf)]
        )
        return {"window": hours, "service": rng.randint(0, day // 16) * ("depot_service" in keys)}

    def vehicle_keys(vehicle):
        drawn = {
            "reload_depots": tuple(rng.sample(ids, rng.randint(1, 2))),
            "empty_trips": True,
            "open_start": rng.random() < 0.8,
            "initial_load": tuple(
                rng.randint(0, int(min(room, 9))) for room in parts(vehicle.capacity, instance.dimensions)
            ),
        }
        # Brute force has too many routes otherwise.
        most_trips = min(vehicle.max_trips, 3 if len(instance.customers) > 2 or instance.links else 4)
        return {"max_trips": most_trips} | {key: drawn[key] for key in keys if key in drawn}

    names = [customer.id for customer in instance.customers]
    groups = [rng.sample(names, min(len(names), rng.randint(2, 3))) for _ in range(rng.randint(1, 2))]
    if "at_most_one" in keys:
        prized = (replace(c, skip_penalty=rng.choice([None, 30, 90])) for c in instance.customers)
        instance = replace(instance, at_most_one=groups, customers=tuple(prized))
    return replace(
        instance,
        depots=tuple(replace(depot, **depot_keys(depot)) for depot in instance.depots),
        vehicle_types=tuple(replace(vehicle, **vehicle_keys(vehicle)) for vehicle in instance.vehicle_types),
    )


def mixed_keys(seed):
    rng = random.Random(f"mixed ways {seed}")
    others = rng.sample(FURTHER_VARIANTS, rng.randint(0, 3))
    return instance_with_keys(seed, rng.sample(KEYS, rng.randint(1, 4)), others, rng.choice([0, 0.1, 0.25]))
