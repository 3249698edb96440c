"""Seeded tiny instances with traffic. Periods are about as long as legs, so that speeds change within most legs."""

import random
from dataclasses import replace

import numpy as np

from mipvrp import Traffic

from support.day_instances import day_with
from support.level_instances import mixed_level_case
from support.random_instances import OBJECTIVES, random_objective
from support.variant_instances import FURTHER_VARIANTS, instance_with
from support.way_instances import mixed_keys

FACTORS = (0.25, 0.5, 0.5, 0.7, 1, 1, 1, 1.25, 2, 3)


def with_traffic(instance, seed, day):
    """With changes of speed up to the time `day`."""
    rng, size = random.Random(f"traffic {seed}"), len(instance.places)
    starts = sorted({0, *(rng.randint(1, day) for _ in range(rng.randint(2, 5)))})[rng.random() < 0.1 :]
    factors = [[rng.choice(FACTORS) for _ in starts] for _ in range(rng.randint(1, 3))]
    arcs = np.random.default_rng(seed).integers(len(factors), size=(size, size)) if rng.random() < 0.8 else None
    return replace(instance, traffic=Traffic(starts, factors, arcs))


def timed_case(seed, keys=(), customers=3, share=0.35):
    """Beside the rules that concern time."""
    rng = random.Random(f"timed {seed}")
    wages = rng.sample(["time_cost", "overtime"], rng.randint(0, 2)) if share else ()
    return with_traffic(day_with(seed, [*keys, *wages], share, customers), seed, 30)


def mixed_case(seed):
    """Beside any other rules, on up to three customers."""
    rng = random.Random(f"mixed traffic {seed}")
    family = rng.choice(["variants", "variants", "ways", "levels"])
    if family == "variants":
        instance = instance_with(seed, rng.sample(FURTHER_VARIANTS, rng.randint(1, 3)), 0.25, 3)
    elif family == "levels":
        instance = mixed_level_case(seed, 3)[0]
    else:
        instance = next(each for each in map(mixed_keys, range(seed, seed + 99)) if len(each.customers) <= 2)
    return with_traffic(instance, seed, 100)


def any_objective(seed):
    return random_objective(seed, ("cost", "latency", *OBJECTIVES))
