"""Loads that were divided by the capacity, and rounded to float32. Ten tenths then come to more than 1."""

from collections.abc import Iterator

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.io.batches.numpy_files import Array

# The capacities that are tried where the batch does not tell, the likely ones first.
_LIKELY_CAPACITIES, _LARGER_CAPACITIES = np.arange(1.0, 201), np.arange(201.0, 10_001)
# Other shares become per cent, where the verifier's tolerance is finer than their rounding.
_PER_CENT = 100.0


def exact_loads(stored: Array, capacity: float, original: float | None) -> tuple[Floats, float]:
    """The loads and the capacity in whole numbers, if they are such but for rounding and a common divisor.

    Otherwise the capacity grows by just what rounding can have added. `original` is the capacity before dividing.
    """
    loads = stored.astype(float)
    if capacity == np.inf or not np.isfinite(loads).all() or (loads < 0).any():
        return loads, capacity
    is_coarse = stored.dtype.kind == "f" and stored.dtype.itemsize < loads.dtype.itemsize
    # Doubles may once have been float32 too.
    precision = float(np.finfo(stored.dtype if is_coarse else np.float32).eps)
    shares = np.unique(loads) / capacity
    for candidates in _whole_capacities(capacity, original):
        for share in shares:
            multiples = share * candidates
            candidates = candidates[np.abs(multiples - multiples.round()) <= 2 * precision * multiples]
        if len(candidates):
            return (loads / capacity * candidates[0]).round(), float(candidates[0])
    if not is_coarse:
        return loads, capacity
    unit = _PER_CENT if capacity == 1 else 1.0
    return loads * unit, capacity * unit * (1 + precision)


def _whole_capacities(capacity: float, original: float | None) -> Iterator[Floats]:
    if capacity != 1:
        yield np.array([capacity])
        return
    if original is not None and 0 < original < np.inf:
        yield np.array([original])
    yield _LIKELY_CAPACITIES
    yield _LARGER_CAPACITIES
