"""Checks the indices and masks by which a user picks routes from a pool."""

from typing import Any

import numpy as np

from mipvrp.basics.arrays import Ints
from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError


def checked_index(given: Any, size: int) -> int:
    """One index, from 0. Raises IndexError beyond the pool, as a list does."""
    if not -size <= int(given) < size:
        raise IndexError(f"there is no route {given} in a pool of {size}")
    return int(given) % size


def checked_indices(given: Any, size: int) -> Ints:
    """The distinct indices, from 0, that a mask or an array of indices stands for. Raises InputError."""
    try:
        array = np.asarray(sorted(given) if isinstance(given, set | frozenset) else given)
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "biu"):
        raise InputError(f"routes are picked by a list of whole indices, or of True and False; got {shown(given)}")
    if array.dtype == bool:
        if len(array) != size:
            raise InputError(f"a mask needs True or False for each of the pool's {size} routes, got {len(array)}")
        return np.flatnonzero(array)
    outside = array[(array < -size) | (array >= size)]
    if len(outside):
        raise InputError(f"there is no route {outside[0]} in a pool of {size}")
    indices = array.astype(np.int64) % max(size, 1)
    distinct, first_places = np.unique(indices, return_index=True)
    if len(distinct) < len(array) == size and np.isin(array, (0, 1)).all():
        raise InputError(f"a mask needs True or False for each of the pool's {size} routes, and not 1 or 0")
    return indices[np.sort(first_places)]
